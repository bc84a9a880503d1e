//! The results of a workload analysis.

use std::fmt;

use flowtwin_model::{Curve, Duration, Speed, WorkloadMeasure};
use serde::Serialize;

use super::{Grouping, Plain};
use crate::summary::significant;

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
    /// Those of the shared ones whose people form several teams, each with a list of its own.
    pub team_queues: Vec<TeamQueues>,
    pub findings: Vec<Finding>,
    /// Where the findings are of resources: those of their roles.
    pub roles: Vec<Finding>,
}

#[derive(Debug, Clone, Serialize)]
pub struct TeamQueues {
    pub activity: String,
    pub teams: Vec<Vec<String>>,
}

/// What stands for pace.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Basis {
    ServiceTime,
    /// The time between completions while work was surely waiting, which includes any unlogged work.
    Throughput,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// What the log shows for one resource, activity or role.
#[derive(Debug, Clone, Serialize)]
pub struct Finding {
    #[serde(skip)]
    pub name: String,
    /// Of a resource.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub role: Option<String>,
    pub items: usize,
    pub basis: Basis,
    #[serde(flatten)]
    pub queue: Effect,
    pub how_busy: Effect,
    pub plain: Plain,
}

impl Finding {
    pub fn has_effect(&self) -> bool {
        self.queue.shape.is_effect() || self.how_busy.shape.is_effect()
    }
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
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Withheld {
    FewItems,
    /// Most items take no time, or were aborted.
    NoDurations,
    /// The items are spread over so many activities and resources that few are comparable.
    FewAlike,
    SteadyWorkload,
    EstimatedStarts,
    /// Without start times: the items that seem to be waiting may not be ready.
    UncertainQueue,
    RarelyQueued,
    BatchedCompletions,
    /// From here on a link was seen, and failed a check.
    ShortItemsFirst,
    /// It shows only in the part of the queue that is known from who did the items later.
    Hindsight,
    Placebo,
    OneHalfOnly,
    OneHorizonOnly,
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
    /// The service times, or gaps between completions, that it rests on.
    pub n: usize,
    pub factor_per_item: Option<f64>,
    pub factor_interval: Option<[f64; 2]>,
    pub peak: Option<f64>,
    pub peak_interval: Option<[f64; 2]>,
    pub factor_before: Option<f64>,
    pub factor_before_interval: Option<[f64; 2]>,
    pub factor_after: Option<f64>,
    pub factor_after_interval: Option<[f64; 2]>,
    /// The workload up to which further items change nothing, where the data show one.
    pub begins_at: Option<f64>,
    /// The workload beyond which further items change nothing, where the data show one.
    pub levels_off_at: Option<f64>,
    /// From these items alone, corrected for the number of tests.
    pub p: Option<f64>,
    /// That there is an effect, given these items and those of the others in the role.
    pub probability: Option<f64>,
    /// The time for an item at a light and at a heavy workload, and at the peak between them.
    pub light: Option<Pace>,
    pub at_peak: Option<Pace>,
    pub heavy: Option<Pace>,
    /// Where none is found: the steady change of time from light to heavy workload, as a share, beyond
    /// which these items rule one out.
    pub ruled_out: Option<f64>,
    /// The workloads seen, without the highest 0.5%.
    pub range: Option<[f64; 2]>,
    /// The mean workload.
    pub reference: Option<f64>,
    #[serde(flatten)]
    pub plot: Plot,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Pace {
    pub workload: f64,
    pub seconds: f64,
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
            begins_at: None,
            levels_off_at: None,
            p: None,
            probability: None,
            light: None,
            at_peak: None,
            heavy: None,
            ruled_out: None,
            range,
            reference: None,
            plot: Plot::default(),
        }
    }

    pub(super) fn speed(&self, measure: WorkloadMeasure) -> Option<Speed> {
        let curve = match self.shape {
            Shape::None | Shape::InsufficientData => return None,
            Shape::Faster | Shape::Slower => Curve::Geometric { factor_per_item: self.factor_per_item? },
            Shape::InvertedU => Curve::InvertedU {
                peak: self.peak?,
                factor_before: self.factor_before?,
                factor_after: self.factor_after?,
            },
        };
        let range =
            self.range.map(|[low, high]| [self.begins_at.unwrap_or(low), self.levels_off_at.unwrap_or(high)]);
        let reference =
            range.map_or(self.reference?, |[low, high]| self.reference.unwrap_or(low).max(low).min(high));
        Some(Speed { measure, curve, reference, range, n: Some(self.n as u64) })
    }
}

/// Service time relative to that at the mean workload. Empty where there is no verdict.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Plot {
    /// Means over items of similar workload, with all else held equal.
    #[serde(skip)]
    pub observed: Vec<PlotPoint>,
    /// Shrunk toward the curves of the others in the role, with a 95% band.
    pub curve: Vec<PlotPoint>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct PlotPoint {
    pub workload: f64,
    pub factor: f64,
    pub low: f64,
    pub high: f64,
}

impl PlotPoint {
    pub(super) fn new(workload: f64, log_factor: f64, margin: f64) -> Self {
        let [factor, low, high] = [0.0, -margin, margin].map(|shift| factor(log_factor + shift, 4));
        Self { workload: significant(workload, 4), factor, low, high }
    }
}

pub(super) fn factor(log_factor: f64, digits: usize) -> f64 {
    significant(log_factor.clamp(-50.0, 50.0).exp(), digits)
}
