//! Turns a file of any supported kind into columns, without giving them a meaning.

mod container;
mod csv;
pub(crate) mod frame;
mod header;
mod json;
mod mxml;
pub(crate) mod ocel;
mod parquet;
mod parts;
mod rows;
mod text;
mod traces;
mod workbook;
mod xes;
mod xml;

pub(crate) use container::{Source, read, read_paths};
use jiff::tz::TimeZone;

use crate::Format;
use crate::error::{Cause, Result};
use crate::table::{Table, Texts};
use crate::xes_header::XesHeader;

#[derive(Debug)]
pub(crate) struct Raw {
    pub format: Format,
    pub events: Table,
    /// Only XML groups its events into cases.
    pub traces: Option<Traces>,
    /// Each XES classifier's name and keys.
    pub classifiers: Vec<(String, Vec<String>)>,
    pub header: XesHeader,
    /// The zone that the file itself names.
    pub zone: Option<TimeZone>,
}

#[derive(Debug, Default)]
pub(crate) struct Traces {
    /// One name for each trace, and one code for each event.
    pub ids: Texts,
    pub attributes: Table,
}

impl Raw {
    fn new(format: Format, events: Table) -> Self {
        Self { format, events, traces: None, classifiers: vec![], header: XesHeader::default(), zone: None }
    }
}

/// Runs another crate's reader, which may panic on a damaged file.
fn without_panic<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Cause::damaged("its structure is inconsistent").into()))
}
