//! Exports of real systems give the right columns without any option.

use flowtwin_log::{Fault, ReadOptions, Value};

use crate::claims::{assert_is, assert_noted, assert_reads, claims, fill, table, table_of};
use crate::reading::{assert_refused, faults, read, read_with};

#[test]
fn camunda() {
    let header = "ID_,PROC_DEF_ID_,PROC_INST_ID_,EXECUTION_ID_,ACT_ID_,TASK_ID_,ACT_NAME_,ACT_TYPE_,ASSIGNEE_,START_TIME_,END_TIME_,DURATION_";
    assert_reads(
        table(
            header,
            "{row},claim:1:7,{case},{case},A_{activity},7{row},{activity},userTask,{person},{start},{end},{millis}",
        ),
        "people starts",
    );
    let tasks = "ID_,TASK_DEF_KEY_,PROC_DEF_KEY_,PROC_INST_ID_,NAME_,OWNER_,ASSIGNEE_,START_TIME_,END_TIME_,DELETE_REASON_";
    assert_reads(
        table(tasks, "{row},Activity_0{step},claim,{case},{activity},,{person},{start},{end},completed"),
        "people starts",
    );
}

#[test]
fn servicenow() {
    let header = "number,incident_state,active,sys_mod_count,opened_by,opened_at,sys_created_at,sys_updated_by,sys_updated_at,category,assigned_to,closed_at";
    let text = table_of(&claims(), header, |work| {
        let (created, owner) =
            if work.case % 4 == 0 { ("?", "?") } else { ("{opened:%-d/%-m/%Y %R}", "Owner {region}") };
        let time = "%-d/%-m/%Y %R";
        fill(
            &format!(
                "INC00{{case}},{{activity}},true,{{step}},Caller {{region}},{{opened:{time}}},{created},{{person}},{{end:{time}}},{{region}},{owner},31/3/2024 12:00"
            ),
            work,
        )
    });
    assert_noted(&assert_reads(text, "people"), "Placeholders such as \"?\"");
    let audit = "sys_id,tablename,documentkey,fieldname,oldvalue,newvalue,user,sys_created_on";
    assert_reads(
        table(audit, "x{row},incident,a{case},state,{previous},{activity},{person},{end}"),
        "people",
    );
}

#[test]
fn salesforce_and_jira_histories_with_changes_to_other_fields() {
    for (header, status, other) in [
        (
            "Id,CaseId,CreatedById,CreatedDate,Field,OldValue,NewValue",
            "017{row},500{case},{person},{end:%FT%T.000+0000},Status,{previous},{activity}",
            "018{row},500{case},Zed,{start:%FT%T.000+0000},Owner,Ada,{person}",
        ),
        (
            "Issue key,Author,Created,Field,From,From String,To,To String",
            "OPS-{case},{person},{end:%d/%b/%y %-I:%M %p},status,1,{previous},1{step},{activity}",
            "OPS-{case},Zed,{start:%d/%b/%y %-I:%M %p},summary,,a,,text {row}",
        ),
    ] {
        assert_reads(table(header, status), "people");
        assert_noted(
            &assert_reads(table(header, &format!("{other}\n{status}")), "people"),
            "110 other rows were left out",
        );
    }
    assert_reads(
        table(
            "Id,OpportunityId,CreatedBy.Name,CreatedDate,StageName,Amount,CloseDate",
            "{row},006{case},{person},{end},{activity},{case}.50,2024-04-30",
        ),
        "people",
    );
}

#[test]
fn sap_and_celonis() {
    let changes = "MANDANT;OBJECTCLAS;OBJECTID;CHANGENR;USERNAME;UDATE;UTIME;TCODE";
    assert_reads(
        table(changes, "100;EINKBELEG;4500000{case};{row};{person};{end:%d.%m.%Y};{end:%T};{activity}"),
        "people",
    );
    assert_reads(
        table(
            "VBELN,ERZET,VORGANGSART,ERNAM,ERDAT",
            "0000{case},{end:%-H%M%S},{activity},{person},{end:%Y%m%d}",
        ),
        "people",
    );
    assert_reads(
        table(
            "_CASE_KEY,ACTIVITY_DE,ACTIVITY_EN,EVENTTIME,_SORTING,USER_TYPE,USER_NAME",
            "800{case},x{activity},{activity},{end},{step}0,A,{person}",
        ),
        "people",
    );
    assert_reads(
        table("OBJECTID,ACTIVITY,CLIENTID,UDATE,UTIME", "1{case},{activity},1100,{end:%F},{end:%T}"),
        "",
    );
    let prefixed = "eventID ,case Company,case concept:name,event User,event org:resource,event concept:name,event time:timestamp";
    assert_reads(
        table(prefixed, "{row},{region},{case},u,{person},{activity},{end:%d-%m-%Y %T.000}"),
        "people",
    );
}

