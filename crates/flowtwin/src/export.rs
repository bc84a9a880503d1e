//! Models for other tools.

use std::path::Path;

use flowtwin_interchange::ExportFormat as Foreign;

use crate::{Diagnostic, DiagnosticKind, Error, Model};

/// A format that a model can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A model file, which holds everything.
    Json,
    /// BPMN 2.0 with its diagram, lanes for roles, and BIMP's parameters.
    Bpmn,
    /// BPMN that Prosimos runs, with its [parameters](Export::parameters).
    Prosimos,
    /// A Petri net.
    Pnml,
    /// A graph for Graphviz.
    Dot,
    /// A picture.
    Svg,
    /// BPMN in the plain form that BIMP runs, with timers for waits and probabilities for conditions.
    Bimp,
}

impl ExportFormat {
    /// The extensions that [`from_path`](Self::from_path) knows, in words.
    pub const EXTENSIONS: &str = ".bpmn, .pnml, .dot, .svg or .json";

    /// The format that a file's name calls for.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        match path.as_ref().extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("json") => Ok(Self::Json),
            Some("bpmn") => Ok(Self::Bpmn),
            Some("pnml") => Ok(Self::Pnml),
            Some("dot" | "gv") => Ok(Self::Dot),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::options(format!("the output must end in {}", Self::EXTENSIONS))),
        }
    }
}

/// A model in another format, from [`Model::export`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Export {
    /// The content of the file.
    pub text: String,
    /// For Prosimos, the content of the JSON file that goes with it.
    pub parameters: Option<String>,
    /// What the export lacks, and the model's warnings about what it holds.
    pub diagnostics: Vec<Diagnostic>,
}

impl Model {
    /// Writes the model for another tool.
    pub fn export(&self, format: ExportFormat) -> Export {
        let mut diagnostics = self.caveats();
        let foreign = match format {
            ExportFormat::Json => return Export { text: self.to_json(), parameters: None, diagnostics },
            ExportFormat::Bpmn => Foreign::Bpmn,
            ExportFormat::Prosimos => Foreign::Prosimos,
            ExportFormat::Bimp => Foreign::Bimp,
            ExportFormat::Pnml => Foreign::Pnml,
            ExportFormat::Dot => Foreign::Dot,
            ExportFormat::Svg => Foreign::Svg,
        };
        if !matches!(format, ExportFormat::Bpmn | ExportFormat::Bimp | ExportFormat::Prosimos) {
            // These formats hold only the control flow.
            use DiagnosticKind::{FewCases, NotImported, Simplified, Unsound};
            diagnostics.retain(|diagnostic| {
                matches!(diagnostic.kind, FewCases | NotImported | Simplified | Unsound)
            });
        }
        let export = flowtwin_interchange::export(&self.stage, foreign);
        diagnostics.extend(
            export.lost.into_iter().map(|lost| Diagnostic::warning(DiagnosticKind::NotExported, lost)),
        );
        Export { text: export.text, parameters: export.parameters, diagnostics }
    }
}
