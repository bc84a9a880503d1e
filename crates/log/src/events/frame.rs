//! Typed columns in a polars frame. Text is held as codes into a dictionary beside it.

use std::sync::Arc;

use polars_core::prelude::{
    BooleanChunked, ChunkedArray, Column, DataFrame, DataType, Float64Type, IdxCa, Int64Type, IntoSeries,
    NewChunkedArray, PolarsError, PolarsNumericType, Series, TimeUnit, TimeZone, UInt32Type,
};
use polars_core::utils::arrow::array::{BooleanArray, PrimitiveArray};
use polars_core::utils::arrow::bitmap::Bitmap;

use crate::error::{Cause, Refusal, Result};
use crate::names::Names;
use crate::table::{BLANK, Cells, NO_TEXT, Resolved, Texts};
use crate::{Attribute, Micros, Value, ValueType, Values};

#[derive(Debug, Clone)]
pub(crate) struct Frame {
    data: DataFrame,
    /// For each column; empty unless it is text.
    dictionaries: Vec<Arc<Names>>,
}

/// A column on its way into a frame.
#[derive(Debug, Clone)]
pub(crate) struct Typed {
    series: Series,
    dictionary: Arc<Names>,
}

/// Reads a column's cells without polars' dispatch on each.
#[derive(Debug, Clone, Copy)]
pub(crate) enum View<'a> {
    Absent,
    Text(&'a PrimitiveArray<u32>, &'a Names),
    Integer(&'a PrimitiveArray<i64>),
    Number(&'a PrimitiveArray<f64>),
    Boolean(&'a BooleanArray),
    Time(&'a PrimitiveArray<i64>),
}

impl Frame {
    pub fn new(rows: usize, columns: Vec<(String, Typed)>) -> Result<Self> {
        let (mut names, mut dictionaries, mut named) = (Names::default(), vec![], vec![]);
        for (name, Typed { series, dictionary }) in columns {
            let index = names.add_unique(&name);
            named.push(Column::from(series.with_name(names.get(index).map_or("", |name| name).into())));
            dictionaries.push(dictionary);
        }
        Ok(Self { data: DataFrame::new(rows, named)?, dictionaries })
    }

    pub fn rows(&self) -> usize {
        self.data.height()
    }

    pub fn views(&self) -> impl Iterator<Item = (&str, View<'_>)> {
        let columns = self.data.columns().iter().zip(&self.dictionaries);
        columns
            .map(|(column, words)| (column.name().as_str(), View::of(column.as_materialized_series(), words)))
    }

    pub fn view(&self, name: &str) -> View<'_> {
        self.views().find(|(other, _)| *other == name).map_or(View::Absent, |(_, view)| view)
    }

    /// The columns at the given rows; `None` gives a blank.
    pub fn take(&self, rows: &[Option<u32>]) -> Result<Vec<(String, Typed)>> {
        let taken = self.data.take(&IdxCa::from_slice_options("".into(), rows))?;
        let typed = |(column, dictionary): (&Column, &Arc<Names>)| {
            let series = column.as_materialized_series().rechunk();
            (column.name().to_string(), Typed { series, dictionary: dictionary.clone() })
        };
        Ok(taken.columns().iter().zip(&self.dictionaries).map(typed).collect())
    }

    /// Puts another column in the place of the one with that name.
    pub fn replace(&mut self, name: &str, Typed { series, dictionary }: Typed) -> Result<()> {
        if let Some(index) = self.data.get_column_index(name) {
            self.data.with_column(series.with_name(name.into()).into())?;
            self.dictionaries[index] = dictionary;
        }
        Ok(())
    }

    pub fn attributes(&self, rows: &[u32]) -> Vec<Attribute> {
        self.views().map(|(name, view)| view.attribute(name, rows.iter().map(|&row| row as usize))).collect()
    }
}

impl Typed {
    /// Times must have been resolved and go through [`Self::times`]; here they would become text.
    pub fn new(cells: Cells, rows: usize) -> Self {
        fn padded<T: Copy>(values: Vec<Option<T>>, rows: usize) -> impl Iterator<Item = Option<T>> {
            (0..rows).map(move |row| *values.get(row)?)
        }
        let series = match cells {
            Cells::Integer(values) => {
                ChunkedArray::<Int64Type>::from_iter_options("".into(), padded(values, rows)).into_series()
            }
            Cells::Number(values) => {
                ChunkedArray::<Float64Type>::from_iter_options("".into(), padded(values, rows)).into_series()
            }
            Cells::Boolean(values) => {
                BooleanChunked::from_iter_options("".into(), padded(values, rows)).into_series()
            }
            Cells::Text(_) | Cells::Time(_) => return Self::texts(cells.into_texts(), rows),
        };
        Self { series, dictionary: Arc::default() }
    }

    pub fn texts(texts: Texts, rows: usize) -> Self {
        let series = adopt::<UInt32Type>(texts.codes, NO_TEXT, rows).into_series();
        Self { series, dictionary: Arc::new(texts.names) }
    }

    pub fn times(times: Resolved, rows: usize) -> Self {
        let instants = adopt::<Int64Type>(times.into_times(), BLANK, rows);
        let series = instants.into_datetime(TimeUnit::Microseconds, Some(TimeZone::UTC)).into_series();
        Self { series, dictionary: Arc::default() }
    }

    pub fn view(&self) -> View<'_> {
        View::of(&self.series, &self.dictionary)
    }

    pub fn take(&self, rows: &[Option<u32>]) -> Result<Self> {
        let series = self.series.take(&IdxCa::from_slice_options("".into(), rows))?.rechunk();
        Ok(Self { series, dictionary: self.dictionary.clone() })
    }
}

/// Hands a vector to polars without copying it.
fn adopt<T: PolarsNumericType>(mut values: Vec<T::Native>, blank: T::Native, rows: usize) -> ChunkedArray<T> {
    values.resize(rows, blank);
    values.shrink_to_fit();
    let validity =
        values.contains(&blank).then(|| values.iter().map(|&value| value != blank).collect::<Bitmap>());
    ChunkedArray::from_vec_validity("".into(), values, validity)
}

impl<'a> View<'a> {
    fn of(series: &'a Series, dictionary: &'a Names) -> Self {
        let view = || {
            let array = series.chunks().first()?.as_any();
            Some(match series.dtype() {
                DataType::UInt32 => Self::Text(array.downcast_ref()?, dictionary),
                DataType::Int64 => Self::Integer(array.downcast_ref()?),
                DataType::Float64 => Self::Number(array.downcast_ref()?),
                DataType::Boolean => Self::Boolean(array.downcast_ref()?),
                _ => Self::Time(array.downcast_ref()?),
            })
        };
        view().unwrap_or(Self::Absent)
    }

    pub fn is_present(self) -> bool {
        !matches!(self, Self::Absent)
    }

    pub fn value_type(self) -> ValueType {
        match self {
            Self::Absent | Self::Text(..) => ValueType::Text,
            Self::Integer(_) => ValueType::Integer,
            Self::Number(_) => ValueType::Number,
            Self::Boolean(_) => ValueType::Boolean,
            Self::Time(_) => ValueType::Time,
        }
    }

    pub fn words(self) -> impl Iterator<Item = &'a str> {
        let dictionary = if let Self::Text(_, dictionary) = self { Some(dictionary) } else { None };
        dictionary.into_iter().flat_map(Names::iter)
    }

    pub fn code_of(self, word: &str) -> Option<u32> {
        if let Self::Text(_, dictionary) = self { dictionary.find(word) } else { None }
    }

    pub fn word(self, code: u32) -> Option<&'a str> {
        if let Self::Text(_, dictionary) = self { dictionary.get(code).map(|word| &**word) } else { None }
    }

    #[inline]
    pub fn code(self, row: usize) -> Option<u32> {
        if let Self::Text(codes, _) = self { cell(codes, row) } else { None }
    }

    #[inline]
    pub fn text(self, row: usize) -> Option<&'a str> {
        self.word(self.code(row)?)
    }

    #[inline]
    pub fn time(self, row: usize) -> Option<Micros> {
        if let Self::Time(times) = self { cell(times, row) } else { None }
    }

    /// Equal for equal values of this column, and cheaper to compare.
    #[inline]
    pub fn bits(self, row: usize) -> Option<u64> {
        match self {
            Self::Absent => None,
            Self::Text(codes, _) => cell(codes, row).map(u64::from),
            Self::Integer(values) | Self::Time(values) => cell(values, row).map(i64::cast_unsigned),
            Self::Number(values) => cell(values, row).map(f64::to_bits),
            Self::Boolean(values) => {
                let is_valid = values.validity().is_none_or(|valid| valid.get(row) == Some(true));
                values.values().get(row).filter(|_| is_valid).map(u64::from)
            }
        }
    }

    pub fn get(self, row: usize) -> Option<Value<'a>> {
        match self {
            Self::Absent | Self::Text(..) => self.text(row).map(Value::Text),
            Self::Integer(values) => cell(values, row).map(Value::Integer),
            Self::Number(values) => cell(values, row).map(Value::Number),
            Self::Boolean(_) => self.bits(row).map(|bit| Value::Boolean(bit == 1)),
            Self::Time(times) => cell(times, row).map(Value::Time),
        }
    }

    pub fn attribute(self, name: &str, rows: impl Iterator<Item = usize>) -> Attribute {
        let values = match self {
            Self::Absent => Values::Text(rows.map(|_| None).collect()),
            Self::Text(codes, words) => {
                Values::Text(rows.map(|row| words.get(cell(codes, row)?).cloned()).collect())
            }
            Self::Integer(values) => Values::Integer(rows.map(|row| cell(values, row)).collect()),
            Self::Number(values) => Values::Number(rows.map(|row| cell(values, row)).collect()),
            Self::Boolean(_) => Values::Boolean(rows.map(|row| self.bits(row).map(|bit| bit == 1)).collect()),
            Self::Time(times) => Values::Time(rows.map(|row| cell(times, row)).collect()),
        };
        Attribute { name: name.into(), values }
    }
}

#[inline]
fn cell<T: polars_core::utils::arrow::types::NativeType>(array: &PrimitiveArray<T>, row: usize) -> Option<T> {
    let value = *array.values().as_slice().get(row)?;
    array.validity().is_none_or(|valid| valid.get_bit(row)).then_some(value)
}

impl From<PolarsError> for Refusal {
    fn from(error: PolarsError) -> Self {
        Cause::Unreadable(error.to_string()).into()
    }
}
