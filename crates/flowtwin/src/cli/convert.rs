//! `flowtwin convert`

use std::path::PathBuf;

use flowtwin_log::{OutputFormat, read_events, write_events, write_import};

use super::UsageError;
use super::reading::{ReadFlags, tell};
use crate::output::Outputs;
use crate::terminal::{self, Progress};

const EXAMPLES: &str = "\
Examples:
  flowtwin convert export.xlsx -o log.xes.gz
  flowtwin convert log.xes -o items.csv --work-items";

/// Write a log in another format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// XES, MXML, CSV, Parquet or Excel; plain, gzipped or zipped
    log: PathBuf,
    /// The file to write: .xes, .mxml, .csv or .parquet, with or without .gz
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write work items with their enabled, start and end times, in place of the events as they are.
    /// --pseudonymise implies this
    #[arg(long)]
    work_items: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (format, mut outputs) =
        (OutputFormat::from_path(&args.output).map_err(UsageError)?, Outputs::protecting([&args.log]));
    outputs.check(&args.output)?;
    if args.work_items || args.reading.pseudonymise {
        let import = args.reading.read(&args.log)?;
        let _progress = Progress::spinner("Writing");
        outputs.write(&args.output, |file| Ok(write_import(&import, format, file)?))?;
    } else {
        let _progress = Progress::spinner("Converting");
        let (import, events) = read_events(&args.log, &args.reading.options())?;
        tell(&args.log, &import.summary.of_events());
        outputs.write(&args.output, |file| Ok(write_events(&events, format, file)?))?;
    }
    outputs.commit()?;
    terminal::note(format!("wrote {}", args.output.display()));
    Ok(())
}
