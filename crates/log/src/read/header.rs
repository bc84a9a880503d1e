//! Finds a table's header among its first rows.

use csv::StringRecord;

use crate::ReadOptions;
use crate::columns::Column;
use crate::time::parse_text;

/// How many rows are looked at to learn a table's shape.
pub(super) const SAMPLE: usize = 100;

pub(super) enum Header {
    At(usize),
    /// There is none, and the data begins at this row.
    Before(usize),
}

pub(super) fn find(rows: &[&StringRecord], options: &ReadOptions) -> Header {
    let filled = |row: &StringRecord| row.iter().filter(|field| !field.trim().is_empty()).count();
    let widest = rows.iter().map(|row| filled(row)).max().unwrap_or(0);
    let is_data = |row: &StringRecord| row.iter().any(|field| parse_text(field.trim()).is_some());
    let named = |index: usize| columns_named(rows[index], options);
    if let Some(best) =
        (0..rows.len()).rev().max_by_key(|&index| named(index)).filter(|&index| named(index) > 1)
    {
        // Rows of data may hold words such as "start" and "case" too, but a header has no data above it.
        let data_above = rows[..best].iter().filter(|row| filled(row) == widest && is_data(row)).count();
        if data_above == 0 {
            return Header::At(best);
        }
    }
    match rows.iter().position(|row| 3 * filled(row) > 2 * widest) {
        Some(first) if is_data(rows[first]) => Header::Before(first),
        first => Header::At(first.unwrap_or(0)),
    }
}

/// For how many standard columns a row has a fitting name. A row with a time in it is data.
pub(super) fn columns_named(row: &StringRecord, options: &ReadOptions) -> usize {
    let fields = row.iter().take(options.limits.columns).map(str::trim);
    let names = Vec::from_iter(fields.filter(|field| !field.is_empty()));
    if names.iter().any(|field| parse_text(field).is_some()) {
        return 0;
    }
    Column::ALL
        .into_iter()
        .filter(|column| names.iter().any(|name| column.suits(name, &options.columns)))
        .count()
}
