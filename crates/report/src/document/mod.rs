//! What a document is made of. All strings are plain text.

mod chart;
mod fragment;
mod html;
mod map;
mod names;
mod table;
mod text;
mod week;

use flowtwin_model::Diagnostic;
use serde::Serialize;

pub use chart::{Axis, Chart, Mark, Point, Series, Unit};
pub use map::{Flow, Path, Step, StepFigures};
pub(crate) use names::{capitalised, sentence};
pub use table::{Cell, Row, Table};
pub use week::Week;

/// One result. The page opens with its answer, and the text ends with it.
#[derive(Debug, Clone, Default)]
pub struct Document {
    pub title: String,
    pub subtitle: String,
    pub answer: Answer,
    /// The page shows the warnings beside the answer. A terminal gets them on stderr, so the text has none.
    pub diagnostics: Vec<Diagnostic>,
    pub sections: Vec<Section>,
}

impl Document {
    /// Adds the command that makes the result again to the record that ends the page.
    pub fn record_command(&mut self, command: &str) {
        let last = self.sections.last_mut().and_then(|section| section.blocks.last_mut());
        if let Some(Block::Record(record)) = last {
            record.insert(0, ("Command".to_owned(), command.to_owned()));
        }
    }
}

/// The text has the headline, the text and the lists whose tone is caution.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Answer {
    pub tone: Tone,
    pub headline: String,
    pub text: String,
    pub lists: Vec<List>,
    pub facts: Vec<Fact>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Tone {
    Good,
    Caution,
    Bad,
    #[default]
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

impl Section {
    /// Leaves the whole section out of the text.
    pub fn on_page(self) -> Self {
        Self { blocks: self.blocks.into_iter().map(Block::on_page).collect(), ..self }
    }
}

/// Figures, bars, maps and records are drawn on the page alone, and the others in the text too.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Block {
    Text(String),
    /// A line in bold, and what explains it.
    Heading {
        title: String,
        text: String,
    },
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
    Map(Flow),
    /// Terms and their values, in type that can be copied to a terminal.
    Record(Vec<(String, String)>),
    InText(#[serde(skip)] Box<Self>),
    #[serde(untagged)]
    OnPage(Box<Self>),
}

impl Block {
    /// For detail that would bury the result in a terminal.
    pub fn on_page(self) -> Self {
        Self::OnPage(Box::new(self))
    }

    /// For what the page says in its title or its charts, and for hints at flags.
    pub fn in_text(self) -> Self {
        Self::InText(Box::new(self))
    }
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
