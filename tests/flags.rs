//! No option is accepted and ignored: each flag that a command's help lists has a row in `flags.txt`, and
//! has the effect that the row names.

use std::collections::BTreeMap;
use std::io::Write;

use crate::harness::{Outcome, Scratch, repository};

/// A small call of each command that has flags.
const CALLS: [&str; 13] = [
    "run log.csv -o out",
    "inspect log.csv",
    "convert log.csv --output out.csv",
    "discover log.csv --output out.json",
    "explain office.toml",
    "simulate office.toml --cases 20",
    "validate log.csv other.csv",
    "workload log.csv",
    "compare office.toml manager.toml --cases 30 --replications 2 --warm-up 0",
    "merge shards",
    "forecast office.toml --state log.csv --replications 2 --horizon 1h",
    "backtest log.csv --cuts 1 --replications 2 --horizon 1h",
    "export office.toml --output out.bpmn",
];

/// One clerk, who works faster with a longer queue.
const EAGER_CLERK: &str = "format_version = 1
arrivals.gap = { type = 'exponential', mean = '11m' }
net = { start = 'File', tasks.File = {} }
activities.File = { roles = ['Clerk'], service = { type = 'gamma', mean = '10m', shape = 9 } }
resources.Eve = { roles = ['Clerk'], speed = [{ curve = { type = 'geometric', factor_per_item = 0.9 }, reference = 2 }] }";

/// Twelve cases of the office, of which the last is open. One row stands twice, and one time is in the hour
/// that Berlin's clocks skip.
fn log(minutes: u32) -> String {
    let mut rows = vec!["case,activity,resource,enabled,start,end,amount".to_owned()];
    for case in 1..=12 {
        let steps =
            [("Register", "Clerk 1"), ("Check", "Clerk 2"), ("Assess", "Manager"), ("Pay", "Clerk 1")];
        for (step, (activity, resource)) in (0..if case < 12 { 4 } else { 2 }).zip(steps) {
            let time = |minute: u32| format!("2024-03-31 {:02}:{:02}", case + step, minute);
            let [enabled, start, end] = [0, case % 3, minutes + case * (step + 1) % 7].map(time);
            rows.push(format!("{case},{activity},{resource},{enabled},{start},{end},\"{case},500\""));
        }
    }
    rows.push(rows[1].clone());
    rows.join("\n") + "\n"
}

fn without_sixth_field(row: &str) -> String {
    Vec::from_iter(row.split(',').enumerate().filter(|field| field.0 != 5).map(|field| field.1)).join(",")
}

