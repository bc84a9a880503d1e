//! Reads Parquet through polars.

use std::io::Cursor;

use polars_core::prelude::{ArrowDataType, Column, DataFrame, DataType, PolarsResult, TimeUnit};
use polars_io::prelude::{ParquetReader, SerReader};

use super::{Raw, without_panic};
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::table::{self, Cells, Table};
use crate::time::Stamps;
use crate::{DAY, Format, Limits, ReadOptions, Value, parse_timezone};

pub(super) fn read(
    bytes: Vec<u8>,
    limit: u64,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Raw> {
    if !bytes.ends_with(b"PAR1") || bytes.len() < 12 {
        return Err(Cause::damaged("the Parquet footer is missing").into());
    }
    without_panic(|| {
        let frame = frame(bytes, limit, options, findings)?;
        let mut raw = Raw::new(Format::Parquet, Table { rows: frame.height(), ..Table::default() });
        (findings.in_rows, findings.places) = (true, (1..=frame.height() as u32).collect());
        for column in frame.into_columns() {
            if let DataType::Datetime(_, Some(zone)) = column.dtype() {
                raw.zone = raw.zone.or_else(|| parse_timezone(zone).ok());
            }
            raw.events.add(column.name().trim(), cells(&column).map_err(Cause::damaged)?);
        }
        Ok(raw)
    })
}

fn frame(bytes: Vec<u8>, limit: u64, options: &ReadOptions, findings: &mut Findings) -> Result<DataFrame> {
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    let schema = reader.schema().map_err(Cause::damaged)?;
    let metadata = reader.get_metadata().map_err(Cause::damaged)?;
    if schema.len() > options.limits.columns {
        return Err(options.limits.too_wide().into());
    }
    // A constant column of any length packs into a few bytes, so cells count as well.
    let groups = || metadata.row_groups.iter();
    let rows =
        groups().fold(0_usize, |sum, group| sum.saturating_add(group.num_rows())).max(metadata.num_rows);
    let pages = groups().fold(0_u64, |sum, group| sum.saturating_add(group.total_byte_size() as u64));
    if pages.max((rows as u64).saturating_mul(4 * schema.len() as u64)) > limit {
        return Err(Limits::too_large(limit).into());
    }
    table::check_room(rows)?;
    let fields = schema.iter_values().filter(|field| !field.name.starts_with("__index_level_"));
    let (plain, other): (Vec<_>, Vec<_>) = fields.partition(|field| is_plain(&field.dtype));
    if !other.is_empty() {
        let names = list(other.iter().map(|field| field.name.as_str()));
        findings.note(format!("Columns that hold no text, numbers or dates were left out: {names}."));
    }
    let names = plain.iter().map(|field| field.name.to_string()).collect();
    Ok(reader.with_columns(Some(names)).finish().map_err(Cause::damaged)?)
}

fn is_plain(kind: &ArrowDataType) -> bool {
    use ArrowDataType as Arrow;
    match kind {
        Arrow::Dictionary(_, values, _) => is_plain(values),
        Arrow::Null | Arrow::Boolean | Arrow::Float32 | Arrow::Float64 => true,
        Arrow::Int8 | Arrow::Int16 | Arrow::Int32 | Arrow::Int64 => true,
        Arrow::UInt8 | Arrow::UInt16 | Arrow::UInt32 | Arrow::UInt64 => true,
        Arrow::Timestamp(..) | Arrow::Date32 | Arrow::Date64 => true,
        Arrow::Utf8 | Arrow::LargeUtf8 | Arrow::Utf8View => true,
        Arrow::Binary | Arrow::LargeBinary | Arrow::BinaryView => true,
        _ => false,
    }
}

fn cells(column: &Column) -> PolarsResult<Cells> {
    fn fill<'a>(values: impl Iterator<Item = Option<Value<'a>>>) -> Cells {
        let mut cells = Cells::default();
        for (row, value) in values.enumerate().filter_map(|(row, value)| Some((row, value?))) {
            cells.set(row, value);
        }
        cells
    }
    fn text(text: Option<&str>) -> Option<Value<'_>> {
        text.map(str::trim).filter(|text| !text.is_empty()).map(Value::Text)
    }
    Ok(match column.dtype() {
        DataType::Null => Cells::default(),
        DataType::Boolean => fill(column.bool()?.iter().map(|value| value.map(Value::Boolean))),
        DataType::Date => times(column, |days| days.saturating_mul(DAY), false)?,
        DataType::Datetime(unit, zone) => {
            let micros: fn(i64) -> i64 = match unit {
                TimeUnit::Nanoseconds => |nanos| nanos.div_euclid(1000),
                TimeUnit::Microseconds => |micros| micros,
                TimeUnit::Milliseconds => |millis| millis.saturating_mul(1000),
            };
            times(column, micros, zone.is_some())?
        }
        DataType::Binary => fill(column.binary()?.iter().map(|bytes| text(str::from_utf8(bytes?).ok()))),
        kind if kind.is_float() => {
            fill(column.cast(&DataType::Float64)?.f64()?.iter().map(|n| n.map(Value::Number)))
        }
        kind => match kind.is_integer().then(|| column.strict_cast(&DataType::Int64)) {
            Some(Ok(integers)) => fill(integers.i64()?.iter().map(|value| value.map(Value::Integer))),
            _ => fill(column.cast(&DataType::String)?.str()?.iter().map(text)),
        },
    })
}

fn times(column: &Column, micros: fn(i64) -> i64, are_instants: bool) -> PolarsResult<Cells> {
    let mut stamps = Stamps::default();
    for (row, time) in column.to_physical_repr().cast(&DataType::Int64)?.i64()?.iter().enumerate() {
        match time.map(micros) {
            Some(time) if are_instants => stamps.set_instant(row, time),
            Some(time) => stamps.set_local(row, time),
            None => {}
        }
    }
    Ok(Cells::Time(Box::new(stamps)))
}
