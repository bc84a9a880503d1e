//! What all results have: text, JSON, a page, tables and files.

use std::any::Any;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use flowtwin::Tables;
use pyo3::PyClass;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::diagnostics::{self, Raise};
use crate::table::Table;
use crate::task::Task;
use crate::values::{parse_json, unknown};
use crate::{files, notebook};

const PAGE: &str = "report.html";

/// A result of the library.
pub trait Live: Tables + Any + Send + Sync {}

impl<T: Tables + Any + Send + Sync> Live for T {}

/// All forms of a result, which is what a pickle holds: the library's results cannot be read back.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Forms {
    json: String,
    text: String,
    html: String,
    diagnostics: Py<PyTuple>,
    tables: Py<PyDict>,
    files: Vec<(String, Py<PyBytes>)>,
}

enum Contents {
    Live(Arc<dyn Live>, OnceLock<Py<PyDict>>),
    Unpickled(Forms),
}

/// What every result can do.
///
/// It prints as the command line's text, and draws its page in a notebook. Lengths of time in its
/// JSON and its tables are seconds. Results pickle.
#[pyclass(frozen, subclass, module = "flowtwin")]
pub struct Report {
    contents: Contents,
    /// What the methods of its own class need, by name. They are pickled with it.
    parts: Py<PyDict>,
}

impl Report {
    pub fn of(py: Python, result: impl Live) -> Self {
        Self::shared(py, Arc::new(result))
    }

    pub fn shared(py: Python, result: Arc<impl Live>) -> Self {
        Self { contents: Contents::Live(result, OnceLock::new()), parts: PyDict::new(py).unbind() }
    }

    pub fn unpickled(forms: Forms, parts: Py<PyDict>) -> Self {
        Self { contents: Contents::Unpickled(forms), parts }
    }

    pub fn with<'py>(self, py: Python<'py>, name: &str, part: impl IntoPyObject<'py>) -> PyResult<Self> {
        self.parts.bind(py).set_item(name, part).map(|()| self)
    }

    pub fn into_class<T: PyClass<BaseType = Self>>(self, py: Python, class: T) -> PyResult<Bound<T>> {
        Bound::new(py, PyClassInitializer::from(self).add_subclass(class))
    }

    pub fn part<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        self.parts.bind(py).as_any().get_item(name)
    }

    /// `None` once it has been through a pickle.
    pub fn live<T: Live>(&self) -> Option<Arc<T>> {
        let Contents::Live(result, _) = &self.contents else { return None };
        (Arc::clone(result) as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    pub fn json(&self, py: Python) -> PyResult<serde_json::Value> {
        serde_json::from_str(&self.to_json(py)?).raise()
    }

    /// Describing a large log or model takes a while.
    fn form<T: Send + 'static>(
        &self,
        py: Python,
        make: impl FnOnce(&dyn Live) -> anyhow::Result<T> + Send + 'static,
        saved: impl FnOnce(&Forms) -> T,
    ) -> PyResult<T> {
        match &self.contents {
            Contents::Live(result, _) => {
                let result = Arc::clone(result);
                Task::usual(py)?.run(move |_| make(&*result))
            }
            Contents::Unpickled(forms) => Ok(saved(forms)),
        }
    }

    pub fn own_tables<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (result, made) = match &self.contents {
            Contents::Live(result, made) => (Arc::clone(result), made),
            Contents::Unpickled(forms) => return Ok(forms.tables.bind(py).clone()),
        };
        if let Some(tables) = made.get() {
            return Ok(tables.bind(py).clone());
        }
        let each: Vec<_> = Task::usual(py)?.run(move |_| {
            result.tables()?.iter().map(|(name, frame)| Ok((*name, Table::of(frame)?))).collect()
        })?;
        let tables = pyo3::types::IntoPyDict::into_py_dict(each, py)?.unbind();
        Ok(made.get_or_init(|| tables).bind(py).clone())
    }

    fn files(&self, py: Python) -> PyResult<Vec<(String, Vec<u8>)>> {
        let make = |result: &dyn Live| {
            let files = result.files()?.into_iter().map(|file| {
                let mut content = Vec::new();
                file.write(&mut content)?;
                Ok((file.name().to_owned(), content))
            });
            files.collect()
        };
        self.form(py, make, |forms| {
            forms.files.iter().map(|(name, content)| (name.clone(), content.as_bytes(py).into())).collect()
        })
    }
}

