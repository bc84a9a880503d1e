//! Shifts, holidays, daylight saving, tenure and chunks.

use flowtwin_simulate::{Inflow, Run};

use crate::recording::{MINUTE, MONDAY, arriving, at, one_clerk, record, spans};

const DAY: i64 = 1440;

fn on_shift(days: &str, from: &str, until: &str, more: &str) -> flowtwin_model::Model {
    one_clerk(&format!(
        "resources.Clerk.calendar = 'hours'\ncalendars.hours.shifts = [{{ days = {days}, from = '{from}', until = '{until}' }}]\n{more}"
    ))
}

const WEEKDAYS: &str = "['mon', 'tue', 'wed', 'thu', 'fri']";

#[test]
fn work_pauses_for_the_weekend_or_is_finished_in_overtime() {
    let friday = 4 * DAY + 17 * 60;
    let paused = arriving(&on_shift(WEEKDAYS, "09:00", "17:00", ""), &[friday - 4]);
    assert_eq!((spans(&paused), paused[0].service), (vec![(friday - 4, 7 * DAY + 9 * 60 + 6)], 10 * MINUTE));
    let overtime = arriving(
        &on_shift(WEEKDAYS, "09:00", "17:00", "resources.Clerk.at_shift_end = 'finish'"),
        &[friday - 4, friday - 3],
    );
    assert_eq!(spans(&overtime), [(friday - 4, friday + 6), (7 * DAY + 540, 7 * DAY + 550)]);
    assert_eq!(
        (overtime[1].waits.busy, overtime[1].waits.off_duty),
        (3 * MINUTE, (2 * DAY + 16 * 60) * MINUTE)
    );
}

#[test]
fn a_shift_runs_over_midnight_and_the_end_of_the_week() {
    let nights = on_shift("['sun']", "22:00", "06:00", "");
    assert_eq!(
        spans(&arriving(&nights, &[60, 400, 7 * DAY - 5])),
        [(60, 70), (7 * DAY - 120, 7 * DAY - 110), (7 * DAY - 5, 7 * DAY + 5)]
    );
}

#[test]
fn a_shift_that_ends_at_mondays_midnight_ends_there() {
    for until in ["00:00", "24:00"] {
        let items = arriving(&on_shift("['sun']", "16:00", until, ""), &[0, 7 * DAY - 10, 7 * DAY]);
        assert_eq!(
            spans(&items),
            [(7 * DAY - 480, 7 * DAY - 470), (7 * DAY - 10, 7 * DAY), (14 * DAY - 480, 14 * DAY - 470)]
        );
    }
}

#[test]
fn nobody_works_on_a_holiday() {
    let items = arriving(
        &on_shift(WEEKDAYS, "09:00", "17:00", "calendars.hours.holidays = [2024-01-01, '2024-01-02']"),
        &[600],
    );
    assert_eq!(spans(&items), [(2 * DAY + 540, 2 * DAY + 550)]);
}

#[test]
fn shifts_keep_local_time_when_the_clocks_change() {
    let model = on_shift("['sat', 'sun']", "09:00", "17:00", "timezone = 'Europe/Berlin'");
    let arrivals = [at("2024-03-30T00:00:00Z"), at("2024-03-31T00:00:00Z")];
    let starts =
        Vec::from_iter(record(&model, &Run::new(Inflow::At(&arrivals))).0.iter().map(|item| item.start));
    assert_eq!(starts, [at("2024-03-30T08:00:00Z"), at("2024-03-31T07:00:00Z")]);

    let night = on_shift("['sun']", "00:00", "06:00", "timezone = 'America/New_York'");
    for (start, hours) in [("2024-03-09T12:00:00Z", 5.0), ("2024-11-02T12:00:00Z", 7.0)] {
        let run = Run {
            start: Some(at(start)),
            ..Run::new(Inflow::During(flowtwin_model::Duration::from_hours(48.0)))
        };
        assert_eq!(record(&night, &run).1.resources["Clerk"].duty_time, hours * 3600.0);
    }
}

#[test]
fn a_run_that_starts_on_a_sunday_gets_its_first_case_on_monday() {
    let model = on_shift(WEEKDAYS, "09:00", "17:00", "arrivals.calendar = 'hours'");
    let (items, _) = record(&model, &Run { start: Some(MONDAY - 600 * MINUTE), ..Run::cases(500) });
    assert_eq!((items.len(), items[0].enabled), (500, MONDAY + 540 * MINUTE));
    let in_hours = |minute: i64| minute / DAY % 7 < 5 && (540..1020).contains(&(minute % DAY));
    assert!(items.iter().all(|item| in_hours((item.enabled - MONDAY) / MINUTE)));
}

