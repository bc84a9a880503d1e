//! A study's findings under their heading.

use serde::{Deserialize, Serialize};

use super::{Findings, Kpi, Shard};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TimeUnit {
    Seconds,
    Minutes,
    Hours,
    Days,
}

/// What a study is called and how its results are shown.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Heading {
    pub name: String,
    pub notes: Vec<String>,
    /// The KPIs to print; all if empty.
    pub show: Vec<Kpi>,
    pub time_unit: Option<TimeUnit>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Results {
    #[serde(serialize_with = "name_and_notes", flatten)]
    pub heading: Heading,
    #[serde(flatten)]
    pub findings: Findings,
}

fn name_and_notes<S: serde::Serializer>(heading: &Heading, serializer: S) -> Result<S::Ok, S::Error> {
    serde_json::json!({ "name": heading.name, "notes": heading.notes }).serialize(serializer)
}

/// All that `flowtwin merge` needs of one shard.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShardFile {
    pub format_version: u32,
    pub heading: Heading,
    pub shard: Shard,
}
