//! Whether resources work faster or slower when they have more to do.

mod bends;
mod curve;
mod findings;
mod observations;
mod plain;
mod queues;
mod regression;
#[cfg(test)]
mod tests;
mod verdict;

use flowtwin_log::{DAY, HOUR, MINUTE, Micros, WorkLog};
use flowtwin_model::{Duration, Speed, WorkloadMeasure};
use rayon::prelude::*;

use crate::index::Index;
use crate::local_time::seconds;
use crate::summary::median;
use crate::{Duty, roles};
use observations::Observation;
use queues::{Queue, Queues};

pub use findings::{Analysis, Effect, Finding, Plot, PlotPoint, Shape, Withheld};
pub use plain::{Plain, Regression};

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
    let workload = Workload::measure(&index, &duty, options.horizon);
    let staffed = |items: &[u32]| -> Vec<u32> {
        items.iter().copied().filter(|&position| index.item(position).resource.is_some()).collect()
    };
    let mut groups: Vec<(String, Vec<u32>)> = match options.by {
        Grouping::Resource => log.resources.iter().cloned().zip(index.by_resource.iter().cloned()).collect(),
        Grouping::Activity => {
            log.activities.iter().cloned().zip(index.by_activity.iter().map(|items| staffed(items))).collect()
        }
        Grouping::Role => {
            let items =
                |members: &[usize]| members.iter().flat_map(|&m| &index.by_resource[m]).copied().collect();
            roles.iter().map(|role| (role.name.clone(), items(&role.members))).collect()
        }
    };
    groups.retain(|group| !group.1.is_empty());
    groups.sort_by(|a, b| a.0.cmp(&b.0));
    let items: Vec<&[u32]> = groups.iter().map(|group| &group.1[..]).collect();
    let went_on_to_do = for_each_item(&index, |_, items| {
        let queue = Queue::of(index.items(items));
        index.items(items).map(|item| queue.length_at(item.start) as f32).collect()
    });
    let findings =
        groups.par_iter().zip(workload.effects(&items)).map(|((name, items), [queue, how_busy])| Finding {
            name: name.clone(),
            items: items.len(),
            queue,
            how_busy,
            plain: Plain::of(&workload, &went_on_to_do, items),
        });
    let count = |test: fn(&flowtwin_log::WorkItem) -> bool| {
        log.items.iter().filter(|item| item.resource.is_some() && test(item)).count()
    };
    let with_queue = |own: bool| -> Vec<String> {
        let activities = log.activities.iter().zip(&workload.queues.own).zip(&index.by_activity);
        let chosen = activities.filter(|((_, is_own), items)| **is_own == own && !staffed(items).is_empty());
        chosen.map(|((name, _), _)| name.clone()).collect()
    };
    Analysis {
        by: options.by,
        horizon: Duration::from_seconds(seconds(workload.horizon)),
        items: count(|_| true),
        estimated_starts: count(|item| item.start_estimated),
        estimated_enabled_times: count(|item| item.enabled_estimated),
        own_queues: with_queue(true),
        shared_queues: with_queue(false),
        findings: findings.collect(),
    }
}

/// The effects that a model of the log should have.
#[derive(Debug, Clone)]
pub(crate) struct Speeds {
    /// Empty for a resource with no significant effect.
    pub by_resource: Vec<Vec<Speed>>,
    /// What those effects did to the service time of each item of the log.
    pub item_factors: Vec<f64>,
}

