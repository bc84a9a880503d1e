//! Parameters, in and out. Expected figures are worked out from the files by hand.

use std::path::PathBuf;

use flowtwin_interchange::{Design, ExportFormat, export};
use flowtwin_model::{Discipline, Model};
use flowtwin_simulate::{Kpis, Run, Simulator};
use serde_json::{Value, json};

use crate::playing::{design, traces};

fn fixture(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/exchange").join(name)
}

fn load(name: &str) -> Model {
    match name.ends_with(".toml") {
        true => Model::load(&fixture(name)).unwrap(),
        false => Design::read(&fixture(name), None).unwrap().model,
    }
}

fn run(model: &Model) -> Kpis {
    Simulator::new(model).unwrap().run(&Run::cases(10_000), &mut ()).unwrap()
}

fn per_case(kpis: &Kpis, activity: &str) -> f64 {
    kpis.activities[activity].items / kpis.cases
}

#[track_caller]
fn assert_near(found: f64, truth: f64) {
    assert!((found / truth - 1.0).abs() < 0.04, "{found} against {truth}");
}

/// Reads a BPMN text with Prosimos' parameters beside it.
fn with_parameters(name: &str, bpmn: &str, parameters: &str) -> Result<Design, String> {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name).with_extension("bpmn");
    std::fs::write(&path, bpmn).unwrap();
    std::fs::write(path.with_extension("json"), parameters).unwrap();
    Design::read(&path, None).map_err(|error| error.to_string())
}

fn repairs(name: &str, change: impl Fn(&mut Value)) -> Result<Design, String> {
    let read = |name| std::fs::read_to_string(fixture(name)).unwrap();
    let mut parameters = serde_json::from_str(&read("repairs.json")).unwrap();
    change(&mut parameters);
    with_parameters(name, &read("repairs.bpmn"), &parameters.to_string())
}

fn through_prosimos(name: &str, model: &Model) -> Model {
    let export = export(model, ExportFormat::Prosimos);
    with_parameters(name, &export.text, &export.parameters.unwrap()).unwrap().model
}

#[test]
fn bimps_histograms_subprocesses_and_pools_are_read() {
    assert_near(run(&load("qbp-histogram.bpmn")).flow_time, 4.0 * 3600.0);
    let audit = run(&load("qbp-simulate-as-task.bpmn"));
    assert_eq!((audit.flow_time, audit.cost_per_case.round(), audit.activities.len()), (14_400.0, 110.0, 1));
    assert_near(per_case(&run(&load("qbp-blank-entry.bpmn")), "Pass"), 0.9);
    assert_eq!(run(&load("qbp-pool-name-clash.bpmn")).resources.len(), 4);
}

#[test]
fn trimmed_cases_are_left_out_of_the_figures() {
    let design = Design::read(&fixture("qbp-trim.bpmn"), None).unwrap();
    assert!(design.trim == [0.25; 2] && design.unsupported[0].contains("thresholds"));
    let kpis = Simulator::new(&design.model)
        .unwrap()
        .run(&Run { trim: [50, 30], ..Run::cases(200) }, &mut ())
        .unwrap();
    assert_eq!((kpis.cases, kpis.period), (120.0, 119.0 * 86_400.0));
}

#[test]
fn prosimos_parameters_are_found_beside_the_model() {
    let kpis = run(&load("repairs.bpmn"));
    assert_near(kpis.flow_time, 600.0 + 0.25 * (7200.0 + 1800.0));
    assert_near(kpis.throughput_per_day, 5.0 / 7.0);
    assert_near(kpis.activities["Mend"].cost, 15.0);
}

