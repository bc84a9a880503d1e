//! One log, measured once for all the questions that are asked of it.

use std::sync::OnceLock;

use flowtwin_log::{Micros, Outcome, WorkItem};
use flowtwin_model::Duration;
use rayon::prelude::*;

use super::checks::{Checks, Probe};
use super::evidence::Measure;
use super::findings::{Basis, Withheld};
use super::horizons::Horizons;
use super::observations::{self, Observation, Timing, limit_outliers};
use super::pooling::Curve;
use super::queues::{WorkLists, count_until};
use super::throughput::Backlogs;
use super::{FEWEST_ITEMS, sorted};
use crate::Duty;
use crate::index::Index;

pub(super) struct Study<'a> {
    pub index: &'a Index<'a>,
    duty: &'a Duty,
    /// Whether to skip all that only describes a role without an effect.
    pub effects_only: bool,
    pub horizons: Horizons,
    pub lists: WorkLists,
    /// The queue length at the start of each item.
    pub lengths: Vec<f32>,
    // Most logs need none of these.
    backlogs: Option<Backlogs>,
    passed_over: OnceLock<Vec<bool>>,
    arrivals: OnceLock<Vec<Vec<Micros>>>,
}

impl<'a> Study<'a> {
    pub fn of(index: &'a Index<'a>, duty: &'a Duty, horizon: Option<Duration>, effects_only: bool) -> Self {
        let lists = WorkLists::observe(index);
        let any_start = |estimated: bool| {
            index.log.items.iter().any(|item| item.resource.is_some() && item.start_estimated == estimated)
        };
        Self {
            index,
            duty,
            effects_only,
            horizons: Horizons::of(index, duty, horizon),
            lengths: if any_start(false) { lists.lengths(index) } else { Vec::new() },
            backlogs: (!effects_only && any_start(true)).then(|| Backlogs::observe(index, &lists)),
            lists,
            passed_over: OnceLock::new(),
            arrivals: OnceLock::new(),
        }
    }

    /// Service times, unless there are too few of them and most starts are missing.
    pub fn basis(&self, items: &[u32]) -> Basis {
        let timed = self.index.items(items).filter(|item| is_timed(item)).count();
        let estimated = self.index.items(items).filter(|item| item.start_estimated).count();
        if timed < FEWEST_ITEMS && 2 * estimated > items.len() {
            Basis::Throughput
        } else {
            Basis::ServiceTime
        }
    }

    /// Why these items give too few observations.
    pub fn lack(&self, items: &[u32], basis: Basis, measure: Measure) -> Withheld {
        let estimated = self.index.items(items).filter(|item| item.start_estimated).count();
        let timed = self.index.items(items).filter(|item| is_timed(item)).count();
        match (&self.backlogs, basis, measure) {
            (Some(backlogs), Basis::Throughput, Measure::Queue) => backlogs.doubt(self.index, items),
            (_, Basis::Throughput, _) => Withheld::EstimatedStarts,
            _ if items.len() < FEWEST_ITEMS || 2 * timed > items.len() => Withheld::FewItems,
            _ if estimated + timed > items.len() - estimated - timed => Withheld::EstimatedStarts,
            _ => Withheld::NoDurations,
        }
    }

    /// For each of a role's members, in order of time.
    pub fn observe(&self, members: &[usize], basis: Basis) -> Vec<Vec<Observation>> {
        let timings = match (&self.backlogs, basis) {
            (_, Basis::ServiceTime) => members.par_iter().map(|&member| self.service_times(member)).collect(),
            (Some(backlogs), Basis::Throughput) => backlogs.timings(self.index, &self.lists, members),
            (None, Basis::Throughput) => vec![Vec::new(); members.len()],
        };
        observations::of_role(self.index, &self.horizons, timings)
    }

    fn service_times(&self, resource: usize) -> Vec<Timing> {
        let items = &self.index.by_resource[resource];
        let timing = |(&position, item): (&u32, &WorkItem)| {
            let service = is_timed(item).then(|| self.duty.service_time(item)).filter(|&time| time > 0)?;
            Some(Timing {
                item: position,
                known_item: position,
                list: self.lists.of_item[position as usize],
                resource: resource as u32,
                activity: item.activity,
                from: item.start,
                until: item.end,
                log_seconds: (service as f32 / 1e6).ln(),
                queue: self.lengths[position as usize],
            })
        };
        let mut timings: Vec<Timing> = items.iter().zip(self.index.items(items)).filter_map(timing).collect();
        let mut by_activity: Vec<&mut Timing> = timings.iter_mut().collect();
        by_activity.sort_by_key(|timing| timing.activity);
        for same in by_activity.chunk_by_mut(|a, b| a.activity == b.activity) {
            limit_outliers(same.iter_mut().map(|timing| &mut timing.log_seconds).collect());
        }
        timings
    }

    pub fn check(&self, sample: &[Observation], basis: Basis, measure: Measure, curve: &Curve) -> Checks {
        let (index, typical, horizon) =
            (self.index, self.horizons.typical as f64, self.horizons.reasonable[0]);
        let arrivals = self.arrivals.get_or_init(|| self.lists.arrivals());
        let passed_over = self.passed_over.get_or_init(|| self.lists.passed_over(index));
        let backlogs = self.backlogs.as_ref().filter(|_| basis == Basis::Throughput);
        let ends = sorted(sample.iter().map(|seen| seen.timing.until));
        let has_teams =
            |seen: &Observation| self.lists.teams[seen.timing.activity as usize].members.len() > 1;
        let inferred = sample.iter().any(has_teams);
        let probe = |seen: &Observation| {
            let Timing { item, known_item, list, resource, from, .. } = seen.timing;
            let enabled = index.item(known_item).enabled.min(from);
            let wait = || {
                let done = count_until(&ends, from) - count_until(&ends, enabled);
                [self.duty.on_duty(resource, enabled, from) as f64 / typical, done as f64]
            };
            let [soon, later] = [1, 5].map(|far| count_until(&arrivals[list as usize], from + far * horizon));
            Probe {
                passed_over: backlogs.is_none() && passed_over[item as usize],
                wait: inferred.then(wait),
                later_arrivals: ((later - soon) as f64 / self.lists.members[list as usize].len() as f64)
                    .sqrt(),
                spacing: backlogs.map(|backlogs| (backlogs.spacing(list, from) as f64 / typical).ln_1p()),
            }
        };
        Checks::run(
            sample,
            &sample.iter().map(probe).collect::<Vec<_>>(),
            measure,
            curve,
            self.horizons.all(),
        )
    }
}

pub(super) fn is_timed(item: &WorkItem) -> bool {
    !item.start_estimated && item.outcome == Outcome::Completed && item.end > item.start
}
