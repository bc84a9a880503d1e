//! Tables that do not have one plain row for each event.

use flowtwin_log::{DurationUnit, Import, ReadOptions};
use jiff::SignedDuration;

use crate::claims::{Work, assert_is, assert_noted, assert_reads, claims, fill, table, table_of};
use crate::reading::{assert_refused, items, read, read_with};

/// One row for each case: `first`, and then `step` for each activity.
fn wide(header: &str, first: &str, step: &str) -> String {
    let rows = String::from_iter(claims().chunk_by(|a, b| a.case == b.case).map(|case| {
        let cells = ["Register", "Check", "Approve", "Pay"].map(|name| {
            let blank = ",".repeat(step.matches(',').count());
            case.iter().find(|work| work.activity == name).map_or(blank, |work| fill(step, work))
        });
        format!("{},{}\n", fill(first, &case[0]), cells.join(","))
    }));
    format!("{header}\n{rows}")
}

#[test]
fn one_row_for_each_case() {
    let import = assert_reads(
        wide(
            "Region,Ticket,Assignee,Due date,Register,Check,Approve,Pay",
            "{region},{case},{person},2024-04-01",
            "{end}",
        ),
        "",
    );
    assert_eq!((import.summary.events, import.log.case_attributes.len()), (110, 3));
    assert_reads(
        wide(
            "Customer ID,Ref,Status,Register,Check,Approve,Pay",
            "{person},{case},{region}",
            "{end:%d.%m.%Y %R}",
        ),
        "",
    );
    let header = ["Register", "Check", "Approve", "Pay"]
        .map(|step| format!("{step} start,{step} end,{step} by"))
        .join(",");
    assert_reads(wide(&format!("Claim,{header}"), "{case}", "{start},{end},{person}"), "people starts");

    let options =
        ReadOptions { step_columns: vec!["register".into(), "Pay".into()], ..ReadOptions::default() };
    let import = read_with(wide("Claim,Register,Check,Approve,Pay", "{case}", "{end}"), &options);
    assert_is(
        &import,
        &Vec::from_iter(claims().into_iter().filter(|work| ["Register", "Pay"].contains(&work.activity))),
        "",
    );
}

#[test]
fn a_start_or_an_end_with_a_duration() {
    for (header, row) in [
        ("start_time,duration_minutes", "{start},{minutes}"),
        ("Started,Duration", "{start},{millis}"),
        ("Begin,Dauer", "{start},{minutes}"),
        ("Completed at,Time spent", "{end},{minutes}m"),
        ("Date,Start,Duration", "{start:%F},{start:%T},0:{minutes}:00"),
        ("timestamp,Handle time (ms)", "{start},{millis}"),
        ("timestamp,duration", "{end},PT{minutes}M"),
    ] {
        assert_reads(
            table(
                &format!("case,activity,user,{header}"),
                &format!("{{case}},{{activity}},{{person}},{row}"),
            ),
            "people starts",
        );
    }
    let mut options = ReadOptions { duration_unit: Some(DurationUnit::Minutes), ..ReadOptions::default() };
    (options.columns.start, options.columns.duration) = (Some("t".into()), Some("x".into()));
    assert_is(
        &read_with(table("case,activity,t,x", "{case},{activity},{start},{minutes}"), &options),
        &claims(),
        "starts",
    );
    assert_refused("case,activity,t,x\n1,A,2024-01-01 09:00,long\n", &options, "line 2: \"long\"");
    assert_reads(table("case,activity,time,duration", "{case},{activity},{end},{case}"), "");
}

#[test]
fn dates_and_times_of_day_in_any_order_and_language() {
    for (header, row) in [
        ("Start Time,Start Date,End Time,End Date", "{start:%T},{start:%F},{end:%T},{end:%F}"),
        ("Enddatum,Startdatum,Startzeit,Endzeit", "{end:%d.%m.%Y},{start:%d.%m.%Y},{start:%R},{end:%R}"),
        (
            "Date de début,Date de fin,Heure de début,Heure de fin",
            "{start:%d/%m/%Y},{end:%d/%m/%Y},{start:%Hh%M},{end:%Hh%M}",
        ),
        ("Alkuaika,Alkupäivä,Loppuaika,Loppupäivä", "{start:%T},{start:%F},{end:%T},{end:%F}"),
        ("Due date,Date,From,To", "2024-05-01,{start:%m/%d/%Y},{start:%-I:%M %p},{end:%-I:%M %p}"),
        ("Start,End", "{start},{end:%R}"),
        ("Day,Time In,Time Out", "{start:%F},{start:%R},{end:%R}"),
        ("ISDD,ISDZ,IEDD,IEDZ", "{start:%Y%m%d},{start:%H%M%S},{end:%Y%m%d},{end:%H%M%S}"),
    ] {
        assert_reads(
            table(&format!("case,activity,{header}"), &format!("{{case}},{{activity}},{row}")),
            "starts",
        );
    }
    assert_reads(
        table("case,activity,Date,Time,Talk time", "{case},{activity},{end:%Y%m%d},{end:%H%M},00:05:00"),
        "",
    );
}

#[test]
fn work_past_midnight() {
    let later = SignedDuration::from_hours(13);
    let work = Vec::from_iter(claims().into_iter().map(|work| Work {
        start: work.start + later,
        end: work.end + later,
        ..work
    }));
    assert!(work.iter().any(|work| work.start.date() != work.end.date()));
    for (name, date) in [("Date", "{start:%m/%d/%Y}"), ("End date", "{end:%F}")] {
        let text = table_of(&work, &format!("case,activity,{name},Start,End"), |work| {
            fill(&format!("{{case}},{{activity}},{date},{{start:%T}},{{end:%T}}"), work)
        });
        assert_is(&read(text), &work, "starts");
    }
}

