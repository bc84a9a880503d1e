//! What other tools know of a process: its design and its people.

use std::path::Path;
use std::sync::Arc;

use flowtwin_interchange::{Outline, is_design, is_prosimos};

use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Model};

/// A process as YAWL, BPMN, PNML or a model file describes it.
///
/// It runs as a [model](Self::model), or lends its structure, conditions and roles to
/// [discovery](crate::DiscoverOptions::design).
#[derive(Debug, Clone)]
pub struct Design {
    model: Model,
    /// Absent for a model file.
    foreign: Option<Arc<flowtwin_interchange::Design>>,
    pub(crate) organisation: Option<Organisation>,
}

impl Design {
    /// Reads a file, whose content tells the format. An organisation gives its roles their people.
    ///
    /// A BPMN file without parameters takes those that Simod or Prosimos saved beside it, as `NAME.json`.
    pub fn read(path: impl AsRef<Path>, organisation: Option<&Organisation>) -> Result<Self, Error> {
        let (path, people) = (path.as_ref(), organisation.map(|people| &*people.0));
        if is_design(path) {
            return Ok(Self::of_tool(flowtwin_interchange::Design::read(path, people)?, path, organisation));
        }
        let loaded = flowtwin_model::Model::load(path);
        if loaded.is_err() && is_prosimos(path) {
            let cause = "these are parameters of Prosimos; give the BPMN model that they belong to";
            return Err(Error::new(ErrorKind::Model, cause).in_file(Some(path)));
        }
        let model = Model::new(loaded?, Some(path.into()), None);
        Ok(Self { model, foreign: None, organisation: organisation.cloned() })
    }

    /// Reads a BPMN file with the JSON file of its parameters, as Simod writes and Prosimos reads them.
    pub fn read_with_parameters(
        path: impl AsRef<Path>,
        parameters: impl AsRef<Path>,
        organisation: Option<&Organisation>,
    ) -> Result<Self, Error> {
        let (path, people) = (path.as_ref(), organisation.map(|people| &*people.0));
        let design = flowtwin_interchange::Design::read_with(path, Some(parameters.as_ref()), people)?;
        Ok(Self::of_tool(design, path, organisation))
    }

    /// The file of Prosimos' parameters that was read with it, if any.
    pub fn parameters(&self) -> Option<&Path> {
        self.foreign.as_ref()?.parameters.as_deref()
    }

    /// Reads the content of a YAWL, BPMN or PNML file. `name` stands for it in errors and reports.
    pub fn from_bytes(name: &str, bytes: &[u8], organisation: Option<&Organisation>) -> Result<Self, Error> {
        let (path, people) = (Path::new(name), organisation.map(|people| &*people.0));
        Ok(Self::of_tool(flowtwin_interchange::Design::from_bytes(bytes, path, people)?, path, organisation))
    }

    /// Ready to run: defaults stand in for what the design does not say, and its diagnostics list them.
    pub fn model(&self) -> Model {
        self.model.clone()
    }

    fn of_tool(
        design: flowtwin_interchange::Design,
        path: &Path,
        organisation: Option<&Organisation>,
    ) -> Self {
        let mut model = Model::new(design.model.clone(), Some(path.into()), design.cases);
        model.trim = design.trim;
        Self { model, foreign: Some(design.into()), organisation: organisation.cloned() }
    }

    pub(crate) fn is_foreign(&self) -> bool {
        self.foreign.is_some()
    }

    /// What it states, with its activities named as in a log.
    pub(crate) fn outline(&self, logged: &[String]) -> Outline {
        match &self.foreign {
            Some(design) => design.outline(logged),
            None => Outline::of(flowtwin_model::Model::clone(&self.model.stage)),
        }
    }

    pub(crate) fn not_imported(&self, logged: &[String]) -> Vec<Diagnostic> {
        not_imported(self.foreign.iter().flat_map(|design| &design.for_log(logged).unsupported))
    }
}

/// People and their roles, from a ProM OrgModel or a YAWL organisation export.
#[derive(Debug, Clone)]
pub struct Organisation(pub(crate) Arc<flowtwin_interchange::Organisation>);

impl Organisation {
    /// Reads a file, whose content tells the format.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(flowtwin_interchange::Organisation::read(path.as_ref())?.into()))
    }

    /// Reads the content of a file. `name` stands for it in errors.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self(flowtwin_interchange::Organisation::from_bytes(bytes, name.as_ref())?.into()))
    }

    pub(crate) fn not_imported(&self) -> Vec<Diagnostic> {
        not_imported(self.0.warnings.iter())
    }
}

fn not_imported<'a>(lines: impl Iterator<Item = &'a String>) -> Vec<Diagnostic> {
    lines.map(|line| Diagnostic::warning(DiagnosticKind::NotImported, line)).collect()
}
