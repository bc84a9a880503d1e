//! Slopes over consecutive weeks, which are not independent: a backlog outlasts its week.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// How often chance alone may take a slope beyond a bound.
const CHANCE: f64 = 0.025;
const MOST_CORRELATION: f64 = 0.9;

#[derive(Debug, Clone, Copy)]
pub(super) struct Slope {
    pub value: f64,
    error: f64,
    /// How many independent weeks these are worth.
    weeks: f64,
    /// The standard deviation of what it is a slope on.
    pub spread: f64,
}

impl Slope {
    pub fn of(y: &[f64], x: &[f64], weights: &[f64]) -> Option<Self> {
        Self::through_noise(y, &[x.to_vec(), x.to_vec()], weights)
    }

    /// On a quantity that was measured twice with independent errors, which would otherwise flatten the slope.
    /// `None` if the two have too little in common.
    pub fn through_noise(y: &[f64], twice: &[Vec<f64>; 2], weights: &[f64]) -> Option<Self> {
        let x: Vec<f64> =
            twice[0].iter().zip(&twice[1]).map(|(first, second)| first.midpoint(*second)).collect();
        let (signal, variance) = (covariance(&twice[0], &twice[1], weights), covariance(&x, &x, weights));
        if signal <= variance / 2.0 {
            return None;
        }
        let value = covariance(y, &x, weights) / signal;
        let residuals: Vec<f64> = y.iter().zip(&x).map(|(y, x)| y - value * x).collect();
        // Bartlett's allowance for two series that each follow their own last value.
        let shared =
            (autocorrelation(&residuals, weights) * autocorrelation(&x, weights)).min(MOST_CORRELATION);
        let count =
            weights.iter().sum::<f64>().powi(2) / weights.iter().map(|weight| weight * weight).sum::<f64>();
        let weeks = (count * (1.0 - shared) / (1.0 + shared)).max(3.0);
        let error = (covariance(&residuals, &residuals, weights) * variance / (weeks - 2.0)).sqrt() / signal;
        Some(Self { value, error, weeks, spread: signal.sqrt() })
    }

    pub fn margin(&self) -> f64 {
        self.error
            * StudentsT::new(0.0, 1.0, self.weeks - 2.0).map_or(f64::MAX, |t| t.inverse_cdf(1.0 - CHANCE))
    }

    pub fn exceeds(&self, bound: f64) -> bool {
        self.value - self.margin() > bound
    }

    pub fn is_below(&self, bound: f64) -> bool {
        self.value + self.margin() < bound
    }
}

pub(super) fn weighted_mean(values: &[f64], weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    values.iter().zip(weights).map(|(value, weight)| value * weight).sum::<f64>()
        / total.max(f64::MIN_POSITIVE)
}

pub(super) fn spread(values: &[f64], weights: &[f64]) -> f64 {
    covariance(values, values, weights).sqrt()
}

fn covariance(a: &[f64], b: &[f64], weights: &[f64]) -> f64 {
    let (mean_a, mean_b) = (weighted_mean(a, weights), weighted_mean(b, weights));
    weighted_mean(&Vec::from_iter(a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b))), weights)
}

/// From 0 to 1.
fn autocorrelation(values: &[f64], weights: &[f64]) -> f64 {
    let lagged = covariance(&values[1..], &values[..values.len() - 1], &weights[1..]);
    (lagged / covariance(values, values, weights).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}
