//! The forms that every result has: text, JSON, a page and files.

use std::fmt;
use std::io::Write;
use std::path::Path;

use flowtwin_report::results::Origin;
use serde_json::Value;

use crate::{Diagnostic, Error};

/// What a result gives [`Report`]. It cannot be named outside this crate, which seals that trait.
pub trait Content {
    fn json(&self) -> Value;

    fn content(&self) -> flowtwin_report::Document;
}

/// A result, in the forms that the command line gives it.
pub trait Report: Content {
    /// What bears on the result: what was guessed about its inputs, the warnings of its model, and its own.
    fn diagnostics(&self) -> &[Diagnostic];

    /// What `--json` prints. Times are in seconds.
    fn to_json(&self) -> String {
        let mut json = self.json();
        if let Value::Object(keys) = &mut json {
            keys.insert("diagnostics".into(), to_value(self.diagnostics()));
        }
        format!("{json:#}")
    }

    /// What it says, to be drawn as text or as a page.
    fn document(&self) -> Document {
        Document(flowtwin_report::Document { diagnostics: self.diagnostics().to_vec(), ..self.content() })
    }

    /// The data files that the command line writes into a folder, if it writes any for this result.
    fn files(&self) -> Result<Vec<OutputFile<'_>>, Error> {
        Ok(Vec::new())
    }
}

/// What a result says. It displays as plain text.
#[derive(Debug, Clone)]
pub struct Document(pub(crate) flowtwin_report::Document);

impl Document {
    /// The text, with ANSI codes for bold type and colour.
    pub fn to_ansi(&self) -> String {
        self.0.to_text(true)
    }

    /// One self-contained page of less than 5 MB, with charts and the warnings.
    pub fn to_html(&self) -> Result<String, Error> {
        Ok(self.0.to_html()?)
    }

    /// Lets the page record the command that makes the result again.
    #[must_use]
    pub fn made_by(mut self, command: &str) -> Self {
        self.0.record_command(command);
        self
    }
}

impl fmt::Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.to_text(false))
    }
}

type Fill<'a> = dyn Fn(&mut (dyn Write + Send)) -> Result<(), Error> + Send + Sync + 'a;

/// One of a result's [files](Report::files). A large one is made while it is written.
pub struct OutputFile<'a> {
    name: String,
    fill: Box<Fill<'a>>,
}

impl<'a> OutputFile<'a> {
    /// Such as `model.json`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Writes its content.
    pub fn write(&self, mut writer: impl Write + Send) -> Result<(), Error> {
        (self.fill)(&mut writer)
    }

    pub(crate) fn streamed(
        name: &str,
        fill: impl Fn(&mut (dyn Write + Send)) -> Result<(), Error> + Send + Sync + 'a,
    ) -> Self {
        Self { name: name.to_owned(), fill: Box::new(fill) }
    }

    pub(crate) fn new(name: &str, content: impl Into<Vec<u8>>) -> Self {
        let content = content.into();
        Self::streamed(name, move |writer| Ok(writer.write_all(&content)?))
    }

    pub(crate) fn json(name: &str, result: &impl Report) -> Self {
        Self::new(name, result.to_json() + "\n")
    }
}

impl fmt::Debug for OutputFile<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OutputFile").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Nothing in a result can fail to serialise: all keys are text.
pub(crate) fn to_value(result: &(impl serde::Serialize + ?Sized)) -> Value {
    serde_json::to_value(result).unwrap_or_default()
}

pub(crate) fn origin(input: &Path, seed: Option<u64>) -> Origin {
    Origin { subject: input.file_name().unwrap_or(input.as_os_str()).to_string_lossy().into_owned(), seed }
}

/// In their order, each once.
pub(crate) fn distinct<'a>(lists: impl IntoIterator<Item = &'a [Diagnostic]>) -> Vec<Diagnostic> {
    indexmap::IndexSet::<_>::from_iter(lists.into_iter().flatten()).into_iter().cloned().collect()
}
