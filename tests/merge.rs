//! `--shard` and `flowtwin merge`.

use std::process::Command;

use crate::compare::office;
use crate::harness::{Scratch, binary};

const STUDY: &str = "format_version = 1
model = 'office.toml'
scenario_files = ['manager.toml']
sensitivity = true
runs = { cases = 200, replications = 5 }
sweeps = [{ parameter = 'arrival_factor', values = [0.5, 1.1] }]";

fn assert_same_as_whole(scratch: &Scratch, whole: &str) {
    let (whole, merged) = (scratch.run(whole), scratch.run("merge shards -o merged"));
    assert_eq!(merged.succeeds(), whole.succeeds());
    // A page names the command that made it.
    let results =
        |folder| Vec::from_iter(scratch.list(folder).into_iter().filter(|name| name != "report.html"));
    assert_eq!(results("merged"), results("whole"));
    for name in results("whole") {
        assert!(
            scratch.read(&format!("merged/{name}")) == scratch.read(&format!("whole/{name}")),
            "{name} differs"
        );
    }
}

#[test]
fn shards_run_by_gnu_parallel_merge_into_the_unsharded_files() {
    let scratch = office();
    scratch.write("study.toml", STUDY);
    let mut parallel = Command::new("parallel");
    parallel
        .args(["--will-cite", "--halt", "now,fail=1", "--quote"])
        .arg(binary())
        .current_dir(scratch.path(""));
    parallel.args("run study.toml --shard {}/3 -o shards ::: 1 2 3".split(' '));
    match parallel.output() {
        Ok(output) => assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr)),
        // CI installs it; elsewhere the shards run one by one.
        Err(_) if std::env::var_os("CI").is_none() => (1..=3).for_each(|number| {
            scratch.run(&format!("run study.toml --shard {number}/3 -o shards")).succeeds();
        }),
        Err(error) => panic!("GNU parallel cannot be run: {error}"),
    }
    assert_same_as_whole(&scratch, "run study.toml -o whole");
}

#[test]
fn compare_has_shards_too_also_with_batch_means() {
    let scratch = office();
    let line = "compare office.toml manager.toml --batches 10 --cases 2000";
    for number in 1..=3 {
        scratch.run(&format!("{line} --shard {number}/3 -o shards")).succeeds();
    }
    assert_same_as_whole(&scratch, &format!("{line} -o whole"));
}

#[test]
fn missing_doubled_and_foreign_shards_are_refused() {
    let scratch = office();
    let shard = |rest: &str| {
        scratch
            .run(&format!("compare office.toml manager.toml --cases 50 --replications 5 --shard {rest}"))
            .succeeds();
    };
    shard("1/2 -o a");
    scratch.run("merge a").refuses("shard 2 of 2 is missing");
    scratch.run("merge a a").refuses("are both shard 1 of 2");
    shard("2/2 -o seed --seed 5");
    scratch.run("merge a seed").refuses("another seed");
    shard("2/3 -o count");
    scratch.run("merge a count").refuses("another number of shards");
    shard("2/2 -o b");
    scratch.run("merge a b").succeeds();
    let whole = scratch.read("b/shard-2-of-2.json");
    scratch.write("b/shard-2-of-2.json", &whole[..whole.len() / 2]);
    scratch.run("merge a b").refuses("cut off");
    scratch.write("manager.toml", "add_resources = [{ like = 'Manager', count = 2 }]");
    shard("2/2 -o edited");
    scratch.run("merge a edited").refuses("another model or other scenarios");
    scratch.run("compare office.toml manager.toml --shard 3/2 -o c").is_bad_usage("I from 1 to N");
}
