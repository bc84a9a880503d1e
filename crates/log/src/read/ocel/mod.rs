//! Reads object-centric logs (OCEL 1 and 2), and flattens them: each object of one type becomes a case.

pub(super) mod json;
pub(super) mod xml;

use flowtwin_model::units::counted;

use super::Raw;
use crate::columns::{Column, same};
use crate::error::{Cause, Result, shorten};
use crate::findings::Findings;
use crate::table::{Cells, Pick, Table, Texts, check_room, check_sparseness};
use crate::{Format, ReadOptions, Value};

const EVENT_ID: &str = "ocel:eid";
const ACTIVITY: &str = "ocel:activity";
const TIMESTAMP: &str = "ocel:timestamp";
/// What the columns of objects begin with, in the tables of OCEL 1 and OCEL 2.
const TYPE_PREFIXES: [&str; 2] = ["ocel:type:", "ot:"];

#[derive(Default)]
struct Ocel {
    events: Table,
    /// Each event's row with one of its objects, in the order of the rows.
    links: Vec<(u32, u32)>,
    /// The objects' ids give them their numbers, which are rows in `types` and `attributes`.
    ids: crate::names::Names,
    types: Texts,
    attributes: Table,
}

impl Ocel {
    fn begin_event(&mut self, place: u32, findings: &mut Findings) -> Result<(), Cause> {
        check_room(self.events.rows)?;
        self.events.rows += 1;
        findings.places.push(place);
        Ok(())
    }

    fn set_event(&mut self, key: &str, text: &str) {
        let row = self.events.rows.saturating_sub(1);
        if !text.trim().is_empty() {
            self.events.column(key).set(row, Value::Text(text.trim()));
        }
    }

    fn link(&mut self, id: &str) {
        self.links.push((self.events.rows.saturating_sub(1) as u32, self.ids.intern(id)));
    }

    /// An attribute that changes keeps its first value, which the case had when it arrived.
    fn add_object<'a>(&mut self, id: &str, kind: &str, attributes: impl Iterator<Item = (&'a str, &'a str)>) {
        let object = self.ids.intern(id) as usize;
        self.types.set(object, kind);
        self.attributes.rows = self.ids.len();
        for (name, text) in attributes.filter(|(_, text)| !text.trim().is_empty()) {
            let cells = self.attributes.column(name);
            if cells.get(object).is_none() {
                cells.set(object, Value::Text(text.trim()));
            }
        }
    }

    fn check_size(&self, bytes_read: u64, options: &ReadOptions) -> Result<(), Cause> {
        if self.events.columns.len().max(self.attributes.columns.len()) > options.limits.columns {
            return Err(options.limits.too_wide());
        }
        check_sparseness(self.events.cells() + self.attributes.cells(), bytes_read, &options.limits)
    }

    fn links_of(&self, kind: u32) -> Vec<(u32, u32)> {
        let mut links = Vec::from_iter(
            self.links.iter().copied().filter(|&(_, object)| self.types.code(object as usize) == Some(kind)),
        );
        links.sort_unstable();
        links.dedup();
        links
    }

    fn chosen_type(&self, options: &ReadOptions) -> Result<u32> {
        let Some(name) = &options.object_type else {
            let describe = |(kind, name): (u32, &str)| {
                let objects = self.types.filled().filter(|&(_, other)| other == kind).count();
                format!(
                    "{:?} ({}, {})",
                    shorten(name, 60),
                    counted(objects, "object"),
                    counted(self.links_of(kind).chunk_by(|a, b| a.0 == b.0).count(), "event")
                )
            };
            let types = Vec::from_iter((0..).zip(self.types.names.iter()).take(30).map(describe));
            return Err(Cause::NoObjectType(if types.is_empty() {
                "it has none".into()
            } else {
                types.join(", ")
            })
            .into());
        };
        let loosely = || self.types.names.iter().position(|other| same(other, name)).map(|kind| kind as u32);
        Ok(self
            .types
            .names
            .find(name)
            .or_else(loosely)
            .ok_or_else(|| Cause::unknown("object type", name, self.types.names.iter()))?)
    }

    fn flatten(mut self, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
        let kind = self.chosen_type(options)?;
        let links = self.links_of(kind);
        check_room(links.len())?;
        // People are often objects too.
        let is_people = |&(other, name): &(u32, &str)| {
            other != kind
                && (Column::Resource.suits(name, &options.columns)
                    || Column::Resource.suits(name.trim_end_matches('s'), &options.columns))
        };
        if let Some((other, name)) = (0..).zip(self.types.names.iter()).find(is_people) {
            let mut people = Texts::default();
            for links in self.links_of(other).chunk_by(|a, b| a.0 == b.0) {
                let names = links.iter().filter_map(|&(_, object)| self.ids.get(object)).map(|id| &**id);
                people.set(links[0].0 as usize, &Vec::from_iter(names).join("; "));
            }
            let name = if options.columns.resource.is_some() { name } else { name.trim_end_matches('s') };
            self.events.add(name, Cells::Text(people));
        }
        let events = Vec::from_iter(links.chunk_by(|a, b| a.0 == b.0));
        let (without, shared) =
            (self.events.rows - events.len(), events.iter().filter(|links| links.len() > 1).count());
        let name = self.types.names.get(kind).map_or(String::new(), |name| shorten(name, 60));
        findings.note(format!("Each object of the type {name:?} is a case. Events without such an object, which were left out: {without}."));
        if shared > 0 {
            findings.note(format!("Events that belong to several such objects: {shared}. Each is in all their cases, so its work is counted more than once."));
        }

        let (rows, objects) =
            (Pick::rows(links.iter().map(|link| link.0)), Pick::rows(links.iter().map(|link| link.1)));
        let mut table = self.events;
        table.keep(&rows);
        findings.keep(&rows);
        let mut cases = Texts::default();
        links
            .iter()
            .enumerate()
            .for_each(|(row, &(_, object))| cases.set(row, self.ids.get(object).map_or("", |id| id)));
        // An event's own attribute of this name gives way.
        let mut flat = Table { rows: table.rows, ..Table::default() };
        flat.add(Column::Case.header(), Cells::Text(cases));
        table.names.iter().zip(table.columns).for_each(|(name, cells)| flat.add(name, cells));
        self.attributes.iter().for_each(|(name, cells)| {
            flat.add(&format!("case:{name}"), Cells::gather(&[cells], &objects, None))
        });
        Ok(Raw::new(Format::Ocel, flat))
    }
}

