//! How slow and how strained each week of a log was.

use flowtwin_fit::Duty;
use flowtwin_log::{DAY, Micros, WorkLog};
use flowtwin_simulate::Simulator;
use rustc_hash::FxHashMap;

use super::replay::midnights;
use crate::check::ENOUGH;
use crate::follow_up::WEEK;
use crate::simulated::Cases;

/// The longest steps of each activity count as this quantile, so that a few forgotten cases decide nothing.
const CAPPED_AT: f64 = 0.95;
/// The log lacks the cases that were running when it began, so this share of its weeks is left out.
const WARM_UP: f64 = 0.1;
/// A week in which nobody seems to be there must not outweigh all others.
const LEAST_ATTENDANCE: f64 = 0.3;

/// From one completion in a case to the next. Every log shows these, and needs no estimate for them.
#[derive(Debug, Clone, Copy)]
struct Step {
    activity: usize,
    since: Micros,
    length: Micros,
}

pub(super) struct Steps {
    steps: Vec<Step>,
    /// Whether the log records arrivals, so that a case's first item is a step too.
    from_arrival: bool,
}

impl Steps {
    pub fn of_log(log: &WorkLog) -> Self {
        let recorded = log.cases.iter().filter(|case| !log.items[case.items.start].enabled_estimated).count();
        let mut steps = Self { steps: Vec::new(), from_arrival: 2 * recorded > log.cases.len() };
        for case in &log.cases {
            let mut ends: Vec<_> =
                log.items_of(case).iter().map(|item| (item.end, Some(item.activity as usize))).collect();
            ends.sort_by_key(|end| end.0);
            steps.add_case(log.arrival(case), ends.into_iter());
        }
        steps
    }

    /// The same steps of simulated cases, with the log's numbers for activities.
    pub fn like(&self, mut cases: Cases, simulator: &Simulator, log: &WorkLog) -> Self {
        let numbers: FxHashMap<&String, usize> = log.activities.iter().zip(0..).collect();
        let in_log: Vec<_> = simulator.activities().iter().map(|name| numbers.get(name).copied()).collect();
        let mut steps = Self { steps: Vec::new(), from_arrival: self.from_arrival };
        cases.items.sort_by_key(|item| item.case);
        for items in cases.items.chunk_by(|a, b| a.case == b.case) {
            let ends = items.iter().map(|item| (item.end, in_log[item.activity as usize]));
            steps.add_case(cases.arrivals[items[0].case as usize], ends);
        }
        steps
    }

    fn caps(&self, activities: usize) -> Vec<Micros> {
        let mut lengths = vec![Vec::new(); activities];
        self.steps.iter().for_each(|step| lengths[step.activity].push(step.length));
        let cap = |mut lengths: Vec<Micros>| {
            let rank = (CAPPED_AT * lengths.len() as f64) as usize;
            if lengths.is_empty() { 0 } else { *lengths.select_nth_unstable(rank).1 }
        };
        lengths.into_iter().map(cap).collect()
    }

    fn add_case(&mut self, arrival: Micros, ends: impl Iterator<Item = (Micros, Option<usize>)>) {
        let mut last = self.from_arrival.then_some(arrival);
        for (end, activity) in ends {
            let step = last.replace(end).zip(activity);
            self.steps.extend(step.map(|(since, activity)| Step { activity, since, length: end - since }));
        }
    }
}

pub(super) struct Weeks {
    first: Micros,
    count: usize,
    end: Micros,
    /// For each activity, in the log.
    caps: Vec<Micros>,
    steps_per_case: f64,
    /// The mean over cases of their capped steps, in seconds.
    pub flow_time: f64,
}

impl Weeks {
    /// The whole weeks, from Monday, in which cases arrive.
    pub fn of(log: &WorkLog, real: &Steps) -> Self {
        let period = log.period();
        let last_arrival = log.cases.iter().map(|case| log.arrival(case)).max().unwrap_or(period.start);
        let warm = period.start + (WARM_UP * (last_arrival - period.start) as f64) as Micros;
        let days = midnights(warm..warm + 8 * DAY, &log.timezone);
        let monday =
            days.iter().find(|(date, time)| *time >= warm && date.weekday() == jiff::civil::Weekday::Monday);
        let first = monday.map_or(warm, |monday| monday.1);
        let (caps, cases) = (real.caps(log.activities.len()), log.cases.len().max(1) as f64);
        let capped: f64 = real.steps.iter().map(|step| step.length.min(caps[step.activity]) as f64).sum();
        Self {
            first,
            count: ((last_arrival - first + 2 * DAY + DAY / 2) / WEEK).max(0) as usize,
            end: period.end,
            caps,
            steps_per_case: real.steps.len() as f64 / cases,
            flow_time: capped / 1e6 / cases,
        }
    }

