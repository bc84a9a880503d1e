//! Resources: when they work, how much at once and how fast.

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{DailyLimit, Duration, OtherWork, TimeOff, is_default, is_one, one};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Resource {
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: Vec<String>,
    /// The team that its capacity is counted with; its first role if absent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub team: Option<String>,
    /// How many such resources there are. Several are named "Clerk 1", "Clerk 2" and so on.
    #[serde(default = "one::<u32>", skip_serializing_if = "is_one")]
    pub count: u32,
    /// Always on duty if absent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub calendar: Option<String>,
    /// The probabilities of its calendar hold for each slot of this length on its own, and are drawn anew for
    /// every item, as in Prosimos. If absent, there is one draw a day.
    #[serde(default, skip_serializing_if = "is_default")]
    pub attendance_slot: Option<Duration>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub at_shift_end: ShiftEnd,
    /// How many items it can have in hand at once, each at full speed.
    #[serde(default = "one::<u32>", skip_serializing_if = "is_one")]
    pub capacity: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(with = "Option<String>")]
    pub joins: Option<Timestamp>,
    /// It takes no work from then on, but finishes what it has in hand.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(with = "Option<String>")]
    pub leaves: Option<Timestamp>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub absences: Vec<Period>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub chunks: Option<Chunks>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub other_work: Option<OtherWork>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub daily_limit: Option<DailyLimit>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub time_off: Option<TimeOff>,
    /// Effects of workload on service time; their factors multiply.
    #[serde(default, skip_serializing_if = "is_default")]
    pub speed: Vec<Speed>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cost_per_hour: f64,
}

impl Default for Resource {
    fn default() -> Self {
        Self {
            roles: Vec::new(),
            team: None,
            count: 1,
            calendar: None,
            attendance_slot: None,
            at_shift_end: ShiftEnd::default(),
            capacity: 1,
            joins: None,
            leaves: None,
            absences: Vec::new(),
            chunks: None,
            other_work: None,
            daily_limit: None,
            time_off: None,
            speed: Vec::new(),
            cost_per_hour: 0.0,
        }
    }
}

/// What becomes of work in hand when the resource goes off duty.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ShiftEnd {
    /// The same resource resumes it when it is back.
    #[default]
    Pause,
    /// It is finished in overtime.
    Finish,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Period {
    #[schemars(with = "String")]
    pub from: Timestamp,
    #[schemars(with = "String")]
    pub until: Timestamp,
}

/// Part-time attention: in each `horizon` of time on duty, the resource gives the process at most the
/// share `availability`, in pieces of length `chunk`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Chunks {
    pub availability: f64,
    pub chunk: Duration,
    pub horizon: Duration,
}

/// A factor on service time that depends on the workload when an item starts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Speed {
    #[serde(default)]
    pub measure: WorkloadMeasure,
    pub curve: Curve,
    /// The workload at which the factor is 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reference: f64,
    /// The least and greatest workload seen. Beyond them the factor stays as it is there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub range: Option<[f64; 2]>,
    /// How many items it was fitted to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub n: Option<u64>,
}

impl Speed {
    pub fn factor(&self, workload: f64) -> f64 {
        let workload = self.range.map_or(workload, |[low, high]| workload.max(low).min(high));
        (self.curve.log_factor(workload) - self.curve.log_factor(self.reference)).exp()
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum WorkloadMeasure {
    /// The items waiting for the resource, the one that starts included. An item in a shared queue
    /// counts for an equal part with each resource that can take it.
    #[default]
    QueueLength,
    /// The items that it completed within this horizon.
    HowBusy(Duration),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub enum Curve {
    /// Each further item multiplies service time by the same factor.
    Geometric { factor_per_item: f64 },
    /// Fastest at `peak`: each further item multiplies service time by `factor_before` (below 1) up to
    /// there, and by `factor_after` (above 1) from there.
    InvertedU { peak: f64, factor_before: f64, factor_after: f64 },
}

impl Curve {
    fn log_factor(self, workload: f64) -> f64 {
        match self {
            Self::Geometric { factor_per_item } => workload * factor_per_item.ln(),
            Self::InvertedU { peak, factor_before, factor_after } => {
                (workload - peak) * if workload < peak { factor_before } else { factor_after }.ln()
            }
        }
    }
}
