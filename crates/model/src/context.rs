//! The situations that rules for routing, waiting and service apply to.

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Expression, is_default};

/// Holds for a case when all of its parts do; the empty context always holds.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Context {
    /// The activities that the case completed last, oldest first.
    #[serde(skip_serializing_if = "is_default")]
    pub after: Vec<String>,
    /// A test of case data, of `count("Activity")`, of `done()` or of `age_hours()`.
    #[serde(skip_serializing_if = "is_default")]
    pub when: Option<Expression>,
    /// The case arrived at this time or later.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(with = "Option<String>")]
    pub arrived_from: Option<Timestamp>,
    /// The case arrived before this time.
    #[serde(skip_serializing_if = "is_default")]
    #[schemars(with = "Option<String>")]
    pub arrived_until: Option<Timestamp>,
}
