//! What several classes of results share: their estimates, and their way back from a pickle.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use serde_json::Value;

use crate::discover::{Assessment, Discovery};
use crate::forecast::{Backtest, Forecast};
use crate::pipeline::PipelineResults;
use crate::readable::{Explanation, Simplification};
use crate::report::{Forms, Report};
use crate::simulate::Simulation;
use crate::study::Comparison;
use crate::validate::Validation;
use crate::values::{declared, unknown};
use crate::workload::Workload;

/// Makes a result again from its pickle.
#[pyfunction]
pub fn _restore<'py>(
    class_: &Bound<'py, PyType>,
    forms: Forms,
    parts: Py<PyDict>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, report) = (class_.py(), Report::unpickled(forms, parts));
    macro_rules! classes {
        ($($class:ident),*) => {$(
            if class_.is(py.get_type::<$class>()) {
                return Ok(report.into_class(py, $class)?.into_any());
            }
        )*};
    }
    classes!(
        Assessment,
        Backtest,
        Comparison,
        Discovery,
        Explanation,
        Forecast,
        PipelineResults,
        Simplification,
        Simulation,
        Validation,
        Workload
    );
    Err(PyTypeError::new_err(format!("{class_} is no result of flowtwin")))
}

/// `figure` is an object of a result's JSON that has a `mean`.
pub fn estimate<'py>(py: Python<'py>, figure: &Value) -> PyResult<Bound<'py, PyAny>> {
    let (mean, range) = (figure["mean"].as_f64().unwrap_or(f64::NAN), &figure["plausible"]);
    let plausible = range["low"].as_f64().zip(range["high"].as_f64());
    declared(py, "Estimate")?.call1((
        mean,
        figure["half_width"].as_f64(),
        plausible,
        figure["verdict"].as_str(),
    ))
}

pub fn scenario_names(json: &Value) -> impl Iterator<Item = &str> {
    json["scenarios"].as_array().into_iter().flatten().filter_map(|scenario| scenario["name"].as_str())
}

pub fn scenario<'a>(json: &'a Value, name: &str) -> PyResult<&'a Value> {
    let found = json["scenarios"].as_array().into_iter().flatten().find(|scenario| scenario["name"] == name);
    found.ok_or_else(|| unknown("scenario", name, scenario_names(json)))
}

pub fn kpi<'a>(outcome: &'a Value, name: &str) -> PyResult<&'a Value> {
    let mut figures =
        outcome["kpis"].as_object().into_iter().flatten().filter(|(_, figure)| figure.get("mean").is_some());
    let known = Vec::from_iter(figures.clone().map(|(key, _)| key.as_str()));
    figures
        .find(|(key, _)| *key == name)
        .map(|(_, figure)| figure)
        .ok_or_else(|| unknown("figure", name, known))
}
