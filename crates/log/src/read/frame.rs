//! Takes the columns of a polars frame.

use polars_core::prelude::{Column, DataFrame, DataType, PolarsResult, TimeUnit};

use super::Raw;
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::table::{self, Cells, Stamps, Table};
use crate::{DAY, Format, Value, parse_timezone};

pub(crate) fn read(frame: &DataFrame, format: Format, findings: &mut Findings) -> Result<Raw> {
    table::check_room(frame.height())?;
    let mut raw = Raw::new(format, Table { rows: frame.height(), ..Table::default() });
    (findings.in_rows, findings.places) = (true, (1..=frame.height() as u32).collect());
    let (nested, plain): (Vec<_>, Vec<_>) =
        frame.columns().iter().partition(|column| column.dtype().is_nested());
    if !nested.is_empty() {
        let names = list(nested.iter().map(|column| column.name().as_str()));
        findings.note(format!("Columns that hold no text, numbers or dates were left out: {names}."));
    }
    for column in plain {
        if let DataType::Datetime(_, Some(zone)) = column.dtype() {
            raw.zone = raw.zone.or_else(|| parse_timezone(zone).ok());
        }
        raw.events.add(column.name().trim(), cells(column).map_err(Cause::damaged)?);
    }
    Ok(raw)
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
