//! A model that people can read: explained, or without its rare paths.

use flowtwin::{ExplainOptions, Report as _, Share, SimplifyOptions};
use pyo3::prelude::*;

use crate::keywords::{Given, Keywords, parse};
use crate::model::Model;
use crate::report::Report;
use crate::task::Task;

/// A model's arrivals, paths, rules, teams and waits. It comes from Model.explain.
///
/// Its tables are "activities", "paths", "choices", "rules", "teams" and "waits".
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Explanation;

pub fn explain<'py>(
    py: Python<'py>,
    model: &flowtwin::Model,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Explanation>> {
    let (mut keywords, model) = (Keywords::new(py, "explain", keywords)?, model.clone());
    let (options, mut task) =
        (ExplainOptions::new().seed(keywords.count("seed")?), Task::new(&mut keywords)?);
    keywords.finish()?;
    let explanation = task.run(move |job| Ok(options.monitor(&job.monitor).run(&model)?))?;
    task.finish(explanation.diagnostics())?;
    Report::of(py, explanation).into_class(py, Explanation)
}

/// A simplified model, and how it differs from the full one. It comes from Model.simplify.
///
/// Its table, "loss", has one row with the sizes and figures of both.
#[pyclass(frozen, extends = Report, module = "flowtwin")]
pub struct Simplification;

#[pymethods]
impl Simplification {
    /// It has the staff of the full model, and a warning that says what was lost.
    #[getter]
    fn model<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.as_super().get().part(slf.py(), "model")
    }

    /// The share of the full model's moves that are on flows which are kept.
    #[getter]
    fn moves_kept(slf: &Bound<Self>) -> PyResult<Option<f64>> {
        Ok(slf.as_super().get().json(slf.py())?["moves_kept"].as_f64())
    }
}

pub fn simplify<'py>(
    py: Python<'py>,
    model: &flowtwin::Model,
    keep: Option<&Bound<'py, PyAny>>,
    keywords: Option<&Given<'py>>,
) -> PyResult<Bound<'py, Simplification>> {
    let (mut keywords, model) = (Keywords::new(py, "simplify", keywords)?, model.clone());
    let keep = keep.map(|keep| parse::<Share>("keep", keep)).transpose()?;
    let options = SimplifyOptions::new().keep(keep.map(|share| share.0)).seed(keywords.count("seed")?);
    let mut task = Task::new(&mut keywords)?;
    keywords.finish()?;
    let simplification = task.run(move |job| Ok(options.monitor(&job.monitor).run(&model)?))?;
    task.finish(simplification.diagnostics())?;
    let model = Model::from(simplification.model().clone());
    Report::of(py, simplification).with(py, "model", model)?.into_class(py, Simplification)
}