#[track_caller]
fn assert_in_order(import: &Import) {
    let log = &import.log;
    let traces = log
        .cases
        .iter()
        .map(|case| Vec::from_iter(log.steps_of(case).map(|step| &*log.activities[step as usize])).join(" "));
    assert!(
        traces.into_iter().all(|trace| trace.replace("Approve ", "") == "Register Check Pay"),
        "{:?}",
        items(log)
    );
}

#[test]
fn equal_times_follow_a_sorting_column_or_the_direction_of_the_file() {
    let (mut work, row) = (claims(), |work: &Work| fill("{case},{activity},{end:%F}", work));
    work.sort_by_key(|work| std::cmp::Reverse(work.end.date()));
    assert_in_order(&read(table_of(&work, "case,activity,date", row)));
    work.sort_by_key(|work| std::cmp::Reverse(work.row));
    assert_in_order(&read(table_of(&work, "case,activity,date", row)));
    work.sort_by_key(|work| work.activity);
    for name in ["_SORTING", "Seq No"] {
        let import = read(table_of(&work, &format!("case,activity,date,{name}"), |work| {
            format!("{},{}", row(work), 5 * work.step)
        }));
        assert_in_order(&import);
        assert!(import.log.item_attributes.is_empty());
    }
}

#[test]
fn a_status_that_starts_and_completes_is_a_lifecycle_in_any_language() {
    for [start, end] in [["In Progress", "Completed"], ["RUNNING", "Closed"], ["aloitettu", "valmis"]] {
        let row = format!(
            "{{case}},{{activity}},{{person}},{start},{{start}}\n{{case}},{{activity}},{{person}},{end},{{end}}"
        );
        assert_reads(table("case,task,user,status,timestamp", &row), "people starts");
    }
    // The status of a ticket is its activity, and that of a task in a list of tasks is only data.
    let tickets = table_of(&claims(), "ticket,status,time", |work| {
        fill(&format!("{{case}},{},{{end}}", ["Open", "In Progress", "Done", "Closed"][work.step]), work)
    });
    assert_eq!(read(tickets).summary.work_items, 110);
    let tasks = table_of(&claims(), "case,task,status,start,end", |work| {
        fill(
            if work.row % 9 == 0 {
                "{case},{activity},In Progress,{start},{end}"
            } else {
                "{case},{activity},Completed,{start},{end}"
            },
            work,
        )
    });
    assert_reads(tasks, "starts");
}

#[test]
fn an_id_that_stands_only_in_a_cases_first_row() {
    let text = table_of(&claims(), "Claim,Region,Step,When", |work| {
        fill(if work.step == 0 { "{case},{region},{activity},{end}" } else { ",,{activity},{end}" }, work)
    });
    assert_eq!(assert_reads(text, "").log.case_attributes[0].name, "Region");
}

#[test]
fn several_people_on_one_item() {
    let table = |both: &str| {
        format!(
            "case,activity,user,start,end\n1,A,Ada,2024-01-01 09:00,2024-01-01 09:10\n1,B,\"{both}\",2024-01-01 10:00,2024-01-01 10:30\n2,A,Ben,2024-01-01 11:00,2024-01-01 11:10\n"
        )
    };
    for both in ["Ben;Ada", "Ben, Ada", "Ben & Ada", "['Ben', 'Ada']"] {
        assert_eq!(
            items(&read(table(both)).log)[1..3],
            ["1 B Ben 10:00 10:30", "1 B Ada 10:00 10:30"],
            "{both}"
        );
    }
    assert_eq!(read(table("Smith, Ada")).log.resources, ["Ada", "Ben", "Smith, Ada"]);
}

#[test]
fn artificial_start_and_end_events_are_not_work() {
    let framed = |end: &str| {
        table_of(&claims(), "case,activity,user,start,end", |work| {
            let before = if work.step == 0 { "{case},Start,Start,{start},{start}\n" } else { "" };
            fill(
                &format!(
                    "{before}{{case}},{{activity}},{{person}},{{start}},{{end}}{}",
                    if work.activity == "Pay" { end } else { "" }
                ),
                work,
            )
        })
    };
    let text = framed("\n{case},[END],,{end},{end}");
    let import = assert_reads(&text, "people starts");
    assert_noted(&import, "\"Start\", \"[END]\"");
    assert_eq!(import.summary.events, 170);
    let mut options = ReadOptions::default();
    options.filters.end_activities = vec!["Pay".into()];
    assert_eq!(read_with(&text, &options).summary.cases, 30);
    assert!(read(framed("\n{case},End,Ada,{end},{end}")).log.activities.contains(&"End".to_owned()));
}

#[test]
fn seconds_are_not_taken_for_minutes_where_cases_wait_for_days() {
    let later = |work: &Work| SignedDuration::from_hours(100 * work.step as i64);
    let work = Vec::from_iter(claims().into_iter().map(|work| Work {
        start: work.start + later(&work),
        end: work.end + later(&work),
        ..work
    }));
    let text = table_of(&work, "case,activity,start,duration", |work| {
        format!("{},{}", fill("{case},{activity},{start}", work), 60 * work.minutes())
    });
    assert_is(&read(text), &work, "starts");
}
