//! How many items were ready and waiting at each moment.
//!
//! A log shows when an item was enabled, not when its post came or its customer replied. But an item that
//! later ones overtake was not ready yet. That bounds each outside delay, the bounds give a distribution,
//! and the distribution gives the backlog to expect from what had happened so far.

use flowtwin_log::{Micros, WorkItem};
use rustc_hash::FxHashMap;

use crate::index::Index;
use crate::spans::Spans;
use crate::summary::{mean, quantile, share};
use crate::waiting::situation::Situation;
use crate::waiting::turnbull;

/// Each item becomes ready in this many parts, at delays spread over the distribution.
const PARTS: usize = 4;
const MOST_BOUNDS: usize = 1000;
/// With fewer items, the step before an activity does not get a delay of its own.
const FEWEST_ALIKE: usize = 20;
/// A delay below this share of the waiting is put down to a loose order of work.
const NEGLIGIBLE: f64 = 0.2;
const GOLDEN: f64 = 0.618_033_988_749_895;

/// An item, and the share of its queue's work that the team does.
pub(super) type Entry = (u32, f64);

/// The outside delays that are looked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Delays {
    Any,
    /// The wait that all items have in common is no delay.
    NoTimers,
    None,
}

pub(super) struct Backlog {
    /// The level from each moment on.
    steps: Vec<(Micros, f64)>,
    /// The standard deviation of the true backlog around this one.
    pub noise: f64,
    /// Items, each with a moment before which it was not ready.
    pub not_ready_until: Vec<(u32, Micros)>,
    /// The share of the waiting, in open hours, that is outside delay.
    pub delayed_share: f64,
    /// A new item is as likely to be taken as an old one, as in a list without any order.
    pub is_memoryless: bool,
}

/// Items of one activity after one step, with their delays.
struct Group {
    entries: Vec<Entry>,
    bounds: Vec<Micros>,
    /// In order.
    delays: Vec<f64>,
    in_open_hours: bool,
}

impl Backlog {
    /// `entries` are in order of start; `open` is when anyone of the team is scheduled.
    pub fn of(
        index: &Index,
        entries: &[Entry],
        situations: &[Situation],
        open: &Spans,
        delays: Delays,
        is_ready_at_once: impl Fn(u32) -> bool,
    ) -> Self {
        let mut groups = groups(index, entries, situations, open, delays);
        let span =
            |pick: f64| quantile(entries.iter().map(|entry| index.item(entry.0).enabled).collect(), pick);
        let main_period = (span(0.05).unwrap_or(0), span(0.95).unwrap_or(0));
        let open_time = open.length_in(main_period.0, main_period.1).max(1) as f64 / 0.9;
        let waiting = |group: &Group| -> f64 {
            let wait = |item: &WorkItem| open.length_in(item.enabled, item.start) as f64;
            group.entries.iter().map(|&(item, weight)| weight * wait(index.item(item))).sum()
        };
        let waits = Vec::from_iter(
            entries
                .iter()
                .map(|entry| open.length_in(index.item(entry.0).enabled, index.item(entry.0).start)),
        );
        // A tenth of exponential waits are below 0.105 of their mean.
        let shortest = quantile(waits.clone(), 0.1).unwrap_or(0) as f64
            / mean(waits.into_iter().map(|wait| wait as f64));
        let on_open_clock =
            groups.iter().filter(|group| group.in_open_hours).map(|group| group.entries.len()).sum::<usize>();
        let is_memoryless = (0.06..0.16).contains(&shortest) && on_open_clock * 2 > entries.len();
        for group in &mut groups {
            let is_stated =
                group.entries.first().is_some_and(|entry| is_ready_at_once(index.item(entry.0).activity));
            if is_stated || delays == Delays::None || group.delay(index, open) <= NEGLIGIBLE * waiting(group)
            {
                group.clear(index);
            }
        }
        // Items in a delay are as many as a Poisson count, so a list that empties holds few of them.
        let in_delay = groups.iter().map(|group| group.delay(index, open)).sum::<f64>() / open_time;
        let all_waiting =
            Self::level(index, entries.iter().map(|&entry| (entry, index.item(entry.0).enabled)));
        let ends = entries.iter().map(|entry| index.item(entry.0).end);
        let ends = ends.filter(|end| (main_period.0..main_period.1).contains(end));
        let empty = share(ends.map(|end| level_at(&all_waiting, end) < 0.5));
        if empty >= 0.02 && in_delay > -1.5 * empty.ln() {
            groups.iter_mut().for_each(|group| group.clear(index));
        }

        let parts = groups.iter().flat_map(|group| group.ready_times(index, open));
        let elapsed = (main_period.1 - main_period.0).max(1) as f64 / 0.9;
        let variance = |group: &Group| {
            let squares: f64 = group.entries.iter().map(|entry| entry.1 * entry.1).sum();
            squares * group.spread() / if group.in_open_hours { open_time } else { elapsed }
        };
        let bounds =
            |group: &Group| group.entries.iter().map(|entry| entry.0).zip(group.bounds.clone()).collect();
        Self {
            is_memoryless,
            steps: Self::level(index, parts),
            noise: groups.iter().map(variance).sum::<f64>().sqrt(),
            not_ready_until: groups.iter().flat_map::<Vec<_>, _>(bounds).collect(),
            delayed_share: groups.iter().map(|group| group.delay(index, open)).sum::<f64>()
                / groups.iter().map(waiting).sum::<f64>().max(1.0),
        }
    }

