//! `flowtwin export`

use std::path::PathBuf;

use flowtwin_interchange::{ExportFormat, export};

use super::{UsageError, loading};
use crate::output::Outputs;
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  flowtwin export model.json -o process.bpmn
  flowtwin export model.json --prosimos -o process.bpmn   also writes process.json
  flowtwin export process.yawl -o model.json              a design as a model that can be edited";

/// Write a model as BPMN, PNML, DOT or SVG, or a design as a model file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A model, or a YAWL, BPMN or PNML design
    model: PathBuf,
    /// The file to write: .bpmn, .pnml, .dot, .svg or .json
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write BPMN that Prosimos runs, and its parameters beside it as .json
    #[arg(long)]
    prosimos: bool,
    /// For a design: its people, from a ProM OrgModel or a YAWL organisation export
    #[arg(long, value_name = "FILE")]
    org: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let is_model = args.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let format = match (ExportFormat::from_path(&args.output), args.prosimos) {
        (Some(ExportFormat::Bpmn), true) => Some(ExportFormat::Prosimos),
        (_, true) => return Err(UsageError("with --prosimos the output must end in .bpmn".into()).into()),
        (None, _) if !is_model => {
            return Err(UsageError("the output must end in .bpmn, .pnml, .dot, .svg or .json".into()).into());
        }
        (format, _) => format,
    };
    let mut outputs = Outputs::protecting(args.org.iter().chain([&args.model]));
    let model = loading::with_organisation(&args.model, args.org.as_deref())?.model;
    let mut written = args.output.display().to_string();
    match format.map(|format| export(&model, format)) {
        Some(export) => {
            outputs.write_bytes(&args.output, export.text)?;
            if let Some(parameters) = export.parameters {
                let path = args.output.with_extension("json");
                outputs.write_bytes(&path, parameters)?;
                written = format!("{written} and {}", path.display());
            }
            export.lost.iter().for_each(terminal::warn);
        }
        None => outputs.write_bytes(&args.output, model.to_json())?,
    }
    outputs.commit()?;
    terminal::note(format!("wrote {written}"));
    Ok(())
}
