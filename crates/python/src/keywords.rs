//! Keyword arguments, which are named and read as the flags of the command line are.
//!
//! A function lists its keywords in its `text_signature`, and takes each from here in one line.

use std::fmt::Display;
use std::str::FromStr;

use flowtwin::Limits;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::diagnostics::wrong_option;
use crate::values::{each_of, text_of, wrong_type};

pub type Given<'py> = Bound<'py, PyDict>;

pub struct Keywords<'py> {
    function: &'static str,
    left: Bound<'py, PyDict>,
    known: Vec<&'static str>,
}

impl<'py> Keywords<'py> {
    pub fn new(py: Python<'py>, function: &'static str, given: Option<&Given<'py>>) -> PyResult<Self> {
        let left = given.map_or_else(|| Ok(PyDict::new(py)), |given| given.copy())?;
        Ok(Self { function, left, known: Vec::new() })
    }

    pub fn py(&self) -> Python<'py> {
        self.left.py()
    }

    /// A copy of those that have not been taken, which later changes to the caller's lists leave alone.
    pub fn remaining(&self) -> PyResult<Bound<'py, PyDict>> {
        Ok(self.py().import("copy")?.call_method1("deepcopy", (&self.left,))?.cast_into()?)
    }

    /// Python's `None` means the default, as leaving the keyword out does.
    pub fn object(&mut self, name: &'static str) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.known.push(name);
        let value = self.left.call_method1("pop", (name, self.py().None()))?;
        Ok((!value.is_none()).then_some(value))
    }

    pub fn parsed<T: FromStr<Err: Display>>(&mut self, name: &'static str) -> PyResult<Option<T>> {
        self.object(name)?.map(|value| parse(name, &value)).transpose()
    }

    /// One value or several, for a flag that may be repeated.
    pub fn list<T: FromStr<Err: Display>>(&mut self, name: &'static str) -> PyResult<Vec<T>> {
        let values = self.object(name)?.map(|value| each_of(&value)).transpose()?;
        values.iter().flatten().map(|value| parse(name, value)).collect()
    }

    pub fn count<T: TryFrom<i128>>(&mut self, name: &'static str) -> PyResult<Option<T>> {
        let Some(value) = self.object(name)? else { return Ok(None) };
        let integer = value.extract::<i128>().ok().filter(|_| value.extract::<bool>().is_err());
        let count = T::try_from(integer.ok_or_else(|| wrong_type(name, "a whole number", &value))?);
        count.map(Some).map_err(|_| wrong_option(&format!("{name} cannot be {value}")))
    }

    /// For a count on which the command line sets bounds of its own.
    pub fn count_within(&mut self, name: &'static str, least: u64, most: u64) -> PyResult<Option<u64>> {
        match self.count(name)? {
            Some(count) if !(least..=most).contains(&count) => {
                Err(wrong_option(&format!("{name} must be from {least} to {most}, not {count}")))
            }
            count => Ok(count),
        }
    }

    pub fn switch(&mut self, name: &'static str) -> PyResult<bool> {
        let Some(value) = self.object(name)? else { return Ok(false) };
        value.extract().map_err(|_| wrong_type(name, "True or False", &value))
    }

    pub fn limits(&mut self) -> PyResult<Limits> {
        let mut limits = Limits::default();
        limits.events = self.count("max_events")?.unwrap_or(limits.events);
        limits.case_steps = self.count("max_case_steps")?.unwrap_or(limits.case_steps);
        limits.open_items = self.count("max_open_items")?.unwrap_or(limits.open_items);
        Ok(limits)
    }

    /// Refuses any keyword that was not taken.
    pub fn finish(self) -> PyResult<()> {
        let Some((name, _)) = self.left.iter().next() else { return Ok(()) };
        Err(PyTypeError::new_err(format!(
            "{}() got an unexpected keyword argument '{name}'; it takes {}",
            self.function,
            self.known.join(", ")
        )))
    }
}

pub fn parse<T: FromStr<Err: Display>>(name: &str, value: &Bound<PyAny>) -> PyResult<T> {
    text_of(name, value)?.parse().map_err(|cause| wrong_option(&format!("invalid value for {name}: {cause}")))
}
