//! What if: scenarios beside the as-is model.

use flowtwin::{CompareOptions, Report as _};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::keywords::{Given, Keywords};
use crate::model::Model;
use crate::report::Report;
use crate::results;
use crate::scenario::{Scenario, scenarios_of};
use crate::shards::{self, Shard, Spread};
use crate::task::Task;

/// A comparison that is yet to be run. It pickles, so its shards can run on other machines.
///
/// `scenarios` and the keywords are those of Model.compare, apart from the three that run takes.
#[pyclass(frozen, module = "flowtwin")]
pub struct Study {
    model: Py<Model>,
    scenarios: Vec<Scenario>,
    keywords: Py<PyDict>,
    options: CompareOptions,
}

impl Study {
    fn of(model: &Bound<Model>, scenarios: Option<&Bound<PyAny>>, mut keywords: Keywords) -> PyResult<Self> {
        let (scenarios, given) = (scenarios_of(scenarios)?, keywords.remaining()?.unbind());
        let candidates = keywords.list::<String>("candidate")?;
        let options = (candidates.into_iter().fold(CompareOptions::new(), CompareOptions::candidate))
            .sensitivity(keywords.switch("sensitivity")?)
            .staffing(keywords.switch("staffing")?)
            .staff_for(keywords.parsed("staff_for")?)
            .cases(keywords.count("cases")?)
            .duration(keywords.parsed("duration")?)
            .start(keywords.parsed("start")?)
            .warm_up(keywords.parsed("warm_up")?)
            .replications(keywords.count("replications")?)
            .batches(keywords.count("batches")?)
            .precision(keywords.parsed("precision")?)
            .confidence(keywords.parsed("confidence")?)
            .deadline(keywords.parsed("deadline")?)
            .seed(keywords.count("seed")?)
            .limits(keywords.limits()?);
        keywords.finish()?;
        let options = scenarios.iter().fold(options, |options, each| each.add_to(options));
        Ok(Self { model: model.clone().unbind(), scenarios, keywords: given, options })
    }

    fn work(&self) -> (CompareOptions, flowtwin::Model) {
        (self.options.clone(), self.model.get().model.clone())
    }
}

#[pymethods]
impl Study {
    #[new]
    #[pyo3(signature = (model, scenarios=None, **keywords))]
    fn new<'py>(
        model: &Bound<'py, Model>,
        scenarios: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Self> {
        Self::of(model, scenarios, Keywords::new(model.py(), "Study", keywords)?)
    }

    /// Runs it, here or spread over an executor. The result is exactly the same.
    ///
    /// Args:
    ///     executor: A concurrent.futures executor, or anything with such a `submit`, like a Dask client.
    ///         Its workers need the same version of flowtwin. `precision` and a staffing search have no shards.
    ///     shards: How many parts to submit. The default is 8.
    ///     progress: See help(flowtwin).
    #[pyo3(signature = (**keywords), text_signature = "($self, *, executor=None, shards=None, progress=None)")]
    fn run<'py>(slf: &Bound<'py, Self>, keywords: Option<&Given<'py>>) -> PyResult<Bound<'py, Comparison>> {
        let mut keywords = Keywords::new(slf.py(), "run", keywords)?;
        let (spread, task) = (Spread::new(&mut keywords)?, Task::new(&mut keywords)?);
        keywords.finish()?;
        run(slf, spread, task)
    }

    /// Runs shard `number` of `of`, counted from 1. flowtwin.merge joins the shards.
    ///
    /// `progress` is described in help(flowtwin).
    #[pyo3(signature = (number, of, **keywords), text_signature = "($self, number, of, *, progress=None)")]
    fn run_shard<'py>(
        &self,
        py: Python<'py>,
        number: u64,
        of: u64,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Shard> {
        let (options, model) = self.work();
        shards::run_one(py, number, of, keywords, move |part, monitor| {
            options.monitor(monitor).run_shard(&model, part)
        })
    }

    fn __getnewargs_ex__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        ((&self.model, self.scenarios.clone()), self.keywords.bind(py).copy()?).into_pyobject(py)
    }
}

pub fn compare<'py>(
    model: &Bound<'py, Model>,
    scenarios: Option<&Bound<'py, PyAny>>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Comparison>> {
    let mut keywords = Keywords::new(model.py(), "compare", keywords)?;
    let (spread, task) = (Spread::new(&mut keywords)?, Task::new(&mut keywords)?);
    run(&Bound::new(model.py(), Study::of(model, scenarios, keywords)?)?, spread, task)
}

fn run<'py>(
    study: &Bound<'py, Study>,
    spread: Option<Spread<'py>>,
    mut task: Task<'py>,
) -> PyResult<Bound<'py, Comparison>> {
    let (options, model) = study.get().work();
    let comparison = match spread {
        Some(spread) => spread.run(study, &mut task)?,
        None => task.run(move |job| Ok(options.monitor(&job.monitor).run(&model)?))?,
    };
    Comparison::deliver(task, comparison)
}

/// Scenarios side by side, with confidence intervals and plausible ranges. It comes from Model.compare.
///
/// Its main table, "scenarios", has a row for each scenario and figure. Where `steady_state` is false, a
/// team cannot keep up and the figures depend on the run's length; `may_be_overloaded` is true if that
/// holds in any model that the log allows. "plans" has the front of a staffing search. The other tables
/// are "load", "utilisation", "waiting", "headcount", "changes", "sweeps", "sensitivity" and "additions".
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Comparison;

impl Comparison {
    pub fn deliver(task: Task, comparison: flowtwin::Comparison) -> PyResult<Bound<Self>> {
        let py = task.py();
        task.finish(comparison.diagnostics())?;
        Report::of(py, comparison).into_class(py, Self)
    }
}

#[pymethods]
impl Comparison {
    /// The names of the scenarios, "as-is" first.
    #[getter]
    fn scenarios(slf: &Bound<Self>) -> PyResult<Vec<String>> {
        Ok(results::scenario_names(&slf.as_super().get().json(slf.py())?).map(str::to_owned).collect())
    }

    /// A scenario's figure, such as "flow_time", "utilisation" or "service_level".
    #[pyo3(signature = (scenario, kpi="flow_time"))]
    fn figure<'py>(slf: &Bound<'py, Self>, scenario: &str, kpi: &str) -> PyResult<Bound<'py, PyAny>> {
        let json = slf.as_super().get().json(slf.py())?;
        results::estimate(slf.py(), results::kpi(results::scenario(&json, scenario)?, kpi)?)
    }

    /// How much that figure differs from the as-is model's, on the same random numbers.
    #[pyo3(signature = (scenario, kpi="flow_time"))]
    fn difference<'py>(slf: &Bound<'py, Self>, scenario: &str, kpi: &str) -> PyResult<Bound<'py, PyAny>> {
        let json = slf.as_super().get().json(slf.py())?;
        let difference = results::kpi(results::scenario(&json, scenario)?, kpi)?.get("difference");
        let absent = || PyKeyError::new_err(format!("\"{scenario}\" has no difference from as-is in {kpi}"));
        results::estimate(slf.py(), difference.ok_or_else(absent)?)
    }
}
