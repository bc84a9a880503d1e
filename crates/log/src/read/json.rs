//! Reads JSON and JSON Lines: a record for each event, however the records are wrapped or nested.

use std::borrow::Cow;
use std::io::BufRead;

use serde_json::{Map, Value as Json};

use super::text::{Text, newlines};
use super::{Raw, ocel};
use crate::columns::Column;
use crate::error::{Cause, Place, Refusal, Result, shorten};
use crate::findings::Findings;
use crate::table::{Table, check_room, check_sparseness};
use crate::time::parse_text;
use crate::{Format, ReadOptions, Value};

type Object = Map<String, Json>;
type Fields<'a> = Vec<(String, Cow<'a, str>)>;

/// A table may begin with `[Case]` or `{6F9619FF}` too.
pub(super) fn begins(head: &[u8]) -> bool {
    let Some((first, rest)) = head.split_first() else { return false };
    matches!(
        (first, rest.trim_ascii_start().first()),
        (b'{', Some(b'"' | b'}') | None) | (b'[', Some(b'{' | b'[' | b']') | None)
    )
}

pub(super) fn read(text: &mut Text<'_>, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    let mut bytes = vec![];
    while let chunk @ [_, ..] = text.fill_buf()? {
        bytes.extend_from_slice(chunk);
        let length = chunk.len();
        text.consume(length);
        text.mark();
    }
    let mut records =
        Records { table: Table::default(), options, findings, size: bytes.len() as u64, line: 1 };
    // The records of a top-level array are parsed one by one, like those of JSON Lines.
    let mut at = bytes.len() - bytes.trim_ascii_start().len();
    let mut is_open = bytes.get(at) == Some(&b'[');
    let (is_array, mut counted) = (is_open, 0);
    at += usize::from(is_array);
    loop {
        at += bytes[at..].iter().take_while(|&&byte| byte.is_ascii_whitespace() || byte == b',').count();
        (records.line, counted) = (records.line.saturating_add(newlines(&bytes[counted..at])), at);
        match bytes.get(at) {
            None if is_open => {
                return Err(
                    Cause::damaged("it ends before its array is closed").at(Place::Line(records.line))
                );
            }
            None => break,
            Some(b']') if is_open => (is_open, at) = (false, at + 1),
            Some(_) => {
                let mut values = serde_json::Deserializer::from_slice(&bytes[at..]).into_iter::<Json>();
                let Some(value) = values.next().transpose().map_err(|error| refusal(&error, records.line))?
                else {
                    break;
                };
                at += values.byte_offset();
                let Json::Object(object) = value else {
                    return Err(Cause::NotALog("a JSON file whose records are not objects".into()).into());
                };
                if !is_array && records.table.rows == 0 && bytes[at..].trim_ascii().is_empty() {
                    return records.document(&object);
                }
                records.unfold(&object, &[], true)?;
            }
        }
    }
    Ok(Raw::new(Format::Json, records.table))
}

fn refusal(error: &serde_json::Error, first_line: u32) -> Refusal {
    let text = error.to_string();
    let problem = text.split(" at line ").next().unwrap_or_default();
    let cause = if error.is_eof() {
        Cause::damaged(problem)
    } else {
        Cause::Malformed(format!("the JSON is not well-formed: {problem}"))
    };
    cause.at(Place::Line(first_line.saturating_add(error.line().saturating_sub(1) as u32)))
}

struct Records<'a> {
    table: Table,
    options: &'a ReadOptions,
    findings: &'a mut Findings,
    size: u64,
    line: u32,
}