    pub fn start(&self, week: usize) -> Micros {
        self.first + week as Micros * WEEK
    }

    /// Each step with its week and capped length, but for those that the log's end might have cut off.
    fn placed<'a>(&'a self, steps: &'a Steps) -> impl Iterator<Item = (usize, usize, f64)> {
        let seen = |step: &&Step| {
            (self.first..self.start(self.count)).contains(&step.since)
                && step.since + self.caps[step.activity] <= self.end
        };
        // The log's caps would hide a model's queues that are far too long.
        let caps = steps.caps(self.caps.len());
        steps.steps.iter().filter(seen).map(move |step| {
            let length = step.length.min(caps[step.activity]) as f64 / 1e6;
            (((step.since - self.first) / WEEK) as usize, step.activity, length)
        })
    }

    pub fn counts(&self, steps: &Steps) -> Vec<f64> {
        let mut counts = vec![0.0; self.count];
        self.placed(steps).for_each(|(week, ..)| counts[week] += 1.0);
        counts
    }

    pub fn usable<'a>(&self, counts: &'a [f64]) -> impl Iterator<Item = usize> + use<'a> {
        (0..self.count).filter(|&week| counts[week] >= ENOUGH as f64)
    }

    /// For each activity, its steps and their seconds.
    fn totals(&self, steps: &Steps) -> Vec<(f64, f64)> {
        let mut totals = vec![(0.0, 0.0); self.caps.len()];
        for (_, activity, length) in self.placed(steps) {
            totals[activity] = (totals[activity].0 + 1.0, totals[activity].1 + length);
        }
        totals
    }

    /// The usual flow time, and what each week's steps took beyond the usual for their activities, in seconds a case.
    pub fn flow_times(&self, steps: &Steps) -> Vec<f64> {
        let (totals, mut sums) = (self.totals(steps), vec![0.0; self.count]);
        for (week, activity, length) in self.placed(steps) {
            sums[week] += length - totals[activity].1 / totals[activity].0;
        }
        let usual = totals.iter().map(|total| total.1).sum::<f64>()
            / totals.iter().map(|total| total.0).sum::<f64>().max(1.0);
        let flow_time = |(sum, count): (&f64, f64)| (usual + sum / count.max(1.0)) * self.steps_per_case;
        sums.iter().zip(self.counts(steps)).map(flow_time).collect()
    }

    /// Each week's steps over the hours of those who do them, against the usual. Activities count by their
    /// share of flow time.
    pub fn load(&self, log: &WorkLog, real: &Steps, duty: &Duty) -> Vec<f64> {
        let mut repertoires = vec![FxHashMap::<u32, f64>::default(); log.resources.len()];
        for (item, resource) in log.items.iter().filter_map(|item| Some((item, item.resource?))) {
            *repertoires[resource as usize].entry(item.activity).or_default() += 1.0;
        }
        let mut supply = vec![vec![0.0; self.count]; self.caps.len()];
        for (resource, repertoire) in (0..).zip(&repertoires) {
            let hours = |week: usize| duty.on_duty(resource, self.start(week), self.start(week + 1)) as f64;
            let hours: Vec<f64> = (0..self.count).map(hours).collect();
            let all = hours.iter().sum::<f64>().max(1.0);
            for (&activity, items) in repertoire {
                supply[activity as usize]
                    .iter_mut()
                    .zip(&hours)
                    .for_each(|(sum, hours)| *sum += items * hours / all);
            }
        }
        let usual_supply: Vec<f64> =
            supply.iter().map(|weeks| weeks.iter().sum::<f64>() / self.count as f64).collect();
        let totals = self.totals(real);
        let all_time = totals.iter().map(|total| total.1).sum::<f64>().max(f64::MIN_POSITIVE);
        let mut load = vec![0.0; self.count];
        for (week, activity, _) in self.placed(real) {
            let attendance = match usual_supply[activity] {
                0.0 => 1.0,
                usual => (supply[activity][week] / usual).max(LEAST_ATTENDANCE),
            };
            let (steps, time) = totals[activity];
            load[week] += time / all_time * self.count as f64 / steps / attendance;
        }
        let carry_over = |before: &mut f64, load: f64| {
            *before = before.midpoint(load);
            Some(*before)
        };
        load.into_iter().scan(1.0, carry_over).collect()
    }
}
