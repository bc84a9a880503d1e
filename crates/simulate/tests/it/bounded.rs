//! Cost follows the work done, and a trial stays within its budget.

use flowtwin_model::{Duration, Model};
use flowtwin_simulate::{Budget, Excess, Inflow, Item, Limits, LogSize, Micros, Run, Simulator, Sink};

use crate::recording::{MINUTE, MONDAY, one_clerk, record};

const DAY: Micros = 1440 * MINUTE;

fn office(more: &str, probability: f64) -> Model {
    one_clerk(&format!(
        "resources.Clerk.calendar = 'hours'
        calendars.hours.shifts = [
            {{ days = ['mon', 'tue', 'wed', 'thu', 'fri'], from = '09:00', until = '12:00', probability = {probability:?} }},
            {{ days = ['mon', 'tue', 'wed', 'thu', 'fri'], from = '13:00', until = '18:00', probability = {probability:?} }},
        ]
        {more}"
    ))
}

fn at_ten(days: impl Iterator<Item = Micros>) -> Vec<Micros> {
    days.map(|day| MONDAY + day * DAY + 600 * MINUTE).collect()
}

#[test]
fn a_thousand_people_idle_for_decades_take_no_events() {
    let arrivals = at_ten((0..100).map(|case| case * 140));
    let limits = Limits { events: 1000, ..Limits::default() };
    let run = Run { start: Some(MONDAY), limits, ..Run::new(Inflow::At(&arrivals)) };
    let (items, kpis) = record(&office("resources.Clerk.count = 1000", 1.0), &run);
    assert!(items.len() == 100 && items.iter().all(|item| item.start == item.enabled));
    // Until the last arrival: 99 times 20 weeks of 40 hours, and one hour of that Monday.
    assert!(kpis.resources.values().all(|clerk| clerk.duty_time == (99.0 * 800.0 + 1.0) * 3600.0));
}

#[test]
fn idle_time_on_duty_leaves_out_holidays_and_absences() {
    let model = office(
        "calendars.hours.holidays = ['2024-02-07', '2024-02-10', '2024-03-05']
        resources.Clerk.absences = [{ from = '2024-03-04T11:00:00Z', until = '2024-03-11T00:00:00Z' }]",
        1.0,
    );
    let arrivals = at_ten([0, 700].into_iter());
    let (_, kpis) = record(&model, &Run { start: Some(MONDAY), ..Run::new(Inflow::At(&arrivals)) });
    assert_eq!(kpis.resources["Clerk"].duty_time / 3600.0, 100.0 * 40.0 + 1.0 - 8.0 - 38.0);
}

#[test]
fn time_on_duty_follows_attendance_whether_work_is_rare_or_frequent() {
    for (clerks, every) in [(1, 1), (3, 1), (3, 9), (40, 1)] {
        let arrivals = at_ten((0..=14_000).step_by(every));
        let run = Run { start: Some(MONDAY), ..Run::new(Inflow::At(&arrivals)) };
        let (_, kpis) = record(&office(&format!("resources.Clerk.count = {clerks}"), 0.3), &run);
        let hours = kpis.resources.values().map(|clerk| clerk.duty_time).sum::<f64>() / 3600.0;
        let share = hours / (f64::from(clerks) * 2000.0 * 40.0);
        assert!((share - 0.3).abs() < 0.02, "{clerks} clerks, a case every {every} days: {share}");
    }
}

#[test]
fn an_item_waits_only_if_nobody_at_all_is_there() {
    let arrivals = at_ten((0..5000).map(|week| 7 * week));
    let (items, _) = record(&office("resources.Clerk.count = 5", 0.2), &Run::new(Inflow::At(&arrivals)));
    let waited = items.iter().filter(|item| item.start > item.enabled).count() as f64 / 5000.0;
    assert!((waited - 0.8_f64.powi(5)).abs() < 0.02, "{waited}");
    assert!(items.iter().all(|item| item.waits.busy <= 30 * MINUTE));
}

#[test]
fn long_work_takes_events_for_its_shifts_and_none_for_each_pause() {
    let mut model = office("resources.Clerk.capacity = 100", 1.0);
    model.activities[0].service = model.activities[0].service.scaled(2400.0);
    let limits = Limits { events: 600, ..Limits::default() };
    let (items, _) = record(&model, &Run { limits, ..Run::new(Inflow::At(&[MONDAY; 100])) });
    // 400 hours are ten weeks of work, which end on a Friday at six.
    assert!(items.len() == 100 && items.iter().all(|item| item.end == MONDAY + 67 * DAY + 1080 * MINUTE));
}

#[test]
fn long_work_goes_on_through_shifts_that_join_and_after_leaving() {
    let all_day = "resources.Clerk.calendar = 'hours'
        calendars.hours.shifts = [{ days = ['mon', 'tue', 'wed'], from = '00:00', until = '24:00' }]";
    for more in ["", "resources.Clerk.leaves = '2024-01-02T12:00:00Z'"] {
        let mut model = one_clerk(&format!("{all_day}\n{more}"));
        model.activities[0].service = model.activities[0].service.scaled(360.0);
        assert_eq!(record(&model, &Run::new(Inflow::At(&[MONDAY]))).0[0].end, MONDAY + 3600 * MINUTE);
    }
}

#[derive(Default)]
struct Open(Vec<Micros>);

impl Sink for Open {
    fn open_item(&mut self, item: &Item) {
        self.0.push(item.start - item.enabled);
    }
}

fn trial(model: &Model, run: &Run) -> (Option<Excess>, Vec<Micros>) {
    let budget =
        Budget::new(LogSize { items: 100, items_of_longest_case: 1, days_in_hand: 0, period: 10 * DAY });
    let mut open = Open::default();
    (Simulator::new(model).unwrap().run_within(&budget, run, &mut open).unwrap().1, open.0)
}

#[test]
fn exceeding_the_budget_is_a_finding_and_the_open_items_are_told() {
    assert_eq!(trial(&office("", 1.0), &Run::cases(100)), (None, Vec::new()));

    let absent = office("resources.Clerk.joins = '2500-01-01T00:00:00Z'", 1.0);
    assert_eq!(trial(&absent, &Run::new(Inflow::At(&[MONDAY; 3]))), (Some(Excess::Time), vec![60 * DAY; 3]));
    let (excess, open) = trial(&absent, &Run::cases(1_000_000));
    assert_eq!((excess, open.len()), (Some(Excess::OpenItems), 1200));

    let endless =
        Run { stop: Some(MONDAY + 9999 * DAY), ..Run::new(Inflow::During(Duration::from_seconds(1e9))) };
    assert_eq!(trial(&one_clerk(""), &endless).0, Some(Excess::Events));
}
