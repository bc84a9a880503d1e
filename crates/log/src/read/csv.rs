//! Reads delimited text.

use std::io::Read;

use csv::{ReaderBuilder, StringRecord};

use super::rows::Rows;
use super::text::{Text, newlines};
use super::{Raw, header};
use crate::error::{Cause, Place, Result};
use crate::findings::Findings;
use crate::{Format, ReadOptions};

/// A last line added to the text. An unclosed quote swallows it, which is the only sign of one.
const END_MARK: &str = "\u{1E}end\u{1E}";
const DELIMITERS: [u8; 4] = [b'|', b'\t', b';', b','];

pub(super) fn read(text: &mut Text<'_>, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    let delimiter = match options.delimiter {
        Some(delimiter) => delimiter,
        None => guess_delimiter(text.head()?, options),
    };
    let ending = format!("\n{END_MARK}");
    let mut reader = builder(delimiter).from_reader(text.by_ref().chain(ending.as_bytes()));
    let (mut rows, mut record) = (Rows::new(options, findings), StringRecord::new());
    loop {
        reader.get_mut().get_mut().0.mark();
        let before = reader.position().line() as u32;
        let more = reader.read_record(&mut record).map_err(|error| match error.kind() {
            csv::ErrorKind::Io(error) => Cause::of_io(error).at(Place::Line(before)),
            _ => Cause::damaged(error).at(Place::Line(before)),
        })?;
        if !more || record.as_slice() == END_MARK {
            break;
        }
        // Empty lines before the record are in `before`'s distance too, so count back from its end.
        let after = reader.position().line() as u32;
        let inner = if after.wrapping_sub(before) > 1 { newlines(record.as_slice().as_bytes()) } else { 0 };
        let line = after.saturating_sub(inner + 1).max(before);
        if record.as_slice().ends_with(END_MARK) {
            let problem =
                "a quote is opened and never closed, so the file is truncated or the quote is stray";
            return Err(Cause::Malformed(problem.into()).at(Place::Line(line)));
        }
        rows.push(line, &record)?;
    }
    Ok(Raw::new(Format::Csv, rows.finish(!text.ends_with_newline)?))
}

fn builder(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).buffer_capacity(64 * 1024);
    builder
}

/// The delimiter that gives the most telling header, then the most rows of one width, then the widest.
fn guess_delimiter(head: &[u8], options: &ReadOptions) -> u8 {
    if let [b's', b'e', b'p', b'=', declared, b'\n', ..] = head
        && declared.is_ascii()
    {
        return *declared;
    }
    let score = |&delimiter: &u8| {
        let records = builder(delimiter).from_reader(head).into_records().map_while(|record| record.ok());
        let records: Vec<_> = records.take(header::SAMPLE).collect();
        let named = records
            .iter()
            .filter(|record| record.len() > 1)
            .map(|record| header::columns_named(record, options))
            .max()
            .unwrap_or(0);
        let rows_of = |width: usize| records.iter().filter(|record| record.len() == width).count();
        let widths = records.iter().map(StringRecord::len).filter(|&width| width > 1);
        (if named > 1 { named } else { 0 }, widths.map(|width| (width > 2, rows_of(width), width)).max())
    };
    DELIMITERS.into_iter().max_by_key(score).unwrap_or(b',')
}
