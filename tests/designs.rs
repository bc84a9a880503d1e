//! A design, a log, an organisation and a state, used together.

use crate::harness::Scratch;

pub fn loans() -> Scratch {
    let scratch = Scratch::new();
    for name in ["loan.yawl", "organisation.xml", "state.xml"] {
        scratch.copy(&format!("tests/fixtures/designs/{name}"), name);
    }
    let outcome = scratch.run("simulate loan.yawl --org organisation.xml --cases 1500 -o log.csv");
    assert!(outcome.succeeds().contains("Expert 1") && outcome.stderr.contains("assumed: cases arrive"));
    scratch
}

#[test]
fn the_designs_condition_steers_its_cases() {
    let log = loans().read("log.csv");
    let examinations = Vec::from_iter(log.lines().filter(|row| row.contains("examine")));
    let is_large = |row: &str| row.rsplit(',').next().unwrap().parse::<f64>().unwrap() > 500.0;
    assert_eq!(examinations.len(), 1500);
    assert!(
        examinations
            .iter()
            .all(|row| row.contains("closely") == is_large(row) && row.contains("Expert") == is_large(row))
    );
}

#[test]
fn design_log_organisation_and_state_give_a_forecast() {
    let scratch = loans();
    scratch.write("log.csv", scratch.read("log.csv").replace("take request", "take_request_3"));
    let found =
        scratch.run("discover log.csv --design loan.yawl --org organisation.xml -o model.json --json").json();
    assert_eq!((&found["fitness"], found["only_in_log"].as_array().map(Vec::len)), (&1.0.into(), Some(0)));
    let model = scratch.read_json("model.json");
    assert_eq!(model["net"]["tasks"]["take_request_3"]["next"][1]["when"], "amount > 500");
    assert_eq!(
        [&model["activities"]["examine closely"]["roles"][0], &model["resources"]["Expert 1"]["roles"][0]],
        ["expert", "expert"]
    );

    let forecast =
        scratch.run("forecast model.json --state state.xml --horizon 1d -o future.csv --json").json();
    assert_eq!([&forecast["open_cases"], &forecast["unfit_cases"]], [2, 0]);
    let future = scratch.read("future.csv");
    let steps = |case: &str| {
        Vec::from_iter(future.lines().filter_map(|row| row.strip_prefix(case)?.split(',').next()))
    };
    assert_eq!((steps("41,").len(), steps("42,")), (3, vec!["answer"]));
}

#[test]
fn activities_of_only_the_log_or_only_the_design_are_reported() {
    let scratch = loans();
    scratch.write("log.csv", scratch.read("log.csv").replace("examine briefly", "glance"));
    let found = scratch.run("discover log.csv --design loan.yawl -o model.json --json").json();
    assert_eq!([&found["only_in_log"][0], &found["only_in_design"][0]], ["glance", "examine briefly"]);
    assert!(found["fitness"].as_f64().unwrap() < 0.9);
    scratch.run("simulate model.json").succeeds();
}

#[test]
fn an_export_says_what_it_cannot_carry() {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/claims.toml", "model.toml");
    let outcome = scratch.run("export model.toml --prosimos -o claims.bpmn");
    assert!(outcome.succeeds().is_empty() && outcome.stderr.contains("routing rules are left out"));
    assert_eq!(scratch.read_json("claims.json")["task_resource_distribution"].as_array().unwrap().len(), 7);
    scratch.run("simulate claims.bpmn").succeeds();
    scratch.run("export model.toml -o claims.png").is_bad_usage(".svg");
}
