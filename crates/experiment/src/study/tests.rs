//! Studies of queues whose answers are known from formulas.

use flowtwin_model::{Duration, Model};

use super::*;
use flowtwin_simulate::Estimate;

/// M/M/c with ten minutes of service.
fn queue(gap_minutes: f64, servers: u32) -> Model {
    format!(
        r#"format_version = 1
        arrivals.gap = {{ type = "exponential", mean = "{gap_minutes}m" }}
        net = {{ start = "Serve", tasks.Serve = {{}} }}
        activities.Serve = {{ roles = ["Clerk"], service = {{ type = "exponential", mean = "10m" }} }}
        resources.Clerk = {{ roles = ["Clerk"], count = {servers}, cost_per_hour = 10 }}"#
    )
    .parse()
    .unwrap()
}

fn study(model: Model, scenarios: &[&str]) -> Study {
    let mut study = Study::new(model);
    for (number, text) in scenarios.iter().enumerate() {
        study.add_scenario(format!("name = '{number}'\n{text}").parse().unwrap()).unwrap();
    }
    study
}

fn options(cases: u64, method: Method) -> Options {
    Options { length: Some(Length::Cases(cases)), method, ..Options::default() }
}

fn flow_time(findings: &Findings, scenario: usize) -> Figure {
    findings.scenarios[scenario].kpis[&Kpi::FlowTime]
}

/// For 200 intervals at 95%, the count that covers has a standard deviation of 3.
#[test]
fn intervals_cover_the_true_value_nineteen_times_in_twenty() {
    // M/M/1: 1 / (1/10 - 1/20) = 20 minutes, and 1 / (1/8 - 1/20) = 13⅓ with faster service.
    let study = study(queue(20.0, 1), &["service_time_factor = 0.8"]);
    let warm_up = WarmUp::Given(Duration::from_hours(10.0));
    for (cases, method) in [(400, Method::Replications(10)), (4000, Method::Batches(10))] {
        let mut covered = [0, 0];
        for seed in 0..200 {
            let findings = study.run(&Options { seed, warm_up, ..options(cases, method) }, &()).unwrap();
            covered[0] += u32::from(flow_time(&findings, 0).estimate.covers(1200.0));
            covered[1] += u32::from(flow_time(&findings, 1).difference.unwrap().estimate.covers(-400.0));
        }
        assert!(covered.iter().all(|count| (180..=198).contains(count)), "{method:?}: {covered:?}");
    }
}

#[test]
fn common_random_numbers_show_a_difference_far_within_the_noise_of_each_run() {
    let study = study(queue(12.5, 1), &["service_time_factor = 1.002", "activities.Serve.cost = 5"]);
    let findings = study.run(&options(2000, Method::Replications(10)), &()).unwrap();
    let Figure { estimate, difference, .. } = flow_time(&findings, 1);
    assert_eq!(difference.unwrap().verdict, Verdict::Higher);
    assert!(difference.unwrap().estimate.mean < estimate.half_width.unwrap() / 4.0);
    assert_eq!(flow_time(&findings, 2).difference.unwrap().verdict, Verdict::Same);
    let cost = findings.scenarios[2].kpis[&Kpi::CostPerCase].difference.unwrap();
    assert!((cost.estimate.mean - 5.0).abs() < 1e-9);
}

#[test]
fn another_order_of_service_leaves_the_mean_as_it_is() {
    let study = study(queue(15.0, 1), &["discipline = 'lcfs'"]);
    let findings = study.run(&options(2000, Method::Replications(10)), &()).unwrap();
    assert_eq!(flow_time(&findings, 1).difference.unwrap().verdict, Verdict::NotSignificant);
}

#[test]
fn only_the_overloaded_scenario_has_no_steady_state() {
    let study = study(queue(12.5, 1), &["arrival_factor = 1.35", "arrival_factor = 1.1"]);
    for method in [Method::Replications(10), Method::Batches(10)] {
        let findings = study.run(&options(10_000, method), &()).unwrap();
        let steady: Vec<_> = findings.scenarios.iter().map(|scenario| scenario.steady_state).collect();
        assert_eq!(steady, [true, false, true], "{method:?}");
        assert!(
            findings.diagnostics[0].message.starts_with("no steady state in \"0\":"),
            "{:?}",
            findings.diagnostics
        );
    }
}

#[test]
fn overload_is_found_where_the_backlog_is_small_beside_the_cases_that_wait_outside() {
    // Some 700 cases wait outside at any time. The loads are 0.8, 1.2 and 0.96.
    let wait = "activities.Serve.outside_wait = { type = 'fixed', value = '4d' }";
    let model = wait.parse::<flowtwin_model::Scenario>().unwrap().apply(&queue(12.5, 1)).unwrap();
    let study = study(model, &["arrival_factor = 1.5", "arrival_factor = 1.2"]);
    let warm_up = WarmUp::Given(Duration::from_hours(240.0));
    for seed in 0..5 {
        let findings = study.run(&Options { seed, warm_up, ..options(500, Method::Replications(10)) }, &());
        let steady = Vec::from_iter(findings.unwrap().scenarios.iter().map(|scenario| scenario.steady_state));
        assert_eq!(steady, [true, false, true], "seed {seed}");
    }
}

