//! Pipeline files, and the studies that ship as such.

use serde_json::Value;

use crate::compare::office;
use crate::harness::{Scratch, repository};

fn shipped(scratch: &Scratch, pipeline: &str) -> Value {
    scratch.run_args(["run", &repository(&format!("pipelines/{pipeline}")), "-o", "out", "--json"]).json()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn curve(results: &Value, sweep: usize, series: usize, kpi: &str) -> Vec<f64> {
    let points = results["sweeps"][sweep]["series"][series]["points"].as_array().unwrap();
    points.iter().map(|point| number(&point["kpis"][kpi]["mean"])).collect()
}

#[test]
fn files_of_format_version_1_open() {
    let scratch = office();
    let outcome = scratch.run("run pipeline.toml -o out");
    assert!(outcome.succeeds().contains("Add 1 like Manager"), "{}", outcome.stdout);
    let results = scratch.read_json("out/study.json");
    assert_eq!(results["scenarios"][1]["name"], "everything");
    assert_eq!(results["sensitivity"][0]["parameter"], "service time of Assess");
    assert!(curve(&results, 0, 1, "waiting_time")[0] < curve(&results, 0, 0, "waiting_time")[0]);
    for stem in ["scenarios", "sweep-1", "sensitivity"] {
        assert!(scratch.read(&format!("out/{stem}.svg")).contains("<svg"));
        assert!(scratch.read(&format!("out/{stem}.csv")).lines().count() > 4);
    }
}

#[test]
fn mistakes_in_a_pipeline_are_refused_before_anything_is_written() {
    let scratch = office();
    for (lines, cause) in [
        ("format_version = 2", "study.toml: format_version: the file has format version 2"),
        ("format_version = 1", "either \"model\" or \"log\""),
        ("format_version = 1\nmodel = 'office.toml'\nruns.case = 5", "did you mean \"cases\"?"),
        ("format_version = 1\nmodel = 'office.toml'\nscenarios = [{ skip = ['Pay'] }]", "needs a name"),
        (
            "format_version = 1\nmodel = 'office.toml'\nsweeps = [{ parameter = 'arrivals.gap.men', values = ['1h'] }]",
            "did you mean \"mean\"?",
        ),
    ] {
        scratch.write("study.toml", lines);
        scratch.run("run study.toml -o out").refuses(cause);
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn a_study_from_a_log_discovers_validates_and_compares() {
    let scratch = Scratch::new();
    let results = shipped(&scratch, "claims/study.toml");
    assert_eq!(results["scenarios"][1]["kpis"]["flow_time"]["difference"]["verdict"], "lower");
    assert!(curve(&results, 0, 0, "flow_time").is_sorted());
    assert!(
        ["model.json", "validation.json", "report.html"]
            .iter()
            .all(|name| scratch.path("out").join(name).exists())
    );
}

#[test]
fn the_availability_sweeps_run_the_way_the_paper_says() {
    let results = shipped(&Scratch::new(), "availability/sweeps.toml");
    let [availability, chunk, horizon, utilisation] =
        [0, 1, 2, 3].map(|sweep| curve(&results, sweep, 0, "flow_time"));
    assert!(availability.iter().rev().is_sorted() && horizon.iter().rev().is_sorted());
    assert!(chunk.is_sorted() && utilisation.is_sorted());
    // Full availability is nearly M/M/1: 1 / (1/15 - 1/100) minutes.
    assert!((availability[4] / 60.0 / 17.65 - 1.0).abs() < 0.02, "{availability:?}");
}

#[test]
fn table_1_agrees_with_the_independent_simulation() {
    for scenario in shipped(&Scratch::new(), "availability/table-1.toml")["scenarios"].as_array().unwrap() {
        let (ours, theirs) = (&scenario["kpis"]["flow_time"], &scenario["references"]["Independent"]);
        let reach = number(&ours["half_width"]) + number(&theirs["half_width"]);
        assert!((number(&ours["mean"]) - number(&theirs["mean"])).abs() <= reach, "{}", scenario["name"]);
    }
}

#[test]
fn workload_slows_the_idle_and_speeds_up_the_busy() {
    let results = shipped(&Scratch::new(), "workload/experiments.toml");
    let [constant, defined, others_only] = [0, 1, 2].map(|series| curve(&results, 0, series, "flow_time"));
    assert!(
        (constant[6] / 60.0 / 30.0 - 1.0).abs() < 0.1,
        "M/M/1 at one half takes 30 minutes: {constant:?}"
    );
    assert!(defined.iter().zip(&constant).all(|(with, without)| with < without));
    assert!(others_only[0] > constant[0] && others_only[10] < constant[10] / 4.0);
    let [constant, others_only] = [0, 2].map(|series| curve(&results, 1, series, "utilisation"));
    assert!((constant[9] - 0.8).abs() < 0.03 && others_only[0] > constant[0] && others_only[9] < constant[9]);
}
