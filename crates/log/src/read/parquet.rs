//! Reads Parquet through polars.

use std::io::Cursor;

use polars_core::prelude::{ArrowDataType, DataFrame};
use polars_io::prelude::{ParallelStrategy, ParquetReader, SerReader};

use super::{Raw, without_panic};
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::table;
use crate::{Format, Limits, ReadOptions};

pub(super) fn read(
    bytes: Vec<u8>,
    limit: u64,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Raw> {
    if !bytes.ends_with(b"PAR1") || bytes.len() < 12 {
        return Err(Cause::damaged("the Parquet footer is missing").into());
    }
    without_panic(|| super::frame::read(&frame(bytes, limit, options, findings)?, Format::Parquet, findings))
}

fn frame(bytes: Vec<u8>, limit: u64, options: &ReadOptions, findings: &mut Findings) -> Result<DataFrame> {
    // The threads of polars are missing in a process that Python has forked.
    let mut reader = ParquetReader::new(Cursor::new(bytes)).read_parallel(ParallelStrategy::None);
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