#[test]
fn the_warm_up_outlasts_the_filling_of_a_slow_process() {
    let wait = "activities.Serve.outside_wait = { type = 'exponential', mean = '2d' }";
    let model = wait.parse::<flowtwin_model::Scenario>().unwrap().apply(&queue(20.0, 1)).unwrap();
    let findings =
        Study::new(model).run(&Options { method: Method::Replications(10), ..Options::default() }, &());
    let findings = findings.unwrap();
    assert!(findings.settings.warm_up > 3.0 * 2.0 * 86_400.0, "{:?}", findings.settings);
    // Little's law: 72 cases a day, each staying two days and twenty minutes.
    assert!((findings.scenarios[0].kpis[&Kpi::WorkInProgress].estimate.mean - 145.0).abs() < 4.0);
    assert_eq!(findings.diagnostics, []);
}

#[test]
fn runs_go_on_until_the_precision_is_reached() {
    for method in [Method::Replications(10), Method::Batches(10)] {
        let options = Options { precision: Some(0.02), ..options(1000, method) };
        let Estimate { mean, half_width } =
            flow_time(&study(queue(20.0, 1), &[]).run(&options, &()).unwrap(), 0).estimate;
        assert!((0.005..=0.02).contains(&(half_width.unwrap() / mean)), "{method:?}");
    }
}

#[test]
fn a_change_for_a_period_is_measured_in_that_period() {
    let spring = "arrival_periods = [{ from = 2025-03-01, until = 2025-03-21, factor = 1.5 }]";
    let options = Options { method: Method::Replications(10), ..Options::default() };
    let findings = study(queue(20.0, 1), &[spring]).run(&options, &()).unwrap();
    assert_eq!(findings.settings.measured_from().to_string(), "2025-03-01T00:00:00Z");
    assert!((findings.scenarios[1].kpis[&Kpi::ThroughputPerDay].estimate.mean - 108.0).abs() < 3.0);

    let too_early = Options { start: Some("2024-01-01T00:00:00Z".parse().unwrap()), ..options };
    let findings = study(queue(20.0, 1), &[spring]).run(&too_early, &()).unwrap();
    assert!(
        findings
            .diagnostics
            .iter()
            .any(|warning| warning.message.contains("the scenarios have dates from 2025-03-01"))
    );
}

#[test]
fn sensitivity_agrees_with_the_formula() {
    let mut study = study(queue(20.0, 1), &[]);
    study.add_sensitivity().unwrap();
    let findings = study.run(&options(5000, Method::Replications(20)), &()).unwrap();
    let minutes = |service: f64, rate: f64| 1.0 / (1.0 / service - rate) - 20.0;
    let expected = [
        ("service time of Serve", minutes(9.0, 0.05), minutes(11.0, 0.05)),
        ("arrival rate", minutes(10.0, 0.045), minutes(10.0, 0.055)),
    ];
    assert_eq!(findings.sensitivity.len(), 2);
    for (influence, (parameter, lower, higher)) in findings.sensitivity.iter().zip(expected) {
        assert_eq!(influence.parameter, parameter);
        assert!((influence.lower.estimate.mean / 60.0 / lower - 1.0).abs() < 0.06, "{influence:?}");
        assert!((influence.higher.estimate.mean / 60.0 / higher - 1.0).abs() < 0.06, "{influence:?}");
    }
}

#[test]
fn staffing_agrees_with_erlang_c() {
    // At a load of 4, Erlang C puts 87% of cases within 30 minutes with five clerks, and 94% with six.
    // Service alone takes longer for 5%.
    let staffing = |service_level| {
        let mut study = study(queue(2.5, 2), &[]);
        study.seek_staffing(Some(StaffingGoal { service_level, candidates: Vec::new() }));
        let deadline = Some(Duration::from_minutes(30.0));
        study
            .run(&Options { deadline, ..options(3000, Method::Replications(10)) }, &())
            .unwrap()
            .staffing
            .unwrap()
    };
    let found = staffing(0.91);
    assert_eq!(found.additions, [Addition { like: "Clerk".to_owned(), count: 4 }]);
    assert!(found.met && found.cheapest && (found.added_cost_per_day.unwrap() - 960.0).abs() < 1.0);
    let hopeless = staffing(0.97);
    assert!(
        !hopeless.met && hopeless.additions.is_empty() && (hopeless.service_level.mean - 0.95).abs() < 0.01
    );
}

#[test]
fn shards_in_any_number_and_order_merge_into_the_whole() {
    let study = study(queue(12.5, 1), &["arrival_factor = 1.5", "add_resources = [{ like = 'Clerk' }]"]);
    let options = options(300, Method::Replications(5));
    let whole = study.run(&options, &()).unwrap();
    for of in [1, 2, 7, 20] {
        let shard =
            |number| (format!("{number}"), study.run_shard(&options, Part { number, of }, &()).unwrap());
        assert_eq!(Shard::merge((1..=of).rev().map(shard).collect()).unwrap(), whole, "{of} shards");
    }
}