#[test]
fn branch_rules_priorities_and_batches_are_used_and_the_rest_is_named() {
    let design = repairs("rules", |file| {
        let is_old = json!([[{ "attribute": "age", "comparison": "in", "value": [4, "inf"] }]]);
        let age = json!({ "distribution_name": "uniform", "distribution_params": [{ "value": 0 }, { "value": 10 }] });
        file["case_attributes"] = json!([{ "name": "age", "type": "continuous", "values": age }]);
        file["branch_rules"] = json!([{ "id": "old", "rules": is_old }]);
        file["prioritisation_rules"] = json!([{ "priority_level": 1, "rules": is_old }]);
        file["gateway_branching_probabilities"][0]["probabilities"][0]["condition_id"] = "old".into();
        file["batch_processing"] = json!([{
            "task_id": "mend", "type": "Parallel", "size_distrib": [{ "key": "3", "value": 1 }],
            "duration_distrib": [{ "key": "3", "value": 0.5 }], "firing_rules": [],
        }]);
        file["multitask"] = json!({ "type": "global" });
    })
    .unwrap();
    let kpis = run(&design.model);
    // Where the rule does not hold, the probabilities decide.
    assert_near(per_case(&kpis, "Mend"), 0.6 + 0.4 * 0.25);
    assert_near(kpis.activities["Mend"].service_time, 1800.0 * 1.5);
    assert!(matches!(design.model.discipline, Discipline::Priority(_)));
    assert!(design.unsupported.iter().any(|line| line.contains("\"multitask\"")));
}

#[test]
fn either_probability_of_a_calendar_lets_someone_attend() {
    let model = repairs("probabilistic", |file| {
        let hours = |chance| json!([{ "from": "MONDAY", "to": "MONDAY", "beginTime": "22:00:00", "endTime": "00:00:00", "probability": chance }]);
        file["resource_calendars"] = json!([{ "id": "all", "time_periods": hours(0.5), "workload_ratio": hours(0.25) }]);
        file["model_type"] = "FUZZY".into();
        file["granule_size"] = json!({ "value": 30, "time_unit": "MINUTES" });
    })
    .unwrap()
    .model;
    for model in [&model, &through_prosimos("probabilistic again", &model)] {
        let [shift] = &model.calendars["all"].shifts[..] else { panic!("{:?}", model.calendars) };
        assert_eq!((shift.probability, shift.until.seconds() - shift.from.seconds()), (0.625, 7200));
        assert_eq!(model.resources["Fast"].attendance_slot.unwrap().seconds(), 1800.0);
    }
}

#[test]
fn bad_parameters_are_refused_with_file_place_and_cause() {
    let refusal = |change: fn(&mut Value)| repairs("bad", change).unwrap_err();
    let text = refusal(|file| file["resource_profiles"][0]["resource_list"][1]["amount"] = "two".into());
    assert!(text.contains("bad.json") && text.contains("amount") && text.contains("not a number"), "{text}");
    let text =
        refusal(|file| file["task_resource_distribution"][1]["resources"][0]["resource_id"] = "c".into());
    assert!(text.contains("\"Mend\": the resource \"c\" is in no profile"), "{text}");
    assert!(refusal(|file| file["task_resource_distribution"] = json!([])).contains("belongs to another"));
}

const OFFICE: &str = "format_version = 1
    timezone = '+02:00'
    arrivals = { gap = { type = 'exponential', mean = '2h' }, calendar = 'office' }
    calendars.office.shifts = [{ days = ['mon', 'tue', 'wed', 'thu', 'fri'], from = '09:00', until = '17:00' }]
    case_data.amount.number = { type = 'uniform', min = 0, max = 1000 }
    resources.Clerk = { roles = ['Clerk'], count = 2, calendar = 'office', cost_per_hour = 30 }
    resources.Head = { roles = ['Head'], calendar = 'office' }
    net.start = 'Check'
    net.tasks.Check.next = [{ to = 'Review', when = 'amount > 700' }, { to = 'Pay', when = 'amount <= 700' }]
    net.tasks.Review.next = [{ to = 'Pay', probability = 0.8 }, { to = 'Check', probability = 0.2 }]
    net.tasks.Pay = {}
    activities.Check = { roles = ['Clerk'], service = { type = 'weibull', scale = '10m', shape = 0.5 } }
    activities.Review = { roles = ['Head'], service = { type = 'exponential', mean = '30m', at_least = '10m' } }
    activities.Pay = { service = { type = 'fixed', value = '1m' }, outside_waits = [{ time = { type = 'exponential', mean = '4h' } }] }";

