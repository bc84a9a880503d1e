//! Pace in a log without start times: the time between two completions while work was surely waiting.
//!
//! Whether a gap counts is decided by what was known when it began. Choosing gaps by the item that ended
//! them would keep only the quick ones where the list is short.

use std::collections::BinaryHeap;

use flowtwin_log::{DAY, HOUR, Micros, Outcome, WorkItem};
use rayon::prelude::*;

use super::findings::Withheld;
use super::observations::{HALF_HOURS, Timing, half_hour, limit_outliers};
use super::queues::{Queue, WorkLists, count_until};
use super::teams::Stay;
use super::{FEWEST_ITEMS, sorted};
use crate::index::Index;
use crate::summary::{median, mode, quantile, share};

/// Items that wait for something else are overtaken. Up to the first share of them a list is exact, and
/// up to the second it is trusted with one item to spare.
const OVERTAKEN: [f64; 2] = [0.005, 0.05];
/// The share of items that must have found their person free, and the share of those that must have been
/// done within a usual gap. Otherwise a fixed delay cannot be told from a queue.
const FEWEST_UNHINDERED: f64 = 0.02;
const FEWEST_PROMPT: f64 = 0.02;
const MOST_BATCHED: f64 = 0.2;
/// A longer gap holds a night. Times of day at which more than this share of gaps do are left out, since
/// only the quick ones would remain.
const NIGHT: Micros = 8 * HOUR;
const MOST_NIGHTS: f64 = 0.15;

/// The items of a list that are surely ready and not yet completed.
#[derive(Clone, Default)]
struct Backlog {
    items: Queue,
    /// When each member was first and last seen.
    tenures: Queue,
    spare: usize,
    /// The moments at which it may have run dry.
    dry: Vec<Micros>,
}

impl Backlog {
    fn people(&self, time: Micros) -> usize {
        self.tenures.length_at(time).max(1)
    }

    /// How many items there are beyond one for everyone.
    fn surplus(&self, time: Micros) -> Option<usize> {
        self.items.length_after(time).checked_sub(self.people(time) + self.spare)
    }

    /// Until when it surely had work, if it had enough at `time` to be likely to last.
    fn lasts_until(&self, time: Micros) -> Option<Micros> {
        let next_dry = || self.dry.get(count_until(&self.dry, time)).copied().unwrap_or(Micros::MAX);
        (self.surplus(time)? >= self.people(time) / 2).then(next_dry)
    }
}

pub(super) struct Backlogs {
    by_list: Vec<Backlog>,
    /// For each activity, why its items do not count.
    doubts: Vec<Option<Withheld>>,
}

impl Backlogs {
    pub fn observe(index: &Index, lists: &WorkLists) -> Self {
        let of_activity = |stays: &Vec<Stay>| {
            let list = |stay: &Stay| lists.of_item[stay.position as usize] as usize;
            let mut stays: Vec<Stay> =
                stays.iter().copied().filter(|stay| arrival_is_known(index, stay)).collect();
            stays.sort_by_key(list);
            let by_list = || stays.chunk_by(|a, b| list(a) == list(b));
            let overtaken = by_list().map(overtaken).sum::<usize>() as f64 / stays.len().max(1) as f64;
            if stays.is_empty() {
                return Err(Withheld::EstimatedStarts);
            } else if overtaken > OVERTAKEN[1] || !ready_on_arrival(&stays) {
                return Err(Withheld::UncertainQueue);
            }
            let queue = |stays: &[Stay]| {
                let list = list(&stays[0]);
                (list, while_not_passed_over(index, stays, lists.members[list].len()))
            };
            Ok((by_list().map(queue).collect::<Vec<_>>(), usize::from(overtaken > OVERTAKEN[0])))
        };
        let activities: Vec<_> = lists.stays.par_iter().map(of_activity).collect();
        let mut by_list = vec![Backlog::default(); lists.members.len()];
        for (queues, spare) in activities.iter().flatten() {
            for (list, queue) in queues {
                let backlog = &mut by_list[*list];
                backlog.items.joined.extend(&queue.joined);
                backlog.items.left.extend(&queue.left);
                backlog.spare = backlog.spare.max(*spare);
            }
        }
        by_list.par_iter_mut().zip(&lists.members).for_each(|(backlog, members)| {
            let items = || members.iter().map(|&member| &index.by_resource[member as usize]);
            backlog.tenures = Queue {
                joined: sorted(items().filter_map(|items| Some(index.item(*items.first()?).enabled))),
                left: sorted(items().filter_map(|items| Some(index.item(*items.last()?).end))),
            };
            backlog.items.joined.sort();
            backlog.items.left.sort();
            backlog.dry =
                backlog.items.left.iter().copied().filter(|&at| backlog.surplus(at).is_none()).collect();
        });
        Self { by_list, doubts: activities.iter().map(|activity| activity.as_ref().err().copied()).collect() }
    }

