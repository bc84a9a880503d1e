//! The events that are planned.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::Micros;
use crate::time::NEVER;

#[derive(Debug, Clone, Copy)]
pub(super) enum Event {
    /// Its timer, its outside wait or its work ends.
    Execution(u32),
    /// A resource's shift, chunk or horizon changes.
    DutyChange(u32),
    /// An activity's batch has waited long enough.
    Batch(u32),
    /// A dormant resource comes on duty for whom items of this activity were waiting.
    ShiftBegins(u32),
    /// A resource is back from other work.
    Return(u32),
    /// A resource that had reached its daily limit can begin again.
    NewDay(u32),
    WarmedUp,
    ArrivalsEnd,
}

/// An event is withdrawn by giving its subject a new stamp.
#[derive(Debug, Default)]
pub(super) struct EventList {
    entries: BinaryHeap<Entry>,
    stamps: u64,
}

#[derive(Debug)]
struct Entry {
    time: Micros,
    stamp: u64,
    event: Event,
}

impl EventList {
    /// Rises with each call, and is never 0.
    #[inline(always)]
    pub fn stamp(&mut self) -> u64 {
        self.stamps += 1;
        self.stamps
    }

    #[inline(always)]
    pub fn plan(&mut self, time: Micros, event: Event) -> u64 {
        let stamp = self.stamp();
        self.entries.push(Entry { time, stamp, event });
        stamp
    }

    #[inline(always)]
    pub fn next_time(&self) -> Micros {
        self.entries.peek().map_or(NEVER, |entry| entry.time)
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<(u64, Event)> {
        self.entries.pop().map(|entry| (entry.stamp, entry.event))
    }
}

impl Entry {
    /// One number compares without a branch.
    #[inline(always)]
    fn order(&self) -> i128 {
        i128::from(self.time) << 64 | i128::from(self.stamp)
    }
}

impl Ord for Entry {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        other.order().cmp(&self.order())
    }
}

impl PartialOrd for Entry {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.stamp == other.stamp
    }
}

impl Eq for Entry {}
