//! Scenarios, from dicts, text, files and whole models.

use std::path::PathBuf;

use flowtwin::{CompareOptions, ErrorKind};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyMapping;

use crate::diagnostics::{Raise, exception, wrong_option};
use crate::model::Model;
use crate::values::{each_of, file_text, path_of, text_of, wrong_type};

/// Changes to a model, under a name. It pickles.
///
/// `changes` is a dict with the keys of a scenario file, such as {"arrival_factor": 1.2}, or that file's
/// text in TOML or JSON. For a comparison it may also be another whole Model. `name` replaces any name
/// among the changes. Wherever a scenario is taken, so is such a dict or Model.
#[pyclass(frozen, module = "flowtwin")]
#[derive(Clone)]
pub struct Scenario {
    name: String,
    content: Content,
}

#[derive(Clone)]
enum Content {
    /// With their text, for a pickle: the library does not write scenarios.
    Changes(Box<flowtwin::Scenario>, String),
    Model(flowtwin::Model),
}

#[pymethods]
impl Scenario {
    #[new]
    #[pyo3(signature = (changes, name=None))]
    fn new(changes: &Bound<PyAny>, name: Option<String>) -> PyResult<Self> {
        let scenario = match changes.cast::<Model>() {
            Ok(model) => Self { name: String::new(), content: Content::Model(model.get().model.clone()) },
            Err(_) => {
                let text = file_text("changes", changes)?;
                Self::of(text.parse::<flowtwin::Scenario>().raise()?, text)
            }
        };
        Ok(name.into_iter().fold(scenario, Self::named))
    }

    /// Reads a scenario file, a model file or a design. One without a name is called after its file.
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        if let Ok(scenario) = flowtwin::Scenario::load(&path) {
            return Ok(Self::of(
                scenario,
                flowtwin_model::read_text(&path).map_err(flowtwin::Error::from).raise()?,
            ));
        }
        // This tells a faulty scenario from a faulty model.
        CompareOptions::new().file(&path).raise()?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, content: Content::Model(flowtwin::Model::load(&path).raise()?) })
    }

    /// What results call it.
    #[getter]
    fn name(&self) -> &str {
        &self.name
    }

    fn __repr__(&self) -> String {
        format!("<flowtwin.Scenario {:?}>", self.name)
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, &str)> {
        let content = match &self.content {
            Content::Changes(_, text) => text.into_bound_py_any(py),
            Content::Model(model) => Model::from(model.clone()).into_bound_py_any(py),
        };
        Ok((content?, &self.name))
    }
}

impl Scenario {
    fn of(scenario: flowtwin::Scenario, text: String) -> Self {
        Self { name: scenario.name().to_owned(), content: Content::Changes(scenario.into(), text) }
    }

    fn named(self, name: String) -> Self {
        Self { name, ..self }
    }

    pub fn changes(&self) -> PyResult<flowtwin::Scenario> {
        match &self.content {
            Content::Changes(scenario, _) => Ok(scenario.clone().named(&self.name)),
            Content::Model(_) => Err(wrong_option("only a comparison takes a whole model as a scenario")),
        }
    }

    pub fn add_to(&self, options: CompareOptions) -> CompareOptions {
        match &self.content {
            Content::Changes(scenario, _) => options.scenario(scenario.clone().named(&self.name)),
            Content::Model(model) => options.model(&self.name, model),
        }
    }
}

pub fn scenario_of(value: &Bound<PyAny>) -> PyResult<Scenario> {
    if let Ok(scenario) = value.cast::<Scenario>() {
        Ok(scenario.get().clone())
    } else if let Some(path) = path_of(value) {
        Scenario::load(path)
    } else if value.cast::<PyMapping>().is_ok() || value.is_instance_of::<Model>() {
        Scenario::new(value, None)
    } else {
        Err(wrong_type("a scenario", "a Scenario, a dict of changes, a Model or a path", value))
    }
}

/// From a dict by their names, from a list, or from one alone.
pub fn scenarios_of(value: Option<&Bound<PyAny>>) -> PyResult<Vec<Scenario>> {
    const NAME_THEM: &str = r#"give each scenario a name, as in {"busy": {"arrival_factor": 1.2}}"#;
    let Some(value) = value else { return Ok(Vec::new()) };
    let Ok(by_name) = value.cast::<PyMapping>() else {
        let scenarios = each_of(value)?.iter().map(scenario_of).collect::<PyResult<Vec<_>>>()?;
        let are_named = scenarios.iter().all(|scenario| !scenario.name.is_empty());
        return if are_named { Ok(scenarios) } else { Err(wrong_option(NAME_THEM)) };
    };
    let each = by_name.items()?.into_iter().map(|entry| {
        let (name, changes): (Bound<PyAny>, Bound<PyAny>) = entry.extract()?;
        let (py, name) = (value.py(), text_of("a scenario's name", &name)?);
        match scenario_of(&changes) {
            Ok(scenario) => Ok(scenario.named(name)),
            Err(error) if changes.cast::<PyMapping>().is_ok() => {
                Err(exception(ErrorKind::Model, &format!("scenario \"{name}\": {}", error.value(py)), None))
            }
            Err(error) if error.is_instance_of::<PyTypeError>(py) => {
                Err(PyTypeError::new_err(format!("\"{name}\": {}; {NAME_THEM}", error.value(py))))
            }
            Err(error) => Err(error),
        }
    });
    each.collect()
}