impl Records<'_> {
    /// A file that is one object. Its records are counted as rows, since their lines are not known.
    fn document(mut self, root: &Object) -> Result<Raw> {
        self.findings.in_rows = true;
        if let Some(raw) = ocel::json::read(root, self.size, self.options, self.findings)? {
            return Ok(raw);
        }
        if root.contains_key("format_version") {
            return Err(Cause::NotALog("a model".into()).into());
        }
        match (root.get("columns"), root.get("data").or(root.get("rows"))) {
            (Some(Json::Array(names)), Some(Json::Array(rows))) if rows.iter().all(Json::is_array) => {
                let names = Vec::from_iter(
                    names.iter().map(|name| scalar(name.get("name").unwrap_or(name)).unwrap_or_default()),
                );
                for row in rows.iter().filter_map(Json::as_array) {
                    self.push(
                        names.iter().zip(row).filter_map(|(name, value)| Some((&**name, scalar(value)?))),
                    )?;
                }
            }
            _ if let Some(columns) = columns(root) => {
                for row in 0..columns.iter().map(|(_, values)| values.len()).max().unwrap_or(0) {
                    self.push(
                        columns.iter().filter_map(|(name, values)| Some((*name, scalar(values.get(row)?)?))),
                    )?;
                }
            }
            _ => match children(root) {
                // What stands beside the records, such as their count, describes the export.
                Some(records) => records
                    .iter()
                    .filter_map(Json::as_object)
                    .try_for_each(|record| self.unfold(record, &[], true))?,
                None if has_time(root) => self.unfold(root, &[], true)?,
                None => {
                    return Err(
                        Cause::NotALog("a JSON file without a list of records with times".into()).into()
                    );
                }
            },
        }
        Ok(Raw::new(Format::Json, self.table))
    }

    /// Adds a row for the record or, if it holds a list of events, for each of those with the record's fields.
    fn unfold(&mut self, record: &Object, outer: &[(String, Cow<'_, str>)], is_top: bool) -> Result<()> {
        let names_activity =
            record.keys().any(|key| Column::Activity.fit(key).is_some_and(|fit| fit.is_exact()));
        let has_lists = || record.values().any(|value| value.is_array() || value.is_object());
        let inner = has_lists()
            .then(|| children(record))
            .flatten()
            .filter(|_| !names_activity || record.contains_key("events"));
        let mut fields = outer.to_vec();
        self.flatten("", record, inner, &mut fields);
        let Some(inner) = inner else {
            return self.push(fields.iter().map(|(name, value)| (&**name, Cow::Borrowed(&**value))));
        };
        for (name, _) in &mut fields {
            if inner.iter().any(|child| child.get(&**name).is_some()) {
                *name = format!("{} {name}", if is_top { "case" } else { "outer" });
            }
        }
        inner.iter().filter_map(Json::as_object).try_for_each(|child| self.unfold(child, &fields, false))
    }

    /// Nested objects give names such as `author.name`.
    fn flatten<'v>(
        &mut self,
        prefix: &str,
        object: &'v Object,
        inner: Option<&Vec<Json>>,
        fields: &mut Fields<'v>,
    ) {
        for (key, value) in object {
            let name = format!("{prefix}{}", shorten(key, 200));
            match (scalar(value), value) {
                (Some(text), _) => fields.push((name, text)),
                // Elasticsearch wraps each record in this.
                (None, Json::Object(object)) if name == "_source" => self.flatten("", object, inner, fields),
                (None, Json::Object(object)) => self.flatten(&format!("{name}."), object, inner, fields),
                (None, Json::Array(list))
                    if !list.is_empty() && inner.is_none_or(|inner| !std::ptr::eq(inner, list)) =>
                {
                    self.findings.note("Lists of objects inside the records were left out.");
                }
                _ => {}
            }
        }
    }

    fn push<'v>(&mut self, fields: impl Iterator<Item = (&'v str, Cow<'v, str>)>) -> Result<()> {
        let (row, limits) = (self.table.rows, &self.options.limits);
        let number = if self.findings.in_rows { row as u32 + 1 } else { self.line };
        let place = self.findings.place(number);
        check_room(row)?;
        for (name, text) in fields {
            if text.len() as u64 > limits.field_bytes() {
                return Err(limits.too_long().at(place));
            }
            let cells = self.table.column(name);
            if !text.trim().is_empty() {
                cells.set(row, Value::Text(text.trim()));
            }
            if self.table.columns.len() > limits.columns {
                return Err(limits.too_wide().at(place));
            }
        }
        self.table.rows += 1;
        self.findings.places.push(number);
        check_sparseness(self.table.cells(), self.size, limits).map_err(|cause| cause.at(place))
    }
}

