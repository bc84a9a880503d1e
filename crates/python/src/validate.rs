//! A simulation beside the real log.

use flowtwin::{Report as _, ValidateOptions};
use pyo3::prelude::*;

use crate::keywords::{Given, Keywords};
use crate::log::{Log, log_of};
use crate::report::Report;
use crate::task::Task;
use crate::values::path_of;

/// Distances between a real and a simulated log, their figures side by side, and a verdict.
///
/// Its main table, "checks", has a row for each aspect. The others are "details" and "distances".
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Validation;

#[pymethods]
impl Validation {
    /// The verdict in one word, such as "good" or "poor".
    #[getter]
    fn grade(slf: &Bound<Self>) -> PyResult<Option<String>> {
        Ok(slf.as_super().get().json(slf.py())?["verdict"]["grade"].as_str().map(str::to_owned))
    }
}

/// Compares a simulated log with the real one, as `flowtwin validate` does.
///
/// Args:
///     real, simulated: Each a Log, or anything that read_log reads without keywords. The file of a
///         simulated log is read with the time zone and the pseudonyms of the real Log.
///     progress: See help(flowtwin).
#[pyfunction]
#[pyo3(signature = (real, simulated, **keywords), text_signature = "(real, simulated, *, progress=None)")]
pub fn validate<'py>(
    real: &Bound<'py, PyAny>,
    simulated: &Bound<'py, PyAny>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Validation>> {
    let mut keywords = Keywords::new(real.py(), "validate", keywords)?;
    let mut task = Task::new(&mut keywords)?;
    keywords.finish()?;
    let reading = real.cast::<Log>().map(|log| log.get().reading.clone()).unwrap_or_default();
    let real = log_of(&mut task, real)?;
    let simulated = match (path_of(simulated), real.clone()) {
        (Some(path), real) => {
            task.run(move |job| Ok(reading.monitor(&job.monitor).read_simulated(path, &real)?))?
        }
        (None, _) => log_of(&mut task, simulated)?,
    };
    let validation =
        task.run(move |job| Ok(ValidateOptions::new().monitor(&job.monitor).run(&real, &simulated)?))?;
    deliver(task, validation)
}

pub fn against_model<'py>(
    model: &flowtwin::Model,
    log: &Bound<'py, PyAny>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Validation>> {
    let mut keywords = Keywords::new(log.py(), "validate", keywords)?;
    let (options, mut task) =
        (ValidateOptions::new().seed(keywords.count("seed")?), Task::new(&mut keywords)?);
    keywords.finish()?;
    let (real, model) = (log_of(&mut task, log)?, model.clone());
    let validation = task.run(move |job| Ok(options.monitor(&job.monitor).run_model(&real, &model)?))?;
    deliver(task, validation)
}

fn deliver(task: Task, validation: flowtwin::Validation) -> PyResult<Bound<Validation>> {
    let py = task.py();
    task.finish(validation.diagnostics())?;
    Report::of(py, validation).into_class(py, Validation)
}
