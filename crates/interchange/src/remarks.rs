//! Messages that name everything they apply to.

use indexmap::{IndexMap, IndexSet};

/// Groups subjects under their reason, so that a large design gives a few lines and hides nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks(IndexMap<String, IndexSet<String>>);

impl Remarks {
    pub fn add(&mut self, reason: &str, subject: impl Into<String>) {
        self.0.entry(reason.to_owned()).or_default().insert(subject.into());
    }

    /// A remark about the whole file.
    pub fn say(&mut self, remark: impl Into<String>) {
        self.0.entry(remark.into()).or_default();
    }

    pub fn lines(self) -> Vec<String> {
        let line = |(reason, subjects): (String, IndexSet<String>)| match Vec::from_iter(subjects).join(", ")
        {
            subjects if subjects.is_empty() => reason,
            subjects => format!("{reason}: {subjects}"),
        };
        self.0.into_iter().map(line).collect()
    }
}

pub(crate) fn quoted(name: &str) -> String {
    format!("\"{name}\"")
}
