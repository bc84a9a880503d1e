//! JSON, JSON Lines and object-centric logs.

use flowtwin_log::{ReadOptions, Value};
use serde_json::{Value as Json, json};

use crate::claims::{Work, assert_is, assert_noted, assert_reads, claims, fill, table};
use crate::reading::{assert_refused, read_with};

fn record(work: &Work) -> Json {
    json!({"caseId": work.case, "activity": work.activity, "user": {"name": work.person}, "end": work.end.to_string(), "note": null})
}

fn by_case(case: impl Fn(&[Work]) -> Json) -> Vec<Json> {
    claims().chunk_by(|a, b| a.case == b.case).map(case).collect()
}

#[test]
fn records_however_they_are_wrapped() {
    let records = Vec::from_iter(claims().iter().map(record));
    assert_reads(String::from_iter(records.iter().map(|record| format!("{record}\r\n"))), "people");
    assert_reads(format!("{:#}", json!(records)), "people");
    assert_reads(json!({"total": 110, "response": {"result": records}}).to_string(), "people");
    let column = |key: &str| Vec::from_iter(records.iter().map(|record| &record[key]));
    assert_reads(
        json!({"case": column("caseId"), "task": column("activity"), "time": column("end")}).to_string(),
        "",
    );
    let rows = Vec::from_iter(
        records.iter().map(|record| json!([record["caseId"], record["activity"], record["end"]])),
    );
    assert_reads(json!({"columns": ["case", "task", "time"], "data": rows}).to_string(), "");
}

#[test]
fn cases_that_hold_their_events() {
    let event = |work: &Work| json!({"id": work.row, "name": work.activity, "at": work.end.to_string()});
    let cases = by_case(
        |case| json!({"id": case[0].case, "region": case[0].region(), "events": Vec::from_iter(case.iter().map(event))}),
    );
    assert_eq!(assert_reads(json!(cases).to_string(), "").log.case_attributes[0].name, "region");

    let history = |work: &Work| {
        let status = json!({"field": "status", "from": "1", "fromString": work.previous, "to": work.step, "toString": work.activity});
        let items = json!([{"field": "assignee", "fromString": null, "toString": "Zed"}, status]);
        json!({"id": work.row, "author": {"displayName": work.person}, "created": format!("{}.000+0000", work.end), "items": items})
    };
    let issues = by_case(|case| {
        let fields = json!({"created": case[0].opened.to_string(), "status": {"name": "Done"}, "assignee": {"displayName": "Zed"}});
        json!({"id": 10_000 + case[0].case, "key": format!("OPS-{}", case[0].case), "fields": fields, "changelog": {"histories": Vec::from_iter(case.iter().map(history))}})
    });
    assert_reads(json!({"startAt": 0, "issues": issues}).to_string(), "people");
}

#[test]
fn broken_json_is_named_with_its_line() {
    let (line, options) = (record(&claims()[0]).to_string(), ReadOptions::default());
    assert_refused(format!("{line}\n{line}\n{{\"a\" 1}}\n"), &options, "line 3: the JSON is not well-formed");
    assert_refused(format!("[{line},\n{line}"), &options, "truncated");
    assert_refused(format!("{line}\n{}", &line[..30]), &options, "truncated");
    assert_refused("{\"name\": \"settings\"}", &options, "not an event log");
}

