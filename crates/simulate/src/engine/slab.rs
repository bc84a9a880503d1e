//! A list whose free slots are used again, with the buffers that they still hold.

use std::ops::{Index, IndexMut};

#[derive(Debug, Default)]
pub(super) struct Slab<T> {
    slots: Vec<T>,
    free: Vec<usize>,
}

impl<T: Default> Slab<T> {
    /// The slot holds whatever was last in it.
    #[inline(always)]
    pub fn claim(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.slots.push(T::default());
            self.slots.len() - 1
        })
    }

    #[inline(always)]
    pub fn release(&mut self, slot: usize) {
        self.free.push(slot);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// In use or not.
    pub fn slots(&self) -> usize {
        self.slots.len()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<T> Index<usize> for Slab<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, slot: usize) -> &T {
        &self.slots[slot]
    }
}

impl<T> IndexMut<usize> for Slab<T> {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut T {
        &mut self.slots[slot]
    }
}