#[test]
fn a_round_trip_keeps_shares_times_staff_and_arrivals() {
    let model: Model = OFFICE.parse().unwrap();
    let plain = export(&model, ExportFormat::Bpmn).text;
    assert!(plain.contains("<lane id=\"lane_0_1\" name=\"Head\">"));
    let again = [design(&plain).model, design(&export(&model, ExportFormat::Bimp).text).model];
    for other in &again {
        assert_near(run(other).flow_time, run(&model).flow_time);
        assert_eq!((other.resources["Clerk"].count, other.resources["Clerk"].cost_per_hour), (2, 30.0));
    }
    for other in again.iter().chain([&through_prosimos("office", &model)]) {
        let kpis = run(other);
        assert_near(per_case(&kpis, "Review"), 0.3 / 0.8);
        assert_near(kpis.throughput_per_day, 20.0 / 7.0);
        assert_near(other.activities["Check"].service.mean(), 1200.0);
        assert_near(other.activities["Review"].service.mean(), 2400.0);
    }
}

#[test]
fn bounded_times_keep_their_means() {
    let model = load("export-bounded-times.toml");
    for other in [through_prosimos("bounded", &model), design(&export(&model, ExportFormat::Bpmn).text).model]
    {
        for (name, minutes) in [("A", 25.08), ("C", 15.0), ("D", 13.96)] {
            assert_near(other.activities[name].service.mean(), minutes * 60.0);
        }
    }
    assert!(export(&model, ExportFormat::Prosimos).lost.iter().any(|line| line.contains("cost of an item")));
}

#[test]
fn an_or_split_for_prosimos_always_takes_a_flow_and_keeps_its_shares() {
    let other = through_prosimos("or", &load("export-or-split.toml"));
    for task in other.net.tasks.values().filter(|task| task.split == flowtwin_model::Split::Or) {
        assert!(task.next.iter().any(|flow| flow.probability == Some(1.0)));
    }
    let kpis = run(&other);
    ["Wrap", "Insure"].iter().for_each(|name| assert_near(per_case(&kpis, name), 0.6 + 0.16 / 2.0));
    assert_eq!(per_case(&kpis, "Ship"), 1.0);
}

#[test]
fn what_follows_a_subprocess_with_two_ends_runs_once() {
    let model = load("export-subprocess-two-ends.bpmn");
    for other in
        [through_prosimos("two ends", &model), design(&export(&model, ExportFormat::Pnml).text).model]
    {
        assert_eq!(traces(&other), ["BLS", "LBS"].map(str::to_owned).into());
    }
}

#[test]
fn a_petri_net_has_one_last_token_and_weights_in_place_of_parallel_arcs() {
    let text = export(&load("export-two-ends.toml"), ExportFormat::Pnml).text;
    assert_eq!(text.matches("target=\"p1\"").count(), 1);
    let text = export(&load("pnml-arc-weight-choice.pnml"), ExportFormat::Pnml).text;
    let mut arcs = Vec::from_iter(
        text.lines().filter_map(|line| Some(line.split_once("source=")?.1.trim_end_matches(['/', '>']))),
    );
    arcs.sort_unstable();
    assert!(text.contains("<text>3</text>") && arcs.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn only_events_follow_an_event_based_gateway() {
    let model = load("export-race.toml");
    let other = design(&export(&model, ExportFormat::Bpmn).text).model;
    let ways = &other.net.conditions[0].next;
    assert!(ways.len() == 2 && ways.iter().all(|way| other.net.tasks[&way.to].silent));
    assert_eq!(traces(&other), traces(&model));
}

#[test]
fn an_outside_wait_counts_by_how_often_its_context_holds() {
    let text = OFFICE.replace("outside_waits = [{ time", "outside_waits = [{ if.when = 'amount > 750', time");
    let other = design(&export(&text.parse().unwrap(), ExportFormat::Bpmn).text).model;
    let delays = other.net.tasks.values().filter_map(|task| task.delay.as_ref());
    assert!((delays.map(|delay| delay.mean()).sum::<f64>() / 3600.0 - 1.0).abs() < 0.08);
}
