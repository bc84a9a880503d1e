//! Collects rows into a polars frame whose columns read as they would in a file.

use std::io;

use polars_core::prelude::{
    BooleanChunked, Column, DataFrame, Float64Chunked, Int64Chunked, IntoColumn, NewChunkedArray,
    StringChunked, TimeUnit, TimeZone,
};

use crate::{Value, ValueType, timezone_name};

pub(super) struct FrameBuilder {
    columns: Vec<(String, Batch)>,
    rows: usize,
    zone: TimeZone,
}

enum Batch {
    /// All the text, and each row's length.
    Text(String, Vec<Option<usize>>),
    Integer(Vec<Option<i64>>),
    Number(Vec<Option<f64>>),
    Boolean(Vec<Option<bool>>),
    Time(Vec<Option<i64>>),
}

impl FrameBuilder {
    pub fn new(columns: Vec<(String, ValueType)>, zone: &jiff::tz::TimeZone) -> Self {
        let batch = |value_type| match value_type {
            ValueType::Text => Batch::Text(String::new(), vec![]),
            ValueType::Integer => Batch::Integer(vec![]),
            ValueType::Number => Batch::Number(vec![]),
            ValueType::Boolean => Batch::Boolean(vec![]),
            ValueType::Time => Batch::Time(vec![]),
        };
        Self {
            columns: columns.into_iter().map(|(name, value_type)| (name, batch(value_type))).collect(),
            rows: 0,
            zone: TimeZone::opt_try_new(Some(timezone_name(zone))).ok().flatten().unwrap_or(TimeZone::UTC),
        }
    }

    pub fn row<'a>(&mut self, cells: impl Iterator<Item = Option<Value<'a>>>) -> io::Result<()> {
        for ((name, batch), cell) in self.columns.iter_mut().zip(cells) {
            batch
                .push(cell)
                .ok_or_else(|| io::Error::other(format!("the column {name:?} has values of two types")))?;
        }
        self.rows += 1;
        Ok(())
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The rows since the last call.
    pub fn take(&mut self) -> io::Result<DataFrame> {
        let columns = self.columns.iter_mut().map(|(name, batch)| batch.drain(name, &self.zone)).collect();
        DataFrame::new(std::mem::take(&mut self.rows), columns).map_err(io::Error::other)
    }
}

impl Batch {
    fn push(&mut self, cell: Option<Value<'_>>) -> Option<()> {
        use std::fmt::Write;
        match (self, cell) {
            (Self::Text(all, lengths), cell) => {
                let before = all.len();
                lengths.push(cell.and_then(|value| write!(all, "{value}").ok()).map(|()| all.len() - before));
            }
            (Self::Integer(values), Some(Value::Integer(value)))
            | (Self::Time(values), Some(Value::Time(value))) => {
                values.push(Some(value));
            }
            (Self::Number(values), Some(Value::Number(number))) => values.push(Some(number)),
            (Self::Number(values), Some(Value::Integer(integer))) => values.push(Some(integer as f64)),
            (Self::Boolean(values), Some(Value::Boolean(boolean))) => values.push(Some(boolean)),
            (Self::Integer(values) | Self::Time(values), None) => values.push(None),
            (Self::Number(values), None) => values.push(None),
            (Self::Boolean(values), None) => values.push(None),
            _ => return None,
        }
        Some(())
    }

    fn drain(&mut self, name: &str, zone: &TimeZone) -> Column {
        let name = name.into();
        match self {
            Self::Text(all, lengths) => {
                let all = std::mem::take(all);
                let mut rest = all.as_str();
                let texts = lengths.drain(..).map(|length| {
                    let text;
                    (text, rest) = rest.split_at_checked(length?)?;
                    Some(text)
                });
                StringChunked::from_iter_options(name, texts).into_column()
            }
            Self::Integer(values) => Int64Chunked::from_iter_options(name, values.drain(..)).into_column(),
            Self::Number(values) => Float64Chunked::from_iter_options(name, values.drain(..)).into_column(),
            Self::Boolean(values) => BooleanChunked::from_iter_options(name, values.drain(..)).into_column(),
            Self::Time(values) => Int64Chunked::from_iter_options(name, values.drain(..))
                .into_datetime(TimeUnit::Microseconds, Some(zone.clone()))
                .into_column(),
        }
    }
}
