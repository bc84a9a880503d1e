//! The range of a figure over the models that the log allows.

use flowtwin_simulate::Estimate;
use serde::Serialize;

/// A 90% range that includes the model's own uncertainty.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Plausible {
    pub low: f64,
    pub high: f64,
}

impl Plausible {
    /// From the figure in the model itself and its means in the alternatives; `None` without any. The
    /// simulation's own error is independent of theirs.
    pub(crate) fn around(central: Estimate, others: impl IntoIterator<Item = f64>) -> Option<Self> {
        let changes: Vec<f64> =
            others.into_iter().map(|mean| mean - central.mean).filter(|change| change.is_finite()).collect();
        let reach = |pick: fn(f64, f64) -> f64| {
            changes.iter().copied().fold(0.0, pick).hypot(central.half_width.unwrap_or(0.0))
        };
        (!changes.is_empty())
            .then(|| Self { low: central.mean - reach(f64::min), high: central.mean + reach(f64::max) })
    }

    pub(crate) fn within(self, least: f64, most: f64) -> Self {
        Self { low: self.low.max(least), high: self.high.min(most) }
    }
}
