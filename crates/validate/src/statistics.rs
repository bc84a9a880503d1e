//! What the page shows of one log, real or simulated.

use std::collections::BTreeMap;

use flowtwin_log::{Micros, WorkLog};
use jiff::Timestamp;
use rustc_hash::FxHashMap;

pub const HOURS_IN_WEEK: usize = 168;

/// Small enough to outlive a large log. Times are in seconds, moments on the local clock.
#[derive(Debug, Clone)]
pub struct LogStatistics {
    /// Each in rising order.
    pub arrivals: Vec<f64>,
    pub completions: Vec<f64>,
    /// In order of arrival.
    pub flow_times: Vec<f64>,
    /// How many items started in each hour of the week.
    pub starts_by_hour: Vec<f64>,
    pub activities: BTreeMap<String, Work>,
    /// How often one activity directly followed another; `None` is a case's start or end.
    pub moves: BTreeMap<[Option<String>; 2], usize>,
    pub resources: BTreeMap<String, Load>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Work {
    pub items: usize,
    pub estimated_starts: usize,
    pub service: Sample,
    pub waiting: Sample,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Sample {
    count: f64,
    pub total: f64,
    squares: f64,
}

impl Sample {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::default(), Self::with)
    }

    fn with(self, value: f64) -> Self {
        Self { count: self.count + 1.0, total: self.total + value, squares: self.squares + value * value }
    }

    pub fn joined(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            total: self.total + other.total,
            squares: self.squares + other.squares,
        }
    }

    /// NaN if it is empty.
    pub fn mean(self) -> f64 {
        self.total / self.count
    }

    /// The standard error of the mean, if the values are independent.
    pub fn error(self) -> f64 {
        ((self.squares / self.count - self.mean().powi(2)).max(0.0) / (self.count - 1.0)).sqrt()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Load {
    pub items: usize,
    pub utilisation: f64,
}

impl LogStatistics {
    /// Otherwise service times and utilisation are mostly estimates.
    pub fn has_most_starts(&self) -> bool {
        let total = |count: fn(&Work) -> usize| self.activities.values().map(count).sum::<usize>();
        2 * total(|work| work.estimated_starts) <= total(|work| work.items)
    }

    pub fn of(log: &WorkLog, measured: &flowtwin_fit::Measurements) -> Self {
        let local = |time: Micros| local_seconds(time, &log.timezone);
        let mut cases: Vec<(Micros, Micros)> =
            log.cases.iter().map(|case| (log.arrival(case), log.completion(case))).collect();
        cases.sort_unstable();
        let rising = |mut times: Vec<f64>| {
            times.sort_by(f64::total_cmp);
            times
        };
        let mut activities = vec![Work::default(); log.activities.len()];
        for (item, &service) in log.items.iter().zip(&measured.service_seconds) {
            let work = &mut activities[item.activity as usize];
            work.items += 1;
            work.estimated_starts += usize::from(item.start_estimated);
            work.service = work.service.with(service);
            work.waiting = work.waiting.with((item.start - item.enabled) as f64 / 1e6);
        }
        let resources = measured.resources.iter().filter(|resource| resource.items > 0);
        Self {
            arrivals: rising(cases.iter().map(|case| local(case.0)).collect()),
            completions: rising(cases.iter().map(|case| local(case.1)).collect()),
            flow_times: cases.iter().map(|case| (case.1 - case.0) as f64 / 1e6).collect(),
            starts_by_hour: by_hour_of_week(log.items.iter().map(|item| local(item.start))),
            activities: log
                .activities
                .iter()
                .cloned()
                .zip(activities)
                .filter(|(_, work)| work.items > 0)
                .collect(),
            moves: moves(log),
            resources: resources
                .map(|one| (one.name.clone(), Load { items: one.items, utilisation: one.utilisation }))
                .collect(),
        }
    }

    pub fn cases(&self) -> usize {
        self.flow_times.len()
    }

    /// From the first arrival to the last.
    pub fn arrival_period(&self) -> [f64; 2] {
        [self.arrivals.first(), self.arrivals.last()].map(|time| time.copied().unwrap_or_default())
    }

    pub fn end(&self) -> f64 {
        self.completions.last().copied().unwrap_or_default()
    }

    pub fn arrived_by(&self, time: f64) -> f64 {
        self.arrivals.partition_point(|&at| at < time) as f64
    }

    pub fn running_at(&self, time: f64) -> f64 {
        self.arrived_by(time) - self.completions.partition_point(|&at| at < time) as f64
    }
}

/// A real log and the replications of its model, of which there is at least one.
#[derive(Clone, Copy)]
pub struct ComparedLogs<'a> {
    pub real: &'a LogStatistics,
    pub simulated: &'a [LogStatistics],
}

impl ComparedLogs<'_> {
    /// An activity's work in the log and in the simulation, whose `items` are a mean over the replications.
    pub fn work(self, activity: &str) -> [Work; 2] {
        let mut all = Work::default();
        for work in self.simulated.iter().filter_map(|run| run.activities.get(activity)) {
            all.items += work.items;
            all.service = all.service.joined(work.service);
            all.waiting = all.waiting.joined(work.waiting);
        }
        let real = self.real.activities.get(activity).copied().unwrap_or_default();
        [real, Work { items: self.per_run(all.items), ..all }]
    }

    /// Rounded up, so that what happened once does not read as never.
    pub fn per_run(self, total: usize) -> usize {
        total.div_ceil(self.simulated.len().max(1))
    }

    /// Those of either side, by name.
    pub fn activities(&self) -> Vec<&String> {
        let logs = self.simulated.iter().chain([self.real]);
        logs.flat_map(|log| log.activities.keys())
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }
}

pub fn local_seconds(time: Micros, zone: &jiff::tz::TimeZone) -> f64 {
    let offset = Timestamp::from_microsecond(time).map_or(0, |time| zone.to_offset(time).seconds());
    time as f64 / 1e6 + f64::from(offset)
}

/// Counts from Monday's midnight; 1970 began on a Thursday.
pub fn by_hour_of_week(moments: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut counts = vec![0.0; HOURS_IN_WEEK];
    for moment in moments {
        counts[((moment / 3600.0).floor() as i64 + 72).rem_euclid(HOURS_IN_WEEK as i64) as usize] += 1.0;
    }
    counts
}

fn moves(log: &WorkLog) -> BTreeMap<[Option<String>; 2], usize> {
    let mut counts: FxHashMap<[Option<u32>; 2], usize> = FxHashMap::default();
    for case in &log.cases {
        let mut last = None;
        for next in log.steps_of(case).map(Some).chain([None]) {
            *counts.entry([std::mem::replace(&mut last, next), next]).or_default() += 1;
        }
    }
    let name = |activity: Option<u32>| Some(log.activities[activity? as usize].clone());
    counts.into_iter().map(|(pair, count)| (pair.map(name), count)).collect()
}
