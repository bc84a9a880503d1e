//! Reads and writes event logs, and pairs their events into work items.
//!
//! Internal to flowtwin: this interface may change in any release.

mod work_log;

pub use work_log::{
    Attribute, Case, DAY, HOUR, MINUTE, Micros, OpenItem, Outcome, SECOND, Values, WorkItem, WorkLog,
};
