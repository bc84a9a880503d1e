//! Tables, which the reader of a page can sort and search.

use serde::{Serialize, Serializer};

use crate::Figure;
use crate::document::names::shorten;

#[derive(Debug, Clone, Serialize)]
pub struct Table {
    pub title: String,
    pub columns: Vec<String>,
    /// The most important first: the last ones go if the page would be too large.
    pub rows: Vec<Row>,
    /// On a narrow screen, each row becomes a card.
    stacks: bool,
    #[serde(skip)]
    pub(super) text: TextLayout,
}

/// How a table is made to fit a terminal.
#[derive(Debug, Clone, Copy)]
pub(super) struct TextLayout {
    pub most_rows: usize,
    pub most_columns: usize,
    pub repeated_columns: usize,
    pub abreast: usize,
}

const WHOLE: TextLayout =
    TextLayout { most_rows: usize::MAX, most_columns: usize::MAX, repeated_columns: 0, abreast: usize::MAX };

impl Table {
    pub fn new<S: Into<String>>(
        title: impl Into<String>,
        columns: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = impl Into<Row>>,
    ) -> Self {
        let columns = columns.into_iter().map(|column| shorten(&column.into(), 80)).collect();
        Self {
            title: title.into(),
            columns,
            rows: rows.into_iter().map(Into::into).collect(),
            stacks: false,
            text: WHOLE,
        }
    }

    /// Terms and their values, without a header.
    pub fn of_terms<'a>(rows: impl IntoIterator<Item = (&'a str, String)>) -> Self {
        Self::new(
            "",
            ["", ""],
            rows.into_iter().map(|(term, value)| vec![Cell::text(term), Cell::text(value)]),
        )
    }

    /// For a table that is read row by row, and must be seen whole on a phone too.
    pub fn stacking(self) -> Self {
        Self { stacks: true, ..self }
    }

    /// The text has only the first rows, and says how many it leaves out.
    pub fn rows_in_text(self, most_rows: usize) -> Self {
        Self { text: TextLayout { most_rows, ..self.text }, ..self }
    }

    /// The text has only the first columns.
    pub fn columns_in_text(self, most_columns: usize) -> Self {
        Self { text: TextLayout { most_columns, ..self.text }, ..self }
    }

    /// The text has several tables, each with the first columns and `abreast` of the others.
    pub fn split_in_text(self, repeated_columns: usize, abreast: usize) -> Self {
        Self { text: TextLayout { repeated_columns, abreast: abreast.max(1), ..self.text }, ..self }
    }

    pub(super) fn has_header(&self) -> bool {
        self.columns.iter().any(|column| !column.is_empty())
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
    #[serde(serialize_with = "on_page")]
    pub(super) text: String,
    /// What a number is sorted by.
    value: Option<String>,
    lines: Vec<String>,
    /// A second line, on the page alone.
    detail: String,
    /// In percent of the cell.
    bar: Option<u8>,
    strong: bool,
}

impl Cell {
    pub fn text(text: impl AsRef<str>) -> Self {
        Self {
            text: text.as_ref().to_owned(),
            value: None,
            lines: Vec::new(),
            detail: String::new(),
            bar: None,
            strong: false,
        }
    }

    /// Each on a line of its own, on the page alone.
    pub fn sentences(lines: Vec<String>) -> Self {
        Self { lines, ..Self::text("") }
    }

    pub fn number(value: f64, format: impl FnOnce(f64) -> String) -> Self {
        let sorted_by = if value.is_finite() { format!("{value:.5e}") } else { String::new() };
        Self { value: Some(sorted_by), ..Self::text(format(value)) }
    }

    /// Stands where a number does, but gives no order.
    pub fn figure(text: impl AsRef<str>) -> Self {
        Self { value: Some(String::new()), ..Self::text(text) }
    }

    pub(super) fn is_number(&self) -> bool {
        self.value.is_some()
    }

    /// A number that is not there; it sorts last.
    pub fn missing() -> Self {
        Self::number(f64::NAN, |_| flowtwin_model::units::MISSING.into())
    }

    pub fn with_bar(self, share: f64) -> Self {
        Self { bar: Some((share.clamp(0.0, 1.0) * 100.0).round() as u8), ..self }
    }

    pub fn with_detail(self, detail: String) -> Self {
        Self { detail, ..self }
    }

    pub fn strong(self, strong: bool) -> Self {
        Self { strong, ..self }
    }
}

/// Two leading spaces indent a row, and HTML would drop them.
fn on_page<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    let indented = text.strip_prefix("  ").map(|text| format!("\u{2003}{text}"));
    serializer.serialize_str(&shorten(indented.as_deref().unwrap_or(text), 200))
}