#[test]
fn a_shift_with_a_probability_is_worked_on_that_share_of_days() {
    let mut model = on_shift(WEEKDAYS, "09:00", "17:00", "");
    model.calendars[0].shifts[0].probability = 0.7;
    // With more work than can be done, the clerk is never idle, so each day's attendance is drawn.
    model.arrivals.gap = model.arrivals.gap.scaled(2.0);
    let run = Run::new(Inflow::During(flowtwin_model::Duration::from_hours(24.0 * 7.0 * 400.0)));
    let days = record(&model, &run).1.resources["Clerk"].duty_time / 8.0 / 3600.0;
    assert!(days.fract() == 0.0 && (days / 2000.0 - 0.7).abs() < 0.03, "{days}");
}

#[test]
fn people_work_only_between_joining_and_leaving_and_not_while_absent() {
    let model = one_clerk(
        "resources.Clerk.leaves = 2024-01-01T02:00:00Z
        resources.Clerk.absences = [{ from = 2024-01-01T00:30:00Z, until = 2024-01-01T01:00:00Z }]
        resources.Heir = { roles = ['Clerk'], joins = '2024-01-01T03:00:00Z' }",
    );
    let items = arriving(&model, &[40, 115, 116]);
    assert_eq!(spans(&items), [(60, 70), (115, 125), (180, 190)]);
    assert_eq!(Vec::from_iter(items.iter().map(|item| &*item.resource)), ["Clerk", "Clerk", "Heir"]);
}

#[test]
fn a_chunk_runs_out_and_interrupted_work_goes_first() {
    let model = one_clerk("resources.Clerk.chunks = { availability = 0.3, chunk = '15m', horizon = '100m' }");
    // The first chunk lapses half used. The second serves one item and half of the next.
    assert_eq!(spans(&arriving(&model, &[0, 40, 41, 42])), [(0, 10), (40, 50), (50, 105), (105, 115)]);
}

#[test]
fn an_outside_wait_can_run_on_a_weekly_clock() {
    let hours =
        format!("{:?}", Vec::from_iter((0..24).map(|hour| if (10..12).contains(&hour) { 0.5 } else { 0.0 })));
    let model = one_clerk(&format!(
        "activities.Work.outside_waits = [{{ time = {{ type = 'fixed', value = '90m' }} }}]\nactivities.Work.outside_profile.tue = {hours}"
    ));
    assert_eq!(spans(&arriving(&model, &[0]))[0].0, 8 * DAY + 11 * 60);
}

const MORNINGS: &str =
    "calendars.mornings.shifts = [{ days = ['mon', 'tue'], from = '09:00', until = '12:00' }]";

#[test]
fn a_postponed_case_arrives_at_the_next_opening() {
    let mut model = one_clerk(&format!("arrivals.calendar = 'mornings'\n{MORNINGS}"));
    model.arrivals.gap = flowtwin_model::Distribution::fixed("2h".parse().unwrap());
    let hours = |model: &_| {
        let items = record(model, &Run { start: Some(MONDAY), ..Run::cases(4) }).0;
        Vec::from_iter(spans(&items).iter().map(|span| span.0 / 60))
    };
    assert_eq!(hours(&model), [9, 11, 34, 7 * 24 + 9]);
    model.arrivals.when_closed = flowtwin_model::WhenClosed::Postpone;
    assert_eq!(hours(&model), [9, 11, 33, 35]);
}

#[test]
fn the_earliest_free_gets_an_item_even_when_off_duty() {
    let model = one_clerk(&format!(
        "activities.Work.allocation = 'earliest_free'
        resources.Early = {{ roles = ['Clerk'], calendar = 'mornings' }}
        {MORNINGS}"
    ));
    // Early counts as free since 09:00, which is longer ago than the end of Clerk's first item.
    let items = arriving(&model, &[13 * 60, 14 * 60, 15 * 60, 16 * 60]);
    let done = Vec::from_iter(items.iter().map(|item| (item.case, item.resource.as_str())));
    assert_eq!(done, [(0, "Clerk"), (2, "Clerk"), (3, "Clerk"), (1, "Early")]);
    assert_eq!(spans(&items)[3].0, 33 * 60);
}

/// With a chance of a half for each hour, the start is put off one time in four, by two hours on average.
/// Half the time the work is lost once, and then one more hour is missed on average.
#[test]
fn attendance_by_slots_costs_the_time_that_its_rule_gives() {
    let mut model = one_clerk(
        "resources.Clerk.calendar = 'some'
        resources.Clerk.attendance_slot = '1h'
        [[calendars.some.shifts]]
        days = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun']
        from = '00:00'
        until = '24:00'
        probability = 0.5",
    );
    model.arrivals.gap = flowtwin_model::Distribution::fixed("2d".parse().unwrap());
    let kpis = record(&model, &Run { start: Some(MONDAY), ..Run::cases(20_000) }).1;
    let flow_time = 0.25 * 120.0 + 10.0 + 0.5 * (10.0 + 60.0);
    assert!((kpis.flow_time / 60.0 / flow_time - 1.0).abs() < 0.03, "{}", kpis.flow_time);
    assert!((kpis.waiting_time / 60.0 / 30.0 - 1.0).abs() < 0.05, "{}", kpis.waiting_time);
    assert!((kpis.utilisation / (10.0 / 1440.0) - 1.0).abs() < 0.01, "{}", kpis.utilisation);
}
