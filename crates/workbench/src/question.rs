//! What the page can ask, and how much of it.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::Changes;

const MOST_SCENARIOS: usize = 6;
const LONGEST_HORIZON_DAYS: u32 = 365;

/// The options for reading a log that the page may set. `part` names a file, and pseudonyms and limits
/// protect the log and the machine, so those stay as the command line gave them.
pub const READING_OPTIONS: [&str; 27] = [
    "case_column",
    "activity_column",
    "resource_column",
    "lifecycle_column",
    "instance_column",
    "enabled_column",
    "start_column",
    "end_column",
    "duration_column",
    "duration_unit",
    "sort_column",
    "step_column",
    "object_type",
    "timezone",
    "date_order",
    "time_format",
    "delimiter",
    "decimal",
    "from",
    "until",
    "where",
    "keep_activity",
    "drop_activity",
    "starts_with",
    "ends_with",
    "system",
    "drop_duplicates",
];

/// Options for reading a log, each with the values that its flag would be given.
pub type Reading = IndexMap<String, Vec<String>>;

/// `model` counts the models that were built, so that a page is never answered from one that it does not show.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Question {
    /// What the log holds when it is read so.
    Read {
        reading: Reading,
    },
    /// A model of the log, and how far it can be trusted.
    Fit {
        reading: Reading,
    },
    Compare {
        model: u64,
        scenarios: Vec<Changes>,
    },
    Forecast {
        model: u64,
        scenarios: Vec<Changes>,
        horizon_days: u32,
    },
}

impl Question {
    /// Refuses what the page has no control for, and what would be too much work.
    pub(crate) fn check(&self) -> Result<(), String> {
        match self {
            Self::Read { reading } | Self::Fit { reading } => {
                let other = reading.keys().find(|option| !READING_OPTIONS.contains(&option.as_str()));
                other.map_or(Ok(()), |option| Err(format!("\"{option}\" cannot be set in the workbench")))
            }
            Self::Forecast { horizon_days, .. } if !(1..=LONGEST_HORIZON_DAYS).contains(horizon_days) => {
                Err(format!("the workbench looks 1 to {LONGEST_HORIZON_DAYS} days ahead"))
            }
            Self::Compare { scenarios, .. } | Self::Forecast { scenarios, .. } => {
                check_count(scenarios).and_then(|()| Changes::files(scenarios)).map(drop)
            }
        }
    }
}

pub(crate) fn check_count(scenarios: &[Changes]) -> Result<(), String> {
    match scenarios.len() {
        0..=MOST_SCENARIOS => Ok(()),
        _ => Err(format!("the workbench compares at most {MOST_SCENARIOS} scenarios at once")),
    }
}
