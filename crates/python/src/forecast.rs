//! What next, and how good forecasts would have been.

use std::path::PathBuf;

use flowtwin::{BacktestOptions, ForecastOptions, LogFormat, ReadOptions, Report as _, State};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::diagnostics::{Raise, wrong_option};
use crate::keywords::{Given, Keywords};
use crate::log::log_of;
use crate::report::Report;
use crate::scenario::{Scenario, scenarios_of};
use crate::task::Task;
use crate::values::path_of;
use crate::{files, results};

/// When each open case ends and when the backlog clears. It comes from Model.forecast.
///
/// Its main table, "cases", has each open case's completion time and chance of being late, in each
/// scenario. The others are "outlook" and "work_in_progress".
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Forecast;

#[pymethods]
impl Forecast {
    /// How many cases were running at its start.
    #[getter]
    fn open_cases(slf: &Bound<Self>) -> PyResult<Option<u64>> {
        Ok(slf.as_super().get().json(slf.py())?["open_cases"].as_u64())
    }

    /// A scenario's mean flow time for the cases that are open or arrive within the horizon.
    #[pyo3(signature = (scenario="as-is"))]
    fn flow_time<'py>(slf: &Bound<'py, Self>, scenario: &str) -> PyResult<Bound<'py, PyAny>> {
        let json = slf.as_super().get().json(slf.py())?;
        results::estimate(slf.py(), &results::scenario(&json, scenario)?["flow_time"])
    }

    /// Writes one log of the real past and a simulated as-is future, in the format of its extension.
    fn write_log(slf: &Bound<Self>, path: PathBuf) -> PyResult<()> {
        let forecast = (slf.as_super().get().live::<flowtwin::Forecast>()).ok_or_else(|| {
            wrong_option("a pickle does not hold the log of a forecast; write it before pickling")
        })?;
        let format = LogFormat::from_path(&path).raise()?;
        files::write(slf.py(), move |outputs, _| {
            outputs.write(&path, |file| forecast.write_log(format, file))
        })
    }
}

/// Sets the options that forecasts and back-tests share.
macro_rules! with_futures {
    ($options:expr, $keywords:ident) => {
        ($keywords.list::<String>("end_activity")?.into_iter())
            .fold($options, |options, activity| options.end_activity(activity))
            .horizon($keywords.parsed("horizon")?)
            .replications($keywords.count_within("replications", 2, 100_000)?)
            .seed($keywords.count("seed")?)
            .limits($keywords.limits()?)
    };
}

pub fn run<'py>(
    model: &flowtwin::Model,
    state: &Bound<'py, PyAny>,
    scenarios: Option<&Bound<'py, PyAny>>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Forecast>> {
    let (py, model) = (state.py(), model.clone());
    let mut keywords = Keywords::new(py, "forecast", keywords)?;
    let options = ForecastOptions::new()
        .at(keywords.parsed("at")?)
        .deadline(keywords.parsed("deadline")?)
        .empty_start(keywords.switch("empty_start")?);
    let (options, mut task) = (with_futures!(options, keywords), Task::new(&mut keywords)?);
    keywords.finish()?;
    let scenarios = scenarios_of(scenarios)?.iter().map(Scenario::changes).collect::<PyResult<Vec<_>>>()?;
    let options = scenarios.into_iter().fold(options, ForecastOptions::scenario);
    let state = state_of(&mut task, state)?;
    let forecast = task.run(move |job| Ok(options.monitor(&job.monitor).run(&model, &state)?))?;
    task.finish(forecast.diagnostics())?;
    Report::of(py, forecast).into_class(py, Forecast)
}

fn state_of(task: &mut Task, value: &Bound<PyAny>) -> PyResult<State> {
    if let Some(path) = path_of(value) {
        return task.run(move |job| Ok(State::read(path, &ReadOptions::new().monitor(&job.monitor))?));
    }
    let workflow =
        value.cast::<PyBytes>().ok().map(|bytes| State::from_wfstate("the state", bytes.as_bytes()));
    workflow.and_then(Result::ok).map_or_else(|| log_of(task, value).map(State::from), Ok)
}

/// The errors of past forecasts, beside those of simpler ways to forecast. It comes from backtest.
///
/// Its table, "cuts", has a row for each moment.
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Backtest;

/// Measures how good forecasts would have been, each from a model fitted to the log up to then, as
/// `flowtwin backtest` does.
///
/// Args:
///     log: A Log, or anything that read_log reads without keywords.
///     cuts: How many moments to forecast from, spread over the log's second half. The default is 5.
///     at: The moments to forecast from, in place of those.
///     horizon, end_activity, replications, seed, max_events, max_case_steps, max_open_items: As for
///         Model.forecast.
///     progress: See help(flowtwin).
#[pyfunction]
#[pyo3(
    signature = (log, **keywords),
    text_signature = "(log, *, cuts=None, at=None, horizon=None, end_activity=None, replications=None, \
    seed=None, max_events=None, max_case_steps=None, max_open_items=None, progress=None)"
)]
pub fn backtest<'py>(
    log: &Bound<'py, PyAny>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Backtest>> {
    let (py, mut keywords) = (log.py(), Keywords::new(log.py(), "backtest", keywords)?);
    let options =
        BacktestOptions::new().cuts(keywords.count_within("cuts", 1, 1000)?.map(|cuts| cuts as u32));
    let options = keywords.list("at")?.into_iter().fold(options, BacktestOptions::at);
    let (options, mut task) = (with_futures!(options, keywords), Task::new(&mut keywords)?);
    keywords.finish()?;
    let log = log_of(&mut task, log)?;
    let backtest = task.run(move |job| Ok(options.monitor(&job.monitor).run(&log)?))?;
    task.finish(backtest.diagnostics())?;
    Report::of(py, backtest).into_class(py, Backtest)
}
