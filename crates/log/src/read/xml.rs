//! Streams XML elements within the limits, and tells XES, MXML and OCEL apart.

use std::borrow::Cow;

use quick_xml::errors::{Error, SyntaxError};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Raw;
use super::mxml::Mxml;
use super::ocel::xml::{OcelXml, is_ocel};
use super::text::Text;
use super::traces::TraceTables;
use super::xes::Xes;
use crate::error::{Cause, Place, Refusal, Result, shorten};
use crate::findings::Findings;
use crate::{Limits, ReadOptions};

/// One XML vocabulary for logs. It sees everything inside the root element.
pub(super) trait Dialect {
    const HAS_TEXT: bool;
    /// `text` tells where in the file the tag is.
    fn open(&mut self, tag: &BytesStart<'_>, text: &mut Text<'_>) -> Result<(), Cause>;
    fn text(&mut self, text: &str);
    fn close(&mut self) -> Result<(), Cause>;
    fn finish(self) -> Result<Raw>;
}

/// A vocabulary that groups its events into traces.
pub(super) trait TraceDialect {
    const HAS_TEXT: bool;
    fn open(&mut self, tag: &BytesStart<'_>, tables: &mut TraceTables<'_>) -> Result<(), Cause>;
    fn text(&mut self, _text: &str) {}
    fn close(&mut self, tables: &mut TraceTables<'_>) -> Result<(), Cause>;
    fn finish(self, tables: TraceTables<'_>) -> Raw;
}

impl<D: TraceDialect> Dialect for (D, TraceTables<'_>) {
    const HAS_TEXT: bool = D::HAS_TEXT;

    #[inline]
    fn open(&mut self, tag: &BytesStart<'_>, text: &mut Text<'_>) -> Result<(), Cause> {
        self.0.open(tag, &mut self.1)?;
        self.1.locate(text)
    }

    fn text(&mut self, text: &str) {
        self.0.text(text);
    }

    #[inline]
    fn close(&mut self) -> Result<(), Cause> {
        self.0.close(&mut self.1)
    }

    fn finish(self) -> Result<Raw> {
        Ok(self.0.finish(self.1))
    }
}

type Parser<'a, 'b> = Reader<&'a mut Text<'b>>;

pub(super) fn read(text: &mut Text<'_>, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    let is_ocel = is_ocel(text.head()?);
    let (parser, limits) = (&mut Reader::from_reader(text), &options.limits);
    let root = root(parser).map_err(|cause| located(cause, parser))?;
    let kind = match root.to_lowercase().as_str() {
        "log" if is_ocel => return whole(parser, OcelXml::new(options, findings), limits),
        "log" => return whole(parser, (Xes::default(), TraceTables::new(options, findings)), limits),
        "workflowlog" => {
            return whole(parser, (Mxml::default(), TraceTables::new(options, findings)), limits);
        }
        "html" | "head" | "body" => "a web page (HTML)".into(),
        "definitions" | "pnml" | "specificationset" => "a process design".into(),
        _ => format!("an XML file whose root is <{}>", shorten(&root, 40)),
    };
    Err(Cause::NotALog(kind).into())
}

fn whole(parser: &mut Parser<'_, '_>, mut dialect: impl Dialect, limits: &Limits) -> Result<Raw> {
    body(parser, &mut dialect, limits).map_err(|cause| located(cause, parser))?;
    dialect.finish()
}

fn located(cause: Cause, parser: &mut Parser<'_, '_>) -> Refusal {
    if matches!(cause, Cause::NoEvents) {
        cause.into()
    } else {
        cause.at(Place::Line(parser.get_mut().line()))
    }
}

fn root(parser: &mut Parser<'_, '_>) -> Result<String, Cause> {
    let mut buffer = vec![];
    loop {
        buffer.clear();
        match parser.read_event_into(&mut buffer).map_err(cause)? {
            Event::Start(tag) => return Ok(local_name(&tag).into()),
            Event::Empty(_) => return Err(Cause::NoEvents),
            Event::DocType(kind) if kind.trim().to_lowercase().starts_with("html") => {
                return Ok("html".into());
            }
            Event::Eof => return Err(Cause::damaged("it ends before the first element")),
            _ => {}
        }
    }
}

fn body<D: Dialect>(parser: &mut Parser<'_, '_>, dialect: &mut D, limits: &Limits) -> Result<(), Cause> {
    parser.config_mut().trim_text_start = !D::HAS_TEXT;
    let (mut buffer, mut depth) = (vec![], 1);
    loop {
        buffer.clear();
        let event = parser.read_event_into(&mut buffer).map_err(cause)?;
        let text = parser.get_mut();
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if depth >= limits.nesting {
                    let (what, limit) = ("the nesting of elements", limits.nesting.to_string());
                    return Err(Cause::Limit { what, limit, flag: "--max-nesting" });
                }
                text.mark();
                dialect.open(tag, text)?;
                if matches!(event, Event::Start(_)) { depth += 1 } else { dialect.close()? }
            }
            Event::End(_) if depth == 1 => break,
            Event::End(_) => {
                depth -= 1;
                text.mark();
                dialect.close()?;
            }
            Event::Text(content) if D::HAS_TEXT => dialect.text(content),
            Event::CData(content) if D::HAS_TEXT => dialect.text(content),
            Event::GeneralRef(name) => dialect.text(&entity(name)?),
            Event::Eof => return Err(Cause::damaged("it ends before its elements are closed")),
            _ => {}
        }
    }
    expect_end(parser)
}

