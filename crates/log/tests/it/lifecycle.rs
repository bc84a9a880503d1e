//! Events paired into work items, and the faults among them.

use flowtwin_log::{Fault, MINUTE, Outcome, ReadOptions};

use crate::reading::{assert_refused, faults, items, read, read_with};

/// Each event is `activity resource transition time`, and perhaps an instance.
fn events(events: &[&str]) -> String {
    let row = |event: &&str| {
        let parts = Vec::from_iter(event.split(' '));
        format!(
            "1,{},{},{},2024-01-01 {},{}\n",
            parts[0],
            parts[1],
            parts[2],
            parts[3],
            parts.get(4).unwrap_or(&"")
        )
    };
    format!(
        "case,activity,resource,lifecycle:transition,timestamp,concept:instance\n{}",
        String::from_iter(events.iter().map(row))
    )
}

#[test]
fn the_whole_lifecycle_in_any_letter_case() {
    let import = read(events(&[
        "A x SCHEDULE 08:00",
        "A y assign 08:30",
        "A y Start 09:00",
        "A y suspend 09:10",
        "A y resume 09:40",
        "A y COMPLETE 10:00",
        "B y start 10:00",
        "B y ate_abort 10:20",
    ]));
    assert_eq!(items(&import.log), ["1 A y 09:00 10:00", "1 B y 10:00 10:20"]);
    let [first, second] = [0, 1].map(|item| import.log.items[item]);
    assert_eq!(
        (first.start - first.enabled, first.suspended, first.enabled_estimated),
        (60 * MINUTE, 30 * MINUTE, false)
    );
    assert_eq!(
        (second.outcome, second.enabled, second.enabled_estimated, faults(&import)),
        (Outcome::Aborted, first.end, true, vec![])
    );
}

#[test]
fn overlapping_items_are_paired_by_instance_or_else_by_resource() {
    let by_instance = read(events(&[
        "A x start 09:00 i",
        "A x start 09:05 j",
        "A x complete 09:10 j",
        "A x complete 09:30 i",
    ]));
    assert_eq!(items(&by_instance.log), ["1 A x 09:00 09:30", "1 A x 09:05 09:10"]);
    let by_resource =
        read(events(&["A x start 09:00", "A y start 09:05", "A y complete 09:10", "A x complete 09:30"]));
    assert_eq!(items(&by_resource.log), ["1 A x 09:00 09:30", "1 A y 09:05 09:10"]);
}

#[test]
fn faults_of_the_lifecycle_are_counted_or_refused() {
    let log = events(&[
        "A x start 09:00",
        "A x end 09:10",
        "A x ponder 09:15",
        "A x complete 09:20",
        "B x start 09:30",
    ]);
    let import = read(&log);
    let expected = [
        Fault::NeverCompleted,
        Fault::CompleteWithoutStart,
        Fault::NonstandardLifecycle,
        Fault::UnknownLifecycle,
    ];
    assert_eq!(
        (faults(&import), import.log.items.len(), import.log.open_items.len()),
        (expected.map(|fault| (fault, 1)).into(), 2, 1)
    );
    assert_refused(&log, &ReadOptions { strict: true, ..ReadOptions::default() }, "--strict refuses");
}

#[test]
fn faults_of_intervals_are_counted() {
    let table = "case,activity,start,end
        1,A,2024-01-01 09:00,2024-01-01 09:10
        1,A,2024-01-01 09:00,2024-01-01 09:10
        1,B,,2024-01-01 09:30
        1,C,2024-01-01 11:00,2024-01-01 10:00
        1,D,,";
    let import = read(table);
    assert_eq!(
        faults(&import),
        [Fault::EmptyTimestamp, Fault::BlankStart, Fault::EndBeforeStart, Fault::Duplicate]
            .map(|fault| (fault, 1))
    );
    assert_eq!(
        (import.summary.events, import.summary.work_items, import.summary.estimated_start_times),
        (5, 4, 2)
    );
    assert_eq!(
        read_with(table, &ReadOptions { drop_duplicates: true, ..ReadOptions::default() }).summary.work_items,
        3
    );
}

#[test]
fn a_missing_start_is_when_both_the_case_and_the_resource_were_ready() {
    let import = read(
        "case,activity,resource,timestamp
        1,A,x,2024-01-01 09:00
        2,A,x,2024-01-01 09:05
        1,B,y,2024-01-01 09:20
        2,B,y,2024-01-01 09:40",
    );
    let of_b = Vec::from_iter(items(&import.log).into_iter().filter(|item| item.contains('B')));
    assert_eq!(of_b, ["1 B y 09:00 09:20", "2 B y 09:20 09:40"]);
    assert!(import.summary.warnings().iter().any(|warning| warning.contains("no recorded start")));
}
