//! The options of every command that reads a log.

use std::path::Path;

use flowtwin_log::{ColumnNames, DateOrder, Decimal, Import, Limits, ReadOptions, Summary};
use jiff::tz::TimeZone;

use crate::terminal::{self, Progress};

#[derive(Debug, Clone, PartialEq, clap::Args)]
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
    #[arg(long, value_name = "ZONE", value_parser = flowtwin_log::parse_timezone)]
    timezone: Option<TimeZone>,
    /// Whether day or month comes first in dates such as 03/04/2024
    #[arg(long, value_name = "ORDER", value_parser = ["dmy", "mdy"])]
    date_order: Option<String>,
    /// The pattern of times in a form that is not recognised, such as '%d/%m/%Y %H:%M'
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
    /// The character between fields, or tab
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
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
    /// The deepest nesting of XML elements
    #[arg(long, value_name = "N", default_value_t = Limits::default().nesting)]
    max_nesting: usize,
    /// The largest field, row or tag
    #[arg(long, value_name = "MB", default_value_t = Limits::default().field_megabytes)]
    max_field_mb: u64,
    /// The most columns or attribute names
    #[arg(long, value_name = "N", default_value_t = Limits::default().columns)]
    max_columns: usize,
    /// The most that a compressed file may unpack to [default: 250 times its size, at least 256]
    #[arg(long, value_name = "MB")]
    max_unpacked_mb: Option<u64>,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] => Ok(byte),
        _ => Err("write one character, or tab"),
    }
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let flags = self.clone();
        ReadOptions {
            columns: ColumnNames {
                case: flags.case_column,
                activity: flags.activity_column,
                resource: flags.resource_column,
                lifecycle: flags.lifecycle_column,
                instance: flags.instance_column,
                enabled: flags.enabled_column,
                start: flags.start_column,
                end: flags.end_column,
            },
            timezone: flags.timezone,
            date_order: flags
                .date_order
                .map(|order| if order == "dmy" { DateOrder::DayFirst } else { DateOrder::MonthFirst }),
            time_format: flags.time_format,
            delimiter: flags.delimiter,
            decimal: flags.decimal.map(|mark| if mark == "comma" { Decimal::Comma } else { Decimal::Point }),
            encoding: flags.encoding,
            part: flags.part,
            drop_duplicates: flags.drop_duplicates,
            strict: flags.strict,
            limits: Limits {
                nesting: flags.max_nesting,
                field_megabytes: flags.max_field_mb,
                columns: flags.max_columns,
                unpacked_megabytes: flags.max_unpacked_mb,
            },
            ..ReadOptions::default()
        }
    }

    /// Also says what was guessed, estimated or left out.
    pub fn read(&self, path: &Path) -> anyhow::Result<Import> {
        self.read_quietly(path, &self.options()).inspect(|import| tell(path, &import.summary))
    }

    pub fn read_quietly(&self, path: &Path, options: &ReadOptions) -> anyhow::Result<Import> {
        let _progress =
            Progress::spinner(format!("Reading {}", terminal::printable(&path.display().to_string())));
        let mut import = flowtwin_log::read(path, options)?;
        if self.pseudonymise {
            import.pseudonymise();
        }
        Ok(import)
    }
}

pub fn tell(path: &Path, summary: &Summary) {
    if !matches!(summary.format, flowtwin_log::Format::Xes | flowtwin_log::Format::Mxml) {
        terminal::note(format!("{}: {}", path.display(), summary.column_line()));
    }
    summary.warnings().iter().for_each(terminal::note);
}
