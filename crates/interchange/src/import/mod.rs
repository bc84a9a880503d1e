//! Turns the designs of other tools into models.

mod bpmn;
mod branches;
mod defaults;
mod draft;
mod outline;
mod parameters;
mod pnml;
mod prosimos;
mod staff;
mod stand_in_data;
mod yawl;

use std::path::{Path, PathBuf};

use flowtwin_model::{Diagnostic, Kind, Model};

use crate::Organisation;
use crate::error::{Error, Fault};
use crate::xml::{self, Document};
use draft::{Aliases, Draft};
pub use outline::Outline;
pub use prosimos::is_prosimos;

const ROOTS: [&str; 3] = ["specificationSet", "definitions", "pnml"];
const KIND: &str = "a YAWL, BPMN or PNML design";

/// A process as another tool describes it.
#[derive(Debug, Clone)]
pub struct Design {
    /// Ready to run: defaults stand in for what the file does not say.
    pub model: Model,
    /// How many cases the file asks to simulate.
    pub cases: Option<u64>,
    /// How many cases at the start and at the end the figures leave out. Below 1 it is a share of them.
    pub trim: [f64; 2],
    /// The file of Prosimos' parameters that was read with it.
    pub parameters: Option<PathBuf>,
    /// What the file has and the model lacks, each with its elements.
    pub unsupported: Vec<String>,
    /// The defaults that were used, each with where.
    pub assumed: Vec<String>,
    /// The model before the defaults went in.
    stated: Model,
    aliases: Aliases,
    /// Each pool alone, if a case runs through several.
    pools: Vec<Self>,
}

/// Whether the file is XML, as designs are and flowtwin's own models are not.
pub fn is_design(path: &Path) -> bool {
    xml::is_xml(path)
}

impl Design {
    /// The format is told by content. An organisation gives the design's roles their names and people.
    pub fn read(path: &Path, organisation: Option<&Organisation>) -> Result<Self, Error> {
        Self::read_with(path, None, organisation)
    }

    /// With Prosimos' `parameters`. Without them, a BPMN file that has none of its own takes those beside it.
    pub fn read_with(
        path: &Path,
        parameters: Option<&Path>,
        organisation: Option<&Organisation>,
    ) -> Result<Self, Error> {
        let document = Document::read(path, &ROOTS, KIND).map_err(|fault| fault.in_file(path))?;
        let mut draft = Draft::new();
        let parameters = prosimos::read(path, parameters, &document.root, &mut draft)?;
        let design =
            Self::from_document(&document, draft, organisation).map_err(|fault| fault.in_file(path))?;
        Ok(Self { parameters, ..design })
    }

    /// As [`read`](Self::read); `path` only names the file in errors.
    pub fn from_bytes(bytes: &[u8], path: &Path, organisation: Option<&Organisation>) -> Result<Self, Error> {
        Document::from_bytes(bytes, &ROOTS, KIND)
            .and_then(|document| Self::from_document(&document, Draft::new(), organisation))
            .map_err(|fault| fault.in_file(path))
    }

    fn from_document(
        document: &Document,
        mut draft: Draft,
        organisation: Option<&Organisation>,
    ) -> Result<Self, Fault> {
        let Document { root, guesses } = document;
        let of_organisation = organisation.iter().flat_map(|organisation| &organisation.warnings);
        guesses.iter().chain(of_organisation).for_each(|warning| draft.unsupported.say(warning));
        let is_for_prosimos = draft.parameters.is_some();
        if root.is("pnml") {
            pnml::read(root, &mut draft)?;
        } else if root.is("definitions") {
            bpmn::read(root, &mut draft)?;
        } else {
            yawl::read(root, organisation, &mut draft)?;
        }
        if draft.model.activities.is_empty() {
            return Err(root.fault("the design has no task that does any work"));
        }
        if is_for_prosimos {
            prosimos::report_shared_paths(&mut draft);
        }
        if let Some(organisation) = organisation {
            staff::employ(organisation, &mut draft);
        }
        let alone = |pool: &String| Draft { only_pool: Some(pool.clone()), ..Draft::new() };
        // A pool that cannot run alone is no design for a log.
        let pools = draft
            .pools
            .iter()
            .filter_map(|pool| Self::from_document(document, alone(pool), organisation).ok())
            .collect();
        let stated = draft.model.clone();
        defaults::complete(&mut draft);
        let Draft { mut model, cases, trim, unsupported, assumed, aliases, .. } = draft;
        model.check().map_err(|error| Fault::new(format!("the design cannot run: {error}")))?;
        let (unsupported, assumed) = (unsupported.lines(), assumed.lines());
        unsupported.iter().for_each(|line| model.report(Diagnostic::warning(Kind::NotImported, line)));
        assumed.iter().for_each(|line| model.report(Diagnostic::note(Kind::Assumed, line)));
        Ok(Self { model, cases, trim, parameters: None, unsupported, assumed, stated, aliases, pools })
    }
}
