//! The values of one measure of workload in a sample.

use crate::summary::{mean, significant};

/// The share of items at the top whose workload counts as that of the rest's highest, so that a few
/// extreme queues do not decide the slope.
const CLAMPED: f64 = 0.005;
/// The fewest items that tell a slope.
const FEWEST: usize = 15;

/// Landmarks of a sample's workloads.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub all: [f64; 2],
    /// Those with enough items beyond them to fit a line.
    pub inner: [f64; 2],
    /// Light and heavy: the 5th and 95th percentile, or `inner` if these are the same.
    pub usual: [f64; 2],
    pub mean: f64,
}

impl Extent {
    pub fn range(&self) -> Option<[f64; 2]> {
        Some(self.all.map(|load| significant(load, 4)))
    }
}

pub(super) struct Loads {
    pub values: Vec<f64>,
    sorted: Vec<f64>,
}

impl Loads {
    /// `values` must not be empty.
    pub fn of(mut values: Vec<f64>) -> Self {
        let mut sorted = values.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let highest = sorted[sorted.len() - 1 - (sorted.len() as f64 * CLAMPED) as usize];
        for value in values.iter_mut().chain(&mut sorted) {
            *value = value.min(highest);
        }
        Self { values, sorted }
    }

    pub fn quantile(&self, p: f64) -> f64 {
        self.sorted[((self.sorted.len() - 1) as f64 * p).round() as usize]
    }

    pub fn extent(&self) -> Extent {
        let side = (self.sorted.len() / 60).max(FEWEST).min(self.sorted.len().div_ceil(2));
        let inner = [self.sorted[side - 1], self.sorted[self.sorted.len() - side]];
        let (all, usual) = ([0.0, 1.0].map(|p| self.quantile(p)), [0.05, 0.95].map(|p| self.quantile(p)));
        let usual = [usual, inner].into_iter().find(|[light, heavy]| light < heavy).unwrap_or(all);
        Extent { all, inner, usual, mean: significant(mean(self.values.iter().copied()), 3) }
    }

    /// With less than one item between light and heavy load, a factor per item would be an extrapolation.
    pub fn vary(&self) -> bool {
        let median = self.quantile(0.5);
        self.values.iter().filter(|&&value| value != median).count() >= FEWEST
            && self.quantile(1.0) - self.quantile(0.0) >= 1.0
    }

    pub fn above(&self, knot: f64) -> Vec<f64> {
        self.values.iter().map(|value| (value - knot).max(0.0)).collect()
    }

    /// Up to `most` workloads with enough items on both sides to fit a line.
    pub fn knots(&self, most: usize) -> Vec<f64> {
        let [low, high] = self.extent().inner;
        let mut inner: Vec<f64> =
            self.sorted.iter().copied().filter(|&value| low < value && value < high).collect();
        inner.dedup();
        if inner.len() <= most {
            return inner;
        }
        // Closer together among the light loads, where most items are.
        let place =
            |knot: usize| (((knot as f64 + 0.5) / most as f64).powf(1.4) * inner.len() as f64) as usize;
        (0..most).map(|knot| inner[place(knot).max(knot)]).collect()
    }
}
