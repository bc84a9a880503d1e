//! XES and MXML.

use flowtwin_log::{OutputFormat, Value, write_log};

use crate::reading::{items, read};

pub fn xes(head: &str, events: &[&str]) -> String {
    let event = |(hour, rest): (usize, &&str)| {
        format!("<event><date key=\"time:timestamp\" value=\"2024-01-01T1{hour}:00:00Z\"/>{rest}</event>")
    };
    format!(
        "<log>{head}<trace><string key=\"concept:name\" value=\"c\"/>{}</trace></log>",
        String::from_iter(events.iter().enumerate().map(event))
    )
}

pub const NAME: &str = r#"<string key="concept:name" value="A"/>"#;

#[test]
fn a_nested_name_never_replaces_the_events_own() {
    let inner = r#"<string key="concept:name" value="inner"/>"#;
    let log = read(xes(
        r#"<global scope="event"><string key="concept:name" value="__INVALID__"/></global><classifier name="x" keys="concept:name"/>"#,
        &[
            &format!(r#"{NAME}<list key="parts"><values>{inner}</values></list>"#),
            &format!(r#"<container key="box">{inner}</container><string key="concept:name" value="B">{inner}</string>"#),
        ],
    ))
    .log;
    assert_eq!((log.activities, &*log.cases[0].id), (vec!["A".to_owned(), "B".to_owned()], "c"));
}

#[test]
fn attributes_keep_their_types_and_their_gaps() {
    let typed = r#"<int key="n" value="7"/><string key="id" value="007"/><float key="x" value="2"/><boolean key="ok" value="true"/>"#;
    let log = read(xes("", &[&format!("{NAME}{typed}"), NAME])).log;
    let values = |row| Vec::from_iter(log.item_attributes.iter().map(|attribute| attribute.values.get(row)));
    assert_eq!(
        values(0),
        [Value::Integer(7), Value::Text("007"), Value::Number(2.0), Value::Boolean(true)].map(Some)
    );
    assert_eq!(values(1), [None; 4]);
    for name in ["log.xes", "log.csv", "log.mxml"] {
        let mut written = Vec::new();
        write_log(&log, OutputFormat::from_path(name.as_ref()).unwrap(), &mut written).unwrap();
        let text = String::from_utf8(written).unwrap().to_lowercase();
        assert!(text.matches("007").count() == 1 && !text.contains("nan"), "{text}");
    }
}

#[test]
fn the_declared_encoding_is_followed() {
    let text = format!(
        "<?xml version=\"1.0\" encoding=\"ISO-8859-2\"?>{}",
        xes("", &[&NAME.replace('A', "Łódź &amp; &#233;")])
    );
    assert_eq!(read(encoding_rs::ISO_8859_2.encode(&text).0).log.activities, ["Łódź & é"]);
}

#[test]
fn mxml() {
    let entry = |kind: &str, time: &str| {
        format!(
            "<AuditTrailEntry><Data><Attribute name=\"amount\">5</Attribute></Data><WorkflowModelElement>A</WorkflowModelElement>\
             <EventType>{kind}</EventType><Timestamp>2024-01-01T{time}:00.000+01:00</Timestamp><Originator>x</Originator></AuditTrailEntry>"
        )
    };
    let log = read(format!(
        "<WorkflowLog><Process><ProcessInstance id=\"007\">{}{}</ProcessInstance></Process></WorkflowLog>",
        entry("start", "10:00"),
        entry("complete", "10:30")
    ))
    .log;
    assert_eq!(items(&log), ["007 A x 09:00 09:30"]);
}
