//! Writes logs as XES, MXML, CSV or Parquet, plain or gzipped.

mod csv;
mod events;
mod frame;
mod items;
mod output;
mod parquet;
mod table;
mod whole;
mod xml;

pub use events::write_events;
pub use items::{Field, Layout, LogWriter, Record};
pub use output::OutputFormat;
pub use whole::{write_import, write_log};
