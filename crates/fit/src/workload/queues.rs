//! The work lists of a log, and how many items were waiting for a resource when it started one.
//!
//! Counting the items that it went on to do is right only if they were already its own. In a shared
//! list, colleagues take them while it is slow, so that count would make anyone look faster under load.

use flowtwin_log::{Micros, WorkItem};
use indexmap::IndexSet;
use rayon::prelude::*;

use super::teams::{Stay, Teams};
use super::{for_each_item, sorted};
use crate::Duty;
use crate::index::Index;
use crate::spans::Spans;

/// A queue explains waiting if its resource was idle for at most this share of it.
const MOST_IDLE: f64 = 0.3;
/// It also does if items keep their order but for this share, and this share start at once.
const MOST_OUT_OF_ORDER: f64 = 0.1;
const FEWEST_AT_ONCE: f64 = 0.02;

/// Activities that the same people take from a list count as one list.
pub(super) struct WorkLists {
    /// For each activity, its items in order of arrival, and who shares them.
    pub stays: Vec<Vec<Stay>>,
    pub teams: Vec<Teams>,
    /// For each activity, whether its items keep their order and sometimes start at once, as in a queue.
    in_order: Vec<bool>,
    /// The resources of each list, and the lists of each resource.
    pub members: Vec<Vec<u32>>,
    pub of_resource: Vec<Vec<u32>>,
    /// The list of each item that names a resource.
    pub of_item: Vec<u32>,
}

impl WorkLists {
    pub fn observe(index: &Index) -> Self {
        let previous_ends = for_each_item(index, |items| {
            if !index.items(items).any(|item| item.start_estimated) {
                return Vec::new();
            }
            let ends = sorted(index.items(items).map(|item| item.end));
            let before =
                |item: &WorkItem| ends[..ends.partition_point(|&end| end < item.end)].last().copied();
            index.items(items).map(before).collect()
        });
        let stay = |(&position, item): (&u32, &WorkItem)| {
            let (earliest_start, latest_start) = if item.start_estimated {
                (previous_ends[position as usize].map_or(item.enabled, |end| end.max(item.enabled)), item.end)
            } else {
                (item.start, item.start)
            };
            Some(Stay {
                position,
                resource: item.resource?,
                enabled: item.enabled,
                earliest_start,
                latest_start,
            })
        };
        let of_activity = |items: &Vec<u32>| {
            let mut stays: Vec<Stay> = items.iter().zip(index.items(items)).filter_map(stay).collect();
            stays.sort_by_key(|stay| stay.enabled);
            let teams = Teams::observe(&stays, index.tolerance);
            (stays, teams)
        };
        let (stays, teams): (Vec<_>, Vec<_>) = index.by_activity.par_iter().map(of_activity).unzip();

        let mut members: IndexSet<&Vec<u32>> = IndexSet::new();
        let (mut of_item, mut list_of) = (vec![0; index.log.items.len()], vec![0; index.by_resource.len()]);
        for (stays, teams) in stays.iter().zip(&teams) {
            for team in &teams.members {
                let list = members.insert_full(team).0 as u32;
                team.iter().for_each(|&resource| list_of[resource as usize] = list);
            }
            stays.iter().for_each(|stay| of_item[stay.position as usize] = list_of[stay.resource as usize]);
        }
        let mut of_resource = vec![Vec::new(); index.by_resource.len()];
        for (list, team) in (0..).zip(&members) {
            team.iter().for_each(|&resource| of_resource[resource as usize].push(list));
        }
        let keeps_order = |(stays, teams): (&Vec<Stay>, &Teams)| {
            let at_once = stays.iter().filter(|stay| stay.latest_start <= stay.enabled + index.tolerance);
            teams.out_of_order <= MOST_OUT_OF_ORDER
                && at_once.count() as f64 >= FEWEST_AT_ONCE * stays.len() as f64
        };
        let in_order: Vec<bool> = stays.iter().zip(&teams).map(keeps_order).collect();
        let members = members.into_iter().cloned().collect();
        Self { stays, teams, in_order, members, of_resource, of_item }
    }

    /// When the items of each list arrived.
    pub fn arrivals(&self) -> Vec<Vec<Micros>> {
        let mut arrivals = vec![Vec::new(); self.members.len()];
        for stay in self.stays.iter().flatten() {
            arrivals[self.of_item[stay.position as usize] as usize].push(stay.enabled);
        }
        arrivals.iter_mut().for_each(|times| times.sort());
        arrivals
    }

