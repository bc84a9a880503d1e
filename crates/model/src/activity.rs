//! Activities: who does them, how long they take and how their queues behave.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Context, Distribution, Duration, Expression, Level, WeeklyProfile, is_default, is_one, one};

/// A work item is enabled, waits for the outside world, for its batch and then for a resource, and is
/// served. An activity that names neither roles nor resources starts at once and needs nobody.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Activity {
    /// Everyone who has one of these roles can do it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: Vec<String>,
    /// Others who can do it, and how members of the roles differ from the rest.
    #[serde(default, skip_serializing_if = "is_default")]
    pub resources: IndexMap<String, Performer>,
    /// A role of which one more member must join in, for as long as the work takes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub also_needs: Option<String>,
    /// Separate queues, each with the test of its cases. An item joins the first whose test holds and that
    /// someone serves; otherwise anyone can take it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub queues: IndexMap<String, Expression>,
    /// Working time: it does not run while the resource is off duty.
    pub service: Distribution<Duration>,
    /// Working time before the service itself.
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup: Option<Setup>,
    /// Waiting that no resource can shorten. The first entry that applies is used.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside_waits: Vec<Wait>,
    /// The pace of the clock on which outside waits run, as for arrivals: customers do not answer at
    /// night. If empty, they are elapsed time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside_profile: WeeklyProfile,
    /// Factors on outside waits by when the case arrived, in time order. The last one lasts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside_levels: Vec<Level>,
    /// Bounds a case's outside waiting in all: each wait uses up its share of this, and once the shares
    /// of all activities with a limit add up to 1, their waits end.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside_limit: Option<Duration>,
    /// Waits are multiplied by the share of `outside_limit` that is left, to this power.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside_fading: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub allocation: Allocation,
    /// An item waits for whoever last worked on the case and can do it. `allocation` holds if there is nobody.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stays_with_case: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub discipline: Option<Discipline>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub batch: Option<Batch>,
    /// The cost of one item, besides the resource's time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cost: f64,
    /// Cases pass it at once and it leaves no trace in the log, but rules still count it as done.
    #[serde(default, skip_serializing_if = "is_default")]
    pub skipped: bool,
}

impl Activity {
    /// An activity that needs nobody. Build on it with `..Activity::new(..)`.
    pub fn new(service: Distribution<Duration>) -> Self {
        Self {
            roles: Vec::new(),
            resources: IndexMap::new(),
            also_needs: None,
            queues: IndexMap::new(),
            service,
            setup: None,
            outside_waits: Vec::new(),
            outside_profile: WeeklyProfile::new(),
            outside_levels: Vec::new(),
            outside_limit: None,
            outside_fading: 0.0,
            allocation: Allocation::default(),
            stays_with_case: false,
            discipline: None,
            batch: None,
            cost: 0.0,
            skipped: false,
        }
    }
}

/// The item has started and holds its resource meanwhile, so this counts toward its service time and cost.
/// Factors on the service time leave it as it is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    pub time: Distribution<Duration>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub before: SetupBefore,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SetupBefore {
    #[default]
    EveryItem,
    /// A resource's first item, and each that follows its work on another activity.
    Changeover,
}

/// How one resource does one activity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Performer {
    /// Replaces the activity's service time.
    #[serde(default, skip_serializing_if = "is_default")]
    pub service: Option<Distribution<Duration>>,
    /// Multiplies the service time.
    #[serde(default = "one::<f64>", skip_serializing_if = "is_one")]
    pub service_factor: f64,
    /// The resource's weight when an item is given to one of several.
    #[serde(default = "one::<f64>", skip_serializing_if = "is_one")]
    pub share: f64,
    /// The activity's queues that it serves; all of them if empty.
    #[serde(default, skip_serializing_if = "is_default")]
    pub queues: Vec<String>,
}

impl Default for Performer {
    fn default() -> Self {
        Self { service: None, service_factor: 1.0, share: 1.0, queues: Vec::new() }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Wait {
    #[serde(rename = "if", default, skip_serializing_if = "is_default")]
    pub context: Context,
    pub time: Distribution<Duration>,
}

/// How an item finds its resource.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Allocation {
    /// Whoever is free first takes it; among several, one is drawn by share.
    #[default]
    SharedQueue,
    /// It joins the own queue of each resource in turn.
    RoundRobin,
    /// It joins the own queue of the resource with the least work.
    ShortestQueue,
    /// It joins the own queue of a resource drawn by share.
    Shares,
    /// It goes to whoever last worked on the case and can do it, or else to the shared queue.
    SameAsBefore,
    /// It joins the own queue of the resource whose work ends first or ended longest ago, on duty or not.
    EarliestFree,
}

/// Which waiting item is taken next.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Discipline {
    #[default]
    Fcfs,
    Lcfs,
    Random,
    ShortestFirst,
    /// The case for which this is highest; true counts as 1. Ties go to the oldest item.
    Priority(Expression),
}

/// Items pile up until there are `size` of them or the oldest has waited `max_wait`. One resource
/// then takes the pile.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Batch {
    #[serde(default, skip_serializing_if = "is_default")]
    pub size: Option<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub max_wait: Option<Duration>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub mode: BatchMode,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum BatchMode {
    /// One item after the other.
    #[default]
    Sequential,
    /// All start and end together, in one service time.
    Together,
}
