use super::*;

#[test]
fn regular_arrivals_keep_their_beat_overnight() {
    let mut known = day_office(1);
    known["arrivals"]["gap"] = json!({ "type": "fixed", "value": "30m" });
    let found = rediscover(&known, 600);
    assert_eq!((found.arrivals.gap.family.name(), found.arrivals.gap.mean()), ("fixed", 30.0 * MINUTE));
    assert_eq!(hours_on(&found.calendars["Arrivals"], Weekday::Wed), 8.0);
}

#[test]
fn busy_mornings_and_a_quiet_friday_are_found() {
    let mut known = day_office(3);
    let day = |pace: f64| Vec::from_iter((0..24).map(|hour| pace * if hour < 12 { 1.5 } else { 0.5 }));
    known["arrivals"]["profile"] =
        json!({ "mon": day(1.0), "tue": day(1.0), "wed": day(1.0), "thu": day(1.0), "fri": day(0.5) });
    let arrivals = rediscover(&known, 8000).arrivals;
    let hourly = |day: Weekday, hour: usize| arrivals.profile[&day][hour] * HOUR / arrivals.gap.mean();
    assert_near(hourly(Weekday::Tue, 10), 9.0, 0.12);
    assert_near(hourly(Weekday::Tue, 15), 3.0, 0.12);
    assert_near(hourly(Weekday::Fri, 10), 4.5, 0.12);
}

#[test]
fn the_volume_after_a_shift_is_the_one_that_lasts() {
    let mut known = office(3);
    known["arrivals"]["levels"] = json!([{ "from": "2024-01-21T00:00:00Z", "factor": 0.5 }]);
    let found = rediscover(&known, 5000);
    let gap = |level: Option<&flowtwin_model::Level>| found.arrivals.gap.mean() / level.unwrap().factor;
    assert_near(gap(found.arrivals.levels.first()), 10.0 * MINUTE, 0.06);
    assert_near(gap(found.arrivals.levels.last()), 20.0 * MINUTE, 0.1);
    assert!(found.notes.iter().any(|note| note.starts_with("Drift")));
}

#[test]
fn a_growing_volume_goes_on_from_where_it_stands() {
    let mut known = office(6);
    let level = |day: u32| json!({ "from": format!("2024-01-{day:02}T00:00:00Z"), "factor": 0.5 + f64::from(day) / 30.0 });
    known["arrivals"]["gap"]["mean"] = json!("10m");
    known["arrivals"]["levels"] = (1..=30).map(level).collect();
    let found = rediscover(&known, 4400);
    let gap = found.arrivals.gap.mean() / found.arrivals.levels.last().unwrap().factor;
    assert_near(gap, 10.0 * MINUTE / 1.5, 0.08);
}
