//! `flowtwin forecast`

use std::path::PathBuf;

use flowtwin::{
    DEFAULT_SEED, Deadline, Duration, ForecastOptions, Limits, LogFormat, Model, Moment, Scenario, State,
};

use crate::output::Outputs;
use crate::reading::ReadFlags;
use crate::{Format, LimitArgs, ReportFlag, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin forecast model.json --state log.csv --deadline 10d
  flowtwin forecast model.json --state state.xml --scenario two-more-clerks.toml --horizon 28d
  flowtwin forecast model.json --state log.xes --at 2024-03-01T12:00 -o joined.csv --case-table cases.csv";

/// Simulate onward from the cases that are running now: when each ends, and when the backlog clears
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The as-is model
    model: PathBuf,
    /// A log, or a WFState file, that shows the running cases
    #[arg(long, value_name = "LOG|WFSTATE")]
    state: PathBuf,
    /// The moment to start from, such as 2024-03-01T12:00 [default: the log's end]
    #[arg(long, value_name = "TIME")]
    at: Option<Moment>,
    /// A scenario to forecast beside the as-is model; repeat it for several
    #[arg(long, value_name = "FILE")]
    scenario: Vec<PathBuf>,
    /// When cases are due: a time from their arrival such as 10d, or a date [default: the model's deadline]
    #[arg(long)]
    deadline: Option<Deadline>,
    /// Also show a start without running cases, as a plain simulation has
    #[arg(long)]
    empty_start: bool,
    /// Write one log of the real past and a simulated as-is future; format by extension
    #[arg(short, long, value_name = "LOG")]
    output: Option<PathBuf>,
    /// Write each open case's completion time and chance of being late, as CSV
    #[arg(long, value_name = "FILE")]
    case_table: Option<PathBuf>,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    futures: FutureArgs,
    #[command(flatten)]
    reading: ReadFlags,
}

/// The options that `forecast` and `backtest` share.
#[derive(clap::Args)]
pub struct FutureArgs {
    /// How far to look ahead
    #[arg(long, value_name = "DURATION", default_value = "14d")]
    pub horizon: Duration,
    /// An activity with which a case is finished; repeat it for several
    #[arg(long, value_name = "ACTIVITY")]
    pub end_activity: Vec<String>,
    /// How many futures to simulate
    #[arg(long, value_name = "R", default_value_t = 100, value_parser = clap::value_parser!(u64).range(2..=100_000))]
    pub replications: u64,
    /// The seed of the random numbers
    #[arg(long, default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    #[command(flatten)]
    pub limits: LimitArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut outputs =
        Outputs::protecting(args.reading.files(&args.scenario).chain([&args.model, &args.state]));
    args.output
        .iter()
        .chain(&args.case_table)
        .chain(&args.report.report)
        .try_for_each(|path| outputs.check(path))?;
    let (log_format, reading) =
        (args.output.as_ref().map(LogFormat::from_path).transpose()?, args.reading.options()?);
    let model = Model::load(&args.model)?;
    let FutureArgs { horizon, end_activity, replications, seed, limits } = args.futures;
    let mut options = ForecastOptions::new()
        .at(args.at)
        .deadline(args.deadline)
        .empty_start(args.empty_start)
        .horizon(horizon)
        .replications(replications)
        .seed(seed)
        .limits(Limits::from(limits))
        .monitor(&terminal::monitor());
    options = end_activity.into_iter().fold(options, ForecastOptions::end_activity);
    for path in &args.scenario {
        options = options.scenario(Scenario::load(path)?);
    }
    let forecast = options.run(&model, &State::read(&args.state, &reading)?)?;
    if let Some((path, format)) = args.output.as_ref().zip(log_format) {
        outputs.write(path, |file| forecast.write_log(format, file))?;
    }
    if let Some(path) = &args.case_table {
        outputs.write_bytes(path, forecast.cases_csv()?)?;
    }
    args.report.write(&mut outputs, &forecast)?;
    outputs.commit()?;
    args.format.print(&forecast)
}
