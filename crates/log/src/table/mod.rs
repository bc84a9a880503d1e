//! Named columns as a reader found them, before any has a meaning.

mod cells;
mod stamps;

pub(crate) use cells::{Cells, NO_TEXT, Texts};
pub(crate) use stamps::{BLANK, Example, Examples, Mark, Resolved, Stamps};

use crate::error::Cause;
use crate::names::Names;
use crate::{Attribute, Limits};

#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub names: Names,
    pub columns: Vec<Cells>,
    pub rows: usize,
}

/// A cell's place among several columns or tables.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pick {
    pub source: u32,
    pub row: u32,
}

impl Pick {
    /// These rows of a single source.
    pub fn rows(rows: impl IntoIterator<Item = u32>) -> Vec<Self> {
        rows.into_iter().map(|row| Self { source: 0, row }).collect()
    }
}

impl Table {
    /// Keeps the picked rows, in that order; a row may be picked twice.
    pub fn keep(&mut self, picks: &[Pick]) {
        for cells in self.columns.iter_mut().filter(|cells| cells.len() > 0) {
            *cells = Cells::gather(&[cells], picks, None);
        }
        self.rows = picks.len();
    }

    /// The column of that name, which is added if it is new.
    #[inline]
    pub fn column(&mut self, name: &str) -> &mut Cells {
        let index = self.index(name);
        &mut self.columns[index]
    }

    /// Like [`Self::column`], for its index.
    pub fn index(&mut self, name: &str) -> usize {
        let index = self.names.intern(name) as usize;
        if index == self.columns.len() {
            self.columns.push(Cells::default());
        }
        index
    }

    pub fn cells(&self) -> u64 {
        self.rows as u64 * self.columns.len() as u64
    }

    pub fn name(&self, index: usize) -> &str {
        self.names.get(index as u32).map_or("", |name| name)
    }

    /// Adds a column, under a numbered name if its own is taken.
    pub fn add(&mut self, name: &str, cells: Cells) {
        self.names.add_unique(name);
        self.columns.push(cells);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Cells)> {
        self.names.iter().zip(&self.columns)
    }

    pub fn select(&self, rows: &[u32]) -> Vec<Attribute> {
        let values = |cells: &Cells| cells.select(rows.iter().map(|&row| row as usize));
        self.iter().map(|(name, cells)| Attribute { name: name.into(), values: values(cells) }).collect()
    }
}

/// Stores a value, filling any rows before it with `blank`.
#[inline]
pub(crate) fn put<T: Clone>(values: &mut Vec<T>, row: usize, value: T, blank: T) {
    if let Some(slot) = values.get_mut(row) {
        *slot = value;
        return;
    }
    if row > values.len() {
        values.resize(row, blank);
    }
    values.push(value);
}

/// Columns are stored densely, so a file with a new name in each event must not take all memory.
pub(crate) fn check_sparseness(cells: u64, bytes_read: u64, limits: &Limits) -> Result<(), Cause> {
    /// Beyond one cell for each byte read, each allowed column may add this many.
    const SPARE_CELLS: u64 = 20_000;
    if cells <= SPARE_CELLS.saturating_mul(limits.columns as u64).saturating_add(bytes_read) {
        return Ok(());
    }
    let (what, limit) = ("the number of rarely used attribute names", "what this file's size allows".into());
    Err(Cause::Limit { what, limit, flag: "--max-columns" })
}

/// Rows are numbered in 32 bits.
pub(crate) fn check_room(rows: usize) -> Result<(), Cause> {
    let too_many = || Cause::Malformed("the log has more than four billion events; split it".into());
    if rows < 4_000_000_000 { Ok(()) } else { Err(too_many()) }
}

/// Whether a spreadsheet would run the text as a formula, so that a CSV file needs an apostrophe before it.
pub(crate) fn needs_guard(text: &str) -> bool {
    match text.trim_start_matches('\'').as_bytes() {
        [b'=' | b'@', ..] => true,
        [b'+' | b'-', rest @ ..] => !rest.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.'),
        _ => false,
    }
}

pub(crate) fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}

/// What other tools write in place of any missing value. `NA` and `None` are not among them, as they are names too.
pub(crate) fn is_placeholder(text: &str) -> bool {
    const WORDS: [&str; 13] = [
        "?",
        "null",
        "(null)",
        "<null>",
        "[null]",
        "\\n",
        "n/a",
        "#n/a",
        "<na>",
        "(blank)",
        "(empty)",
        "not_set",
        "undefined",
    ];
    text.len() <= 9
        && (WORDS.iter().any(|word| text.eq_ignore_ascii_case(word))
            || ["nan", "NaN", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"].contains(&text))
}

/// What other tools write in place of a missing number or time. Never applied to names.
pub(crate) fn means_missing(text: &str) -> bool {
    const WORDS: [&str; 12] =
        ["", "-", "--", "–", "na", "nan", "nat", "none", "nil", "unknown", "tbd", "(none)"];
    // Such as #DIV/0! and #NAME?, or the hashes of a column that was too narrow.
    let is_spreadsheet_error = text.starts_with('#') && text.ends_with(['!', '?', '#']);
    is_placeholder(text) || is_spreadsheet_error || WORDS.iter().any(|word| text.eq_ignore_ascii_case(word))
}
