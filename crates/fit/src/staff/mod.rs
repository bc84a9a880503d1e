//! Who can do what, how much at once, and when each was free to take work.

mod member;
mod pooling;

use flowtwin_model::{Batch, BatchMode};
use rayon::prelude::*;

use crate::duty::Duty;
use crate::index::Index;
use crate::local_time::SLOT;
use crate::spans::{Span, Spans};
use crate::summary::quantile;

pub use member::ExtraCapacity;
pub(crate) use member::Member;
pub use pooling::pool_rare_resources;

/// The items that a system can have in hand.
const NO_LIMIT: u32 = 1_000_000;

pub(crate) struct Staff {
    /// For each activity, who does it and how often they did. Empty if it needs nobody.
    pub performers: Vec<Vec<(usize, usize)>>,
    /// For each resource, the items in hand at 95% of its starts, and the most ever.
    pub capacity: Vec<(u32, u32)>,
    /// For each resource, when it had no room for another item.
    pub full: Vec<Spans>,
    /// For each resource, when it was surely on duty and had room.
    pub idle: Vec<Spans>,
}

impl Staff {
    /// A pile that is done together counts as one item.
    pub fn of(index: &Index, duty: &Duty, batches: &[Option<Batch>]) -> Self {
        let together: Vec<bool> = batches
            .iter()
            .map(|batch| batch.as_ref().is_some_and(|batch| batch.mode == BatchMode::Together))
            .collect();
        let of_resource = |(resource, (items, roster)): (usize, (&Vec<u32>, &crate::duty::Roster))| {
            let mut work: Vec<_> =
                index.items(items).filter(|item| item.end - item.start > index.tolerance).collect();
            work.dedup_by(|a, b| {
                together[a.activity as usize] && (a.activity, a.start, a.end) == (b.activity, b.start, b.end)
            });
            let in_hand = in_hand_at_starts(index, work.iter().map(|item| (item.start, item.end)));
            let capacity =
                (quantile(in_hand.clone(), 0.95).unwrap_or(1), in_hand.into_iter().max().unwrap_or(1));
            let capacity = if index.log.is_system(resource as u32) { (NO_LIMIT, NO_LIMIT) } else { capacity };
            let full = match capacity.0 {
                1 => index.items(items).map(|item| (item.start, item.end)).collect(),
                depth => Spans::at_depth(work.iter().map(|item| (item.start, item.end)), depth),
            };
            // Hours are known to a quarter of an hour only, but the middle of the shortest stretch is sure.
            let inner = |(from, until): Span| {
                let margin = SLOT.min((until - from) / 3);
                (from + margin, until - margin)
            };
            let surely_there: Spans = roster.present.iter().map(inner).collect();
            let idle: Spans =
                surely_there.without(&full).iter().filter(|span| span.1 - span.0 > index.tolerance).collect();
            (capacity, (full, idle))
        };
        let (capacity, (full, idle)) =
            index.by_resource.par_iter().zip(&duty.rosters).enumerate().map(of_resource).unzip();
        Self { performers: performers(index), capacity, full, idle }
    }

    /// When someone who does the activity was free.
    pub fn anyone_idle(&self, activity: usize) -> Spans {
        self.performers[activity].iter().flat_map(|&(resource, _)| self.idle[resource].iter()).collect()
    }
}

/// `work` is in order of start.
fn in_hand_at_starts(index: &Index, work: impl Iterator<Item = Span>) -> Vec<u32> {
    let mut ends = std::collections::BinaryHeap::new();
    let count = |(start, end): Span| {
        while ends.peek().is_some_and(|&std::cmp::Reverse(end)| end <= start + index.tolerance) {
            ends.pop();
        }
        ends.push(std::cmp::Reverse(end));
        ends.len() as u32
    };
    work.map(count).collect()
}

/// Leaves out those who stood in once or twice: in the model they would help whenever they are free.
fn performers(index: &Index) -> Vec<Vec<(usize, usize)>> {
    let mut performers = vec![Vec::new(); index.by_activity.len()];
    for (resource, own) in index.by_resource.iter().enumerate() {
        for (activity, count) in index.repertoire(resource) {
            let stood_in = count * 100 < index.by_activity[activity].len() && count * 50 < own.len();
            performers[activity].push((resource, count, stood_in));
        }
    }
    let kept = |(mut all, items): (Vec<(usize, usize, bool)>, &Vec<u32>)| {
        let regular: usize = all.iter().filter(|performer| !performer.2).map(|performer| performer.1).sum();
        let named: usize = all.iter().map(|performer| performer.1).sum();
        all.retain(|performer| named * 10 >= items.len() && (!performer.2 || regular * 10 < named * 9));
        all.into_iter().map(|(resource, count, _)| (resource, count)).collect()
    };
    performers.into_iter().zip(&index.by_activity).map(kept).collect()
}
