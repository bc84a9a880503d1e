//! Reads the JSON and TOML files that people write: models, scenarios and pipelines.

use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};

use crate::encoding::decode;
use crate::{Error, FORMAT_VERSION, unknown};

const MOST_BYTES: u64 = 256 << 20;

/// The text of a file in UTF-8, UTF-16 or Windows-1252, with line feeds for all line ends.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let refused = |cause: String| Error::new("", cause).in_file(path);
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| refused(format!("cannot be read: {error}")))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(refused(format!("is larger than {} MB, so it is no model or study", MOST_BYTES >> 20)));
    }
    let (text, _) = decode(&bytes).map_err(|cause| refused(format!("{cause}; save it as UTF-8")))?;
    if text.contains('\0') {
        return Err(refused("is not a text file".to_owned()));
    }
    Ok(text)
}

/// Reads JSON if the text opens with a brace, and otherwise TOML. A newer `format_version` is refused
/// before anything else, since its keys would only look like mistakes.
pub fn parse_text<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: Option<u64>,
    }

    let text = text.trim_start_matches('\u{feff}');
    match text.trim_start().chars().next() {
        None => return Err(Error::new("", "the file is empty")),
        Some('<') => return Err(Error::new("", "this is XML or a web page, not JSON or TOML")),
        Some(_) => {}
    }
    match parse::<Versioned>(text)?.format_version {
        Some(version) if version > FORMAT_VERSION.into() => Err(Error::new(
            "format_version",
            format!(
                "the file has format version {version}, but this flowtwin reads up to version \
                 {FORMAT_VERSION}; use a newer flowtwin"
            ),
        )),
        _ => parse(text),
    }
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    // No TOML begins with a slash, but JSON to which someone added a comment does.
    if text.trim_start().starts_with(['{', '/']) { parse_json(text) } else { parse_toml(text) }
}

fn parse_json<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let refused = |keys: &str, error: &serde_json::Error| {
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(message, _)| message);
        let message = if error.is_eof() { "the file ends too early; it may be cut off" } else { message };
        refusal(Some(error.line()), keys, message)
    };
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader)
        .map_err(|error| refused(&error.path().to_string(), error.inner()))?;
    reader.end().map_err(|error| refused("", &error))?;
    Ok(value)
}

fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let refused = |keys: &str, error: &toml::de::Error| {
        let line = |start| text.bytes().take(start).filter(|&byte| byte == b'\n').count() + 1;
        refusal(error.span().map(|span| line(span.start)), keys, error.message())
    };
    let mut table = DeTable::parse(text).map_err(|error| refused("", &error))?;
    table.get_mut().iter_mut().for_each(|(_, value)| quote_dates(value.get_mut()));
    serde_path_to_error::deserialize(toml::Deserializer::from(table))
        .map_err(|error| refused(&error.path().to_string(), error.inner()))
}

/// TOML's own dates and times mean the same as in quotes, which is all that JSON has.
fn quote_dates(value: &mut DeValue) {
    match value {
        DeValue::Datetime(time) => *value = DeValue::String(time.to_string().into()),
        DeValue::Array(values) => values.iter_mut().for_each(|value| quote_dates(value.get_mut())),
        DeValue::Table(table) => table.iter_mut().for_each(|(_, value)| quote_dates(value.get_mut())),
        _ => {}
    }
}

fn refusal(line: Option<usize>, keys: &str, message: &str) -> Error {
    let keys = keys.trim_matches(['.', '?']);
    let place = match line {
        Some(line) if keys.is_empty() => format!("line {line}"),
        Some(line) => format!("line {line}, {keys}"),
        None => keys.to_owned(),
    };
    Error::new(place, in_plain_words(message))
}

/// Serde speaks of fields and variants, and lists every name it knows in backquotes.
fn in_plain_words(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    match (message.split(" `").next(), names.next()) {
        (Some("unknown field"), Some(name)) => unknown("key", name, names),
        (Some("unknown variant"), Some(name)) => unknown("choice", name, names),
        (Some("missing field"), Some(name)) => format!("the key \"{name}\" is missing"),
        _ => message
            .replace("expected f64", "expected a number")
            .replace("expected u32", "expected a whole number from 0")
            .replace("expected u64", "expected a whole number from 0"),
    }
}
