//! Builds XML in which every name from a model stays text.

use std::fmt::{self, Display};

use flowtwin_model::encoding::escape_xml;

#[derive(Debug, Clone)]
pub(crate) struct Tag {
    name: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    children: Vec<Tag>,
}

impl Tag {
    pub fn new(name: &'static str) -> Self {
        Self { name, attributes: Vec::new(), text: String::new(), children: Vec::new() }
    }

    pub fn with(mut self, key: &'static str, value: impl Display) -> Self {
        self.attributes.push((key, value.to_string()));
        self
    }

    pub fn with_some(self, key: &'static str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    pub fn text(mut self, text: impl Display) -> Self {
        self.text = text.to_string();
        self
    }

    pub fn child(self, child: Self) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn document(&self) -> String {
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{self}")
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, indent: usize) -> fmt::Result {
        write!(f, "{:indent$}<{}", "", self.name)?;
        for (key, value) in &self.attributes {
            write!(f, " {key}=\"{}\"", escape_xml(value))?;
        }
        match (self.children.is_empty(), self.text.is_empty()) {
            (true, true) => writeln!(f, "/>"),
            (true, false) => writeln!(f, ">{}</{}>", escape_xml(&self.text), self.name),
            (false, _) => {
                writeln!(f, ">")?;
                self.children.iter().try_for_each(|child| child.write(f, indent + 2))?;
                writeln!(f, "{:indent$}</{}>", "", self.name)
            }
        }
    }
}

impl Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}
