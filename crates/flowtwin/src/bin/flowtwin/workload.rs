//! `flowtwin workload`

use std::path::PathBuf;

use flowtwin::{Duration, Grouping, Log, WorkloadOptions};

use crate::output::Outputs;
use crate::reading::ReadFlags;
use crate::{Format, ReportFlag, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin workload log.xes.gz
  flowtwin workload log.csv --by activity --pseudonymise -o workload.csv --report workload.html";

/// Find out who works faster or slower when there is more to do
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[arg(value_name = "LOG", required = true, help = Log::FORMATS)]
    logs: Vec<PathBuf>,
    /// Whose items are analysed together
    #[arg(long, value_enum, default_value_t = By::Resource)]
    by: By,
    /// How far back "how busy" looks, such as 4h [default: a length that holds several items]
    #[arg(long, value_name = "DURATION")]
    horizon: Option<Duration>,
    /// Do not fit and run a model to say what the effects do to flow time
    #[arg(long)]
    no_simulation: bool,
    /// Also print the plain regressions, which hold nothing equal; the files always have them
    #[arg(long)]
    plain_regressions: bool,
    /// Also write all figures as CSV
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    Resource,
    Activity,
    Role,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut outputs = Outputs::protecting(args.reading.files(&args.logs));
    args.output.iter().chain(&args.report.report).try_for_each(|path| outputs.check(path))?;
    let by = match args.by {
        By::Resource => Grouping::Resource,
        By::Activity => Grouping::Activity,
        By::Role => Grouping::Role,
    };
    let options = WorkloadOptions::new()
        .by(by)
        .horizon(args.horizon)
        .no_simulation(args.no_simulation)
        .plain_regressions(args.plain_regressions)
        .monitor(&terminal::monitor());
    let workload = options.run(&args.reading.options()?.read_all(&args.logs)?)?;
    args.output.iter().try_for_each(|path| outputs.write_bytes(path, workload.to_csv()?))?;
    args.report.write(&mut outputs, &workload)?;
    outputs.commit()?;
    args.format.print(&workload)
}
