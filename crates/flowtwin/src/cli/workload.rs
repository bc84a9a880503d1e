//! `flowtwin workload`

use std::path::PathBuf;

use flowtwin_fit::workload::{self as analysis, Grouping, Options};
use flowtwin_model::Duration;

use super::reading::ReadFlags;
use super::{Format, ReportFlag, UsageError};
use crate::output::Outputs;
use crate::report::{self, Origin};
use crate::terminal::Progress;
use crate::workload;

const EXAMPLES: &str = "\
Examples:
  flowtwin workload log.xes.gz
  flowtwin workload log.csv --by activity --pseudonymise -o workload.csv --report workload.html";

/// Find out who works faster or slower when there is more to do
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// XES, MXML, CSV, Parquet or Excel; plain, gzipped or zipped
    log: PathBuf,
    /// Whose items are analysed together
    #[arg(long, value_enum, default_value_t = By::Resource)]
    by: By,
    /// How far back "how busy" looks, such as 4h [default: a length that holds several items]
    #[arg(long, value_name = "DURATION")]
    horizon: Option<Duration>,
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
    if args.horizon == Some(Duration::ZERO) {
        return Err(UsageError("the horizon must be above 0".into()).into());
    }
    let mut outputs = Outputs::protecting([&args.log]);
    args.output.iter().chain(&args.report.report).try_for_each(|path| outputs.check(path))?;
    let import = args.reading.read(&args.log)?;
    let by = match args.by {
        By::Resource => Grouping::Resource,
        By::Activity => Grouping::Activity,
        By::Role => Grouping::Role,
    };
    let progress = Progress::spinner("Analysing");
    let analysis = analysis::analyse(&import.log, &Options { by, horizon: args.horizon });
    args.output.iter().try_for_each(|path| outputs.write_bytes(path, workload::csv(&analysis)?))?;
    let origin = Origin::of_this_command(&args.log, None);
    args.report
        .write(&mut outputs, || report::workload_page(&analysis, &origin, import.summary.warnings()))?;
    outputs.commit()?;
    drop(progress);
    args.format.print(&workload::json(&analysis), || workload::text(&analysis))
}
