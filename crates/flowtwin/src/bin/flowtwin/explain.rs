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
    /// For a design: its people, from a ProM OrgModel or a YAWL organisation export
    #[arg(long, value_name = "FILE")]
    org: Option<PathBuf>,
    /// The seed of the random numbers [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    format: Format,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let model = export::load(&args.model, args.org.as_deref())?;
    args.format.print(&ExplainOptions::new().seed(args.seed).monitor(&terminal::monitor()).run(&model)?)
}
