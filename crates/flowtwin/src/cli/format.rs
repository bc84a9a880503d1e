//! The forms in which commands offer their results: text, JSON and a page.

use std::path::PathBuf;

use flowtwin_report::Page;
use serde::Serialize;

use crate::output::Outputs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Format {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

impl Format {
    /// Prints `result` as JSON, or else the lines that `text` makes.
    pub fn print(&self, result: &impl Serialize, text: impl FnOnce() -> String) -> anyhow::Result<()> {
        terminal::print(if self.json { serde_json::to_string_pretty(result)? } else { text() })
    }
}

#[derive(clap::Args)]
pub struct ReportFlag {
    /// Also write the result as one self-contained HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
}

impl ReportFlag {
    pub fn check(&self, outputs: &Outputs) -> anyhow::Result<()> {
        self.report.iter().try_for_each(|path| outputs.check(path))
    }

    pub fn write(&self, outputs: &mut Outputs, page: impl FnOnce() -> Page) -> anyhow::Result<()> {
        self.report.as_ref().map_or(Ok(()), |path| outputs.write_bytes(path, page().to_html()?))
    }
}
