//! `flowtwin validate`

use std::path::PathBuf;

use flowtwin::ValidateOptions;

use crate::output::Outputs;
use crate::reading::ReadFlags;
use crate::{Format, ReportFlag, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin validate real.xes simulated.csv
  flowtwin validate real.csv simulated.csv --report validation.html";

/// Compare a simulated log with the real one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The real log. The options for reading are for this one
    real: PathBuf,
    /// The simulated log. Only --timezone and the limits apply to it
    simulated: PathBuf,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (mut outputs, reading) = (
        Outputs::protecting(args.reading.files(&[]).chain([&args.real, &args.simulated])),
        args.reading.options()?,
    );
    args.report.check(&outputs)?;
    let real = reading.read(&args.real)?;
    let simulated = reading.read_simulated(&args.simulated, &real)?;
    let validation = ValidateOptions::new().monitor(&terminal::monitor()).run(&real, &simulated)?;
    args.report.write(&mut outputs, &validation)?;
    outputs.commit()?;
    args.format.print(&validation)
}
