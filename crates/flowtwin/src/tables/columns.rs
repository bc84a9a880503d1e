//! Gives rows of JSON values typed columns.

use indexmap::IndexSet;
use jiff::Timestamp;
use polars_core::prelude::{Column, Int64Chunked, IntoColumn, NewChunkedArray, TimeUnit, TimeZone};
use serde_json::Value;

use super::rows::Rows;
use crate::{DataFrame, Error, ErrorKind};

pub(super) fn frame(Rows { labels, rows }: &Rows, zone: &jiff::tz::TimeZone) -> Result<DataFrame, Error> {
    let keys = rows.iter().flat_map(|row| row.keys().map(String::as_str));
    let columns = IndexSet::<&str>::from_iter(labels.iter().copied().chain(keys)).into_iter().map(|name| {
        let cells = Vec::from_iter(rows.iter().map(|row| row.get(name).filter(|cell| !cell.is_null())));
        // A label stays text, even where a case is called after a time.
        if labels.contains(&name) { text(name, &cells) } else { typed(name, &cells, zone) }
    });
    DataFrame::new(rows.len(), columns.collect()).map_err(|cause| Error::new(ErrorKind::Output, cause))
}

fn typed(name: &str, cells: &[Option<&Value>], zone: &jiff::tz::TimeZone) -> Column {
    let micros = |cell: &Value| Some(cell.as_str()?.parse::<Timestamp>().ok()?.as_microsecond());
    if let Some(integers) = all(cells, Value::as_i64).filter(|all| all.iter().any(Option::is_some)) {
        Column::new(name.into(), integers)
    } else if let Some(numbers) = all(cells, Value::as_f64) {
        Column::new(name.into(), numbers)
    } else if let Some(switches) = all(cells, Value::as_bool) {
        Column::new(name.into(), switches)
    } else if let Some(times) = all(cells, micros) {
        let zone = TimeZone::opt_try_new(Some(flowtwin_log::timezone_name(zone))).ok().flatten();
        Int64Chunked::from_iter_options(name.into(), times.into_iter())
            .into_datetime(TimeUnit::Microseconds, zone.or(Some(TimeZone::UTC)))
            .into_column()
    } else {
        text(name, cells)
    }
}

/// `None` unless each cell is empty or can be read so.
fn all<T>(cells: &[Option<&Value>], read: impl Fn(&Value) -> Option<T>) -> Option<Vec<Option<T>>> {
    cells.iter().map(|cell| cell.map_or(Some(None), |cell| read(cell).map(Some))).collect()
}

fn text(name: &str, cells: &[Option<&Value>]) -> Column {
    let text = |cell: &Value| cell.as_str().map_or_else(|| cell.to_string(), str::to_owned);
    Column::new(name.into(), Vec::from_iter(cells.iter().map(|cell| cell.map(text))))
}
