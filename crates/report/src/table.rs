//! Tables that the reader can sort and search.

use serde::Serialize;

use crate::Figure;
use crate::text::shorten;

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    pub title: String,
    pub columns: Vec<String>,
    /// The most important first: the last ones go if the page would be too large.
    pub rows: Vec<Row>,
}

impl Table {
    pub fn new<S: Into<String>>(
        title: impl Into<String>,
        columns: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = impl Into<Row>>,
    ) -> Self {
        let columns = columns.into_iter().map(|column| shorten(&column.into(), 80)).collect();
        Self { title: title.into(), columns, rows: rows.into_iter().map(Into::into).collect() }
    }
}

/// A row with text or figures opens to show them.
#[derive(Debug, Clone, Serialize)]
pub struct Row {
    pub cells: Vec<Cell>,
    pub text: Vec<String>,
    pub figures: Vec<Figure>,
}

impl From<Vec<Cell>> for Row {
    fn from(cells: Vec<Cell>) -> Self {
        Self { cells, text: Vec::new(), figures: Vec::new() }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Cell {
    text: String,
    /// What a number is sorted by.
    value: Option<String>,
    /// In percent of the cell.
    bar: Option<u8>,
    strong: bool,
}

impl Cell {
    pub fn text(text: impl AsRef<str>) -> Self {
        Self { text: shorten(text.as_ref(), 200), value: None, bar: None, strong: false }
    }

    pub fn number(value: f64, format: impl FnOnce(f64) -> String) -> Self {
        let sorted_by = if value.is_finite() { format!("{value:.5e}") } else { String::new() };
        Self { value: Some(sorted_by), ..Self::text(format(value)) }
    }

    /// A number that is not there; it sorts last.
    pub fn missing() -> Self {
        Self::number(f64::NAN, |_| flowtwin_model::units::MISSING.into())
    }

    pub fn with_bar(self, share: f64) -> Self {
        Self { bar: Some((share.clamp(0.0, 1.0) * 100.0).round() as u8), ..self }
    }

    pub fn strong(self, strong: bool) -> Self {
        Self { strong, ..self }
    }
}
