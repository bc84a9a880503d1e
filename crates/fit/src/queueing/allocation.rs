//! Whether items wait in one shared queue or in each resource's own, and who gets them.

use flowtwin_log::{Micros, WorkItem};
use flowtwin_model::Allocation;
use rustc_hash::FxHashMap;

use super::{evidence, nearly_always};
use crate::duty::Duty;
use crate::index::Index;
use crate::staff::Staff;
use crate::summary::{beyond_chance, mode, significant};

/// How far back in a case the last eligible resource is sought.
const LOOK_BACK: usize = 64;

pub(crate) fn detect(index: &Index, staff: &Staff, activity: usize) -> Allocation {
    if staff.performers[activity].len() < 2 {
        return Allocation::SharedQueue;
    }
    if stays_with_the_case(index, staff, activity) {
        return Allocation::SameAsBefore;
    }
    if !has_own_queues(index, staff, activity) {
        return Allocation::SharedQueue;
    }
    let mut offered: Vec<&WorkItem> = index.items(&index.by_activity[activity]).collect();
    offered.sort_by_key(|item| item.enabled);
    if goes_in_turn(&offered) {
        Allocation::RoundRobin
    } else if goes_to_least_loaded(index, &staff.performers[activity], &offered) {
        Allocation::ShortestQueue
    } else {
        Allocation::Shares
    }
}

fn stays_with_the_case(index: &Index, staff: &Staff, activity: usize) -> bool {
    let performers = &staff.performers[activity];
    let eligible = |resource: u32| {
        performers.binary_search_by_key(&(resource as usize), |performer| performer.0).is_ok()
    };
    let same = |&position: &u32| {
        let item = index.item(position);
        let earlier = &index.log.items[index.log.cases[item.case as usize].items.start..position as usize];
        let before =
            earlier.iter().rev().take(LOOK_BACK).find_map(|other| other.resource.filter(|&r| eligible(r)))?;
        Some(item.resource == Some(before))
    };
    // People who work in turns, or one who does most, meet the same case again by chance.
    let items = &index.by_activity[activity];
    let by_chance = items.windows(2).map(|pair| (index.item(pair[0]), index.item(pair[1])));
    let by_chance = by_chance.filter(|(a, b)| a.case != b.case).map(|(a, b)| a.resource == b.resource);
    nearly_always(items.iter().filter_map(same)) && evidence(by_chance).is_some_and(|share| share < 0.7)
}

/// Items wait for a busy resource while a colleague is idle, but hardly ever while their own is.
fn has_own_queues(index: &Index, staff: &Staff, activity: usize) -> bool {
    let anyone = staff.anyone_idle(activity);
    let waited = || {
        let items = index.items(&index.by_activity[activity]).filter(|item| index.waited(item));
        items.filter_map(|item| Some((item, item.resource? as usize)))
    };
    let passed_colleague = |(item, own): (&WorkItem, usize)| {
        let busy = staff.full[own].overlapping(item.enabled, item.start).iter();
        busy.map(|&(from, until)| anyone.length_in(from.max(item.enabled), until.min(item.start)))
            .sum::<Micros>()
            > index.tolerance
    };
    nearly_always(
        waited().map(|(item, own)| staff.idle[own].length_in(item.enabled, item.start) <= index.tolerance),
    ) && evidence(waited().map(passed_colleague)).is_some_and(|share| share >= 0.15)
}

fn goes_in_turn(offered: &[&WorkItem]) -> bool {
    let mut successors = FxHashMap::<Option<u32>, Vec<Option<u32>>>::default();
    for pair in offered.windows(2) {
        successors.entry(pair[0].resource).or_default().push(pair[1].resource);
    }
    let usual: FxHashMap<_, _> =
        successors.into_iter().filter_map(|(own, next)| Some((own, mode(next)?.0))).collect();
    let in_turn = |pair: &[&WorkItem]| {
        pair[0].resource != pair[1].resource && usual.get(&pair[0].resource) == Some(&pair[1].resource)
    };
    nearly_always(offered.windows(2).map(in_turn))
}

fn goes_to_least_loaded(index: &Index, performers: &[(usize, usize)], offered: &[&WorkItem]) -> bool {
    let times = |resource: usize, time: fn(&WorkItem) -> Micros| {
        let mut times: Vec<Micros> = index.items(&index.by_resource[resource]).map(time).collect();
        times.sort_unstable();
        times
    };
    let queues: Vec<_> = performers
        .iter()
        .map(|&(r, _)| (r, times(r, |item| item.enabled), times(r, |item| item.end)))
        .collect();
    let least_loaded = |item: &&WorkItem| {
        let load = |(_, given, done): &(usize, Vec<Micros>, Vec<Micros>)| {
            given
                .partition_point(|&time| time < item.enabled)
                .saturating_sub(done.partition_point(|&time| time <= item.enabled))
        };
        let own = queues.iter().find(|queue| Some(queue.0 as u32) == item.resource).map(load)?;
        let (least, most) = (queues.iter().map(load).min()?, queues.iter().map(load).max()?);
        (least < most).then_some(own == least)
    };
    nearly_always(offered.iter().step_by(offered.len() / 2000 + 1).filter_map(least_loaded))
}

/// Each performer's weight when an item is given out, the greatest being 1; all 1 unless they clearly differ.
pub(crate) fn shares(
    index: &Index,
    staff: &Staff,
    duty: &Duty,
    activity: usize,
    allocation: Allocation,
) -> Vec<f64> {
    let performers = &staff.performers[activity];
    let chances = |resource: usize| {
        let length = |spans: &crate::spans::Spans| spans.length_in(index.period.0, index.period.1) as f64;
        match allocation {
            Allocation::Shares => 1.0,
            // In a shared queue only those who are free compete.
            _ => length(&staff.idle[resource]) + 0.2 * length(&duty.rosters[resource].present) + 1.0,
        }
    };
    let (counts, chances): (Vec<f64>, Vec<f64>) =
        performers.iter().map(|&(r, count)| (count as f64, chances(r))).unzip();
    let rate = counts.iter().sum::<f64>() / chances.iter().sum::<f64>();
    let pairs = || counts.iter().zip(&chances).map(|(count, chances)| (count, rate * chances));
    let chi_square: f64 = pairs().map(|(count, expected)| (count - expected).powi(2) / expected).sum();
    let weights: Vec<f64> = pairs().map(|(count, expected)| (count + 1.0) / (expected + 1.0)).collect();
    let (least, most) =
        (weights.iter().copied().fold(f64::INFINITY, f64::min), weights.iter().copied().fold(0.0, f64::max));
    let matters = match allocation {
        Allocation::Shares => true,
        Allocation::SharedQueue | Allocation::SameAsBefore => most > 2.0 * least,
        _ => false,
    };
    let unequal = matters && beyond_chance(chi_square, performers.len() as f64 - 1.0);
    weights
        .into_iter()
        .map(|weight| if unequal { significant((weight / most).max(0.001), 2) } else { 1.0 })
        .collect()
}
