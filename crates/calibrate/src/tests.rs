//! Each step of calibration, on a log that is written out so that the right model is known.

use flowtwin_log::{HOUR, MINUTE, Micros, NewItem, Outcome, Values, WorkLog, WorkLogBuilder};
use flowtwin_simulate::{Run, Simulator};

use super::*;

const CASES: i64 = 600;

/// `rows` gives each case's items: activity, person, and start and end after the first arrival.
fn log(rows: impl Fn(i64) -> Vec<(&'static str, &'static str, Micros, Micros)>) -> WorkLog {
    let mut builder = WorkLogBuilder::new(jiff::tz::TimeZone::UTC);
    for number in 0..CASES {
        let case = builder.case(&number.to_string());
        for (activity, person, start, end) in rows(number) {
            let (activity, resource) = (builder.activity(activity), Some(builder.resource(person)));
            let [start, end] = [start, end].map(|time| 1_704_067_200_000_000 + time);
            let outcome = Outcome::Completed;
            builder.push(NewItem {
                case,
                activity,
                resource,
                enabled: None,
                start: Some(start),
                end,
                suspended: 0,
                outcome,
            });
        }
    }
    builder.finish()
}

/// Cases come round the clock, about two hours apart.
fn arrival(case: i64) -> Micros {
    case * 127 * MINUTE
}

fn flow_time(model: &Model) -> f64 {
    Simulator::new(model).unwrap().run(&Run::cases(3000), &mut ()).unwrap().flow_time / 3600.0
}

#[test]
fn a_wait_beside_an_idle_person_is_outside_and_counted_once() {
    let log = log(|case| {
        let (at, wait) = (arrival(case), 5 * HOUR + case * 37 % 60 * MINUTE);
        vec![
            ("Ask", "Ann", at, at + 10 * MINUTE),
            ("Read", "Bob", at + 10 * MINUTE + wait, at + 30 * MINUTE + wait),
        ]
    });
    let calibration = calibrate(&log, &Settings::default()).unwrap();
    assert!(calibration.waiting.outside > 0.95, "{:?}", calibration.waiting);
    let [least, most] = &calibration.model.plausible_models()[..] else { panic!("two alternatives") };
    let [slow, central, quick] = [least, &calibration.model, most].map(flow_time);
    assert!(
        (central - 6.0).abs() < 0.15 && quick < central && central < slow && slow < 6.6,
        "{quick} {central} {slow}"
    );
}

#[test]
fn rare_multitasking_is_given_back_when_the_model_would_queue_without_it() {
    let log = log(|case| {
        let at = arrival(if case % 100 < 4 { case / 100 * 100 } else { case }) + case % 100 % 4 * 2 * MINUTE;
        vec![("Note", "Ann", at, at + MINUTE), ("Work", "Bob", at + MINUTE, at + HOUR + case % 7 * MINUTE)]
    });
    let model = calibrate(&log, &Settings::default()).unwrap().model;
    assert_eq!(model.resources["Bob"].capacity, 4);
    assert!(model.notes.iter().any(|note| note.starts_with("Calibration: \"Work\"")), "{:?}", model.notes);
}

#[test]
fn two_rows_with_the_same_times_are_one_step_for_two() {
    let log = log(|case| {
        let (at, doctor) = (arrival(case), ["Ann", "Bob"][case as usize % 2]);
        let mut rows = vec![("See", doctor, at, at + HOUR), ("See", "Room", at, at + HOUR)];
        rows.rotate_left(case as usize % 3 % 2);
        rows.push(("Write", doctor, at + HOUR, at + 70 * MINUTE));
        rows
    });
    let joint = JointWork::find(&log);
    assert_eq!(joint.steps(&log).items.len(), 2 * CASES as usize);
    assert_eq!(joint.for_items(&Vec::from_iter(0..2 * CASES))[..6], [0, 0, 1, 2, 2, 3]);
    let model = calibrate(&log, &Settings::default()).unwrap().model;
    let see = &model.activities["See"];
    assert!(see.resources.keys().eq(["Ann", "Bob"]));
    assert!(model.resources["Room"].roles.contains(see.also_needs.as_ref().unwrap()));
    assert!((flow_time(&model) - 7.0 / 6.0).abs() < 0.05);
}

/// Half of the cases come by post. "Check" sets `paper`, which decides whether they are scanned or filed.
fn routed_by_paper(is_on_paper: fn(i64) -> bool) -> Model {
    let mut log = log(|case| {
        let first = ["Post", "Mail"][case as usize % 2];
        let last = if is_on_paper(case) { "Scan" } else { "File" };
        let times = (0..).map(|step| arrival(case) + step * MINUTE);
        [first, "Check", last]
            .into_iter()
            .zip(times)
            .map(|(step, at)| (step, "Ann", at, at + MINUTE))
            .collect()
    });
    let values = (0..CASES).flat_map(|case| [None, Some(is_on_paper(case)), None]).collect();
    log.item_attributes = vec![Attribute { name: "paper".into(), values: Values::Boolean(values) }];
    calibrate(&log, &Settings::default()).unwrap().model
}

#[test]
fn data_that_a_task_sets_steers_unless_it_stands_for_the_past() {
    let tests_paper = |model: &Model| {
        let mut tests = model.net.tasks["Check"].rules.iter().filter_map(|rule| rule.context.when.as_ref());
        tests.any(|test| test.source().contains("paper"))
    };
    assert!(tests_paper(&routed_by_paper(|case| case * case % 7 < 2)));

    // Nine letters in ten are on paper, and no mail is. Drawn at random, the value would send mail to be scanned.
    let model = routed_by_paper(|case| case % 2 == 0 && case * case % 19 != 4);
    assert!(!tests_paper(&model));
    assert!(model.net.tasks["Check"].sets.contains_key("paper"));
    assert!(model.notes.iter().any(|note| note.contains("such as paper")), "{:?}", model.notes);
}
