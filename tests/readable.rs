//! Simplified models, explanations and the names of teams, each against what was planted.

use flowtwin::{DiagnosticKind, Model, Report};
use serde_json::{Value, json};

use crate::harness::{Scratch, repository};

/// Every activity takes ten minutes and needs nobody.
fn model(tasks: Value) -> Value {
    let work = json!({ "service": { "type": "fixed", "value": "10m" } });
    let activities = tasks.as_object().unwrap().keys().map(|name| (name.clone(), work.clone()));
    json!({
        "format_version": 1,
        "arrivals": { "gap": { "type": "exponential", "mean": "1h" } },
        "activities": Value::Object(activities.collect()),
        "net": { "start": "A", "tasks": tasks },
    })
}

fn next(flows: &[(&str, f64)]) -> Value {
    json!({ "next": Vec::from_iter(flows.iter().map(|(to, share)| json!({ "to": to, "probability": share }))) })
}

/// The report and the model file.
fn simplified(model: &Value, share: f64) -> [Value; 2] {
    let simpler = model.to_string().parse::<Model>().unwrap().simplify(share).unwrap();
    [simpler.to_json(), simpler.model().to_json()].map(|text| serde_json::from_str(&text).unwrap())
}

#[track_caller]
fn assert_near(found: &Value, known: f64, within: f64) {
    assert!((found.as_f64().unwrap() - known).abs() <= within, "found {found}, expected {known}");
}

#[test]
fn a_rare_detour_goes_and_its_loss_is_stated() {
    let to_end = next(&[("End", 1.0)]);
    let full = model(json!({
        "A": next(&[("B", 0.7), ("C", 0.28), ("Rare", 0.02)]),
        "B": to_end, "C": to_end, "Rare": next(&[("Rarer", 1.0)]), "Rarer": to_end, "End": {},
    }));
    let [report, file] = simplified(&full, 0.95);
    // Of 2.02 moves and 3.02 activities in a case, the detour has 0.06 and adds 0.02.
    assert_near(&report["moves_kept"], 1.0 - 0.06 / 2.02, 0.006);
    assert_near(&report["work"]["change"]["mean"], -0.02 / 3.02, 0.002);
    assert_near(&report["flow_time"]["simplified"], 1800.0, 1e-6);
    assert_eq!(report["removed_activities"], json!(["Rare", "Rarer"]));
    assert_near(&file["net"]["tasks"]["A"]["next"][0]["probability"], 0.7 / 0.98, 0.001);
    assert!(file["activities"].get("Rare").is_none() && file["diagnostics"][0]["kind"] == "simplified");

    assert_eq!(simplified(&full, 0.99)[0]["flows"], json!({ "full": 7, "simplified": 7 }));
    assert_eq!(simplified(&full, 0.6)[0]["flows"]["simplified"], 2);
}

#[test]
fn a_loop_that_loses_an_exit_keeps_its_length() {
    let full = model(json!({ "A": next(&[("A", 0.8), ("B", 0.16), ("C", 0.04)]), "B": {}, "C": {} }));
    let [report, _] = simplified(&full, 0.95);
    assert_eq!(report["removed_activities"], json!(["C"]));
    // In proportion, A would run six times and not five.
    assert_near(&report["items_per_case"]["simplified"], 6.0, 0.15);
}

#[test]
fn an_early_exit_stays_if_cases_would_be_much_longer_without_it() {
    let full = model(
        json!({ "A": next(&[("Stop", 0.5), ("B", 0.5)]), "B": next(&[("B", 0.95), ("Stop", 0.05)]), "Stop": {} }),
    );
    // The exit has 0.5 of 11 moves, and without it cases would have 22 items and not 12.
    assert_eq!(simplified(&full, 0.9)[0]["flows"], json!({ "full": 4, "simplified": 4 }));
}

