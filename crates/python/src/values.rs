//! Python's values as the text and JSON that the library reads, and JSON as Python's values.

use std::path::PathBuf;

use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDelta, PyMapping, PyString};
use serde_json::Value;

use crate::diagnostics::wrong_option;

/// Deeper than any model, and far less than the stack allows.
const DEEPEST: usize = 64;

/// One of the exceptions, warnings and records that `_types.py` declares.
pub fn declared<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("flowtwin._types")?.getattr(name)
}

pub fn wrong_type(name: &str, expected: &str, value: &Bound<PyAny>) -> PyErr {
    let found = value.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    PyTypeError::new_err(format!("{name} must be {expected}, not {found}"))
}

pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> PyErr {
    let known = Vec::from_iter(known).join(", ");
    PyKeyError::new_err(format!("there is no {what} \"{name}\"; there are: {known}"))
}

/// `None` unless it is text or a path. Bytes are a file's content.
pub fn path_of(value: &Bound<PyAny>) -> Option<PathBuf> {
    value.extract().ok().filter(|_| !value.is_instance_of::<PyBytes>())
}

/// As it would be typed on the command line.
pub fn text_of(name: &str, value: &Bound<PyAny>) -> PyResult<String> {
    if let Ok(switch) = value.extract::<bool>() {
        Ok(switch.to_string())
    } else if let Some(path) = path_of(value) {
        Ok(path.to_string_lossy().into_owned())
    } else if value.is_instance_of::<PyDelta>() {
        Ok(format!("{}s", value.call_method0("total_seconds")?.extract::<f64>()?))
    } else if value.hasattr("isoformat")? {
        value.call_method0("isoformat")?.extract()
    } else if value.hasattr("utcoffset")? {
        Ok(value.str()?.to_string())
    } else if let Ok(integer) = value.extract::<i128>() {
        Ok(integer.to_string())
    } else if let Ok(number) = value.extract::<f64>() {
        Ok(number.to_string())
    } else {
        Err(wrong_type(name, "text, a number, a time or a timedelta", value))
    }
}

/// The elements of a list or the like, or else the value alone.
pub fn each_of<'py>(value: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    match is_list(value) {
        true => value.try_iter()?.collect(),
        false => Ok(vec![value.clone()]),
    }
}

fn is_list(value: &Bound<PyAny>) -> bool {
    let is_single = value.is_instance_of::<PyString>() || value.is_instance_of::<PyBytes>();
    !is_single && value.cast::<PyMapping>().is_err() && value.try_iter().is_ok()
}

/// The text of a file, which is given as such or as a dict of its keys.
pub fn file_text(name: &str, value: &Bound<PyAny>) -> PyResult<String> {
    match value.cast::<PyMapping>() {
        Ok(_) => Ok(json_of(name, value, 0)?.to_string()),
        Err(_) => value.extract().map_err(|_| wrong_type(name, "a dict, or TOML or JSON text", value)),
    }
}

fn json_of(name: &str, value: &Bound<PyAny>, depth: usize) -> PyResult<Value> {
    if depth > DEEPEST {
        return Err(wrong_option("the dict is nested too deeply, or holds itself"));
    }
    Ok(if value.is_none() {
        Value::Null
    } else if let Ok(mapping) = value.cast::<PyMapping>() {
        let entries = mapping.items()?.into_iter().map(|entry| {
            let (key, value): (Bound<PyAny>, Bound<PyAny>) = entry.extract()?;
            let key = text_of("a key", &key)?;
            Ok((key.clone(), json_of(&key, &value, depth + 1)?))
        });
        Value::Object(entries.collect::<PyResult<_>>()?)
    } else if is_list(value) {
        each_of(value)?.iter().map(|element| json_of(name, element, depth + 1)).collect::<PyResult<_>>()?
    } else if value.is_instance_of::<PyBool>() || value.extract::<bool>().is_ok() {
        value.is_truthy()?.into()
    } else if let Ok(integer) = value.extract::<i64>() {
        integer.into()
    } else if let Ok(number) = value.extract::<f64>() {
        // JSON would make null of it, which means that the key was not given.
        let number = serde_json::Number::from_f64(number);
        number.ok_or_else(|| wrong_option(&format!("{name} must be a finite number, not {value}")))?.into()
    } else {
        text_of(name, value)?.into()
    })
}

pub fn parse_json<'py>(py: Python<'py>, json: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("json")?.call_method1("loads", (json,))
}
