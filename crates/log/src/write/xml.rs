//! Writes XES and MXML. A case's events are held until it ends, as both formats keep them together.

use std::io::{self, Write};
use std::ops::Range;

use flowtwin_model::encoding::escape_xml;
use jiff::tz::TimeZone;
use rustc_hash::FxHashMap;

use super::output::Output;
use super::{OutputFormat, csv};
use crate::columns::xes::{INSTANCE, NAME, RESOURCE, TIMESTAMP};
use crate::names::unique;
use crate::time::TimeFormatter;
use crate::xes_header::{Scope, XesHeader};
use crate::{Format, Micros, Value};

const MXML_HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<WorkflowLog>
<Source program="flowtwin"/>
<Process id="process">
"#;
/// The event types that MXML's schema allows, and in XES the standard transitions.
const STANDARD_TYPES: [&str; 12] = [
    "schedule",
    "assign",
    "withdraw",
    "reassign",
    "start",
    "suspend",
    "resume",
    "pi_abort",
    "ate_abort",
    "complete",
    "autoskip",
    "manualskip",
];

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub activity: Option<&'a str>,
    pub resource: Option<&'a str>,
    pub transition: &'a str,
    pub instance: Option<&'a str>,
    pub time: Option<Micros>,
}

#[derive(Default)]
struct Trace {
    number: u64,
    items: u64,
    data: Vec<u8>,
    text: Vec<u8>,
    events: Vec<(Option<Micros>, Range<usize>)>,
}

pub(super) struct XmlWriter<W: Write> {
    output: Output<W>,
    markup: Markup,
    case_keys: Vec<String>,
    event_keys: Vec<String>,
    open: FxHashMap<String, Trace>,
    traces: u64,
}

struct Markup {
    is_xes: bool,
    times: TimeFormatter,
    lifecycle_key: &'static str,
    /// The XES types that values do not show, by key, for traces and for events.
    types: [FxHashMap<String, &'static str>; 2],
}

/// The keys of a log, and what its XES file declared.
pub(super) struct Schema<'a> {
    pub case_keys: Vec<&'a str>,
    pub event_keys: Vec<&'a str>,
    pub lifecycle_key: &'static str,
    pub header: &'a XesHeader,
}

impl Schema<'_> {
    pub fn has(&self, scope: Scope, key: &str) -> bool {
        match scope {
            Scope::Trace => key == NAME || self.case_keys.contains(&key),
            Scope::Event => self.standard_keys().contains(&key) || self.event_keys.contains(&key),
        }
    }

    fn standard_keys(&self) -> [&'static str; 5] {
        [NAME, RESOURCE, self.lifecycle_key, INSTANCE, TIMESTAMP]
    }

    fn types(&self, scope: Scope) -> FxHashMap<String, &'static str> {
        let texts = self.header.texts.iter().map(|key| (key, "<string key=\""));
        let keys = texts.chain(self.header.ids.iter().map(|key| (key, "<id key=\"")));
        let is_own = |key: &str| !self.standard_keys().contains(&key);
        keys.filter(|(key, _)| key.0 == scope && is_own(&key.1))
            .map(|(key, tag)| (key.1.clone(), tag))
            .collect()
    }
}

impl<W: Write> XmlWriter<W> {
    /// An attribute that has a standard key's name gets a number.
    pub fn new(out: W, format: OutputFormat, schema: &Schema, zone: &TimeZone) -> Self {
        let beside = |standard: &[&str], keys: &[&str]| {
            unique(standard.iter().chain(keys).copied()).split_off(standard.len())
        };
        let (mut output, is_xes) = (Output::new(out, format), format.format() == Format::Xes);
        let head =
            if is_xes { &schema.header.to_xml(|scope, key| schema.has(scope, key)) } else { MXML_HEAD };
        output.buffer.extend(head.bytes());
        Self {
            output,
            markup: Markup {
                is_xes,
                times: TimeFormatter::new(zone.clone()),
                lifecycle_key: schema.lifecycle_key,
                types: [Scope::Trace, Scope::Event].map(|scope| schema.types(scope)),
            },
            case_keys: beside(&[NAME], &schema.case_keys),
            event_keys: beside(&schema.standard_keys(), &schema.event_keys),
            open: FxHashMap::default(),
            traces: 0,
        }
    }

