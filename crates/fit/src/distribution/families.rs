//! Parameters of each family for a sample.

use flowtwin_model::{Duration, Family};

use super::duration;
use crate::summary::{mean, significant, variance};

/// The families that could have given the sample, each with its number of free parameters.
pub(super) fn candidates(sorted: &[f64]) -> Vec<(Family<Duration>, f64)> {
    let (Some(&least), Some(&most)) = (sorted.first(), sorted.last()) else { return Vec::new() };
    let (centre, sd, n) = (mean(sorted.iter().copied()), variance(sorted).sqrt(), sorted.len() as f64);
    let mut families = Vec::new();
    if (0.6..1.5).contains(&(sd / centre)) {
        families.push((Family::Exponential { mean: duration(centre) }, 1.0));
    }
    // Further from zero than this, too few draws are negative to move the mean.
    if centre >= 2.5 * sd {
        families.push((Family::Normal { mean: duration(centre), sd: duration(sd) }, 2.0));
    }
    let reach = ((most - least) / 2.0 * (n + 1.0) / (n - 1.0)).min(centre);
    // The extremes place a uniform more exactly than the mean does, if both agree.
    let middle =
        Some(least.midpoint(most)).filter(|middle| (middle / centre - 1.0).abs() < 0.01).unwrap_or(centre);
    families.push((Family::Uniform { min: duration(middle - reach), max: duration(middle + reach) }, 2.0));
    families.extend(skewed(sorted, centre, sd));
    families.extend(triangular(least, most, centre, n).map(|family| (family, 3.0)));

    let margin = (most - least) / n;
    let (min, max) = ((least - margin).max(0.0), most + margin);
    let (at, spread) = ((centre - min) / (max - min), sd / (max - min));
    let weight = at * (1.0 - at) / spread.powi(2) - 1.0;
    let (alpha, beta) = (significant(at * weight, 4), significant((1.0 - at) * weight, 4));
    families.push((Family::Beta { min: duration(min), max: duration(max), alpha, beta }, 4.0));
    families
}

/// Shapes come from logarithms, which a few huge values do not sway.
fn skewed(sorted: &[f64], centre: f64, sd: f64) -> Vec<(Family<Duration>, f64)> {
    let positive = &sorted[sorted.partition_point(|&value| value <= 0.0)..];
    let Some(least) = positive.first().filter(|_| positive.len() * 10 >= sorted.len() * 9) else {
        return Vec::new();
    };
    let logs: Vec<f64> = sorted.iter().map(|value| value.max(least / 4.0).ln()).collect();
    let mut families = Vec::new();
    let implied_sd = centre * variance(&logs).exp_m1().sqrt();
    // A tail far beyond the sample's would hold much of the mean in values never seen.
    if implied_sd <= 2.0 * sd {
        families.push((Family::Lognormal { mean: duration(centre), sd: duration(implied_sd) }, 2.0));
    }
    // Minka's closed approximation of the maximum-likelihood shape.
    let s = centre.ln() - mean(logs);
    let shape = (3.0 - s + ((s - 3.0).powi(2) + 24.0 * s).sqrt()) / (12.0 * s);
    let erlang =
        shape.round() >= 2.0 && (shape.round() / shape - 1.0).abs() < (8.0 / sorted.len() as f64).sqrt();
    let shape = if erlang { shape.round() } else { significant(shape, 3) };
    if shape < 1e4 {
        families.push((Family::Gamma { mean: duration(centre), shape }, 2.0));
    }
    families
}

/// The sample's extremes fall short of a triangle's by an amount that depends on the slope there.
fn triangular(least: f64, most: f64, centre: f64, n: f64) -> Option<Family<Duration>> {
    let (mut min, mut max) = (least, most);
    for _ in 0..4 {
        let mode = (3.0 * centre - min - max).max(min).min(max);
        let shortfall = |side: f64| 0.886 * ((max - min) * side / n).sqrt();
        (min, max) = ((least - shortfall(mode - min)).max(0.0), most + shortfall(max - mode));
    }
    let mode = 3.0 * centre - min - max;
    (min..=max).contains(&mode).then(|| Family::Triangular {
        min: duration(min),
        mode: duration(mode),
        max: duration(max),
    })
}
