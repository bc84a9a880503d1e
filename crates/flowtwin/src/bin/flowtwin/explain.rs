//! `flowtwin explain`

use std::path::PathBuf;

use flowtwin::ExplainOptions;

use crate::{Format, export, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin explain model.json
  flowtwin explain process.bpmn --json";

/// Describe a model in plain words: its arrivals, paths, rules, teams and waits
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A model, or a YAWL, BPMN or PNML design
    model: PathBuf,
    #[command(flatten)]
    design: export::DesignArgs,
    /// The seed of the random numbers [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    format: Format,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let (model, _) = args.design.load(&args.model)?;
    args.format.print(&ExplainOptions::new().seed(args.seed).monitor(&terminal::monitor()).run(&model)?)
}
