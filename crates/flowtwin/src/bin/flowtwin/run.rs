//! `flowtwin run`

use std::path::{Path, PathBuf};

use flowtwin::{Assessment, Limits, Part, Pipeline, Report};

use crate::discover::FitFlags;
use crate::output::Outputs;
use crate::{Format, LimitArgs, UsageError, studies, terminal};

const REPORT: &str = "report.html";

const EXAMPLES: &str = "\
Examples:
  flowtwin run log.xes.gz -o out
  flowtwin run export.csv --timezone Europe/Berlin --pseudonymise -o out
  flowtwin run study.toml -o results";

/// The main job: fit a model to a log, validate it and write a report; or run a pipeline
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An event log in one or more files or a folder, or a pipeline file that ends in .toml
    #[arg(value_name = "LOG|PIPELINE", required = true)]
    inputs: Vec<PathBuf>,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// For a pipeline: run only part I of N and write it to the folder, for `flowtwin merge`
    #[arg(long, value_name = "I/N", conflicts_with = "json")]
    shard: Option<Part>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    fitting: FitFlags,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let is_pipeline =
        |path: &&PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    if let Some(path) = args.inputs.iter().find(is_pipeline) {
        return pipeline(path, &args);
    }
    if args.shard.is_some() || Limits::from(args.limits) != Limits::default() {
        return Err(UsageError("--shard and the limits of a run are for pipelines, not for logs").into());
    }
    let outputs = Outputs::protecting(args.fitting.files(&args.inputs));
    Assessment::FILES.iter().chain(&[REPORT]).try_for_each(|name| outputs.check(&args.output.join(name)))?;
    let assessment =
        args.fitting.options()?.assess(&args.fitting.reading.options()?.read_all(&args.inputs)?)?;
    deliver(&args, &assessment, outputs)
}

fn pipeline(path: &Path, args: &Args) -> anyhow::Result<()> {
    if args.inputs.len() > 1 {
        return Err(UsageError("a pipeline is run alone; give saved settings with --settings").into());
    }
    if args.fitting != FitFlags::default() {
        return Err(UsageError(
            "a pipeline file holds its own options: design, org, [reading], and the seed under [runs]",
        )
        .into());
    }
    let pipeline = Pipeline::load(path)?.limits(Limits::from(args.limits)).monitor(&terminal::monitor());
    let outputs = Outputs::protecting(pipeline.inputs());
    if let Some(part) = args.shard {
        return studies::write_shard(part, outputs, &args.output, || pipeline.run_shard(part));
    }
    outputs.check(&args.output.join(REPORT))?;
    deliver(args, &pipeline.run()?, outputs)
}

fn deliver(args: &Args, result: &impl Report, mut outputs: Outputs) -> anyhow::Result<()> {
    let report = args.output.join(REPORT);
    outputs.write_files(&args.output, result)?;
    outputs.write_page(&report, result)?;
    outputs.commit()?;
    args.format.print(result)?;
    terminal::note(format!("the report is {}; the other results are beside it", report.display()));
    Ok(())
}
