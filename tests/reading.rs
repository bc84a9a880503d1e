//! From a raw export to the log that the analyst means.

use serde_json::Value;

use crate::harness::Scratch;

fn with_incidents() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("sample-logs/incidents.csv", "log.csv");
    scratch
}

fn inspect(scratch: &Scratch, words: &[&str]) -> Value {
    scratch.run_args([&["inspect", "--json"], words].concat()).json()
}

const FILTERS: [&str; 18] = [
    "--from",
    "2024-03-11",
    "--until",
    "2024-03-31",
    "--where",
    "category != 'Network'",
    "--rename-activity",
    "Awaiting*=On hold",
    "--drop-activity",
    "Closed",
    "--keep-activity",
    "*",
    "--starts-with",
    "New",
    "--ends-with",
    "Resolved",
    "--system",
    "system",
];

#[test]
fn filters_agree_with_the_rows_and_are_saved_and_given_again() {
    let scratch = with_incidents();
    let text = scratch.read("log.csv");
    let is_meant = |row: &Vec<&str>| {
        let day = row[3].split_once("/3/2024").map_or(0, |(day, _)| day.parse().unwrap());
        row[1] == "Resolved" && day >= 11 && row[7] != "Network"
    };
    let expected = text.lines().skip(1).map(|line| Vec::from_iter(line.split(','))).filter(is_meant).count();
    let first = inspect(&scratch, &[&["log.csv", "--save-settings", "saved.toml"], &FILTERS[..]].concat());
    assert_eq!((&first["cases"], &first["activities"]), (&expected.into(), &5.into()));
    assert_eq!(first["filters"].as_array().unwrap().len(), 9);

    let again = inspect(&scratch, &["log.csv", "--settings", "saved.toml"]);
    for key in ["cases", "events", "columns", "filters", "common_variants"] {
        assert_eq!(again[key], first[key], "{key}");
    }
    assert!(
        inspect(&scratch, &["log.csv", "--settings", "saved.toml", "--from", "2024-03-01"])["cases"].as_u64()
            > first["cases"].as_u64()
    );
    scratch.run("convert log.csv --settings saved.toml -o events.xes").succeeds();
    assert_eq!(inspect(&scratch, &["events.xes"])["events"], first["events"]);

    scratch.write("study/all.toml", "format_version = 1\nlog = '../log.csv'\nreading.settings = '../saved.toml'\nruns = { cases = 50, replications = 2 }");
    scratch.run("run study/all.toml -o out").succeeds();
    let notes = scratch.read_json("out/model.json")["notes"].to_string();
    assert!(notes.contains("The filter --drop-activity 'Closed' removed"), "{notes}");
    assert!(scratch.read("out/report.html").contains("The commonest variants"));
}

#[test]
fn saved_settings_read_a_month_whose_dates_alone_would_be_refused() {
    let scratch = with_incidents();
    let text = scratch.read("log.csv");
    scratch.write("next.csv", String::from_iter(text.lines().take(7).map(|line| format!("{line}\n"))));
    scratch.run("inspect next.csv").refuses("--date-order");
    scratch.run("inspect log.csv --save-settings saved.toml").succeeds();
    assert!(
        inspect(&scratch, &["next.csv", "--settings", "saved.toml"])["period"]["start"]
            .as_str()
            .unwrap()
            .starts_with("2024-03-04")
    );
    scratch.write("wrong.toml", "case_colum = 'number'");
    scratch.run("inspect log.csv --settings wrong.toml").refuses("wrong.toml");
}

#[test]
fn inspect_shows_the_attribute_that_flow_time_depends_on() {
    let by = &inspect(&with_incidents(), &["log.csv"])["flow_time_by"];
    assert_eq!((by.as_array().unwrap().len(), &by[0]["attribute"]), (1, &"priority".into()));
}

#[test]
fn several_files_and_joined_columns() {
    let scratch = Scratch::new();
    scratch.write("in/a.csv", "o,i,what,t,m,n\n1,1,B,2024-01-01 09:00,2,2\n1,1,A,2024-01-01 09:00,2,1\n");
    scratch.write("in/b.csv", "o,i,what,t,m,n\n1,2,A,2024-02-01 09:00,3,1\n");
    let flags = "--case-column o --case-column i --activity-column what --start-column t --duration-column m --duration-unit hours --sort-column n";
    for logs in ["in", "in/a.csv in/b.csv"] {
        let read = scratch.run(&format!("inspect {logs} {flags} --json")).json();
        assert_eq!(
            (&read["cases"], &read["period"]["end"]),
            (&2.into(), &"2024-02-01T12:00:00.000+00:00".into())
        );
        assert_eq!(read["common_variants"][1]["activities"], serde_json::json!(["A", "B"]));
    }
    scratch.run(&format!("convert in {flags} -o in/a.csv")).refuses("is an input");
}

#[test]
fn steps_and_object_types_are_named_by_flags() {
    let scratch = Scratch::new();
    scratch.write("wide.csv", "a,b,c\n2024-01-01,2024-01-02,2024-01-03\n");
    scratch.run("inspect wide.csv --step-column a --step-column c --save-settings saved.toml").succeeds();
    assert_eq!(inspect(&scratch, &["wide.csv", "--settings", "saved.toml"])["events"], 2);
    scratch.write(
        "ocel.csv",
        "ocel:activity,ocel:timestamp,ocel:type:item\nPack,2024-01-01 09:00,\"['a','b']\"\n",
    );
    scratch.run("inspect ocel.csv").refuses("\"item\" (2 objects, 1 event)");
    assert_eq!(inspect(&scratch, &["ocel.csv", "--object-type", "item"])["cases"], 2);
}
