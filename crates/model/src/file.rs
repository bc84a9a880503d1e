//! The model's file: reading it, and writing JSON that a person can read.

use std::path::Path;
use std::str::FromStr;

use serde_json::Value as Json;

use crate::{Error, Model, parse_text, read_text};

const LINE_WIDTH: usize = 120;

impl Model {
    /// Reads a JSON or TOML file and checks the model.
    pub fn load(path: &Path) -> Result<Self, Error> {
        read_text(path)?.parse().map_err(|error: Error| error.in_file(path))
    }

    pub fn to_json(&self) -> String {
        // Nothing in a model can fail to serialise: all keys are text.
        readable(&serde_json::to_value(self).unwrap_or_default())
    }

    /// The JSON Schema of model files.
    pub fn schema() -> String {
        readable(schemars::schema_for!(Self).as_value())
    }
}

impl FromStr for Model {
    type Err = Error;

    /// Reads JSON or TOML and checks the model.
    fn from_str(text: &str) -> Result<Self, Error> {
        let model: Self = parse_text(text)?;
        model.check()?;
        Ok(model)
    }
}

fn readable(value: &Json) -> String {
    let mut text = String::new();
    write(value, 0, 0, &mut text);
    text + "\n"
}

/// Puts on one line whatever fits there, and fills lines with the rows of numeric tables.
fn write(value: &Json, indent: usize, column: usize, text: &mut String) {
    let mut line = String::new();
    let fits = write_flat(value, LINE_WIDTH.saturating_sub(column + 1), &mut line).is_some();
    let (brackets, members): (_, Vec<(Option<&String>, &Json)>) = match value {
        _ if fits && indent > 0 => return text.push_str(&line),
        Json::Array(values) => (['[', ']'], values.iter().map(|value| (None, value)).collect()),
        Json::Object(map) => (['{', '}'], map.iter().map(|(key, value)| (Some(key), value)).collect()),
        scalar => return text.push_str(&scalar.to_string()),
    };
    let is_row = |value: &Json| value.is_number() || value.get(0).is_some_and(Json::is_number);
    let margin = format!("\n{}", " ".repeat(indent + 2));
    text.push(brackets[0]);
    let mut line_start = 0;
    for (position, (key, member)) in members.into_iter().enumerate() {
        if position > 0 {
            text.push(',');
            line.clear();
            let room = LINE_WIDTH.saturating_sub(text.len() - line_start + 2);
            if key.is_none() && is_row(member) && write_flat(member, room, &mut line).is_some() {
                text.push(' ');
                text.push_str(&line);
                continue;
            }
        }
        line_start = text.len() + 1;
        text.push_str(&margin);
        write_key(key, text);
        write(member, indent + 2, text.len() - line_start, text);
    }
    text.push_str(&margin[..=indent]);
    text.push(brackets[1]);
}

/// Gives up as soon as `line` is longer than `room`.
fn write_flat(value: &Json, room: usize, line: &mut String) -> Option<()> {
    let member = |position: usize, key: Option<&String>, value: &Json, line: &mut String| {
        line.push_str(if position > 0 { ", " } else { "" });
        write_key(key, line);
        write_flat(value, room, line)
    };
    match value {
        Json::Array(values) => {
            line.push('[');
            values
                .iter()
                .enumerate()
                .try_for_each(|(position, value)| member(position, None, value, line))?;
            line.push(']');
        }
        Json::Object(map) => {
            line.push('{');
            map.iter()
                .enumerate()
                .try_for_each(|(position, (key, value))| member(position, Some(key), value, line))?;
            line.push('}');
        }
        scalar => line.push_str(&scalar.to_string()),
    }
    (line.len() <= room).then_some(())
}

fn write_key(key: Option<&String>, text: &mut String) {
    if let Some(key) = key {
        text.push_str(&Json::from(key.as_str()).to_string());
        text.push_str(": ");
    }
}
