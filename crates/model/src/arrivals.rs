//! When cases arrive.

use indexmap::IndexMap;
use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Distribution, Duration, Weekday, is_default};

/// Gaps are counted on a clock whose pace is calendar × profile × level, so it stands still while
/// the calendar is closed. The first case arrives as soon as that clock runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Arrivals {
    /// The time between two cases at pace 1.
    pub gap: Distribution<Duration>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub calendar: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub when_closed: WhenClosed,
    #[serde(default, skip_serializing_if = "is_default")]
    pub profile: WeeklyProfile,
    /// Changes of volume, in time order. The level is 1 before the first; the last one lasts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub levels: Vec<Level>,
}

/// What the calendar does to a gap between arrivals.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum WhenClosed {
    /// The gap stands still while the calendar is closed.
    #[default]
    Pause,
    /// The gap runs on. A case that is due while the calendar is closed arrives when it opens, and the next
    /// gap begins then.
    Postpone,
}

impl Arrivals {
    pub fn every(gap: Distribution<Duration>) -> Self {
        Self {
            gap,
            calendar: None,
            when_closed: WhenClosed::Pause,
            profile: WeeklyProfile::new(),
            levels: Vec::new(),
        }
    }
}

/// The pace in each of a weekday's 24 local hours. A day left out has no arrivals; an empty profile
/// means pace 1 throughout.
pub type WeeklyProfile = IndexMap<Weekday, [f64; 24]>;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Level {
    #[schemars(with = "String")]
    pub from: Timestamp,
    pub factor: f64,
}
