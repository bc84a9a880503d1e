//! Reads XES (IEEE 1849).

use std::borrow::Cow;

use quick_xml::events::BytesStart;

use super::Raw;
use super::traces::TraceTables;
use super::xml::{TraceDialect, attributes, local_name};
use crate::columns::xes::{NAME, TIMESTAMP};
use crate::error::Cause;
use crate::table::means_missing;
use crate::{Format, Value};

#[derive(Default)]
pub(super) struct Xes {
    open: Vec<Element>,
    /// The keys of the open attributes, each followed by a slash.
    path: String,
    /// The attributes inside the outermost open one.
    nested: Vec<(String, Kind, String)>,
    /// The outermost open attribute's key, where it has not been put in `path` yet.
    outer_key: String,
    classifiers: Vec<(String, Vec<String>)>,
}

#[derive(Clone, Copy)]
enum Element {
    Trace,
    Event,
    Attribute,
    /// Holds the length of the path outside it.
    Nested(usize),
    /// Extensions, the log's own attributes, and globals, whose values are placeholders.
    Ignored,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    Date,
    Integer,
    Float,
    Boolean,
}

impl TraceDialect for Xes {
    const HAS_TEXT: bool = false;

    #[inline]
    fn open(&mut self, tag: &BytesStart<'_>, tables: &mut TraceTables<'_>) -> Result<(), Cause> {
        let element = match (self.open.last(), local_name(tag)) {
            (None, "trace") => {
                tables.open_trace();
                Element::Trace
            }
            (None | Some(Element::Trace), "event") => {
                tables.open_event()?;
                Element::Event
            }
            (None, "classifier") => {
                let [name, keys] = attributes(tag, ["name", "keys"])?;
                self.classifiers.push((name.into(), classifier_keys(&keys)));
                Element::Ignored
            }
            (None | Some(Element::Ignored), _) => Element::Ignored,
            (Some(parent @ (Element::Trace | Element::Event)), kind) => {
                let [key, value] = key_and_value(tag)?;
                if matches!(parent, Element::Trace) && key == NAME {
                    tables.id = value.into();
                } else {
                    set(tables, &key, Kind::of(kind), &value)?;
                }
                self.outer_key.clear();
                self.outer_key.push_str(&key);
                Element::Attribute
            }
            (Some(Element::Attribute | Element::Nested(_)), kind) => self.open_nested(tag, kind)?,
        };
        self.open.push(element);
        Ok(())
    }

    #[inline]
    fn close(&mut self, tables: &mut TraceTables<'_>) -> Result<(), Cause> {
        match self.open.pop() {
            Some(Element::Trace) => tables.close_trace(),
            Some(Element::Event) => tables.close_event(),
            Some(Element::Attribute) if !self.nested.is_empty() => self.store_nested(tables)?,
            Some(Element::Nested(outside)) => self.path.truncate(outside),
            _ => {}
        }
        Ok(())
    }

    fn finish(self, tables: TraceTables<'_>) -> Raw {
        Raw { classifiers: self.classifiers, ..tables.into_raw(Format::Xes) }
    }
}

impl Xes {
    fn open_nested(&mut self, tag: &BytesStart<'_>, kind: &str) -> Result<Element, Cause> {
        let ([key, value], outside) = (key_and_value(tag)?, self.path.len());
        if kind != "values" {
            // Paths are repeated for every value below them, so a huge key must not be.
            self.path.push('/');
            self.path.push_str(&key[..key.floor_char_boundary(200)]);
        }
        if !value.is_empty() {
            self.nested.push((self.path.clone(), Kind::of(kind), value.into()));
        }
        Ok(Element::Nested(outside))
    }

    /// Stores `outer/inner`; the values of a key that a list repeats are joined into one text.
    fn store_nested(&mut self, tables: &mut TraceTables<'_>) -> Result<(), Cause> {
        self.nested.sort_by(|a, b| a.0.cmp(&b.0));
        for same in self.nested.chunk_by(|a, b| a.0 == b.0) {
            let key = format!("{}{}", self.outer_key, same[0].0);
            let values: Vec<_> = same.iter().map(|(_, _, value)| value.as_str()).collect();
            set(tables, &key, if same.len() == 1 { same[0].1 } else { Kind::Text }, &values.join("; "))?;
        }
        self.nested.clear();
        Ok(())
    }
}

impl Kind {
    #[inline]
    fn of(tag: &str) -> Self {
        match tag {
            "date" => Self::Date,
            "int" | "long" => Self::Integer,
            "float" | "double" => Self::Float,
            "boolean" => Self::Boolean,
            _ => Self::Text,
        }
    }
}

/// Nearly every tag is exactly `key="…" value="…"` with nothing to unescape, which needs no general parser.
#[inline]
fn key_and_value<'a>(tag: &'a BytesStart<'_>) -> Result<[Cow<'a, str>; 2], Cause> {
    let plain = |text: &'a str| {
        let end = text.bytes().position(|byte| matches!(byte, b'"' | b'&' | ..b' '))?;
        text.split_at_checked(end)
    };
    let quick = || {
        let (key, rest) = plain(tag.attributes_raw().strip_prefix(" key=\"")?)?;
        let (value, rest) = plain(rest.strip_prefix("\" value=\"")?)?;
        matches!(rest, "\"" | "\" ").then_some([key.into(), value.into()])
    };
    quick().map_or_else(|| attributes(tag, ["key", "value"]), Ok)
}

/// A value that is not of its stated type is kept as text.
#[inline]
fn set(tables: &mut TraceTables<'_>, key: &str, kind: Kind, text: &str) -> Result<(), Cause> {
    let text = text.trim_ascii();
    if text.is_empty() || key.is_empty() {
        return Ok(());
    }
    let value = match kind {
        _ if kind == Kind::Date || key == TIMESTAMP => return tables.set_time(key, text),
        Kind::Text | Kind::Date => Some(Value::Text(text)),
        _ if means_missing(text) => return Ok(()),
        Kind::Integer => text.parse().ok().map(Value::Integer),
        Kind::Float => text.parse().ok().map(Value::Number),
        Kind::Boolean if text == "1" || text.eq_ignore_ascii_case("true") => Some(Value::Boolean(true)),
        Kind::Boolean => (text == "0" || text.eq_ignore_ascii_case("false")).then_some(Value::Boolean(false)),
    };
    let (cells, row) = tables.cell(key)?;
    cells.set(row, value.unwrap_or(Value::Text(text)));
    Ok(())
}

/// Keys are separated by spaces; one that holds a space is in single quotes.
fn classifier_keys(keys: &str) -> Vec<String> {
    let pieces = keys.split('\'').enumerate();
    let split = |(index, piece): (usize, &str)| -> Vec<String> {
        if index % 2 == 1 { vec![piece.into()] } else { piece.split_whitespace().map(String::from).collect() }
    };
    pieces.flat_map(split).collect()
}