#[test]
fn names_that_say_nothing_and_rows_in_order_of_time() {
    let mut work = claims();
    work.sort_by_key(|work| work.end);
    let import = read(table_of(&work, "a,b,c,d,e,f,g", |work| {
        fill("{row},{region},{person},{activity},{case},{start},{end}", work)
    }));
    assert_is(&import, &work, "people starts");
    assert_noted(&import, "taken by its content");
}

#[test]
fn a_misleading_name_gives_way_to_a_plausible_log() {
    assert_reads(
        table("Application,Task,Ref,Status,User,Time", "portal,Task {row},{case},{activity},{person},{end}"),
        "people",
    );
}

#[test]
fn an_implausible_reading_is_a_problem_unless_the_user_chose_it() {
    let text = table("case,activity,customer,time", "all,{activity},{case},{end}");
    assert_eq!(faults(&read(&text)), [(Fault::ImplausibleColumns, 1)]);
    assert_noted(
        &read(&text),
        "--case-column \"customer\" --activity-column \"activity\" (30 cases, 4 activities)",
    );
    let mut options = ReadOptions { strict: true, ..ReadOptions::default() };
    assert_refused(&text, &options, "implausible");
    options.columns.case = Some("case".into());
    assert_noted(&read_with(&text, &options), "(1 case, 4 activities) is implausible");
    assert_noted(
        &read(table("case,activity,time", "{case},Step {row},{end}")),
        "(30 cases, 110 activities) is implausible",
    );
}

#[test]
fn joined_columns_are_suggested_and_read() {
    let text = table_of(&claims(), "Order No,Item No,Verb,Thing,Timestamp", |work| {
        format!("{},{},{}", work.case / 4, work.case % 4, fill("{activity},claim,{end}", work))
    });
    assert_noted(&read(&text), "--case-column \"Order No\" --case-column \"Item No\" gives 30 cases");
    let mut options = ReadOptions::default();
    (options.columns.case, options.columns.activity) =
        (Some("Order No + Item No".into()), Some("Verb + Thing".into()));
    let log = read_with(&text, &options).log;
    assert_eq!((log.cases.len(), &*log.cases[0].id, &*log.activities[0]), (30, "25 + 1", "Approve + claim"));
}

#[test]
fn case_data_survives_a_blank_cell_and_thousands_separators() {
    let text = table_of(&claims(), "case,activity,time,region,amount,verdict,due", |work| {
        let region = if work.row == 7 { "" } else { work.region() };
        let (amount, verdict) =
            (if work.case == 101 { "\"1,044\"" } else { "{case}" }, if work.step > 0 { "ok" } else { "" });
        fill(
            &format!(
                "{{case}},{{activity}},{{end}},{region},{amount},{verdict},{}",
                if work.row == 3 { "13/13/2024" } else { "01/02/2024" }
            ),
            work,
        )
    });
    let log = assert_reads(text, "").log;
    assert_eq!(
        Vec::from_iter(log.case_attributes.iter().map(|attribute| &*attribute.name)),
        ["region", "amount"]
    );
    assert_eq!(log.case_attributes[1].values.get(0), Some(Value::Integer(1044)));
}

#[test]
fn amounts_that_xes_calls_strings_are_numbers() {
    let trace = |amount| {
        format!(
            "<trace><string key=\"amount\" value=\"{amount}\"/><string key=\"zip\" value=\"0{amount}\"/><event><string key=\"concept:name\" value=\"A\"/><date key=\"time:timestamp\" value=\"2024-01-01T09:00:00Z\"/></event></trace>"
        )
    };
    let log = read(format!("<log>{}</log>", [500, 20000, 7].map(trace).concat())).log;
    assert_eq!(
        [0, 1].map(|index| log.case_attributes[index].values.get(1)),
        [Some(Value::Integer(20000)), Some(Value::Text("020000"))]
    );
}
