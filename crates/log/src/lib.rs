//! Reads and writes event logs, and pairs their events into work items.
//!
//! A file becomes columns (`read`), which are mapped to case, activity, times and so on (`mapping`) and typed
//! in polars frames (`events`). The events are paired into work items (`pairing`), whose missing times are
//! estimated (`estimate`), and the user's filters pick from both (`filter`).
//!
//! Internal to flowtwin: this interface may change in any release.

mod builder;
mod columns;
mod error;
mod estimate;
mod events;
mod filter;
mod findings;
mod format;
mod groups;
mod import;
mod mapping;
mod names;
mod options;
mod pairing;
mod pseudonyms;
mod read;
mod summary;
mod table;
mod time;
mod transition;
mod until;
mod value;
mod work_log;
mod write;
mod xes_header;

pub use builder::{NewItem, WorkLogBuilder};
pub use error::{Cause, Error, Place};
pub use events::Events;
pub use filter::FilterEffect;
pub use findings::{Fault, Problem};
pub use format::Format;
pub use import::{Import, read, read_all, read_bytes, read_events, read_frame};
pub use options::{ColumnNames, DateOrder, Decimal, DurationUnit, Filters, Limits, ReadOptions};
pub use polars_core::frame::DataFrame;
pub use summary::{AttributeSummary, Guesses, Period, Summary};
pub use time::{format_time, parse_timezone, timezone_name};
pub use value::{Value, ValueType};
pub use work_log::{
    Attribute, Case, DAY, HOUR, MINUTE, Micros, OpenCases, OpenItem, OtherWork, Outcome, SECOND, Values,
    WorkItem, WorkLog,
};
pub use write::{Field, Layout, LogWriter, OutputFormat, Record, write_events, write_import, write_log};
