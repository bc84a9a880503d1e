//! Whether items wait in one shared queue or in each resource's own, and who gets them.

use flowtwin_log::{Micros, WorkItem};
use flowtwin_model::Allocation;
use rustc_hash::FxHashMap;

use super::overtaking::Overtaking;
use super::{evidence, nearly_always};
use crate::duty::Duty;
use crate::index::Index;
use crate::spans::Spans;
use crate::staff::Staff;
use crate::summary::{beyond_chance, mode, significant};
use crate::teams::Queue;

/// How far back in a case the last eligible resource is sought.
const LOOK_BACK: usize = 64;
/// Overtaking is counted for each two people.
const MOST_COMPARED: usize = 200;

/// How an activity's items find their people.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Handout {
    pub allocation: Allocation,
    /// `allocation` then holds only for a case's first such item.
    pub stays_with_case: bool,
    /// The share of the items that can have had an owner.
    owned: f64,
}

impl Handout {
    /// Whether most items wait for one person.
    pub fn is_personal(&self) -> bool {
        match self.allocation {
            Allocation::SharedQueue => false,
            Allocation::SameAsBefore => self.owned > 0.5,
            _ => true,
        }
    }
}

/// Of several queues, the longest speaks for all.
pub(crate) fn detect(index: &Index, staff: &Staff, queues: &[Queue]) -> Handout {
    let longest = queues.iter().filter(|queue| queue.people.len() >= 2).max_by_key(|queue| queue.items.len());
    let Some(Queue { people, items, .. }) = longest else { return Handout::default() };
    let stays = stays_with_the_case(index, people, items);
    let handed_out: Vec<u32> =
        items.iter().copied().filter(|&item| !stays || owner(index, people, item).is_none()).collect();
    let owned = 1.0 - handed_out.len() as f64 / items.len().max(1) as f64;
    let keep_own_order =
        || people.len() <= MOST_COMPARED && Overtaking::of(index, &handed_out, people).is_some();
    if !has_own_queues(index, staff, people, &handed_out) && !keep_own_order() {
        let allocation = if stays { Allocation::SameAsBefore } else { Allocation::SharedQueue };
        return Handout { allocation, stays_with_case: false, owned };
    }
    let mut offered: Vec<&WorkItem> = index.items(&handed_out).collect();
    offered.sort_by_key(|item| item.enabled);
    let allocation = if goes_in_turn(&offered) {
        Allocation::RoundRobin
    } else if goes_to_least_loaded(index, people, &offered) {
        Allocation::ShortestQueue
    } else {
        Allocation::Shares
    };
    Handout { allocation, stays_with_case: stays, owned }
}

/// The last of these people who worked on the item's case before it.
fn owner(index: &Index, people: &[usize], position: u32) -> Option<u32> {
    let earlier =
        &index.log.items[index.log.cases[index.item(position).case as usize].items.start..position as usize];
    let is_eligible = |resource: &u32| people.binary_search(&(*resource as usize)).is_ok();
    earlier.iter().rev().take(LOOK_BACK).find_map(|other| other.resource.filter(is_eligible))
}

fn stays_with_the_case(index: &Index, people: &[usize], items: &[u32]) -> bool {
    let same = |&item: &u32| Some(index.item(item).resource == Some(owner(index, people, item)?));
    // People who work in turns, or one who does most, meet the same case again by chance.
    let by_chance = items.windows(2).map(|pair| (index.item(pair[0]), index.item(pair[1])));
    let by_chance = by_chance.filter(|(a, b)| a.case != b.case).map(|(a, b)| a.resource == b.resource);
    nearly_always(items.iter().filter_map(same)) && evidence(by_chance).is_some_and(|share| share < 0.7)
}

/// Items wait for a busy resource while a colleague is idle, but hardly ever while their own is.
fn has_own_queues(index: &Index, staff: &Staff, people: &[usize], items: &[u32]) -> bool {
    let waited = || {
        let items = index.items(items).filter(|item| index.waited(item));
        items.filter_map(|item| Some((item, item.resource? as usize)))
    };
    let own_was_busy = |(item, own): (&WorkItem, usize)| {
        staff.idle[own].length_in(item.enabled, item.start) <= index.tolerance
    };
    if !nearly_always(waited().map(own_was_busy)) {
        return false;
    }
    let anyone: Spans = people.iter().flat_map(|&resource| staff.idle[resource].iter()).collect();
    let passed_colleague = |(item, own): (&WorkItem, usize)| {
        let busy = staff.full[own].overlapping(item.enabled, item.start).iter();
        busy.map(|&(from, until)| anyone.length_in(from.max(item.enabled), until.min(item.start)))
            .sum::<Micros>()
            > index.tolerance
    };
    evidence(waited().map(passed_colleague)).is_some_and(|share| share >= 0.15)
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

fn goes_to_least_loaded(index: &Index, people: &[usize], offered: &[&WorkItem]) -> bool {
    let times = |resource: usize, time: fn(&WorkItem) -> Micros| {
        let mut times: Vec<Micros> = index.items(&index.by_resource[resource]).map(time).collect();
        times.sort_unstable();
        times
    };
    let queues: Vec<_> =
        people.iter().map(|&r| (r, times(r, |item| item.enabled), times(r, |item| item.end))).collect();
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
        let length = |spans: &Spans| spans.length_in(index.period.0, index.period.1) as f64;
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
