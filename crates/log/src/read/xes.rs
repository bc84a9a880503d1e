//! Reads XES (IEEE 1849).

use std::borrow::Cow;

use quick_xml::events::BytesStart;

use super::Raw;
use super::traces::TraceTables;
use super::xml::{TraceDialect, attributes, local_name};
use crate::columns::xes::{NAME, TIMESTAMP};
use crate::error::Cause;
use crate::table::means_missing;
use crate::xes_header::{Declaration, Scope, Subject, XesHeader, open_tag};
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
    header: XesHeader,
    /// The tags that are open in the last declaration.
    declared: Vec<&'static str>,
}

#[derive(Clone, Copy)]
enum Element {
    Trace,
    Event,
    Attribute,
    /// Holds the length of the path outside it.
    Nested(usize),
    /// Its attributes are placeholders.
    Global(Scope),
    /// An extension, a classifier, a global or log attribute, or something inside one.
    Declared,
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
            (None, "global") => Element::Global(scope_of(tag)?),
            (None | Some(Element::Global(_) | Element::Declared), name) => self.declare(tag, name)?,
            (Some(Element::Ignored), _) => Element::Ignored,
            (Some(parent @ (Element::Trace | Element::Event)), kind) => {
                let [key, value] = key_and_value(tag)?;
                if matches!(parent, Element::Trace) && key == NAME {
                    tables.id = value.into();
                } else {
                    set(tables, &key, Kind::of(kind), &value)?;
                }
                if kind == "id" {
                    let scope = if matches!(parent, Element::Trace) { Scope::Trace } else { Scope::Event };
                    self.header.ids.insert((scope, key.to_string()));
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
            Some(Element::Declared) => self.close_declared(),
            _ => {}
        }
        Ok(())
    }

    fn finish(self, tables: TraceTables<'_>) -> Raw {
        let classifiers =
            self.header.declarations.iter().filter(|own| matches!(own.subject, Subject::Classifier(_)));
        let classifiers = classifiers.map(|own| (own.name.clone(), own.keys.clone())).collect();
        Raw { classifiers, header: self.header, ..tables.into_raw(Format::Xes) }
    }
}

/// What may stand outside the traces, besides globals.
const DECLARED: [&str; 13] = [
    "extension",
    "classifier",
    "string",
    "date",
    "int",
    "long",
    "float",
    "double",
    "boolean",
    "id",
    "list",
    "container",
    "values",
];

fn scope_of(tag: &BytesStart<'_>) -> Result<Scope, Cause> {
    Ok(if attributes(tag, ["scope", ""])?[0] == "trace" { Scope::Trace } else { Scope::Event })
}

impl Xes {
    #[cold]
    fn declare(&mut self, tag: &BytesStart<'_>, name: &str) -> Result<Element, Cause> {
        let Some(name) = DECLARED.into_iter().find(|known| *known == name) else {
            return Ok(Element::Ignored);
        };
        let names = [["key", "value"], ["name", "prefix"], ["uri", "scope"], ["keys", ""]];
        let values = names.iter().map(|&pair| attributes(tag, pair)).collect::<Result<Vec<_>, _>>()?;
        let (names, values) = (names.as_flattened(), values.as_flattened());
        let value = |wanted: &str| names.iter().position(|name| *name == wanted).map_or("", |at| &values[at]);
        let xml = open_tag(name, names.iter().map(|&name| (name, value(name)))) + ">";
        let (subject, known_by) = match (self.open.last(), name) {
            (Some(Element::Declared), _) => (None, ""),
            (Some(&Element::Global(scope)), _) => (Some(Subject::Global(scope)), "key"),
            (_, "extension") => (Some(Subject::Extension), "prefix"),
            (_, "classifier") => (Some(Subject::Classifier(scope_of(tag)?)), "name"),
            _ => (Some(Subject::LogAttribute), "key"),
        };
        let declarations = &mut self.header.declarations;
        declarations.extend(subject.map(|subject| Declaration {
            subject,
            name: value(known_by).to_owned(),
            keys: classifier_keys(value("keys")),
            xml: String::new(),
        }));
        declarations.last_mut().into_iter().for_each(|declaration| declaration.xml += &xml);
        self.declared.push(name);
        Ok(Element::Declared)
    }

    #[cold]
    fn close_declared(&mut self) {
        let Some((name, own)) = self.declared.pop().zip(self.header.declarations.last_mut()) else { return };
        // Values are escaped, so the last bracket opens the last tag.
        let last_tag = &own.xml[own.xml.rfind('<').unwrap_or(0)..];
        if last_tag.starts_with("</") || last_tag.ends_with("/>") {
            own.xml += &format!("</{name}>");
        } else {
            own.xml.insert(own.xml.len() - 1, '/');
        }
    }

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
        if !self.header.nesting.contains(&self.outer_key) {
            self.header.nesting.insert(self.outer_key.clone());
        }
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
