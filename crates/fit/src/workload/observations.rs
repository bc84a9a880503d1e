//! What is known of each item whose service time was recorded: its workload, and what else may explain its length.

use std::f64::consts::{PI, TAU};

use flowtwin_log::{DAY, Micros, Outcome, WorkItem};
use rustc_hash::FxHashMap;

use super::regression::Controls;
use super::{Workload, sorted};

#[derive(Debug, Clone, Copy)]
pub(super) struct Observation {
    pub start: Micros,
    pub log_service: f32,
    /// Queue length and how busy.
    pub workload: [f32; 2],
    pub passed_over: bool,
    /// The running number of the local day.
    pub day: i32,
    day_fraction: f32,
    resource_and_activity: (u32, u32),
    others_in_hand: f32,
    /// How much slower than usual the resource was on its last few items, within the horizon and today.
    /// A slow spell lengthens its queue and lowers its count of finished items without being caused by either.
    recent_pace: [f32; 3],
}

/// One entry for each of a resource's items, which are in order of start.
pub(super) fn of_resource(workload: &Workload, items: &[u32]) -> Vec<Option<Observation>> {
    let index = workload.index;
    let log_service = |item: &WorkItem| {
        let recorded = !item.start_estimated && item.outcome == Outcome::Completed;
        let service = recorded.then(|| workload.duty.service_time(item)).filter(|&time| time > 0)?;
        Some((service as f64 / 1e6).ln())
    };
    let log_services: Vec<Option<f64>> = index.items(items).map(log_service).collect();
    let timed =
        || index.items(items).zip(&log_services).filter_map(|(item, service)| Some((item, (*service)?)));
    let history = History::of(timed());
    let (starts, ends) = (sorted(timed().map(|pair| pair.0.start)), &history.ends);

    let observe = |(&position, log_service): (&u32, &Option<f64>)| {
        let (item, log_service) = (index.item(position), (*log_service)?);
        let local = index.local.local(item.start);
        let since_midnight = local.rem_euclid(DAY);
        let done = ends.partition_point(|&end| end <= item.start);
        let done_before = |ago: Micros| ends.partition_point(|&end| end < item.start - ago);
        let spells = [done.saturating_sub(3), done_before(workload.horizon), done_before(since_midnight)];
        Some(Observation {
            start: item.start,
            log_service: log_service as f32,
            workload: [workload.queues.lengths[position as usize], workload.how_busy[position as usize]],
            passed_over: workload.queues.passed_over[position as usize],
            day: local.div_euclid(DAY) as i32,
            day_fraction: since_midnight as f32 / DAY as f32,
            resource_and_activity: (item.resource?, item.activity),
            others_in_hand: starts.partition_point(|&start| start <= item.start).saturating_sub(done + 1)
                as f32,
            recent_pace: spells.map(|from| history.pace(from, done)),
        })
    };
    items.iter().zip(&log_services).map(observe).collect()
}

/// A resource's items in order of end.
struct History {
    ends: Vec<Micros>,
    /// The running total of how far log service times lie above their activity's mean.
    excess: Vec<f64>,
}

impl History {
    fn of<'a>(items: impl Iterator<Item = (&'a WorkItem, f64)>) -> Self {
        let mut items: Vec<(&WorkItem, f64)> = items.collect();
        items.sort_by_key(|pair| pair.0.end);
        let mut totals: FxHashMap<u32, (f64, f64)> = FxHashMap::default();
        for (item, log_service) in &items {
            let (sum, count) = totals.entry(item.activity).or_default();
            (*sum, *count) = (*sum + log_service, *count + 1.0);
        }
        let running = items.iter().scan(0.0, |total, (item, log_service)| {
            *total += log_service - totals.get(&item.activity).map_or(0.0, |(sum, count)| sum / count);
            Some(*total)
        });
        Self {
            excess: std::iter::once(0.0).chain(running).collect(),
            ends: items.iter().map(|pair| pair.0.end).collect(),
        }
    }

    /// Shrunk toward zero, since one item says little.
    fn pace(&self, from: usize, until: usize) -> f32 {
        ((self.excess[until] - self.excess[from]) / (until - from + 2) as f64) as f32
    }
}

/// Everything but workload that is held equal, for observations in order of start.
pub(super) fn controls(sample: &[Observation]) -> Controls {
    let mut controls = Controls::within(sample.iter().map(|seen| seen.resource_and_activity));
    let mut add = |value: &dyn Fn(&Observation) -> f32| {
        controls.add(sample.iter().map(|seen| value(seen).into()).collect())
    };
    add(&|seen| seen.others_in_hand.ln_1p());
    for spell in 0..3 {
        add(&|seen| seen.recent_pace[spell]);
    }
    for cycles in [1.0, 2.0] {
        add(&|seen| (seen.day_fraction * cycles * TAU as f32).sin());
        add(&|seen| (seen.day_fraction * cycles * TAU as f32).cos());
    }
    // Slow waves over the period take up learning and seasons.
    for wave in 1..=(sample.len() / 100).clamp(1, 4) {
        let at = |rank: usize| (PI * wave as f64 * (rank as f64 + 0.5) / sample.len() as f64).cos();
        controls.add((0..sample.len()).map(at).collect());
    }
    controls
}
