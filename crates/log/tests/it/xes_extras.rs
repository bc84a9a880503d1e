//! What XES has beyond plain events: other lifecycles, and the declarations before the traces.

use flowtwin_log::{Outcome, OutputFormat, ReadOptions, read_events, write_events};

use crate::reading::{items, read, utc};
use crate::xml::{NAME, xes};

fn event(activity: &str, key: &str, word: &str) -> String {
    format!(
        r#"<string key="concept:name" value="{activity}"/><string key="lifecycle:{key}" value="{word}"/>"#
    )
}

/// Its events are an hour apart, from 10:00.
fn log(head: &str, events: &[String]) -> String {
    xes(head, &Vec::from_iter(events.iter().map(String::as_str)))
}

/// The converted file, and what is said to be left out of it.
fn converted(text: &str, name: &str, options: &ReadOptions) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let (path, format) = (folder.path().join("in.xes"), OutputFormat::from_path(name.as_ref()).unwrap());
    std::fs::write(&path, text).unwrap();
    let (events, mut out) = (read_events(&path, options).unwrap().1, Vec::new());
    write_events(&events, format, &mut out).unwrap();
    (String::from_utf8(out).unwrap(), events.left_out(format).join(" "))
}

#[test]
fn bpaf_states_make_one_item_that_resumes_after_a_suspension() {
    let states = [
        "Open.NotRunning.Reserved",
        "Open.NotRunning.Assigned",
        "Open.Running.InProgress",
        "Open.Running.Suspended",
        "Open.Running.InProgress",
        "Closed.Completed.Success",
    ];
    let text = log("", &states.map(|state| event("A", "state", state)));
    let found = read(&text).log;
    assert_eq!((items(&found), found.open_items.len()), (vec!["c A - 12:00 15:00".to_owned()], 0));
    assert_eq!(
        (&*utc(found.items[0].enabled), found.items[0].suspended),
        ("2024-01-01T10:00:00", flowtwin_log::HOUR)
    );
    let (again, _) = converted(&text, "out.xes", &ReadOptions::default());
    assert_eq!(
        (again.matches("lifecycle:state").count(), again.contains("lifecycle:transition")),
        (6, false)
    );
}

#[test]
fn a_parent_and_its_child_are_one_item_in_each_round() {
    let round = [("schedule", "7"), ("start", "7.1"), ("complete", "7.1"), ("complete", "7")];
    let events = [round, round].concat().into_iter().map(|(word, instance)| {
        format!(r#"{}<string key="concept:instance" value="{instance}"/>"#, event("A", "transition", word))
    });
    let found = read(log("", &Vec::from_iter(events))).log;
    assert_eq!(items(&found), ["c A - 11:00 12:00", "c A - 15:00 16:00"]);
    assert_eq!(utc(found.items[1].enabled), "2024-01-01T14:00:00");
}

#[test]
fn aborting_a_case_ends_its_open_items() {
    let events = |abort| [("A", "start"), ("B", "schedule"), ("C", "start"), ("C", abort)];
    let found = |abort| read(log("", &events(abort).map(|(name, word)| event(name, "transition", word)))).log;
    let whole = found("pi_abort");
    assert_eq!(items(&whole), ["c A - 10:00 13:00", "c C - 12:00 13:00", "c B - 13:00 13:00"]);
    assert!(whole.open_items.is_empty() && whole.items.iter().all(|item| item.outcome == Outcome::Aborted));
    assert_eq!(found("ate_abort").open_items.len(), 2);
}

#[test]
fn converting_keeps_declarations_and_types_or_says_what_it_drops() {
    let declarations = [
        r#"<extension name="Cost" prefix="cost" uri="http://www.xes-standard.org/cost.xesext"/>"#,
        r#"<string key="kind" value="?"/>"#,
        r#"<classifier name="Kind" keys="concept:name kind"/>"#,
        r#"<string key="source" value="R&amp;D"><int key="year" value="2024"/></string>"#,
    ];
    let [extension, global, classifier, attribute] = declarations;
    let head = format!(r#"{attribute}{extension}<global scope="event">{global}</global>{classifier}"#);
    let typed = |number| {
        [
            format!(r#"<id key="identity:id" value="a-{number}"/>"#),
            format!(r#"<string key="kind" value="{number}"/>"#),
        ]
    };
    let parts =
        r#"<list key="parts"><values><int key="n" value="1"/><int key="n" value="2"/></values></list>"#;
    let text = log(&head, &[1, 2, 3].map(|number| format!("{NAME}{}{parts}", typed(number).concat())));

    let (out, lost) = converted(&text, "out.xes", &ReadOptions::default());
    assert!(declarations.map(|own| out.find(own).unwrap()).is_sorted(), "{out}");
    assert!(typed(2).iter().all(|own| out.contains(own)) && out.contains(r#"xes.version="2.0""#), "{out}");
    assert!(lost.contains("parts") && !lost.contains("classifier"), "{lost}");
    assert_eq!(converted(&out, "out.xes", &ReadOptions::default()).0, out);

    let (_, lost) = converted(&text, "out.csv", &ReadOptions::default());
    assert!(lost.contains("1 log attribute, 1 global, 1 classifier, 1 extension"), "{lost}");
    let mut by_kind = ReadOptions::default();
    by_kind.columns.resource = Some("kind".into());
    let (out, lost) = converted(&text, "out.xes", &by_kind);
    assert!(lost.contains("1 global, 1 classifier") && !out.contains("Kind"), "{lost}");
}
