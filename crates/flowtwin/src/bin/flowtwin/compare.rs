//! `flowtwin compare`

use std::path::PathBuf;

use flowtwin::{CompareOptions, Duration, Limits, Model, Moment, Part, Share, WarmUp};

use crate::output::Outputs;
use crate::studies::{self, Delivery};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  flowtwin compare model.json two-more-clerks.toml busy-spring.toml
  flowtwin compare model.json two-more-clerks.toml --precision 2% -o results
  flowtwin compare model.json redesigned.bpmn
  flowtwin compare model.json --sensitivity
  flowtwin compare model.json --staffing -o plans
  flowtwin compare model.json --staff-for 90% --deadline 2d";

/// Simulate scenarios beside the as-is model, with confidence intervals on the differences
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The as-is model
    model: PathBuf,
    /// Scenario files, or whole models and designs
    #[arg(value_name = "SCENARIO", required_unless_present_any = ["sensitivity", "staffing", "staff_for"])]
    scenarios: Vec<PathBuf>,
    /// Rank the as-is model's parameters by what 10% less or more does to flow time
    #[arg(long)]
    sensitivity: bool,
    /// Find the front of staff cost against flow time, by adding, removing and moving people and changing hours
    #[arg(long)]
    staffing: bool,
    /// Find the cheapest staff with which this share of cases meets the deadline, and the front of cost against that share
    #[arg(long, value_name = "PERCENT")]
    staff_for: Option<Share>,
    /// A resource that added staff may be like; repeat it for several [default: the busiest of each role]
    #[arg(long, value_name = "RESOURCE", requires = "staff_for")]
    candidate: Vec<String>,
    /// Run only part I of N and write it to the folder, for `flowtwin merge`
    #[arg(long, value_name = "I/N", requires = "output", conflicts_with_all = ["precision", "staffing", "staff_for", "json", "report"])]
    shard: Option<Part>,
    #[command(flatten)]
    delivery: Delivery,
    #[command(flatten)]
    runs: RunFlags,
    #[command(flatten)]
    limits: super::LimitArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Runs")]
struct RunFlags {
    /// Cases in each run, after the warm-up [default: 2000, or more for a process with many in progress]
    #[arg(long, value_name = "N", conflicts_with = "duration")]
    cases: Option<u64>,
    /// Let cases arrive for this long after the warm-up, such as 90d
    #[arg(long, value_name = "TIME")]
    duration: Option<Duration>,
    /// When the runs start, warm-up included [default: the model's start]
    #[arg(long, value_name = "DATE")]
    start: Option<Moment>,
    /// Time to simulate before measuring, such as 5d or 0 [default: auto]
    #[arg(long, value_name = "TIME")]
    warm_up: Option<WarmUp>,
    /// Independent runs of each scenario [default: 30]
    #[arg(long, value_name = "R", conflicts_with = "batches")]
    replications: Option<u64>,
    /// Cut one long run into this many batches, in place of replications
    #[arg(long, value_name = "B")]
    batches: Option<u64>,
    /// Run on until each mean flow time is known to within this, such as 2%
    #[arg(long, value_name = "PERCENT")]
    precision: Option<Share>,
    /// The level of the intervals [default: 95%]
    #[arg(long, value_name = "PERCENT")]
    confidence: Option<Share>,
    /// The flow time that counts as in time, for the service level [default: the model's deadline]
    #[arg(long, value_name = "TIME")]
    deadline: Option<Duration>,
    /// Seed of the random numbers [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (model, runs) = (Model::load(&args.model)?, args.runs);
    let mut options = CompareOptions::new()
        .sensitivity(args.sensitivity)
        .staffing(args.staffing)
        .staff_for(args.staff_for)
        .cases(runs.cases)
        .duration(runs.duration)
        .start(runs.start)
        .warm_up(runs.warm_up)
        .replications(runs.replications)
        .batches(runs.batches)
        .precision(runs.precision)
        .confidence(runs.confidence)
        .deadline(runs.deadline)
        .seed(runs.seed)
        .limits(Limits::from(args.limits))
        .monitor(&terminal::monitor());
    options = args.candidate.into_iter().fold(options, CompareOptions::candidate);
    for path in &args.scenarios {
        options = options.file(path)?;
    }
    let outputs = Outputs::protecting(args.scenarios.iter().chain([&args.model]));
    if let Some((part, folder)) = args.shard.zip(args.delivery.output.as_deref()) {
        return studies::write_shard(part, outputs, folder, || options.run_shard(&model, part));
    }
    args.delivery.check(&outputs)?;
    args.delivery.deliver(&options.run(&model)?, outputs)
}
