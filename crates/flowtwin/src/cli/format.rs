//! The choice between text and JSON that every command with results offers.

use serde::Serialize;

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
