//! The forms in which commands offer their results: text, JSON and a page.

use std::path::PathBuf;

use flowtwin::Report;

use crate::output::Outputs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Format {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

impl Format {
    /// Prints the result, and then its warnings.
    pub fn print(&self, result: &impl Report) -> anyhow::Result<()> {
        terminal::print(if self.json { result.to_json() } else { result.document().to_ansi() })?;
        terminal::warn(result.diagnostics());
        Ok(())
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

    pub fn write(&self, outputs: &mut Outputs, result: &impl Report) -> anyhow::Result<()> {
        self.report.as_ref().map_or(Ok(()), |path| outputs.write_page(path, result))
    }
}
