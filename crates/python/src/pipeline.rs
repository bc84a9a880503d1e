//! A whole study from one file.

use std::path::PathBuf;

use flowtwin::{Limits, Report as _};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::diagnostics::Raise;
use crate::discover::Assessment;
use crate::forecast::Forecast;
use crate::keywords::{Given, Keywords};
use crate::model::Model;
use crate::report::Report;
use crate::shards::{self, Shard, Spread};
use crate::study::Comparison;
use crate::task::Task;
use crate::values::file_text;

/// A study that is written down: a log or a model, with scenarios, sweeps, searches and a forecast.
///
/// It pickles, but without the files that it names: workers must see them under the same paths.
///
/// Args:
///     path: The pipeline file. The paths in it are relative to it.
///     content: A dict of a pipeline's keys, or its text, which is read as if it stood at `path`.
///     max_events, max_case_steps, max_open_items: Where a run gives up.
#[pyclass(frozen, module = "flowtwin")]
pub struct Pipeline {
    path: PathBuf,
    text: String,
    limits: Limits,
}

impl Pipeline {
    fn checked(&self) -> PyResult<flowtwin::Pipeline> {
        Ok(flowtwin::Pipeline::from_text(&self.text, &self.path).raise()?.limits(self.limits))
    }
}

#[pymethods]
impl Pipeline {
    #[new]
    #[pyo3(
        signature = (path, **keywords),
        text_signature = "(path, *, content=None, max_events=None, max_case_steps=None, max_open_items=None)"
    )]
    fn new<'py>(py: Python<'py>, path: PathBuf, keywords: Option<&Given<'py>>) -> PyResult<Self> {
        let mut keywords = Keywords::new(py, "Pipeline", keywords)?;
        let (content, limits) = (keywords.object("content")?, keywords.limits()?);
        keywords.finish()?;
        let text = match content {
            Some(content) => file_text("content", &content)?,
            None => flowtwin_model::read_text(&path).map_err(flowtwin::Error::from).raise()?,
        };
        // A worker may have another working folder.
        let pipeline = Self { path: std::path::absolute(&path).unwrap_or(path), text, limits };
        pipeline.checked()?;
        Ok(pipeline)
    }

    /// The files that it reads, itself included.
    #[getter]
    fn inputs(&self) -> PyResult<Vec<PathBuf>> {
        Ok(self.checked()?.inputs())
    }

    /// Runs all of it, as `flowtwin run` does.
    ///
    /// `progress` is described in help(flowtwin).
    #[pyo3(signature = (**keywords), text_signature = "($self, *, progress=None)")]
    fn run<'py>(
        &self,
        py: Python<'py>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, PipelineResults>> {
        let mut keywords = Keywords::new(py, "run", keywords)?;
        let (mut task, pipeline) = (Task::new(&mut keywords)?, self.checked()?);
        keywords.finish()?;
        let results = task.run(move |job| Ok(pipeline.monitor(&job.monitor).run()?))?;
        task.finish(results.diagnostics())?;
        PipelineResults::wrap(py, results)
    }

    /// Runs its comparison alone, spread over an executor.
    ///
    /// `executor`, `shards` and `progress` are those of Study.run.
    #[pyo3(signature = (executor, **keywords), text_signature = "($self, executor, *, shards=None, progress=None)")]
    fn run_on<'py>(
        slf: &Bound<'py, Self>,
        executor: Bound<'py, PyAny>,
        keywords: Option<&Given<'py>>,
    ) -> PyResult<Bound<'py, Comparison>> {
        let mut keywords = Keywords::new(slf.py(), "run_on", keywords)?;
        let (spread, mut task) = (Spread::over(executor, &mut keywords)?, Task::new(&mut keywords)?);
        keywords.finish()?;
        let comparison = spread.run(slf, &mut task)?;
        Comparison::deliver(task, comparison)
    }

    /// Runs shard `number` of `of` of its comparison, counted from 1. flowtwin.merge joins the shards.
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
        let pipeline = self.checked()?;
        shards::run_one(py, number, of, keywords, move |part, monitor| {
            pipeline.monitor(monitor).run_shard(part)
        })
    }

    fn __repr__(&self) -> String {
        format!("<flowtwin.Pipeline {}>", self.path.display())
    }

    fn __getnewargs_ex__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let keywords = PyDict::new(py);
        keywords.set_item("content", &self.text)?;
        keywords.set_item("max_events", self.limits.events)?;
        keywords.set_item("max_case_steps", self.limits.case_steps)?;
        keywords.set_item("max_open_items", self.limits.open_items)?;
        ((&self.path,), keywords).into_pyobject(py)
    }
}

/// All that a Pipeline found.
///
/// It has the tables of its comparison, then those of its forecast, and then those of its assessment.
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct PipelineResults;

impl PipelineResults {
    fn wrap(py: Python, results: flowtwin::PipelineResults) -> PyResult<Bound<Self>> {
        let model = Model::from(results.model().clone());
        let (assessment, forecast) = results.shared();
        let assessment = assessment.map(|part| Assessment::wrap(py, part)).transpose()?;
        let comparison =
            results.comparison().map(|part| Report::of(py, part.clone()).into_class(py, Comparison));
        let forecast = forecast.map(|part| Report::shared(py, part).into_class(py, Forecast));
        let (comparison, forecast) = (comparison.transpose()?, forecast.transpose()?);
        let report = Report::of(py, results).with(py, "model", model)?.with(py, "assessment", assessment)?;
        report.with(py, "comparison", comparison)?.with(py, "forecast", forecast)?.into_class(py, Self)
    }
}

#[pymethods]
impl PipelineResults {
    /// The as-is model.
    #[getter]
    fn model<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.as_super().get().part(slf.py(), "model")
    }

    /// How far the model can be trusted. None unless it was fitted to a log.
    #[getter]
    fn assessment<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.as_super().get().part(slf.py(), "assessment")
    }

    /// Its scenarios, sweeps and searches. None if it asks only for a forecast.
    #[getter]
    fn comparison<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.as_super().get().part(slf.py(), "comparison")
    }

    /// Its forecast. None unless it asks for one.
    #[getter]
    fn forecast<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.as_super().get().part(slf.py(), "forecast")
    }
}
