//! `flowtwin convert`

use std::path::PathBuf;

use flowtwin::{Log, LogFormat};

use crate::output::Outputs;
use crate::reading::ReadFlags;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  flowtwin convert export.xlsx -o log.xes.gz
  flowtwin convert log.xes -o items.csv --work-items";

/// Write a log in another format
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[arg(value_name = "LOG", required = true, help = Log::FORMATS)]
    logs: Vec<PathBuf>,
    #[arg(short, long, value_name = "FILE", help = format!("The file to write: {}", LogFormat::EXTENSIONS))]
    output: PathBuf,
    /// Write work items with their enabled, start and end times, in place of the events as they are.
    /// --pseudonymise implies this
    #[arg(long)]
    work_items: bool,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (format, reading) = (LogFormat::from_path(&args.output)?, args.reading.options()?);
    let mut outputs = Outputs::protecting(args.reading.files(&args.logs));
    outputs.check(&args.output)?;
    if args.work_items || reading.pseudonymises() {
        let log = reading.read_all(&args.logs)?;
        log.left_out().iter().for_each(terminal::tell);
        outputs.write(&args.output, |file| log.write(format, file))?;
    } else {
        let events = reading.read_events(&args.logs)?;
        events.left_out(format).iter().for_each(terminal::tell);
        outputs.write(&args.output, |file| events.write(format, file))?;
    }
    outputs.commit()?;
    terminal::note(format!("wrote {}", args.output.display()));
    Ok(())
}
