//! Event logs.

use std::path::PathBuf;
use std::sync::Arc;

use flowtwin::{LogFormat, ReadOptions, Report as _};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyMapping, PyTuple};

use crate::diagnostics::{self, Raise};
use crate::files;
use crate::keywords::{Given, Keywords};
use crate::report::Report;
use crate::table::{Table, frame_of};
use crate::task::Task;
use crate::values::{each_of, path_of, text_of, wrong_type};

/// The keywords that go to [`ReadOptions::set`] with one value. Python reserves `from`.
const SINGLE: &str = "resource_column lifecycle_column instance_column enabled_column start_column end_column duration_column \
    duration_unit sort_column object_type timezone date_order time_format delimiter \
    decimal encoding part drop_duplicates strict pseudonymise max_nesting \
    max_field_mb max_columns max_unpacked_mb from_ until";
/// Those whose flags may be repeated.
const REPEATED: &str = "case_column activity_column step_column where rename_activity keep_activity \
    drop_activity starts_with ends_with system";

const ONLY_THESE: [&str; 3] = ["keep_activity", "starts_with", "ends_with"];

const PM4PY_NAMES: [(&str, &str); 5] = [
    ("case_id", "case:concept:name"),
    ("activity", "concept:name"),
    ("resource", "org:resource"),
    ("start_time", "start_timestamp"),
    ("end_time", "time:timestamp"),
];

/// An event log, with its events paired into work items. It comes from read_log.
///
/// As a result, it says what was read, what was guessed and what is wrong with the data. Its main table
/// has a row for each work item; "variants" has the most common paths, and "problems" the faults.
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Log {
    pub log: flowtwin::Log,
    pub reading: ReadOptions,
}

impl Log {
    pub fn wrap(py: Python, log: flowtwin::Log, reading: ReadOptions) -> PyResult<Bound<Self>> {
        Report::of(py, log.clone()).into_class(py, Self { log, reading })
    }
}

#[pymethods]
impl Log {
    /// How many cases it has.
    #[getter]
    fn cases(&self) -> usize {
        self.log.cases()
    }

    /// How many work items have ended in it.
    #[getter]
    fn work_items(&self) -> usize {
        self.log.work_items()
    }

    /// The names of its activities.
    #[getter]
    fn activities(&self) -> &[String] {
        self.log.activities()
    }

    /// The names of its resources.
    #[getter]
    fn resources(&self) -> &[String] {
        self.log.resources()
    }

    /// The columns and filters that it was read with, as the text of a file for `settings`.
    #[getter]
    fn settings(&self) -> &str {
        self.log.settings()
    }

    /// Its finished work items as a pandas DataFrame with pm4py's column names.
    fn to_pm4py<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let (py, frame) = (slf.py(), slf.call_method0("to_pandas")?);
        let has_ended = frame.get_item("end_time")?.call_method0("notna")?;
        let names = [("columns", PM4PY_NAMES.into_py_dict(py)?)].into_py_dict(py)?;
        frame.get_item(has_ended)?.call_method("rename", (), Some(&names))
    }

    /// Writes its work items as .csv, .xes, .mxml or .parquet, with or without .gz.
    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let (log, format) = (self.log.clone(), LogFormat::from_path(&path).raise()?);
        diagnostics::warn(py, &log.left_out())?;
        files::write(py, move |outputs, _| outputs.write(&path, |file| log.write(format, file)))
    }

    fn __repr__(&self) -> String {
        format!("<flowtwin.Log of {} cases and {} work items>", self.log.cases(), self.log.work_items())
    }
}

