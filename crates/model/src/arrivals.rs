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
    pub profile: WeeklyProfile,
    /// Changes of volume, in time order. The level is 1 before the first; the last one lasts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub levels: Vec<Level>,
}

impl Arrivals {
    pub fn every(gap: Distribution<Duration>) -> Self {
        Self { gap, calendar: None, profile: WeeklyProfile::new(), levels: Vec::new() }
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