    /// The usable gaps of each of a role's members, in order of time.
    pub fn timings(&self, index: &Index, lists: &WorkLists, members: &[usize]) -> Vec<Vec<Timing>> {
        let gaps: Vec<Vec<Gap>> = members.par_iter().map(|&member| self.gaps(index, lists, member)).collect();
        let bin = |gap: &Gap| half_hour(index.local.local(gap.timing.from).rem_euclid(DAY));
        let mut nights = [0.0; HALF_HOURS];
        for gap in gaps.iter().flatten() {
            nights[bin(gap)] += f64::from(gap.seen >= NIGHT) - MOST_NIGHTS;
        }
        let usable = |mut gaps: Vec<Gap>| {
            gaps.retain(|gap| gap.seen < NIGHT && nights[bin(gap)] <= 0.0);
            complete_censored(gaps)
        };
        gaps.into_par_iter().map(usable).collect()
    }

    fn gaps(&self, index: &Index, lists: &WorkLists, resource: usize) -> Vec<Gap> {
        let backlogs = lists.of_resource[resource].iter().map(|&list| (list, &self.by_list[list as usize]));
        let backlogs: Vec<_> = backlogs.filter(|(_, backlog)| !backlog.items.joined.is_empty()).collect();
        let mut items = index.by_resource[resource].clone();
        if backlogs.is_empty() || items.len() < 2 || completes_in_batches(index, &items) {
            return Vec::new();
        }
        items.sort_by_key(|&position| index.item(position).end);
        let gap = |pair: &[u32]| {
            let (from, item) = (index.item(pair[0]).end, index.item(pair[1]));
            let lasting =
                backlogs.iter().filter_map(|(list, backlog)| Some((backlog.lasts_until(from)?, *list)));
            let (dry, list) = lasting.max()?;
            let share =
                |backlog: &Backlog| backlog.items.length_after(from) as f32 / backlog.people(from) as f32;
            let seen = item.end.min(dry) - from;
            let timing = Timing {
                item: pair[1],
                known_item: pair[0],
                list,
                resource: resource as u32,
                activity: item.activity,
                from,
                until: item.end,
                log_seconds: (seen as f32 / 1e6).ln(),
                queue: backlogs.iter().map(|(_, backlog)| share(backlog)).sum(),
            };
            (seen > 0 && item.outcome == Outcome::Completed).then_some(Gap { timing, seen })
        };
        items.windows(2).filter_map(gap).collect()
    }

    /// How far apart the items had arrived that were next in line at `time`.
    pub fn spacing(&self, list: u32, time: Micros) -> Micros {
        let backlog = &self.by_list[list as usize];
        let (arrivals, done) = (&backlog.items.joined, count_until(&backlog.items.left, time));
        let arrival = |rank: usize| arrivals.get(rank.saturating_sub(1)).map_or(time, |&at| at.min(time));
        arrival(done + backlog.people(time)) - arrival(done)
    }

    /// Why these items give too few usable gaps.
    pub fn doubt(&self, index: &Index, items: &[u32]) -> Withheld {
        let doubts = index.items(items).map(|item| self.doubts[item.activity as usize]);
        let one_resource = index.items(items).all(|item| item.resource == index.item(items[0]).resource);
        if items.len() < FEWEST_ITEMS {
            Withheld::FewItems
        } else if one_resource && completes_in_batches(index, items) {
            Withheld::BatchedCompletions
        } else {
            mode(doubts).and_then(|commonest| commonest.0).unwrap_or(Withheld::RarelyQueued)
        }
    }
}

