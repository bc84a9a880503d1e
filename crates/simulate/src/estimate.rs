//! Means with Student-t confidence intervals.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// NaN (null in JSON) if no run had a value.
    pub mean: f64,
    /// The interval is `mean ± half_width`. One value gives none.
    pub half_width: Option<f64>,
}

impl Estimate {
    /// From independent values, such as one for each replication; `confidence` is 0.95 or the like.
    /// NaN stands for a missing value and is left out.
    pub fn of(values: &[f64], confidence: f64) -> Self {
        let values = || values.iter().filter(|value| !value.is_nan());
        let count = values().count() as f64;
        let mean = values().sum::<f64>() / count;
        let variance = values().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let half_width = StudentsT::new(0.0, 1.0, count - 1.0)
            .ok()
            .filter(|_| confidence > 0.0 && confidence < 1.0)
            .map(|law| law.inverse_cdf(0.5 + confidence / 2.0) * (variance / count).sqrt());
        Self { mean, half_width }
    }

    pub fn covers(&self, value: f64) -> bool {
        self.half_width.is_some_and(|half_width| (value - self.mean).abs() <= half_width)
    }
}
