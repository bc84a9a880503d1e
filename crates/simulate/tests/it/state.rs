//! Runs that start with open cases.

use flowtwin_model::{Distribution, Duration, Family, Model};
use flowtwin_simulate::{OpenCase, OpenItem, Position, Progress, Run, State, Token};

use crate::recording::{Done, MINUTE, MONDAY, model, one_clerk, record, spans};

fn resume(model: &Model, cases: Vec<OpenCase>) -> Vec<Done> {
    record(model, &Run { state: Some(&State { cases, ..State::default() }), ..Run::cases(0) }).0
}

fn at_work(minutes_ago: i64, progress: Progress) -> OpenCase {
    let enabled = MONDAY - minutes_ago * MINUTE;
    OpenCase {
        arrival: enabled,
        items: vec![OpenItem { task: "Work".into(), enabled, progress }],
        ..OpenCase::default()
    }
}

fn executing(minutes_ago: i64) -> OpenCase {
    at_work(
        minutes_ago,
        Progress::Executing { start: MONDAY - minutes_ago * MINUTE, resource: Some("Clerk".into()) },
    )
}

fn mean_minutes(times: impl ExactSizeIterator<Item = i64>) -> f64 {
    let count = times.len() as f64;
    times.map(|time| (time - MONDAY) as f64 / MINUTE as f64).sum::<f64>() / count
}

#[test]
fn work_in_hand_ends_first_and_the_queue_keeps_its_order() {
    let items = resume(
        &one_clerk(""),
        vec![at_work(5, Progress::Queued), executing(4), at_work(30, Progress::Queued)],
    );
    assert_eq!((spans(&items), items[1].case), (vec![(-4, 6), (6, 16), (16, 26)], 2));
}

#[test]
fn remaining_service_is_drawn_given_the_time_worked() {
    let mut model = one_clerk("resources.Clerk.capacity = 5000");
    // Halving a fresh draw would give 15 minutes for both.
    let uniform = Family::Uniform { min: Duration::ZERO, max: Duration::from_minutes(60.0) };
    for (service, remaining) in
        [(uniform.into(), 10.0), (Distribution::exponential(Duration::from_minutes(30.0)), 30.0)]
    {
        model.activities[0].service = service;
        let mean = mean_minutes(resume(&model, vec![executing(40); 4000]).iter().map(|item| item.end));
        assert!((mean / remaining - 1.0).abs() < 0.05, "{mean}");
    }
}

#[test]
fn a_long_silence_points_to_the_slow_branch() {
    let model = model(
        "arrivals.gap = { type = 'fixed', value = '1h' }
        net.start = 'choice'
        net.conditions.choice.next = [{ to = 'Quick' }, { to = 'Slow' }]
        net.tasks = { Quick = {}, Slow = {} }
        activities.Quick = { service = { type = 'fixed', value = '1m' }, outside_waits = [{ time = { type = 'uniform', min = '0m', max = '50m' } }] }
        activities.Slow = { service = { type = 'fixed', value = '1m' }, outside_waits = [{ time = { type = 'uniform', min = '0m', max = '200m' } }] }",
    );
    let since = MONDAY - 40 * MINUTE;
    let case = OpenCase {
        arrival: since,
        tokens: vec![Token { position: Position::At("choice".into()), since }],
        ..OpenCase::default()
    };
    let items = resume(&model, vec![case; 4000]);
    let slow = Vec::from_iter(items.iter().filter(|item| item.activity == "Slow").map(|item| item.start));
    // By Bayes' rule, 0.8 against 0.2.
    assert!(items.len() == 4000 && (slow.len() as f64 / 4000.0 - 0.8).abs() < 0.02, "{}", slow.len());
    assert!((mean_minutes(slow.into_iter()) - 80.0).abs() < 3.0);
}
