//! What an XES file says besides its traces, kept so that converting it loses none of that.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use flowtwin_model::encoding::escape_xml;

use crate::columns::xes::NAME;
use crate::error::list;

/// The extensions of the keys that every written log has.
const STANDARD: [(&str, &str); 4] =
    [("Concept", "concept"), ("Lifecycle", "lifecycle"), ("Organizational", "org"), ("Time", "time")];

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct XesHeader {
    pub declarations: Vec<Declaration>,
    /// Attributes whose type the columns do not show: identifiers, and texts that hold numbers.
    pub ids: BTreeSet<(Scope, String)>,
    pub texts: BTreeSet<(Scope, String)>,
    /// The keys of attributes that hold others.
    pub nesting: BTreeSet<String>,
    /// The log was read from several files that declare different things.
    pub has_rivals: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scope {
    Trace,
    Event,
}

/// In the order that the schema wants.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Extension,
    Global(Scope),
    Classifier(Scope),
    LogAttribute,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Declaration {
    pub subject: Subject,
    /// An extension's prefix, an attribute's key or a classifier's name.
    pub name: String,
    /// A classifier's.
    pub keys: Vec<String>,
    /// With all that is inside it.
    pub xml: String,
}

impl Declaration {
    /// A global or a classifier would be false if its keys are not written.
    fn holds(&self, is_written: &impl Fn(Scope, &str) -> bool) -> bool {
        match self.subject {
            Subject::Global(scope) => is_written(scope, &self.name),
            Subject::Classifier(scope) => {
                self.keys.iter().all(|key| is_written(scope, key)) || is_written(scope, &self.keys.join(" "))
            }
            Subject::Extension | Subject::LogAttribute => true,
        }
    }

    fn is_implied(&self) -> bool {
        self.subject == Subject::Extension && STANDARD.iter().any(|(_, prefix)| *prefix == self.name)
    }
}

impl XesHeader {
    pub fn add_part(&mut self, other: Self) {
        self.has_rivals |= self.declarations != other.declarations;
        self.ids.extend(other.ids);
        self.nesting.extend(other.nesting);
    }

    /// The beginning of an XES file, up to its first trace.
    pub fn to_xml(&self, is_written: impl Fn(Scope, &str) -> bool) -> String {
        let kept = self.declarations.iter().filter(|own| own.holds(&is_written));
        let mut parts = Vec::from_iter(kept.map(|own| (own.subject, own.name.as_str(), own.xml.clone())));
        let mut require = |subject: Subject, name: Option<&'static str>, xml: String| {
            if !parts.iter().any(|part| part.0 == subject && name.is_none_or(|name| part.1 == name)) {
                parts.push((subject, name.unwrap_or_default(), xml));
            }
        };
        for (name, prefix) in STANDARD {
            let uri = format!("http://www.xes-standard.org/{prefix}.xesext");
            require(
                Subject::Extension,
                Some(prefix),
                format!(r#"<extension name="{name}" prefix="{prefix}" uri="{uri}"/>"#),
            );
        }
        require(Subject::Global(Scope::Event), Some(NAME), format!(r#"<string key="{NAME}" value=""/>"#));
        require(
            Subject::Classifier(Scope::Event),
            None,
            format!(r#"<classifier name="Activity" keys="{NAME}"/>"#),
        );
        parts.sort_by_key(|part| part.0);
        let features = if parts.iter().any(|part| part.2.contains("</")) { "nested-attributes" } else { "" };
        let mut xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <log xes.version=\"2.0\" xes.features=\"{features}\" xmlns=\"http://www.xes-standard.org/\">\n"
        );
        for alike in parts.chunk_by(|a, b| a.0 == b.0) {
            let lines =
                |indent: &str| String::from_iter(alike.iter().flat_map(|part| [indent, &part.2, "\n"]));
            xml += &match alike[0].0 {
                Subject::Global(scope) => {
                    let scope = if scope == Scope::Trace { "trace" } else { "event" };
                    format!("\t<global scope=\"{scope}\">\n{}\t</global>\n", lines("\t\t"))
                }
                _ => lines("\t"),
            };
        }
        xml
    }

    /// What `to_xml` and the events after it lack.
    pub fn lost_in_xes(&self, is_written: impl Fn(Scope, &str) -> bool) -> Vec<String> {
        let false_ones = self.declarations.iter().filter(|own| !own.holds(&is_written));
        let false_ones = described(false_ones).map(|those| {
            format!("These are left out, as no attribute is written under their keys: {those}.")
        });
        let rivals = self.has_rivals.then(|| {
            "The log's own attributes, globals, classifiers and extensions are those of the first file."
                .to_owned()
        });
        [false_ones, rivals, self.flattening()].into_iter().flatten().collect()
    }

    /// What a file lacks that has only events or work items.
    pub fn lost_elsewhere(&self) -> Vec<String> {
        let declarations = described(self.declarations.iter().filter(|own| !own.is_implied())).map(|those| {
            format!("Only a conversion of events to XES keeps these, so they are left out: {those}.")
        });
        declarations.into_iter().chain(self.flattening()).collect()
    }

    fn flattening(&self) -> Option<String> {
        let keys = self.nesting.first().map(|_| list(self.nesting.iter().map(String::as_str)))?;
        Some(format!(
            "Attributes inside others are written beside them as outer/inner, and a list's values as one text: {keys}."
        ))
    }
}

/// "2 log attributes, 1 classifier"
fn described<'a>(declarations: impl Iterator<Item = &'a Declaration> + Clone) -> Option<String> {
    let noun = |declaration: &Declaration| match declaration.subject {
        Subject::Extension => "extension",
        Subject::Global(_) => "global",
        Subject::Classifier(_) => "classifier",
        Subject::LogAttribute => "log attribute",
    };
    let counted = ["log attribute", "global", "classifier", "extension"].into_iter().filter_map(|kind| {
        let count = declarations.clone().filter(|own| noun(own) == kind).count();
        (count > 0).then(|| flowtwin_model::units::counted(count, kind))
    });
    Some(Vec::from_iter(counted).join(", ")).filter(|those| !those.is_empty())
}

/// An opening tag without its closing bracket. Attributes without a value are left out, but for `value`.
pub(crate) fn open_tag<'a>(name: &str, attributes: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let mut tag = format!("<{name}");
    let is_collection = matches!(name, "list" | "container" | "values");
    let has_value = !is_collection && !matches!(name, "extension" | "classifier");
    for (key, text) in attributes.filter(|(key, text)| !text.is_empty() || (has_value && *key == "value")) {
        let _ = write!(tag, " {key}=\"{}\"", escape_xml(text));
    }
    tag
}
