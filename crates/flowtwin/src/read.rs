//! How a log is read.

use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

use flowtwin_log::{DateOrder, Decimal, Format, Import, Summary};

use crate::{DataFrame, Diagnostic, DiagnosticKind, Error, Events, Log, Monitor};

/// What can be said about a log that its file does not say. The default guesses everything.
///
/// ```
/// let table = "Order;Step;Who;When\n7;Pack;Ann;03/04/2024 09:00\n7;Ship;Bob;03/04/2024 11:30\n";
/// let options = flowtwin::ReadOptions::new().case_column("Order").set("date-order", "dmy")?;
/// let log = options.read_bytes("orders.csv", table.as_bytes())?;
/// assert_eq!((log.cases(), log.work_items()), (1, 2));
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    stage: flowtwin_log::ReadOptions,
    pseudonymise: bool,
    monitor: Monitor,
}

options!(ReadOptions);

impl ReadOptions {
    setters! { text:
        /// The column or XES attribute with the case id. For any column, `""` means that there is none.
        case_column => stage.columns.case;
        /// The column with the activity.
        activity_column => stage.columns.activity;
        /// The column with who did the work.
        resource_column => stage.columns.resource;
        /// The column with start, complete and the like.
        lifecycle_column => stage.columns.lifecycle;
        /// The column that tells the events of one work item from those of another.
        instance_column => stage.columns.instance;
        /// The column with the time from which the work could be done.
        enabled_column => stage.columns.enabled;
        /// The column with the start time.
        start_column => stage.columns.start;
        /// The column with the end time, or with each event's only time.
        end_column => stage.columns.end;
        /// The pattern of times in a form that is not recognised, such as `%d/%m/%Y %H:%M`.
        time_format => stage.time_format;
        /// The encoding of a text file, such as `windows-1250`.
        encoding => stage.encoding;
        /// The sheet of a workbook, or the file in a zip archive.
        part => stage.part;
    }

    setters! { switches:
        /// Leaves out events that repeat another in every field.
        drop_duplicates => stage.drop_duplicates;
        /// Refuses a log that has any data problem.
        strict => stage.strict;
        /// Calls the resources Person 1, Person 2 and so on.
        pseudonymise => pseudonymise;
    }

    /// Sets any option by the name and with the value that it has on the command line, such as
    /// `set("timezone", "Europe/Berlin")`. A switch takes `true` or `false`, and `_` may stand for `-`.
    pub fn set(mut self, name: &str, value: &str) -> Result<Self, Error> {
        let name = name.replace('_', "-");
        let invalid =
            |cause: String| Error::options(format!("invalid value \"{value}\" for {name}: {cause}"));
        match self.try_set(&name, value).map_err(invalid)? {
            true => Ok(self),
            false => Err(Error::options(format!("\"{name}\" is not an option for reading logs"))),
        }
    }

