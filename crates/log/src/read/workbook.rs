//! Reads a sheet of an Excel or OpenDocument workbook.

use std::io::Cursor;

use calamine::{Data, Reader};
use csv::StringRecord;

use super::rows::Rows;
use super::{Raw, header, without_panic};
use crate::error::{Cause, Result};
use crate::findings::Findings;
use crate::{Format, ReadOptions};

pub(super) fn read(bytes: &[u8], options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    let sheet = without_panic(|| choose_sheet(bytes, options, findings))?;
    findings.in_rows = true;
    let first_row = sheet.start().map_or(0, |(row, _)| row);
    let mut rows = Rows::new(options, findings);
    for (index, cells) in sheet.rows().enumerate() {
        rows.push(first_row.saturating_add(index as u32 + 1), &record(cells))?;
    }
    Ok(Raw::new(Format::Workbook, rows.finish(false)?))
}

/// The sheet that was asked for, or else the first with the most telling header.
fn choose_sheet(
    bytes: &[u8],
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<calamine::Range<Data>> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(Cause::damaged)?;
    let names = workbook.sheet_names();
    if let Some(part) = &options.part {
        let name = names.iter().find(|name| name.to_lowercase() == part.to_lowercase());
        let name = name.ok_or_else(|| Cause::unknown("sheet", part, names.iter().map(String::as_str)))?;
        return Ok(workbook.worksheet_range(name).map_err(Cause::damaged)?);
    }
    let mut best = None;
    for name in &names {
        let sheet = workbook.worksheet_range(name).map_err(Cause::damaged)?;
        let top = sheet.rows().take(header::SAMPLE);
        let named = top.map(|cells| header::columns_named(&record(cells), options)).max().unwrap_or(0);
        let score = (named.min(3), sheet.height() > 1);
        if best.as_ref().is_none_or(|(best, _, _)| score > *best) {
            best = Some((score, name, sheet));
        }
    }
    let (_, name, sheet) = best.ok_or(Cause::NoEvents)?;
    if names.len() > 1 {
        findings.note(format!("Of {} sheets, only {name:?} was read; --part names another.", names.len()));
    }
    Ok(sheet)
}

fn record(cells: &[Data]) -> StringRecord {
    cells.iter().map(text).collect()
}

fn text(cell: &Data) -> String {
    match cell {
        Data::DateTime(time) if time.is_duration() || !(0.0..3e6).contains(&time.as_f64()) => {
            time.as_f64().to_string()
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let clock = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            if time.as_f64() < 1.0 { clock } else { format!("{year:04}-{month:02}-{day:02}T{clock}") }
        }
        Data::Error(_) => String::new(),
        other => other.to_string(),
    }
}
