//! Distributions as tables, for formats that have histograms or only a few families.

use flowtwin_model::{Distribution, Family, Quantity, Sampler};

const STEPS: u32 = 40;
/// Equal steps would cut off long tails, which carry much of the mean.
const TAILS: [f64; 14] = [
    0.98, 0.985, 0.99, 0.993, 0.995, 0.997, 0.998, 0.999, 0.9995, 0.9998, 0.9999, 0.99997, 0.99999, 0.999999,
];

/// The values between which a distribution is taken to be uniform, and whether it truly is.
fn knots<Q: Quantity>(distribution: &Distribution<Q>, sampler: &Sampler) -> (Vec<f64>, bool) {
    let (least, most) = (
        distribution.at_least.map_or(Q::LEAST, Q::number),
        distribution.at_most.map_or(f64::INFINITY, Q::number),
    );
    let exact = match &distribution.family {
        Family::Fixed { value } => vec![*value],
        Family::Uniform { min, max } => vec![*min, *max],
        Family::Empirical { quantiles } => quantiles.iter().map(|point| point.1).collect(),
        _ => {
            let levels = (1..STEPS).map(|step| f64::from(step) / f64::from(STEPS));
            let levels = [1e-6, 0.001, 0.01].into_iter().chain(levels).chain(TAILS);
            let mut values = Vec::from_iter(levels.map(|level| sampler.quantile(level)));
            if let Family::Poisson { unit: Some(unit), .. } = distribution.family {
                // All that lies between two neighbours is the upper one.
                values.extend(values.clone().iter().map(|value| (value - unit.number()).max(least.max(0.0))));
            }
            return (values, false);
        }
    };
    (exact.into_iter().map(|value| value.number().max(least).min(most)).collect(), true)
}

/// A draw from one of several distributions, by weight, as a table of about `most` values at most. It has
/// their mean, and is exact if they are tables themselves. `None` if nothing has weight.
pub(crate) fn mixture<Q: Quantity>(parts: &[(f64, Distribution<Q>)], most: usize) -> Option<Distribution<Q>> {
    let (mut values, mut is_exact, mut samplers) = (Vec::new(), true, Vec::new());
    for (weight, part) in parts.iter().filter(|part| part.0 > 0.0) {
        let sampler = part.sampler().ok()?;
        let (own, is_table) = knots(part, &sampler);
        values.extend(own);
        is_exact &= is_table;
        samplers.push((*weight, sampler));
    }
    values.sort_by(f64::total_cmp);
    values.dedup();
    let (least, greatest) = (*values.first()?, *values.last()?);
    is_exact &= values.len() <= most;
    let mut kept = Vec::from_iter(values.iter().copied().step_by(values.len().div_ceil(most)));
    kept.push(greatest);
    kept.dedup();

    let total: f64 = samplers.iter().map(|part| part.0).sum();
    let mixed = |figure: &dyn Fn(&Sampler) -> f64| {
        samplers.iter().map(|(weight, sampler)| weight * figure(sampler)).sum::<f64>() / total
    };
    let mut points = vec![(0.0, least)];
    for value in kept {
        for level in [value.next_down(), value].map(|at| mixed(&|sampler| sampler.cdf(at)).min(1.0)) {
            let last = points[points.len() - 1];
            if value > last.1 || level > last.0 + 1e-9 {
                points.push((level.max(last.0), value));
            }
        }
    }
    match &mut points[..] {
        [_, .., last] => last.0 = 1.0,
        _ => points.push((1.0, greatest)),
    }
    let quantiles = points.into_iter().map(|(level, value)| (level, Q::from_number(value))).collect();
    let table = Distribution::from(Family::Empirical { quantiles });
    let is_scalable = !is_exact && least >= 0.0 && table.mean() > 0.0;
    Some(if is_scalable { table.scaled(mixed(&Sampler::mean) / table.mean()) } else { table })
}

/// A table with the quantiles and the mean of values that are not negative. `None` if there are none.
pub(crate) fn of_sample<Q: Quantity>(mut values: Vec<f64>) -> Option<Distribution<Q>> {
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    let levels = (0..STEPS).map(|step| f64::from(step) / f64::from(STEPS));
    let levels =
        levels.chain(TAILS.into_iter().filter(|level| (1.0 - level) * last as f64 >= 1.0)).chain([1.0]);
    let quantiles =
        levels.map(|level| (level, Q::from_number(values[(level * last as f64).round() as usize])));
    let table = Distribution::from(Family::Empirical { quantiles: quantiles.collect() });
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    Some(if table.mean() > 0.0 { table.scaled(mean / table.mean()) } else { table })
}

/// A histogram's bins, each with its probability, least value and greatest value.
pub(crate) fn bins<Q: Quantity>(distribution: &Distribution<Q>) -> Vec<(f64, f64, f64)> {
    let table = mixture(&[(1.0, distribution.clone())], usize::MAX);
    let Some(Family::Empirical { quantiles }) = table.map(|table| table.family) else { return Vec::new() };
    let bin = |pair: &[(f64, Q)]| (pair[1].0 - pair[0].0, pair[0].1.number(), pair[1].1.number());
    quantiles.windows(2).map(bin).filter(|bin| bin.0 > 1e-12).collect()
}

/// The mean and the variance.
pub(crate) fn moments<Q: Quantity>(distribution: &Distribution<Q>) -> (f64, f64) {
    let bins = bins(distribution);
    let mean: f64 = bins.iter().map(|&(share, low, high)| share * low.midpoint(high)).sum();
    let spread = |&(share, low, high): &(f64, f64, f64)| {
        share * ((low.midpoint(high) - mean).powi(2) + (high - low).powi(2) / 12.0)
    };
    (mean, bins.iter().map(spread).sum())
}

/// The share of a family's draws that the bounds, and the floor of durations at 0, leave as they are.
pub(crate) fn share_within_bounds<Q: Quantity>(distribution: &Distribution<Q>) -> f64 {
    let numbers = distribution.map(Q::number);
    let (least, most) = (numbers.at_least.unwrap_or(Q::LEAST), numbers.at_most.unwrap_or(f64::INFINITY));
    let unbounded = Distribution::from(numbers.family).sampler();
    unbounded.map_or(0.0, |sampler| sampler.cdf(most) - sampler.cdf(least.next_down()))
}
