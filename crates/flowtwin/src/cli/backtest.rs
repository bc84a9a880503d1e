//! `flowtwin backtest`

use std::path::PathBuf;

use anyhow::Context;
use flowtwin_model::Moment;

use super::Format;
use super::forecast::FutureArgs;
use super::reading::ReadFlags;
use crate::forecast::{backtest, cut_points};
use crate::terminal::Progress;

const EXAMPLES: &str = "\
Examples:
  flowtwin backtest log.csv
  flowtwin backtest log.xes --at 2024-03-01 --at 2024-04-01 --horizon 7d";

/// Measure how good forecasts would have been, each from a model fitted to the log up to then
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The event log
    log: PathBuf,
    /// How many moments to forecast from, spread over the log's second half
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=1000))]
    cuts: u32,
    /// A moment to forecast from; repeat it for several
    #[arg(long, value_name = "TIME", conflicts_with = "cuts")]
    at: Vec<Moment>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    futures: FutureArgs,
    #[command(flatten)]
    reading: ReadFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (import, settings) = (args.reading.read(&args.log)?, args.futures.settings());
    let zone = &import.log.timezone;
    let given = args.at.iter().map(|at| at.within(zone).map(|time| time.as_microsecond()));
    let mut cuts = given.collect::<Result<Vec<_>, _>>().map_err(anyhow::Error::msg)?;
    if cuts.is_empty() {
        cuts = cut_points(&import, args.cuts, &settings);
    }
    let progress = Progress::bar("Fitting and forecasting", cuts.len() as u64);
    let result = backtest(&import, &cuts, &args.futures.end_activity, &settings, || progress.advance(1));
    let result = result.with_context(|| args.log.display().to_string())?;
    drop(progress);
    args.format.print(&result, || result.text(zone))
}
