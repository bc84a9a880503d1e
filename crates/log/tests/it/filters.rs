//! Filters, and what they keep of the work that they remove.

use flowtwin_log::{Filters, Import, MINUTE, ReadOptions};

use crate::reading::{assert_refused, items, read_with, utc};

const TABLE: &str = "case,activity,resource,start,end,amount,risk
1,Register,Ada,2024-03-01 09:00,2024-03-01 09:10,100,
1,Check A,Ben,2024-03-01 09:30,2024-03-01 10:00,100,low
1,Pay,robot,2024-03-02 11:00,2024-03-02 11:01,100,
2,Register,Ada,2024-03-02 23:30,2024-03-02 23:40,900,low
2,Check B,Cy,2024-03-03 10:00,2024-03-03 10:30,900,high
2,Pay,robot,2024-03-03 11:00,,900,
3,Check A,Ben,2024-03-03 00:00,2024-03-03 00:20,500,
3,Pay,robot,2024-03-03 12:00,2024-03-03 12:01,500,
";

fn options(set: impl FnOnce(&mut Filters)) -> ReadOptions {
    let mut options = ReadOptions::default();
    set(&mut options.filters);
    options
}

fn filtered(set: impl FnOnce(&mut Filters)) -> Import {
    read_with(TABLE, &options(set))
}

fn cases(set: impl FnOnce(&mut Filters)) -> String {
    filtered(set).log.cases.iter().map(|case| &*case.id).collect()
}

#[test]
fn a_period_keeps_whole_cases_by_their_beginning_in_local_time() {
    assert_eq!(cases(|filters| filters.from = Some("2024-03-02".into())), "23");
    assert_eq!(cases(|filters| filters.until = Some("2024-03-02".into())), "12");
    assert_eq!(cases(|filters| filters.until = Some("2024-03-02T23:30".into())), "1");
    assert_eq!(cases(|filters| filters.from = Some("2024-03-02T23:00-01:00".into())), "3");
    let mut tokyo = options(|filters| filters.until = Some("2024-03-01".into()));
    tokyo.timezone = flowtwin_log::parse_timezone("Asia/Tokyo").ok();
    let summary = read_with(TABLE, &tokyo).summary;
    assert_eq!(
        (summary.cases, summary.events, &*summary.period.end),
        (1, 3, "2024-03-02T11:01:00.000+09:00")
    );
    assert_eq!(
        summary.filters[0].to_string(),
        "The filter --until '2024-03-01' removed 2 cases and 5 events."
    );
}

#[test]
fn a_condition_sees_each_case_as_it_ends() {
    for (condition, expected) in [
        ("amount >= 500", "23"),
        ("risk == 'low'", "1"),
        ("not is_set(risk)", "3"),
        ("count('Pay') == 0", "2"),
        ("age_hours() > 24 or case_id == '3'", "13"),
    ] {
        assert_eq!(cases(|filters| filters.conditions = vec![condition.into()]), expected, "{condition}");
    }
}

#[test]
fn removed_work_stays_the_other_work_of_those_who_remain() {
    let log = filtered(|filters| filters.conditions = vec!["amount == 500".into()]).log;
    assert_eq!(log.resources, ["Ben", "robot"]);
    assert_eq!(log.activities, ["Check A", "Pay"]);
    let spans = Vec::from_iter(
        log.other_work.iter().map(|work| (work.resource, utc(work.start), (work.end - work.start) / MINUTE)),
    );
    assert_eq!(spans, [(0, "2024-03-01T09:30:00".into(), 30), (1, "2024-03-02T11:00:00".into(), 1)]);
}

#[test]
fn starts_are_estimated_before_a_filter_hides_what_someone_was_doing() {
    let table = "case,activity,resource,time\n1,A,x,2024-01-01 09:00\n2,A,x,2024-01-01 09:05\n1,B,y,2024-01-01 09:20\n2,B,y,2024-01-01 09:40\n";
    let log = read_with(table, &options(|filters| filters.conditions = vec!["case == '2'".into()])).log;
    assert_eq!(items(&log)[1], items(&crate::reading::read(table).log)[3]);
}

#[test]
fn the_time_of_a_dropped_activity_becomes_waiting() {
    let import = filtered(|filters| filters.drop_activities = vec!["Check*".into()]);
    let [register, pay] = [0, 1].map(|item| import.log.items[item]);
    assert_eq!(
        (pay.enabled, &import.log.activities[..]),
        (register.end, &["Pay".to_owned(), "Register".to_owned()][..])
    );
    assert_eq!(import.summary.filters[0].events_removed, 3);

    let import = filtered(|filters| filters.keep_activities = vec!["Pay".into()]);
    assert_eq!((import.log.items.len(), &import.open_cases.ids[..]), (2, &["2".to_owned()][..]));
    assert_eq!(import.open_cases.attributes[0].values.get(0), Some(flowtwin_log::Value::Integer(900)));
}

#[test]
fn activities_are_merged_before_other_filters_name_them() {
    let import = filtered(|filters| {
        filters.rename_activities = vec![("Check *".into(), "Check".into())];
        filters.keep_activities = vec!["Check".into()];
    });
    assert_eq!((import.log.items.len(), &import.log.activities[..]), (3, &["Check".to_owned()][..]));
}

#[test]
fn a_case_is_complete_by_its_first_activity_and_its_last_finished_one() {
    assert_eq!(cases(|filters| filters.start_activities = vec!["Register".into()]), "12");
    assert_eq!(cases(|filters| filters.end_activities = vec!["Pay".into()]), "13");
}

#[test]
fn systems_are_marked_and_slips_are_named() {
    let import = filtered(|filters| {
        filters.systems = vec!["rob*".into()];
        filters.drop_activities = vec!["Regster".into()];
    });
    assert_eq!(
        Vec::from_iter(import.log.systems.iter().map(|&at| &import.log.resources[at as usize])),
        ["robot"]
    );
    assert!(import.summary.notes.iter().any(|note| note.contains("did you mean \"Register\"")));
    assert_refused(
        TABLE,
        &options(|filters| filters.conditions = vec!["amont > 1".into()]),
        "did you mean \"amount\"",
    );
    assert_refused(TABLE, &options(|filters| filters.conditions = vec!["risk > 1".into()]), "holds text");
    assert_refused(TABLE, &options(|filters| filters.from = Some("2025-01-01".into())), "leaves no case");
    assert_refused(TABLE, &options(|filters| filters.from = Some("03/04/2024".into())), "2024-03-31");
}
