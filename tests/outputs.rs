//! Nothing is lost: not by a failure, an interrupt, a full disk or a careless name.
#![cfg(unix)]

use std::io::Write;
use std::process::Command;
use std::time::Duration;

use crate::harness::{Outcome, Scratch, binary};
use crate::main_job::claims;

fn with_earlier_output() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/claims.toml", "model.toml");
    scratch.write("log.csv", "earlier");
    scratch
}

#[track_caller]
fn assert_untouched(scratch: &Scratch) {
    assert_eq!(
        (scratch.read("log.csv"), scratch.list("")),
        ("earlier".into(), vec!["log.csv".into(), "model.toml".into()])
    );
}

/// Runs the binary after some commands of the shell.
fn under(scratch: &Scratch, limits: &str, line: &str) -> Outcome {
    let mut shell = Command::new("sh");
    shell
        .arg("-c")
        .arg(format!("{limits}; exec \"$0\" {line}"))
        .arg(binary())
        .current_dir(scratch.path(""))
        .env("RAYON_NUM_THREADS", "2");
    shell.output().unwrap().into()
}

#[test]
fn a_full_disk_keeps_the_earlier_file() {
    let scratch = with_earlier_output();
    under(&scratch, "trap '' XFSZ; ulimit -f 100", "simulate model.toml --cases 5000 -o log.csv")
        .refuses("cannot write log.csv");
    assert_untouched(&scratch);
}

#[test]
fn a_failed_run_keeps_the_earlier_file() {
    let scratch = with_earlier_output();
    scratch.run("simulate model.toml --cases 5000 --max-events 20000 -o log.csv").refuses("--max-events");
    assert_untouched(&scratch);
}

#[test]
fn an_interrupt_keeps_the_earlier_file() {
    let scratch = with_earlier_output();
    let mut child =
        scratch.command("simulate model.toml --cases 5000000 -o log.csv".split(' ')).spawn().unwrap();
    while scratch.list("").len() < 3 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(2));
    }
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    let status = child.wait().unwrap();
    assert!(!status.success() && scratch.read("log.csv") == "earlier");
    // Started in the background, it inherits ignored signals and sets no handler.
    if status.code().is_some() {
        assert_untouched(&scratch);
    }
}

#[test]
fn an_output_never_overwrites_an_input() {
    let scratch = claims();
    let before = scratch.read("log.csv");
    std::os::unix::fs::symlink("log.csv", scratch.path("link.csv")).unwrap();
    scratch.write("out/simulated.csv", &before);
    for line in [
        "convert log.csv -o ./log.csv",
        "convert log.csv -o link.csv",
        "workload log.csv --report log.csv",
        "run out/simulated.csv -o out",
    ] {
        scratch.run(line).refuses("is an input of this command");
    }
    assert!(scratch.read("log.csv") == before && scratch.read("out/simulated.csv") == before);
}

#[test]
fn limits_refuse_within_a_cap_on_memory_and_processor_time() {
    const CAP: &str = "ulimit -d 1000000; ulimit -t 60";
    let scratch = with_earlier_output();
    let bomb = |head: &str, filling: &str| {
        let mut gzip = Command::new("gzip")
            .stdin(std::process::Stdio::piped())
            .stdout(std::fs::File::create(scratch.path("bomb.gz")).unwrap())
            .spawn()
            .unwrap();
        write!(gzip.stdin.take().unwrap(), "{head}{filling}").unwrap();
        gzip.wait().unwrap();
    };
    let repeated = |filling: &str| {
        bomb("", &filling.repeat(4_000_000 / filling.len()));
        std::fs::read(scratch.path("bomb.gz")).unwrap().repeat(500)
    };
    // Each unpacks to two gigabytes.
    for (head, filling, flag) in [
        ("case,activity,time\n1,", "x", "--max-field-mb"),
        ("<log><trace><event>", "<list>", "--max-nesting"),
        ("<log>", "<a/>", "--max-unpacked-mb"),
    ] {
        let rest = repeated(filling);
        bomb(head, "");
        scratch.write("bomb.gz", [std::fs::read(scratch.path("bomb.gz")).unwrap(), rest].concat());
        under(&scratch, CAP, "inspect bomb.gz").refuses(flag);
    }
    scratch.write("flood.toml", "arrival_factor = 1000000");
    under(&scratch, CAP, "simulate model.toml --scenario flood.toml --cases 1000000000 --replications 1 --max-open-items 500000").refuses("--max-open-items");
}
