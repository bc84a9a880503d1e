//! The pace of arrivals to expect after the log.

/// The memories that compete, as shares of the cases after which weight halves. Counted in cases and not
/// in days, a memory is as precise in a quiet time as in a busy one.
const HALF_LIVES: [f64; 7] = [f64::INFINITY, 0.5, 0.25, 0.125, 0.0625, 0.03, 0.015];
/// Those that compete again with a trend, which takes a long memory to see and is not carried past the log.
const TREND_HALF_LIVES: [f64; 2] = [f64::INFINITY, 0.25];
/// A trend changes the recent level by at most this factor.
const STEEPEST: f64 = 2.0;
/// The shares of the cases after which each memory is asked to predict, and the share that it predicts.
const ORIGINS: [f64; 6] = [0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const AHEAD: f64 = 0.2;

/// The mean gap that follows these. Each memory counts by how well it would have predicted when the
/// log's own later cases came; picking one winner would follow noise.
pub(super) fn expected_gap(gaps: &[f64]) -> f64 {
    let n = gaps.len() as f64;
    // Keeps a logarithm finite where many cases arrive at once.
    let least = 1e-3 * gaps.iter().sum::<f64>() / n;
    let came_after = |origin: usize| {
        // A gap delays all cases after it, so the first ones count most.
        let next = gaps[origin..].iter().take((AHEAD * n).ceil() as usize).rev().zip(1..);
        weighted_mean(next.map(|(&gap, delayed)| (gap, f64::from(delayed)))).max(least)
    };
    let candidate = |(half_life, with_trend): (f64, bool)| {
        let predicted = |until: usize| {
            let (level, trend) = recent(&gaps[..until], (half_life * n).max(3.0));
            (if with_trend { level * trend } else { level }).max(least)
        };
        let origins = ORIGINS.map(|share| (share * n) as usize);
        let miss: f64 =
            origins.iter().map(|&origin| (predicted(origin) / came_after(origin)).ln().powi(2)).sum();
        (predicted(gaps.len()).ln(), (miss + 1e-6).powi(-4))
    };
    let levels = HALF_LIVES.map(|half_life| (half_life, false));
    let trends = TREND_HALF_LIVES.map(|half_life| (half_life, true));
    weighted_mean(levels.into_iter().chain(trends).map(candidate)).exp()
}

/// The weighted mean gap, and the factor by which its trend has moved it by the last case: a mean alone
/// lags behind a volume that keeps rising or falling.
fn recent(gaps: &[f64], half_life: f64) -> (f64, f64) {
    let decay = (-1.0 / half_life).exp2();
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        let weights = std::iter::successors(Some(1.0), |weight| Some(weight * decay));
        weighted_mean(gaps.iter().rev().zip(0..).map(|(&gap, age)| of(gap, f64::from(age))).zip(weights))
    };
    let (level, mean_age) = (mean(&|gap, _| gap), mean(&|_, age| age));
    let growth = mean(&|gap, age| gap * (mean_age - age)) / level / mean(&|_, age| (age - mean_age).powi(2));
    let factor = (growth * mean_age).exp();
    (level, if factor.is_finite() { factor.clamp(1.0 / STEEPEST, STEEPEST) } else { 1.0 })
}

fn weighted_mean(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (sum, weights) =
        values.fold((0.0, 0.0), |sums, (value, weight)| (sums.0 + value * weight, sums.1 + weight));
    sum / weights
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Exp1};

    use super::*;

    /// The mean forecast over 20 logs of 2,000 Poisson arrivals whose mean gap depends on how far the log is.
    fn forecast(gap: impl Fn(f64) -> f64) -> f64 {
        let of_log = |seed: u64| {
            let noise = Exp1.sample_iter(rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed));
            let gaps =
                (0..2000).zip(noise).map(|(case, noise): (i32, f64)| noise * gap(f64::from(case) / 2000.0));
            expected_gap(&Vec::from_iter(gaps))
        };
        crate::summary::mean((0..20).map(of_log))
    }

    #[test]
    fn the_gap_at_the_end_goes_on_after_a_step_a_ramp_or_an_opening_rush() {
        let forecasts = [
            forecast(|done| if done < 0.7 { 1.0 } else { 2.0 }),
            forecast(|done| 1.0 + done),
            forecast(|done| if done < 0.2 { 0.0 } else { 2.0 }),
        ];
        assert!(forecasts.iter().all(|gap| (gap - 2.0).abs() < 0.12), "{forecasts:?}");
    }
}
