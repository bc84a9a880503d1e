//! The library's errors as exceptions, and its diagnostics as warnings.

use std::path::Path;

use flowtwin::{Diagnostic, ErrorKind};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use serde_json::json;

use crate::values::declared;

/// Turns a failure into the exception of its kind.
pub trait Raise<T> {
    fn raise(self) -> PyResult<T>;
}

impl<T, E: Into<anyhow::Error>> Raise<T> for Result<T, E> {
    fn raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let error = error.into();
            // All else that can fail here is the making of an output.
            let cause = error.downcast_ref::<flowtwin::Error>();
            let kind = cause.map_or(ErrorKind::Output, flowtwin::Error::kind);
            exception(kind, &flowtwin_command::message(&error), cause.and_then(flowtwin::Error::file))
        })
    }
}

pub fn exception(kind: ErrorKind, message: &str, file: Option<&Path>) -> PyErr {
    let class = match kind {
        ErrorKind::Options => "OptionsError",
        ErrorKind::Log => "LogError",
        ErrorKind::Model => "ModelError",
        ErrorKind::Design => "DesignError",
        ErrorKind::Simulation => "SimulationError",
        ErrorKind::Experiment => "ExperimentError",
        ErrorKind::Output => "OutputError",
        _ => "Error",
    };
    let error = Python::attach(|py| {
        let error = declared(py, class)?.call1((with_keyword(message),))?;
        error.setattr("file", file)?;
        Ok(PyErr::from_value(error))
    });
    error.unwrap_or_else(|failure: PyErr| failure)
}

pub fn wrong_option(message: &str) -> PyErr {
    exception(ErrorKind::Options, message, None)
}

/// Messages name the flags of the command line.
fn with_keyword(message: &str) -> String {
    let flag = message.split_once(" --").map(|(_, rest)| {
        rest.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-').next().unwrap_or_default()
    });
    match flag.filter(|flag| flag.starts_with(char::is_alphabetic)) {
        Some("from") => format!("{message} (in Python, --from is from_=)"),
        Some(flag) => format!("{message} (in Python, --{flag} is {}=)", flag.replace('-', "_")),
        None => message.to_owned(),
    }
}

pub fn to_python<'py>(py: Python<'py>, diagnostics: &[Diagnostic]) -> PyResult<Bound<'py, PyTuple>> {
    let class = declared(py, "Diagnostic")?;
    let each = diagnostics.iter().map(|diagnostic| {
        let fields = json!(diagnostic);
        let subject = fields["subject"].as_object().and_then(|subject| subject.iter().next());
        let subject = subject.map(|(what, name)| (what, name.as_str()));
        class.call1((fields["kind"].as_str(), fields["severity"].as_str(), &diagnostic.message, subject))
    });
    PyTuple::new(py, each.collect::<PyResult<Vec<_>>>()?)
}

/// Issues each once, from the line of Python that made the call.
pub fn warn<'a>(py: Python, diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> PyResult<()> {
    let mut distinct = Vec::<Diagnostic>::new();
    for diagnostic in diagnostics {
        if !distinct.contains(diagnostic) {
            distinct.push(diagnostic.clone());
        }
    }
    for (diagnostic, object) in distinct.iter().zip(to_python(py, &distinct)?) {
        let class = if diagnostic.is_warning() { "FlowtwinWarning" } else { "FlowtwinNote" };
        let warning = declared(py, class)?.call1((with_keyword(&diagnostic.message),))?;
        warning.setattr("diagnostic", object)?;
        py.import("warnings")?.call_method1("warn", (warning,))?;
    }
    Ok(())
}
