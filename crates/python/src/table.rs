//! Tables to and from pandas, polars and whatever else speaks Arrow.

use arrow_array::RecordBatch;
use flowtwin::{DataFrame, ErrorKind};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyTuple};
use pyo3_arrow::PyTable;
use pyo3_arrow::input::AnyRecordBatch;

use crate::arrow;
use crate::diagnostics::{Raise, exception};

/// How the columns begin that pm4py adds for its own use, such as the row number `@@index`. They are no case data.
const PM4PY_HELPERS: &str = "@@";

/// One table of a result.
///
/// Any library that knows the Arrow PyCapsule interface, such as DuckDB, takes it as it is.
#[pyclass(frozen, module = "flowtwin")]
pub struct Table(RecordBatch);

impl Table {
    pub fn of(frame: &DataFrame) -> anyhow::Result<Self> {
        arrow::to_batch(frame).map(Self)
    }

    fn shared(&self) -> PyResult<PyTable> {
        PyTable::try_new(vec![self.0.clone()], self.0.schema())
    }
}

#[pymethods]
impl Table {
    #[new]
    fn new(data: &Bound<PyAny>) -> PyResult<Self> {
        let frame = frame_of(data)?.ok_or_else(|| crate::values::wrong_type("data", "a table", data))?;
        Self::of(&frame).raise()
    }

    /// The names of its columns.
    #[getter]
    fn columns(&self) -> Vec<String> {
        self.0.schema().fields().iter().map(|field| field.name().clone()).collect()
    }

    /// It as a pandas DataFrame.
    fn to_pandas<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        py.import("pandas")?;
        self.to_arrow(py)?.call_method0("to_pandas")
    }

    /// It as a polars DataFrame.
    fn to_polars<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        slf.py().import("polars")?.call_method1("DataFrame", (slf,))
    }

    /// It as a pyarrow Table.
    fn to_arrow<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.shared()?.into_pyarrow(py)
    }

    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        Bound::new(py, self.shared()?)?.call_method1("__arrow_c_stream__", (requested_schema,))
    }

    fn __len__(&self) -> usize {
        self.0.num_rows()
    }

    fn __repr__(&self) -> String {
        format!("<flowtwin.Table of {} rows: {}>", self.0.num_rows(), self.columns().join(", "))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, [self.to_arrow(py)?])
    }
}

/// `None` if the value is no table.
pub fn frame_of(value: &Bound<PyAny>) -> PyResult<Option<DataFrame>> {
    let py = value.py();
    let table = if is_from_pandas(value)? { from_pandas(value)? } else { value.clone() };
    if !table.hasattr("__arrow_c_stream__")? && !table.hasattr("__arrow_c_array__")? {
        return Ok(None);
    }
    let (batches, schema) = table.extract::<AnyRecordBatch>()?.into_table()?.into_inner();
    let names = Vec::from_iter(schema.fields().iter().map(|field| field.name().as_str()));
    let refusal = |cause: &str| exception(ErrorKind::Log, &format!("a data frame: {cause}"), None);
    if let Some(name) = (1..names.len()).find(|&n| names[..n].contains(&names[n])).map(|n| names[n]) {
        return Err(refusal(&format!("two columns are called \"{name}\"; rename or drop one")));
    }
    let frame = py.detach(|| arrow::to_frame(&schema, &batches));
    frame.map(Some).map_err(|error| refusal(&flowtwin_command::message(&error)))
}

fn is_from_pandas(value: &Bound<PyAny>) -> PyResult<bool> {
    let pandas = value.py().import("sys")?.getattr("modules")?.call_method1("get", ("pandas",))?;
    Ok(!pandas.is_none() && value.is_instance(&pandas.getattr("DataFrame")?)?)
}

/// pandas' own export refuses columns of mixed types, and makes case data of an index of row numbers.
fn from_pandas<'py>(frame: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let (py, index) = (frame.py(), frame.getattr("index")?);
    let pyarrow = py.import("pyarrow")?;
    let mut columns = Vec::new();
    for name in index.getattr("names")?.try_iter()? {
        let name = name?;
        if !name.is_none() && !frame.getattr("columns")?.contains(&name)? {
            columns.push((name.clone(), index.call_method1("get_level_values", (name,))?));
        }
    }
    for column in frame.call_method0("items")?.try_iter()? {
        columns.push(column?.extract()?);
    }
    let (mut names, mut arrays) = (Vec::new(), Vec::new());
    for (name, values) in columns {
        let name = name.str()?.to_string();
        if !name.starts_with(PM4PY_HELPERS) {
            names.push(name);
            arrays.push(array_of(&pyarrow, &values)?);
        }
    }
    pyarrow.call_method("table", (arrays,), Some(&[("names", names)].into_py_dict(py)?))
}

fn array_of<'py>(pyarrow: &Bound<'py, PyModule>, values: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let is_time = |array: &Bound<PyAny>| {
        pyarrow.getattr("types")?.call_method1("is_timestamp", (array.getattr("type")?,))?.is_truthy()
    };
    match pyarrow.call_method1("array", (values,)) {
        // Times that are objects each have their own offset, and pyarrow would keep only the first.
        Ok(array) if !(values.getattr("dtype")?.eq("object")? && is_time(&array)?) => Ok(array),
        Err(error) if !error.is_instance_of::<PyException>(values.py()) => Err(error),
        _ => pyarrow.call_method1("array", (values.call_method1("astype", ("string",))?,)),
    }
}
