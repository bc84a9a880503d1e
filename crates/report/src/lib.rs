//! What each result says, built once as a [`Document`] (`results`) and drawn as text or HTML (`document`).
//!
//! Internal to flowtwin: this interface may change in any release.

mod document;
pub mod results;
mod spreadsheet;

pub use document::*;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot draw the chart: {0}")]
    Chart(String),
    #[error("cannot render the report: {0}")]
    Template(#[from] minijinja::Error),
    #[error("cannot write the table: {0}")]
    Csv(#[from] csv::Error),
}
