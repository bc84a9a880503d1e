//! How many items were waiting for a resource when it started one.
//!
//! Counting the items that it went on to do is right only if they were already its own. In a shared
//! queue, colleagues take them while it is slow, so that count would make anyone look faster under load.

use flowtwin_log::{Micros, WorkItem};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{for_each_item, sorted};
use crate::Duty;
use crate::index::Index;
use crate::spans::Spans;

/// A queue explains waiting if its resource was idle for at most this share of it.
const MOST_IDLE: f64 = 0.3;
/// Items are a resource's own if at least this share waited while a colleague was free for a later one.
const LEAST_BYPASSED: f64 = 0.05;

pub(super) struct Queues {
    /// For each activity, whether its items wait for one resource.
    pub own: Vec<bool>,
    /// For each resource, whether its items wait because it is busy or off duty.
    pub waits_are_queues: Vec<bool>,
    /// For each item, as the engine counts it.
    pub lengths: Vec<f32>,
    /// For each item, whether one that came later left its queue first.
    pub passed_over: Vec<bool>,
}

/// An item's wait, in the time on duty of the resource that took it.
#[derive(Clone, Copy, Default)]
struct Wait {
    on_duty: f32,
    idle: f32,
}

impl Queues {
    pub fn observe(index: &Index, duty: &Duty) -> Self {
        let waits = for_each_item(index, |resource, items| {
            let present = &duty.rosters[resource].present;
            let busy: Spans =
                index.items(items).map(|item| (item.start, item.end + index.tolerance)).collect();
            let idle = present.without(&busy);
            let during = |spans: &Spans, item: &WorkItem| spans.length_in(item.enabled, item.start) as f32;
            index
                .items(items)
                .map(|item| Wait { on_duty: during(present, item), idle: during(&idle, item) })
                .collect()
        });
        let is_queueing = |items: &[u32]| {
            let total = |part: fn(&Wait) -> f32| {
                items.iter().map(|&i| f64::from(part(&waits[i as usize]))).sum::<f64>()
            };
            total(|wait| wait.idle) <= MOST_IDLE * total(|wait| wait.on_duty)
        };
        let is_own = |items: &Vec<u32>| is_queueing(items) && waits_for_own_resource(index, items, &waits);
        let own: Vec<bool> = index.by_activity.par_iter().map(is_own).collect();

        let mut passed_over = vec![false; index.log.items.len()];
        let shared = index.by_activity.iter().zip(&own).filter(|pair| !pair.1).map(|pair| pair.0);
        for items in index.by_resource.iter().chain(shared) {
            mark_passed_over(index, items, &mut passed_over);
        }
        Self {
            waits_are_queues: index.by_resource.par_iter().map(|items| is_queueing(items)).collect(),
            lengths: lengths(index, &own),
            own,
            passed_over,
        }
    }
}

/// Whether items that waited for a busy resource often saw a colleague take a new one at once. Items that
/// wait for the outside world see that too, but then it is as often their own resource.
fn waits_for_own_resource(index: &Index, items: &[u32], waits: &[Wait]) -> bool {
    let at_once: Vec<&WorkItem> = index.items(items).filter(|item| item.start == item.enabled).collect();
    let mut taken_by = FxHashMap::<Option<u32>, f64>::default();
    at_once.iter().for_each(|item| *taken_by.entry(item.resource).or_default() += 1.0);
    let (mut queued, mut by_colleague, mut by_own, mut own_by_chance) = (0.0, 0.0, 0.0, 0.0);
    for &position in items.iter().filter(|&&item| waits[item as usize].on_duty > 2.0 * index.tolerance as f32)
    {
        let item = index.item(position);
        let later =
            at_once.get(at_once.partition_point(|other| other.start <= item.enabled + index.tolerance));
        queued += 1.0;
        if let Some(other) = later.filter(|other| other.start < item.start - index.tolerance) {
            *if other.resource == item.resource { &mut by_own } else { &mut by_colleague } += 1.0;
            own_by_chance += taken_by.get(&item.resource).unwrap_or(&0.0) / at_once.len() as f64;
        }
    }
    by_colleague > LEAST_BYPASSED * queued && by_own < own_by_chance / 4.0
}

fn mark_passed_over(index: &Index, items: &[u32], passed_over: &mut [bool]) {
    let mut newest_taken = Micros::MIN;
    for together in items.chunk_by(|&a, &b| index.item(a).start == index.item(b).start) {
        for &position in together {
            passed_over[position as usize] |= index.item(position).enabled < newest_taken;
        }
        newest_taken = index.items(together).map(|item| item.enabled).fold(newest_taken, Micros::max);
    }
}

/// The times at which items joined and left one queue.
pub(super) struct Queue {
    joined: Vec<Micros>,
    left: Vec<Micros>,
}

impl Queue {
    pub fn of<'a>(items: impl Iterator<Item = &'a WorkItem> + Clone) -> Self {
        Self {
            joined: sorted(items.clone().map(|item| item.enabled)),
            left: sorted(items.map(|item| item.start)),
        }
    }

    /// Items that start at `time` are included.
    pub fn length_at(&self, time: Micros) -> usize {
        self.joined
            .partition_point(|&at| at <= time)
            .saturating_sub(self.left.partition_point(|&at| at < time))
    }
}

fn lengths(index: &Index, own: &[bool]) -> Vec<f32> {
    let mut lengths = for_each_item(index, |_, items| {
        let is_own = |item: &WorkItem| own[item.activity as usize];
        let queue = Queue::of(index.items(items).filter(|item| is_own(item)));
        index
            .items(items)
            .map(|item| (queue.length_at(item.start) + usize::from(!is_own(item))) as f32)
            .collect()
    });
    add_shared_queues(index, own, &mut lengths);
    lengths
}

/// One pass through time, since a search in every queue for every item would be slow with many activities.
fn add_shared_queues(index: &Index, own: &[bool], lengths: &mut [f32]) {
    let shared_of =
        |resource| index.repertoire(resource).into_iter().map(|entry| entry.0).filter(|&a| !own[a]).collect();
    let repertoires: Vec<Vec<usize>> = (0..index.by_resource.len()).into_par_iter().map(shared_of).collect();
    let mut performers = vec![0.0; own.len()];
    for &activity in repertoires.iter().flatten() {
        performers[activity] += 1.0;
    }
    let staffed = || (0_u32..).zip(&index.log.items).filter(|(_, item)| item.resource.is_some());
    let mut joins: Vec<(Micros, u32)> = staffed().map(|(_, item)| (item.enabled, item.activity)).collect();
    let mut starts: Vec<(Micros, u32)> = staffed().map(|(position, item)| (item.start, position)).collect();
    joins.par_sort_unstable();
    starts.par_sort_unstable();
    let mut joins = joins.into_iter().peekable();
    let mut waiting = vec![0.0_f64; own.len()];
    for together in starts.chunk_by(|a, b| a.0 == b.0) {
        while let Some((_, activity)) = joins.next_if(|join| join.0 <= together[0].0) {
            waiting[activity as usize] += 1.0;
        }
        for &(_, position) in together {
            let item = index.item(position);
            let others = |activity: usize| waiting[activity] - f64::from(activity == item.activity as usize);
            let repertoire = item.resource.map_or(&[][..], |resource| &repertoires[resource as usize]);
            lengths[position as usize] +=
                repertoire.iter().map(|&a| others(a) / performers[a]).sum::<f64>() as f32;
        }
        for &(_, position) in together {
            waiting[index.item(position).activity as usize] -= 1.0;
        }
    }
}
