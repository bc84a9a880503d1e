//! Level shifts in a series of observed against expected amounts.

use std::ops::Range;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bin {
    pub observed: f64,
    pub expected: f64,
}

impl Bin {
    pub fn sum<'a>(bins: impl IntoIterator<Item = &'a Self>) -> Self {
        bins.into_iter().fold(Self::default(), |sum, bin| Self {
            observed: sum.observed + bin.observed,
            expected: sum.expected + bin.expected,
        })
    }

    /// 1 where nothing was expected.
    pub fn level(self) -> f64 {
        if self.expected > 0.0 { self.observed / self.expected } else { 1.0 }
    }

    fn log_likelihood(self) -> f64 {
        if self.observed > 0.0 { self.observed * self.level().ln() } else { 0.0 }
    }
}

/// Gradual change is too small between any two stretches to divide them, but shows over the whole.
/// A steady series of counts seems to have a trend about once in a hundred.
pub(crate) fn has_trend(bins: &[Bin]) -> bool {
    chi_square_of_trend(bins) > 6.63 * dispersion(bins).max(1.0)
}

/// The score test of a level that changes in proportion to time.
fn chi_square_of_trend(bins: &[Bin]) -> f64 {
    let sum = |term: &dyn Fn(f64, &Bin) -> f64| {
        (0..).zip(bins).map(|(at, bin)| term(f64::from(at), bin)).sum::<f64>()
    };
    let all = Bin::sum(bins);
    let middle = sum(&|at, bin| at * bin.expected) / all.expected;
    sum(&|at, bin| (at - middle) * bin.observed).powi(2)
        / (all.level() * sum(&|at, bin| (at - middle).powi(2) * bin.expected))
}

/// Variance over mean, from neighbouring bins, so that the shifts themselves hardly count.
fn dispersion(bins: &[Bin]) -> f64 {
    let scatter = bins.windows(2).filter_map(|pair| {
        let spread = Bin::sum(pair).level() * (1.0 / pair[0].expected + 1.0 / pair[1].expected);
        (spread > 0.0 && spread.is_finite()).then(|| (pair[0].level() - pair[1].level()).powi(2) / spread)
    });
    crate::summary::mean(scatter)
}

/// The best division into stretches of constant level (optimal partitioning of a quasi-Poisson series).
/// The penalty lets a steady series be divided about once in a hundred.
pub(crate) fn stretches(bins: &[Bin], least_dispersion: f64, shortest: usize) -> Vec<Range<usize>> {
    let penalty = dispersion(bins).max(least_dispersion) * ((bins.len() as f64).ln() + 2.5);
    let mut best = vec![(0.0, 0); bins.len() + 1];
    for until in 1..=bins.len() {
        best[until] = (f64::NEG_INFINITY, 0);
        let mut stretch = Bin::default();
        for from in (0..until).rev() {
            stretch = Bin::sum([&stretch, &bins[from]]);
            let score = best[from].0 + stretch.log_likelihood() - penalty;
            if until - from >= shortest && score >= best[until].0 {
                best[until] = (score, from);
            }
        }
    }
    let (mut found, mut until) = (Vec::new(), bins.len());
    while until > 0 {
        found.push(best[until].1..until);
        until = best[until].1;
    }
    found.reverse();
    found
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn counts(seed: u64, rate: impl Fn(usize) -> f64) -> Vec<Bin> {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut count = |day| rng.sample(rand_distr::Poisson::new(rate(day)).unwrap());
        (0..90).map(|day| Bin { observed: count(day), expected: 1.0 }).collect()
    }

    #[test]
    fn a_busy_spell_is_found_and_a_steady_series_is_left_whole() {
        let spell = counts(1, |day| if (30..45).contains(&day) { 90.0 } else { 40.0 });
        assert_eq!(stretches(&spell, 1.0, 1), [0..30, 30..45, 45..90]);
        let divided = (0..200).filter(|&seed| stretches(&counts(seed, |_| 40.0), 1.0, 1).len() > 1).count();
        assert!(divided <= 6, "{divided} of 200");
    }

    #[test]
    fn slow_growth_is_a_trend_and_chance_is_not() {
        let growing = counts(1, |day| 40.0 * (0.002 * day as f64).exp());
        assert!(has_trend(&growing));
        let seen = (0..200).filter(|&seed| has_trend(&counts(seed, |_| 40.0))).count();
        assert!(seen <= 6, "{seen} of 200");
    }
}
