//! The results of a workload analysis.

use std::fmt;

use flowtwin_model::{Curve, Duration, Speed, WorkloadMeasure};
use serde::Serialize;

use super::{Grouping, Plain};

/// A false effect in a model bends every answer about load, so it needs more proof than a finding.
const SURE_ENOUGH_TO_MODEL: f64 = 0.01;

#[derive(Debug, Clone)]
pub struct Analysis {
    pub by: Grouping,
    /// How far back "how busy" looks.
    pub horizon: Duration,
    /// The items that name a resource, and how many of them have estimated times.
    pub items: usize,
    pub estimated_starts: usize,
    pub estimated_enabled_times: usize,
    /// The activities whose items wait for one resource, and those whose items wait for any.
    pub own_queues: Vec<String>,
    pub shared_queues: Vec<String>,
    pub findings: Vec<Finding>,
}

/// What the log shows for one resource, activity or role.
#[derive(Debug, Clone, Serialize)]
pub struct Finding {
    #[serde(skip)]
    pub name: String,
    pub items: usize,
    #[serde(flatten)]
    pub queue: Effect,
    pub how_busy: Effect,
    pub plain: Plain,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    None,
    Faster,
    Slower,
    InvertedU,
    InsufficientData,
}

impl Shape {
    pub fn is_effect(self) -> bool {
        matches!(self, Self::Faster | Self::Slower | Self::InvertedU)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// Why there is no verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Withheld {
    EstimatedStarts,
    FewItems,
    SteadyWorkload,
    ShortItemsFirst,
}

impl fmt::Display for Withheld {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// The verdict on one measure of workload. Factors multiply service time; intervals are at 95%.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Effect {
    pub shape: Shape,
    pub withheld: Option<Withheld>,
    /// The items with a recorded service time.
    pub n: usize,
    pub factor_per_item: Option<f64>,
    pub factor_interval: Option<[f64; 2]>,
    pub peak: Option<f64>,
    pub peak_interval: Option<[f64; 2]>,
    pub factor_before: Option<f64>,
    pub factor_before_interval: Option<[f64; 2]>,
    pub factor_after: Option<f64>,
    pub factor_after_interval: Option<[f64; 2]>,
    /// The workload beyond which further items change nothing, where the data show one.
    pub levels_off_at: Option<f64>,
    /// Corrected for the number of tests.
    pub p: Option<f64>,
    /// The workloads seen, without the highest 0.5%.
    pub range: Option<[f64; 2]>,
    /// The mean workload.
    pub reference: Option<f64>,
    #[serde(skip)]
    pub plot: Plot,
}

impl Effect {
    pub(super) fn withheld(reason: Withheld, n: usize, range: Option<[f64; 2]>) -> Self {
        Self {
            shape: Shape::InsufficientData,
            withheld: Some(reason),
            n,
            factor_per_item: None,
            factor_interval: None,
            peak: None,
            peak_interval: None,
            factor_before: None,
            factor_before_interval: None,
            factor_after: None,
            factor_after_interval: None,
            levels_off_at: None,
            p: None,
            range,
            reference: None,
            plot: Plot::default(),
        }
    }

    pub(super) fn speed(&self, measure: WorkloadMeasure) -> Option<Speed> {
        let curve = match self.shape {
            Shape::None | Shape::InsufficientData => return None,
            _ if self.p? >= SURE_ENOUGH_TO_MODEL => return None,
            Shape::Faster | Shape::Slower => Curve::Geometric { factor_per_item: self.factor_per_item? },
            Shape::InvertedU => Curve::InvertedU {
                peak: self.peak?,
                factor_before: self.factor_before?,
                factor_after: self.factor_after?,
            },
        };
        let range = self.range.map(|[low, high]| [low, self.levels_off_at.unwrap_or(high)]);
        Some(Speed { measure, curve, reference: self.reference?, range, n: Some(self.n as u64) })
    }
}

/// Service time relative to that at the mean workload. Empty where there is no verdict.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plot {
    /// Means over items of similar workload, with all else held equal.
    pub observed: Vec<PlotPoint>,
    pub curve: Vec<PlotPoint>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlotPoint {
    pub workload: f64,
    pub factor: f64,
    pub low: f64,
    pub high: f64,
}