/// Reads an event log, and guesses whatever the keywords do not say.
///
/// `source` is a table (pandas, polars, pyarrow or any other that speaks Arrow), the path of a file or a
/// folder, a list of paths, or a file's bytes. Files may be XES, MXML, CSV, JSON, OCEL, Parquet or Excel.
/// pm4py's column names are recognised. A named pandas index counts as a column.
///
/// The keywords are the flags of `flowtwin inspect`. One whose flag may be repeated takes a list.
///
/// Columns, where "" means that there is none:
///     case_column, activity_column: Several are joined.
///     resource_column: Who did the work.
///     lifecycle_column: Start, complete and the like.
///     instance_column: What tells the events of one work item from those of another.
///     enabled_column, start_column: When the work could be done, and when it began.
///     end_column: The end time, or each event's only time.
///     duration_column, duration_unit: Each item's duration, beside only a start or only an end.
///     sort_column: What orders the events of a case that have the same time.
///     step_column: In a table with one row for each case, the columns with the times of steps.
///     object_type: In an OCEL log, the type of the objects that become cases.
///
/// Forms:
///     timezone: The zone of calendars and of times without an offset, such as "Europe/Berlin".
///     date_order: "dmy", "mdy" or "ymd".
///     time_format: A pattern such as "%d/%m/%Y %H:%M".
///     delimiter, decimal, encoding: Those of a text file; decimal is "point" or "comma".
///     part: The sheet of a workbook, or the file in an archive or a folder.
///
/// Filters, where * in a name is any text:
///     from_, until: Keep the cases that begin in this period.
///     where: Keep the cases for which this holds, such as "amount >= 20000".
///     rename_activity: A dict of old and new names. Activities that get the same name are merged.
///     keep_activity, drop_activity: Keep only these activities, or leave them out.
///     starts_with, ends_with: Keep the cases that begin or end with one of these.
///     system: Resources that have no calendar and no queue.
///
/// Others:
///     drop_duplicates: Leave out events that repeat another in every field.
///     strict: Refuse a log that has any data problem.
///     pseudonymise: Call the resources Person 1, Person 2 and so on.
///     max_nesting, max_field_mb, max_columns, max_unpacked_mb: Raise the limits on a file.
///     settings: The path of saved settings, which the other keywords replace.
///     name: What messages and pages call a table or bytes.
///     progress: See help(flowtwin).
#[pyfunction]
#[pyo3(
    signature = (source, **keywords),
    text_signature = "(source, *, case_column=None, activity_column=None, resource_column=None, \
    lifecycle_column=None, instance_column=None, enabled_column=None, start_column=None, \
    end_column=None, duration_column=None, duration_unit=None, sort_column=None, \
    step_column=None, object_type=None, timezone=None, date_order=None, \
    time_format=None, delimiter=None, decimal=None, encoding=None, part=None, \
    drop_duplicates=False, strict=False, pseudonymise=False, max_nesting=None, \
    max_field_mb=None, max_columns=None, max_unpacked_mb=None, from_=None, until=None, \
    where=None, rename_activity=None, keep_activity=None, drop_activity=None, \
    starts_with=None, ends_with=None, system=None, settings=None, name=None, \
    progress=None)"
)]
pub fn read_log<'py>(source: &Bound<'py, PyAny>, keywords: Option<&Given<'py>>) -> PyResult<Bound<'py, Log>> {
    let mut keywords = Keywords::new(source.py(), "read_log", keywords)?;
    let (reading, name) = (read_options(&mut keywords)?, keywords.parsed("name")?);
    let mut task = Task::new(&mut keywords)?;
    keywords.finish()?;
    let log = read(&mut task, source, reading.clone(), name)?;
    task.finish(log.diagnostics())?;
    Log::wrap(source.py(), log, reading)
}

fn read_options(keywords: &mut Keywords) -> PyResult<ReadOptions> {
    let mut options = ReadOptions::new();
    for name in REPEATED.split(' ').chain(SINGLE.split(' ')) {
        let Some(value) = keywords.object(name)? else { continue };
        match value.cast::<PyMapping>() {
            Ok(names) if name == "rename_activity" => {
                for entry in names.items()? {
                    let (old, new): (String, String) = entry.extract()?;
                    options = options.rename_activity(&old, &new);
                }
            }
            _ => {
                let may_repeat = REPEATED.split(' ').any(|repeated| repeated == name);
                let values = if may_repeat { each_of(&value)? } else { vec![value] };
                if values.is_empty() && ONLY_THESE.contains(&name) {
                    return Err(diagnostics::wrong_option(&format!(
                        "{name} is an empty list, so nothing would be kept"
                    )));
                }
                for value in values {
                    options = options.set(name.trim_end_matches('_'), &text_of(name, &value)?).raise()?;
                }
            }
        }
    }
    keywords.parsed::<PathBuf>("settings")?.into_iter().try_fold(options, ReadOptions::settings).raise()
}

