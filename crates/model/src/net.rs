//! Control flow: an extended workflow net of tasks and conditions.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Context, Distribution, Duration, Expression, ValueSource, is_default};

/// Tasks and conditions share one namespace. A node without `next` ends its thread, and a case is
/// complete when all its threads have ended.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Net {
    /// The task or condition at which a case starts.
    pub start: String,
    pub tasks: IndexMap<String, Task>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub conditions: IndexMap<String, Condition>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Task {
    /// The activity that the task performs, if that differs from the task's own name.
    #[serde(skip_serializing_if = "is_default")]
    pub activity: Option<String>,
    /// A silent task only routes: it has no activity and leaves no trace in the log.
    #[serde(skip_serializing_if = "is_default")]
    pub silent: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub join: Join,
    #[serde(skip_serializing_if = "is_default")]
    pub split: Split,
    /// A timer that runs once the task has joined, before its work is offered.
    #[serde(skip_serializing_if = "is_default")]
    pub delay: Option<Distribution<Duration>>,
    /// Case data set when the task completes, before it splits.
    #[serde(skip_serializing_if = "is_default")]
    pub sets: IndexMap<String, ValueSource>,
    #[serde(skip_serializing_if = "is_default")]
    pub next: Vec<Flow>,
    #[serde(skip_serializing_if = "is_default")]
    pub rules: Vec<RoutingRule>,
}

impl Task {
    /// The activity performed by this task, given its name in the net.
    pub fn activity<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        (!self.silent).then(|| self.activity.as_deref().unwrap_or(name))
    }
}

/// A place that holds tokens. Where several tasks follow, one is chosen as at an XOR split.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Condition {
    #[serde(skip_serializing_if = "is_default")]
    pub next: Vec<Flow>,
    #[serde(skip_serializing_if = "is_default")]
    pub rules: Vec<RoutingRule>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Join {
    /// Fires for each token that arrives.
    #[default]
    Xor,
    /// Waits for a token on every incoming flow.
    And,
    /// Waits for every token that can still arrive.
    Or,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Split {
    /// Takes one flow.
    #[default]
    Xor,
    /// Takes every flow.
    And,
    /// Takes each flow by its own guard and probability, and at least one.
    Or,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Flow {
    pub to: String,
    /// Flows without a probability share equally what the others leave.
    #[serde(default, skip_serializing_if = "is_default")]
    pub probability: Option<f64>,
    /// The flow is open only while this holds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub when: Option<Expression>,
}

impl Flow {
    pub fn to(node: impl Into<String>) -> Self {
        Self { to: node.into(), ..Self::default() }
    }
}

/// Probabilities for cases in a context. The first rule that applies replaces the flows' own.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RoutingRule {
    #[serde(rename = "if")]
    pub context: Context,
    /// By the node that a flow leads to. A flow left out is not taken.
    pub probabilities: IndexMap<String, f64>,
    /// How many decisions in the log the rule was fitted to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub n: Option<u64>,
}
