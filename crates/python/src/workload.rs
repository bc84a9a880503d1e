//! Whether pace depends on workload.

use flowtwin::{Grouping, Report as _, WorkloadOptions};
use pyo3::prelude::*;

use crate::diagnostics::{Raise, wrong_option};
use crate::keywords::{Given, Keywords};
use crate::log::log_of;
use crate::report::Report;
use crate::task::Task;

/// How each resource's pace changes with its workload. It comes from workload.
///
/// Its main table is "resources", "activities" or "roles", after whose items were analysed together.
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Workload;

#[pymethods]
impl Workload {
    /// The CSV that `flowtwin workload -o` writes.
    fn to_csv<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.as_super().get().part(slf.py(), "csv")
    }
}

/// Finds out who works faster or slower when there is more to do, as `flowtwin workload` does.
///
/// Args:
///     log: A Log, or anything that read_log reads without keywords.
///     by: Whose items are analysed together: "resource", which is the default, "activity" or "role".
///     horizon: How far back "how busy" looks. The default is a length that holds several items.
///     no_simulation: Does not fit and run a model to say what the effects do to flow time.
///     plain_regressions: Also puts the plain regressions in the text. The other forms always have them.
///     progress: See help(flowtwin).
#[pyfunction]
#[pyo3(
    signature = (log, **keywords),
    text_signature = "(log, *, by=None, horizon=None, no_simulation=False, plain_regressions=False, progress=None)"
)]
pub fn workload<'py>(
    log: &Bound<'py, PyAny>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Workload>> {
    let (py, mut keywords) = (log.py(), Keywords::new(log.py(), "workload", keywords)?);
    let by = match keywords.parsed::<String>("by")?.as_deref() {
        None | Some("resource") => Grouping::Resource,
        Some("activity") => Grouping::Activity,
        Some("role") => Grouping::Role,
        Some(other) => {
            return Err(wrong_option(&format!("by must be resource, activity or role, not \"{other}\"")));
        }
    };
    let options = WorkloadOptions::new()
        .by(by)
        .horizon(keywords.parsed("horizon")?)
        .no_simulation(keywords.switch("no_simulation")?)
        .plain_regressions(keywords.switch("plain_regressions")?);
    let mut task = Task::new(&mut keywords)?;
    keywords.finish()?;
    let log = log_of(&mut task, log)?;
    let workload = task.run(move |job| Ok(options.monitor(&job.monitor).run(&log)?))?;
    task.finish(workload.diagnostics())?;
    let csv = String::from_utf8(workload.to_csv().raise()?).raise()?;
    Report::of(py, workload).with(py, "csv", csv)?.into_class(py, Workload)
}
