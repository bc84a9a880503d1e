//! Reads a log from start to end: file, table, events, work items.

use std::path::{Path, PathBuf};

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
    /// What its XES file has, and a file of its work items lacks.
    pub left_out: Vec<String>,
    /// By real name, once the resources have them.
    pub(crate) pseudonyms: rustc_hash::FxHashMap<String, std::sync::Arc<str>>,
}

/// Reads a log in any [`Format`], plain, gzipped or zipped, or the logs in a folder. The content tells the format.
pub fn read(path: &Path, options: &ReadOptions) -> Result<Import, Error> {
    read_events(path, options).map(|(import, _)| import)
}

/// Like [`read`], for a file's content. `name` appears in errors.
pub fn read_bytes(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Import, Error> {
    let read = |findings: &mut Findings| crate::read::read(Source::Bytes(bytes.into()), options, findings);
    import(&[name.into()], read, options).map(|(import, _)| import)
}

/// Like [`read`], and keeps the events as they were before pairing.
pub fn read_events(path: &Path, options: &ReadOptions) -> Result<(Import, Events), Error> {
    read_all(&[path.into()], options)
}

/// Like [`read_events`], for one log that is spread over several files with like columns.
pub fn read_all(paths: &[PathBuf], options: &ReadOptions) -> Result<(Import, Events), Error> {
    import(paths, |findings| crate::read::read_paths(paths, options, findings), options)
}

/// Like [`read`], for a table in memory. `name` appears in errors.
pub fn read_frame(name: &str, frame: &DataFrame, options: &ReadOptions) -> Result<Import, Error> {
    let read = |findings: &mut Findings| crate::read::frame::read(frame, Format::Frame, findings);
    import(&[name.into()], read, options).map(|(import, _)| import)
}

fn import(
    paths: &[PathBuf],
    read: impl FnOnce(&mut Findings) -> Result<Raw>,
    options: &ReadOptions,
) -> Result<(Import, Events), Error> {
    let mut findings = Findings::default();
    read(&mut findings).and_then(|raw| prepare(raw, options, &mut findings)).map_err(|refusal| {
        let Refusal { part, place, cause } = findings.in_its_part(refusal);
        let file = match (paths, part) {
            ([whole], Some(part)) => {
                format!("{}/{part}", whole.display().to_string().trim_end_matches('/')).into()
            }
            (_, Some(part)) => (*part).into(),
            (_, None) => paths.first().cloned().unwrap_or_default(),
        };
        Error { file, place, cause }
    })
}

fn prepare(raw: Raw, options: &ReadOptions, findings: &mut Findings) -> Result<(Import, Events)> {
    let raw = crate::read::ocel::flatten_table(raw, options, findings)?;
    let mut events = Events::new(raw, options, findings)?;
    events.find_duplicates(options.drop_duplicates, findings);
    let mut effects = filter::rename(&mut events, &options.filters, findings)?;
    events.find_artificial(&options.filters, findings);
    // Missing times are estimated from the whole log, before any filter hides what people were doing.
    let (mut log, mut open_cases) = pairing::work_log(&events, findings)?;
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
    effects.extend(filter::apply(&options.filters, &mut events, &mut log, &mut open_cases, findings)?);
    let summary = Summary::new(&events, &log, &open_cases, effects, std::mem::take(findings));
    let left_out = events.header.lost_elsewhere();
    Ok((Import { log, open_cases, summary, left_out, pseudonyms: Default::default() }, events))
}
