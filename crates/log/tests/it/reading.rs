//! Shorthands for reading a log from text.

use flowtwin_log::{Fault, Import, Micros, ReadOptions, WorkLog, format_time, read_bytes};
use jiff::tz::TimeZone;

pub fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Import {
    read_bytes("log", bytes.as_ref(), options).unwrap_or_else(|error| panic!("{error}"))
}

pub fn read(bytes: impl AsRef<[u8]>) -> Import {
    read_with(bytes, &ReadOptions::default())
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, options: &ReadOptions, cause: &str) {
    let message =
        read_bytes("log", bytes.as_ref(), options).map(|import| import.summary).unwrap_err().to_string();
    assert!(message.starts_with("log") && message.contains(cause), "expected {cause:?} in: {message}");
}

pub fn utc(time: Micros) -> String {
    format_time(time, &TimeZone::UTC).replace(".000+00:00", "").replace("+00:00", "")
}

/// Each item as `case activity resource start end`, with the time of day only.
pub fn items(log: &WorkLog) -> Vec<String> {
    let line = |item: &flowtwin_log::WorkItem| {
        let resource = item.resource.map_or("-", |resource| &log.resources[resource as usize]);
        let [start, end] = [item.start, item.end].map(|time| utc(time)[11..16].to_owned());
        format!(
            "{} {} {resource} {start} {end}",
            log.cases[item.case as usize].id, log.activities[item.activity as usize]
        )
    };
    log.items.iter().map(line).collect()
}

pub fn faults(import: &Import) -> Vec<(Fault, usize)> {
    import.summary.problems.iter().map(|problem| (problem.kind, problem.count)).collect()
}