/// Reading on also makes an archive check its checksum.
fn expect_end(parser: &mut Parser<'_, '_>) -> Result<(), Cause> {
    let mut buffer = vec![];
    loop {
        buffer.clear();
        match parser.read_event_into(&mut buffer).map_err(cause)? {
            Event::Eof => return Ok(()),
            Event::Start(_) | Event::Empty(_) => {
                return Err(Cause::Malformed(
                    "more XML follows the end of the log; keep one log in a file".into(),
                ));
            }
            _ => {}
        }
    }
}

/// Only the five built-in entities and character references exist: a DTD is never read.
fn entity(name: &BytesRef<'_>) -> Result<String, Cause> {
    let known = name.resolve_char_ref().map_err(cause)?.map(String::from);
    known.or_else(|| resolve_xml_entity(name).map(String::from)).ok_or_else(|| unknown_entity(name))
}

fn unknown_entity(name: &str) -> Cause {
    Cause::Malformed(format!(
        "the XML entity &{}; is not built in, and others are never expanded",
        shorten(name, 40)
    ))
}

fn cause(error: Error) -> Cause {
    use quick_xml::escape::EscapeError::UnrecognizedEntity;
    match error {
        Error::Io(error) => Cause::of_io(&error),
        Error::Escape(UnrecognizedEntity(_, name)) => unknown_entity(&name),
        Error::Syntax(error) if error != SyntaxError::InvalidBangMarkup => Cause::damaged(error),
        other => {
            Cause::Malformed(format!("the XML is not well-formed: {}", shorten(&other.to_string(), 200)))
        }
    }
}

#[inline]
pub(super) fn local_name<'a>(tag: &'a BytesStart<'_>) -> &'a str {
    let name = tag.name().into_inner();
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

/// The values of two XML attributes, each empty if absent.
pub(super) fn attributes<'a>(tag: &'a BytesStart<'_>, names: [&str; 2]) -> Result<[Cow<'a, str>; 2], Cause> {
    let mut values = [Cow::Borrowed(""), Cow::Borrowed("")];
    for attribute in tag.attributes().with_checks(false) {
        let attribute: Attribute<'a> = attribute.map_err(|error| cause(error.into()))?;
        if let Some(index) =
            names.iter().position(|name| attribute.key.into_inner().eq_ignore_ascii_case(name))
        {
            values[index] = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(cause)?;
        }
    }
    Ok(values)
}
