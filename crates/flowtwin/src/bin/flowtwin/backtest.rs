//! `flowtwin backtest`

use std::path::PathBuf;

use flowtwin::{BacktestOptions, Limits, Moment};

use crate::forecast::FutureArgs;
use crate::reading::ReadFlags;
use crate::{Format, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin backtest log.csv
  flowtwin backtest log.xes --at 2024-03-01 --at 2024-04-01 --horizon 7d";

/// Measure how good forecasts would have been, each from a model fitted to the log up to then
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The event log
    #[arg(value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,
    /// How many moments to forecast from, spread over the log's second half [default: 5]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1000))]
    cuts: Option<u32>,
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
    let FutureArgs { horizon, end_activity, replications, seed, limits } = args.futures;
    let options = BacktestOptions::new()
        .cuts(args.cuts)
        .horizon(horizon)
        .replications(replications)
        .seed(seed)
        .limits(Limits::from(limits))
        .monitor(&terminal::monitor());
    let options = args.at.into_iter().fold(options, BacktestOptions::at);
    let options = end_activity.into_iter().fold(options, BacktestOptions::end_activity);
    args.format.print(&options.run(&args.reading.options()?.read_all(&args.logs)?)?)
}
