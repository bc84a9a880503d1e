//! Where in its case each item stood when it was enabled.

use flowtwin_log::{HOUR, Micros, WorkItem, WorkLog};
use rayon::prelude::*;

/// How far back a predecessor is sought, which keeps very long cases linear.
const LOOK_BACK: usize = 64;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Situation {
    /// The activity completed last, and the one before that.
    pub after: [Option<u32>; 2],
    /// How often the item's own activity was done before.
    pub repeats: u32,
    pub age_hours: f32,
    /// Of its case.
    pub arrival: Micros,
}

pub(crate) fn of_items(log: &WorkLog) -> Vec<Situation> {
    let of_case = |case: &flowtwin_log::Case| {
        let (items, arrival) = (log.items_of(case), log.arrival(case));
        let mut repeats = rustc_hash::FxHashMap::<u32, u32>::default();
        let mut situations: Vec<Situation> = Vec::with_capacity(items.len());
        for (position, item) in items.iter().enumerate() {
            let before = predecessor(item, &items[..position]);
            let count = repeats.entry(item.activity).or_default();
            situations.push(Situation {
                after: [before.map(|at| items[at].activity), before.and_then(|at| situations[at].after[0])],
                repeats: std::mem::replace(count, *count + 1),
                age_hours: (item.enabled - arrival) as f32 / HOUR as f32,
                arrival,
            });
        }
        situations
    };
    log.cases.par_iter().flat_map_iter(of_case).collect()
}

/// An item that began before its predecessor ended follows it all the same in a simulation.
fn predecessor(item: &WorkItem, earlier: &[WorkItem]) -> Option<usize> {
    let near = earlier.iter().enumerate().skip(earlier.len().saturating_sub(LOOK_BACK));
    let ended = near.filter(|(_, other)| other.end <= item.enabled).max_by_key(|(_, other)| other.end);
    let overlaps = item.enabled == item.start && ended.is_none_or(|(_, other)| other.end < item.enabled);
    if overlaps { earlier.len().checked_sub(1) } else { ended.map(|(position, _)| position) }
}
