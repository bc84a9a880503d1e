//! What is mined from a log, real or simulated, for the comparison.

use std::collections::BTreeMap;
use std::ops::Range;

use flowtwin_fit::Measurements;
use flowtwin_log::{Case, DAY, Micros, WorkLog};
use flowtwin_model::time::seconds;
use jiff::Timestamp;
use rustc_hash::FxHashMap;

use crate::blocks::{BLOCKS, Blocks};
use crate::distance::{Signature, Step, step_names, trigrams};

pub const HOURS_IN_DAY_PART: usize = 4;

/// Holds names and totals only, so it can outlive a large log.
#[derive(Debug, Clone)]
pub struct Profile {
    pub(crate) signature: Signature,
    pub(crate) arrivals: Arrivals,
    /// Seconds from arrival to completion, in order of arrival.
    pub(crate) flow_times: Vec<f64>,
    /// The share of the cases that were still running when the log ended, where that has been judged.
    pub(crate) still_running: Option<f64>,
    /// The seconds that each item waited, by block and in rising order.
    pub(crate) waits: [Vec<f32>; BLOCKS],
    /// For the last one or two steps of a case, how often each step came next.
    pub(crate) routing: BTreeMap<Vec<Step>, BTreeMap<Step, Blocks>>,
    pub(crate) activities: BTreeMap<String, Work>,
    pub(crate) resources: BTreeMap<String, Load>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Arrivals {
    pub period: Range<Micros>,
    pub cases: Blocks,
    /// Cases other than the first, and the days that passed before each.
    pub gaps: Blocks,
    pub days: Blocks,
    /// Cases by local weekday from Monday, and by part of the day.
    pub weekdays: [Blocks; 7],
    pub day_parts: [Blocks; 24 / HOURS_IN_DAY_PART],
}

/// The items of one activity, and their seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Work {
    pub items: Blocks,
    pub service: Blocks,
    pub waiting: Blocks,
}

/// The seconds of one resource.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Load {
    pub items: usize,
    pub items_by_block: Blocks,
    pub busy: Blocks,
    pub on_duty: Blocks,
}

impl Profile {
    pub fn of(log: &WorkLog) -> Self {
        Self::measured(log, &flowtwin_fit::measure(log))
    }

    pub fn measured(log: &WorkLog, measured: &Measurements) -> Self {
        let mut cases: Vec<(Micros, &Case)> =
            log.cases.iter().map(|case| (log.arrival(case), case)).collect();
        cases.sort_by_key(|&(arrival, _)| arrival);
        let ((activities, resources), (signature, routing)) = rayon::join(
            || work(log, measured, &cases),
            || (Signature::of(log, &log.cases), routing(log, &cases)),
        );
        Self {
            signature,
            arrivals: arrivals(log, &cases),
            flow_times: cases
                .iter()
                .map(|&(arrival, case)| seconds(log.completion(case) - arrival))
                .collect(),
            still_running: None,
            waits: waits(log, &cases),
            routing,
            activities,
            resources,
        }
    }

    pub fn cases(&self) -> usize {
        self.flow_times.len()
    }

    pub(crate) fn work(&self, activity: &str) -> Work {
        self.activities.get(activity).copied().unwrap_or_default()
    }

    pub(crate) fn all_work(&self, pick: impl Fn(&Work) -> Blocks) -> Blocks {
        self.activities.values().map(pick).sum()
    }

    /// The total of `value` over the flow times of all cases.
    pub(crate) fn over_flow_times(&self, value: impl Fn(f64) -> f64) -> Blocks {
        let mut totals = Blocks::default();
        in_blocks(&self.flow_times).for_each(|(block, &time)| totals[block] += value(time));
        totals
    }
}

fn in_blocks<T>(cases: &[T]) -> impl Iterator<Item = (usize, &T)> {
    cases.iter().enumerate().map(|(rank, case)| (Blocks::of_case(rank, cases.len()), case))
}

