//! How a log is read.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use flowtwin_log::{ColumnNames, DateOrder, Decimal, DurationUnit, Format, Import, Summary};

use crate::{DataFrame, Diagnostic, DiagnosticKind, Error, Events, Log, Monitor};

/// What can be said about a log that its file does not say. The default guesses everything.
///
/// ```
/// let table = "Order;Step;Who;When\n7;Pack;Ann;03/04/2024 09:00\n7;Ship;Bob;03/04/2024 11:30\n";
/// let options = flowtwin::ReadOptions::new().case_column("Order").set("date-order", "dmy")?;
/// let log = options.read_bytes("orders.csv", table.as_bytes())?;
/// assert_eq!((log.cases(), log.work_items()), (1, 2));
///
/// let packing = options.drop_activity("Sh*").read_bytes("orders.csv", table.as_bytes())?;
/// assert_eq!(packing.activities(), ["Pack"]);
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReadOptions {
    pub(crate) stage: flowtwin_log::ReadOptions,
    pub(crate) pseudonymise: bool,
    monitor: Monitor,
}

options!(ReadOptions);

pub(crate) const DATE_ORDERS: [(&str, DateOrder); 3] =
    [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst), ("ymd", DateOrder::YearFirst)];
pub(crate) const DECIMAL_MARKS: [(&str, Decimal); 2] = [("point", Decimal::Point), ("comma", Decimal::Comma)];

impl ReadOptions {
    setters! { text:
        /// The column or XES attribute with the case id. For any column, `""` means that there is none,
        /// and `"Order + Item"` joins two.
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
        /// The column with each item's duration, beside only a start or only an end.
        duration_column => stage.columns.duration;
        /// The column that orders the events of a case that have the same time.
        sort_column => stage.columns.sort;
        /// In an object-centric log (OCEL), the type of the objects that become cases.
        object_type => stage.object_type;
        /// Keeps the cases that begin at or after this date or time, such as `2024-03-01`.
        from => stage.filters.from;
        /// Keeps the cases that begin before this time, or by the end of this date.
        until => stage.filters.until;
        /// The pattern of times in a form that is not recognised, such as `%d/%m/%Y %H:%M`.
        time_format => stage.time_format;
        /// The encoding of a text file, such as `windows-1250`.
        encoding => stage.encoding;
        /// The sheet of a workbook, or the file in a zip archive.
        part => stage.part;
    }

    setters! { lists:
        /// Adds a step's time column, for a table with one row for each case.
        step_column => stage.step_columns;
        /// Keeps the cases for which this expression holds too, such as `amount >= 20000`. This is `--where`.
        condition => stage.filters.conditions;
        /// Adds an activity to the only ones that are kept. In this name and those below, `*` is any text.
        keep_activity => stage.filters.keep_activities;
        /// Leaves out an activity.
        drop_activity => stage.filters.drop_activities;
        /// Adds an activity to those that a case must begin with.
        starts_with => stage.filters.start_activities;
        /// Adds an activity to those that a case must end with.
        ends_with => stage.filters.end_activities;
        /// Marks a resource as a system, which has no calendar and no queue.
        system => stage.filters.systems;
    }

    /// Renames the activities that `old` matches. Those that get the same name are merged.
    #[must_use]
    pub fn rename_activity(mut self, old: &str, new: &str) -> Self {
        self.stage.filters.rename_activities.push((old.into(), new.into()));
        self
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
    /// An option whose flag may be repeated takes each value in turn.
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
            "case-column" => join(&mut options.columns.case, value),
            "activity-column" => join(&mut options.columns.activity, value),
            "duration-column" => options.columns.duration = text,
            "duration-unit" => {
                options.duration_unit =
                    Some(one_of(value, &DurationUnit::ALL.map(|unit| (unit.name(), unit)))?)
            }
            "sort-column" => options.columns.sort = text,
            "step-column" => options.step_columns.extend(text),
            "object-type" => options.object_type = text,
            "from" => options.filters.from = text,
            "until" => options.filters.until = text,
            "where" => options.filters.conditions.extend(text),
            "keep-activity" => options.filters.keep_activities.extend(text),
            "drop-activity" => options.filters.drop_activities.extend(text),
            "rename-activity" => {
                let (old, new) = value.rsplit_once('=').ok_or("write OLD=NEW")?;
                options.filters.rename_activities.push((old.trim().into(), new.trim().into()));
            }
            "starts-with" => options.filters.start_activities.extend(text),
            "ends-with" => options.filters.end_activities.extend(text),
            "system" => options.filters.systems.extend(text),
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
            "date-order" => options.date_order = Some(one_of(value, &DATE_ORDERS)?),
            "decimal" => options.decimal = Some(one_of(value, &DECIMAL_MARKS)?),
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

    /// Reads a file in any of the [formats](Log::FORMATS), which its content tells, or a folder of such files.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Log, Error> {
        self.read_all([path])
    }

    /// Reads one log that is spread over several files with like columns.
    pub fn read_all(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Log, Error> {
        let (name, paths) = named(paths)?;
        self.log(&name, || flowtwin_log::read_all(&paths, &self.stage).map(|(import, _)| import))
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

    /// Reads the events of one or more files as they are, to convert them.
    pub fn read_events(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Events, Error> {
        if self.pseudonymise {
            return Err(Error::options(
                "only work items can be pseudonymised, since events keep every field",
            ));
        }
        let (name, paths) = named(paths)?;
        self.begin(&name);
        let (import, events) = self.monitor.run(|| Ok(flowtwin_log::read_all(&paths, &self.stage)?))?;
        Ok(Events { events, diagnostics: self.diagnose(&name, &import.summary.of_events()) })
    }

    /// Whether it leaves everything to be guessed.
    pub(crate) fn is_default(&self) -> bool {
        !self.pseudonymise && format!("{:?}", self.stage) == format!("{:?}", Self::new().stage)
    }

    /// For a log that shows the open cases, all of which must stay.
    pub(crate) fn keeping_open_cases(&self) -> Self {
        let mut options = self.clone();
        if !std::mem::take(&mut options.stage.filters.end_activities).is_empty() {
            let message = "--ends-with was not applied to the state, as it would remove the open cases.";
            self.monitor.diagnose(&[Diagnostic::note(DiagnosticKind::Reading, message)]);
        }
        options
    }

    /// Whether the resources get pseudonyms.
    pub fn pseudonymises(&self) -> bool {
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
            settings: self.with_guesses(&import.summary).to_toml(),
            import: import.into(),
            name: name.into(),
            is_pseudonymised: self.pseudonymise,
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

/// What stands for the files in messages, and their paths.
fn named(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(PathBuf, Vec<PathBuf>), Error> {
    let paths = Vec::from_iter(paths.into_iter().map(|path| path.as_ref().to_owned()));
    let name = match &paths[..] {
        [] => return Err(Error::options("no file was given to read")),
        [only] => only.clone(),
        [first, others @ ..] => format!("{} and {} more", first.display(), others.len()).into(),
    };
    Ok((name, paths))
}

fn join(column: &mut Option<String>, name: &str) {
    *column = Some(column.take().map_or(name.into(), |first| [&first, ColumnNames::JOINER, name].concat()));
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
