//! Estimates the enabled and start times that a log does not record.

mod concurrency;
mod start;

use concurrency::Concurrency;

use crate::{Micros, WorkItem};

/// How many earlier items are searched for a predecessor, which keeps very long cases linear.
const LOOK_BACK: usize = 256;

/// Fills in the times marked as estimated, and tells whether any start may have moved.
///
/// Items must be ordered by case and start; a missing start must equal the item's end.
pub(crate) fn missing_times(items: &mut [WorkItem]) -> bool {
    let mut has_predecessor = vec![true; items.len()];
    if items.iter().any(|item| item.enabled_estimated) {
        enable_after_predecessors(items, &mut has_predecessor);
    }
    let starts_missing = items.iter().any(|item| item.start_estimated);
    if starts_missing {
        start::estimate(items, &has_predecessor);
    }
    enable_on_arrival(items, &has_predecessor);
    starts_missing
}

fn enable_after_predecessors(items: &mut [WorkItem], has_predecessor: &mut [bool]) {
    let concurrency = Concurrency::of(items);
    let (mut flags, mut latest_ends) = (has_predecessor.iter_mut(), vec![]);
    for case in items.chunk_by_mut(|a, b| a.case == b.case) {
        latest_ends.clear();
        for (index, has_predecessor) in (0..case.len()).zip(&mut flags) {
            if case[index].enabled_estimated {
                match predecessors_end(&case[index], &case[..index], &latest_ends, &concurrency) {
                    Some(end) => case[index].enabled = end,
                    None => *has_predecessor = false,
                }
            }
            latest_ends.push(case[index].end.max(latest_ends.last().copied().unwrap_or(Micros::MIN)));
        }
    }
}

/// `latest_ends[i]` is the latest end among `earlier[..=i]`.
fn predecessors_end(
    item: &WorkItem,
    earlier: &[WorkItem],
    latest_ends: &[Micros],
    concurrency: &Concurrency,
) -> Option<Micros> {
    let mut found = None;
    for (other, &latest) in earlier.iter().zip(latest_ends).rev().take(LOOK_BACK) {
        if found >= Some(latest) {
            break;
        }
        if other.end <= item.start && !concurrency.holds(other.activity, item.activity) {
            found = found.max(Some(other.end));
        }
    }
    found
}

/// An item that nothing precedes was enabled when its case began.
fn enable_on_arrival(items: &mut [WorkItem], has_predecessor: &[bool]) {
    let mut flags = has_predecessor.iter();
    for case in items.chunk_by_mut(|a, b| a.case == b.case) {
        let began = |item: &WorkItem| if item.enabled_estimated { item.start } else { item.enabled };
        let arrival = case.iter().map(began).min().unwrap_or_default();
        for (item, _) in case.iter_mut().zip(&mut flags).filter(|(_, has_predecessor)| !**has_predecessor) {
            item.enabled = arrival;
        }
    }
}
