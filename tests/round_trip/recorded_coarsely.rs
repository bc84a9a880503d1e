//! Logs that show little of when people work, written here without the engine.

use std::fmt::Write;

use flowtwin_simulate::{Run, Simulator};
use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use super::*;

/// So many seconds after the midnight that begins a Monday.
fn time(seconds: i64) -> DateTime {
    date(2024, 1, 1).at(0, 0, 0, 0) + SignedDuration::from_secs(seconds)
}

/// The model of a log, and the mean flow time of the cases that come after it.
fn discovered(log: &str) -> (Model, f64) {
    let scratch = Scratch::new();
    scratch.write("log.csv", log);
    scratch.run("discover log.csv -o found.json").succeeds();
    let model = Model::load(&scratch.path("found.json")).unwrap();
    let flow_time = Simulator::new(&model).unwrap().run(&Run::cases(2000), &mut ()).unwrap().flow_time;
    (model, flow_time)
}

#[test]
fn a_log_of_dates_keeps_its_days_of_waiting() {
    let mut log = "case,activity,resource,timestamp\n".to_owned();
    for case in 0..300 {
        let day = |days: i64| time(days * 86_400).date();
        writeln!(log, "{case},Register,Ann,{}\n{case},Pay,Bob,{}", day(case / 3), day(case / 3 + case % 3))
            .unwrap();
    }
    assert_near(discovered(&log).1, 24.0 * HOUR, 0.15);
}

#[test]
fn a_system_that_answers_in_seconds_has_no_shifts() {
    let mut log = "case,activity,resource,start,end\n".to_owned();
    for case in 0..600 {
        let at = |second: i64| time(case / 20 * 86_400 + 9 * 3600 + case % 20 * 1013 + second);
        writeln!(log, "{case},Receive,Bot,{},{}\n{case},Score,Bot,{},{}", at(0), at(2), at(3), at(6))
            .unwrap();
    }
    let (model, flow_time) = discovered(&log);
    assert_eq!(model.resources["Bot"].calendar, None);
    assert_near(flow_time, 6.0, 0.2);
}

#[test]
fn the_quiet_months_in_which_a_last_case_runs_out_are_nobodys_absence() {
    let mut log = "case,activity,resource,timestamp\n".to_owned();
    for case in 0..1200 {
        let arrival = case / 10 * 86_400 + 9 * 3600 + case % 10 * 1789;
        let wait = if case == 1199 { 90 * 86_400 } else { 600 + case * 37 % 5000 };
        writeln!(log, "{case},Register,Ann,{}\n{case},Check,Bob,{}", time(arrival), time(arrival + wait))
            .unwrap();
    }
    let (model, _) = discovered(&log);
    assert!(
        model.resources.values().all(|resource| resource.absences.is_empty() && resource.leaves.is_none())
    );
}
