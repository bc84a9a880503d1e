//! Sets any value of a model by its path in the model file, such as `activities.Assess.service.mean`.

use serde_json::{Map, Value};

use crate::{Error, Model, parse_text, unknown};

/// Tables whose keys are names. A misspelt name there must not quietly add an entry.
const NAMED: [&str; 9] = [
    "activities",
    "resources",
    "calendars",
    "tasks",
    "conditions",
    "subnets",
    "case_data",
    "sets",
    "probabilities",
];

/// In a path, `*` stands for every entry of a table or list, and lists count from 0.
pub(super) fn set_all(model: &Model, values: &toml::Table) -> Result<Model, Error> {
    let mut tree = serde_json::to_value(model).map_err(|error| Error::new("set", error.to_string()))?;
    for (path, value) in values {
        descend(&mut tree, "", path, &to_json(value))
            .map_err(|cause| Error::new(format!("set, {path}"), cause))?;
    }
    parse_text(&tree.to_string()).map_err(|mut error| {
        for problem in &mut error.problems {
            problem.place = problem.place.replacen("line 1", "set", 1);
        }
        error
    })
}

/// The keys of a scenario that gives one parameter a value.
pub(super) fn as_scenario(parameter: &str, value: &toml::Value) -> toml::Value {
    let within = |key: &str, value| toml::Value::Table(toml::Table::from_iter([(key.to_owned(), value)]));
    let value = value.clone();
    match split(parameter) {
        ("arrival_factor" | "service_time_factor" | "outside_wait_factor" | "discipline", None) => {
            within(parameter, value)
        }
        (key @ ("service_time_factor" | "outside_wait_factor" | "everyone"), Some(name)) => {
            within(key, within(name, value))
        }
        (key @ ("roles" | "routing" | "routing_factor"), Some(rest)) => match rest.rsplit_once('.') {
            Some((name, part)) => within(key, within(name, within(part, value))),
            None => within(key, within(rest, value)),
        },
        // The model's own `teams` only record what was found, so no path there has an effect.
        (key @ "teams", Some(rest)) => match rest.rsplit_once('.') {
            Some((name, part)) => within(key, within(name, within(part, value))),
            None => within(key, within(rest, value)),
        },
        (key @ "add_resources", Some(like)) => {
            let entry = [("like".to_owned(), like.into()), ("count".to_owned(), value)];
            within(key, vec![toml::Table::from_iter(entry)].into())
        }
        _ => within("set", within(parameter, value)),
    }
}

fn to_json(value: &toml::Value) -> Value {
    match value {
        toml::Value::Datetime(time) => time.to_string().into(),
        toml::Value::Array(values) => values.iter().map(to_json).collect(),
        toml::Value::Table(table) => table.iter().map(|(key, value)| (key.clone(), to_json(value))).collect(),
        scalar => serde_json::to_value(scalar).unwrap_or_default(),
    }
}

fn descend(parent: &mut Value, parent_key: &str, path: &str, value: &Value) -> Result<(), String> {
    let (first, tail) = split(path);
    match parent {
        Value::Object(table) if first == "*" && !table.is_empty() => {
            table.values_mut().try_for_each(|entry| finish(entry, "", tail, value))
        }
        Value::Array(list) if first == "*" && !list.is_empty() => {
            list.iter_mut().try_for_each(|entry| finish(entry, "", tail, value))
        }
        Value::Array(list) => {
            let last = list.len().saturating_sub(1);
            let entry = first.parse::<usize>().ok().and_then(|number| list.get_mut(number));
            let refusal =
                || format!("\"{first}\" is no entry of {parent_key}, which has entries 0 to {last}");
            finish(entry.ok_or_else(refusal)?, "", tail, value)
        }
        Value::Object(table) => {
            let (key, tail) = match longest_key(table, path) {
                Some(found) => found,
                None if NAMED.contains(&parent_key) => return Err(unknown("entry", first, table.keys())),
                // Defaults are left out of the file. Reading the result refuses a key that does not exist.
                None => (first, tail),
            };
            let kind = if NAMED.contains(&parent_key) { "" } else { key };
            finish(table.entry(key).or_insert_with(|| Map::new().into()), kind, tail, value)
        }
        _ => Err(format!("{parent_key} is a single value and has no part \"{first}\"")),
    }
}

fn finish(entry: &mut Value, key: &str, tail: Option<&str>, value: &Value) -> Result<(), String> {
    match (tail, value) {
        (Some(tail), _) => descend(entry, key, tail, value),
        // TOML reads an unquoted path as tables within tables. A distribution or curve is replaced whole.
        (None, Value::Object(parts)) if entry.is_object() && !parts.contains_key("type") => {
            parts.iter().try_for_each(|(part, value)| descend(entry, key, part, value))
        }
        (None, _) => {
            *entry = value.clone();
            Ok(())
        }
    }
}

fn split(path: &str) -> (&str, Option<&str>) {
    path.split_once('.').map_or((path, None), |(first, tail)| (first, Some(tail)))
}

/// Names may hold dots themselves.
fn longest_key<'a>(table: &Map<String, Value>, path: &'a str) -> Option<(&'a str, Option<&'a str>)> {
    let cuts = path.rmatch_indices('.').map(|(dot, _)| (&path[..dot], Some(&path[dot + 1..])));
    std::iter::once((path, None)).chain(cuts).find(|(key, _)| table.contains_key(*key))
}
