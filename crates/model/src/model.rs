//! The model as a whole.

use indexmap::IndexMap;
use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{
    Activity, Alternative, Arrivals, Calendar, Diagnostic, Discipline, Duration, Net, Resource, TeamCapacity,
    ValueSource, is_default,
};

pub const FORMAT_VERSION: u32 = 1;

/// A process, the people who run it and the cases that arrive.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub format_version: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: String,
    /// What was assumed, estimated or calibrated, and why, in plain words.
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Vec<String>,
    /// The zone of all calendars: an IANA name or an offset such as `+02:00`. UTC if absent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub timezone: Option<String>,
    /// When a simulation starts unless told otherwise.
    #[serde(default, skip_serializing_if = "is_default")]
    #[schemars(with = "Option<String>")]
    pub start: Option<Timestamp>,
    pub arrivals: Arrivals,
    /// Data that each case gets on arrival, drawn in this order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub case_data: IndexMap<String, ValueSource>,
    pub net: Net,
    /// Nets that tasks call by name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub subnets: IndexMap<String, Net>,
    pub activities: IndexMap<String, Activity>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub resources: IndexMap<String, Resource>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub calendars: IndexMap<String, Calendar>,
    /// The order of every queue whose activity names none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub discipline: Discipline,
    /// The service level is the share of cases that take at most this long.
    #[serde(default, skip_serializing_if = "is_default")]
    pub deadline: Option<Duration>,
    /// The notes that programs act on. Every result simulated from the model repeats the warnings.
    #[serde(default, skip_serializing_if = "is_default")]
    pub diagnostics: Vec<Diagnostic>,
    /// What the log shows of each team's demand and capacity.
    #[serde(default, skip_serializing_if = "is_default")]
    pub teams: IndexMap<String, TeamCapacity>,
    /// The models with the least and the most capacity that the log allows.
    #[serde(default, skip_serializing_if = "is_default")]
    pub alternatives: Vec<Alternative>,
    /// Other names by which a scenario may call a role or a team, each with the name that it has here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub former_names: IndexMap<String, String>,
}

impl Model {
    /// A model without activities or resources. Build on it with `..Model::new(..)`.
    pub fn new(arrivals: Arrivals, net: Net) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            name: String::new(),
            notes: Vec::new(),
            timezone: None,
            start: None,
            arrivals,
            case_data: IndexMap::new(),
            net,
            subnets: IndexMap::new(),
            activities: IndexMap::new(),
            resources: IndexMap::new(),
            calendars: IndexMap::new(),
            discipline: Discipline::default(),
            deadline: None,
            diagnostics: Vec::new(),
            teams: IndexMap::new(),
            alternatives: Vec::new(),
            former_names: IndexMap::new(),
        }
    }
}
