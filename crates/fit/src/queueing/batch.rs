//! Batches: items that are held back until there are enough of them or the oldest is too old.

use flowtwin_log::{Micros, WorkItem};
use flowtwin_model::{Batch, BatchMode, Duration};

use super::evidence;
use crate::duty::Duty;
use crate::index::Index;
use crate::local_time::{SLOT, seconds};
use crate::summary::{mean, median, mode, share};

/// Items of one activity that were all waiting when a resource began to do them without a break.
struct Group {
    size: usize,
    /// From the oldest and from the newest item's enabled time to the group's start.
    oldest_waited: Micros,
    newest_waited: Micros,
    together: bool,
}

pub(crate) fn detect(index: &Index, duty: &Duty) -> Vec<Option<Batch>> {
    // With dates only, each day's work would look like a batch.
    if index.dates_only {
        return vec![None; index.by_activity.len()];
    }
    let mut groups: Vec<Vec<Group>> = index.by_activity.iter().map(|_| Vec::new()).collect();
    for (resource, items) in index.by_resource.iter().enumerate() {
        let items: Vec<&WorkItem> = index.items(items).collect();
        let (mut rest, mut busy_until) = (&items[..], Micros::MIN / 2);
        while let Some(first) = rest.first() {
            let (group, later) = rest.split_at(group_size(index, rest));
            // Only a group that an idle resource begins shows what released it.
            let was_there = duty.rosters[resource].present.contains(first.start - SLOT);
            if was_there && first.start - busy_until > index.tolerance {
                let waits = || group.iter().map(|item| first.start - item.enabled);
                groups[first.activity as usize].push(Group {
                    size: group.len(),
                    oldest_waited: waits().max().unwrap_or(0),
                    newest_waited: waits().min().unwrap_or(0),
                    together: group.iter().all(|item| (item.start, item.end) == (first.start, first.end)),
                });
            }
            busy_until = group.iter().map(|item| item.end).fold(busy_until, Micros::max);
            rest = later;
        }
    }
    groups.iter().map(|groups| rule(groups, index.tolerance)).collect()
}

fn group_size(index: &Index, items: &[&WorkItem]) -> usize {
    let belongs = |pair: &&[&WorkItem]| {
        pair[1].activity == items[0].activity
            && pair[1].enabled <= items[0].start
            && pair[1].start <= pair[0].end + index.tolerance
    };
    1 + items.windows(2).take_while(belongs).count()
}

fn rule(groups: &[Group], tolerance: Micros) -> Option<Batch> {
    let filled = |group: &&Group| group.newest_waited <= tolerance && group.oldest_waited > tolerance;
    let common = |count: usize| count >= 5 && count * 20 >= groups.len();
    let size = mode(groups.iter().filter(filled).map(|group| group.size))
        .filter(|&(size, count)| size > 1 && common(count));
    let by_size =
        |group: &Group| size.is_some_and(|(size, _)| group.size == size && group.newest_waited <= tolerance);
    let others = || groups.iter().filter(|group| !by_size(group));
    let is_near = |group: &Group, limit: Micros| (group.oldest_waited - limit).abs() <= tolerance;
    let max_wait = median(others().map(|group| group.oldest_waited)).filter(|&limit| {
        limit > 2 * tolerance && common(others().filter(|group| is_near(group, limit)).count())
    });

    let explained = evidence(
        groups.iter().map(|group| by_size(group) || max_wait.is_some_and(|limit| is_near(group, limit))),
    )?;
    // Single items after a fixed time are a timer, not a group.
    (explained >= 0.8 && mean(groups.iter().map(|group| group.size as f64)) >= 1.5).then(|| Batch {
        size: size.map(|(size, _)| size as u32),
        max_wait: max_wait.map(|limit| Duration::from_seconds(seconds(limit)).rounded()),
        mode: match share(groups.iter().filter(|group| group.size > 1).map(|group| group.together)) {
            0.5.. => BatchMode::Together,
            _ => BatchMode::Sequential,
        },
    })
}
