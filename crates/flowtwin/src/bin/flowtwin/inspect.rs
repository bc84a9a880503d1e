//! `flowtwin inspect`

use std::path::PathBuf;

use flowtwin::Log;

use crate::output::Outputs;
use crate::reading::ReadFlags;
use crate::{Format, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin inspect log.xes.gz
  flowtwin inspect export.csv --case-column Order --date-order dmy --json
  flowtwin inspect exports/ --where 'amount > 500' --save-settings monthly.toml";

/// Show what is read from a log, what is guessed about it and what is wrong with it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[arg(value_name = "LOG", required = true, help = Log::FORMATS)]
    logs: Vec<PathBuf>,
    /// Save the columns and filters that were used, to give them again with --settings
    #[arg(long, value_name = "FILE")]
    save_settings: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut outputs = Outputs::protecting(args.reading.files(&args.logs));
    args.save_settings.iter().try_for_each(|path| outputs.check(path))?;
    let log = args.reading.options()?.monitor(&terminal::quiet_monitor()).read_all(&args.logs)?;
    args.save_settings.iter().try_for_each(|path| outputs.write_bytes(path, log.settings()))?;
    outputs.commit()?;
    args.format.print(&log)
}
