use flowtwin_interchange::{Design, Organisation};

use crate::playing::{assert_traces, design};

fn task(id: &str, next: &str, join: &str, split: &str, more: &str) -> String {
    let flows: String =
        next.split(' ').map(|to| format!("<flowsInto><nextElementRef id='{to}'/></flowsInto>")).collect();
    let body = if more.contains("decomposesTo") { "" } else { "<decomposesTo id='work'/>" };
    format!(
        "<task id='{id}'><name>{id}</name>{flows}<join code='{join}'/><split code='{split}'/>{more}{body}</task>"
    )
}

fn net(id: &str, first: &str, tasks: &[String]) -> String {
    format!(
        "<decomposition id='{id}' isRootNet='{}'><processControlElements><inputCondition id='in'><flowsInto><nextElementRef id='{first}'/>\
         </flowsInto></inputCondition>{}<outputCondition id='out'/></processControlElements></decomposition>",
        id == "root",
        tasks.concat()
    )
}

fn yawl(nets: &str) -> Design {
    design(&format!(
        "<specificationSet><specification uri='x'>{nets}<decomposition id='work'/></specification></specificationSet>"
    ))
}

#[test]
fn a_cancellation_set_aborts_the_other_branch() {
    let tasks = [
        task("A", "B C", "xor", "and", ""),
        task("B", "D", "xor", "and", ""),
        task("C", "D", "xor", "and", "<removesTokens id='B'/>"),
        task("D", "out", "or", "and", ""),
    ];
    assert_traces(&yawl(&net("root", "A", &tasks)), "ABCD ACbD");
}

#[test]
fn a_subnet_runs_once_for_each_instance() {
    let twice = "<minimum>2</minimum><maximum>2</maximum><threshold>2</threshold><creationMode code='static'/><decomposesTo id='inner'/>";
    let root =
        net("root", "call", &[task("call", "C", "xor", "and", twice), task("C", "out", "xor", "and", "")]);
    let inner = net("inner", "A", &[task("A", "B", "xor", "and", ""), task("B", "out", "xor", "and", "")]);
    assert_traces(&yawl(&(root + &inner)), "AABBC ABABC");
}

#[test]
fn tasks_are_matched_to_a_log_by_id_name_or_spelling() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures/designs/loan.yawl");
    let logged = ["take_request_3", "Examine Closely", "examine_briefly_19", "unheard of"].map(String::from);
    let outline = Design::read(path.as_ref(), None).unwrap().outline(&logged);
    assert_eq!(
        Vec::from_iter(outline.model.activities.keys()),
        ["take_request_3", "Examine Closely", "examine_briefly_19", "answer"]
    );
    assert_eq!(outline.roles["Examine Closely"], ["expert"]);
}

#[test]
fn yawls_organisation_export_gives_roles_with_those_they_belong_to() {
    let text = "<orgdata><participants><participant id='p'><userid>c1</userid><roles><role>junior</role></roles></participant></participants>
        <roles><role id='junior'><name>Junior clerk</name><belongsToID>clerk</belongsToID></role><role id='clerk'><name>Clerk</name></role></roles></orgdata>";
    let organisation = Organisation::from_bytes(text.as_bytes(), "org".as_ref()).unwrap();
    assert_eq!(organisation.person("C1").unwrap().roles, ["Junior clerk", "Clerk"]);
}

#[test]
fn a_damaged_design_is_refused_with_its_place() {
    for (text, cause) in
        [("", "empty"), ("<html></html>", "web page"), ("<specificationSet>\n<specification>", "line 2")]
    {
        let message = Design::from_bytes(text.as_bytes(), "x.yawl".as_ref(), None).unwrap_err().to_string();
        assert!(message.starts_with("x.yawl") && message.contains(cause), "{message}");
    }
}

#[test]
fn an_or_join_waits_for_a_branch_that_has_two_routes_to_it() {
    let tasks = [
        task("A", "B S", "xor", "and", ""),
        task("B", "tray", "xor", "and", ""),
        task("S", "tray C", "xor", "xor", "")
            .replace("id='tray'/>", "id='tray'/><predicate>false()</predicate>"),
        task("C", "M", "xor", "and", ""),
        task("M", "out", "or", "and", ""),
        "<condition id='tray'><flowsInto><nextElementRef id='M'/></flowsInto></condition>".to_owned(),
    ];
    assert_traces(&yawl(&net("root", "A", &tasks)), "ABSCM ASBCM ASCBM");
}

#[test]
fn a_predicate_knows_how_a_timer_ended() {
    for (test, traces) in [
        ("= 'expired'", "aB AC"),
        ("!= 'expired'", "AB aC"),
        ("= 'closed'", "AB aC"),
        ("= 'dormant'", "AC aC"),
    ] {
        let timed = task("A", "B C", "xor", "xor", "<timer><duration>PT8M</duration></timer>");
        let timed = timed.replace("id='B'/>", &format!("id='B'/><predicate>timer(A) {test}</predicate>"));
        let tasks = [timed, task("B", "out", "xor", "and", ""), task("C", "out", "xor", "and", "")];
        assert_traces(&yawl(&net("root", "A", &tasks)), traces);
    }
}
