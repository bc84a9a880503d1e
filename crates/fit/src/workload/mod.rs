//! Whether resources work faster or slower when they have more to do.

mod checks;
mod evidence;
mod findings;
mod grouping;
mod horizons;
mod loads;
mod observations;
mod plain;
mod pooling;
mod queues;
mod regression;
mod study;
mod teams;
mod throughput;
mod verdict;

use flowtwin_log::{Micros, WorkItem, WorkLog};
use flowtwin_model::{Duration, Speed, WorkloadMeasure};
use rayon::prelude::*;

use crate::index::Index;
use crate::local_time::seconds;
use crate::{Duty, roles};
use grouping::Subject;
use study::Study;

pub use findings::{Analysis, Basis, Effect, Finding, Pace, Plot, PlotPoint, Shape, TeamQueues, Withheld};
pub use plain::{Plain, Regression};

/// The fewest service times, or gaps between completions, that get a verdict.
const FEWEST_ITEMS: usize = 50;

/// Whose items are analysed together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Grouping {
    #[default]
    Resource,
    Activity,
    Role,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub by: Grouping,
    /// How far back "how busy" looks. If absent, a round length that holds several typical items.
    pub horizon: Option<Duration>,
}

/// The plain regressions and a verdict for each group that has items, in the order of their names.
pub fn analyse(log: &WorkLog, options: &Options) -> Analysis {
    let index = Index::of(log);
    let roles = roles::discover(&index);
    let duty = Duty::of(&index, &roles);
    let study = Study::of(&index, &duty, options.horizon, false);
    let (subjects, their_roles) = match options.by {
        Grouping::Resource => grouping::resources_and_roles(&study, &roles),
        Grouping::Role => (grouping::resources_and_roles(&study, &roles).1, Vec::new()),
        Grouping::Activity => (grouping::activities(&study, &roles), Vec::new()),
    };
    let workloads = plain::workloads(&index, study.horizons.chosen);
    let findings = |mut subjects: Vec<Subject>| {
        subjects.retain(|subject| !subject.items.is_empty());
        subjects.sort_by(|a, b| a.name.cmp(&b.name));
        let finding = |Subject { name, role, items, basis, effects: [queue, how_busy] }| {
            let plain = Plain::of(&index, &workloads, &items);
            Finding { name, role, items: items.len(), basis, queue, how_busy, plain }
        };
        subjects.into_par_iter().map(finding).collect()
    };
    let count = |test: fn(&WorkItem) -> bool| {
        log.items.iter().filter(|item| item.resource.is_some() && test(item)).count()
    };
    let (mut own_queues, mut shared_queues, mut team_queues) = (Vec::new(), Vec::new(), Vec::new());
    for (activity, teams) in log.activities.iter().zip(&study.lists.teams) {
        let names = |team: &Vec<u32>| {
            let mut names: Vec<String> =
                team.iter().map(|&member| log.resources[member as usize].clone()).collect();
            names.sort();
            names
        };
        match &teams.members[..] {
            [everyone] if everyone.is_empty() => {}
            [_] => shared_queues.push(activity.clone()),
            teams if teams.iter().all(|team| team.len() == 1) => own_queues.push(activity.clone()),
            teams => {
                shared_queues.push(activity.clone());
                team_queues.push(TeamQueues {
                    activity: activity.clone(),
                    teams: teams.iter().map(names).collect(),
                });
            }
        }
    }
    Analysis {
        by: options.by,
        horizon: Duration::from_seconds(seconds(study.horizons.chosen)),
        items: count(|_| true),
        estimated_starts: count(|item| item.start_estimated),
        estimated_enabled_times: count(|item| item.enabled_estimated),
        own_queues,
        shared_queues,
        team_queues,
        findings: findings(subjects),
        roles: findings(their_roles),
    }
}

/// The effects that a model of the log should have.
#[derive(Debug, Clone)]
pub struct Speeds {
    /// Empty for a resource with no finding.
    pub by_resource: Vec<Vec<Speed>>,
    /// What those effects did to the service time of each item of the log.
    pub item_factors: Vec<f64>,
}

impl Speeds {
    pub fn observe(log: &WorkLog) -> Self {
        let index = Index::of(log);
        speeds(&index, &Duty::of(&index, &roles::discover(&index)))
    }
}

/// Findings on throughput are left out: they may be the share of the day that people give to the process.
pub(crate) fn speeds(index: &Index, duty: &Duty) -> Speeds {
    let log = index.log;
    let mut speeds = Speeds {
        by_resource: vec![Vec::new(); log.resources.len()],
        item_factors: vec![1.0; log.items.len()],
    };
    if !log.items.iter().any(study::is_timed) {
        return speeds;
    }
    let study = Study::of(index, duty, None, true);
    let horizon = Duration::from_seconds(seconds(study.horizons.chosen));
    let (resources, _) = grouping::resources_and_roles(&study, &roles::discover(index));
    let mut how_busy = None;
    for (resource, Subject { items, effects: [queue, busy], .. }) in resources.into_iter().enumerate() {
        // Items that wait for the outside world are in the log's queues but not in the engine's.
        let queue = queue.speed(WorkloadMeasure::QueueLength);
        let queue = queue.filter(|_| study.lists.waits_are_queues(index, duty, resource));
        for speed in queue.into_iter().chain(busy.speed(WorkloadMeasure::HowBusy(horizon))) {
            for item in items.iter().map(|&item| item as usize) {
                let load = match speed.measure {
                    WorkloadMeasure::QueueLength => study.lengths[item],
                    WorkloadMeasure::HowBusy(_) => how_busy
                        .get_or_insert_with(|| plain::workloads(index, study.horizons.chosen))[item][1],
                };
                speeds.item_factors[item] *= speed.factor(load.into());
            }
            speeds.by_resource[resource].push(speed);
        }
    }
    speeds
}

/// One value for each item of the log, computed resource by resource. A resource may give none.
fn for_each_item<T: Clone + Default + Send>(
    index: &Index,
    of_resource: impl Fn(&[u32]) -> Vec<T> + Sync,
) -> Vec<T> {
    let computed: Vec<Vec<T>> = index.by_resource.par_iter().map(|items| of_resource(items)).collect();
    let mut values = vec![T::default(); index.log.items.len()];
    for (&position, value) in
        index.by_resource.iter().zip(computed).flat_map(|(items, own)| items.iter().zip(own))
    {
        values[position as usize] = value;
    }
    values
}

fn sorted(times: impl Iterator<Item = Micros>) -> Vec<Micros> {
    let mut times: Vec<Micros> = times.collect();
    times.sort();
    times
}
