//! Scenarios, from dicts, text and files.

use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyMapping;

use crate::diagnostics::{Raise, exception};
use crate::values::{each_of, file_text, path_of, text_of, wrong_type};

/// Changes to a model, under a name. It pickles.
///
/// `changes` is a dict with the keys of a scenario file, such as {"arrival_factor": 1.2}, or that file's
/// text in TOML or JSON. `name` replaces any name among them. Wherever a scenario is taken, so is such a
/// dict.
#[pyclass(frozen, module = "flowtwin")]
#[derive(Clone)]
pub struct Scenario {
    pub scenario: flowtwin::Scenario,
    /// For its pickle, since the library does not write scenarios.
    text: String,
}

#[pymethods]
impl Scenario {
    #[new]
    #[pyo3(signature = (changes, name=None))]
    fn new(changes: &Bound<PyAny>, name: Option<String>) -> PyResult<Self> {
        let text = file_text("changes", changes)?;
        let scenario = Self { scenario: text.parse::<flowtwin::Scenario>().raise()?, text };
        Ok(name.into_iter().fold(scenario, Self::named))
    }

    /// Reads a scenario file. One without a name is called after its file.
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        let scenario = flowtwin::Scenario::load(&path).raise()?;
        Ok(Self { scenario, text: flowtwin_model::read_text(&path).map_err(flowtwin::Error::from).raise()? })
    }

    /// What results call it.
    #[getter]
    fn name(&self) -> &str {
        self.scenario.name()
    }

    fn __repr__(&self) -> String {
        format!("<flowtwin.Scenario {:?}>", self.name())
    }

    fn __getnewargs__(&self) -> (&str, &str) {
        (&self.text, self.name())
    }
}

impl Scenario {
    fn named(self, name: String) -> Self {
        Self { scenario: self.scenario.named(name), ..self }
    }
}

pub fn scenario_of(value: &Bound<PyAny>) -> PyResult<Scenario> {
    if let Ok(scenario) = value.cast::<Scenario>() {
        Ok(scenario.get().clone())
    } else if let Some(path) = path_of(value) {
        Scenario::load(path)
    } else if value.cast::<PyMapping>().is_ok() {
        Scenario::new(value, None)
    } else {
        Err(wrong_type("a scenario", "a Scenario, a dict of changes or a path", value))
    }
}

/// From a dict by their names, from a list, or from one alone.
pub fn scenarios_of(value: Option<&Bound<PyAny>>) -> PyResult<Vec<Scenario>> {
    let Some(value) = value else { return Ok(Vec::new()) };
    let Ok(by_name) = value.cast::<PyMapping>() else {
        return each_of(value)?.iter().map(scenario_of).collect();
    };
    let each = by_name.items()?.into_iter().map(|entry| {
        let (name, changes): (Bound<PyAny>, Bound<PyAny>) = entry.extract()?;
        let name = text_of("a scenario's name", &name)?;
        match scenario_of(&changes) {
            Ok(scenario) => Ok(scenario.named(name)),
            Err(error) if error.is_instance_of::<PyTypeError>(value.py()) => Err(PyTypeError::new_err(format!(
                "\"{name}\": {}; give each scenario a name, as in {{\"busy\": {{\"arrival_factor\": 1.2}}}}",
                error.value(value.py())
            ))),
            Err(error) if changes.cast::<PyMapping>().is_ok() => {
                let message = format!("scenario \"{name}\": {}", error.value(value.py()));
                Err(exception(flowtwin::ErrorKind::Model, &message, None))
            }
            Err(error) => Err(error),
        }
    });
    each.collect()
}
