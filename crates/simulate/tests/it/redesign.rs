//! Scenarios that change the process, against times worked out by hand and the odds of the rules.

use flowtwin_model::{Model, Scenario};
use flowtwin_simulate::{Kpis, Run, Simulator};

use crate::recording::model;

/// Nobody queues, so a case takes the sum of its steps: 1 + (2 beside 4) + 8 + 16 minutes.
const CLAIMS: &str = "
    arrivals.gap = { type = 'fixed', value = '1h' }
    case_data.small = { one_of = [{ value = true, probability = 0.25 }, { value = false, probability = 0.75 }] }
    net.start = 'Register'
    net.tasks.Register = { split = 'and', next = [{ to = 'Check' }, { to = 'Assess' }] }
    net.tasks.Check.next = [{ to = 'Decide' }]
    net.tasks.Assess.next = [{ to = 'Decide' }]
    net.tasks.Decide = { join = 'and', next = [{ to = 'Pay' }] }
    net.tasks.Pay = {}
    activities.Register.service = { type = 'fixed', value = '1m' }
    activities.Check.service = { type = 'fixed', value = '2m' }
    activities.Decide.service = { type = 'fixed', value = '8m' }
    activities.Pay.service = { type = 'fixed', value = '16m' }
    [activities.Assess]
    service = { type = 'fixed', value = '4m' }
    outside_waits = [
        { if = { after = ['Register'] }, time = { type = 'fixed', value = '0s' } },
        { time = { type = 'fixed', value = '9h' } },
    ]";

/// Shaped like a discovered model: the history decides. A case does A B A B C, or A C one time in four.
const RULED: &str = r#"
    arrivals.gap = { type = 'fixed', value = '1h' }
    net.start = 'A'
    net.tasks.A.next = [{ to = 'choice' }]
    net.conditions.choice.next = [{ to = 'B' }, { to = 'C' }]
    net.conditions.choice.rules = [
        { if = { after = ['B', 'A'], when = "count('A') == 2 and done() == 3" }, probabilities = { B = 1 } },
        { if = { after = ['A'], when = 'done() == 1' }, probabilities = { B = 0.75, C = 0.25 } },
        { if = {}, probabilities = { C = 1 } },
    ]
    net.tasks.B.next = [{ to = 'A' }, { to = 'C' }]
    net.tasks.B.rules = [
        { if = { after = ['A', 'B'], when = 'done() == 2' }, probabilities = { A = 1 } },
        { if = {}, probabilities = { C = 1 } },
    ]
    net.tasks.C = {}
    activities.A.service = { type = 'fixed', value = '10m' }
    activities.A.outside_waits = [{ if = { after = ['B'] }, time = { type = 'fixed', value = '30m' } }]
    activities.B.service = { type = 'fixed', value = '4m' }
    activities.B.outside_waits = [{ if = { after = ['A'] }, time = { type = 'fixed', value = '2m' } }]
    activities.C.service = { type = 'fixed', value = '1m' }"#;

const CASES: u64 = 4000;

fn changed(text: &str, scenario: &str) -> Result<Model, flowtwin_model::Error> {
    format!("name = 'x'\n{scenario}").parse::<Scenario>()?.apply(&model(text))
}

