//! Small XML documents, held whole as a tree.

mod parse;
mod write;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flowtwin_model::encoding::{decode, decode_head};

use crate::error::Fault;

pub(crate) use write::Tag;

/// Enough to get past the comments and the licence that precede a root element.
const HEAD_BYTES: u64 = 64 * 1024;

#[derive(Debug)]
pub(crate) struct Document {
    pub root: Element,
    /// What had to be guessed to read it.
    pub guesses: Vec<String>,
}

impl Document {
    /// Reads a file whose root element must be one of `roots`; `kind` says what such a file is.
    pub fn read(path: &Path, roots: &[&str], kind: &str) -> Result<Self, Fault> {
        // Looking first spares reading a whole event log that was given by mistake.
        if let Some(root) = root_name(path) {
            check_root(&root, roots, kind)?;
        }
        let bytes = std::fs::read(path).map_err(|error| Fault::new(format!("cannot be read: {error}")))?;
        Self::from_bytes(&bytes, roots, kind)
    }

    pub fn from_bytes(bytes: &[u8], roots: &[&str], kind: &str) -> Result<Self, Fault> {
        let (text, is_guess) =
            decode(bytes).map_err(|cause| Fault::new(format!("{cause}; save it as UTF-8")))?;
        let guess = is_guess.then(|| "the file is not valid UTF-8 and was read as Windows-1252".to_owned());
        if text.trim().is_empty() {
            return Err(Fault::new(format!("the file is empty; expected {kind}")));
        }
        if !text.trim_start().starts_with('<') {
            return Err(Fault::new(format!("this is not XML; expected {kind}, not compressed")));
        }
        let root = parse::parse(&text)?;
        check_root(&root.name, roots, kind)?;
        Ok(Self { root, guesses: guess.into_iter().collect() })
    }
}

fn check_root(root: &str, roots: &[&str], kind: &str) -> Result<(), Fault> {
    if roots.iter().any(|known| known.eq_ignore_ascii_case(root)) {
        return Ok(());
    }
    let found = match root.to_ascii_lowercase().as_str() {
        "html" => "a web page".to_owned(),
        "log" | "workflowlog" => "an event log".to_owned(),
        "orgmodel" | "orgdata" => "an organisation, which goes after --org".to_owned(),
        "workflowstate" => "a workflow state, which goes after --state".to_owned(),
        _ => format!("an XML file that starts with <{root}>"),
    };
    Err(Fault::new(format!("expected {kind}, but this is {found}")))
}

/// The file's beginning as text, if it is a regular file: a pipe can be read only once.
fn head(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    path.is_file().then_some(())?;
    File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut bytes).ok()?;
    Some(decode_head(&bytes).into_owned())
}

pub(crate) fn is_xml(path: &Path) -> bool {
    head(path).is_some_and(|text| text.trim_start().starts_with('<'))
}

pub(crate) fn root_name(path: &Path) -> Option<String> {
    parse::root_name(&head(path)?)
}

/// Parses a piece of XML that a design holds as text.
pub(crate) fn fragment(text: &str) -> Option<Element> {
    parse::parse(&format!("<fragment>{text}</fragment>")).ok()
}

/// Names are compared without their namespace prefix and in any letter case.
#[derive(Debug, Clone)]
pub(crate) struct Element {
    pub name: String,
    pub line: usize,
    pub children: Vec<Element>,
    attributes: Vec<(String, String)>,
    text: String,
}

impl Element {
    /// An element that the file does not have. `line` is that of what it stands for.
    pub fn new(name: &str, line: usize, attributes: &[(&str, &str)], children: Vec<Self>) -> Self {
        let attributes = attributes.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
        Self { name: name.to_owned(), line, children, attributes, text: String::new() }
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.attributes.retain(|(key, _)| !key.eq_ignore_ascii_case(name));
        self.attributes.push((name.to_owned(), value.to_owned()));
    }

    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// An attribute without a prefix, unless it is blank.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    pub fn required(&self, name: &str) -> Result<&str, Fault> {
        self.attribute(name).ok_or_else(|| self.fault(format!("<{}> has no \"{name}\"", self.name)))
    }

    /// An XML Schema boolean.
    pub fn flag(&self, name: &str) -> Option<bool> {
        self.attribute(name).map(|value| value == "1" || value.eq_ignore_ascii_case("true"))
    }

    /// A finite number. Editors write `NaN` for a field left blank.
    pub fn number(&self, name: &str) -> Result<Option<f64>, Fault> {
        let Some(text) = self.attribute(name) else { return Ok(None) };
        match text.parse::<f64>() {
            Ok(number) if number.is_nan() => Ok(None),
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ => Err(self.fault(format!("{name}=\"{text}\" in <{}> is not a number such as 0.5", self.name))),
        }
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    /// Whether it says nothing at all.
    pub fn is_blank(&self) -> bool {
        self.children.is_empty()
            && self.text().is_empty()
            && self.attributes.iter().all(|(_, value)| value.is_empty())
    }

    pub fn all<'a, 'n>(&'a self, name: &'n str) -> impl Iterator<Item = &'a Self> + use<'a, 'n> {
        self.children.iter().filter(move |child| child.is(name))
    }

    /// The first element along a path such as `name/text`.
    pub fn find(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |element, name| element.all(name).next())
    }

    /// Every element along a path such as `roles/role`.
    pub fn find_all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |found, name| found.iter().flat_map(|each| each.all(name)).collect())
    }

    /// The text at a path, unless it is blank.
    pub fn text_at(&self, path: &str) -> Option<&str> {
        self.find(path).map(Self::text).filter(|text| !text.is_empty())
    }

    /// This element and all below it, in the file's order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let element = pending.pop()?;
            pending.extend(element.children.iter().rev());
            Some(element)
        })
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::at(self.line, cause)
    }

    /// How messages point at it: `task "Check" (line 12)`.
    pub fn describe(&self) -> String {
        let label = self
            .attribute("name")
            .or(self.text_at("name"))
            .or(self.text_at("name/text"))
            .or(self.attribute("id"));
        match label {
            Some(label) => format!("{} \"{}\" (line {})", self.name, one_line(label), self.line),
            None => format!("{} (line {})", self.name, self.line),
        }
    }
}

/// Editors break labels into lines to fit their boxes; logs do not.
pub(crate) fn one_line(label: &str) -> String {
    label.split_whitespace().collect::<Vec<_>>().join(" ")
}