    /// From items, or parts of them, with the moments at which they became ready.
    fn level(index: &Index, ready: impl Iterator<Item = (Entry, Micros)>) -> Vec<(Micros, f64)> {
        // An item still counts at the moment at which it is taken.
        let changes = |((item, weight), ready): (Entry, Micros)| {
            [(ready, weight), (index.item(item).start + index.tolerance, -weight)]
        };
        let mut steps: Vec<(Micros, f64)> = ready.flat_map(changes).collect();
        steps.sort_by_key(|step| step.0);
        steps.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        (1..steps.len()).for_each(|at| steps[at].1 += steps[at - 1].1);
        steps
    }

    pub fn at(&self, time: Micros) -> f64 {
        level_at(&self.steps, time)
    }

    /// The level from which something was likely to be ready.
    pub fn floor(&self) -> f64 {
        0.5 + self.noise
    }

    pub fn above_floor(&self) -> Spans {
        let above = self.steps.windows(2).filter(|pair| pair[0].1 >= self.floor());
        above.map(|pair| (pair[0].0, pair[1].0)).collect()
    }
}

fn level_at(steps: &[(Micros, f64)], time: Micros) -> f64 {
    steps.partition_point(|step| step.0 <= time).checked_sub(1).map_or(0.0, |last| steps[last].1)
}

fn groups(
    index: &Index,
    entries: &[Entry],
    situations: &[Situation],
    open: &Spans,
    delays: Delays,
) -> Vec<Group> {
    let kind = |item: u32| (index.item(item).activity, situations[item as usize].after[0]);
    let mut sizes = FxHashMap::<_, usize>::default();
    entries.iter().for_each(|entry| *sizes.entry(kind(entry.0)).or_default() += 1);
    let mut newest = Micros::MIN;
    let overtaken = |&entry: &Entry| {
        let (activity, after) = kind(entry.0);
        newest = newest.max(index.item(entry.0).enabled);
        ((activity, Some(after).filter(|_| sizes[&(activity, after)] >= FEWEST_ALIKE)), entry, newest)
    };
    let mut all: Vec<_> = entries.iter().map(overtaken).collect();
    all.sort_by_key(|one| one.0);
    let group = |alike: &[(_, Entry, Micros)]| {
        let [elapsed, in_open_hours] = [None, Some(open)].map(|clock| Group::on(clock, index, alike, delays));
        // Delays that run through the night make piles in the morning, which must not be assumed lightly.
        if elapsed.1 > in_open_hours.1 + 3.0 { elapsed.0 } else { in_open_hours.0 }
    };
    all.chunk_by(|a, b| a.0 == b.0).map(group).collect()
}

