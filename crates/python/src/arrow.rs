//! Copies tables between Arrow and the library's polars frames.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Date32Type, Float64Type, Int64Type};
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, BooleanArray, Float64Array, Int64Array, LargeStringArray, RecordBatch,
    RecordBatchOptions, TimestampMicrosecondArray,
};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::{DataType as Arrow, Field, Schema, TimeUnit as ArrowUnit};
use polars_core::prelude::{
    BooleanChunked, Column, DataFrame, DataType, Float64Chunked, Int32Chunked, Int64Chunked, IntoColumn,
    NewChunkedArray, PlSmallStr, StringChunked, TimeUnit, TimeZone,
};

use anyhow::{Context, Result};

pub fn to_frame(schema: &Schema, batches: &[RecordBatch]) -> Result<DataFrame> {
    let rows = batches.iter().map(RecordBatch::num_rows).sum();
    let columns = schema.fields().iter().enumerate().map(|(position, field)| {
        let chunks = Vec::from_iter(batches.iter().map(|batch| Arc::clone(batch.column(position))));
        column(field.name().into(), field.data_type(), &chunks, rows)
            .with_context(|| format!("the column \"{}\" cannot be read", field.name()))
    });
    Ok(DataFrame::new(rows, columns.collect::<Result<_>>()?)?)
}

fn column(name: PlSmallStr, kind: &Arrow, chunks: &[ArrayRef], rows: usize) -> Result<Column> {
    // What polars cannot hold as it is goes as text, which the library reads as it would in a file.
    let text = |name| {
        let chunks = cast(chunks, &Arrow::LargeUtf8)?;
        let texts = chunks.iter().flat_map(|chunk| chunk.as_string::<i64>());
        Ok(StringChunked::from_iter_options(name, texts).into_column())
    };
    Ok(match kind {
        Arrow::Dictionary(_, values) => column(name, values, &cast(chunks, values)?, rows)?,
        Arrow::RunEndEncoded(_, values) => {
            column(name, values.data_type(), &cast(chunks, values.data_type())?, rows)?
        }
        Arrow::Null => Column::full_null(name, rows, &DataType::Null),
        // The library leaves such a column out, and says so.
        _ if kind.is_nested() => Column::full_null(name, rows, &DataType::List(DataType::Null.into())),
        Arrow::Boolean => {
            BooleanChunked::from_iter_options(name, chunks.iter().flat_map(|chunk| chunk.as_boolean()))
                .into_column()
        }
        _ if kind.is_integer() || matches!(kind, Arrow::Decimal128(_, 0)) => {
            match cast(chunks, &Arrow::Int64) {
                Ok(chunks) => {
                    Int64Chunked::from_iter_options(name, values::<Int64Type>(&chunks)).into_column()
                }
                Err(_) => return text(name),
            }
        }
        _ if kind.is_numeric() => {
            let chunks = cast(chunks, &Arrow::Float64)?;
            let numbers =
                values::<Float64Type>(&chunks).map(|number| number.filter(|number| !number.is_nan()));
            Float64Chunked::from_iter_options(name, numbers).into_column()
        }
        Arrow::Date32 | Arrow::Date64 => {
            let chunks = cast(chunks, &Arrow::Date32)?;
            Int32Chunked::from_iter_options(name, values::<Date32Type>(&chunks)).into_date().into_column()
        }
        Arrow::Timestamp(_, zone) => {
            let Ok(known_zone) = TimeZone::opt_try_new(zone.as_deref()) else { return text(name) };
            let micros = cast(chunks, &Arrow::Timestamp(ArrowUnit::Microsecond, zone.clone()))?;
            Int64Chunked::from_iter_options(name, values::<Int64Type>(&cast(&micros, &Arrow::Int64)?))
                .into_datetime(TimeUnit::Microseconds, known_zone)
                .into_column()
        }
        _ => return text(name),
    })
}

/// A value that does not fit is an error, and never becomes an empty cell.
fn cast(chunks: &[ArrayRef], kind: &Arrow) -> Result<Vec<ArrayRef>> {
    let exactly = CastOptions { safe: false, ..CastOptions::default() };
    chunks.iter().map(|chunk| Ok(cast_with_options(chunk, kind, &exactly)?)).collect()
}

fn values<T: ArrowPrimitiveType>(chunks: &[ArrayRef]) -> impl Iterator<Item = Option<T::Native>> {
    chunks.iter().flat_map(|chunk| chunk.as_primitive::<T>())
}

pub fn to_batch(frame: &DataFrame) -> Result<RecordBatch> {
    let arrays = frame.columns().iter().map(array).collect::<Result<Vec<_>>>()?;
    let fields = (frame.columns().iter().zip(&arrays))
        .map(|(column, array)| Field::new(column.name().as_str(), array.data_type().clone(), true));
    let (schema, size) =
        (Schema::new(Vec::from_iter(fields)), RecordBatchOptions::new().with_row_count(Some(frame.height())));
    Ok(RecordBatch::try_new_with_options(schema.into(), arrays, &size)?)
}

fn array(column: &Column) -> Result<ArrayRef> {
    Ok(match column.dtype() {
        DataType::Boolean => Arc::new(BooleanArray::from_iter(column.bool()?.iter())),
        DataType::Datetime(_, zone) => {
            let micros = column.cast(&DataType::Datetime(TimeUnit::Microseconds, zone.clone()))?;
            let times = TimestampMicrosecondArray::from_iter(micros.to_physical_repr().i64()?.iter());
            Arc::new(times.with_timezone_opt(zone.as_ref().map(|zone| zone.to_string())))
        }
        kind if kind.is_integer() => {
            Arc::new(Int64Array::from_iter(column.cast(&DataType::Int64)?.i64()?.iter()))
        }
        kind if kind.is_float() => {
            Arc::new(Float64Array::from_iter(column.cast(&DataType::Float64)?.f64()?.iter()))
        }
        _ => Arc::new(LargeStringArray::from_iter(column.cast(&DataType::String)?.str()?.iter())),
    })
}
