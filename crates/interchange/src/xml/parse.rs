//! From text to a tree. Only XML's own entities are known, so none expands or reads another file.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Element;
use crate::error::Fault;

/// Real designs nest about ten deep. The limit also bounds every recursion over the tree.
const MAX_DEPTH: usize = 200;

pub(super) fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.local_name().into_inner().to_owned()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Element, Fault> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element> = Vec::new();
    let mut root = None;
    let (mut line, mut counted) = (1, 0);
    loop {
        let position = usize::try_from(reader.buffer_position()).unwrap_or(usize::MAX);
        line += text.as_bytes().iter().take(position).skip(counted).filter(|&&byte| byte == b'\n').count();
        counted = position;
        let event = reader
            .read_event()
            .map_err(|error| Fault::at(line, format!("the XML is damaged or cut short: {error}")))?;
        let content = match event {
            Event::Start(_) if root.is_some() => {
                return Err(Fault::at(line, "a second document follows the first; keep one to a file"));
            }
            Event::Start(_) if open.len() >= MAX_DEPTH => {
                return Err(Fault::at(line, format!("elements are nested more than {MAX_DEPTH} deep")));
            }
            Event::Start(tag) => {
                open.push(element(&tag, line)?);
                continue;
            }
            Event::End(_) => {
                match (open.pop(), open.last_mut()) {
                    (Some(closed), Some(parent)) => parent.children.push(closed),
                    (closed, _) => root = closed,
                }
                continue;
            }
            Event::Eof => break,
            Event::Text(content) => content.xml10_content(),
            Event::CData(content) => content.xml10_content(),
            Event::GeneralRef(entity) => resolve(&entity, line)?.into(),
            _ => continue,
        };
        if let Some(parent) = open.last_mut() {
            parent.text.push_str(&content);
        }
    }
    match open.last() {
        Some(unclosed) => Err(Fault::at(
            line,
            format!("the file is cut short: <{}> of line {} is never closed", unclosed.name, unclosed.line),
        )),
        None => root.ok_or_else(|| Fault::new("the file holds no XML element")),
    }
}

fn element(tag: &BytesStart, line: usize) -> Result<Element, Fault> {
    let name = tag.local_name().into_inner().to_owned();
    let bad = |error: quick_xml::Error| Fault::at(line, format!("bad attribute in <{name}>: {error}"));
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| bad(error.into()))?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(bad)?;
        attributes.push((attribute.key.into_inner().to_owned(), value.into_owned()));
    }
    Ok(Element { name, line, attributes, ..Element::default() })
}

fn resolve(entity: &BytesRef, line: usize) -> Result<String, Fault> {
    let name: &str = entity;
    let character = entity.resolve_char_ref().ok().flatten().map(String::from);
    character.or_else(|| resolve_xml_entity(name).map(str::to_owned)).ok_or_else(|| {
        Fault::at(line, format!("the entity &{name}; is not one of XML's own; write its text in its place"))
    })
}
