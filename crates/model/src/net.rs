//! Control flow: an extended workflow net of tasks and conditions.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Context, Distribution, Duration, Ends, Expression, Instances, Trigger, ValueSource, is_default};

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
    /// The activities that rules, `count()` and `done()` take it to have done, if not its own. So a step can
    /// be added or moved while the rules go on as they were fitted.
    #[serde(skip_serializing_if = "is_default")]
    pub counts_as: Option<Vec<String>>,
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
    /// A signal from outside that the task waits for once it has joined, before its `delay`.
    #[serde(skip_serializing_if = "is_default")]
    pub trigger: Option<Trigger>,
    /// A message from another task of the case that it waits for once it has joined, before its `delay`.
    /// A case ends when all that is left of it waits for messages.
    #[serde(skip_serializing_if = "is_default")]
    pub receives: Option<String>,
    /// The task runs once for each message that is sent after it has joined, which may be never.
    #[serde(skip_serializing_if = "is_default")]
    pub for_each_message: bool,
    /// Messages that it sends on completion, to any net of the case. Each is kept until one task takes it.
    #[serde(skip_serializing_if = "is_default")]
    pub sends: Vec<String>,
    /// Milestones: the task can start only while each of these holds a token or is under way.
    #[serde(skip_serializing_if = "is_default")]
    pub requires: Vec<String>,
    /// The task runs this net of `subnets` in place of an activity, and completes when that has ended.
    /// Each call has its own tokens and shares the case's data. A subnet may call itself.
    #[serde(skip_serializing_if = "is_default")]
    pub subnet: Option<String>,
    /// The task runs its activity or subnet several times at once.
    #[serde(skip_serializing_if = "is_default")]
    pub instances: Option<Instances>,
    /// On completion, empties these conditions and aborts these tasks of the same net, with the tokens
    /// that wait at their joins. A task that names itself aborts its other executions.
    #[serde(skip_serializing_if = "is_default")]
    pub cancels: Vec<String>,
    /// On completion, aborts what is left of these tasks, which then go on as if they had completed.
    #[serde(skip_serializing_if = "is_default")]
    pub completes: Vec<String>,
    /// On completion, aborts all else in its net or in the whole case, which thereby ends.
    #[serde(skip_serializing_if = "is_default")]
    pub ends: Option<Ends>,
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
        (!self.silent && self.subnet.is_none()).then(|| self.activity.as_deref().unwrap_or(name))
    }
}

/// A place that holds tokens. A token moves on as soon as a task that follows can take it; among
/// several that can, one is chosen as at an XOR split.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Condition {
    /// A race in place of a draw: every task that follows runs its timer and offers its work, and the
    /// token stays until the first of them starts. The others are withdrawn without a trace.
    #[serde(skip_serializing_if = "is_default")]
    pub deferred: bool,
    /// The draw includes AND joins that still lack other tokens. If one of them is drawn, the token waits
    /// for as long as those can come.
    #[serde(skip_serializing_if = "is_default")]
    pub looks_ahead: bool,
    /// Tokens that are left here when all else is over do not keep the net from ending.
    #[serde(skip_serializing_if = "is_default")]
    pub may_remain: bool,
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
    /// BPMN's rule: waits for every token that has a path to an empty incoming flow, unless it also has one
    /// to a flow that holds a token.
    Or,
    /// YAWL's rule: waits for as long as an empty incoming flow can still get a token.
    GeneralOr,
    /// Fires when this many incoming flows have a token, and again only after all the others have had one.
    First(u32),
    /// Fires once for this many tokens, from whichever flows.
    Every(u32),
}

impl Join {
    /// Whether it is an OR join, by either rule.
    pub fn is_or(self) -> bool {
        matches!(self, Self::Or | Self::GeneralOr)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Split {
    /// Takes one flow.
    #[default]
    Xor,
    /// Takes every flow.
    And,
    /// Takes each flow by its own guard and probability (1 if it has none). If that gives no flow, one
    /// is chosen as at an XOR split.
    Or,
}

/// A choice is drawn among the open flows, in proportion to their probabilities. So a flow with
/// probability 0 is the default: it is taken only when no other is open.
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
    /// In an OR split: the flow is not drawn, but taken if it has a guard that holds, or if no flow with a
    /// guard or a probability is taken.
    #[serde(default, skip_serializing_if = "is_default")]
    pub default: bool,
}

impl Flow {
    pub fn to(node: impl Into<String>) -> Self {
        Self { to: node.into(), ..Self::default() }
    }

    /// Each flow's probability, given or implied.
    pub fn probabilities(flows: &[Self], split: Split) -> Vec<f64> {
        let given: f64 = flows.iter().filter_map(|flow| flow.probability).sum();
        let open = flows.iter().filter(|flow| flow.probability.is_none()).count().max(1);
        let implied = if split == Split::Xor { (1.0 - given).max(0.0) / open as f64 } else { 1.0 };
        flows.iter().map(|flow| flow.probability.unwrap_or(implied)).collect()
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
