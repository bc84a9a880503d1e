//! The options of every command that reads a log.

use std::path::PathBuf;

use flowtwin::ReadOptions;
use serde_json::Value;

use crate::terminal;

const FILTERS: &str = "Filtering logs (in names, * is any text; repeat a flag for several)";

// Each field is named as `ReadOptions::set` knows it.
#[derive(Debug, Clone, Default, PartialEq, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Reading logs")]
pub struct ReadFlags {
    /// The columns and filters that `inspect --save-settings` saved. A flag replaces what the file says
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    settings: Option<PathBuf>,
    /// The column or XES attribute with the case id; repeat it to join several. For any column, '' means none
    #[arg(long, value_name = "NAME")]
    case_column: Vec<String>,
    /// The column with the activity; repeat it to join several
    #[arg(long, value_name = "NAME")]
    activity_column: Vec<String>,
    /// The column with who did the work
    #[arg(long, value_name = "NAME")]
    resource_column: Option<String>,
    /// The column with start, complete and the like
    #[arg(long, value_name = "NAME")]
    lifecycle_column: Option<String>,
    /// The column that tells the events of one work item from those of another
    #[arg(long, value_name = "NAME")]
    instance_column: Option<String>,
    /// The column with the time from which the work could be done
    #[arg(long, value_name = "NAME")]
    enabled_column: Option<String>,
    /// The column with the start time
    #[arg(long, value_name = "NAME")]
    start_column: Option<String>,
    /// The column with the end time, or with each event's only time
    #[arg(long, value_name = "NAME")]
    end_column: Option<String>,
    /// The column with each item's duration, beside only a start or only an end
    #[arg(long, value_name = "NAME")]
    duration_column: Option<String>,
    /// The unit of the numbers in that column
    #[arg(long, value_name = "UNIT", value_parser = ["milliseconds", "seconds", "minutes", "hours", "days"])]
    duration_unit: Option<String>,
    /// The column that orders the events of a case that have the same time
    #[arg(long, value_name = "NAME")]
    sort_column: Option<String>,
    /// In a table with one row for each case, a column with the time of a step; repeat it for each
    #[arg(long, value_name = "NAME")]
    step_column: Vec<String>,
    /// In an object-centric log (OCEL), the type of the objects that become cases
    #[arg(long, value_name = "TYPE")]
    object_type: Option<String>,
    /// The zone of calendars and of times without an offset, such as Europe/Berlin [default: from the offsets]
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
    /// Whether day, month or year comes first in dates such as 03/04/2024
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy", "ymd"])]
    date_order: Option<String>,
    /// The pattern of times in a form that is not recognised, such as '%d/%m/%Y %H:%M'
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
    /// The character between fields, or tab
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<String>,
    /// The decimal mark in numbers
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// The encoding of a text file, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook, or the file in a zip archive or folder
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// Leave out events that repeat another in every field
    #[arg(long)]
    drop_duplicates: bool,
    /// Refuse a log that has any data problem
    #[arg(long)]
    strict: bool,
    /// Call the resources Person 1, Person 2 and so on in all outputs
    #[arg(long, alias = "pseudonymize")]
    pseudonymise: bool,
    /// The deepest nesting of XML elements [default: 100]
    #[arg(long, value_name = "N")]
    max_nesting: Option<usize>,
    /// The largest field, row or tag [default: 16]
    #[arg(long, value_name = "MB")]
    max_field_mb: Option<u64>,
    /// The most columns or attribute names [default: 1000]
    #[arg(long, value_name = "N")]
    max_columns: Option<usize>,
    /// The most that a compressed file may unpack to [default: 250 times its size, at least 256]
    #[arg(long, value_name = "MB")]
    max_unpacked_mb: Option<u64>,
    /// Keep the cases that begin at or after this date or time
    #[arg(long, value_name = "TIME", help_heading = FILTERS)]
    from: Option<String>,
    /// Keep the cases that begin before this time, or by the end of this date
    #[arg(long, value_name = "TIME", help_heading = FILTERS)]
    until: Option<String>,
    /// Keep the cases for which this holds, such as 'amount >= 20000 and region == "North"'
    #[arg(long, value_name = "EXPRESSION", help_heading = FILTERS)]
    r#where: Vec<String>,
    /// Rename an activity before any other filter; those that get the same name are merged
    #[arg(long, value_name = "OLD=NEW", help_heading = FILTERS)]
    rename_activity: Vec<String>,
    /// Keep only this activity
    #[arg(long, value_name = "NAME", help_heading = FILTERS)]
    keep_activity: Vec<String>,
    /// Leave out this activity
    #[arg(long, value_name = "NAME", help_heading = FILTERS)]
    drop_activity: Vec<String>,
    /// Keep the cases that begin with this activity
    #[arg(long, value_name = "ACTIVITY", help_heading = FILTERS)]
    starts_with: Vec<String>,
    /// Keep the cases that end with this activity
    #[arg(long, value_name = "ACTIVITY", help_heading = FILTERS)]
    ends_with: Vec<String>,
    /// Take this resource as a system, which has no calendar and no queue
    #[arg(long, value_name = "RESOURCE", help_heading = FILTERS)]
    system: Vec<String>,
}

impl ReadFlags {
    pub fn options(&self) -> anyhow::Result<ReadOptions> {
        let (flags, mut options) =
            (serde_json::to_value(self)?, ReadOptions::new().monitor(&terminal::monitor()));
        for (name, value) in flags.as_object().into_iter().flatten() {
            for value in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
                options = match value {
                    Value::Null | Value::Bool(false) => options,
                    Value::String(text) => options.set(name, text)?,
                    other => options.set(name, &other.to_string())?,
                };
            }
        }
        Ok(self.settings.iter().try_fold(options, ReadOptions::settings)?)
    }

    /// The given inputs, and the file of settings.
    pub fn files<'a>(&'a self, inputs: &'a [PathBuf]) -> impl Iterator<Item = &'a PathBuf> {
        inputs.iter().chain(&self.settings)
    }
}
