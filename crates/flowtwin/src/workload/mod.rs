//! A workload analysis in words, as JSON and as CSV.

mod export;
mod text;
pub mod words;

pub use export::{csv, json};
pub use text::text;
