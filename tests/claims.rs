//! The claims that documents make, on processes whose answers arithmetic gives.

use flowtwin::{
    CompareOptions, DiagnosticKind, Duration, ForecastOptions, Log, Model, ReadOptions, Report, Scenario,
    SimulateOptions, ValidateOptions, WarmUp,
};

/// A case every hour for one clerk, who takes so many minutes.
fn clockwork(minutes: u32) -> Model {
    format!(
        "format_version = 1
        arrivals.gap = {{ type = 'fixed', value = '1h' }}
        net = {{ start = 'Receive', tasks = {{ Receive.next = [{{ to = 'Work' }}], Work = {{}} }} }}
        activities.Receive.service = {{ type = 'fixed', value = '0s' }}
        activities.Work = {{ roles = ['Clerk'], service = {{ type = 'fixed', value = '{minutes}m' }} }}
        resources.Ann.roles = ['Clerk']"
    )
    .parse()
    .unwrap()
}

fn compare(model: &Model, scenarios: &[(&str, &str)]) -> flowtwin::Comparison {
    let options = CompareOptions::new().cases(200).replications(5).warm_up(WarmUp::Given(Duration::ZERO));
    let scenarios = scenarios.iter().map(|(name, text)| text.parse::<Scenario>().unwrap().named(*name));
    scenarios.fold(options, CompareOptions::scenario).run(model).unwrap()
}

/// Whether the page says it. It escapes quotes.
fn shows(result: &impl Report, words: &str) -> bool {
    result.document().to_html().unwrap().replace("&quot;", "\"").contains(words)
}

#[track_caller]
fn says_in_both_forms(result: &impl Report, words: &str) {
    let text = result.document().to_string();
    assert!(text.contains(words) && shows(result, words), "{words:?} in {text}");
}

#[test]
fn the_headline_of_a_comparison_names_the_largest_real_gain() {
    let [half, tenth, slow] = ["0.5", "0.9", "1.5"].map(|factor| format!("service_time_factor = {factor}"));
    let model = clockwork(20);
    let all = compare(&model, &[("tenth", &tenth), ("half", &half), ("slow", &slow)]);
    for words in
        ["\"half\" shortens the mean flow time most, by 50%", "10% faster", "50% slower", "+10.0 min"]
    {
        says_in_both_forms(&all, words);
    }
    says_in_both_forms(&compare(&model, &[("slow", &slow)]), "\"slow\" lengthens the mean flow time, by 50%");
    let idle = compare(&model, &[("idle", "add_resources = [{ like = 'Ann' }]")]);
    says_in_both_forms(&idle, "No scenario changes the mean flow time by as much as 3%");
    says_in_both_forms(&compare(&model, &[]), "Cases take 20.0 min on average");
}

#[test]
fn an_overloaded_scenario_is_marked_wherever_its_figure_stands() {
    let flood = compare(&clockwork(40), &[("flood", "arrival_factor = 2")]);
    says_in_both_forms(&flood, "slower, no steady state");
    assert!(
        shows(&flood, "Clerk cannot keep up; the backlog grows by")
            && shows(&flood, "No steady state in \"flood\"")
    );
}

#[test]
fn saturation_begins_at_the_same_load_in_every_result() {
    for (minutes, is_saturated) in [(52, false), (56, true)] {
        let (model, options) = (clockwork(minutes), SimulateOptions::new().cases(200));
        let warns =
            |all: &[flowtwin::Diagnostic]| all.iter().any(|one| one.kind == DiagnosticKind::Saturation);
        let simulation = options.run(&model).unwrap();
        assert_eq!(
            [warns(simulation.diagnostics()), shows(&simulation, "Ann is busy 93%")],
            [is_saturated; 2],
            "{minutes}"
        );
        assert_eq!(warns(compare(&model, &[]).diagnostics()), is_saturated, "{minutes}");
    }
}

#[test]
fn a_page_warns_of_saturation_only_for_those_who_are_that_busy_in_the_log() {
    for (minutes, is_saturated) in [(20, false), (59, true)] {
        let irregular =
            clockwork(minutes).to_json().replacen(r#""fixed", "value""#, r#""exponential", "mean""#, 1);
        let log = SimulateOptions::new().log(&irregular.parse().unwrap()).unwrap();
        assert_eq!(shows(&ValidateOptions::new().run(&log, &log).unwrap(), "Near saturation"), is_saturated);
    }
}

#[test]
fn thin_data_is_called_thin_and_enough_is_not() {
    for (cases, is_thin) in [(15, true), (200, false)] {
        let log = SimulateOptions::new().cases(cases).log(&clockwork(20)).unwrap();
        let validation = ValidateOptions::new().run(&log, &log).unwrap();
        assert_eq!([shows(&validation, "Thin data"), shows(&validation, "Rare activities")], [is_thin; 2]);
    }
}

#[test]
fn a_forecast_leads_with_what_becomes_of_the_backlog() {
    // Sixty cases wait on Monday at 08:00. In a day 24 more come, and 28, 24 or 20 are done.
    let rows = String::from_iter((0..60).map(|case| format!("{case},Receive,2024-01-01T08:00:00Z\n")));
    let log: Log =
        ReadOptions::new().read_bytes("log", format!("case,activity,time\n{rows}").as_bytes()).unwrap();
    let forecast = |minutes| {
        let options = ForecastOptions::new().horizon(Duration::from_hours(24.0)).replications(20);
        options.run(&clockwork(minutes), &log.clone().into()).unwrap()
    };
    says_in_both_forms(&forecast(50), "The backlog shrinks from 60 to about 56 cases by Tue 2 Jan 2024");
    says_in_both_forms(&forecast(50), "open cases are done by Tue 2 Jan 2024, and 90% by Wed 3 Jan 2024");
    says_in_both_forms(&forecast(60), "The backlog stays near its 60 cases");
    says_in_both_forms(&forecast(70), "The backlog grows from 60 to about 64 cases");
}
