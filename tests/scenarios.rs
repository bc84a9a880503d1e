//! Teams, whole models, the staffing front, and what results say of each scenario.

use serde_json::Value;

use crate::harness::Scratch;

/// Two M/M/c queues in a row, at loads of 1.5 and 2.5. The clerks have people to spare.
const TWO_TEAMS: &str = "
    format_version = 1
    arrivals.gap = { type = 'exponential', mean = '10m' }
    net = { start = 'Sort', tasks.Sort.next = [{ to = 'Assess' }], tasks.Assess = {} }
    activities.Sort = { roles = ['Clerk'], service = { type = 'exponential', mean = '15m' } }
    activities.Assess = { roles = ['Assessor'], service = { type = 'exponential', mean = '25m' } }
    resources.Clerk = { roles = ['Clerk'], count = 5 }
    resources.Assessor = { roles = ['Assessor'], count = 3 }";

/// As discovery writes them: one entry for each person, who differ, and one of whom has left.
const ONE_BY_ONE: &str = "
    format_version = 1
    arrivals.gap = { type = 'exponential', mean = '8h' }
    net.start = 'Work'
    net.tasks.Work.next = [{ to = 'Work', probability = 0.2 }, { to = 'Sign', probability = 0.8 }]
    net.tasks.Work.rules = [
        { if = { after = ['Work', 'Work'] }, probabilities = { Sign = 1 }, n = 200 },
        { if = {}, probabilities = { Work = 0.25, Sign = 0.75 }, n = 800 },
    ]
    net.tasks.Sign = {}
    activities.Work = { roles = ['Staff'], service = { type = 'fixed', value = '10m' } }
    activities.Sign.resources.B = {}
    activities.Sign.service = { type = 'fixed', value = '1m' }
    activities.Sign.outside_waits = [{ time = { type = 'fixed', value = '10d' } }]
    calendars.day.shifts = [{ days = ['mon', 'tue', 'wed', 'thu', 'fri'], from = '09:00', until = '17:00' }]
    calendars.half.shifts = [{ days = ['mon', 'tue', 'wed', 'thu', 'fri'], from = '09:00', until = '13:00' }]
    resources.A = { roles = ['Staff'], calendar = 'day', cost_per_hour = 7 }
    resources.B = { roles = ['Staff'], calendar = 'day', cost_per_hour = 7 }
    resources.C = { roles = ['Staff'], calendar = 'half', cost_per_hour = 7 }
    resources.D = { roles = ['Staff'], calendar = 'half', cost_per_hour = 7 }
    resources.Gone = { roles = ['Staff'], calendar = 'day', leaves = '2020-01-01T00:00:00Z' }";

fn compared(model: &str, scenario: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("model.toml", model);
    scratch.write("other.toml", scenario);
    scratch.run("compare model.toml other.toml --cases 1000 --replications 5 --json").json()
}

fn mean(scenario: &Value, kpi: &str) -> f64 {
    scenario["kpis"][kpi]["mean"].as_f64().unwrap()
}

/// The mean minutes in an M/M/c queue with a case every ten minutes.
fn erlang_c(servers: u64, service: f64) -> f64 {
    let (load, c) = (service / 10.0, servers as f64);
    let blocked = (1..=servers).fold(1.0, |blocked, n| load * blocked / (n as f64 + load * blocked));
    let waits = blocked / (1.0 - load / c * (1.0 - blocked));
    if load < c { service + waits * service / (c - load) } else { f64::INFINITY }
}

#[test]
fn a_team_of_another_size_keeps_its_mix_of_hours() {
    // The four work 120 hours a week at 7 an hour, which is 120 a day.
    for (scenario, people, pay) in [
        ("teams.Staff.size = 2", 2, 60.0),
        ("teams.Staff.size = 6", 6, 180.0),
        ("roles.Staff.size_factor = 2", 8, 240.0),
        ("teams.Staff.hours_factor = 1.25", 4, 150.0),
    ] {
        let changed = &compared(ONE_BY_ONE, scenario)["scenarios"][1];
        assert_eq!(changed["headcount"], people, "{scenario}");
        assert!((mean(changed, "staff_cost_per_day") / pay - 1.0).abs() < 0.01, "{scenario}: {changed}");
    }
}