struct Gap {
    timing: Timing,
    /// Up to the next completion, or until the list may have run dry.
    seen: Micros,
}

/// Gives a gap that was cut short the mean of the longer ones (Buckley and James), so that the mean does
/// not depend on how often that happens.
fn complete_censored(mut gaps: Vec<Gap>) -> Vec<Timing> {
    let is_censored = |gap: &Gap| gap.seen < gap.timing.until - gap.timing.from;
    gaps.sort_by_key(|gap| (gap.timing.activity, std::cmp::Reverse(gap.seen), !is_censored(gap)));
    for same in gaps.chunk_by_mut(|a, b| a.timing.activity == b.timing.activity) {
        limit_outliers(same.iter_mut().map(|gap| &mut gap.timing.log_seconds).collect());
        let mut total = 0.0;
        for (longer, gap) in same.iter_mut().enumerate() {
            if is_censored(gap) && longer > 0 {
                gap.timing.log_seconds = (total / longer as f64) as f32;
            }
            total += f64::from(gap.timing.log_seconds);
        }
    }
    let mut timings: Vec<Timing> = gaps.into_iter().map(|gap| gap.timing).collect();
    timings.sort_by_key(|timing| timing.from);
    timings
}

/// The first item of a case is taken to arrive when it starts, which is itself an estimate.
fn arrival_is_known(index: &Index, stay: &Stay) -> bool {
    let item = index.item(stay.position);
    !item.enabled_estimated || item.enabled > index.arrivals[item.case as usize]
}

/// How many of a list's items, in order of arrival, surely started after a later one.
fn overtaken(stays: &[Stay]) -> usize {
    let (mut count, mut soonest) = (0, Micros::MAX);
    for together in stays.chunk_by(|a, b| a.enabled == b.enabled).rev() {
        count += together.iter().filter(|stay| soonest <= stay.earliest_start).count();
        soonest = together.iter().map(|stay| stay.latest_start).fold(soonest, Micros::min);
    }
    count
}

fn ready_on_arrival(stays: &[Stay]) -> bool {
    let times = |unhindered: bool| {
        let chosen = stays.iter().filter(move |stay| (stay.earliest_start == stay.enabled) == unhindered);
        chosen.map(|stay| (stay.latest_start - stay.earliest_start) as f64)
    };
    let unhindered: Vec<f64> = times(true).collect();
    unhindered.len() as f64 >= FEWEST_UNHINDERED * stays.len() as f64
        && quantile(unhindered, FEWEST_PROMPT)
            .zip(median(times(false)))
            .is_none_or(|(quick, gap)| quick <= gap)
}

/// An item counts until it is completed, or until more later ones are than the colleagues' pace explains.
fn while_not_passed_over(index: &Index, stays: &[Stay], people: usize) -> Queue {
    let patience = 3 * people.saturating_sub(1) + 1;
    let (mut soonest_ends, mut left) = (BinaryHeap::new(), Vec::with_capacity(stays.len()));
    for together in stays.chunk_by(|a, b| a.enabled == b.enabled).rev() {
        let ends = together.iter().map(|stay| index.item(stay.position).end);
        let passed = soonest_ends.peek().copied().filter(|_| soonest_ends.len() == patience);
        left.extend(ends.clone().map(|end| passed.map_or(end, |passed: Micros| passed.min(end))));
        for end in ends {
            soonest_ends.push(end);
            if soonest_ends.len() > patience {
                soonest_ends.pop();
            }
        }
    }
    Queue { joined: stays.iter().map(|stay| stay.enabled).collect(), left }
}

/// Completions that are entered several at a time say nothing of how long each took.
fn completes_in_batches(index: &Index, items: &[u32]) -> bool {
    let ends = sorted(index.items(items).map(|item: &WorkItem| item.end));
    share(ends.windows(2).map(|pair| pair[1] - pair[0] < index.tolerance)) > MOST_BATCHED
}
