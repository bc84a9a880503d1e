//! The command line: one module for each command, with its `Args` and its `run`.
//!
//! It parses flags, calls the public library and writes files, and uses none of the stages' crates.
//! It is also the root of `crates/command`, through which the Python package uses what is `pub` here.

mod backtest;
mod command;
mod compare;
mod completions;
mod convert;
mod discover;
mod explain;
mod export;
mod forecast;
mod format;
mod inspect;
mod limits;
mod merge;
mod output;
mod reading;
mod run;
mod serve;
mod simplify;
mod simulate;
mod studies;
mod terminal;
mod validate;
mod workload;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use format::{Format, ReportFlag};
use limits::LimitArgs;
pub use output::Outputs;

const EXAMPLES: &str = "\
Examples:
  flowtwin run log.xes.gz -o out                    model, validation and report of a log
  flowtwin serve log.xes.gz                         ask what if in the browser
  flowtwin compare out/model.json more-staff.toml   what if
  flowtwin forecast out/model.json --state log.csv  what next
  flowtwin help compare                             the options of one command

Exit status: 0 on success, 1 for bad input, 2 for bad usage.";

/// Turns an event log into a simulation model that behaves like the company.
#[derive(Parser)]
#[command(name = "flowtwin", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
enum Command {
    Run(run::Args),
    Serve(serve::Args),
    Inspect(inspect::Args),
    Convert(convert::Args),
    Discover(discover::Args),
    Explain(explain::Args),
    Simulate(simulate::Args),
    Validate(validate::Args),
    Workload(workload::Args),
    Compare(compare::Args),
    Merge(merge::Args),
    Forecast(forecast::Args),
    Backtest(backtest::Args),
    Export(export::Args),
    /// Print the JSON Schema of model files
    #[command(after_help = "Examples:\n  flowtwin schema > model.schema.json")]
    Schema,
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Run(args) => run::run(args),
            Self::Serve(args) => serve::run(args),
            Self::Inspect(args) => inspect::run(args),
            Self::Convert(args) => convert::run(args),
            Self::Discover(args) => discover::run(args),
            Self::Explain(args) => explain::run(args),
            Self::Simulate(args) => simulate::run(args),
            Self::Validate(args) => validate::run(args),
            Self::Workload(args) => workload::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Merge(args) => merge::run(args),
            Self::Forecast(args) => forecast::run(args),
            Self::Backtest(args) => backtest::run(args),
            Self::Export(args) => export::run(args),
            Self::Schema => terminal::print(flowtwin::Model::schema()),
            Self::Completions(args) => completions::run(args),
        }
    }
}

pub fn main() -> ExitCode {
    execute(std::env::args_os().skip(1).collect()).into()
}

/// Runs the one command of this process, and gives its exit status.
pub fn execute(arguments: Vec<OsString>) -> u8 {
    command::remember(&arguments);
    let cli = Cli::parse_from(["flowtwin".into()].into_iter().chain(arguments));
    output::discard_on_interrupt();
    let Err(error) = cli.command.run() else {
        terminal::finish();
        return 0;
    };
    terminal::error(message(&error));
    let is_usage = error.is::<UsageError>()
        || error
            .downcast_ref()
            .is_some_and(|error: &flowtwin::Error| error.kind() == flowtwin::ErrorKind::Options);
    if is_usage { 2 } else { 1 }
}

/// Options that make no sense together, where clap cannot tell.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct UsageError(&'static str);

/// The chain of causes in one line, without those that an outer message already quotes.
pub fn message(error: &anyhow::Error) -> String {
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    message
}
