//! `flowtwin completions`

use clap::CommandFactory;
use clap_complete::Shell;

use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  source <(flowtwin completions bash)
  flowtwin completions fish > ~/.config/fish/completions/flowtwin.fish";

/// Print a script that completes commands and options in your shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell to write it for
    shell: Shell,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    // clap_complete panics if a write fails, so it must not see a pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "flowtwin", &mut script);
    terminal::print(String::from_utf8(script)?)
}
