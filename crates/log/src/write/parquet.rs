//! Collects rows into polars frames, and writes each frame as a Parquet row group.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use polars_core::prelude::{
    BooleanChunked, Column, DataFrame, Float64Chunked, Int64Chunked, IntoColumn, NewChunkedArray,
    StringChunked, TimeUnit, TimeZone,
};
use polars_io::parquet::write::{BatchedWriter, ParquetCompression, ParquetWriter};

use crate::{Value, ValueType, timezone_name};

const GROUP_ROWS: usize = 100_000;

pub(super) struct Parquet {
    columns: Vec<(String, Batch)>,
    rows: usize,
    zone: TimeZone,
    writer: Option<BatchedWriter<Outbox>>,
    outbox: Outbox,
}

enum Batch {
    /// All the text, and each row's length.
    Text(String, Vec<Option<usize>>),
    Integer(Vec<Option<i64>>),
    Number(Vec<Option<f64>>),
    Boolean(Vec<Option<bool>>),
    Time(Vec<Option<i64>>),
}

/// Polars keeps the writer it is given, so it gets one whose bytes can be taken out.
#[derive(Clone, Default)]
struct Outbox(Arc<Mutex<Vec<u8>>>);

impl Parquet {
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
            writer: None,
            outbox: Outbox::default(),
        }
    }

    pub fn row<'a>(
        &mut self,
        cells: impl Iterator<Item = Option<Value<'a>>>,
        out: &mut Vec<u8>,
    ) -> io::Result<()> {
        for ((name, batch), cell) in self.columns.iter_mut().zip(cells) {
            batch
                .push(cell)
                .ok_or_else(|| io::Error::other(format!("the column {name:?} has values of two types")))?;
        }
        self.rows += 1;
        if self.rows == GROUP_ROWS { self.write_group(out) } else { Ok(()) }
    }

    pub fn finish(mut self, out: &mut Vec<u8>) -> io::Result<()> {
        self.write_group(out)?;
        self.writer.iter().try_for_each(|writer| writer.finish().map(drop)).map_err(io::Error::other)?;
        self.outbox.empty_into(out);
        Ok(())
    }

    fn write_group(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        let columns = self.columns.iter_mut().map(|(name, batch)| batch.drain(name, &self.zone)).collect();
        let frame = DataFrame::new(std::mem::take(&mut self.rows), columns).map_err(io::Error::other)?;
        let writer = match &mut self.writer {
            Some(writer) => writer,
            none => {
                let writer =
                    ParquetWriter::new(self.outbox.clone()).with_compression(ParquetCompression::Snappy);
                none.insert(writer.batched(frame.schema()).map_err(io::Error::other)?)
            }
        };
        writer.write_batch(&frame).map_err(io::Error::other)?;
        self.outbox.empty_into(out);
        Ok(())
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

impl Outbox {
    fn empty_into(&self, out: &mut Vec<u8>) {
        out.append(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

impl Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
