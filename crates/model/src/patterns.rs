//! What a task can have beyond joins and splits.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Distribution, Duration, Expression, ValueSource, is_default, is_one, one};

/// Several executions of one task at once. The task's `sets` apply as each of them completes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Instances {
    /// How many start, decided when the task does.
    pub count: ValueSource,
    /// Each starts only when the one before has completed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sequential: bool,
    /// Whether one more is added whenever one completes, until the task has gone on.
    #[serde(default, skip_serializing_if = "is_default")]
    pub more: Option<More>,
    /// The task goes on when this many have completed, or all; with 0 it goes on at once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub wait_for: Option<u32>,
    /// The task also goes on when one completes and this holds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub until: Option<Expression>,
    /// Those left when the task goes on are aborted. Otherwise they run to their end.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cancel_rest: bool,
}

impl Instances {
    /// Instances that are all waited for. Build on it with `..Instances::new(..)`.
    pub fn new(count: ValueSource) -> Self {
        Self { count, sequential: false, more: None, wait_for: None, until: None, cancel_rest: false }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct More {
    #[serde(default = "one::<f64>", skip_serializing_if = "is_one")]
    pub probability: f64,
    /// None is added unless this holds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub when: Option<Expression>,
}

/// Signals that reach each case from its arrival on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Trigger {
    /// The time to the first signal, and between two.
    pub gap: Distribution<Duration>,
    /// A signal that comes before the task waits for it is kept. Otherwise it is lost.
    #[serde(default, skip_serializing_if = "is_default")]
    pub persistent: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Ends {
    /// The subnet that the task is in; in the main net, the case.
    Net,
    Case,
}
