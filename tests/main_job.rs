//! `run`, and the commands that do its steps one by one.

use crate::harness::Scratch;

pub fn claims() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/claims.csv", "log.csv");
    scratch
}

#[test]
fn run_gives_a_model_its_validation_and_a_report() {
    let scratch = claims();
    let outcome = scratch.run("run log.csv -o out");
    assert!(
        outcome.succeeds().contains("On the 1,000 cases fitted: good match")
            && outcome.stdout.contains("held out"),
        "{}",
        outcome.stdout
    );
    assert!(outcome.stderr.contains("case = \"case_id\""), "the guess is printed");
    assert_eq!(
        scratch.list("out"),
        ["model.json", "report.html", "simulated.csv", "validation.json", "workload.csv"]
    );
    let validation = scratch.read_json("out/validation.json");
    assert!(
        validation["held_out"]["real_cases"].as_u64() < validation["fitted_period"]["real_cases"].as_u64()
    );
    assert_eq!(scratch.run("inspect out/simulated.csv --json").json()["cases"], 1000);
    assert_eq!(
        scratch.run("validate log.csv out/simulated.csv --json").json()["second_pass"]
            .as_array()
            .unwrap()
            .len(),
        6
    );
}

#[test]
fn every_file_is_the_same_at_any_thread_count() {
    let scratch = claims();
    for threads in ["1", "5"] {
        assert!(
            scratch
                .command(["run", "log.csv", "-o", threads])
                .env("RAYON_NUM_THREADS", threads)
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    for name in scratch.list("1") {
        assert!(scratch.read(&format!("1/{name}")) == scratch.read(&format!("5/{name}")), "{name} differs");
    }
}

#[test]
fn a_log_gives_the_same_model_in_every_format() {
    let scratch = claims();
    let model_of = |log: &str| {
        scratch.run(&format!("discover {log} -o model.json")).succeeds();
        let mut model = scratch.read_json("model.json");
        model["notes"].take();
        model["diagnostics"].take();
        model
    };
    for name in ["log.xes.gz", "log.mxml", "log.parquet"] {
        scratch.run(&format!("convert log.csv -o {name}")).succeeds();
        assert!(model_of(name) == model_of("log.csv"), "{name} differs");
    }
}

#[test]
fn a_log_without_resources_or_starts_gives_a_model_that_says_what_it_cannot_answer() {
    let scratch = claims();
    let outcome = scratch.run_args([
        "run",
        "log.csv",
        "-o",
        "out",
        "--resource-column",
        "",
        "--start-column",
        "",
        "--enabled-column",
        "",
    ]);
    outcome.succeeds();
    assert!(
        outcome.stderr.contains("cannot answer questions about staffing")
            && outcome.stderr.contains("no recorded start")
    );
    assert!(scratch.read("out/model.json").contains("cannot answer questions about staffing"));
}

#[test]
fn a_log_of_one_case_or_one_event_is_enough() {
    let scratch = Scratch::new();
    for rows in
        ["1,A,x,2024-01-01 09:00", "1,A,x,2024-01-01 09:00\n1,B,y,2024-01-01 10:00\n1,A,x,2024-01-02 10:00"]
    {
        scratch.write("log.csv", format!("case,activity,resource,time\n{rows}"));
        let outcome = scratch.run("run log.csv -o out");
        assert!(
            outcome.succeeds().contains("cannot tell") && outcome.stderr.contains("only 1 finished case")
        );
        assert_eq!(
            scratch.run("simulate out/model.json --cases 30 --json").json()["kpis"]["cases"]["mean"],
            30.0
        );
    }
}

#[test]
fn a_log_without_timestamps_is_refused() {
    let scratch = Scratch::new();
    scratch.write("log.csv", "case,activity\n1,A\n1,B\n");
    scratch.run("run log.csv -o out").refuses("log.csv: the log has no timestamps");
    assert!(!scratch.path("out").exists());
}

#[test]
fn pseudonyms_leave_no_name_in_any_output() {
    let scratch = claims();
    let outcome = scratch.run("run log.csv -o out --pseudonymise");
    let texts = scratch.list("out").into_iter().map(|name| scratch.read(&format!("out/{name}")));
    for text in texts.chain([
        outcome.succeeds().to_owned(),
        scratch.run("workload log.csv --pseudonymise").succeeds().to_owned(),
    ]) {
        assert!(!["Clerk", "Assessor", "Manager"].iter().any(|name| text.contains(name)));
    }
    assert!(scratch.read("out/workload.csv").contains("Person 6"));
}

#[test]
fn the_library_follows_the_same_path() {
    let model = flowtwin::Model::discover(crate::harness::repository("sample-logs/claims.csv")).unwrap();
    let slower = model.with_scenario("service_time_factor = 1.2").unwrap();
    let [before, after] = [&model, &slower].map(|model| model.simulate(500, 4, 1).unwrap().service_time.mean);
    assert!((after / before - 1.2).abs() < 0.01 && model.notes()[0].contains("1,000 cases"));
    assert!(model.with_scenario("arival_factor = 2").unwrap_err().to_string().contains("arrival_factor"));
}