    /// Opens the case if it is new, and replaces its attributes.
    pub fn case<'a>(&mut self, case: &str, values: impl Iterator<Item = Option<Value<'a>>>) {
        self.traces += 1;
        let trace =
            self.open.entry(case.into()).or_insert_with(|| Trace { number: self.traces, ..Trace::default() });
        trace.data.clear();
        self.markup.data(
            self.case_keys.iter().map(String::as_str).zip(values),
            Scope::Trace,
            &mut trace.data,
        );
    }

    pub fn event<'a>(
        &mut self,
        case: &str,
        entry: Entry<'a>,
        values: impl Iterator<Item = Option<Value<'a>>>,
    ) {
        let Some(trace) = self.open.get_mut(case) else { return };
        let from = trace.text.len();
        let data = self.event_keys.iter().map(String::as_str).zip(values);
        if self.markup.is_xes {
            self.markup.xes_event(entry, data, &mut trace.text);
        } else {
            self.markup.mxml_entry(entry, data, &mut trace.text);
        }
        trace.events.push((entry.time, from..trace.text.len()));
    }

    /// Writes the enabled, start and end times of one item as up to three events, with its data on the last.
    pub fn item<'a>(
        &mut self,
        case: &str,
        last: Entry<'a>,
        [enabled, start]: [Option<Micros>; 2],
        values: impl Iterator<Item = Option<Value<'a>>>,
    ) {
        let Some(trace) = self.open.get_mut(case) else { return };
        trace.items += 1;
        let number = format!("{case}/{}", trace.items);
        let last = Entry { instance: last.instance.or(Some(&number)), ..last };
        let scheduled = Entry { transition: "schedule", time: enabled, ..last };
        let mut entries = vec![scheduled, Entry { transition: "start", time: start, ..last }, last];
        entries.retain(|entry| entry.time.is_some());
        let Some((&last, earlier)) = entries.split_last() else { return };
        for &entry in earlier {
            self.event(
                case,
                Entry { resource: entry.resource.filter(|_| entry.transition == "start"), ..entry },
                [].into_iter(),
            );
        }
        #[allow(clippy::map_identity, reason = "it shortens the values' lifetime to that of the entry")]
        self.event(case, last, values.map(|value| -> Option<Value<'_>> { value }));
    }

    pub fn end_case(&mut self, case: &str) -> io::Result<()> {
        let Some(mut trace) = self.open.remove(case) else { return Ok(()) };
        let (out, is_xes) = (&mut self.output.buffer, self.markup.is_xes);
        if is_xes {
            out.extend(b"\t<trace>\n");
            self.markup.data([(NAME, Some(Value::Text(case)))].into_iter(), Scope::Trace, out);
        } else {
            enclose("\t<ProcessInstance id=\"", case, "\">\n", out);
        }
        out.extend(&trace.data);
        trace.events.sort_by_key(|(time, _)| *time);
        trace.events.into_iter().for_each(|(_, range)| out.extend(&trace.text[range]));
        out.extend(if is_xes { "\t</trace>\n" } else { "\t</ProcessInstance>\n" }.bytes());
        self.output.drain_if_full()
    }

    pub fn finish(mut self) -> io::Result<W> {
        let mut open: Vec<_> = self.open.iter().map(|(case, trace)| (trace.number, case.clone())).collect();
        open.sort_unstable();
        open.iter().try_for_each(|(_, case)| self.end_case(case))?;
        self.output
            .buffer
            .extend(if self.markup.is_xes { "</log>\n" } else { "</Process>\n</WorkflowLog>\n" }.bytes());
        self.output.finish()
    }
}

impl Markup {
    fn xes_event<'k, 'v>(&mut self, entry: Entry<'_>, data: impl Data<'k, 'v>, out: &mut Vec<u8>) {
        let standard = [
            (NAME, entry.activity.map(Value::Text)),
            (RESOURCE, entry.resource.map(Value::Text)),
            (self.lifecycle_key, Some(Value::Text(entry.transition))),
            (INSTANCE, entry.instance.map(Value::Text)),
            (TIMESTAMP, entry.time.map(Value::Time)),
        ];
        out.extend(b"\t\t<event>\n");
        self.data(standard.into_iter(), Scope::Event, out);
        self.data(data, Scope::Event, out);
        out.extend(b"\t\t</event>\n");
    }

    fn mxml_entry<'k, 'v>(&mut self, entry: Entry<'v>, data: impl Data<'k, 'v>, out: &mut Vec<u8>) {
        out.extend(b"\t\t<AuditTrailEntry>\n");
        self.data(data.chain([(INSTANCE, entry.instance.map(Value::Text))]), Scope::Event, out);
        enclose(
            "\t\t\t<WorkflowModelElement>",
            entry.activity.unwrap_or_default(),
            "</WorkflowModelElement>\n",
            out,
        );
        match STANDARD_TYPES.iter().find(|word| word.eq_ignore_ascii_case(entry.transition)) {
            Some(word) => enclose("\t\t\t<EventType>", word, "</EventType>\n", out),
            None => {
                enclose("\t\t\t<EventType unknowntype=\"", entry.transition, "\">unknown</EventType>\n", out)
            }
        }
        if let Some(time) = entry.time {
            out.extend(b"\t\t\t<Timestamp>");
            self.times.write(time, out);
            out.extend(b"</Timestamp>\n");
        }
        if let Some(resource) = entry.resource {
            enclose("\t\t\t<Originator>", resource, "</Originator>\n", out);
        }
        out.extend(b"\t\t</AuditTrailEntry>\n");
    }

    /// Attributes without a value are left out.
    fn data<'k, 'v>(&mut self, data: impl Data<'k, 'v>, scope: Scope, out: &mut Vec<u8>) {
        let indent = if scope == Scope::Trace { "\t\t" } else { "\t\t\t" };
        let mut data = data.filter_map(|(key, value)| Some((key, value?))).peekable();
        let is_wrapped = !self.is_xes && data.peek().is_some();
        if is_wrapped {
            enclose(indent, "", "<Data>\n", out);
        }
        for (key, value) in data {
            out.extend(indent.as_bytes());
            let declared = self.types[scope as usize].get(key).copied();
            let opening = match value {
                _ if !self.is_xes => "\t<Attribute name=\"",
                _ if declared.is_some() => declared.unwrap_or_default(),
                Value::Text(_) => "<string key=\"",
                Value::Integer(_) => "<int key=\"",
                Value::Number(_) => "<float key=\"",
                Value::Boolean(_) => "<boolean key=\"",
                Value::Time(_) => "<date key=\"",
            };
            enclose(opening, key, if self.is_xes { "\" value=\"" } else { "\">" }, out);
            match value {
                Value::Text(text) => enclose("", text, "", out),
                other => csv::plain(other, &mut self.times, out),
            }
            out.extend(if self.is_xes { "\"/>\n" } else { "</Attribute>\n" }.as_bytes());
        }
        if is_wrapped {
            enclose(indent, "", "</Data>\n", out);
        }
    }
}

trait Data<'k, 'v>: Iterator<Item = (&'k str, Option<Value<'v>>)> {}
impl<'k, 'v, I: Iterator<Item = (&'k str, Option<Value<'v>>)>> Data<'k, 'v> for I {}

/// Escapes text between two pieces of markup.
fn enclose(before: &str, text: &str, after: &str, out: &mut Vec<u8>) {
    out.extend(before.as_bytes());
    out.extend(escape_xml(text).as_bytes());
    out.extend(after.as_bytes());
}
