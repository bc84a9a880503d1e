//! Chooses a distribution for a sample of durations. Every candidate keeps the sample's mean, because
//! utilisation, and so every queue, depends on it.

mod empirical;
mod families;

use flowtwin_discover::recency::to_effective_size;
use flowtwin_model::{Distribution, Duration, Family};

use crate::summary::mean;

/// The share of equal values from which the rest count as recording errors.
const ALMOST_ALL: f64 = 0.95;

pub(crate) fn fit(mut seconds: Vec<f64>) -> Distribution<Duration> {
    seconds.sort_unstable_by(f64::total_cmp);
    let family = fixed(&seconds).or_else(|| best_family(&seconds)).unwrap_or_else(|| empirical::of(&seconds));
    Distribution { n: Some(seconds.len() as u64), ..family.into() }
}

/// For values that do not all count alike, each given with its weight.
pub(crate) fn fit_weighted(mut weighted: Vec<(f64, f64)>) -> Distribution<Duration> {
    weighted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let total: f64 = weighted.iter().map(|one| one.1).sum();
    let effective = (total * to_effective_size(weighted.iter().map(|one| one.1))).round().max(1.0);
    // Slices of equal weight, each standing in by its mean, keep the mean and the shape.
    let slices = weighted.len().min(2 * effective as usize);
    let (slice, mut means, mut before) = (total / slices as f64, vec![0.0; slices], 0.0);
    for (value, weight) in weighted {
        let (from, until) = (before / slice, (before + weight) / slice);
        for (at, mean) in means.iter_mut().enumerate().take(until.ceil() as usize).skip(from as usize) {
            *mean += value * (until.min(at as f64 + 1.0) - from.max(at as f64));
        }
        before += weight;
    }
    Distribution { n: Some(effective as u64), ..fit(means) }
}

/// The distribution times `factor`, with parameters that are still short to write.
pub(crate) fn scaled(time: &Distribution<Duration>, factor: f64) -> Distribution<Duration> {
    let exact = time.scaled(factor);
    // Rounding can put two close parameters out of order.
    Some(exact.map(Duration::rounded)).filter(|rounded| rounded.sampler().is_ok()).unwrap_or(exact)
}

fn duration(seconds: f64) -> Duration {
    Duration::from_seconds(seconds.max(0.0)).rounded()
}

fn fixed(sorted: &[f64]) -> Option<Family<Duration>> {
    let middle = sorted.get(sorted.len() / 2).copied().unwrap_or(0.0);
    let near = |value: f64, share: f64| (value - middle).abs() <= share * middle;
    let equal = sorted.iter().filter(|&&value| near(value, 0.005)).count();
    (equal as f64 >= ALMOST_ALL * sorted.len() as f64 && near(mean(sorted.iter().copied()), 0.01))
        .then(|| Family::Fixed { value: duration(middle) })
}

/// Of the families that a G-test does not reject, the best by the Bayesian information criterion.
fn best_family(sorted: &[f64]) -> Option<Family<Duration>> {
    // A family can put its mass close to zero but not on it, and a short wait is not the same as none.
    if sorted.get(sorted.len() / 4) == Some(&0.0) {
        return None;
    }
    let (bins, n) = (bins(sorted), sorted.len() as f64);
    let freedom = (bins.len() as f64 - 1.0).max(1.0);
    let scored = families::candidates(sorted).into_iter().filter_map(|(family, parameters)| {
        let sampler = Distribution::from(family.clone()).sampler().ok()?;
        let (mut below, mut g) = (0.0, 0.0);
        for &(edge, count) in &bins {
            let cumulative = sampler.cdf(edge);
            g += 2.0 * count * (count / (n * (cumulative - below)).max(f64::MIN_POSITIVE)).ln();
            below = cumulative;
        }
        (g < freedom + 4.0 * (2.0 * freedom).sqrt()).then(|| (family, g + parameters * n.ln()))
    });
    scored.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
}

