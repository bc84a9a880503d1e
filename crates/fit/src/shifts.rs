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

/// Steady growth or decline. Ages are in bins, back from the last one's end.
pub(crate) struct Trend {
    /// The level at the mean age.
    pub level: f64,
    pub mean_age: f64,
    /// Relative, from one bin to the next.
    pub growth: f64,
    /// One over the variance of the growth, for Poisson counts of equal weight.
    precision: f64,
}

impl Trend {
    /// Each bin weighs `decay` times as much as the next.
    pub fn of(bins: &[Bin], decay: f64) -> Self {
        let moment = |power: i32| {
            let weighted = bins.iter().rev().zip(0..).map(|(bin, age)| {
                let weight = decay.powi(age) * (f64::from(age) + 0.5).powi(power);
                Bin { observed: weight * bin.observed, expected: weight * bin.expected }
            });
            Bin::sum(&Vec::from_iter(weighted))
        };
        let [all, by_age, by_square] = [0, 1, 2].map(moment);
        let mean_age = by_age.expected / all.expected;
        let variance = by_square.expected / all.expected - mean_age.powi(2);
        let growth = (mean_age - by_age.observed / all.observed) / variance;
        Self { level: all.level(), mean_age, growth, precision: variance * all.observed }
    }
}

/// Gradual change is too small between any two stretches to divide them, but shows over the whole.
/// A steady series of counts seems to have a trend about once in a hundred.
pub(crate) fn has_trend(bins: &[Bin]) -> bool {
    chi_square_of_trend(bins) > 6.63 * dispersion(bins).max(1.0)
}

/// Whether a trend explains the series as well as its stretches do, allowing for what a shift gains by
/// being placed where it fits best. A sudden shift must not be carried on into the future.
pub(crate) fn is_gradual(bins: &[Bin], stretches: &[Range<usize>]) -> bool {
    let divided: f64 = stretches.iter().map(|range| Bin::sum(&bins[range.clone()]).log_likelihood()).sum();
    let allowance = (stretches.len() - 1) as f64 * dispersion(bins).max(1.0) * (bins.len() as f64).ln();
    chi_square_of_trend(bins) + allowance > 2.0 * (divided - Bin::sum(bins).log_likelihood())
}

fn chi_square_of_trend(bins: &[Bin]) -> f64 {
    let trend = Trend::of(bins, 1.0);
    trend.growth.powi(2) * trend.precision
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
        assert!((Trend::of(&growing, 1.0).growth - 0.002).abs() < 0.0013);
        let seen = (0..200).filter(|&seed| has_trend(&counts(seed, |_| 40.0))).count();
        assert!(seen <= 6, "{seen} of 200");
    }

    #[test]
    fn a_ramp_is_gradual_and_a_step_is_not() {
        let gradual = |bins: Vec<Bin>| is_gradual(&bins, &stretches(&bins, 1.0, 2));
        assert!(gradual(counts(1, |day| 30.0 + day as f64 / 4.0)));
        assert!(!gradual(counts(1, |day| if day < 45 { 30.0 } else { 50.0 })));
    }
}