    /// For each item, the queue length at its start, as the engine counts it. One pass through time, since
    /// a search in every list for every item would be slow with many activities.
    pub fn lengths(&self, index: &Index) -> Vec<f32> {
        let list = |position: u32| self.of_item[position as usize] as usize;
        let staffed = || (0_u32..).zip(&index.log.items).filter(|(_, item)| item.resource.is_some());
        let mut joins: Vec<(Micros, u32)> = staffed().map(|(at, item)| (item.enabled, at)).collect();
        let mut starts: Vec<(Micros, u32)> = staffed().map(|(at, item)| (item.start, at)).collect();
        joins.par_sort_unstable();
        starts.par_sort_unstable();
        let mut joins = joins.into_iter().peekable();
        let (mut waiting, mut lengths) =
            (vec![0.0_f64; self.members.len()], vec![0.0; index.log.items.len()]);
        for together in starts.chunk_by(|a, b| a.0 == b.0) {
            while let Some((_, position)) = joins.next_if(|join| join.0 <= together[0].0) {
                waiting[list(position)] += 1.0;
            }
            for &(_, position) in together {
                let share = |&other: &u32| {
                    let other = other as usize;
                    (waiting[other] - f64::from(other == list(position))) / self.members[other].len() as f64
                };
                let lists =
                    index.item(position).resource.map(|resource| &self.of_resource[resource as usize]);
                lengths[position as usize] = 1.0 + lists.into_iter().flatten().map(share).sum::<f64>() as f32;
            }
            together.iter().for_each(|&(_, position)| waiting[list(position)] -= 1.0);
        }
        lengths
    }

    /// For each item, whether one that came later was taken first, by its resource or from its activity's list.
    pub fn passed_over(&self, index: &Index) -> Vec<bool> {
        let mut passed_over = vec![false; index.log.items.len()];
        let mut mark = |items: &[u32], list: &dyn Fn(u32) -> usize, newest_taken: &mut [Micros]| {
            for together in items.chunk_by(|&a, &b| index.item(a).start == index.item(b).start) {
                for &position in together {
                    passed_over[position as usize] |=
                        index.item(position).enabled < newest_taken[list(position)];
                }
                for &position in together.iter().filter(|&&position| index.item(position).resource.is_some())
                {
                    let newest = &mut newest_taken[list(position)];
                    *newest = index.item(position).enabled.max(*newest);
                }
            }
        };
        for items in &index.by_resource {
            mark(items, &|_| 0, &mut [Micros::MIN]);
        }
        let list = |position: u32| self.of_item[position as usize] as usize;
        for items in &index.by_activity {
            mark(items, &list, &mut vec![Micros::MIN; self.members.len().max(1)]);
        }
        passed_over
    }

    /// Whether the resource's items wait for people, rather than for the outside world.
    pub fn waits_are_queues(&self, index: &Index, duty: &Duty, resource: usize) -> bool {
        let items = || index.items(&index.by_resource[resource]);
        let clock = |time: Micros| duty.on_duty(resource as u32, index.period.0, time);
        let busy: Spans =
            items().map(|item| (clock(item.start), clock(item.end + index.tolerance))).collect();
        let (mut waited, mut unexplained) = (0.0, 0.0);
        for item in items() {
            let (from, until) = (clock(item.enabled), clock(item.start));
            waited += (until - from) as f64;
            if !self.in_order[item.activity as usize] {
                unexplained += (until - from - busy.length_in(from, until)) as f64;
            }
        }
        unexplained <= MOST_IDLE * waited
    }
}

/// The times at which items joined and left one queue.
#[derive(Clone, Default)]
pub(super) struct Queue {
    pub joined: Vec<Micros>,
    pub left: Vec<Micros>,
}

impl Queue {
    pub fn of<'a>(items: impl Iterator<Item = &'a WorkItem> + Clone) -> Self {
        Self {
            joined: sorted(items.clone().map(|item| item.enabled)),
            left: sorted(items.map(|item| item.start)),
        }
    }

    /// Items that leave at `time` are included.
    pub fn length_at(&self, time: Micros) -> usize {
        self.joined
            .partition_point(|&at| at <= time)
            .saturating_sub(self.left.partition_point(|&at| at < time))
    }

    /// Items that leave at `time` are not included.
    pub fn length_after(&self, time: Micros) -> usize {
        count_until(&self.joined, time).saturating_sub(count_until(&self.left, time))
    }
}

/// How many of the sorted times are at or before `time`.
pub(super) fn count_until(times: &[Micros], time: Micros) -> usize {
    times.partition_point(|&at| at <= time)
}
