//! Renders results as one self-contained HTML page, and single charts as SVG.
//!
//! Internal to flowtwin: this interface may change in any release.

mod chart;
mod map;
mod page;
mod render;
mod table;
mod text;
mod week;

pub use chart::{Axis, Chart, Mark, Point, Series, Unit};
pub use map::{Flow, Map, Path, Step, StepFigures};
pub use page::{Answer, Bar, Block, Fact, Figure, List, Note, Page, Section, Tone};
pub use table::{Cell, Row, Table};
pub use week::Week;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot draw the chart: {0}")]
    Chart(String),
    #[error("cannot render the report: {0}")]
    Template(#[from] minijinja::Error),
}
