//! Model files: their checks, their schema and their versions.

use flowtwin_model::Model;

use crate::harness::{Scratch, repository};

#[test]
fn mistakes_name_the_file_the_place_and_the_cause() {
    let (scratch, model) =
        (Scratch::new(), std::fs::read_to_string(repository("sample-logs/claims.toml")).unwrap());
    for (right, wrong, cause) in [
        (
            "{ to = \"Decide\" }",
            "{ to = \"Decid\" }",
            "net.tasks.Check policy.next[0]: unknown task or condition \"Decid\"; did you mean \"Decide\"?",
        ),
        (
            "probability = 0.85",
            "probability = 0.95",
            "net.tasks.Decide.next: the probabilities add up to 1.100",
        ),
        (
            "roles = [\"Manager\"]",
            "roles = [\"Director\"]",
            "activities.Decide.roles: unknown role \"Director\"",
        ),
        ("count = 3", "count = 0", "activities.Assess damage: nobody can do it"),
        ("mean = \"30m\"", "mean = \"30\"", "line 9"),
        (
            "count = 3",
            "chunks = { availability = 0.3, chunk = \"1h\", horizon = \"8h\" }",
            "whole number of chunks",
        ),
        ("format_version = 1", "format_version = 2\nnovelty = 1", "the file has format version 2"),
    ] {
        scratch.write("model.toml", model.replacen(right, wrong, 1));
        let outcome = scratch.run("simulate model.toml");
        outcome.refuses("model.toml: ");
        outcome.refuses(cause);
    }
}

#[test]
fn the_published_schema_is_the_current_one() {
    let published = std::fs::read_to_string(repository("docs/model.schema.json")).unwrap();
    assert!(Scratch::new().run("schema").succeeds() == published, "run `just schema`");
}

#[test]
fn a_saved_model_of_format_version_1_opens_whole_and_runs() {
    let path = repository("tests/fixtures/version-1/model.json");
    let saved: serde_json::Value = serde_json::from_str(&std::fs::read_to_string(&path).unwrap()).unwrap();
    assert_eq!(serde_json::to_value(Model::load(path.as_ref()).unwrap()).unwrap(), saved);
    assert_eq!(
        Scratch::new().run_args(["simulate", &path, "--cases", "200", "--json"]).json()["kpis"]["cases"]["mean"],
        200.0
    );
}

#[test]
fn simulate_writes_the_documented_columns_from_the_given_start() {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/claims.toml", "model.toml");
    let log = |seed: u32| {
        scratch
            .run(&format!(
                "simulate model.toml --cases 40 --start 2030-06-02T12:00:00Z --seed {seed} -o log.csv"
            ))
            .succeeds();
        scratch.read("log.csv")
    };
    assert!(
        log(1).starts_with(
            "case_id,activity,resource,enabled_time,start_time,end_time,amount\n1,Register,Clerk "
        )
    );
    assert!(log(1).lines().nth(1).unwrap().contains(",2030-06-03T08:00:00.000+02:00,"));
    assert!(log(1) == log(1) && log(1) != log(2));
}
