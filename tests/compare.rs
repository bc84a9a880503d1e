//! `flowtwin compare` and scenario files.

use crate::harness::Scratch;

/// A Jackson network. The manager is an M/M/1 queue at 80%, which takes an hour; the clerks take 20 minutes.
pub fn office() -> Scratch {
    let scratch = Scratch::new();
    for name in ["office.toml", "scenario.toml", "pipeline.toml"] {
        scratch.copy(&format!("tests/fixtures/version-1/{name}"), name);
    }
    scratch.write("manager.toml", "add_resources = [{ like = 'Manager' }]");
    scratch
}

#[test]
fn a_second_manager_saves_what_queueing_theory_says() {
    let results = office().run("compare office.toml manager.toml --replications 20 --json").json();
    let scenario = &results["scenarios"][1];
    let difference = &scenario["kpis"]["flow_time"]["difference"];
    // M/M/2 at 40% takes 12 / (1 - 0.4²) minutes.
    let saved = (60.0 - 12.0 / 0.84) * 60.0;
    assert!(
        (difference["mean"].as_f64().unwrap() + saved).abs()
            < 1.5 * difference["half_width"].as_f64().unwrap()
    );
    assert_eq!((scenario["name"].as_str(), difference["verdict"].as_str()), (Some("manager"), Some("lower")));
    let pay = scenario["kpis"]["staff_cost_per_day"]["difference"]["mean"].as_f64().unwrap();
    assert!((pay - 24.0 * 60.0).abs() < 1.0, "{pay}");
}

#[test]
fn the_table_says_what_is_not_significant_and_warns_of_overload() {
    let scratch = office();
    scratch.write("order.toml", "activities.Assess.discipline = 'random'");
    scratch.write("flood.toml", "arrival_factor = 1.5");
    let outcome = scratch.run("compare office.toml order.toml flood.toml --replications 10");
    let row = |name| outcome.succeeds().lines().find(|line| line.trim_start().starts_with(name)).unwrap();
    assert!(row("order").contains("not significant"), "{}", outcome.stdout);
    assert!(row("flood").contains("slower, no steady state"), "{}", outcome.stdout);
    assert!(outcome.stderr.contains("no steady state in \"flood\""), "{}", outcome.stderr);
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let scratch = office();
    let on = |threads| {
        let line = "compare office.toml manager.toml --cases 300 --replications 5 --precision 15% --sensitivity --json";
        scratch.command(line.split(' ')).env("RAYON_NUM_THREADS", threads).output().unwrap().stdout
    };
    assert!(!on("1").is_empty() && on("1") == on("3"));
}

#[test]
fn a_skipped_activity_leaves_no_trace_in_the_log() {
    let scratch = office();
    scratch.write("skip.toml", "skip = ['Check']");
    scratch.run("simulate office.toml --scenario skip.toml --cases 20 -o log.csv").succeeds();
    let log = scratch.read("log.csv");
    assert_eq!((log.matches("Assess").count(), log.matches("Check").count()), (20, 0));
}

#[test]
fn a_scenario_reads_the_same_in_any_encoding() {
    let scratch = office();
    let text = "name = \"Frühjahr\"\r\narrival_factor = 1.1\r\n";
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    let results =
        [text.as_bytes().to_vec(), format!("\u{feff}{text}").into_bytes(), utf16, latin].map(|bytes| {
            scratch.write("spring.toml", bytes);
            scratch.run("compare office.toml spring.toml --cases 50 --replications 5 --json").json()
        });
    assert_eq!(results[0]["scenarios"][1]["name"], "Frühjahr");
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn mistakes_name_the_file_and_the_cause() {
    let scratch = office();
    scratch.write("typo.toml", "remove_resources = ['Manger']");
    let message = "typo.toml: remove_resources: unknown resource \"Manger\"; did you mean \"Manager\"?";
    scratch.run("compare office.toml typo.toml").refuses(message);
    scratch.write("newer.toml", "format_version = 2");
    scratch
        .run("compare office.toml newer.toml")
        .refuses("newer.toml: format_version: the file has format version 2");
    scratch
        .run("compare office.toml manager.toml manager.toml")
        .refuses("two scenarios are called \"manager\"");
    scratch.run("compare office.toml --staff-for 90%").refuses("needs a deadline");
    scratch.run("compare office.toml manager.toml --replications 1").is_bad_usage("2 to");
    scratch.run("compare office.toml manager.toml --precision 2").is_bad_usage("like 90% or 0.9");
}
