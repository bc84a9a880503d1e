//! Service times of an activity, and how its performers differ.

use flowtwin_model::{Distribution, Duration, Performer};
use rustc_hash::FxHashMap;

use crate::distribution;
use crate::drift::{Drift, Observation};
use crate::index::Index;
use crate::summary::{beyond_chance, mean, significant, variance};

/// A resource with fewer items shares the activity's distribution, scaled.
const OWN_DISTRIBUTION: usize = 50;

#[derive(Debug, Clone)]
pub(crate) struct Service {
    pub time: Distribution<Duration>,
    /// Those who differ from the rest.
    pub performers: FxHashMap<usize, Performer>,
    /// The recent service time over the log's average, if it drifted.
    pub recent: Option<f64>,
}

/// A resource and its service times.
type Group = (Option<u32>, Vec<f64>);

/// `seconds` is each item's working time at the reference workload.
pub(crate) fn fit(index: &Index, activity: usize, seconds: &[f64]) -> Service {
    let items = &index.by_activity[activity];
    let mut by_resource: Vec<(Option<u32>, f64)> =
        items.iter().map(|&item| (index.item(item).resource, seconds[item as usize])).collect();
    by_resource.sort_by_key(|entry| entry.0);
    let groups: Vec<Group> = by_resource
        .chunk_by(|a, b| a.0 == b.0)
        .map(|run| (run[0].0, run.iter().map(|entry| entry.1).collect()))
        .collect();
    let factors = factors(&groups);
    let scaled = |(group, factor): (&Group, &f64)| {
        let mut values: Vec<f64> = group.1.iter().map(|value| value / factor).collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    };
    let scaled: Vec<Vec<f64>> = groups.iter().zip(&factors).map(scaled).collect();
    let mut pooled = scaled.concat();
    pooled.sort_unstable_by(f64::total_cmp);

    let (mut performers, mut shared) = (FxHashMap::default(), Vec::new());
    for (((resource, own), &service_factor), scaled) in groups.iter().zip(&factors).zip(&scaled) {
        let performer = if resource.is_some() && own.len() >= OWN_DISTRIBUTION && differs(scaled, &pooled) {
            Performer { service: Some(distribution::fit(own.clone())), ..Performer::default() }
        } else {
            shared.extend(scaled);
            Performer { service_factor, ..Performer::default() }
        };
        if let Some(resource) = resource.filter(|_| performer != Performer::default()) {
            performers.insert(resource as usize, performer);
        }
    }

    let usual: FxHashMap<Option<u32>, f64> =
        groups.iter().map(|group| (group.0, mean(group.1.iter().copied()))).collect();
    let observation = |&position: &u32| {
        let item = index.item(position);
        let expected = usual.get(&item.resource).copied().unwrap_or(0.0);
        Observation { time: item.start, observed: seconds[position as usize], expected }
    };
    // An estimated service time follows the load, so its changes say nothing of the work.
    let recorded = items.iter().filter(|&&item| !index.item(item).start_estimated);
    let recent = Drift::find(recorded.map(observation).collect()).map(|drift| drift.lasting(index.period.1));
    let time = distribution::fit(if shared.len() < OWN_DISTRIBUTION { pooled } else { shared });
    Service { time, performers, recent }
}

/// Each group's mean over the common mean, drawn toward 1 by as much as it is uncertain
/// (DerSimonian and Laird); all 1 unless the groups differ beyond chance.
fn factors(groups: &[Group]) -> Vec<f64> {
    let sizes: Vec<f64> = groups.iter().map(|group| group.1.len() as f64).collect();
    let (n, freedom) = (sizes.iter().sum::<f64>(), groups.len() as f64 - 1.0);
    let overall = mean(groups.iter().flat_map(|group| group.1.iter().copied()));
    let ratios: Vec<f64> = groups.iter().map(|group| mean(group.1.iter().copied()) / overall).collect();
    let within: f64 = groups.iter().zip(&sizes).map(|(group, size)| (size - 1.0) * variance(&group.1)).sum();
    let noise = (within / (n - freedom - 1.0) / overall.powi(2)).max(1e-9);
    let chi_square: f64 =
        ratios.iter().zip(&sizes).map(|(ratio, size)| size * (ratio - 1.0).powi(2) / noise).sum();
    if n < 2.0 * (freedom + 1.0) || !beyond_chance(chi_square, freedom) {
        return vec![1.0; groups.len()];
    }
    let between =
        noise * (chi_square - freedom) / (n - sizes.iter().map(|size| size * size).sum::<f64>() / n);
    let factor = |((group, ratio), size): ((&Group, &f64), &f64)| match group.0 {
        Some(_) => significant((1.0 + (ratio - 1.0) * between / (between + noise / size)).max(0.01), 3),
        None => 1.0,
    };
    groups.iter().zip(&ratios).zip(&sizes).map(factor).collect()
}

/// A Kolmogorov-Smirnov test at 1 in 1,000, of a difference large enough to matter.
fn differs(own: &[f64], pooled: &[f64]) -> bool {
    let below =
        |sorted: &[f64], x: f64| sorted.partition_point(|&value| value <= x) as f64 / sorted.len() as f64;
    let probes = own.iter().step_by(own.len() / 40 + 1).chain(pooled.iter().step_by(pooled.len() / 40 + 1));
    // The margin keeps a rounded factor from parting equal values.
    let apart =
        |&x: &f64| (below(own, x) - below(pooled, x * 1.01)).max(below(pooled, x) - below(own, x * 1.01));
    probes.map(apart).fold(0.0, f64::max) > (1.95 / (own.len() as f64).sqrt()).max(0.1)
}
