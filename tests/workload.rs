//! The workload command, from a log to what its user reads.

use crate::harness::Scratch;

/// Two clerks with lists of their own, of whom one is 5% faster for each queued item.
fn with_a_planted_effect() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "model.toml",
        "format_version = 1
        arrivals.gap = { type = 'exponential', mean = '6m' }
        net = { start = 'Work', tasks.Work = {} }
        activities.Work = { roles = ['Clerk'], allocation = 'shares', service = { type = 'gamma', mean = '10m', shape = 6 } }
        resources.Steady.roles = ['Clerk']
        resources.Eager = { roles = ['Clerk'], speed = [{ curve = { type = 'geometric', factor_per_item = 0.95 }, reference = 3 }] }",
    );
    scratch.run("simulate model.toml --cases 6000 -o log.csv").succeeds();
    scratch
}

#[test]
fn the_one_planted_effect_is_found_and_shortens_flow_time() {
    let scratch = with_a_planted_effect();
    let result = scratch.run("workload log.csv --json").json();
    let found = &result["resources"];
    assert_eq!([&found[0]["resource"], &found[0]["shape"], &found[1]["shape"]], ["Eager", "faster", "none"]);
    assert!((found[0]["factor_per_item"].as_f64().unwrap() - 0.95).abs() < 0.01);
    assert_eq!([&found[0]["how_busy"]["shape"], &found[1]["how_busy"]["shape"]], ["none", "none"]);
    assert!(found[1]["ruled_out"].as_f64().unwrap() < 0.2);
    assert_eq!(result["roles"][0]["items"], 6000);
    assert_eq!(scratch.run("workload log.csv --by role --json").json()["roles"][0]["items"], 6000);

    let difference = &result["flow_time"]["difference"];
    assert!(
        difference["mean"].as_f64().unwrap() + difference["half_width"].as_f64().unwrap() < 0.0,
        "{difference}"
    );
    assert!(scratch.run("workload log.csv --no-simulation --json").json()["flow_time"].is_null());
}

#[test]
fn the_text_opens_with_who_and_how_much_and_has_plain_regressions_only_on_request() {
    let scratch = with_a_planted_effect();
    let text = scratch.run("workload log.csv --no-simulation -o all.csv").succeeds().to_owned();
    let first = text.lines().nth(2).unwrap();
    assert!(["Eager", "faster", "queue 1 to", " min", "%"].iter().all(|part| first.contains(part)), "{text}");
    assert!(text.contains("is ruled out") && !text.contains("R²"), "{text}");
    assert!(scratch.read("all.csv").contains("service_on_queue_r_squared"));
    assert!(scratch.run("workload log.csv --no-simulation --plain-regressions").succeeds().contains("R²"));
}

#[test]
fn a_teams_queue_gives_no_finding_and_nothing_enters_the_model() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/two-teams.csv.gz", "log.csv.gz");
    let result = scratch.run("workload log.csv.gz --json").json();
    assert!(result["summary"].as_str().unwrap().starts_with("No link"), "{}", result["summary"]);
    let teams = serde_json::json!([["Assessor 1", "Assessor 2"], ["Assessor 3", "Assessor 4"]]);
    assert_eq!(result["team_queues"][0]["teams"], teams);
    scratch.run("discover log.csv.gz -o model.json").succeeds();
    assert!(!scratch.read("model.json").contains("factor_per_item"));
}
