use flowtwin_model::ShiftEnd;

use super::*;

/// Three full-timers at 70%, and one more clerk.
fn with_colleague(colleague: Value) -> Value {
    let mut model = day_office(3);
    model["arrivals"]["gap"]["mean"] = json!("8.5m");
    model["resources"]["Temp"] = colleague;
    model["resources"]["Temp"]["roles"] = json!(["Clerk"]);
    model
}

#[test]
fn chunks_are_found() {
    for (availability, chunk, horizon) in [(0.4, 20.0, 250.0), (0.25, 125.0, 500.0), (0.3, 5.0, 100.0)] {
        let mut known = office(1);
        known["arrivals"]["gap"]["mean"] = json!(format!("{}m", 12.0 / availability));
        known["activities"]["Work"]["service"]["mean"] = json!("5m");
        known["resources"]["Clerk"]["chunks"] = json!({ "availability": availability, "chunk": format!("{chunk}m"), "horizon": format!("{horizon}m") });
        let found = rediscover(&known, 6000);
        let chunks = found.resources["Clerk"].chunks.unwrap_or_else(|| panic!("no chunks of {chunk}"));
        assert_near(chunks.horizon.seconds(), horizon * MINUTE, 0.001);
        assert_near(chunks.chunk.seconds(), chunk * MINUTE, 0.03);
        assert_near(chunks.availability, availability, 0.03);
        assert_near(found.activities["Work"].service.mean(), 5.0 * MINUTE, 0.05);
        assert!(found.activities["Work"].outside_waits.is_empty());
    }
}

#[test]
fn a_part_timer_keeps_her_own_hours() {
    let mut known = with_colleague(json!({ "calendar": "mornings" }));
    known["calendars"]["mornings"] = weekdays("09:00", "13:00");
    let found = rediscover(&known, 4000);
    assert_eq!(hours_on(calendar_of(&found, "Temp"), Weekday::Tue), 4.0);
    assert_eq!(hours_on(calendar_of(&found, "Clerk 1"), Weekday::Tue), 8.0);
    assert_near(found.activities["Work"].service.mean(), 21.0 * MINUTE, 0.04);
}

#[test]
fn someone_who_comes_on_half_of_the_days_has_that_probability() {
    let mut known = with_colleague(json!({ "calendar": "sometimes" }));
    known["calendars"]["sometimes"] = weekdays("09:00", "17:00");
    known["calendars"]["sometimes"]["shifts"][0]["probability"] = json!(0.5);
    let found = rediscover(&known, 12_000);
    let weekly = |name: &str| Weekday::ALL.map(|day| hours_on(calendar_of(&found, name), day)).iter().sum();
    assert_near(weekly("Temp"), 20.0, 0.15);
    assert_eq!(weekly("Clerk 2"), 40.0);
}

#[test]
fn joining_leave_and_leaving_keep_their_dates() {
    let found = rediscover(
        &with_colleague(json!({
            "calendar": "office",
            "joins": "2024-01-24T00:00:00Z",
            "absences": [{ "from": "2024-02-14T00:00:00Z", "until": "2024-02-28T00:00:00Z" }],
            "leaves": "2024-03-20T00:00:00Z",
        })),
        4500,
    );
    let temp = &found.resources["Temp"];
    let dates = [temp.joins.unwrap(), temp.absences[0].from, temp.absences[0].until, temp.leaves.unwrap()];
    assert_eq!(dates.map(|time| time.strftime("%m-%d").to_string()), ["01-24", "02-14", "02-28", "03-20"]);
    assert_eq!((found.resources["Clerk 1"].joins, found.resources["Clerk 1"].leaves), (None, None));
}

#[test]
fn holidays_are_found() {
    let mut known = day_office(2);
    known["calendars"]["office"]["holidays"] = json!(["2024-02-14"]);
    let found = rediscover(&known, 2500);
    assert_eq!(
        Vec::from_iter(calendar_of(&found, "Clerk 1").holidays.iter().map(ToString::to_string)),
        ["2024-02-14"]
    );
}

#[test]
fn overtime_is_told_from_pausing() {
    for at_shift_end in [ShiftEnd::Pause, ShiftEnd::Finish] {
        let mut known = day_office(2);
        known["resources"]["Clerk"]["at_shift_end"] = json!(at_shift_end);
        let found = rediscover(&known, 3000);
        assert_eq!(found.resources["Clerk 1"].at_shift_end, at_shift_end);
        assert_near(found.activities["Work"].service.mean(), 21.0 * MINUTE, 0.04);
    }
}

#[test]
fn multitasking_is_found() {
    let mut known = office(3);
    known["resources"] = json!({ "Clerk": { "roles": ["Clerk"], "capacity": 3 } });
    let found = rediscover(&known, 3000);
    assert_eq!(found.resources["Clerk"].capacity, 3);
    assert!(found.activities["Work"].outside_waits.is_empty());
}
