//! What a user can say about a log that the file does not.

use jiff::tz::TimeZone;

use crate::{DAY, HOUR, MINUTE, Micros, SECOND};

/// The default guesses everything.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub columns: ColumnNames,
    /// The zone of times without an offset, and of the calendars.
    pub timezone: Option<TimeZone>,
    pub date_order: Option<DateOrder>,
    /// A strptime pattern, tried before the built-in forms.
    pub time_format: Option<String>,
    pub delimiter: Option<u8>,
    pub decimal: Option<Decimal>,
    /// A label such as `windows-1250`. A byte-order mark overrules it.
    pub encoding: Option<String>,
    /// The sheet of a workbook, or the file in a zip archive.
    pub part: Option<String>,
    /// In a table with one row for each case: the columns that hold the times of its steps.
    pub step_columns: Vec<String>,
    /// The unit of the numbers in the duration column.
    pub duration_unit: Option<DurationUnit>,
    /// In an object-centric log: the type of the objects that become cases.
    pub object_type: Option<String>,
    pub drop_duplicates: bool,
    /// Refuse a log that has any data problem.
    pub strict: bool,
    pub limits: Limits,
    pub filters: Filters,
}

/// Turns the log that a file holds into the one that the analyst means. The default changes nothing.
///
/// Names of activities and resources may hold `*` for any text. Renaming comes first, so the other filters
/// know activities by their new names.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Filters {
    /// Each is a name and the name that replaces it. Activities that get the same name are merged.
    pub rename_activities: Vec<(String, String)>,
    /// Keeps the cases that begin at or after this date or time.
    pub from: Option<String>,
    /// Keeps the cases that begin before this time, or by the end of this date.
    pub until: Option<String>,
    /// Keeps the cases for which all these expressions hold.
    pub conditions: Vec<String>,
    pub keep_activities: Vec<String>,
    pub drop_activities: Vec<String>,
    /// Keeps the cases that begin with one of these activities.
    pub start_activities: Vec<String>,
    /// Keeps the cases that end with one of these activities.
    pub end_activities: Vec<String>,
    /// The resources that are systems rather than people.
    pub systems: Vec<String>,
}

/// The column, or XES attribute, that holds each part of an event. In options, an empty name means "there is none".
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize)]
pub struct ColumnNames {
    pub case: Option<String>,
    pub activity: Option<String>,
    pub resource: Option<String>,
    pub lifecycle: Option<String>,
    pub instance: Option<String>,
    pub enabled: Option<String>,
    pub start: Option<String>,
    /// Also the only timestamp of a log that has one for each event.
    pub end: Option<String>,
    /// Gives the end of a row that has only a start, or the start of one that has only an end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<String>,
    /// Orders the events of a case that have the same time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sort: Option<String>,
}

impl ColumnNames {
    /// Stands between the names of columns that are joined into one, and between their values.
    pub const JOINER: &str = " + ";
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DurationUnit {
    Milliseconds,
    Seconds,
    Minutes,
    Hours,
    Days,
}

impl DurationUnit {
    pub const ALL: [Self; 5] = [Self::Milliseconds, Self::Seconds, Self::Minutes, Self::Hours, Self::Days];

    pub fn name(self) -> &'static str {
        ["milliseconds", "seconds", "minutes", "hours", "days"][self as usize]
    }

    pub(crate) fn length(self) -> Micros {
        [SECOND / 1000, SECOND, MINUTE, HOUR, DAY][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    /// For dates such as 24-03-31.
    YearFirst,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

const MEGABYTE: u64 = 1_000_000;

/// Bounds that keep a broken or hostile file from taking all memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    /// Depth of XML elements.
    pub nesting: usize,
    /// The size of one table row, XML tag or XML text.
    pub field_megabytes: u64,
    /// Columns, or distinct attribute names.
    pub columns: usize,
    /// What a compressed file may unpack to. `None` allows 250 times its size, and at least 256 MB.
    pub unpacked_megabytes: Option<u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { nesting: 100, field_megabytes: 16, columns: 1000, unpacked_megabytes: None }
    }
}

impl Limits {
    pub(crate) fn field_bytes(&self) -> u64 {
        self.field_megabytes.saturating_mul(MEGABYTE)
    }

    pub(crate) fn unpacked_bytes(&self, packed: u64) -> u64 {
        let by_ratio = packed.saturating_mul(250).max(256 * MEGABYTE);
        self.unpacked_megabytes.map_or(by_ratio, |limit| limit.saturating_mul(MEGABYTE))
    }

    pub(crate) fn too_long(&self) -> crate::Cause {
        let limit = format!("{} MB", self.field_megabytes);
        crate::Cause::Limit { what: "the size of a field, row or tag", limit, flag: "--max-field-mb" }
    }

    pub(crate) fn too_wide(&self) -> crate::Cause {
        let (what, limit) = ("the number of columns or attribute names", self.columns.to_string());
        crate::Cause::Limit { what, limit, flag: "--max-columns" }
    }

    pub(crate) fn too_large(bytes: u64) -> crate::Cause {
        let limit = format!("{} MB", bytes / MEGABYTE);
        crate::Cause::Limit { what: "the decompressed size", limit, flag: "--max-unpacked-mb" }
    }
}
