//! The examples of the README and the docs, run page by page as a reader would.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{Outcome, Scratch, binary, repository};

/// What Slurm sets for one task of an array.
const SLURM: [(&str, &str); 3] =
    [("SLURM_ARRAY_TASK_ID", "1"), ("SLURM_ARRAY_TASK_COUNT", "16"), ("SLURM_CPUS_PER_TASK", "2")];

fn pages() -> Vec<(String, String)> {
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let names = docs.map(|name| format!("docs/{}", name.display())).chain(["README.md".to_owned()]);
    let read = |name: String| (fs::read_to_string(repository(&name)).unwrap(), name);
    names.filter(|name| name.ends_with(".md")).map(read).map(|(text, name)| (name, text)).collect()
}

fn run_examples(page: &str, text: &str) {
    let scratch = Scratch::new();
    scratch.write("bin/.keep", "");
    std::os::unix::fs::symlink(binary(), scratch.path("bin/flowtwin")).unwrap();
    for folder in ["sample-logs", "pipelines"] {
        std::os::unix::fs::symlink(repository(folder), scratch.path(folder)).unwrap();
    }
    for block in text.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("toml", file) => {
                let name = file.lines().next().unwrap().strip_prefix("# ").expect("a file is named first");
                assert!(text.matches(name).count() > 1, "{page} never uses {name}");
                scratch.write(name, file);
            }
            ("sh", script) => {
                // Building, testing and benchmarking cannot run inside a test.
                let script = script.replace("cargo run --release --", "flowtwin");
                let builds =
                    |line: &str| ["cargo ", "just ", "pip "].iter().any(|tool| line.starts_with(tool));
                let lines = script.lines().filter(|line| !builds(line));
                let path = format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap());
                let mut shell = Command::new("sh");
                shell.args(["-ec", &Vec::from_iter(lines).join("\n")]).current_dir(scratch.path(""));
                let outcome = Outcome::from(shell.env("PATH", path).envs(SLURM).output().unwrap());
                assert_eq!(outcome.code, Some(0), "{page}: {script}\n{}", outcome.stderr);
            }
            // The tests of the Python package run these.
            ("python", _) if ["README.md", "docs/python.md"].contains(&page) => {}
            (language, _) => assert_eq!(language, "text", "{page} has an example that is not run"),
        }
    }
}

#[test]
fn every_example_runs() {
    pages().iter().for_each(|(page, text)| run_examples(page, text));
}

#[test]
fn every_link_leads_somewhere() {
    for (page, text) in pages() {
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.starts_with("https://")) {
            assert!(
                Path::new(&repository(&page)).with_file_name(target).exists(),
                "{page} links to {target}"
            );
        }
    }
}
