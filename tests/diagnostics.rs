//! A model's warnings reach every later command that they bear on: on the terminal, in the JSON and on the page.

use serde_json::{Value, json};

use crate::compare::office;
use crate::harness::Scratch;

const QUEUE: &str = "stays far longer than the log";

/// The office with a warning as flowtwin 0.1 saved it, and a log with one open case.
fn doubtful_office() -> Scratch {
    let scratch = office();
    let note = format!("Warning: The model's queue for \\\"Assess\\\" {QUEUE}'s; do not rely on its times.");
    scratch.write("office.toml", format!("notes = [\"{note}\"]\n{}", scratch.read("office.toml")));
    scratch.write("log.csv", "case,activity,time\n1,Register,2024-01-01T08:00:00Z\n");
    scratch
}

fn find<'a>(result: &'a Value, kind: &str) -> Option<&'a Value> {
    result["diagnostics"].as_array().unwrap().iter().find(|diagnostic| diagnostic["kind"] == kind)
}

#[test]
fn the_warning_of_an_older_model_reaches_every_result() {
    let scratch = doubtful_office();
    let runs = "--cases 30 --replications 5";
    scratch.write(
        "study.toml",
        "format_version = 1\nmodel = 'office.toml'\nruns = { cases = 30, replications = 5 }",
    );
    scratch.run(&format!("compare office.toml manager.toml {runs} --shard 1/1 -o shards")).succeeds();
    for (line, page) in [
        (format!("simulate office.toml --scenario manager.toml {runs}"), None),
        (format!("compare office.toml manager.toml {runs} --report compare.html"), Some("compare.html")),
        ("merge shards --report merge.html".to_owned(), Some("merge.html")),
        (
            "forecast office.toml --state log.csv --horizon 1h --replications 2 --report forecast.html"
                .to_owned(),
            Some("forecast.html"),
        ),
        ("run study.toml -o out".to_owned(), Some("out/report.html")),
    ] {
        let outcome = scratch.run(&format!("{line} --json"));
        let result = outcome.json();
        let warning = find(&result, "queue_mismatch").unwrap();
        assert_eq!(
            (&warning["severity"], &warning["subject"]),
            (&json!("warning"), &json!({"activity": "Assess"}))
        );
        assert_eq!(result["warnings"][0], warning["message"], "{line}");
        let said =
            outcome.stderr.lines().filter(|line| line.starts_with("warning: ") && line.contains(QUEUE));
        assert_eq!(said.count(), 1, "{line}: {}", outcome.stderr);
        if let Some(page) = page.map(|page| scratch.read(page)) {
            let answer =
                page.split("<section id=\"answer\">").nth(1).unwrap().split("</section>").next().unwrap();
            assert!(answer.contains(QUEUE) && answer.contains("answer caution"), "{line}: {answer}");
        }
    }
}

#[test]
fn an_export_warns_of_times_only_if_it_holds_them() {
    let scratch = doubtful_office();
    let warns = |rest: &str| {
        let outcome = scratch.run(&format!("export office.toml {rest}"));
        outcome.succeeds().is_empty() && outcome.stderr.contains(QUEUE)
    };
    assert!(warns("--prosimos -o out.bpmn") && warns("-o out.json") && !warns("-o out.svg"));
}

#[test]
fn a_warning_is_told_even_if_the_run_then_fails() {
    let outcome = doubtful_office().run("simulate office.toml --max-events 1");
    outcome.refuses("--max-events");
    assert!(outcome.stderr.contains(QUEUE));
}

#[test]
fn a_model_without_resources_says_that_more_cases_cannot_slow_it() {
    let scratch = Scratch::new();
    scratch.write(
        "model.toml",
        "format_version = 1
        arrivals.gap = { type = 'exponential', mean = '6m' }
        net = { start = 'Work', tasks.Work = {} }
        activities.Work.service = { type = 'fixed', value = '1h' }",
    );
    scratch.write("busy.toml", "arrival_factor = 3");
    let result = scratch.run("compare model.toml busy.toml --cases 50 --replications 5 --json").json();
    assert!(
        find(&result, "no_resources").is_some()
            && result["warnings"][0].as_str().unwrap().contains("more cases")
    );
}

#[test]
fn what_discovery_found_is_saved_and_comes_back() {
    let scratch = Scratch::new();
    scratch.write(
        "log.csv",
        "case,activity,time\n1,A,2024-01-01 09:00\n1,B,2024-01-01 10:00\n2,A,2024-01-02 09:00\n",
    );
    let found = scratch.run("discover log.csv -o model.json --json").json();
    let (saved, simulated) =
        (scratch.read_json("model.json"), scratch.run("simulate model.json --cases 5 --json").json());
    for kind in ["no_resources", "estimated_starts", "few_cases"] {
        let warning = find(&found, kind).unwrap();
        assert_eq!([find(&saved, kind), find(&simulated, kind)], [Some(warning); 2]);
        let note = json!(format!("Warning: {}", warning["message"].as_str().unwrap()));
        assert!(saved["notes"].as_array().unwrap().contains(&note));
    }
    assert!(find(&saved, "reading").is_some() && find(&simulated, "reading").is_none());
}

#[test]
fn the_defaults_of_a_design_go_with_its_results_also_once_it_is_saved() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/designs/loan.yawl", "loan.yawl");
    scratch.run("export loan.yawl -o model.json").succeeds();
    for model in ["loan.yawl", "model.json"] {
        let outcome = scratch.run(&format!("simulate {model} --cases 5 --json"));
        assert!(
            find(&outcome.json(), "assumed").is_some() && outcome.stderr.contains("assumed: cases arrive")
        );
    }
}

#[test]
fn pseudonyms_in_a_log_warn_of_the_real_names_in_a_model() {
    let scratch = office();
    scratch.write("log.csv", "case,activity,resource,time\n1,Register,Clerk 1,2024-01-01T08:00:00Z\n");
    let outcome =
        scratch.run("forecast office.toml --state log.csv --horizon 1h --replications 2 --pseudonymise");
    assert!(!outcome.succeeds().is_empty() && outcome.stderr.contains("not fitted with --pseudonymise"));
}

#[test]
fn a_model_that_failed_its_validation_says_so_later() {
    let scratch = office();
    scratch.run("simulate office.toml --cases 200 -o log.csv").succeeds();
    // This design skips most of what the log's cases do.
    let design = scratch.read("office.toml").replace("start = \"Register\"", "start = \"Pay\"");
    let short = design.lines().filter(|line| !line.starts_with("tasks.") || line.starts_with("tasks.Pay"));
    scratch.write("short.toml", Vec::from_iter(short).join("\n"));
    for (design, is_poor) in [("short.toml", true), ("office.toml", false)] {
        scratch.run(&format!("run log.csv --design {design} -o out")).succeeds();
        let later = scratch.run("simulate out/model.json --cases 5 --json").json();
        assert_eq!(find(&later, "poor_match").is_some(), is_poor, "{design}");
    }
}
