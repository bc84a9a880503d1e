//! From a log to a model, and the main job.

use std::sync::Arc;

use flowtwin::{Design, DiscoverOptions, Known, Organisation, Report as _, Share, SimplifyOptions};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::diagnostics::{Raise, wrong_option};
use crate::keywords::{Given, Keywords};
use crate::log::{Log, log_of};
use crate::model::Model;
use crate::report::Report;
use crate::task::Task;
use crate::values::{file_text, path_of, wrong_type};

/// How well a model's net replays its log, and each team's demand and capacity in items a day.
///
/// Its tables are "teams" and "people".
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Discovery;

/// A fitted model and how far it can be trusted. It comes from assess.
///
/// Its tables are "checks", "held_out_checks", "teams" and "weeks".
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Assessment;

impl Assessment {
    pub fn wrap(py: Python, assessment: Arc<flowtwin::Assessment>) -> PyResult<Bound<Self>> {
        let model = Model::from(assessment.model().clone());
        Report::shared(py, assessment).with(py, "model", model)?.into_class(py, Self)
    }
}

#[pymethods]
impl Assessment {
    /// The model that was fitted to the whole log. If it failed its validation, its results say so.
    #[getter]
    fn model<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.as_super().get().part(slf.py(), "model")
    }
}

/// Fits a simulation model to a log, as `flowtwin discover` does.
///
/// Args:
///     log: A Log, or anything that read_log reads without keywords.
///     design: The path of a YAWL, BPMN, PNML or model file, or a design's bytes. Its structure,
///         conditions and roles are kept, and the rest is fitted.
///     org: The path or the bytes of a ProM OrgModel or a YAWL organisation export, with people's roles.
///     known: Facts about capacity that the fit keeps: a dict such as
///         {"hours_per_week": {"Assessor": 32}}, or the path of such a TOML file.
///     simplify: Leaves out rare paths, keeping this share of the cases' moves, such as "95%".
///     seed: The seed of the random numbers. The default is 1.
///     progress: See help(flowtwin).
#[pyfunction]
#[pyo3(
    signature = (log, **keywords),
    text_signature = "(log, *, design=None, org=None, known=None, simplify=None, seed=None, progress=None)"
)]
pub fn discover<'py>(log: &Bound<'py, PyAny>, keywords: Option<&Given<'py>>) -> PyResult<Model> {
    let (py, mut keywords) = (log.py(), Keywords::new(log.py(), "discover", keywords)?);
    let (keep, seed) = (keywords.parsed::<Share>("simplify")?, keywords.count("seed")?);
    let (mut task, options, log) = prepare(log, keywords)?;
    let discovery = task.run(move |job| {
        let discovery = options.seed(seed).monitor(&job.monitor).run(&log)?;
        let Some(Share(keep)) = keep else { return Ok(discovery) };
        Ok(discovery.simplify(&SimplifyOptions::new().keep(keep).seed(seed).monitor(&job.monitor))?)
    })?;
    task.finish(discovery.diagnostics())?;
    let model = discovery.model().clone();
    Ok(Model { model, discovery: Some(Report::of(py, discovery).into_class(py, Discovery)?.unbind()) })
}

/// Does the main job, as `flowtwin run` does: fits a model, validates it on the log and on later
/// cases held out, and analyses workload.
///
/// It takes the arguments of discover, apart from `simplify`.
#[pyfunction]
#[pyo3(
    signature = (log, **keywords),
    text_signature = "(log, *, design=None, org=None, known=None, seed=None, progress=None)"
)]
pub fn assess<'py>(
    log: &Bound<'py, PyAny>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Assessment>> {
    let (py, mut keywords) = (log.py(), Keywords::new(log.py(), "assess", keywords)?);
    let seed = keywords.count::<u64>("seed")?;
    let (mut task, options, log) = prepare(log, keywords)?;
    let assessment = task.run(move |job| Ok(options.seed(seed).monitor(&job.monitor).assess(&log)?))?;
    task.finish(assessment.diagnostics())?;
    Assessment::wrap(py, assessment.into())
}

fn prepare<'py>(
    log: &Bound<'py, PyAny>,
    mut keywords: Keywords<'py>,
) -> PyResult<(Task<'py>, DiscoverOptions, flowtwin::Log)> {
    let (design, people) = (keywords.object("design")?, organisation(&mut keywords)?);
    if people.is_some() && log.cast::<Log>().is_ok_and(|log| log.get().reading.pseudonymises()) {
        return Err(wrong_option("org names people, so it cannot go with a log that has pseudonyms"));
    }
    let options =
        DiscoverOptions::new().known(keywords.object("known")?.map(|facts| known(&facts)).transpose()?);
    let mut task = Task::new(&mut keywords)?;
    keywords.finish()?;
    let design = design.map(|design| design_of(&mut task, &design, people.clone())).transpose()?;
    let log = log_of(&mut task, log)?;
    Ok((task, options.design(design).organisation(people), log))
}

fn known(facts: &Bound<PyAny>) -> PyResult<Known> {
    match path_of(facts) {
        Some(path) => Known::read(path).raise(),
        None => file_text("known", facts)?.parse::<Known>().raise(),
    }
}

/// Takes the keyword `org`.
pub fn organisation(keywords: &mut Keywords) -> PyResult<Option<Organisation>> {
    let Some(value) = keywords.object("org")? else { return Ok(None) };
    match (path_of(&value), value.cast::<PyBytes>()) {
        (Some(path), _) => Organisation::read(path).map(Some).raise(),
        (_, Ok(bytes)) => Organisation::from_bytes("the organisation", bytes.as_bytes()).map(Some).raise(),
        _ => Err(wrong_type("org", "a path or bytes", &value)),
    }
}

pub fn design_of(task: &mut Task, value: &Bound<PyAny>, people: Option<Organisation>) -> PyResult<Design> {
    match (path_of(value), value.cast::<PyBytes>().map(|bytes| bytes.as_bytes().to_vec())) {
        (Some(path), _) => task.run(move |_| Ok(Design::read(path, people.as_ref())?)),
        (_, Ok(bytes)) => task.run(move |_| Ok(Design::from_bytes("the design", &bytes, people.as_ref())?)),
        _ => Err(wrong_type("a model or a design", "a path or bytes", value)),
    }
}
