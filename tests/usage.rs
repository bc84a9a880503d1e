//! What all commands share: help, exit codes and the terminal.

use crate::harness::{Outcome, Scratch};

#[test]
fn an_unknown_command_is_bad_usage_and_the_nearest_is_suggested() {
    Scratch::new().run("completion bash").is_bad_usage("completions");
}

#[test]
fn every_command_has_help_with_examples() {
    let scratch = Scratch::new();
    let overview = scratch.run("--help");
    let listed = overview.succeeds().lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.contains(&"completions"));
    for command in commands {
        let help = scratch.run_args([command, "--help"]);
        assert!(help.succeeds().contains("Examples:"), "{command} has no examples");
    }
}

#[test]
fn completions_cover_the_options() {
    assert!(Scratch::new().run("completions bash").succeeds().contains("--version"));
}

#[test]
fn a_closed_pipe_is_no_crash() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Scratch::new().command(["completions", "bash"]).stdout(writer).output().unwrap();
    let outcome = Outcome::from(output);
    assert_eq!((outcome.code, outcome.stderr.as_str()), (Some(0), ""));
}
