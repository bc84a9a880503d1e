//! Event logs.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flowtwin_log::{Import, OutputFormat};
use flowtwin_report::results::inspection;
use flowtwin_validate::breakdown::Breakdown;

use crate::report::{Content, origin, to_value};
use crate::{DataFrame, Diagnostic, Error, ReadOptions, Report};

/// An event log, with its events paired into work items. It is cheap to clone.
///
/// As a [`Report`], it says what was read, what was guessed and what is wrong with the data.
#[derive(Clone)]
pub struct Log {
    pub(crate) import: Arc<Import>,
    /// Its file, or what stands for one.
    pub(crate) name: PathBuf,
    pub(crate) settings: String,
    pub(crate) is_pseudonymised: bool,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Log {
    /// The formats that can be read, in words.
    pub const FORMATS: &str = "XES, MXML, CSV, JSON, OCEL, Parquet or Excel; plain, gzipped or zipped; one file, several, or a folder";

    /// Reads a file, and guesses whatever [`ReadOptions`] could say.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        ReadOptions::new().read(path)
    }

    /// Reads a table with a row for each event or work item, and guesses whatever [`ReadOptions`] could say.
    pub fn from_frame(frame: &DataFrame) -> Result<Self, Error> {
        ReadOptions::new().read_frame("a data frame", frame)
    }

    /// Its work items: `case_id`, `activity`, `resource`, `enabled_time`, `start_time`, `end_time`, and
    /// then their attributes. Those of the case begin with `case:`.
    ///
    /// ```
    /// use flowtwin::Log;
    ///
    /// let frame = Log::read("../../sample-logs/claims.csv")?.to_frame()?;
    /// let first_rows = Log::from_frame(&frame.head(Some(100)))?;
    /// assert_eq!(first_rows.work_items(), 100);
    /// # Ok::<(), flowtwin::Error>(())
    /// ```
    pub fn to_frame(&self) -> Result<DataFrame, Error> {
        Ok(self.import.to_frame()?)
    }

    /// How many cases it has.
    pub fn cases(&self) -> usize {
        self.import.summary.cases
    }

    /// How many work items have ended in it.
    pub fn work_items(&self) -> usize {
        self.import.summary.work_items
    }

    /// The names of its activities.
    pub fn activities(&self) -> &[String] {
        &self.import.log.activities
    }

    /// The names of its resources.
    pub fn resources(&self) -> &[String] {
        &self.import.log.resources
    }

    /// The columns and filters that it was read with, as a TOML file for [`ReadOptions::settings`].
    pub fn settings(&self) -> &str {
        &self.settings
    }

    /// Writes its work items with their enabled, start and end times.
    pub fn write(&self, format: LogFormat, writer: impl Write + Send) -> Result<(), Error> {
        Ok(flowtwin_log::write_import(&self.import, format.0, writer)?)
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Log").field("name", &self.name).field("cases", &self.cases()).finish_non_exhaustive()
    }
}

impl Content for Log {
    fn json(&self) -> serde_json::Value {
        let mut json = to_value(&self.import.summary);
        if let (Some(keys), serde_json::Value::Object(more)) =
            (json.as_object_mut(), to_value(&Breakdown::of(&self.import.log)))
        {
            keys.extend(more);
        }
        json
    }

    fn content(&self) -> flowtwin_report::Document {
        inspection::document(
            &self.import.summary,
            &Breakdown::of(&self.import.log),
            &origin(&self.name, None),
        )
    }
}

impl Report for Log {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

/// The events of a log as its file has them, from [`ReadOptions::read_events`].
pub struct Events {
    pub(crate) events: flowtwin_log::Events,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Events {
    /// What was guessed about them, and what is wrong with them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// A row for each, with all their fields.
    pub fn to_frame(&self) -> Result<DataFrame, Error> {
        Ok(self.events.to_frame()?)
    }

    /// Writes them with all their fields.
    pub fn write(&self, format: LogFormat, writer: impl Write + Send) -> Result<(), Error> {
        Ok(flowtwin_log::write_events(&self.events, format.0, writer)?)
    }

    /// What their XES file has, and a file that is [written](Self::write) in this format lacks.
    pub fn left_out(&self, format: LogFormat) -> Vec<Diagnostic> {
        not_exported(&self.events.left_out(format.0))
    }
}

impl Log {
    /// What its XES file has, and a file of its work items lacks.
    pub fn left_out(&self) -> Vec<Diagnostic> {
        not_exported(&self.import.left_out)
    }
}

fn not_exported(messages: &[String]) -> Vec<Diagnostic> {
    messages.iter().map(|message| Diagnostic::note(crate::DiagnosticKind::NotExported, message)).collect()
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").finish_non_exhaustive()
    }
}

/// A format in which logs are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LogFormat(pub(crate) OutputFormat);

impl LogFormat {
    /// Plain CSV.
    pub const CSV: Self = Self(OutputFormat::CSV);
    /// The extensions that [`from_path`](Self::from_path) knows, in words.
    pub const EXTENSIONS: &str = ".csv, .xes, .mxml or .parquet, with or without .gz";

    /// The format that a file's name calls for.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        OutputFormat::from_path(path.as_ref()).map(Self).map_err(Error::options)
    }
}