pub(crate) fn speeds(index: &Index, duty: &Duty) -> Speeds {
    let (log, workload) = (index.log, Workload::measure(index, duty, None));
    let horizon = Duration::from_seconds(seconds(workload.horizon));
    let groups: Vec<&[u32]> = index.by_resource.iter().map(Vec::as_slice).collect();
    let of_resource = |([queue, how_busy], &waits_are_queues): ([Effect; 2], &bool)| -> Vec<Speed> {
        // Items that wait for the outside world are in the log's queues but not in the engine's.
        let queue = queue.speed(WorkloadMeasure::QueueLength).filter(|_| waits_are_queues);
        queue.into_iter().chain(how_busy.speed(WorkloadMeasure::HowBusy(horizon))).collect()
    };
    let effects = workload.effects(&groups).into_iter();
    let by_resource: Vec<Vec<Speed>> =
        effects.zip(&workload.queues.waits_are_queues).map(of_resource).collect();
    let item_factors = log.items.iter().enumerate().map(|(position, item)| {
        let speeds = item.resource.map_or(&[][..], |resource| &by_resource[resource as usize]);
        let factor = |speed: &Speed| match speed.measure {
            WorkloadMeasure::QueueLength => speed.factor(workload.queues.lengths[position].into()),
            WorkloadMeasure::HowBusy(_) => speed.factor(workload.how_busy[position].into()),
        };
        speeds.iter().map(factor).product()
    });
    Speeds { item_factors: item_factors.collect(), by_resource }
}

/// Both measures of workload at the start of every item.
struct Workload<'a> {
    index: &'a Index<'a>,
    duty: &'a Duty,
    horizon: Micros,
    queues: Queues,
    how_busy: Vec<f32>,
}

impl<'a> Workload<'a> {
    fn measure(index: &'a Index<'a>, duty: &'a Duty, horizon: Option<Duration>) -> Self {
        let given = horizon.map(|horizon| (horizon.seconds() * 1e6).min(1e17) as Micros);
        let horizon = given.unwrap_or_else(|| natural_horizon(index, duty));
        let how_busy = for_each_item(index, |_, items| {
            let ends = sorted(index.items(items).map(|item| item.end));
            let completed = index.items(items).map(|item| {
                let within = ends.partition_point(|&end| end <= item.start)
                    - ends.partition_point(|&end| end < item.start - horizon);
                within.saturating_sub(usize::from(item.end == item.start)) as f32
            });
            completed.collect()
        });
        Self { index, duty, horizon, queues: Queues::observe(index, duty), how_busy }
    }

    /// For each group of items, the verdicts on queue length and on how busy.
    fn effects(&self, groups: &[&[u32]]) -> Vec<[Effect; 2]> {
        let observed = for_each_item(self.index, |_, items| observations::of_resource(self, items));
        let evidence = groups.par_iter().map(|items| {
            let mut sample: Vec<Observation> =
                items.iter().filter_map(|&item| observed[item as usize]).collect();
            sample.sort_by_key(|observation| observation.start);
            let estimated = self.index.items(items).filter(|item| item.start_estimated).count();
            verdict::weigh(&sample, estimated)
        });
        verdict::decide(evidence.collect())
    }
}

/// One value for each item of the log, computed resource by resource.
fn for_each_item<T: Clone + Default + Send>(
    index: &Index,
    of_resource: impl Fn(usize, &[u32]) -> Vec<T> + Sync,
) -> Vec<T> {
    let resources = index.by_resource.par_iter().enumerate();
    let computed: Vec<Vec<T>> = resources.map(|(resource, items)| of_resource(resource, items)).collect();
    let mut values = vec![T::default(); index.log.items.len()];
    for (&position, value) in index.by_resource.iter().flatten().zip(computed.into_iter().flatten()) {
        values[position as usize] = value;
    }
    values
}

fn sorted(times: impl Iterator<Item = Micros>) -> Vec<Micros> {
    let mut times: Vec<Micros> = times.collect();
    times.sort();
    times
}

fn natural_horizon(index: &Index, duty: &Duty) -> Micros {
    let sample = index.log.items.iter().step_by(index.log.items.len() / 10_000 + 1);
    let services = sample.filter(|item| !item.start_estimated).map(|item| duty.service_time(item));
    let typical = median(services.filter(|&time| time > 0)).unwrap_or(10 * MINUTE);
    let round = [15 * MINUTE, HOUR, 4 * HOUR, DAY, 7 * DAY];
    round.into_iter().find(|&horizon| horizon / 5 >= typical).unwrap_or(28 * DAY)
}