#[test]
fn a_count_keeps_its_meaning_and_warns() {
    let results = compared(ONE_BY_ONE, "roles.Staff.count = 3");
    assert_eq!(results["scenarios"][1]["headcount"], 12);
    assert_eq!(results["scenarios"][1]["changes"][0], "Staff has 12 people in place of 4.");
    assert!(results["warnings"].to_string().contains("write size = 3 in place of count"), "{results}");
}

#[test]
fn automating_says_which_wait_stays_and_how_to_remove_it() {
    let warnings = compared(ONE_BY_ONE, "automate = ['Sign']")["warnings"].to_string();
    assert!(warnings.contains("outside_wait_factor") && warnings.contains("takes 10.0 days"), "{warnings}");
    let results = compared(ONE_BY_ONE, "automate = ['Sign']\noutside_wait_factor = { \"Sign\" = 0 }");
    assert!(mean(&results["scenarios"][1], "flow_time") < 86_400.0);
    assert!(!results["warnings"].to_string().contains("Automating"));
}

#[test]
fn a_probability_that_rules_override_is_warned_of_on_load() {
    let scratch = Scratch::new();
    scratch.write("fitted.toml", ONE_BY_ONE);
    scratch.write("edited.toml", ONE_BY_ONE.replace("= 0.2 }", "= 0.4 }").replace("= 0.8 }", "= 0.6 }"));
    scratch.write("routed.toml", "routing_factor.Work = { Work = 3.9 }");
    let warns = |line: &str| scratch.run(line).stderr.contains("after \"Work\" have no effect");
    assert!(warns("simulate edited.toml --cases 10"));
    assert!(!warns("simulate fitted.toml --cases 10"));
    assert!(!warns("simulate fitted.toml --cases 10 --scenario routed.toml"));
}

#[test]
fn a_whole_model_is_compared_and_its_differences_are_told() {
    let other = TWO_TEAMS.replace("count = 3", "count = 4").replace("'15m'", "'12m'");
    let whole = &compared(TWO_TEAMS, &other)["scenarios"][1];
    let same =
        &compared(TWO_TEAMS, "teams.Assessor.size = 4\nservice_time_factor.Sort = 0.8")["scenarios"][1];
    assert_eq!(
        whole["changes"],
        serde_json::json!([
            "Assessor has 4 people in place of 3.",
            "The service time of Sort is 20% shorter."
        ])
    );
    assert_eq!(whole["changes"], same["changes"]);
    assert!((mean(whole, "flow_time") / mean(same, "flow_time") - 1.0).abs() < 1e-6);
}

#[test]
fn the_staffing_front_is_the_one_that_queueing_theory_gives() {
    let scratch = Scratch::new();
    scratch.write("model.toml", TWO_TEAMS);
    let options = "--cases 3000 --warm-up 2d --replications 10 --json";
    let results = scratch.run(&format!("compare model.toml --staffing {options} -o out")).json();
    let plans = results["staffing_front"]["plans"].as_array().unwrap();
    let minutes = |clerks, assessors| erlang_c(clerks, 15.0) + erlang_c(assessors, 25.0);
    for plan in plans.iter().filter(|plan| plan["name"] != "as-is") {
        let [clerks, assessors] =
            ["Clerk", "Assessor"].map(|team| plan["headcount_by_team"][team].as_u64().unwrap());
        let people = clerks + assessors;
        let best = (1..people).map(|clerks| minutes(clerks, people - clerks)).fold(f64::INFINITY, f64::min);
        assert!(minutes(clerks, assessors) < 1.01 * best, "{}", plan["name"]);
    }
    assert_eq!(plans[0]["cost"], 5.0);
    let place = plans.iter().position(|plan| plan["name"] == "move 2 from Clerk to Assessor").unwrap();
    let again = scratch.run(&format!("compare model.toml out/plan-{}.toml {options}", place + 1)).json();
    assert_eq!(again["scenarios"][1]["kpis"], plans[place]["kpis"]);
}