    /// False if there is no such option.
    fn try_set(&mut self, name: &str, value: &str) -> Result<bool, String> {
        let (options, text) = (&mut self.stage, Some(value.to_owned()));
        match name {
            "case-column" => options.columns.case = text,
            "activity-column" => options.columns.activity = text,
            "resource-column" => options.columns.resource = text,
            "lifecycle-column" => options.columns.lifecycle = text,
            "instance-column" => options.columns.instance = text,
            "enabled-column" => options.columns.enabled = text,
            "start-column" => options.columns.start = text,
            "end-column" => options.columns.end = text,
            "time-format" => options.time_format = text,
            "encoding" => options.encoding = text,
            "part" => options.part = text,
            "timezone" => options.timezone = Some(flowtwin_log::parse_timezone(value)?),
            "date-order" => {
                let orders = [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)];
                options.date_order = Some(one_of(value, &orders)?);
            }
            "decimal" => {
                options.decimal =
                    Some(one_of(value, &[("point", Decimal::Point), ("comma", Decimal::Comma)])?);
            }
            "delimiter" => options.delimiter = Some(delimiter(value)?),
            "drop-duplicates" => options.drop_duplicates = parsed(value)?,
            "strict" => options.strict = parsed(value)?,
            "pseudonymise" | "pseudonymize" => self.pseudonymise = parsed(value)?,
            "max-nesting" => options.limits.nesting = parsed(value)?,
            "max-field-mb" => options.limits.field_megabytes = parsed(value)?,
            "max-columns" => options.limits.columns = parsed(value)?,
            "max-unpacked-mb" => options.limits.unpacked_megabytes = Some(parsed(value)?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads a file in any of the [formats](Log::FORMATS). Its content tells which.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Log, Error> {
        let path = path.as_ref();
        self.log(path, || flowtwin_log::read(path, &self.stage))
    }

    /// Reads the content of a file. `name` stands for it in errors and reports.
    pub fn read_bytes(&self, name: &str, bytes: &[u8]) -> Result<Log, Error> {
        self.log(name.as_ref(), || flowtwin_log::read_bytes(name, bytes, &self.stage))
    }

    /// Reads a table with a row for each event or work item. Its columns are recognised as those of a file are.
    pub fn read_frame(&self, name: &str, frame: &DataFrame) -> Result<Log, Error> {
        self.log(name.as_ref(), || flowtwin_log::read_frame(name, frame, &self.stage))
    }

    /// Reads a simulation of `real`, to validate it. Only the time zone and the limits apply to it, and
    /// its resources get the pseudonyms that they have in `real`.
    pub fn read_simulated(&self, path: impl AsRef<Path>, real: &Log) -> Result<Log, Error> {
        let (path, timezone, limits) = (path.as_ref(), self.stage.timezone.clone(), self.stage.limits);
        Self { pseudonymise: false, ..self.clone() }.log(path, || {
            let mut import = flowtwin_log::read(
                path,
                &flowtwin_log::ReadOptions { timezone, limits, ..Default::default() },
            )?;
            if self.pseudonymise {
                import.pseudonymise_like(&real.import);
            }
            Ok(import)
        })
    }

    /// Reads a file's events as they are, to convert them.
    pub fn read_events(&self, path: impl AsRef<Path>) -> Result<Events, Error> {
        if self.pseudonymise {
            return Err(Error::options(
                "only work items can be pseudonymised, since events keep every field",
            ));
        }
        let path = path.as_ref();
        self.begin(path);
        let (import, events) = self.monitor.run(|| Ok(flowtwin_log::read_events(path, &self.stage)?))?;
        Ok(Events { events, diagnostics: self.diagnose(path, &import.summary.of_events()) })
    }

    /// Whether it leaves everything to be guessed.
    pub(crate) fn is_default(&self) -> bool {
        !self.pseudonymise && format!("{:?}", self.stage) == format!("{:?}", Self::new().stage)
    }

    pub(crate) fn pseudonymises(&self) -> bool {
        self.pseudonymise
    }

    fn log(
        &self,
        name: &Path,
        read: impl FnOnce() -> Result<Import, flowtwin_log::Error> + Send,
    ) -> Result<Log, Error> {
        self.begin(name);
        let mut import = self.monitor.run(|| Ok(read()?))?;
        if self.pseudonymise {
            import.pseudonymise();
        }
        Ok(Log {
            diagnostics: self.diagnose(name, &import.summary),
            import: import.into(),
            name: name.into(),
        })
    }

    fn begin(&self, name: &Path) {
        self.monitor.stage(&format!("Reading {}", name.display()), None);
    }

    fn diagnose(&self, name: &Path, summary: &Summary) -> Vec<Diagnostic> {
        let note = |message| Diagnostic::note(DiagnosticKind::Reading, message);
        if !matches!(summary.format, Format::Xes | Format::Mxml) {
            self.monitor.diagnose(&[note(format!("{}: {}", name.display(), summary.column_line()))]);
        }
        let diagnostics = Vec::from_iter(summary.warnings().into_iter().map(note));
        self.monitor.diagnose(&diagnostics);
        diagnostics
    }
}

fn parsed<T: FromStr<Err: Display>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|cause: T::Err| cause.to_string())
}

fn one_of<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1);
    found.ok_or_else(|| {
        format!("write {}", Vec::from_iter(choices.iter().map(|choice| choice.0)).join(" or "))
    })
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] => Ok(byte),
        _ => Err("write one character, or tab"),
    }
}
