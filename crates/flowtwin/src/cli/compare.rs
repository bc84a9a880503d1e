//! `flowtwin compare`

use std::path::PathBuf;

use flowtwin_model::Scenario;
use flowtwin_simulate::study::{Options, Part, StaffingGoal, Study};

use super::studies::{self, Delivery};
use super::{UsageError, loading};
use crate::output::Outputs;
use crate::study::{Heading, Runs, Share};

const EXAMPLES: &str = "\
Examples:
  flowtwin compare model.json two-more-clerks.toml busy-spring.toml
  flowtwin compare model.json two-more-clerks.toml --precision 2% -o results
  flowtwin compare model.json --sensitivity
  flowtwin compare model.json --staff-for 90% --deadline 2d";

/// Simulate scenarios beside the as-is model, with confidence intervals on the differences
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The as-is model
    model: PathBuf,
    /// Scenario files
    #[arg(value_name = "SCENARIO", required_unless_present_any = ["sensitivity", "staff_for"])]
    scenarios: Vec<PathBuf>,
    /// Rank the as-is model's parameters by what 10% less or more does to flow time
    #[arg(long)]
    sensitivity: bool,
    /// Find the cheapest additions to the as-is staff with which this share of cases meets the deadline
    #[arg(long, value_name = "PERCENT")]
    staff_for: Option<Share>,
    /// A resource that added staff may be like; repeat it for several [default: the busiest of each role]
    #[arg(long, value_name = "RESOURCE", requires = "staff_for")]
    candidate: Vec<String>,
    /// Run only part I of N and write it to the folder, for `flowtwin merge`
    #[arg(long, value_name = "I/N", requires = "output", conflicts_with_all = ["precision", "staff_for", "json", "report"])]
    shard: Option<Part>,
    #[command(flatten)]
    delivery: Delivery,
    #[command(flatten)]
    runs: Runs,
    #[command(flatten)]
    limits: super::LimitArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let model = loading::model(&args.model)?;
    let options = Options { limits: args.limits.into(), ..args.runs.options(&model).map_err(UsageError)? };
    let heading = Heading { name: model.name.clone(), ..Heading::default() };
    let mut study = Study::new(model);
    for path in &args.scenarios {
        study.add_scenario(Scenario::load(path)?)?;
    }
    if args.sensitivity {
        study.add_sensitivity()?;
    }
    if let Some(Share(service_level)) = args.staff_for {
        study.seek_staffing(StaffingGoal { service_level, candidates: args.candidate });
    }
    let outputs = Outputs::protecting(args.scenarios.iter().chain([&args.model]));
    if let Some((part, folder)) = args.shard.zip(args.delivery.output.as_deref()) {
        return studies::run_shard(&study, &options, heading, part, outputs, folder);
    }
    args.delivery.check(&outputs)?;
    args.delivery.deliver(
        &studies::run(&study, &options, heading)?,
        outputs,
        &args.model,
        &study.model().notes,
    )
}
