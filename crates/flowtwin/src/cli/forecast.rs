//! `flowtwin forecast`

use std::path::{Path, PathBuf};

use anyhow::Context;
use flowtwin_interchange::{WorkflowState, is_state};
use flowtwin_log::{Import, OutputFormat, write_log};
use flowtwin_model::{Duration, Model, Moment, Scenario};
use flowtwin_simulate::DEFAULT_SEED;

use super::reading::ReadFlags;
use super::{Format, LimitArgs, ReportFlag, UsageError, loading};
use crate::forecast::{self, Deadline, Settings, Snapshot};
use crate::output::Outputs;
use crate::report::{Additions, Origin, decision_page};
use crate::terminal::{self, Progress};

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
    horizon: Duration,
    /// An activity with which a case is finished; repeat it for several
    #[arg(long, value_name = "ACTIVITY")]
    pub end_activity: Vec<String>,
    /// How many futures to simulate
    #[arg(long, value_name = "R", default_value_t = 100, value_parser = clap::value_parser!(u64).range(2..=100_000))]
    replications: u64,
    /// The seed of the random numbers
    #[arg(long, default_value_t = DEFAULT_SEED)]
    seed: u64,
    #[command(flatten)]
    limits: LimitArgs,
}

impl FutureArgs {
    pub fn settings(&self) -> Settings {
        let Self { horizon, replications, seed, limits, .. } = *self;
        Settings { horizon, deadline: None, replications, seed, limits: limits.into(), empty_start: false }
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut outputs = Outputs::protecting(args.scenario.iter().chain([&args.model, &args.state]));
    args.output
        .iter()
        .chain(&args.case_table)
        .chain(&args.report.report)
        .try_for_each(|path| outputs.check(path))?;
    let joined = args
        .output
        .as_deref()
        .map(|path| OutputFormat::from_path(path).map(|format| (path, format)))
        .transpose()
        .map_err(UsageError)?;
    let model = loading::model(&args.model)?;
    let scenarios = args.scenario.iter().map(|path| Scenario::load(path)).collect::<Result<Vec<_>, _>>()?;
    let (snapshot, import) =
        read_state(&model, &args.state, args.at, &args.futures.end_activity, &args.reading)?;
    let settings =
        Settings { deadline: args.deadline, empty_start: args.empty_start, ..args.futures.settings() };
    let progress = Progress::spinner("Simulating futures");
    let (result, zone) = (
        forecast::forecast(&model, &scenarios, &snapshot, &settings)?,
        model.time_zone().map_err(anyhow::Error::msg)?,
    );
    if let Some((path, format)) = joined {
        let log =
            forecast::joined_log(&model, import.as_ref().map(|import| &import.log), &snapshot, &settings)?;
        outputs.write(path, |file| Ok(write_log(&log, format, file)?))?;
    }
    if let Some(path) = &args.case_table {
        outputs.write_bytes(path, result.cases_csv(&zone)?)?;
    }
    let (asked, origin) = (
        Additions { study: None, forecast: Some((&result, &zone)) },
        Origin::of_this_command(&args.model, Some(settings.seed)),
    );
    args.report.write(&mut outputs, || decision_page(asked, &Default::default(), &model.notes, &origin))?;
    outputs.commit()?;
    drop(progress);
    args.format.print(&result, || result.text(&zone))
}

/// Also gives the log, if the state came from one.
pub fn read_state(
    model: &Model,
    path: &Path,
    at: Option<Moment>,
    end_activities: &[String],
    reading: &ReadFlags,
) -> anyhow::Result<(Snapshot, Option<Import>)> {
    let (snapshot, import) = if is_state(path) {
        if at.is_some() || !end_activities.is_empty() {
            return Err(UsageError(
                "--at and --end-activity are for logs; a WFState file says itself what is open and when"
                    .into(),
            )
            .into());
        }
        (Snapshot::from_wfstate(model, &WorkflowState::read(path)?), None)
    } else {
        let (import, at) = (reading.read(path)?, at.map(|at| forecast::moment_in(model, at)).transpose()?);
        (Snapshot::from_log(model, &import, at, end_activities), Some(import))
    };
    let snapshot = snapshot.with_context(|| path.display().to_string())?;
    snapshot.warnings.iter().for_each(terminal::warn);
    Ok((snapshot, import))
}
