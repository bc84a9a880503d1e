//! Reads and writes event logs, and pairs their events into work items.
//!
//! A file becomes columns (`read`), the columns get roles and types in polars frames (`roles`, `events`),
//! and the events are paired into work items (`pairing`) whose missing times are estimated (`estimate`).
//!
//! Internal to flowtwin: this interface may change in any release.

mod builder;
mod error;
mod estimate;
mod events;
mod findings;
mod format;
mod groups;
mod import;
mod names;
mod options;
mod pairing;
mod pseudonyms;
mod read;
mod roles;
mod summary;
mod table;
mod time;
mod value;
mod work_log;
mod write;

pub use builder::{NewItem, WorkLogBuilder};
pub use error::{Cause, Error, Place};
pub use events::Events;
pub use findings::{Fault, Problem};
pub use format::Format;
pub use import::{Import, OpenCases, read, read_bytes, read_events};
pub use options::{ColumnNames, DateOrder, Decimal, Limits, ReadOptions};
pub use summary::{AttributeSummary, Period, Summary};
pub use time::{format_time, parse_timezone, timezone_name};
pub use value::{Value, ValueType};
pub use work_log::{
    Attribute, Case, DAY, HOUR, MINUTE, Micros, OpenItem, Outcome, SECOND, Values, WorkItem, WorkLog,
};
pub use write::{Field, Layout, LogWriter, OutputFormat, Record, write_events, write_import, write_log};