#[test]
fn rules_and_guards_lose_only_their_rare_branches() {
    let mut full = model(json!({
        "A": { "split": "and", "next": [{ "to": "Guarded" }, { "to": "Ruled" }] },
        "Guarded": { "next": [
            { "to": "Small", "when": "size < 50" },
            { "to": "Large", "when": "size >= 50 and size < 99" },
            { "to": "Huge", "when": "size >= 99" },
        ] },
        "Ruled": next(&[("Yes", 0.5), ("No", 0.49), ("Odd", 0.01)]),
        "Small": {}, "Large": {}, "Huge": {}, "Yes": {}, "No": {}, "Odd": {},
    }));
    full["case_data"] = json!({ "size": { "number": { "type": "uniform", "min": 0, "max": 100 } } });
    full["net"]["tasks"]["Ruled"]["rules"] = json!([
        { "if": { "when": "count(\"Huge\") >= 1" }, "probabilities": { "Odd": 1 } },
        { "if": { "when": "size < 20" }, "probabilities": { "Yes": 0.99, "Odd": 0.01 } },
    ]);
    let [report, file] = simplified(&full, 0.95);
    assert_eq!(report["activities"], json!({ "full": 9, "simplified": 7 }));
    let rules = json!([{ "if": { "when": "size < 20" }, "probabilities": { "Yes": 1.0 } }]);
    assert_eq!(file["net"]["tasks"]["Ruled"]["rules"], rules);
    assert_near(&report["items_per_case"]["simplified"], 5.0, 0.0);
}

#[test]
fn a_flow_that_only_lost_cases_took_goes_too() {
    let mut full = model(json!({
        "A": next(&[("B", 0.99), ("Rare", 0.01)]),
        "Rare": next(&[("B", 1.0)]),
        "B": next(&[("C", 1.0), ("D", 0.0)]),
        "C": next(&[("D", 1.0)]),
        "D": {},
    }));
    full["net"]["tasks"]["B"]["rules"] =
        json!([{ "if": { "after": ["Rare", "B"] }, "probabilities": { "D": 1 } }]);
    // Each of the three rare flows carries a three-hundredth of the moves, so this share would allow for two.
    let [report, file] = simplified(&full, 0.9917);
    let flows = |task: &str| file["net"]["tasks"][task]["next"].as_array().unwrap().len();
    assert!(flows("B") <= flows("A") && report["moves_kept"].as_f64() >= Some(0.9917), "{report}");
}

#[test]
fn every_pattern_stays_sound_and_runs() {
    let mut smaller = 0;
    for entry in std::fs::read_dir(repository("pipelines/patterns")).unwrap() {
        let path = entry.unwrap().path();
        let Ok(full) = Model::load(&path) else { continue };
        let simpler = full.simplify(0.3).unwrap();
        let is_sound =
            |model: &Model| model.diagnostics().iter().all(|own| own.kind != DiagnosticKind::Unsound);
        assert!(simpler.moves_kept() >= 0.3 && is_sound(simpler.model()) >= is_sound(&full), "{path:?}");
        simpler.model().to_json().parse::<Model>().unwrap().simulate(300, 1, 7).unwrap();
        smaller += usize::from(simpler.moves_kept() < 1.0);
    }
    assert!(smaller >= 10, "{smaller}");
}

#[test]
fn the_commands_simplify_and_keep_the_staff() {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/claims.toml", "claims.toml");
    scratch.run("export claims.toml -o full.json").succeeds();
    let outcome = scratch.run("export claims.toml --simplify 90% -o small.json");
    assert!(outcome.succeeds().contains("Left out: Send rejection"), "{}", outcome.stdout);
    let (full, small) = (scratch.read_json("full.json"), scratch.read_json("small.json"));
    assert_eq!((&small["resources"], &small["calendars"]), (&full["resources"], &full["calendars"]));
    assert_eq!(small["net"]["tasks"]["Decide"], json!({ "join": "and", "next": [{ "to": "Pay" }] }));
    assert!(scratch.run("simulate small.json --cases 50").stderr.contains("The model is simplified"));
    for share in ["0%", "95", "101%", "NaN", "most"] {
        scratch.run(&format!("export claims.toml --simplify {share} -o no.bpmn")).is_bad_usage("such as 95%");
    }
}

