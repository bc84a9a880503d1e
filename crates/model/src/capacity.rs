//! What the log shows of each team's capacity, and the other models that it allows.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::units::significant;
use crate::{Duration, Model, is_default, is_one, one};

/// A team's demand against its capacity, in items on a working day, when the log ends. It records what
/// was found; a simulation goes by the resources themselves.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TeamCapacity {
    pub evidence: Evidence,
    pub demand: f64,
    pub capacity: f64,
    /// The least capacity that the log allows.
    pub least_capacity: f64,
    pub greatest_capacity: f64,
    /// The share of time on duty that the process gets. Without start times it is not known.
    #[serde(default, skip_serializing_if = "is_default")]
    pub availability: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub chunk: Option<Duration>,
    /// What each member can sustain.
    pub people: IndexMap<String, f64>,
    /// Pairs of a backlog and the items a day that the team did under it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub output_by_backlog: Vec<[f64; 2]>,
}

/// What a team's capacity rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// While items wait, its people go from one straight to the next.
    FullTime,
    /// Its output levels off as the backlog grows.
    LevelsOff,
    /// Its output keeps rising with a backlog that is surely ready.
    FollowsBacklog,
    /// The log never shows it at its limit, so all beyond its best is an assumption.
    NeverAtLimit,
    /// The user stated it.
    Stated,
}

impl Evidence {
    pub fn words(self) -> &'static str {
        match self {
            Self::FullTime => "works without a break while items wait",
            Self::LevelsOff => "output levels off",
            Self::FollowsBacklog => "gives more time as the backlog grows",
            Self::NeverAtLimit => "assumed: never seen at its limit",
            Self::Stated => "as stated",
        }
    }
}

/// How another model that fits the log differs from this one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Alternative {
    pub name: String,
    #[serde(default = "one::<f64>", skip_serializing_if = "is_one")]
    pub arrival_factor: f64,
    /// By team, for members who have `other_work`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub availability_factor: IndexMap<String, f64>,
    /// By activity.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside_wait_factor: IndexMap<String, f64>,
    /// Attention stops growing at a backlog of this many times the usual one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub attention_limit: Option<f64>,
}

impl Alternative {
    /// One that differs in nothing yet.
    pub fn named(name: &str) -> Self {
        let (availability_factor, outside_wait_factor) = Default::default();
        Self {
            name: name.to_owned(),
            arrival_factor: 1.0,
            availability_factor,
            outside_wait_factor,
            attention_limit: None,
        }
    }

    /// Names that the model no longer has are passed over, since a scenario may have removed them.
    pub fn apply(&self, model: &mut Model) {
        if self.arrival_factor != 1.0 {
            model.arrivals.gap = model.arrivals.gap.scaled(1.0 / self.arrival_factor);
        }
        for resource in model.resources.values_mut() {
            let factor = resource.team().and_then(|team| self.availability_factor.get(team));
            let Some(other_work) = resource.other_work.as_mut().filter(|work| !work.stated) else { continue };
            let most = other_work.greatest_availability.max(other_work.availability);
            other_work.availability =
                significant((other_work.availability * factor.unwrap_or(&1.0)).min(most).max(1e-6), 3);
            if let Some((attention, limit)) = other_work.attention.as_mut().zip(self.attention_limit) {
                attention.greatest_backlog = Some(limit * attention.usual_backlog);
            }
        }
        for (name, &factor) in &self.outside_wait_factor {
            let Some(activity) = model.activities.get_mut(name) else { continue };
            activity.outside_waits.iter_mut().for_each(|wait| wait.time = wait.time.scaled(factor));
            activity.outside_limit =
                activity.outside_limit.map(|limit| Duration::from_seconds(limit.seconds() * factor));
        }
    }
}

impl Model {
    /// The other models that the log allows. Their spread under a scenario is its plausible range.
    pub fn plausible_models(&self) -> Vec<Self> {
        let other = |alternative: &Alternative| {
            let mut model = Self { alternatives: Vec::new(), ..self.clone() };
            alternative.apply(&mut model);
            model
        };
        self.alternatives.iter().map(other).collect()
    }
}