/// Flattens a table that has a column of objects for each type, and leaves any other log as it is.
pub(crate) fn flatten_table(mut raw: Raw, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    let kind_of =
        |name: &str| TYPE_PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix)).map(str::to_owned);
    let has_cases = raw.traces.is_some() || (options.columns.case.is_some() && options.object_type.is_none());
    if has_cases || !raw.events.names.iter().any(|name| kind_of(name).is_some()) {
        if let Some(name) = options.object_type.as_ref().filter(|_| raw.format != Format::Ocel) {
            let hint = "the log is not object-centric, so leave out --object-type".into();
            return Err(Cause::UnknownName { kind: "object type", name: name.clone(), hint }.into());
        }
        return Ok(raw);
    }
    let mut ocel = Ocel::default();
    for index in 0..raw.events.columns.len() {
        let Some(kind) = kind_of(raw.events.name(index)) else { continue };
        let lists = std::mem::take(&mut raw.events.columns[index]).into_texts();
        for (row, list) in (0..raw.events.rows).filter_map(|row| Some((row, lists.get(row)?))) {
            for id in object_ids(list) {
                // Two types may use the same id.
                let is_taken = ocel.ids.find(id).is_some_and(|object| {
                    ocel.types.get(object as usize).is_some_and(|other| **other != *kind)
                });
                let id = if is_taken { format!("{kind} {id}") } else { id.into() };
                ocel.add_object(&id, &kind, std::iter::empty());
                ocel.links.push((row as u32, ocel.ids.intern(&id)));
            }
        }
    }
    // OCEL 2 has rows without an activity, which only relate objects or change their attributes.
    if let Some(activities) =
        raw.events.names.find("activity").and_then(|index| raw.events.columns[index as usize].texts())
    {
        ocel.links
            .retain(|&(row, _)| activities.get(row as usize).is_some_and(|activity| &**activity != "o2o"));
    }
    Ocel { events: raw.events, ..ocel }.flatten(options, findings)
}

/// `['a', 'b']` in OCEL 1, and `a#qualifier{"price":5}/b` in OCEL 2.
fn object_ids(list: &str) -> Vec<&str> {
    if crate::table::is_placeholder(list) {
        return vec![];
    }
    let ids = if list.starts_with(['[', '{', '(']) {
        Vec::from_iter(
            list.split(',').map(|id| id.trim_matches([' ', '[', ']', '{', '}', '(', ')', '\'', '"'])),
        )
    } else {
        let mut depth = 0;
        let is_separator = |letter: char| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            depth == 0 && ['/', ',', ';'].contains(&letter)
        };
        Vec::from_iter(
            list.split(is_separator).filter_map(|entry| Some(entry.split(['#', '{']).next()?.trim())),
        )
    };
    ids.into_iter().filter(|id| !id.is_empty()).collect()
}
