//! `flowtwin inspect`

use std::path::PathBuf;

use flowtwin::Log;

use crate::reading::ReadFlags;
use crate::{Format, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin inspect log.xes.gz
  flowtwin inspect export.csv --case-column Order --date-order dmy --json";

/// Show what is read from a log, what is guessed about it and what is wrong with it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[arg(help = Log::FORMATS)]
    log: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    args.format.print(&args.reading.options()?.monitor(&terminal::quiet_monitor()).read(&args.log)?)
}
