//! Reads MXML. Its fields get their XES names, and tags match in any letter case.

use quick_xml::events::BytesStart;

use super::Raw;
use super::traces::TraceTables;
use super::xml::{TraceDialect, attributes, local_name};
use crate::columns::xes::{NAME, RESOURCE, TIMESTAMP, TRANSITION};
use crate::error::Cause;
use crate::{Format, Value};

const FIELDS: [(&str, &str); 4] = [
    ("WorkflowModelElement", NAME),
    ("EventType", TRANSITION),
    ("Timestamp", TIMESTAMP),
    ("Originator", RESOURCE),
];

#[derive(Default)]
pub(super) struct Mxml {
    open: Vec<Element>,
    key: String,
    content: String,
    /// The real name of an event type that MXML can only call `unknown`.
    unknown_type: String,
    processes: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Process,
    Instance,
    Entry,
    CaseData,
    EventData,
    Field,
    Ignored,
}

impl TraceDialect for Mxml {
    const HAS_TEXT: bool = true;

    fn open(&mut self, tag: &BytesStart<'_>, tables: &mut TraceTables<'_>) -> Result<(), Cause> {
        let is = |name: &str| local_name(tag).eq_ignore_ascii_case(name);
        let element = match self.open.last() {
            None if is("Process") => {
                self.processes += 1;
                Element::Process
            }
            None | Some(Element::Process) if is("ProcessInstance") => {
                tables.open_trace();
                let [id, _] = attributes(tag, ["id", ""])?;
                tables.id = id.into();
                Element::Instance
            }
            Some(Element::Instance) if is("AuditTrailEntry") => {
                tables.open_event()?;
                Element::Entry
            }
            Some(Element::Instance) if is("Data") => Element::CaseData,
            Some(Element::Entry) if is("Data") => Element::EventData,
            Some(Element::Entry) => match FIELDS.iter().find(|(name, _)| is(name)) {
                Some((_, key)) => {
                    self.unknown_type = attributes(tag, ["unknowntype", ""])?[0].to_string();
                    self.begin_field(key)
                }
                None => Element::Ignored,
            },
            Some(&data @ (Element::CaseData | Element::EventData)) if is("Attribute") => {
                let [key, _] = attributes(tag, ["name", ""])?;
                self.unknown_type.clear();
                // OpenXES repeats a case's id among its data.
                let repeats_id = data == Element::CaseData && key == NAME;
                if repeats_id || key.is_empty() { Element::Ignored } else { self.begin_field(&key) }
            }
            _ => Element::Ignored,
        };
        self.open.push(element);
        Ok(())
    }

    fn text(&mut self, text: &str) {
        if self.open.last() == Some(&Element::Field) {
            self.content.push_str(text);
        }
    }

    fn close(&mut self, tables: &mut TraceTables<'_>) -> Result<(), Cause> {
        match self.open.pop() {
            Some(Element::Instance) => tables.close_trace(),
            Some(Element::Entry) => tables.close_event(),
            Some(Element::Field) => self.store(tables)?,
            _ => {}
        }
        Ok(())
    }

    fn finish(self, mut tables: TraceTables<'_>) -> Raw {
        if self.processes > 1 {
            tables.note(format!(
                "The file holds {} processes, whose cases were read as one log.",
                self.processes
            ));
        }
        tables.into_raw(Format::Mxml)
    }
}

impl Mxml {
    fn begin_field(&mut self, key: &str) -> Element {
        key.clone_into(&mut self.key);
        self.content.clear();
        Element::Field
    }

    fn store(&self, tables: &mut TraceTables<'_>) -> Result<(), Cause> {
        let text = if self.unknown_type.is_empty() { self.content.trim() } else { self.unknown_type.trim() };
        let is_data = self.open.last() == Some(&Element::EventData);
        if text.is_empty() {
            return Ok(());
        }
        // An entry's own field outranks a data attribute of the same name, whichever comes first.
        if is_data && FIELDS.iter().any(|(_, key)| *key == self.key) {
            let (cells, row) = tables.cell(&self.key)?;
            if cells.get(row).is_some() {
                return Ok(());
            }
        }
        if self.key == TIMESTAMP {
            return tables.set_time(TIMESTAMP, text);
        }
        let (cells, row) = tables.cell(&self.key)?;
        cells.set(row, Value::Text(text));
        Ok(())
    }
}
