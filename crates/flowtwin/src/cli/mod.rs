//! The command line: one module for each command, with its `Args` and its `run`.

mod completions;
mod failure;
mod format;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::UsageError;
use format::Format;

const EXAMPLES: &str = "\
Examples:
  flowtwin run log.xes.gz -o out                 model, validation and report of a log
  flowtwin simulate out/model.json --cases 5000  flow time, waiting and utilisation
  flowtwin help simulate                         the options of one command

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
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Completions(args) => completions::run(args),
        }
    }
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    crate::output::discard_on_interrupt();
    match cli.command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => failure::report(&error),
    }
}