/// Upper edges and counts. Edges lie between distinct values, so rounded timestamps do no harm.
fn bins(sorted: &[f64]) -> Vec<(f64, f64)> {
    let (n, equal_bins) = (sorted.len(), (sorted.len() / 8).clamp(3, 20));
    let tails = [n / 100, n - n / 100, n - n / 500].into_iter().filter(|&rank| rank.min(n - rank) >= 5);
    let mut ranks: Vec<usize> = (1..equal_bins).map(|bin| bin * n / equal_bins).chain(tails).collect();
    ranks.sort_unstable();
    let (mut bins, mut counted) = (Vec::new(), 0);
    for value in ranks.into_iter().filter_map(|rank| sorted.get(rank.checked_sub(1)?)) {
        let upto = sorted.partition_point(|other| other <= value);
        if let Some(next) = sorted.get(upto).filter(|_| upto > counted) {
            bins.push((value.midpoint(*next), (upto - counted) as f64));
            counted = upto;
        }
    }
    bins.push((f64::INFINITY, (n - counted) as f64));
    bins
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn draws(family: Family<Duration>, n: usize) -> Vec<f64> {
        let (sampler, mut rng) =
            (Distribution::from(family).sampler().unwrap(), Xoshiro256PlusPlus::seed_from_u64(7));
        (0..n).map(|_| sampler.sample(&mut rng).round()).collect()
    }

    #[test]
    fn each_family_is_recognised_in_its_own_draws() {
        let m = Duration::from_minutes;
        for family in [
            Family::Fixed { value: m(20.0) },
            Family::Uniform { min: m(10.0), max: m(30.0) },
            Family::Exponential { mean: m(20.0) },
            Family::Normal { mean: m(20.0), sd: m(4.0) },
            Family::Lognormal { mean: m(20.0), sd: m(18.0) },
            Family::Gamma { mean: m(20.0), shape: 3.0 },
            Family::Beta { min: m(5.0), max: m(45.0), alpha: 0.7, beta: 1.6 },
            Family::Triangular { min: m(5.0), mode: m(10.0), max: m(45.0) },
        ] {
            let sample = draws(family.clone(), 8000);
            let (sample_mean, fitted) = (mean(sample.iter().copied()), fit(sample));
            assert_eq!(fitted.family.name(), family.name());
            assert!((fitted.mean() / sample_mean - 1.0).abs() < 0.01, "{fitted:?}");
        }
    }

    #[test]
    fn a_point_mass_and_a_heavy_tail_need_quantiles() {
        let mut sample = draws(
            Family::Lognormal { mean: Duration::from_hours(9.0), sd: Duration::from_hours(40.0) },
            3000,
        );
        sample.extend([0.0; 2000]);
        let (sample_mean, fitted) = (mean(sample.iter().copied()), fit(sample));
        assert_eq!(fitted.family.name(), "empirical");
        assert!((fitted.mean() / sample_mean - 1.0).abs() < 0.01);
        assert!((fitted.sampler().unwrap().cdf(0.0) - 0.4).abs() < 0.01);
    }

    #[test]
    fn weights_set_the_mean_and_the_share_of_zeros() {
        let old = (0..900).map(|_| (0.0, 0.1));
        let fitted = fit_weighted(old.chain((1..=210).map(|value| (f64::from(value), 1.0))).collect());
        assert!((fitted.mean() / (0.7 * 105.5) - 1.0).abs() < 0.01, "{fitted:?}");
        assert!((fitted.sampler().unwrap().cdf(0.0) - 0.3).abs() < 0.01);
        assert_eq!(fitted.n, Some(411), "300² / (900 × 0.1² + 210)");
    }

    #[test]
    fn tiny_samples_give_valid_distributions() {
        for sample in [vec![], vec![0.0], vec![0.0, 5.0], vec![1e-6, 2e-6, 1e9], vec![3.0, 3.0, 4.0]] {
            assert!(fit(sample).sampler().is_ok());
        }
    }
}