#[track_caller]
fn run(text: &str, scenario: &str) -> Kpis {
    let simulator = Simulator::new(&changed(text, scenario).unwrap()).unwrap();
    if text == CLAIMS {
        assert_eq!(simulator.soundness().warnings(), Vec::<String>::new(), "{scenario}");
    }
    simulator.run(&Run::cases(CASES), &mut ()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, what: &str) {
    assert!((found - expected).abs() <= 0.025 * expected, "{what}: {found} is not {expected}");
}

#[test]
fn each_redesign_takes_the_time_worked_out_by_hand() {
    let audit = "name = 'Audit', service = { type = 'fixed', value = '32m' }";
    for (scenario, minutes) in [
        (String::new(), 29.0),
        (format!("add_steps = [{{ {audit}, after = 'Register' }}]"), 61.0),
        (format!("add_steps = [{{ {audit}, before = 'Decide' }}]"), 61.0),
        (format!("add_steps = [{{ {audit}, before = 'Register' }}]"), 61.0),
        (format!("add_steps = [{{ {audit}, after = 'Pay', when = 'small' }}]"), 37.0),
        (format!("add_steps = [{{ {audit}, after = 'Check', before = 'Decide' }}]"), 59.0),
        ("add_steps = [{ name = 'Again', like = 'Pay', after = 'Pay', probability = 0.5 }]".into(), 37.0),
        ("remove_steps = ['Assess']".into(), 27.0),
        ("sequence = [['Check', 'Assess']]".into(), 31.0),
        ("sequence = [['Assess', 'Check']]".into(), 31.0),
        ("parallel = [['Decide', 'Pay']]".into(), 21.0),
        ("merge = [{ steps = ['Decide', 'Pay'], service_time_factor = 0.5 }]".into(), 17.0),
        ("sequence = [['Assess', 'Check']]\nparallel = [['Check', 'Decide']]".into(), 29.0),
        ("route = [{ after = 'Register', when = 'small', to = 'Pay' }]".into(), 26.0),
        ("route = [{ after = 'Register', when = 'small', to = 'Decide' }]".into(), 28.0),
        ("route = [{ after = 'Decide', when = 'not small', to = 'end' }]".into(), 17.0),
    ] {
        assert_near(run(CLAIMS, &scenario).flow_time / 60.0, minutes, &scenario);
    }
}

#[test]
fn rules_on_the_history_route_and_wait_as_before() {
    // The long path takes 10 + 6 + 40 + 6 + 1 minutes, and the short one 11.
    for (scenario, long, short, items) in [
        ("", 63.0, 11.0, [1.75, 1.5]),
        ("add_steps = [{ name = 'New', like = 'C', after = 'A' }]", 65.0, 12.0, [1.75, 1.5]),
        ("add_steps = [{ name = 'New', like = 'C', after = 'A', before = 'B' }]", 65.0, 11.0, [1.75, 1.5]),
        ("parallel = [['A', 'B']]", 51.0, 11.0, [1.75, 1.5]),
        ("parallel = [['B', 'A']]", 57.0, 11.0, [1.75, 1.5]),
        ("merge = [{ steps = ['A', 'B'] }]", 59.0, 11.0, [0.25, 0.0]),
        ("merge = [{ steps = ['A', 'B'], name = 'AB' }]\nparallel = [['AB', 'C']]", 58.0, 11.0, [0.25, 0.0]),
    ] {
        let kpis = run(RULED, scenario);
        let per_case =
            |activity: &str| kpis.activities.get(activity).map_or(0.0, |own| own.items) / CASES as f64;
        assert_near(kpis.flow_time / 60.0, 0.75 * long + 0.25 * short, scenario);
        assert!(
            (per_case("A") - items[0]).abs() < 0.03 && (per_case("B") - items[1]).abs() < 0.05,
            "{scenario}"
        );
        assert_eq!(per_case("C"), 1.0, "{scenario}");
    }
}

#[test]
fn a_rule_on_which_branch_ended_first_keeps_its_share_in_sequence() {
    // The check ends before the first assessment, of which half are repeated, and a second one never is.
    let fitted = CLAIMS.replace(
        "net.tasks.Assess.next = [{ to = 'Decide' }]",
        "net.tasks.Assess.next = [{ to = 'assessed' }, { to = 'Assess' }]
        net.tasks.assessed = { silent = true, next = [{ to = 'Decide' }] }
        net.tasks.Assess.rules = [
            { if = { after = ['Check', 'Assess'] }, probabilities = { assessed = 0.5, Assess = 0.5 }, n = 100 },
            { if = {}, probabilities = { assessed = 1 }, n = 50 },
        ]",
    );
    for scenario in ["", "sequence = [['Assess', 'Check']]", "sequence = [['Check', 'Assess']]"] {
        assert_near(run(&fitted, scenario).activities["Assess"].items / CASES as f64, 1.5, scenario);
    }
}

#[test]
fn a_merged_step_has_the_mean_and_the_spread_of_both() {
    // M/G/1 at a load of 0.5 with two exponential stages of 10 minutes: 20 + 600 / 40 minutes.
    let office = "
        arrivals.gap = { type = 'exponential', mean = '40m' }
        net = { start = 'A', tasks.A.next = [{ to = 'B' }], tasks.B = {} }
        activities.A = { roles = ['Clerk'], service = { type = 'exponential', mean = '10m' } }
        activities.B.service = { type = 'exponential', mean = '10m' }
        resources.Clerk.roles = ['Clerk']";
    let merged = changed(office, "merge = [{ steps = ['A', 'B'] }]").unwrap();
    let kpis = Simulator::new(&merged).unwrap().run(&Run::cases(100_000), &mut ()).unwrap();
    assert_near(kpis.flow_time / 60.0, 35.0, "flow time");
}

#[test]
fn a_redesign_that_cannot_work_is_refused_with_its_reason() {
    for (scenario, reason) in [
        ("route = [{ after = 'Check', to = 'Pay' }]", "out of one of several parallel branches"),
        ("route = [{ after = 'Register', to = 'Check' }]", "into or out of one of several parallel branches"),
        ("route = [{ after = 'Pay', to = 'Decid' }]", "did you mean \"Decide\""),
        ("parallel = [['Pay', 'Decide']]", "never directly follows"),
        ("parallel = [['Check', 'Decide']]", "waits for several branches"),
        ("merge = [{ steps = ['Register', 'Check'] }]", "starts several branches"),
        ("sequence = [['Decide', 'Pay']]", "not in parallel branches"),
        ("add_steps = [{ name = 'Pay', like = 'Pay', after = 'Pay' }]", "a name of its own"),
        ("add_steps = [{ name = 'New', like = 'Pay', after = 'Check', before = 'Pay' }]", "no way leads"),
        (
            "add_steps = [{ name = 'New', like = 'Pay', after = 'Pay', when = 'smal' }]",
            "did you mean \"small\"",
        ),
    ] {
        let message = changed(CLAIMS, scenario).unwrap_err().to_string();
        assert!(message.contains(reason), "{scenario}: {message}");
    }
}
