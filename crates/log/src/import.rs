//! Reads a log from start to end: file, table, events, work items.

use std::path::Path;

use polars_core::frame::DataFrame;

use crate::error::{Error, Refusal, Result};
use crate::events::Events;
use crate::findings::Findings;
use crate::read::{Raw, Source};
use crate::time::{timezone_name, zone_shown_by};
use crate::{Format, OpenCases, ReadOptions, Summary, WorkLog, filter, pairing};

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Import {
    pub log: WorkLog,
    /// Cases in which no item has ended yet, which a [`WorkLog`] cannot hold.
    pub open_cases: OpenCases,
    pub summary: Summary,
    /// By real name, once the resources have them.
    pub(crate) pseudonyms: rustc_hash::FxHashMap<String, std::sync::Arc<str>>,
}

/// Reads XES, MXML, CSV, Parquet or a workbook, plain, gzipped or zipped. The content tells which.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Import, Error> {
    read_events(path, options).map(|(import, _)| import)
}

/// Like [`read`], for a file's content. `name` appears in errors.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Import, Error> {
    let import = import(Source::Bytes(bytes.into()), options);
    import.map(|(import, _)| import).map_err(|refusal| in_file(Path::new(name), refusal))
}

/// Like [`read`], and keeps the events as they were before pairing.
pub fn read_events(path: &Path, options: &ReadOptions) -> Result<(Import, Events), Error> {
    Source::open(path).and_then(|source| import(source, options)).map_err(|refusal| in_file(path, refusal))
}

/// Like [`read`], for a table in memory. `name` appears in errors.
pub fn read_frame(name: &str, frame: &DataFrame, options: &ReadOptions) -> Result<Import, Error> {
    let mut findings = Findings::default();
    let import = crate::read::frame::read(frame, Format::Frame, &mut findings)
        .and_then(|raw| prepare(raw, options, findings));
    import.map(|(import, _)| import).map_err(|refusal| in_file(Path::new(name), refusal))
}

fn import(source: Source<'_>, options: &ReadOptions) -> Result<(Import, Events)> {
    let mut findings = Findings::default();
    let raw = crate::read::read(source, options, &mut findings)?;
    prepare(raw, options, findings)
}

fn prepare(raw: Raw, options: &ReadOptions, mut findings: Findings) -> Result<(Import, Events)> {
    let mut events = Events::new(raw, options, &mut findings)?;
    events.find_duplicates(options.drop_duplicates, &mut findings);
    let mut effects = filter::rename(&mut events, &options.filters, &mut findings)?;
    // Missing times are estimated from the whole log, before any filter hides what people were doing.
    let (mut log, mut open_cases) = pairing::work_log(&events, &mut findings)?;
    if options.timezone.is_none()
        && timezone_name(&log.timezone) == "UTC"
        && let Some(zone) = zone_shown_by(log.items.iter().map(|item| item.end))
    {
        findings.note(format!(
            "The times are in UTC, but the working day moves with daylight saving as in {}, which was taken as \
             local time; --timezone overrides.",
            timezone_name(&zone)
        ));
        log.timezone = zone;
    }
    if options.strict {
        findings.refuse_any()?;
    }
    effects.extend(filter::apply(&options.filters, &mut events, &mut log, &mut open_cases, &mut findings)?);
    let summary = Summary::new(&events, &log, &open_cases, effects, findings);
    Ok((Import { log, open_cases, summary, pseudonyms: Default::default() }, events))
}

fn in_file(path: &Path, Refusal { place, cause }: Refusal) -> Error {
    Error { file: path.into(), place, cause }
}
