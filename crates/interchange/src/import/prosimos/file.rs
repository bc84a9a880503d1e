//! The JSON of Prosimos, as it stands in the file.

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
pub(super) struct File {
    pub resource_profiles: Vec<Profile>,
    pub resource_calendars: Vec<NamedCalendar>,
    pub task_resource_distribution: Vec<TaskTimes>,
    pub arrival_time_distribution: Drawn,
    pub arrival_time_calendar: Option<Vec<Period>>,
    #[serde(default)]
    pub gateway_branching_probabilities: Vec<Gateway>,
    #[serde(default)]
    pub event_distribution: Vec<EventTime>,
    #[serde(default)]
    pub batch_processing: Vec<Batching>,
    #[serde(default)]
    pub case_attributes: Vec<Attribute>,
    #[serde(default)]
    pub global_attributes: Vec<Attribute>,
    #[serde(default)]
    pub event_attributes: Vec<EventAttributes>,
    #[serde(default)]
    pub prioritisation_rules: Vec<Priority>,
    #[serde(default)]
    pub branch_rules: Vec<BranchRule>,
    pub model_type: Option<String>,
    pub granule_size: Option<Granule>,
    #[serde(flatten)]
    pub others: IndexMap<String, Value>,
}

/// Prosimos' editor saves numbers as text.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Number(pub f64);

impl TryFrom<Value> for Number {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
        let number = number.filter(|number| number.is_finite());
        number.map(Self).ok_or_else(|| format!("{value} is not a number such as 0.5"))
    }
}

/// Logs whose people are numbered give ids and names without quotes.
#[derive(Clone, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Name(pub String);

impl TryFrom<Value> for Name {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value {
            Value::String(text) => Ok(Self(text)),
            Value::Number(number) => Ok(Self(number.to_string())),
            other => Err(format!("{other} is not a name")),
        }
    }
}

#[derive(Deserialize)]
pub(super) struct Profile {
    pub name: Name,
    pub resource_list: Vec<Member>,
}

#[derive(Deserialize)]
pub(super) struct Member {
    pub id: Name,
    pub name: Name,
    pub amount: Number,
    pub cost_per_hour: Option<Number>,
    pub calendar: Name,
}

#[derive(Deserialize)]
pub(super) struct NamedCalendar {
    pub id: Name,
    pub name: Option<Name>,
    pub time_periods: Vec<Period>,
    #[serde(default)]
    pub workload_ratio: Vec<Period>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Period {
    pub from: String,
    pub to: String,
    pub begin_time: String,
    pub end_time: String,
    pub probability: Option<Number>,
}

#[derive(Deserialize)]
pub(super) struct Granule {
    pub value: Option<Number>,
    pub time_unit: String,
}

#[derive(Deserialize)]
pub(super) struct Drawn {
    pub distribution_name: String,
    #[serde(default)]
    pub distribution_params: Vec<Parameter>,
    pub histogram_data: Option<Histogram>,
}

#[derive(Deserialize)]
pub(super) struct Parameter {
    pub value: Number,
}

#[derive(Deserialize)]
pub(super) struct Histogram {
    pub cdf: Vec<Number>,
    pub bin_midpoints: Vec<Number>,
}

#[derive(Deserialize)]
pub(super) struct TaskTimes {
    pub task_id: String,
    pub resources: Vec<ResourceTime>,
}

#[derive(Deserialize)]
pub(super) struct ResourceTime {
    pub resource_id: Name,
    #[serde(flatten)]
    pub time: Drawn,
}

#[derive(Deserialize)]
pub(super) struct EventTime {
    pub event_id: String,
    #[serde(flatten)]
    pub time: Drawn,
}

#[derive(Deserialize)]
pub(super) struct Gateway {
    pub gateway_id: String,
    pub probabilities: Vec<Path>,
}

#[derive(Deserialize)]
pub(super) struct Path {
    pub path_id: String,
    pub value: Option<Number>,
    pub condition_id: Option<String>,
}

/// It holds if all the comparisons of one of its lists do.
pub(super) type Rule = Vec<Vec<Comparison>>;

#[derive(Deserialize)]
pub(super) struct Comparison {
    pub attribute: String,
    pub comparison: String,
    pub value: Value,
}

#[derive(Deserialize)]
pub(super) struct BranchRule {
    pub id: String,
    pub rules: Rule,
}

#[derive(Deserialize)]
pub(super) struct Priority {
    pub priority_level: Number,
    pub rules: Rule,
}

#[derive(Deserialize)]
pub(super) struct Batching {
    pub task_id: String,
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    pub size_distrib: Vec<Entry<Number>>,
    #[serde(default)]
    pub duration_distrib: Vec<Entry<Number>>,
    #[serde(default)]
    pub firing_rules: Rule,
}

#[derive(Deserialize)]
pub(super) struct Entry<Key> {
    pub key: Key,
    pub value: Number,
}

#[derive(Deserialize)]
pub(super) struct Attribute {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub values: Value,
}

#[derive(Deserialize)]
pub(super) struct EventAttributes {
    pub event_id: String,
    pub attributes: Vec<Attribute>,
}
