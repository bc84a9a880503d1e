//! Placeholders, and what spreadsheets do to a log.

use flowtwin_log::{DateOrder, Fault, ReadOptions, parse_timezone};

use crate::claims::{assert_is, assert_noted, assert_reads, claims, fill, table, table_of};
use crate::reading::{assert_refused, faults, read, read_with, utc};

fn with_row(row: usize, odd: &str, usual: &str) -> String {
    table_of(&claims(), "case,activity,user,time", |work| {
        fill(if work.row == row { odd } else { usual }, work)
    })
}

#[test]
fn a_placeholder_or_a_stray_time_is_missing_and_counted() {
    let mut rest = claims();
    rest.remove(5);
    let placeholders = [
        "1970-01-01 00:00:00",
        "1970-01-01 01:00:00",
        "1969-12-31 19:00",
        "2999-12-31",
        "2099-12-31 23:59:59",
        "0001-01-01",
        "2000-01-01",
        "NULL",
        "?",
        "0000-00-00 00:00:00",
    ];
    for (time, fault) in placeholders
        .map(|time| (time, Fault::PlaceholderTime))
        .into_iter()
        .chain([("2204-02-21 10:12", Fault::StrayTime)])
    {
        let import = read(with_row(
            5,
            &format!("{{case}},{{activity}},{{person}},{time}"),
            "{case},{activity},{person},{end}",
        ));
        assert_is(&import, &rest, "people");
        assert_eq!(faults(&import), [(Fault::EmptyTimestamp, 1), (fault, 1)], "{time}");
    }
    let simulated =
        read("case,activity,time\n1,A,1970-01-01 00:00\n1,B,1970-06-01 10:00\n2,A,1973-01-01 00:00\n");
    assert_eq!((simulated.summary.work_items, faults(&simulated)), (3, vec![]));
}

#[test]
fn a_placeholder_is_no_case_and_no_person() {
    for word in ["NULL", "?", "\\N", "#N/A", "None"] {
        let import = read(with_row(
            5,
            &format!("{word},{{activity}},{word},{{end}}"),
            "{case},{activity},{person},{end}",
        ));
        assert_eq!((import.summary.cases, import.summary.resources), (30, 5));
        assert_eq!(faults(&import), [(Fault::BlankCase, 1), (Fault::PlaceholderName, 2)]);
    }
}

#[test]
fn rounded_ids_are_named() {
    let strict = ReadOptions { strict: true, ..ReadOptions::default() };
    for id in ["4.50090E+11", "\"4,5E+11\"", "123456789012{case}000", "450{case}000000"] {
        assert_refused(
            with_row(
                3,
                &format!("{id},A,x,{{end}}"),
                &format!("{},{{activity}},x,{{end}}", if id.contains('E') { "{case}" } else { id }),
            ),
            &strict,
            "rounded",
        );
    }
    assert!(faults(&read(table("case,activity,time", "1234567890123456{case},{activity},{end}"))).is_empty());
}

#[test]
fn days_and_months_that_a_spreadsheet_swapped_are_swapped_back_and_counted() {
    for left in ["{end:%d/%m/%Y %R}", "{end}"] {
        let text = table_of(&claims(), "case,activity,time", |work| {
            fill(
                &format!(
                    "{{case}},{{activity}},{}",
                    if work.end.day() <= 12 { "{end:%Y-%d-%m %T}" } else { left }
                ),
                work,
            )
        });
        assert!(matches!(faults(&assert_reads(text, ""))[..], [(Fault::SwappedDayAndMonth, _)]));
    }
    let two_forms = table_of(&claims(), "case,activity,time", |work| {
        fill(
            if work.end.day() <= 12 {
                "{case},{activity},{end}"
            } else {
                "{case},{activity},{end:%d/%m/%Y %R}"
            },
            work,
        )
    });
    assert!(faults(&assert_reads(two_forms, "")).is_empty());
}

#[test]
fn dates_among_full_times_keep_their_place_and_are_counted() {
    let text = |pay: &str| {
        table_of(&claims(), "case,activity,time", |work| {
            fill(
                &format!("{{case}},{{activity}},{}", if work.activity == "Pay" { pay } else { "{end}" }),
                work,
            )
        })
    };
    let import = read(text("{end:%F}"));
    let log = &import.log;
    assert!(
        log.cases
            .iter()
            .all(|case| log.steps_of(case).last().is_some_and(|last| log.activities[last as usize] == "Pay"))
    );
    assert_eq!(faults(&import), [(Fault::DateWithoutTime, 30)]);
    assert_eq!(faults(&read(text("{end:%F} 00:00:00"))), [(Fault::AlwaysMidnight, 30)]);
}