fn object_centric_forms() -> [String; 6] {
    let work = claims();
    let kinds = |work: &Work| {
        [
            (format!("c{}", work.case), "claim"),
            (work.region().to_owned(), "region"),
            (work.person.to_owned(), "employees"),
        ]
    };
    let mut objects = Vec::from_iter(work.iter().flat_map(kinds));
    objects.sort();
    objects.dedup();
    let events = |pattern: &str| String::from_iter(work.iter().map(|work| fill(pattern, work)));
    let each_object = |pattern: &str| {
        String::from_iter(objects.iter().map(|(id, kind)| pattern.replace("ID", id).replace("KIND", kind)))
    };
    let json_1 = json!({
        "ocel:events": Json::from_iter(work.iter().map(|work| {
            (format!("e{}", work.row), json!({"ocel:activity": work.activity, "ocel:timestamp": work.end.to_string(), "ocel:omap": kinds(work).map(|object| object.0), "ocel:vmap": {}}))
        })),
        "ocel:objects": Json::from_iter(objects.iter().map(|(id, kind)| (id, json!({"ocel:type": kind, "ocel:ovmap": {"size": 5}})))),
    });
    let sizes = json!([{"name": "size", "time": "2024-03-01T00:00:00Z", "value": 9}, {"name": "size", "time": "1970-01-01T00:00:00Z", "value": 5}]);
    let json_2 = json!({
        "objectTypes": [],
        "objects": Vec::from_iter(objects.iter().map(|(id, kind)| json!({"id": id, "type": kind, "attributes": sizes}))),
        "events": Vec::from_iter(work.iter().map(|work| {
            json!({"id": work.row, "type": work.activity, "time": work.end.to_string(), "relationships": kinds(work).map(|object| json!({"objectId": object.0, "qualifier": "of"}))})
        })),
    });
    let xml_1 = format!(
        "<log><global scope=\"log\"/><events>{}</events><objects>{}</objects></log>",
        events(
            r#"<event><string key="id" value="{row}"/><string key="activity" value="{activity}"/><date key="timestamp" value="{end}"/><list key="omap"><string key="object-id" value="c{case}"/><string key="object-id" value="{region}"/></list><list key="vmap"><string key="resource" value="{person}"/></list></event>"#
        ),
        each_object(
            r#"<object><string key="id" value="ID"/><string key="type" value="KIND"/><list key="ovmap"><int key="size" value="5"/></list></object>"#
        ),
    );
    let xml_2 = format!(
        "<log><object-types/><objects>{}</objects><events>{}</events></log>",
        each_object(
            r#"<object id="ID" type="KIND"><attributes><attribute name="size" time="1970-01-01T00:00:00Z">5</attribute></attributes><objects><relationship object-id="North"/></objects></object>"#
        ),
        events(
            r#"<event id="{row}" type="{activity}" time="{end}"><attributes><attribute name="user">{person}</attribute></attributes><objects><relationship object-id="c{case}"/><relationship object-id="{region}"/></objects></event>"#
        ),
    );
    let csv_1 = table(
        "ocel:eid,ocel:activity,ocel:timestamp,ocel:type:region,ocel:type:claim,user",
        "{row},{activity},{end},['{region}'],['c{case}'],{person}",
    );
    let csv_2 = table(
        "id,activity,timestamp,ot:claim,ot:region,ot:employee",
        "{row},{activity},{end},c{case}#handles,{region},{person}#by",
    );
    [json_1.to_string(), json_2.to_string(), xml_1, xml_2, csv_1, csv_2]
}

#[test]
fn an_object_centric_log_is_flattened_by_the_type_that_is_named() {
    let of_type = |name: &str| ReadOptions { object_type: Some(name.into()), ..ReadOptions::default() };
    for (form, text) in object_centric_forms().iter().enumerate() {
        assert_refused(text, &ReadOptions::default(), "\"claim\" (30 objects, 110 events)");
        assert_refused(text, &of_type("clam"), "did you mean \"claim\"");
        let import = read_with(text, &of_type("Claim"));
        assert_is(&import, &claims(), "people");
        assert_eq!(
            import.log.case_attributes.first().and_then(|size| size.values.get(0)),
            (form < 4).then_some(Value::Integer(5))
        );
        assert_eq!(read_with(text, &of_type("region")).summary.cases, 3);
    }
    let shared = "ocel:activity,ocel:timestamp,ocel:type:items\nPack,2024-01-01 09:00,\"['a', 'b']\"\nCall,2024-01-01 10:00,\nShip,2024-01-01 11:00,['a']\n";
    let import = read_with(shared, &of_type("items"));
    assert_eq!((import.summary.cases, import.summary.work_items), (2, 3));
    assert_noted(&import, "counted more than once");
}
