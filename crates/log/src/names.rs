//! Interning: each distinct name is stored once and known by its index.

use std::sync::Arc;

use rustc_hash::FxHashMap;

#[derive(Debug, Clone, Default)]
pub(crate) struct Names {
    names: Vec<Arc<str>>,
    indices: FxHashMap<Arc<str>, u32>,
}

impl Names {
    pub fn intern(&mut self, name: &str) -> u32 {
        if let Some(index) = self.find(name) {
            return index;
        }
        let (index, name) = (self.names.len() as u32, Arc::<str>::from(name));
        self.names.push(name.clone());
        self.indices.insert(name, index);
        index
    }

    /// Adds `name`, or `name (2)`, `name (3)` and so on where it is taken.
    pub fn add_unique(&mut self, name: &str) -> u32 {
        if self.find(name).is_none() {
            return self.intern(name);
        }
        // Doubling, then bisecting, keeps a million equal names from taking quadratic time.
        let taken = |number: u64| self.find(&format!("{name} ({number})")).is_some();
        let (mut low, mut free) = (1, 2);
        while taken(free) {
            (low, free) = (free, free * 2);
        }
        while free - low > 1 {
            let middle = low.midpoint(free);
            if taken(middle) { low = middle } else { free = middle }
        }
        self.intern(&format!("{name} ({free})"))
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.indices.get(name).copied()
    }

    pub fn get(&self, index: u32) -> Option<&Arc<str>> {
        self.names.get(index as usize)
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.names.iter().map(|name| &**name)
    }

    pub fn to_strings(&self) -> Vec<String> {
        self.iter().map(String::from).collect()
    }
}

/// The names in order, each repeat with a number after it.
pub(crate) fn unique<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut all = Names::default();
    names.into_iter().for_each(|name| _ = all.add_unique(name));
    all.to_strings()
}