fn read(
    task: &mut Task,
    source: &Bound<PyAny>,
    options: ReadOptions,
    name: Option<String>,
) -> PyResult<flowtwin::Log> {
    if let Ok(bytes) = source.cast::<PyBytes>() {
        let (bytes, name) = (bytes.as_bytes().to_vec(), name.unwrap_or("the bytes".into()));
        task.run(move |job| Ok(options.monitor(&job.monitor).read_bytes(&name, &bytes)?))
    } else if let Some(frame) = frame_of(source)? {
        let name = name.unwrap_or("a data frame".into());
        task.run(move |job| Ok(options.monitor(&job.monitor).read_frame(&name, &frame)?))
    } else if name.is_some() {
        Err(diagnostics::wrong_option("name is for a table or bytes; a file is called by its path"))
    } else {
        let paths = paths_of(source, "a path, a list of paths, bytes, or a pandas, polars or pyarrow table")?;
        task.run(move |job| Ok(options.monitor(&job.monitor).read_all(paths)?))
    }
}

fn paths_of(source: &Bound<PyAny>, expected: &str) -> PyResult<Vec<PathBuf>> {
    let paths = each_of(source)?.iter().map(path_of).collect::<Option<_>>();
    paths.ok_or_else(|| wrong_type("a log", expected, source))
}

/// A [`Log`], or anything that `read_log` reads without keywords.
pub fn log_of(task: &mut Task, value: &Bound<PyAny>) -> PyResult<flowtwin::Log> {
    match value.cast::<Log>() {
        Ok(log) => Ok(log.get().log.clone()),
        Err(_) => read(task, value, ReadOptions::new(), None),
    }
}

/// The events of a log as its file has them, with all their fields. They come from read_events.
#[pyclass(frozen, module = "flowtwin")]
pub struct Events(Arc<flowtwin::Events>);

#[pymethods]
impl Events {
    /// What was guessed about them, and what is wrong with them.
    #[getter]
    fn diagnostics<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        diagnostics::to_python(py, self.0.diagnostics())
    }

    /// A row for each event.
    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, Table>> {
        let events = Arc::clone(&self.0);
        Bound::new(py, Task::usual(py)?.run(move |_| Table::of(&events.to_frame()?))?)
    }

    /// Their table as a pandas DataFrame.
    fn to_pandas<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.table(py)?.call_method0("to_pandas")
    }

    /// Their table as a polars DataFrame.
    fn to_polars<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.table(py)?.call_method0("to_polars")
    }

    /// Their table as a pyarrow Table.
    fn to_arrow<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.table(py)?.call_method0("to_arrow")
    }

    /// Writes them as .csv, .xes, .mxml or .parquet, with or without .gz, as `flowtwin convert` does.
    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        let (events, format) = (Arc::clone(&self.0), LogFormat::from_path(&path).raise()?);
        diagnostics::warn(py, &events.left_out(format))?;
        files::write(py, move |outputs, _| outputs.write(&path, |file| events.write(format, file)))
    }
}

/// Reads the events of a file, a folder or a list of files as they are, to convert them.
///
/// It takes the keywords of read_log, apart from `name`.
#[pyfunction]
#[pyo3(signature = (source, **keywords))]
pub fn read_events<'py>(source: &Bound<'py, PyAny>, keywords: Option<&Given<'py>>) -> PyResult<Events> {
    let mut keywords = Keywords::new(source.py(), "read_events", keywords)?;
    let (options, mut task) = (read_options(&mut keywords)?, Task::new(&mut keywords)?);
    keywords.finish()?;
    let paths = paths_of(source, "a path or a list of paths")?;
    let events = task.run(move |job| Ok(options.monitor(&job.monitor).read_events(paths)?))?;
    task.finish(events.diagnostics())?;
    Ok(Events(events.into()))
}
