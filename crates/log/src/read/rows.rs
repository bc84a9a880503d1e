//! Collects the rows of a CSV file or a sheet into columns.

use csv::StringRecord;

use super::header::{self, Header};
use crate::columns::Column;
use crate::error::{Cause, Result};
use crate::findings::{Fault, Findings};
use crate::table::{Cells, Stamps, Table, unguard};
use crate::{ReadOptions, table};

pub(super) struct Rows<'a> {
    options: &'a ReadOptions,
    findings: &'a mut Findings,
    /// The first rows with their numbers, held back until the header is known.
    sample: Option<Vec<(u32, StringRecord)>>,
    sample_bytes: usize,
    header: StringRecord,
    table: Table,
    /// The shortest last field among all rows but the latest, and the latest row's width and last field.
    shortest_ending: usize,
    latest: Option<(usize, usize)>,
}

impl<'a> Rows<'a> {
    pub fn new(options: &'a ReadOptions, findings: &'a mut Findings) -> Self {
        let (sample, header, table) = (Some(vec![]), StringRecord::new(), Table::default());
        Self {
            options,
            findings,
            sample,
            sample_bytes: 0,
            header,
            table,
            shortest_ending: usize::MAX,
            latest: None,
        }
    }

    pub fn push(&mut self, number: u32, record: &StringRecord) -> Result<()> {
        // Old programs end a file with a control character.
        if record.as_slice().chars().all(|letter| letter.is_whitespace() || letter.is_control()) {
            return Ok(());
        }
        let Some(sample) = &mut self.sample else { return self.store(number, record) };
        let used = (0..record.len()).rfind(|&index| !record[index].is_empty()).unwrap_or(0);
        if used >= self.options.limits.columns {
            return Err(self.options.limits.too_wide().at(self.findings.place(number)));
        }
        sample.push((number, record.iter().take(self.options.limits.columns).collect()));
        self.sample_bytes += record.as_slice().len();
        if sample.len() == header::SAMPLE || self.sample_bytes > 1 << 24 { self.begin() } else { Ok(()) }
    }

    /// `abrupt` tells that the text stopped without a line end.
    pub fn finish(mut self, abrupt: bool) -> Result<Table> {
        self.begin()?;
        if abrupt && self.last_row_is_cut() {
            let place = self.findings.place_of(self.table.rows - 1);
            return Err(Cause::damaged("the last row stops short").at(place));
        }
        Ok(self.table)
    }

    /// A time cut short may still be a time, so it is compared with those above it.
    fn last_row_is_cut(&self) -> bool {
        let Some((width, ending)) = self.latest else { return false };
        let ends_in_time = matches!(self.table.columns.last(), Some(Cells::Time(_)));
        let only_short_row = width < self.header.len() && self.findings.total(Fault::ShortRow) == 1;
        only_short_row
            || (ends_in_time && self.table.rows > 3 && ending > 0 && ending + 3 < self.shortest_ending)
    }

    fn begin(&mut self) -> Result<()> {
        let Some(sample) = self.sample.take().filter(|sample| !sample.is_empty()) else { return Ok(()) };
        let records: Vec<_> = sample.iter().map(|(_, record)| record).collect();
        let (skipped, first) = match header::find(&records, self.options) {
            Header::At(index) => {
                self.header = records[index].clone();
                (index, index + 1)
            }
            Header::Before(index) => {
                self.findings
                    .note("The table has no header, so its columns are called \"column 1\" and so on.");
                self.header = records[index].iter().map(|_| "").collect();
                (index, index)
            }
        };
        if skipped > 0 {
            let place = self.findings.place(sample[skipped].0);
            self.findings.note(format!("The table begins at {place}; what stands above it was skipped."));
        }
        for (index, name) in self.header.iter().map(clean).enumerate() {
            let name = if name.is_empty() { format!("column {}", index + 1) } else { name.into() };
            let values = records[first..].iter().filter_map(|record| record.get(index)).map(clean);
            self.table.add(&name, self.storage(&name, values));
        }
        sample[first..].iter().try_for_each(|(number, record)| self.store(*number, record))
    }

    /// Times are nearly all distinct, so storing them as text first would take ten times the memory.
    fn storage<'v>(&self, name: &str, values: impl Iterator<Item = &'v str>) -> Cells {
        let suits =
            |standard: &[Column]| standard.iter().any(|column| column.suits(name, &self.options.columns));
        if !suits(&Column::TIMES) || suits(&[Column::Case, Column::Activity, Column::Resource]) {
            return Cells::default();
        }
        let mut stamps = Stamps::default();
        for (row, value) in values.enumerate() {
            stamps.set_text(row, value, self.options.time_format.as_deref());
        }
        let sure = stamps.len() > 0 && stamps.unreadable.is_empty() && !stamps.may_be_quantities();
        if sure { Cells::Time(Box::default()) } else { Cells::default() }
    }

    fn store(&mut self, number: u32, record: &StringRecord) -> Result<()> {
        let (width, row) = (self.header.len(), self.table.rows);
        if record.as_slice().trim_start_matches('\u{FEFF}') == self.header.as_slice() {
            self.findings.note("The header is repeated further down; the repeats were skipped.");
            return Ok(());
        }
        if record.len() > width && record.iter().skip(width).any(|field| !field.trim().is_empty()) {
            let problem = format!(
                "the row has {} fields and the header has {width}; put quotes around values that hold the \
                 delimiter, or name the right one with --delimiter",
                record.len()
            );
            return Err(Cause::Malformed(problem).at(self.findings.place(number)));
        }
        table::check_room(row)?;
        self.findings.places.push(number);
        if record.len() < width && self.header.iter().skip(record.len()).any(|name| !name.is_empty()) {
            self.findings.count(Fault::ShortRow, row);
        }
        let mut ending = 0;
        for (cells, field) in self.table.columns.iter_mut().zip(record) {
            let field = clean(field);
            ending = field.len();
            match cells {
                _ if field.is_empty() => {}
                Cells::Time(stamps) => stamps.set_text(row, field, self.options.time_format.as_deref()),
                Cells::Text(texts) => texts.set(row, field),
                _ => {}
            }
        }
        if let Some((_, earlier)) = self.latest.replace((record.len(), ending)).filter(|latest| latest.1 > 0)
        {
            self.shortest_ending = self.shortest_ending.min(earlier);
        }
        self.table.rows += 1;
        Ok(())
    }
}

/// Removes padding, and the wrappings that keep a value text in a spreadsheet.
#[inline]
fn clean(field: &str) -> &str {
    if let [b'0'..=b'9' | b'A'..=b'z', .., b'!'..=b'~'] = field.as_bytes() {
        return field;
    }
    let trimmed = field.trim();
    // A quote after a space is not seen as one by the parser.
    let opened = trimmed.strip_prefix(if field.starts_with(" \"") { "\"" } else { "=\"" });
    opened.and_then(|rest| rest.strip_suffix('"')).unwrap_or_else(|| unguard(trimmed))
}
