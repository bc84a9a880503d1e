//! `flowtwin simulate`

use std::path::PathBuf;

use flowtwin::{DEFAULT_SEED, Duration, Limits, LogFormat, Moment, Scenario, SimulateOptions};

use crate::output::Outputs;
use crate::{Format, LimitArgs, export, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin simulate model.json --cases 5000 --replications 30 --warm-up 10d
  flowtwin simulate model.json --scenario busy-spring.toml --start 2025-03-01 -o simulated.xes
  flowtwin simulate process.bpmn";

/// Run a model or a design, and give flow time, waiting and utilisation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A model in JSON or TOML, or a YAWL, BPMN or PNML design
    model: PathBuf,
    /// How many cases arrive; all run to their end [default: 1000, or what a design says]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// When cases begin to arrive, such as 2025-03-01T08:00:00+01:00 [default: the model's start]
    #[arg(long, value_name = "TIME")]
    start: Option<Moment>,
    /// Let further cases arrive for this long first, and leave them out of the figures
    #[arg(long, value_name = "DURATION", conflicts_with = "output")]
    warm_up: Option<Duration>,
    /// Change the model by this scenario
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Independent runs, which give the intervals [default: 10, or 1 with -o]
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    replications: Option<u64>,
    /// The flow time that counts as in time, for the service level [default: the model's deadline]
    #[arg(long, value_name = "DURATION")]
    deadline: Option<Duration>,
    /// The seed of the random numbers
    #[arg(long, value_name = "S", default_value_t = DEFAULT_SEED)]
    seed: u64,
    #[command(flatten)]
    design: export::DesignArgs,
    #[arg(short, long, value_name = "LOG", help = format!("Write the first replication's log: {}", LogFormat::EXTENSIONS))]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let log_format = args.output.as_ref().map(LogFormat::from_path).transpose()?;
    let (mut model, inputs) = args.design.load(&args.model)?;
    let mut outputs = Outputs::protecting(args.scenario.iter().chain(&inputs));
    if let Some(path) = &args.scenario {
        model = model.apply(&Scenario::load(path)?)?;
    }
    let options = SimulateOptions::new()
        .cases(args.cases)
        .start(args.start)
        .warm_up(args.warm_up)
        .replications(args.replications)
        .deadline(args.deadline)
        .seed(args.seed)
        .limits(Limits::from(args.limits))
        .monitor(&terminal::monitor());
    let simulation = match args.output.as_ref().zip(log_format) {
        Some((path, format)) => outputs.write(path, |file| options.run_and_write(&model, format, file))?,
        None => options.run(&model)?,
    };
    outputs.commit()?;
    args.format.print(&simulation)
}