fn waits(log: &WorkLog, cases: &[(Micros, &Case)]) -> [Vec<f32>; BLOCKS] {
    let mut waits: [Vec<f32>; BLOCKS] = Default::default();
    for (block, (_, case)) in in_blocks(cases) {
        waits[block].extend(log.items_of(case).iter().map(|item| seconds(item.start - item.enabled) as f32));
    }
    waits.iter_mut().for_each(|waits| waits.sort_unstable_by(f32::total_cmp));
    waits
}

fn arrivals(log: &WorkLog, cases: &[(Micros, &Case)]) -> Arrivals {
    let mut arrivals = Arrivals::default();
    let mut previous = None;
    for (block, &(time, _)) in in_blocks(cases) {
        arrivals.cases[block] += 1.0;
        arrivals.period.end = time;
        match previous.replace(time) {
            None => arrivals.period.start = time,
            Some(previous) => {
                arrivals.gaps[block] += 1.0;
                arrivals.days[block] += (time - previous) as f64 / DAY as f64;
            }
        }
        if let Ok(local) = Timestamp::from_microsecond(time).map(|time| log.timezone.to_datetime(time)) {
            arrivals.weekdays[local.weekday().to_monday_zero_offset() as usize][block] += 1.0;
            arrivals.day_parts[local.hour() as usize / HOURS_IN_DAY_PART][block] += 1.0;
        }
    }
    arrivals
}

fn routing(log: &WorkLog, cases: &[(Micros, &Case)]) -> BTreeMap<Vec<Step>, BTreeMap<Step, Blocks>> {
    let mut counts = FxHashMap::<_, Blocks>::default();
    for (block, (_, case)) in in_blocks(cases) {
        // The last trigram of a case only repeats that it has ended.
        for steps in trigrams(log, case).take(case.items.len() + 1) {
            counts.entry(steps).or_default()[block] += 1.0;
        }
    }
    let name = step_names(log);
    let mut routing = BTreeMap::<_, BTreeMap<_, Blocks>>::new();
    for (steps, count) in counts {
        let [before, last, next] = steps.map(&name);
        let longer = last.is_some().then(|| vec![before, last.clone()]);
        for history in longer.into_iter().chain([vec![last]]) {
            let total = routing.entry(history).or_default().entry(next.clone()).or_default();
            *total = [*total, count].into_iter().sum();
        }
    }
    routing
}

fn work(
    log: &WorkLog,
    measured: &Measurements,
    cases: &[(Micros, &Case)],
) -> (BTreeMap<String, Work>, BTreeMap<String, Load>) {
    let mut activities = vec![Work::default(); log.activities.len()];
    let mut served = vec![(Blocks::default(), Blocks::default()); log.resources.len()];
    for (block, (_, case)) in in_blocks(cases) {
        for (item, service) in log.items_of(case).iter().zip(&measured.service_seconds[case.items.clone()]) {
            let work = &mut activities[item.activity as usize];
            work.items[block] += 1.0;
            work.service[block] += service;
            work.waiting[block] += seconds(item.start - item.enabled);
            if let Some(resource) = item.resource {
                served[resource as usize].0[block] += 1.0;
                served[resource as usize].1[block] += service;
            }
        }
    }
    let resources = measured.resources.iter().zip(served).filter(|(resource, _)| resource.items > 0);
    let loads = resources.map(|(resource, (items_by_block, served))| {
        // Items in hand at once count once as busy time, so service gives only its spread over the blocks.
        let busy = served.scaled(resource.busy_seconds / served.total().max(f64::EPSILON));
        (
            resource.name.clone(),
            Load {
                items: resource.items,
                items_by_block,
                busy,
                on_duty: Blocks::evenly(resource.on_duty_seconds),
            },
        )
    });
    let named = log.activities.iter().cloned().zip(activities).filter(|(_, work)| work.items.total() > 0.0);
    (named.collect(), loads.collect())
}
