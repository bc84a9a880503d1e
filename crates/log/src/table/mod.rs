//! Named columns as a reader found them, before any has a meaning.

mod cells;
mod stamps;

pub(crate) use cells::{Cells, NO_TEXT, Texts};
pub(crate) use stamps::{BLANK, Example, Resolved, Stamps};

use crate::Attribute;
use crate::error::Cause;
use crate::names::Names;

#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub names: Names,
    pub columns: Vec<Cells>,
    pub rows: usize,
}

impl Table {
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

/// What other tools write in place of a missing number or time. Never applied to names.
pub(crate) fn means_missing(text: &str) -> bool {
    ["", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"]
        .iter()
        .any(|word| text.eq_ignore_ascii_case(word))
}
