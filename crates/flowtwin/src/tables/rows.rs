//! Finds the rows of a table in a result's JSON.

use indexmap::IndexMap;
use serde_json::Value;

/// Figures mislead without these, so they are repeated in the rows below the object that has them.
const INHERITED: [&str; 4] = ["steady_state", "may_be_overloaded", "met", "cost_unit"];

pub(super) type Row = IndexMap<String, Value>;

pub(super) struct Rows {
    /// The columns that say what a row is about.
    pub labels: Vec<&'static str>,
    pub rows: Vec<Row>,
}

/// `way` has keys with `/` between them. Each element of a list gives rows of its own. `key:label` does the
/// same for the entries of an object, and puts the entry's key, or the element's name or else its first value, in
/// that column.
/// Keys that follow after ` -` are left out.
pub(super) fn find(json: &Value, way: &'static str) -> Rows {
    let mut words = way.split(" -");
    let (steps, left_out) = (words.next().unwrap_or_default(), Vec::from_iter(words));
    let (mut labels, mut places) =
        (Vec::new(), vec![Place { row: Row::new(), value: json, label_key: None }]);
    for step in steps.split_terminator('/') {
        let (key, label) = step.split_once(':').map_or((step, None), |(key, label)| (key, Some(label)));
        labels.extend(label);
        places = places.iter().flat_map(|place| place.below(key, label, &left_out)).collect();
    }
    Rows { labels, rows: places.into_iter().map(|place| place.into_row(&left_out)).collect() }
}

struct Place<'a> {
    /// What the objects above it contribute.
    row: Row,
    value: &'a Value,
    /// The key whose value is in the row already, as its label.
    label_key: Option<&'a str>,
}

impl<'a> Place<'a> {
    fn below(&self, key: &str, label: Option<&str>, left_out: &[&str]) -> Vec<Self> {
        let place = |name: Option<Value>, value, label_key| {
            let mut row = self.row.clone();
            row.extend(label.map(str::to_owned).zip(name));
            row.extend(
                INHERITED.iter().filter_map(|&key| Some((key.to_owned(), self.value.get(key)?.clone()))),
            );
            Self { row, value, label_key }
        };
        match &self.value[key] {
            Value::Array(elements) => Vec::from_iter(elements.iter().map(|element| {
                let first = label
                    .and(element.as_object())
                    .and_then(|keys| keys.get_key_value("name").or(keys.iter().next()));
                place(first.map(|(_, name)| name.clone()), element, first.map(|(key, _)| key.as_str()))
            })),
            Value::Object(entries) if label.is_some() => (entries.iter())
                .filter(|(name, _)| !left_out.contains(&name.as_str()))
                .map(|(name, entry)| place(Some(name.as_str().into()), entry, None))
                .collect(),
            Value::Null => Vec::new(),
            value => vec![place(None, value, None)],
        }
    }

    fn into_row(mut self, left_out: &[&str]) -> Row {
        match self.value {
            Value::Object(keys) => (keys.iter())
                .filter(|(key, _)| Some(key.as_str()) != self.label_key && !left_out.contains(&key.as_str()))
                .for_each(|(key, value)| flatten(key.clone(), value, &mut self.row)),
            value => flatten("value".into(), value, &mut self.row),
        }
        self.row
    }
}

fn flatten(column: String, value: &Value, row: &mut Row) {
    match value {
        Value::Object(keys) => keys.iter().for_each(|(key, value)| {
            let name = match (column.as_str(), key.as_str()) {
                (_, "mean") => column.clone(),
                ("kpis", _) => key.clone(),
                _ => format!("{column}_{key}"),
            };
            flatten(name, value, row)
        }),
        Value::Array(list) => match &list[..] {
            [low @ Value::Number(_), high @ Value::Number(_)] => {
                row.extend([(format!("{column}_low"), low.clone()), (format!("{column}_high"), high.clone())])
            }
            // Any other list is a table of its own.
            _ => row.extend(joined(list, ", ").map(|names| (column, names.into()))),
        },
        value => _ = row.insert(column, value.clone()),
    }
}

/// `None` unless it is a list of names. A list within it has names that go together.
fn joined(list: &[Value], separator: &str) -> Option<String> {
    let names =
        list.iter().map(|name| name.as_str().map(str::to_owned).or_else(|| joined(name.as_array()?, " & ")));
    names.collect::<Option<Vec<_>>>().filter(|names| !names.is_empty()).map(|names| names.join(separator))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn rows_carry_the_names_above_them_and_flatten_what_is_below() {
        let json = json!({ "scenarios": [{ "name": "busy", "steady_state": false, "kpis": {
            "flow_time": { "mean": 5, "range": [1, 9], "difference": { "mean": 2, "verdict": "higher" } },
            "other": { "mean": 0 },
        } }] });
        let found = find(&json, "scenarios:scenario/kpis:kpi -other");
        assert_eq!(found.labels, ["scenario", "kpi"]);
        assert_eq!(
            json!(found.rows),
            json!([{ "scenario": "busy", "kpi": "flow_time", "steady_state": false, "mean": 5, "range_low": 1,
                     "range_high": 9, "difference": 2, "difference_verdict": "higher" }])
        );
        assert!(find(&json, "staffing/additions").rows.is_empty());
    }
}