impl Group {
    /// With the log-likelihood of the bounds on that clock. Each item comes with the latest enabling among
    /// those taken no later than it.
    fn on<K>(
        clock: Option<&Spans>,
        index: &Index,
        alike: &[(K, Entry, Micros)],
        delays: Delays,
    ) -> (Self, f64) {
        let reading = |time: Micros| clock.map_or(time, |open| open.clock(time));
        let sample = || {
            let sample = alike.iter().step_by(alike.len() / MOST_BOUNDS + 1);
            sample.map(|(_, entry, newest)| (index.item(entry.0), reading(*newest)))
        };
        // No delay is shorter than the least that any item waited after it was last overtaken.
        let since_overtaken =
            |(_, entry, newest): &(K, Entry, Micros)| reading(index.item(entry.0).start) - reading(*newest);
        let least = quantile(alike.iter().map(since_overtaken).collect(), 0.001)
            .filter(|_| delays == Delays::Any)
            .unwrap_or(0);
        let bounds = |(item, newest): (&WorkItem, Micros)| {
            let (enabled, start) = (reading(item.enabled), reading(item.start));
            (((newest + least).min(start) - enabled) as f64, (start - enabled) as f64)
        };
        let bounds: Vec<(f64, f64)> = sample().map(bounds).collect();
        let mut delays = turnbull::impute(&bounds);
        delays.sort_unstable_by(f64::total_cmp);
        let likelihood = |&(lower, upper): &(f64, f64)| {
            let below = delays.partition_point(|&delay| delay < lower);
            (delays.partition_point(|&delay| delay <= upper).saturating_sub(below) as f64 + 1.0).ln()
        };
        let likelihood = bounds.iter().map(likelihood).sum();
        let bound = |(_, entry, newest): &(K, Entry, Micros)| {
            let until = clock.map_or(newest + least, |open| open.time_at(open.clock(*newest) + least));
            until.min(index.item(entry.0).start).max(*newest)
        };
        let entries = alike.iter().map(|one| one.1).collect();
        let bounds = alike.iter().map(bound).collect();
        (Self { entries, bounds, delays, in_open_hours: clock.is_some() }, likelihood)
    }

    fn clear(&mut self, index: &Index) {
        self.delays.clear();
        self.bounds = self.entries.iter().map(|entry| index.item(entry.0).enabled).collect();
    }

    fn ready_times<'a>(&'a self, index: &'a Index, open: &'a Spans) -> impl Iterator<Item = (Entry, Micros)> {
        let parts = if self.delays.is_empty() { 1 } else { PARTS };
        self.entries.iter().enumerate().flat_map(move |(turn, &(item, weight))| {
            let enabled = index.item(item).enabled;
            (0..parts).map(move |part| {
                let place = (part as f64 + (turn as f64 * GOLDEN).fract()) / parts as f64;
                let ready = match self.delays.get((place * self.delays.len() as f64) as usize) {
                    Some(&delay) if delay > 0.0 && self.in_open_hours => {
                        open.time_at(open.clock(enabled) + delay as Micros)
                    }
                    delay => enabled + delay.map_or(0, |&delay| delay as Micros),
                };
                ((item, weight / parts as f64), ready)
            })
        })
    }

    /// The open time that its items spend in their delays, summed.
    fn delay(&self, index: &Index, open: &Spans) -> f64 {
        let weight: f64 = self.entries.iter().map(|entry| entry.1).sum();
        let first = self.ready_times(index, open).step_by(self.entries.len() / MOST_BOUNDS * PARTS + 1);
        weight * mean(first.map(|((item, _), ready)| open.length_in(index.item(item).enabled, ready) as f64))
    }

    /// The integral of F(1 - F): times the rate of items, it is the variance of how many are ready.
    fn spread(&self) -> f64 {
        let count = self.delays.len() as f64;
        let piece = |(at, pair): (usize, &[f64])| {
            let below = (at + 1) as f64 / count;
            below * (1.0 - below) * (pair[1] - pair[0])
        };
        self.delays.windows(2).enumerate().map(piece).sum()
    }
}
