//! The level of arrivals to expect after the log.

use crate::shifts::{Bin, Trend};

/// The memories that compete, as shares of the period after which weight halves.
const HALF_LIVES: [f64; 5] = [f64::INFINITY, 0.5, 0.25, 0.125, 0.0625];
/// A trend changes the recent level by at most this factor.
const STEEPEST: f64 = 2.0;

/// A mean of the candidates, each weighted by how well it would have predicted the next quarter of the
/// period from each point of its second half. Picking one winner would follow noise.
pub(super) fn expected_next(bins: &[Bin], is_trending: bool) -> f64 {
    let (n, ahead) = (bins.len(), bins.len().div_ceil(4));
    let (mut sum, mut weights) = (0.0, 0.0);
    for half_life in HALF_LIVES.map(|share| share * n as f64) {
        for with_trend in std::iter::once(false).chain(is_trending.then_some(true)) {
            let predict = |past: &[Bin]| {
                let (level, trend) = recent(past, half_life);
                if with_trend { level * trend } else { level }
            };
            let miss = |origin: usize| {
                let next = Bin::sum(&bins[origin..n.min(origin + ahead)]);
                (next.observed - predict(&bins[..origin]) * next.expected).powi(2)
            };
            let weight = ((n / 2..n).map(miss).sum::<f64>() + 1.0).powi(-2);
            sum += weight * predict(bins);
            weights += weight;
        }
    }
    sum / weights
}

/// The weighted mean level, and the factor by which its trend has moved it by the last bin's end:
/// a mean alone lags behind a volume that keeps rising or falling.
fn recent(bins: &[Bin], half_life: f64) -> (f64, f64) {
    let Trend { level, mean_age, growth, .. } = Trend::of(bins, 0.5_f64.powf(1.0 / half_life.max(2.0)));
    let factor = (growth * mean_age).exp();
    (level, if factor.is_finite() { factor.clamp(1.0 / STEEPEST, STEEPEST) } else { 1.0 })
}
