//! Piled execution: items that are held back until there are enough of them or the oldest is too old.

use flowtwin_log::{Micros, WorkItem};
use flowtwin_model::{Batch, BatchMode, Duration};

use super::evidence;
use crate::duty::Duty;
use crate::index::Index;
use crate::local_time::{SLOT, seconds};
use crate::summary::{mean, median, mode, share};

/// Items of one activity that were all waiting when a resource began to do them without a break.
struct Pile {
    size: usize,
    /// From the oldest and from the newest item's enabled time to the pile's start.
    oldest_waited: Micros,
    newest_waited: Micros,
    together: bool,
}

pub(crate) fn detect(index: &Index, duty: &Duty) -> Vec<Option<Batch>> {
    // With dates only, each day's work would look like a batch.
    if index.dates_only {
        return vec![None; index.by_activity.len()];
    }
    let mut piles: Vec<Vec<Pile>> = index.by_activity.iter().map(|_| Vec::new()).collect();
    for (resource, items) in index.by_resource.iter().enumerate() {
        let items: Vec<&WorkItem> = index.items(items).collect();
        let (mut rest, mut busy_until) = (&items[..], Micros::MIN / 2);
        while let Some(first) = rest.first() {
            let (pile, later) = rest.split_at(pile_size(index, rest));
            // Only a pile that an idle resource begins shows what released it.
            let was_there = duty.rosters[resource].present.contains(first.start - SLOT);
            if was_there && first.start - busy_until > index.tolerance {
                let waits = || pile.iter().map(|item| first.start - item.enabled);
                piles[first.activity as usize].push(Pile {
                    size: pile.len(),
                    oldest_waited: waits().max().unwrap_or(0),
                    newest_waited: waits().min().unwrap_or(0),
                    together: pile.iter().all(|item| (item.start, item.end) == (first.start, first.end)),
                });
            }
            busy_until = pile.iter().map(|item| item.end).fold(busy_until, Micros::max);
            rest = later;
        }
    }
    piles.iter().map(|piles| rule(piles, index.tolerance)).collect()
}

fn pile_size(index: &Index, items: &[&WorkItem]) -> usize {
    let belongs = |pair: &&[&WorkItem]| {
        pair[1].activity == items[0].activity
            && pair[1].enabled <= items[0].start
            && pair[1].start <= pair[0].end + index.tolerance
    };
    1 + items.windows(2).take_while(belongs).count()
}

fn rule(piles: &[Pile], tolerance: Micros) -> Option<Batch> {
    let filled = |pile: &&Pile| pile.newest_waited <= tolerance && pile.oldest_waited > tolerance;
    let common = |count: usize| count >= 5 && count * 20 >= piles.len();
    let size = mode(piles.iter().filter(filled).map(|pile| pile.size))
        .filter(|&(size, count)| size > 1 && common(count));
    let by_size =
        |pile: &Pile| size.is_some_and(|(size, _)| pile.size == size && pile.newest_waited <= tolerance);
    let others = || piles.iter().filter(|pile| !by_size(pile));
    let is_near = |pile: &Pile, limit: Micros| (pile.oldest_waited - limit).abs() <= tolerance;
    let max_wait = median(others().map(|pile| pile.oldest_waited)).filter(|&limit| {
        limit > 2 * tolerance && common(others().filter(|pile| is_near(pile, limit)).count())
    });

    let explained = evidence(
        piles.iter().map(|pile| by_size(pile) || max_wait.is_some_and(|limit| is_near(pile, limit))),
    )?;
    // Single items after a fixed time are a timer, not a pile.
    (explained >= 0.8 && mean(piles.iter().map(|pile| pile.size as f64)) >= 1.5).then(|| Batch {
        size: size.map(|(size, _)| size as u32),
        max_wait: max_wait.map(|limit| Duration::from_seconds(seconds(limit)).rounded()),
        mode: match share(piles.iter().filter(|pile| pile.size > 1).map(|pile| pile.together)) {
            0.5.. => BatchMode::Together,
            _ => BatchMode::Sequential,
        },
    })
}
