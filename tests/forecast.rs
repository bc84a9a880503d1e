//! `forecast` and `backtest`.

use serde_json::Value;

use crate::harness::{Scratch, repository};
use crate::main_job::claims;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_backlog_at_one_desk_clears_when_arithmetic_says() {
    let scratch = Scratch::new();
    scratch.write(
        "model.toml",
        "format_version = 1
        arrivals.gap = { type = 'fixed', value = '1000d' }
        net = { start = 'Receive', tasks = { Receive.next = [{ to = 'Work' }], Work = {} } }
        activities.Receive.service = { type = 'fixed', value = '0s' }
        activities.Work = { roles = ['Clerk'], service = { type = 'fixed', value = '1h' } }
        resources.Clerk.roles = ['Clerk']",
    );
    scratch.write("two.toml", "add_resources = [{ like = 'Clerk' }]");
    let rows = (0..10).map(|case| format!("{case},Receive,2024-01-01T08:0{case}:00Z\n"));
    scratch.write("log.csv", format!("case,activity,time\n{}", String::from_iter(rows)));
    let forecast = scratch
        .run("forecast model.toml --state log.csv --scenario two.toml --deadline 2024-01-01T15:00 --json")
        .json();
    let [as_is, two] = [0, 1].map(|scenario| &forecast["scenarios"][scenario]);
    assert_eq!(
        [&as_is["backlog"]["cleared"]["median"], &two["backlog"]["cleared"]["high"]],
        ["2024-01-01T18:09:00Z", "2024-01-01T13:09:00Z"]
    );
    assert_eq!((&forecast["open_cases"], &as_is["backlog"]["late"]["median"]), (&10.into(), &4.0.into()));
    assert_eq!([&as_is["cases"][5]["chance_late"], &as_is["cases"][6]["chance_late"]], [0.0, 1.0]);
}

#[test]
fn later_events_tell_only_which_cases_were_open() {
    let scratch = claims();
    scratch.copy("sample-logs/claims.toml", "model.toml");
    let (log, at) = (scratch.read("log.csv"), "2024-02-21T12:00");
    let known = log
        .lines()
        .filter(|row| row.split(',').nth(3).is_some_and(|enabled| enabled == "enabled_time" || enabled < at));
    let blanked = known.map(|row| {
        Vec::from_iter(
            row.split(',').map(|cell| if cell.starts_with("2024-") && cell > at { "" } else { cell }),
        )
        .join(",")
    });
    scratch.write("cut.csv", Vec::from_iter(blanked).join("\n"));
    let [whole, cut] = ["log", "cut"].map(|name| {
        scratch
            .run(&format!("forecast model.toml --state {name}.csv --at {at} -o {name}-joined.csv --json"))
            .json()
    });
    assert!(number(&whole["open_cases"]) > 5.0 && whole["score"].is_object() && cut["score"].is_null());
    assert!(whole["scenarios"] == cut["scenarios"]);
    let joined = scratch.read("log-joined.csv");
    assert!(joined.contains(",false") && joined.contains("new-1,") && joined.contains(",true"));
}

#[test]
fn the_backtest_beats_its_baseline_and_its_intervals_hold() {
    let overall = &claims().run("backtest log.csv --cuts 12 --horizon 3d --json").json()["overall"];
    assert!(
        number(&overall["work_in_progress_error"]) < 0.7 * number(&overall["empty_start_error"]),
        "{overall}"
    );
    assert!(number(&overall["remaining_time_error"]) < number(&overall["baseline_error"]), "{overall}");
    assert!((0.68..0.92).contains(&number(&overall["coverage"])), "{overall}");
}

#[test]
fn the_backtest_knows_only_what_a_live_forecast_would() {
    let (scratch, at) = (claims(), "2024-01-25T12:00:00Z");
    let log = scratch.read("log.csv");
    let mut rows = log.lines().map(|row| Vec::from_iter(row.split(',').take(6)));
    let header = rows.next().unwrap();
    let end = header.iter().position(|&name| name == "end_time").unwrap();
    let columns = |row: &[&str]| format!("{},{}\n", row[..3].join(","), row[end]);
    let rows: Vec<_> = rows.collect();
    let moment = |text: &str| text.parse::<jiff::Timestamp>().unwrap();
    let until = |at: &str| {
        let ended = rows.iter().filter(|row| moment(row[end]) <= moment(at));
        columns(&header) + &String::from_iter(ended.map(|row| columns(row)))
    };
    scratch.write("then.csv", until(at));
    scratch.write("later.csv", until("2024-01-25T15:00:00Z"));
    scratch.run("discover then.csv -o then.json").succeeds();
    let live =
        scratch.run(&format!("forecast then.json --state then.csv --at {at} --horizon 1d --json")).json();
    let cut = &scratch.run(&format!("backtest later.csv --at {at} --horizon 1d --json")).json()["cuts"][0];
    assert_eq!(cut["open_cases"], live["open_cases"]);
    assert!(
        number(&cut["censored_cases"]) > 0.0 && number(&cut["scored_cases"]) >= number(&cut["open_cases"]),
        "{cut}"
    );
}

#[test]
fn the_credit_card_study_shows_the_papers_order() {
    let results = Scratch::new()
        .run_args(["run", &repository("pipelines/credit-card/study.toml"), "-o", "out", "--json"])
        .json();
    let [as_is, a, b, empty] =
        [0, 1, 2, 3].map(|scenario| number(&results["forecast"]["scenarios"][scenario]["flow_time"]["mean"]));
    assert_eq!(results["forecast"]["open_cases"], 150);
    assert!(empty < b && b < a && a < as_is && a - b < (as_is - a) / 3.0, "{:?}", [empty, b, a, as_is]);
}