#[test]
fn an_explanation_tells_what_the_model_file_says() {
    let explanation = Model::load(repository("sample-logs/claims.toml")).unwrap().explain().unwrap();
    let found: Value = serde_json::from_str(&explanation.to_json()).unwrap();
    let rule = &found["rules"][0];
    assert_eq!([&rule["after"], &rule["test"], &rule["to"]], ["Decide", "amount > 2500", "Send rejection"]);
    assert_near(&rule["share_if_true"], 0.5, 0.04);
    assert_near(&rule["share_otherwise"], 0.15, 0.02);
    assert_near(&found["arrivals"]["share_by_weekday"]["sun"], 0.0, 0.0);
    let text = explanation.document().to_string();
    for words in [
        "from Monday to Friday",
        "Register > Check policy + Assess damage > Decide > Pay",
        "go to Send rejection if amount is more than 2500",
        "Assessor (3 people)",
    ] {
        assert!(text.contains(words), "{words} is not in {text}");
    }
    assert!(text.lines().count() <= 50, "{text}");
}

#[test]
fn an_explanation_agrees_with_queueing_theory() {
    let mut office = model(json!({ "A": {} }));
    office["activities"]["A"] = json!({ "roles": ["Clerk"], "service": { "type": "fixed", "value": "30m" } });
    office["resources"] = json!({ "Ann": { "roles": ["Clerk"] } });
    let scratch = Scratch::new();
    scratch.write("office.json", office.to_string());
    let found = scratch.run("explain office.json --json").json();
    assert_near(&found["arrivals"]["per_week"], 168.0, 0.1);
    assert_near(&found["teams"][0]["load"], 0.5, 0.02);
    // M/D/1 at half its capacity waits half a service time.
    assert_near(&found["waits"][0]["waiting"]["busy"], 900.0, 90.0);
}

/// Ann and Bob assess, and Cy and Dee pay.
fn log(extra_column: &str, values: [&str; 2]) -> String {
    let mut rows = vec![format!("case,activity,resource,start,end,{extra_column}")];
    for case in 0..60 {
        let day = format!("2024-01-{:02} {:02}", 1 + case / 6, 9 + case % 6);
        let [assessor, payer] = [["Ann", "Cy"], ["Bob", "Dee"]][case % 2];
        rows.push(format!("{case},Assess damage,{assessor},{day}:00,{day}:2{},{}", case % 7, values[0]));
        rows.push(format!("{case},Pay,{payer},{day}:30,{day}:4{},{}", case % 5, values[1]));
    }
    rows.join("\n")
}

#[test]
fn teams_are_named_as_in_the_log_or_after_their_work() {
    let scratch = Scratch::new();
    for (column, values, names) in [
        ("org:role", ["Loss adjuster", "Cashier"], ["Loss adjuster", "Cashier"]),
        ("Group", ["7", "B"], ["Group 7", "Group B"]),
        ("department", ["Claims", "Claims"], ["Damage assessment team", "Payment team"]),
    ] {
        scratch.write("log.csv", log(column, values));
        scratch.run("discover log.csv -o model.json").succeeds();
        let people = &scratch.read_json("model.json")["resources"];
        assert_eq!([&people["Bob"]["roles"][0], &people["Dee"]["roles"][0]], names);
    }
}

#[test]
fn files_that_use_the_former_name_of_a_team_keep_their_meaning() {
    let scratch = Scratch::new();
    scratch.write("log.csv", log("note", ["", ""]));
    let results = ["Pay staff", "Payment team"].map(|name| {
        scratch.write("known.toml", format!("items_per_day = {{ '{name}' = 3 }}"));
        scratch.write("slow.toml", format!("name = 'slow'\nroles.'{name}'.service_time_factor = 2"));
        scratch.run("discover log.csv --known known.toml -o model.json").succeeds();
        scratch.run("simulate model.json --cases 50 --scenario slow.toml -o out.csv").succeeds();
        (scratch.read_json("model.json"), scratch.read("out.csv"))
    });
    assert_eq!(results[0].0["teams"]["Payment team"]["evidence"], "stated");
    assert!(results[0] == results[1]);
}

#[test]
fn simulated_xml_logs_have_milliseconds_at_most() {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/claims.toml", "claims.toml");
    for name in ["out.xes", "out.mxml"] {
        scratch.run(&format!("simulate claims.toml --cases 20 -o {name}")).succeeds();
        let text = scratch.read(name);
        let times = Vec::from_iter(text.match_indices("2024-01-").map(|(at, _)| &text[at..at + 29]));
        assert!(times.len() > 100 && times.iter().all(|time| time.ends_with("+01:00")), "{times:?}");
    }
}
