//! Studies as users meet them: pipeline files and options in, tables, charts and files out.

pub mod charts;
mod figures;
mod files;
mod pipeline;
mod runs;
mod text;

use flowtwin_simulate::study::{Findings, Kpi, Shard};
use serde::{Deserialize, Serialize};

pub use figures::{Scale, TimeUnit};
pub use pipeline::{Pipeline, Source};
pub use runs::{Runs, Share};
pub use text::method;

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

#[derive(Debug, Serialize)]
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
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShardFile {
    pub format_version: u32,
    pub heading: Heading,
    pub shard: Shard,
}