fn inputs() -> Scratch {
    let scratch = crate::compare::office();
    for name in ["loan.yawl", "organisation.xml"] {
        scratch.copy(&format!("tests/fixtures/designs/{name}"), name);
    }
    scratch.copy("tests/fixtures/exchange/repairs.bpmn", "repairs.bpmn");
    scratch.copy("tests/fixtures/exchange/repairs.json", "other.json");
    scratch.write("log.csv", log(10));
    scratch.write("other.csv", log(20));
    scratch.write("plain.csv", log(20).replace(",500", ""));
    scratch.write("ambiguous.csv", log(10).replace("2024-03-31", "03/04/2024"));

    scratch.write("wide.csv", log(10).replacen("Register", &"x".repeat(300_000), 1));
    let mut archive = zip::ZipWriter::new(std::fs::File::create(scratch.path("log.zip")).unwrap());
    archive.start_file("log.csv", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(log(10).as_bytes()).unwrap();
    archive.finish().unwrap();
    scratch.write("settings.toml", "case_column = 'Nowhere'");
    let durations = log(10).replace("amount", "duration").replace(",500", "");
    scratch.write("durations.csv", Vec::from_iter(durations.lines().map(without_sixth_field)).join("\n"));
    scratch.write("known.toml", "items_per_day = { Manager = 3 }");
    scratch.write("deep.xes", "<log><trace><event><list/></event></trace></log>");
    scratch.write(
        "study.toml",
        "format_version = 1\nmodel = 'office.toml'\nruns = { cases = 20, replications = 2 }",
    );
    scratch
        .run("compare office.toml manager.toml --cases 20 --replications 2 --warm-up 0 --shard 1/1 -o shards")
        .succeeds();
    scratch.run("convert log.csv -o log.csv.gz").succeeds();
    scratch
}

/// What a call printed and wrote. A page records its command, which is no effect.
fn observe(scratch: &Scratch, words: &[&str]) -> (Outcome, BTreeMap<String, String>) {
    let outcome = scratch.run_args(words);
    let mut written = BTreeMap::new();
    for name in scratch.list("").into_iter().filter(|name| name.starts_with("out")) {
        let is_folder = scratch.path(&name).is_dir();
        let inside = || Vec::from_iter(scratch.list(&name).iter().map(|file| format!("{name}/{file}")));
        for file in if is_folder { inside() } else { vec![name.clone()] } {
            let content = scratch.read(&file).split("<dt>Command").next().unwrap().to_owned();
            written.insert(file, content);
        }
        let remove = if is_folder { std::fs::remove_dir_all } else { std::fs::remove_file };
        remove(scratch.path(&name)).unwrap();
    }
    (outcome, written)
}

fn listed(help: &str, heading: impl Fn(&str) -> Option<&str>) -> Vec<String> {
    let lines = help.split("Examples:").next().unwrap().lines();
    lines
        .filter_map(heading)
        .filter(|name| !["help", "--help", ""].contains(name))
        .map(str::to_owned)
        .collect()
}

fn flags_of(scratch: &Scratch, command: &str) -> Vec<String> {
    listed(scratch.run_args([command, "--help"]).succeeds(), |line| {
        line.get(6..).filter(|rest| line.starts_with("  ") && rest.starts_with("--"))?.split(' ').next()
    })
}

/// Returns what is wrong.
fn try_flags(usual: &str, table: &str) -> Vec<String> {
    let (scratch, command) = (inputs(), usual.split(' ').next().unwrap());
    if command == "workload" {
        scratch.write("eager.toml", EAGER_CLERK);
        scratch.run("simulate eager.toml --cases 1500 -o eager.csv").succeeds();
    }
    let rows = table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let rows =
        rows.map(|line| <[&str; 4]>::try_from(Vec::from_iter(line.split('|').map(str::trim))).unwrap());
    let rows =
        Vec::from_iter(rows.filter(|row| row[0] == "*" || row[0].split(' ').any(|name| name == command)));
    let mut without = BTreeMap::new();
    let mut try_flag = |flag: &str| {
        let row = rows.iter().find(|row| row[1].split(' ').next() == Some(flag));
        let Some(&[_, setting, call, effect]) = row else {
            return Some("has no row in tests/flags.txt".to_owned());
        };
        let call = match call.split(' ').next() {
            Some(first) if first == command => call.to_owned(),
            _ if !call.is_empty() => usual.replace("log.csv", call),
            _ => usual.to_owned(),
        };
        let mut words = Vec::from_iter(call.split(' '));
        let (before, files_before) = without.entry(call.clone()).or_insert_with(|| observe(&scratch, &words));
        if let Some(position) = words.iter().position(|word| *word == flag) {
            words.drain(position..position + 2);
        }
        words.extend(setting.split(' '));
        let (after, files) = observe(&scratch, &words);
        let works = (before.code, after.code) == (Some(0), Some(0));
        let holds = match effect.split_once(' ').unwrap_or((effect, "")) {
            ("changes", "") => works && (after.stdout != before.stdout || files != *files_before),
            ("notes", text) => {
                works && after.stderr.matches(text).count() != before.stderr.matches(text).count()
            }
            ("mends", "") => (before.code, after.code) == (Some(1), Some(0)),
            ("refuses", text) => {
                after.code == Some(1) && after.stderr.contains(text) && !before.stderr.contains(text)
            }
            ("unseen", _) => works,
            _ => panic!("tests/flags.txt: what is {effect:?}?"),
        };
        (!holds).then(|| {
            format!(
                "should show \"{effect}\", but gave {:?}, {:?}:\n{}",
                before.code, after.code, after.stderr
            )
        })
    };
    let flags = flags_of(&scratch, command);
    assert!(flags.len() >= 3, "{command}: {flags:?}");
    flags.iter().filter_map(|flag| Some(format!("{command} {flag} {}", try_flag(flag)?))).collect()
}

#[test]
fn every_flag_of_every_command_has_an_effect() {
    let table = std::fs::read_to_string(repository("tests/flags.txt")).unwrap();
    let faults = std::thread::scope(|threads| {
        let tries = CALLS.map(|call| threads.spawn(|| try_flags(call, &table)));
        tries.map(|thread| thread.join().unwrap()).concat()
    });
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_command_with_flags_is_tried() {
    let scratch = Scratch::new();
    let commands = listed(scratch.run("--help").succeeds(), |line| {
        line.strip_prefix("  ")?.split(' ').next().filter(|name| !name.starts_with('-'))
    });
    assert!(commands.len() > CALLS.len());
    // `serve` never ends by itself, so serve.rs tries its flags.
    for command in commands.iter().filter(|name| *name != "serve" && !flags_of(&scratch, name).is_empty()) {
        assert!(
            CALLS.iter().any(|call| call.starts_with(&format!("{command} "))),
            "{command} is not in CALLS"
        );
    }
}

#[test]
fn options_that_cannot_apply_are_refused() {
    let scratch = inputs();
    scratch.copy("tests/fixtures/designs/state.xml", "state.xml");
    scratch
        .run("forecast loan.yawl --state state.xml --pseudonymise")
        .is_bad_usage("--pseudonymise is for logs");
    scratch
        .run("forecast loan.yawl --state state.xml --timezone UTC")
        .is_bad_usage("do not apply to a WFState");
    scratch.run("run study.toml --design loan.yawl -o out").is_bad_usage("holds its own options");
    let forecast = "forecast = { state = 'log.csv' }";
    for (lines, cause) in [
        (format!("log_options = ['--design', 'loan.yawl']\n{forecast}"), "starts from a model"),
        (format!("discovery_seed = 2\n{forecast}"), "starts from a model"),
        (format!("org = 'organisation.xml'\n{forecast}"), "is for designs"),
        (format!("reading.stricct = true\n{forecast}"), "\"stricct\" is not an option"),
        ("reading.strict = true".to_owned(), "there is no log"),
        ("reading.pseudonymise = true\nforecast.state = 'state.xml'".to_owned(), "is for logs"),
    ] {
        scratch.write("study.toml", format!("format_version = 1\nmodel = 'office.toml'\n{lines}"));
        scratch.run("run study.toml -o out").refuses(cause);
    }
}

#[test]
fn a_pipeline_takes_the_options_of_a_log_as_keys_or_as_words() {
    let scratch = inputs();
    let model = |lines: &str| {
        let runs = "runs = { cases = 20, replications = 2, warm_up = '0' }";
        scratch.write("study.toml", format!("format_version = 1\nlog = 'log.csv'\n{runs}\n{lines}"));
        scratch.run("run study.toml -o out").succeeds();
        scratch.read("out/model.json")
    };
    scratch
        .run("discover log.csv --timezone Asia/Tokyo --pseudonymise --seed 5 --max-columns 50 -o model.json")
        .succeeds();
    let keys = model(
        "discovery_seed = 5\nreading = { timezone = 'Asia/Tokyo', pseudonymise = true, max_columns = 50 }",
    );
    let words = model(
        "log_options = ['--pseudonymise', '--timezone=Asia/Tokyo', '--seed', '5', '--max-columns', '50']",
    );
    assert!(model("known = 'known.toml'") != model(""));
    assert!(keys.contains("Person 1") && keys == words && keys == scratch.read("model.json"));
}
