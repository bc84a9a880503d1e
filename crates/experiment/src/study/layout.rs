//! Which variant stands where in a study's tables.

use flowtwin_model::{Diagnostic, Duration};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Kpi;

/// Variants are named by position. The first is the as-is model.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Layout {
    pub variants: Vec<String>,
    pub scenarios: Vec<usize>,
    pub sweeps: Vec<SweepLayout>,
    #[serde(rename = "levers")]
    pub parameters: Vec<ParameterLayout>,
    pub references: Vec<Reference>,
    /// Those of the as-is model, which a merge of shards does not have.
    #[serde(default)]
    pub caveats: Vec<Diagnostic>,
    /// Of the as-is model and of each scenario, by variant.
    #[serde(default)]
    pub descriptions: IndexMap<usize, Description>,
}

/// What is known of a scenario before it runs.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Description {
    pub headcount: IndexMap<String, u32>,
    pub changes: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    /// It is a whole model whose doubts are not those of the as-is model.
    pub has_own_alternatives: bool,
    /// Present if only these activities are meant to be done more or less often.
    pub recounted: Option<Vec<String>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SweepLayout {
    pub name: String,
    pub label: String,
    pub kpi: Kpi,
    /// Each value as written, and as a number where it is one.
    pub values: Vec<(String, Option<f64>)>,
    pub values_are_durations: bool,
    /// Each series' name and the variant of its first value; those of the others follow.
    pub series: Vec<(String, usize)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ParameterLayout {
    pub name: String,
    pub lower: usize,
    pub higher: usize,
}

/// Flow times from elsewhere, to be shown beside the simulated ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    pub name: String,
    /// By scenario.
    pub flow_time: IndexMap<String, Published>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Published {
    pub mean: Duration,
    pub half_width: Option<Duration>,
}
