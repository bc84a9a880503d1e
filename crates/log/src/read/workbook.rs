//! Reads the like sheets of an Excel or OpenDocument workbook.

use std::io::Cursor;

use calamine::{Data, Range, Reader, Sheets};
use csv::StringRecord;

use super::parts::{self, Part};
use super::rows::Rows;
use super::{Raw, header, without_panic};
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::{Format, ReadOptions};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// Reads the sheet that was asked for, or else the first with the most telling header and those like it.
pub(super) fn read(bytes: &[u8], options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    without_panic(|| {
        let mut workbook =
            calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(Cause::damaged)?;
        let names = workbook.sheet_names();
        if let Some(part) = &options.part {
            let name = names.iter().find(|name| name.to_lowercase() == part.to_lowercase());
            let name = name.ok_or_else(|| Cause::unknown("sheet", part, names.iter().map(String::as_str)))?;
            return table(&sheet(&mut workbook, name)?, options, findings);
        }
        let mut sheets = vec![];
        for name in &names {
            let sheet = sheet(&mut workbook, name)?;
            let top = Vec::from_iter(sheet.rows().take(header::SAMPLE).map(record));
            let named = top.iter().map(|row| header::columns_named(row, options)).max().unwrap_or(0);
            let header = match header::find(&Vec::from_iter(&top), options) {
                header::Header::At(index) => top.get(index).cloned().unwrap_or_default(),
                header::Header::Before(_) => StringRecord::new(),
            };
            sheets.push(((named.min(3), sheet.height() > 1), name, header, sheet));
        }
        let (_, best, header, _) = sheets.iter().rev().max_by_key(|sheet| sheet.0).ok_or(Cause::NoEvents)?;
        let filled = |header| StringRecord::iter(header).filter(|name| !name.is_empty());
        let (like, others): (Vec<_>, Vec<_>) = sheets
            .iter()
            .partition(|(_, name, other, _)| name == best || parts::are_alike(filled(header), filled(other)));
        if !others.is_empty() {
            let others = list(others.iter().map(|sheet| sheet.1.as_str()));
            findings.note(format!(
                "Sheets that are not like {best:?} were skipped: {others}. --part names one to read."
            ));
        }
        if let [(.., only)] = like[..] {
            return table(only, options, findings);
        }
        let parts = like
            .iter()
            .map(|(_, name, _, sheet)| Part::read(name, |findings| table(sheet, options, findings)));
        parts::merge(parts.collect::<Result<_>>()?, options, findings)
    })
}

/// A sheet's cells, with the value of a merged cell in each of its rows.
fn sheet(workbook: &mut Workbook<'_>, name: &str) -> Result<Range<Data>> {
    let mut sheet = workbook.worksheet_range(name).map_err(Cause::damaged)?;
    let merged = match workbook {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).map_err(Cause::damaged)?,
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).map_err(Cause::damaged)?,
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(Cause::damaged)?,
        Sheets::Ods(_) => vec![],
    };
    let last_row = sheet.end().map_or(0, |(row, _)| row);
    // Regions do not overlap in a sound file, so there are no more cells to fill than the sheet has.
    let mut room = sheet.height() * sheet.width();
    for region in merged {
        let Some(value) = sheet.get_value(region.start).cloned() else { continue };
        for row in (region.start.0..=region.end.0.min(last_row)).skip(1).take(room) {
            sheet.set_value((row, region.start.1), value.clone());
            room -= 1;
        }
    }
    Ok(sheet)
}

fn table(sheet: &Range<Data>, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    findings.in_rows = true;
    let first_row = sheet.start().map_or(0, |(row, _)| row);
    let mut rows = Rows::new(options, findings);
    for (index, cells) in sheet.rows().enumerate() {
        rows.push(first_row.saturating_add(index as u32 + 1), &record(cells))?;
    }
    Ok(Raw::new(Format::Workbook, rows.finish(false)?))
}

fn record(cells: &[Data]) -> StringRecord {
    cells.iter().map(text).collect()
}

fn text(cell: &Data) -> String {
    match cell {
        Data::DateTime(time) if !(0.0..3e6).contains(&time.as_f64()) => time.as_f64().to_string(),
        Data::DateTime(time) if time.is_duration() => {
            let seconds = (time.as_f64() * 86_400.0).round() as u64;
            format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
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