/// A value as the text of one cell; `None` for null and for what has a structure.
pub(super) fn scalar(value: &Json) -> Option<Cow<'_, str>> {
    match value {
        Json::Null => None,
        Json::String(text) => Some(text.into()),
        // A column of whole numbers with gaps is often written as 7.0.
        Json::Number(number) => Some(
            number
                .as_f64()
                .filter(|_| number.is_f64())
                .map_or_else(|| number.to_string(), |number| number.to_string())
                .into(),
        ),
        Json::Bool(boolean) => Some(boolean.to_string().into()),
        Json::Array(list) => {
            let texts: Vec<_> = list
                .iter()
                .map(|value| scalar(value).filter(|_| !value.is_array()))
                .collect::<Option<_>>()?;
            (!texts.is_empty()).then(|| texts.join("; ").into())
        }
        // ServiceNow's references, and MongoDB's typed values.
        Json::Object(object) => {
            let typed = object
                .iter()
                .next()
                .filter(|(key, _)| object.len() == 1 && key.starts_with('$'))
                .map(|(_, value)| value);
            let linked = || object.get("value").filter(|_| object.contains_key("link"));
            scalar(object.get("display_value").or_else(linked).or(typed)?)
        }
    }
}

fn has_time(object: &Object) -> bool {
    fn is_time(key: &str, value: &Json) -> bool {
        match value {
            Json::String(text) => parse_text(text).is_some(),
            Json::Number(_) => {
                Column::TIMES.iter().any(|column| column.fit(key).is_some_and(|fit| fit.is_exact()))
            }
            Json::Array(list) => list.iter().take(20).any(|value| is_time(key, value)),
            Json::Object(object) => has_time(object),
            _ => false,
        }
    }
    object.iter().any(|(key, value)| is_time(key, value))
}

/// The list of objects, at any depth, that holds events: one named so, or else the longest with times in it.
fn children(object: &Object) -> Option<&Vec<Json>> {
    fn lists<'a>(object: &'a Object, found: &mut Vec<(bool, &'a Vec<Json>)>) {
        for (key, value) in object {
            match value {
                Json::Object(inner) => lists(inner, found),
                Json::Array(list)
                    if !["comments", "attachment", "attachments", "worklogs", "versions", "fixVersions"]
                        .contains(&key.as_str()) =>
                {
                    let mut objects = list.iter().take(20).filter_map(Json::as_object);
                    // Jira's changes have the time of the entry that holds them.
                    if objects.any(|object| has_time(object) || object.contains_key("toString")) {
                        found.push((["events", "histories", "history"].contains(&key.as_str()), list));
                    }
                }
                _ => {}
            }
        }
    }
    let mut found = vec![];
    lists(object, &mut found);
    found.into_iter().rev().max_by_key(|(is_named, list)| (*is_named, list.len())).map(|(_, list)| list)
}

/// The values of each column, if the object has a list or an index of equal length under each name.
fn columns(root: &Object) -> Option<Vec<(&str, Vec<&Json>)>> {
    let mut columns = vec![];
    for (name, column) in root {
        let values = match column {
            Json::Array(list) => Vec::from_iter(list),
            Json::Object(index) => Vec::from_iter(index.values()),
            _ => return None,
        };
        columns.push((
            name.as_str(),
            Some(values)
                .filter(|values| values.iter().all(|value| !value.is_object() && !value.is_array()))?,
        ));
    }
    (columns.len() > 2 && columns.iter().all(|(_, values)| values.len() == columns[0].1.len()))
        .then_some(columns)
}
