//! The log that the command line named, read with the options that the page may have changed.

use std::path::{Path, PathBuf};

use anyhow::Context;
use flowtwin::{Error, Log, Monitor, ReadOptions, Report, State};
use flowtwin_workbench::{READING_OPTIONS, Reading};
use serde_json::{Map, Value, json};

use crate::reading::ReadFlags;

/// What the page shows of the JSON of `inspect`.
const SUMMARY: [&str; 10] = [
    "cases",
    "events",
    "work_items",
    "activities",
    "resources",
    "period",
    "timezone",
    "columns",
    "case_attributes",
    "event_attributes",
];

pub struct Source {
    pub path: PathBuf,
    /// Those that the page has controls for, as the command line gave them.
    pub given: Reading,
    fixed: Reading,
}

impl Source {
    pub fn new(path: &Path, flags: &ReadFlags) -> anyhow::Result<Self> {
        // This refuses a faulty flag or file of settings, in the words of every other command.
        flags.options()?;
        let mut options = Reading::new();
        for file in flags.files(&[]) {
            let saved =
                || anyhow::Ok(toml::from_str(std::fs::read_to_string(file)?.trim_start_matches('\u{feff}'))?);
            options.extend(as_words(saved().with_context(|| format!("cannot read {}", file.display()))?));
        }
        options.extend(as_words(serde_json::from_value(serde_json::to_value(flags)?)?));
        let (given, fixed) =
            options.into_iter().partition(|(name, _)| READING_OPTIONS.contains(&name.as_str()));
        Ok(Self { path: path.into(), given, fixed })
    }

    pub fn read(&self, reading: &Reading, monitor: &Monitor) -> Result<Log, Error> {
        self.options(reading, monitor)?.read(&self.path)
    }

    pub fn running_cases(&self, reading: &Reading, monitor: &Monitor) -> Result<State, Error> {
        State::read(&self.path, &self.options(reading, monitor)?)
    }

    /// The options as a file for `--settings`, if there are any.
    pub fn settings(&self, reading: &Reading) -> Option<String> {
        let table = toml::Table::from_iter(self.fixed.iter().chain(reading).map(|(name, values)| {
            let value = if let [only] = &values[..] { only.clone().into() } else { values.clone().into() };
            (name.clone(), value)
        }));
        (!table.is_empty()).then(|| table.to_string())
    }

    fn options(&self, reading: &Reading, monitor: &Monitor) -> Result<ReadOptions, Error> {
        let settings = self.fixed.iter().chain(reading);
        let mut settings = settings.flat_map(|(name, values)| values.iter().map(move |value| (name, value)));
        settings
            .try_fold(ReadOptions::new().monitor(monitor), |options, (name, value)| options.set(name, value))
    }
}

fn as_words(options: Map<String, Value>) -> impl Iterator<Item = (String, Vec<String>)> {
    let word = |value: &Value| match value {
        Value::Null | Value::Bool(false) => None,
        Value::String(text) => Some(text.clone()),
        other => Some(other.to_string()),
    };
    options.into_iter().filter_map(move |(name, value)| {
        let values = value.as_array().map_or(std::slice::from_ref(&value), Vec::as_slice);
        let words = Vec::from_iter(values.iter().filter_map(word));
        (!words.is_empty()).then(|| (name.replace('-', "_"), words))
    })
}

/// Whether the error asks for an option that the page can set.
pub fn can_be_mended(error: &Error) -> bool {
    let message = error.to_string();
    READING_OPTIONS.iter().any(|option| message.contains(&format!("--{}", option.replace('_', "-"))))
}

/// What the page shows of one attempt to read the log.
pub fn describe(reading: &Reading, log: &Result<Log, Error>) -> Result<Value, Error> {
    let log = match log {
        Ok(log) => log,
        Err(error) => return Ok(json!({ "reading": reading, "error": error.to_string() })),
    };
    let mut summary: Map<String, Value> = serde_json::from_str(&log.to_json()).unwrap_or_default();
    summary.retain(|key, _| SUMMARY.contains(&key.as_str()));
    Ok(json!({
        "reading": reading,
        "summary": summary,
        "activities": log.activities(),
        "resources": log.resources(),
        "html": log.document().to_html_fragment()?,
    }))
}
