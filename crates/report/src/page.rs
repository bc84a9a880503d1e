//! What a page is made of. All strings are plain text.

use serde::Serialize;

use crate::{Chart, Map, Table, Week};

#[derive(Debug, Clone, Serialize)]
pub struct Page {
    pub title: String,
    pub subtitle: String,
    pub answer: Answer,
    pub sections: Vec<Section>,
}

/// What the page opens with.
#[derive(Debug, Clone, Serialize)]
pub struct Answer {
    pub tone: Tone,
    pub headline: String,
    pub text: String,
    pub lists: Vec<List>,
    pub facts: Vec<Fact>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Tone {
    Good,
    Caution,
    Bad,
    Neutral,
}

#[derive(Debug, Clone, Serialize)]
pub struct List {
    pub title: String,
    pub tone: Tone,
    pub items: Vec<String>,
}

/// A headline figure.
#[derive(Debug, Clone, Serialize)]
pub struct Fact {
    pub label: String,
    pub value: String,
    pub detail: String,
}

impl Fact {
    pub fn new(label: impl Into<String>, value: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { label: label.into(), value: value.into(), detail: detail.into() }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Section {
    /// Its anchor in the page.
    pub id: &'static str,
    pub title: String,
    pub blocks: Vec<Block>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Block {
    Text(String),
    Facts(Vec<Fact>),
    List(List),
    Notes(Vec<Note>),
    Figures(Vec<Figure>),
    Bars {
        title: String,
        parts: Vec<String>,
        bars: Vec<Bar>,
    },
    Table(Table),
    Map(Map),
    /// Terms and their values, in type that can be copied to a terminal.
    Record(Vec<(String, String)>),
}

#[derive(Debug, Clone, Serialize)]
pub struct Note {
    pub tone: Tone,
    pub title: String,
    pub text: String,
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Figure {
    Chart(Chart),
    Week(Week),
}

/// One whole, split into parts.
#[derive(Debug, Clone, Serialize)]
pub struct Bar {
    pub label: String,
    pub total: String,
    /// Each part's share of the full width, and its text.
    pub parts: Vec<(f64, String)>,
}
