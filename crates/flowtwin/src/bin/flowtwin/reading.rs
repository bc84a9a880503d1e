//! The options of every command that reads a log.

use flowtwin::ReadOptions;
use serde_json::Value;

use crate::terminal;

// Each field is named as `ReadOptions::set` knows it.
#[derive(Debug, Clone, Default, PartialEq, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Reading logs")]
pub struct ReadFlags {
    /// The column or XES attribute with the case id. For any column, '' means that there is none
    #[arg(long, value_name = "NAME")]
    case_column: Option<String>,
    /// The column with the activity
    #[arg(long, value_name = "NAME")]
    activity_column: Option<String>,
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
    /// The zone of calendars and of times without an offset, such as Europe/Berlin [default: from the offsets]
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
    /// Whether day or month comes first in dates such as 03/04/2024
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"])]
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
    /// The sheet of a workbook, or the file in a zip archive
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
    pub pseudonymise: bool,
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
        Ok(options)
    }
}
