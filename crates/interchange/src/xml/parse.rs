//! From text to a tree. Only XML's own entities are known, so none expands or reads another file.

use flowtwin_model::encoding::is_forbidden_in_xml;
use quick_xml::Reader;
use quick_xml::events::Event;
use roxmltree::{Document, Error, Node, ParsingOptions};

use super::Element;
use crate::error::Fault;

/// Real designs nest about ten deep. The limit also bounds every recursion over the tree.
const MAX_DEPTH: usize = 200;
/// Each costs a new parse.
const MOST_REPAIRS: usize = 30;

/// From a file's beginning alone, which no tree can be made of.
pub(super) fn root_name(text: &str) -> Option<String> {
    root(text).map(|(name, _)| name)
}

/// Also gives where the root's name ends in the text.
fn root(text: &str) -> Option<(String, usize)> {
    let mut reader = Reader::from_str(text);
    loop {
        let start = reader.buffer_position() as usize;
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return Some((
                    tag.local_name().into_inner().to_owned(),
                    start + 1 + tag.name().into_inner().len(),
                ));
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Element, Fault> {
    let line_at = |position: usize| text[..position].matches('\n').count() + 1;
    if let Some(position) = text.find("<!ENTITY") {
        let cause = "entities other than XML's own are never expanded; write their text in their place";
        return Err(Fault::at(line_at(position), cause));
    }
    let blank_lines = line_at(text.len() - text.trim_start().len()) - 1;
    let (mut text, mut repairs) = (text.trim_start().replace(is_forbidden_in_xml, " "), 0);
    loop {
        let error = match Document::parse_with_options(
            &text,
            ParsingOptions { allow_dtd: true, ..Default::default() },
        ) {
            Ok(document) => {
                let breaks = Vec::from_iter(text.match_indices('\n').map(|(position, _)| position));
                let line =
                    |node: Node| blank_lines + breaks.partition_point(|&at| at < node.range().start) + 1;
                return element(document.root_element(), &line, 0);
            }
            Err(error) => error,
        };
        repairs += 1;
        if repairs > MOST_REPAIRS || repair(&mut text, &error).is_none() {
            return Err(fault(&error, blank_lines, &text));
        }
    }
}

/// Forgives what editing by hand leaves and changes no meaning: a prefix that is never declared, and
/// dashes in a comment.
fn repair(text: &mut String, error: &Error) -> Option<()> {
    match error {
        Error::UnknownNamespace(prefix, _) => {
            let after_name = root(text).map(|root| root.1).filter(|&at| text.is_char_boundary(at))?;
            text.insert_str(after_name, &format!(" xmlns:{prefix}=\"{prefix}\""));
        }
        Error::InvalidComment(at) => {
            let line: usize = text.split_inclusive('\n').take(at.row as usize - 1).map(str::len).sum();
            let start = line + text[line..].char_indices().nth(at.col as usize - 1)?.0;
            let content = text[start..].strip_prefix("<!--")?.split_once("-->")?.0.replace('-', " ");
            text.replace_range(start + 4..start + 4 + content.len(), &content);
        }
        _ => return None,
    }
    Some(())
}

fn fault(error: &Error, blank_lines: usize, text: &str) -> Fault {
    let line = blank_lines + error.pos().row as usize;
    match error {
        Error::NoRootNode => Fault::new("the file holds no XML element"),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => Fault::at(
            blank_lines + text.lines().count(),
            "the file is cut short before its elements are closed",
        ),
        Error::UnknownEntityReference(name, _) => Fault::at(
            line,
            format!("the entity &{name}; is not one of XML's own; write its text in its place"),
        ),
        _ => Fault::at(line, format!("the XML is damaged, or a second document follows the first: {error}")),
    }
}

fn element(node: Node, line: &dyn Fn(Node) -> usize, depth: usize) -> Result<Element, Fault> {
    if depth >= MAX_DEPTH {
        return Err(Fault::at(line(node), format!("elements are nested more than {MAX_DEPTH} deep")));
    }
    let attributes = node.attributes().map(|attribute| {
        let name = &node.document().input_text()[attribute.range_qname()];
        (name.to_owned(), attribute.value().to_owned())
    });
    let children = node.children().filter(Node::is_element).map(|child| element(child, line, depth + 1));
    Ok(Element {
        name: node.tag_name().name().to_owned(),
        line: line(node),
        attributes: attributes.collect(),
        text: node.children().filter(Node::is_text).filter_map(|text| text.text()).collect(),
        children: children.collect::<Result<_, _>>()?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_of_the_hand_are_forgiven_and_lines_stay_right() {
        let text = "\n<?xml version='1.0'?>\n<a>é<!-- --- old --->\n<q:b q:id='x' id='y'>1 &lt; <![CDATA[2]]></q:b></a>";
        let root = parse(text).unwrap();
        let child = root.find("b").unwrap();
        assert_eq!((child.line, child.attribute("id"), child.text()), (4, Some("y"), "1 < 2"));
    }

    #[test]
    fn faults_name_their_line_and_cause() {
        let deep = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
        for (text, line, cause) in [
            ("<a>\n<b>\n", 2, "cut short"),
            ("<a>\n&nbsp;</a>", 2, "&nbsp;"),
            ("<a/>\n<a/>", 2, "second document"),
            ("<!DOCTYPE a [\n<!ENTITY x 'y'>]><a>&x;</a>", 2, "never expanded"),
            (&deep, 1, "nested"),
        ] {
            let fault = parse(text).unwrap_err();
            assert!(fault.line == Some(line) && fault.cause.contains(cause), "{fault:?}");
        }
    }
}