#[test]
fn a_year_of_two_digits_is_the_number_that_changes_least() {
    for form in ["%y-%m-%d", "%d-%m-%y", "%m/%d/%y", "%y/%m/%d", "%d-%b-%y", "%y-%b-%d"] {
        assert!(
            faults(&assert_reads(
                table("case,activity,time", &format!("{{case}},{{activity}},{{end:{form} %R}}")),
                ""
            ))
            .is_empty(),
            "{form}"
        );
    }
    let one_day = "case,activity,time\n1,A,24-02-19 09:00\n";
    assert_eq!(faults(&read(one_day)), [(Fault::AmbiguousYear, 1)]);
    let import =
        read_with(one_day, &ReadOptions { date_order: Some(DateOrder::YearFirst), ..ReadOptions::default() });
    assert_eq!((utc(import.log.items[0].end), faults(&import)), ("2024-02-19T09:00:00".into(), vec![]));
    let impossible =
        with_row(5, "{case},{activity},x,30-02-24 10:00", "{case},{activity},x,{end:%d-%m-%y %R}");
    assert_refused(impossible, &ReadOptions::default(), "line 7");
}

#[test]
fn months_and_zones_in_words() {
    let end = |time: &str, options: &ReadOptions| {
        utc(read_with(format!("case;activity;time\n1;A;{time}\n"), options).log.items[0].end)
    };
    for time in [
        "05/Mär/2024 14:30",
        "5. März 2024 um 14:30 Uhr",
        "Di., 5. Mrz. 2024 14:30",
        "mardi 5 mars 2024 à 14h30",
        "5 de marzo de 2024, 14:30",
        "mar., 5 mar. 2024 14:30",
        "5 mrt 2024 14:30",
        "5 marca 2024 14:30",
        "5 марта 2024 г., 14:30",
        "2024年3月5日 下午2:30",
        "March 5th, 2024 at 2:30 PM",
        "Tue Mar 05 15:30:00 CET 2024",
        "2024-03-05 06:30 PST",
        "2024-03-06 01:30 AEDT",
        "2024-03-05 20:00 IST",
        "Tue Mar 05 2024 15:30:00 GMT+0100 (Central European Time)",
    ] {
        assert_eq!(end(time, &ReadOptions::default()), "2024-03-05T14:30:00", "{time}");
    }
    for (month, number) in [
        ("févr.", 2),
        ("août", 8),
        ("juil.", 7),
        ("Okt", 10),
        ("dic", 12),
        ("giu", 6),
        ("out", 10),
        ("paź", 10),
        ("mei", 5),
    ] {
        assert_eq!(
            end(&format!("5 {month} 2024"), &ReadOptions::default()),
            format!("2024-{number:02}-05T00:00:00")
        );
    }
    let shanghai = ReadOptions { timezone: parse_timezone("Asia/Shanghai").ok(), ..ReadOptions::default() };
    assert_eq!(end("2024-03-05 22:30 CST", &shanghai), "2024-03-05T14:30:00");
}

#[test]
fn names_that_are_spelled_nearly_alike_are_noted() {
    let usual = "{case},{activity}é,{person},{end}";
    for (odd, words) in [
        ("{case},{activity}e\u{301},{person},{end}", "Pairs of activities"),
        ("{case},CHECKÉ.,{person},{end}", "--rename-activity"),
        ("{case}.0,{activity}é,{person},{end}", "\"101\" and \"101.0\""),
        ("{case},{activity}é,ａｄａ,{end}", "Pairs of resources that are spelled nearly alike: 1."),
    ] {
        assert_noted(&read(with_row(1, odd, usual)), words);
    }
}

#[test]
fn people_do_not_stand_in_for_a_missing_activity_nor_a_bad_duration_for_none() {
    let options = ReadOptions::default();
    assert_refused(table("case,activity,user,time", "{case},,{person},{end}"), &options, "--activity-column");
    let text = table("case,activity,start,duration_minutes", "{case},{activity},{start},{minutes}");
    assert_refused(text + "1,A,2024-03-01 09:00,about 5\n", &options, "\"about 5\"");
}