#[pymethods]
impl Report {
    /// What was guessed about its inputs, the warnings of its model, and its own.
    #[getter]
    fn diagnostics<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        match &self.contents {
            Contents::Live(result, _) => diagnostics::to_python(py, result.diagnostics()),
            Contents::Unpickled(forms) => Ok(forms.diagnostics.bind(py).clone()),
        }
    }

    /// The names of its tables, the main one first.
    #[getter]
    pub fn tables(&self, py: Python) -> PyResult<Vec<String>> {
        self.own_tables(py)?.keys().extract()
    }

    /// One of its tables by name. The default is the main one.
    #[pyo3(signature = (name=None))]
    pub fn table<'py>(slf: &Bound<'py, Self>, name: Option<&str>) -> PyResult<Bound<'py, PyAny>> {
        let names: Vec<String> = slf.getattr("tables")?.extract()?;
        let name = name.or(names.first().map(String::as_str)).unwrap_or_default();
        let table = slf.get().own_tables(slf.py())?.get_item(name)?;
        table.ok_or_else(|| unknown("table", name, names.iter().map(String::as_str)))
    }

    /// One of its tables as a pandas DataFrame. The default is the main one.
    #[pyo3(signature = (table=None))]
    fn to_pandas<'py>(slf: &Bound<'py, Self>, table: Option<&str>) -> PyResult<Bound<'py, PyAny>> {
        slf.call_method1("table", (table,))?.call_method0("to_pandas")
    }

    /// One of its tables as a polars DataFrame. The default is the main one.
    #[pyo3(signature = (table=None))]
    fn to_polars<'py>(slf: &Bound<'py, Self>, table: Option<&str>) -> PyResult<Bound<'py, PyAny>> {
        slf.call_method1("table", (table,))?.call_method0("to_polars")
    }

    /// One of its tables as a pyarrow Table. The default is the main one.
    #[pyo3(signature = (table=None))]
    fn to_arrow<'py>(slf: &Bound<'py, Self>, table: Option<&str>) -> PyResult<Bound<'py, PyAny>> {
        slf.call_method1("table", (table,))?.call_method0("to_arrow")
    }

    /// What the command line prints with --json.
    fn to_json(&self, py: Python) -> PyResult<String> {
        self.form(py, |result| Ok(result.to_json()), |forms| forms.json.clone())
    }

    /// Its JSON as dicts and lists.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        parse_json(py, &self.to_json(py)?)
    }

    /// One self-contained page, with its charts and warnings.
    fn to_html(&self, py: Python) -> PyResult<String> {
        self.form(py, |result| Ok(result.document().to_html()?), |forms| forms.html.clone())
    }

    /// Writes report.html into a folder, with the data files that the command line writes there.
    fn save(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        let (mut all, page) = (self.files(py)?, self.to_html(py)?);
        all.push((PAGE.into(), page.into()));
        files::write(py, move |outputs, _| {
            all.iter().try_for_each(|(name, content)| outputs.write_bytes(&folder.join(name), content))
        })
    }

    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        slf: &Bound<'py, Self>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        slf.call_method0("table")?.call_method1("__arrow_c_stream__", (requested_schema,))
    }

    fn _repr_html_(&self, py: Python) -> PyResult<String> {
        Ok(notebook::frame(&self.to_html(py)?))
    }

    fn __str__(&self, py: Python) -> PyResult<String> {
        self.form(py, |result| Ok(result.document().to_string()), |forms| forms.text.clone())
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(self.__str__(py)?.trim_end().to_owned())
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let (py, report) = (slf.py(), slf.get());
        if slf.is_instance_of::<crate::log::Log>() {
            return Err(PyTypeError::new_err(
                "a Log does not pickle; send its path or its table, and read it there",
            ));
        }
        let files =
            report.files(py)?.into_iter().map(|(name, content)| (name, PyBytes::new(py, &content).unbind()));
        let forms = Forms {
            json: report.to_json(py)?,
            text: report.__str__(py)?,
            html: report.to_html(py)?,
            diagnostics: report.diagnostics(py)?.unbind(),
            tables: report.own_tables(py)?.unbind(),
            files: files.collect(),
        };
        let restore = py.import("flowtwin._native")?.getattr("_restore")?;
        (restore, (slf.get_type(), forms, &report.parts)).into_pyobject(py)
    }
}
