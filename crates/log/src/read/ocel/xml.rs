//! OCEL 1 and 2 in XML.

use quick_xml::events::BytesStart;

use super::{ACTIVITY, EVENT_ID, Ocel, TIMESTAMP};
use crate::ReadOptions;
use crate::error::{Cause, Result};
use crate::findings::Findings;
use crate::read::Raw;
use crate::read::text::Text;
use crate::read::xml::{Dialect, attributes, local_name};

pub(in crate::read) struct OcelXml<'a> {
    options: &'a ReadOptions,
    findings: &'a mut Findings,
    ocel: Ocel,
    open: Vec<Element>,
    /// The open object's id and type, and each of its attributes as time, name and value.
    object: [String; 2],
    values: Vec<[String; 3]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Events,
    Objects,
    Event,
    Object,
    Links,
    Values,
    /// An attribute of version 2, whose value is its text.
    Value,
    Ignored,
}

/// XES has the same root element, but never these elements before its first trace.
pub(in crate::read) fn is_ocel(head: &[u8]) -> bool {
    let at = |tag: &str| memchr::memmem::find(head, tag.as_bytes());
    let own = ["<events", "<objects", "<object-types", "<event-types", "<global scope=\"object\""]
        .into_iter()
        .filter_map(at)
        .min();
    own.is_some_and(|own| at("<trace").is_none_or(|trace| own < trace))
}

impl<'a> OcelXml<'a> {
    pub fn new(options: &'a ReadOptions, findings: &'a mut Findings) -> Self {
        Self {
            options,
            findings,
            ocel: Ocel::default(),
            open: vec![],
            object: Default::default(),
            values: vec![],
        }
    }

    /// Version 1 has elements with a key and a value, as XES has.
    fn keyed(&mut self, parent: Element, tag: &BytesStart<'_>) -> Result<Element, Cause> {
        let [key, value] = attributes(tag, ["key", "value"])?;
        match (parent, key.trim_start_matches("ocel:")) {
            (Element::Event, "omap") => return Ok(Element::Links),
            (Element::Event, "vmap") | (Element::Object, "ovmap") => return Ok(Element::Values),
            (Element::Event, "id") => self.ocel.set_event(EVENT_ID, &value),
            (Element::Event, "activity") => self.ocel.set_event(ACTIVITY, &value),
            (Element::Event, "timestamp") => self.ocel.set_event(TIMESTAMP, &value),
            (Element::Object, "id") => self.object[0] = value.into(),
            (Element::Object, "type") => self.object[1] = value.into(),
            (_, "") => {}
            _ => self.values.push([String::new(), key.into(), value.into()]),
        }
        Ok(Element::Ignored)
    }
}

impl Dialect for OcelXml<'_> {
    const HAS_TEXT: bool = true;

    fn open(&mut self, tag: &BytesStart<'_>, text: &mut Text<'_>) -> Result<(), Cause> {
        let element = match (self.open.last().copied(), local_name(tag)) {
            (None, "events") => Element::Events,
            (None, "objects") => Element::Objects,
            (Some(Element::Events), "event") => {
                self.ocel.begin_event(text.line(), self.findings)?;
                let ([id, kind], [time, _]) =
                    (attributes(tag, ["id", "type"])?, attributes(tag, ["time", ""])?);
                [(EVENT_ID, id), (ACTIVITY, kind), (TIMESTAMP, time)]
                    .iter()
                    .for_each(|(key, value)| self.ocel.set_event(key, value));
                Element::Event
            }
            (Some(Element::Objects), "object") => {
                self.object = attributes(tag, ["id", "type"])?.map(String::from);
                Element::Object
            }
            (Some(Element::Event), "objects") => Element::Links,
            (Some(Element::Event | Element::Object), "attributes") => Element::Values,
            (Some(Element::Links), _) => {
                let [id, value] = attributes(tag, ["object-id", "value"])?;
                self.ocel.link(if id.is_empty() { &value } else { &id });
                Element::Ignored
            }
            (Some(Element::Values), "attribute") => {
                let [name, time] = attributes(tag, ["name", "time"])?;
                self.values.push([time.into(), name.into(), String::new()]);
                Element::Value
            }
            (Some(parent @ (Element::Event | Element::Object | Element::Values)), _) => {
                self.keyed(parent, tag)?
            }
            _ => Element::Ignored,
        };
        self.open.push(element);
        self.ocel.check_size(text.consumed(), self.options)
    }

    fn text(&mut self, text: &str) {
        if let (Some(Element::Value), Some([.., value])) = (self.open.last(), self.values.last_mut()) {
            value.push_str(text);
        }
    }

    fn close(&mut self) -> Result<(), Cause> {
        match self.open.pop() {
            Some(Element::Event) => {
                self.values.drain(..).for_each(|[_, name, value]| self.ocel.set_event(&name, &value))
            }
            Some(Element::Object) => {
                self.values.sort_by(|a, b| a[0].cmp(&b[0]));
                self.ocel.add_object(
                    &self.object[0],
                    &self.object[1],
                    self.values.iter().map(|[_, name, value]| (&**name, &**value)),
                );
                self.values.clear();
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(self) -> Result<Raw> {
        self.ocel.flatten(self.options, self.findings)
    }
}
