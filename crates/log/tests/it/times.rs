//! Dates, offsets and daylight saving.

use flowtwin_log::{DateOrder, Fault, ReadOptions, parse_timezone};

use crate::reading::{assert_refused, faults, read, read_with, utc};

fn table(times: &[&str]) -> String {
    let rows = times.iter().enumerate().map(|(row, time)| format!("1,A{row},\"{time}\"\n"));
    format!("case,activity,timestamp\n{}", String::from_iter(rows))
}

fn ends(times: &[&str], options: &ReadOptions) -> Vec<String> {
    read_with(table(times), options).log.items.iter().map(|item| utc(item.end)).collect()
}

#[test]
fn each_form_gives_its_moment() {
    for (text, moment) in [
        ("2024-03-01T10:00:00+05:00", "2024-03-01T05:00:00"),
        ("2024-03-01 10:00:00.123456-0130", "2024-03-01T11:30:00.123456"),
        ("2184-06-30T10:00:00Z", "2184-06-30T10:00:00"),
        ("30-12-2010:11.02", "2010-12-30T11:02:00"),
        ("19.3.10 8:05", "2010-03-19T08:05:00"),
        ("03/14/2024 2:05 PM", "2024-03-14T14:05:00"),
        ("03/14/2024 12:05 AM", "2024-03-14T00:05:00"),
        ("2024/03/01", "2024-03-01T00:00:00"),
        ("1709287200", "2024-03-01T10:00:00"),
        ("1709287200500", "2024-03-01T10:00:00.500"),
    ] {
        assert_eq!(ends(&[text], &ReadOptions::default()), [moment], "{text}");
    }
}

#[test]
fn day_or_month_first_is_decided_over_the_whole_column_or_asked() {
    let plain = ReadOptions::default();
    assert_eq!(ends(&["03/04/2024 2:05 PM", "13/04/2024 2:05 PM"], &plain)[0], "2024-04-03T14:05:00");
    assert_eq!(ends(&["03/04/2024 2:05 PM", "03/14/2024 2:05 PM"], &plain)[0], "2024-03-04T14:05:00");
    assert_refused(table(&["03/04/2024 2:05 PM"]), &plain, "--date-order");
    assert_refused(table(&["13/04/2024", "04/14/2024"]), &plain, "contradicts");
    assert_eq!(
        ends(&["9.3.10 8:05"], &ReadOptions { date_order: Some(DateOrder::DayFirst), ..plain }),
        ["2010-03-09T08:05:00"]
    );
}

#[test]
fn mixed_offsets_are_ordered_by_their_moments() {
    assert_eq!(
        ends(&["2024-03-01T09:00:00Z", "2024-03-01T10:00:00+05:00"], &ReadOptions::default()),
        ["2024-03-01T05:00:00", "2024-03-01T09:00:00"]
    );
}

#[test]
fn milliseconds_keep_their_order_and_equal_times_the_files() {
    let log = read(table(&[
        "2024-03-01T09:00:00.002Z",
        "2024-03-01T09:00:00.001Z",
        "2024-03-01T09:00:00.002Z",
        "2024-03-01T09:00:00.002Z",
    ]))
    .log;
    assert_eq!(
        Vec::from_iter(log.items.iter().map(|item| &*log.activities[item.activity as usize])),
        ["A1", "A0", "A2", "A3"]
    );
}

#[test]
fn the_skipped_and_the_repeated_hour_are_read_and_counted() {
    let berlin = ReadOptions { timezone: parse_timezone("Europe/Berlin").ok(), ..ReadOptions::default() };
    let times = ["2024-03-31 02:30", "2024-10-27 02:40", "2024-10-27 02:10"];
    assert_eq!(ends(&times, &berlin), ["2024-03-31T01:30:00", "2024-10-27T00:40:00", "2024-10-27T01:10:00"]);
    assert_eq!(
        faults(&read_with(table(&times), &berlin)),
        [(Fault::SkippedHour, 1), (Fault::RepeatedHour, 2)]
    );
}

#[test]
fn a_time_that_cannot_be_read_is_named_with_its_line() {
    assert_refused(
        table(&["2024-03-01 09:00", "2024-03-01 09:00", "2024-02-30 09:00"]),
        &ReadOptions::default(),
        "line 4",
    );
}

#[test]
fn a_working_day_that_moves_with_daylight_saving_shows_its_zone() {
    let office_in = |zone: &str| {
        let (zone, first) = (parse_timezone(zone).unwrap(), jiff::civil::date(2024, 2, 1));
        let mut text = "case,activity,time\n".to_owned();
        for (case, day) in first.series(jiff::Span::new().days(1)).take(100).enumerate() {
            for hour in (9..17).chain(9..12) {
                let time = zone.to_timestamp(day.at(hour, (case as i8 % 6) * 10, 0, 0)).unwrap();
                text += &format!("{case},A{hour},{time}\n");
            }
        }
        text
    };
    for zone in ["Europe/Berlin", "America/New_York", "Australia/Sydney"] {
        assert_eq!(read(office_in(zone)).summary.timezone, zone);
    }
    assert_eq!(read(office_in("Asia/Tokyo")).summary.timezone, "UTC");
    let utc = ReadOptions { timezone: parse_timezone("UTC").ok(), ..ReadOptions::default() };
    assert_eq!(read_with(office_in("Europe/Berlin"), &utc).summary.timezone, "UTC");
}
