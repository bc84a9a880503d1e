//! Running one model.

use std::path::PathBuf;

use flowtwin::{LogFormat, ReadOptions, Report as _, SimulateOptions};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::diagnostics::Raise;
use crate::keywords::{Given, Keywords};
use crate::log::Log;
use crate::model::Model;
use crate::report::Report;
use crate::scenario::scenario_of;
use crate::task::Task;
use crate::{files, results};

const LOG: &str = "log";

/// The figures of a model's runs, and the log of the first run. It comes from Model.simulate.
///
/// Its main table is "log", with a row for each work item. The others are "kpis", "activities" and
/// "resources", with means over all runs.
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Simulation;

#[pymethods]
impl Simulation {
    /// A figure by its name in the table "kpis", such as "flow_time" or "utilisation".
    #[pyo3(signature = (kpi="flow_time"))]
    fn figure<'py>(slf: &Bound<'py, Self>, kpi: &str) -> PyResult<Bound<'py, PyAny>> {
        results::estimate(slf.py(), results::kpi(&slf.as_super().get().json(slf.py())?, kpi)?)
    }

    /// The log of the first run. No log is kept, so each call simulates that run again.
    fn log<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, Log>> {
        let (options, model) = again(slf)?;
        let log = Task::usual(slf.py())?.run(move |job| Ok(options.monitor(&job.monitor).log(&model)?))?;
        Log::wrap(slf.py(), log, ReadOptions::new())
    }

    /// Writes that log as .csv, .xes, .mxml or .parquet, with or without .gz, in memory that does not
    /// grow with its size.
    fn write_log(slf: &Bound<Self>, path: PathBuf) -> PyResult<()> {
        let ((options, model), format) = (again(slf)?, LogFormat::from_path(&path).raise()?);
        files::write(slf.py(), move |outputs, job| {
            let options = options.replications(1).monitor(&job.monitor);
            outputs.write(&path, |file| options.run_and_write(&model, format, file).map(drop))
        })
    }

    /// The names of its tables, the main one first.
    #[getter]
    fn tables(slf: &Bound<Self>) -> PyResult<Vec<String>> {
        Ok([vec![LOG.to_owned()], slf.as_super().get().tables(slf.py())?].concat())
    }

    /// One of its tables by name. The default is the log.
    #[pyo3(signature = (name=None))]
    fn table<'py>(slf: &Bound<'py, Self>, name: Option<&str>) -> PyResult<Bound<'py, PyAny>> {
        match name {
            None | Some(LOG) => Report::table(Self::log(slf)?.as_super(), None),
            name => Report::table(slf.as_super(), name),
        }
    }
}

pub fn run<'py>(
    py: Python<'py>,
    model: &flowtwin::Model,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Simulation>> {
    let mut keywords = Keywords::new(py, "simulate", keywords)?;
    let model = match keywords.object("scenario")? {
        Some(scenario) => model.apply(&scenario_of(&scenario)?.changes()?).raise()?,
        None => model.clone(),
    };
    let mut task = Task::new(&mut keywords)?;
    let (given, simulated) = (keywords.remaining()?, Model::from(model.clone()));
    let options = options(keywords)?;
    let simulation = task.run(move |job| Ok(options.monitor(&job.monitor).run(&model)?))?;
    task.finish(simulation.diagnostics())?;
    Report::of(py, simulation)
        .with(py, "model", simulated)?
        .with(py, "keywords", given)?
        .into_class(py, Simulation)
}

fn options(mut keywords: Keywords) -> PyResult<SimulateOptions> {
    let options = SimulateOptions::new()
        .cases(keywords.count("cases")?)
        .start(keywords.parsed("start")?)
        .warm_up(keywords.parsed("warm_up")?)
        .replications(keywords.count_within("replications", 1, 1_000_000)?)
        .deadline(keywords.parsed("deadline")?)
        .seed(keywords.count("seed")?)
        .limits(keywords.limits()?);
    keywords.finish().map(|()| options)
}

/// What gives the same runs once more.
fn again(simulation: &Bound<Simulation>) -> PyResult<(SimulateOptions, flowtwin::Model)> {
    let (py, report) = (simulation.py(), simulation.as_super().get());
    let keywords = report.part(py, "keywords")?.cast_into::<PyDict>()?;
    let model = report.part(py, "model")?.cast_into::<Model>()?.get().model.clone();
    Ok((options(Keywords::new(py, "simulate", Some(&keywords))?)?, model))
}
