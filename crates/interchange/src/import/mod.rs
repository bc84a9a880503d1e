//! Turns the designs of other tools into models.

mod bpmn;
mod branches;
mod defaults;
mod draft;
mod outline;
mod pnml;
mod staff;
mod yawl;

use std::path::Path;

use flowtwin_model::{Diagnostic, Kind, Model};

use crate::Organisation;
use crate::error::{Error, Fault};
use crate::xml::{self, Document};
use draft::{Aliases, Draft};
pub use outline::Outline;

const ROOTS: [&str; 3] = ["specificationSet", "definitions", "pnml"];
const KIND: &str = "a YAWL, BPMN or PNML design";

/// A process as another tool describes it.
#[derive(Debug, Clone)]
pub struct Design {
    /// Ready to run: defaults stand in for what the file does not say.
    pub model: Model,
    /// How many cases the file asks to simulate.
    pub cases: Option<u64>,
    /// What the file has and the model lacks, each with its elements.
    pub unsupported: Vec<String>,
    /// The defaults that were used, each with where.
    pub assumed: Vec<String>,
    /// The model before the defaults went in.
    stated: Model,
    aliases: Aliases,
}

/// Whether the file is XML, as designs are and flowtwin's own models are not.
pub fn is_design(path: &Path) -> bool {
    xml::is_xml(path)
}

impl Design {
    /// The format is told by content. An organisation gives the design's roles their names and people.
    pub fn read(path: &Path, organisation: Option<&Organisation>) -> Result<Self, Error> {
        Document::read(path, &ROOTS, KIND)
            .and_then(|document| Self::from_document(document, organisation))
            .map_err(|fault| fault.in_file(path))
    }

    /// As [`read`](Self::read); `path` only names the file in errors.
    pub fn from_bytes(bytes: &[u8], path: &Path, organisation: Option<&Organisation>) -> Result<Self, Error> {
        Document::from_bytes(bytes, &ROOTS, KIND)
            .and_then(|document| Self::from_document(document, organisation))
            .map_err(|fault| fault.in_file(path))
    }

    fn from_document(document: Document, organisation: Option<&Organisation>) -> Result<Self, Fault> {
        let Document { root, guesses } = document;
        let mut draft = Draft::new();
        let of_organisation = organisation.iter().flat_map(|organisation| &organisation.warnings);
        guesses.iter().chain(of_organisation).for_each(|warning| draft.unsupported.say(warning));
        if root.is("pnml") {
            pnml::read(&root, &mut draft)?;
        } else if root.is("definitions") {
            bpmn::read(&root, &mut draft)?;
        } else {
            yawl::read(&root, organisation, &mut draft)?;
        }
        if draft.model.activities.is_empty() {
            return Err(root.fault("the design has no task that does any work"));
        }
        if let Some(organisation) = organisation {
            staff::employ(organisation, &mut draft);
        }
        let stated = draft.model.clone();
        defaults::complete(&mut draft);
        let Draft { mut model, cases, unsupported, assumed, aliases, .. } = draft;
        model.check().map_err(|error| Fault::new(format!("the design cannot run: {error}")))?;
        let (unsupported, assumed) = (unsupported.lines(), assumed.lines());
        unsupported.iter().for_each(|line| model.report(Diagnostic::warning(Kind::NotImported, line)));
        assumed.iter().for_each(|line| model.report(Diagnostic::note(Kind::Assumed, line)));
        Ok(Self { model, cases, unsupported, assumed, stated, aliases })
    }
}
