//! The time that a resource on duty does not give to this process.

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Duration, is_default, is_one, one};

/// Work that the log does not show: other processes, writing up, meetings. The resource turns to it
/// between items, and is away for as long as leaves the process its share of the time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OtherWork {
    /// The share of time on duty that goes to this process while items are waiting.
    pub availability: f64,
    /// What attention and the alternatives can raise it to.
    #[serde(default = "one::<f64>", skip_serializing_if = "is_one")]
    pub greatest_availability: f64,
    /// The mean work on this process between two times away. It is at least one item.
    pub chunk: Duration,
    /// The standard deviation of a time away, over its mean.
    #[serde(default = "one::<f64>", skip_serializing_if = "is_one")]
    pub variation: f64,
    /// The chance that a resource which had nothing to do is away when an item comes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub away_when_idle: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub attention: Option<Attention>,
    /// The availability is known, so it is the same in every plausible model.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stated: bool,
}

/// Availability that follows the backlog: it is multiplied by (items waiting / `usual_backlog`) to the
/// power `elasticity`, up to full time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Attention {
    pub usual_backlog: f64,
    pub elasticity: f64,
    /// A shorter backlog counts as this long.
    pub least_backlog: f64,
    /// A longer backlog counts as this long.
    #[serde(default, skip_serializing_if = "is_default")]
    pub greatest_backlog: Option<f64>,
}

impl OtherWork {
    /// As a user states it.
    pub(crate) fn between_items(availability: f64, chunk: Duration) -> Self {
        let (greatest_availability, variation, away_when_idle) = (1.0, 1.0, 0.0);
        Self {
            availability,
            greatest_availability,
            chunk,
            variation,
            away_when_idle,
            attention: None,
            stated: true,
        }
    }

    /// When so many items wait in the resource's queues.
    pub fn availability_at(&self, backlog: f64) -> f64 {
        let factor = self.attention.map_or(1.0, |attention| {
            let felt = backlog.min(attention.greatest_backlog.unwrap_or(f64::INFINITY));
            (felt.max(attention.least_backlog) / attention.usual_backlog).powf(attention.elasticity)
        });
        (self.availability * factor).min(self.greatest_availability.max(self.availability))
    }
}

/// The resource starts nothing more on a day on which it has started this much.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum DailyLimit {
    Items(u32),
    Work(Duration),
}

/// Leave whose dates are not known: each stretch of `length` is taken off with the chance `share`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TimeOff {
    pub share: f64,
    pub length: Duration,
    /// Before this, only the dated absences hold.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(with = "Option<String>")]
    pub from: Option<Timestamp>,
}
