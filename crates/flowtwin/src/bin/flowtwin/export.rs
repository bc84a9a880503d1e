//! `flowtwin export`

use std::path::{Path, PathBuf};

use flowtwin::{ExportFormat, Model, Organisation};

use crate::output::Outputs;
use crate::simplify::SimplifyFlag;
use crate::{UsageError, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin export model.json -o process.bpmn
  flowtwin export model.json --simplify 95% -o main.bpmn  without the rare paths
  flowtwin export model.json --prosimos -o process.bpmn   also writes process.json
  flowtwin export process.yawl -o model.json              a design as a model that can be edited";

/// Write a model as BPMN, PNML, DOT or SVG, or a design as a model file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A model, or a YAWL, BPMN or PNML design
    model: PathBuf,
    #[arg(short, long, value_name = "FILE", help = format!("The file to write: {}", ExportFormat::EXTENSIONS))]
    output: PathBuf,
    /// Write BPMN that Prosimos runs, and its parameters beside it as .json
    #[arg(long)]
    prosimos: bool,
    /// For a design: its people, from a ProM OrgModel or a YAWL organisation export
    #[arg(long, value_name = "FILE")]
    org: Option<PathBuf>,
    #[command(flatten)]
    simplify: SimplifyFlag,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let format = match (ExportFormat::from_path(&args.output), args.prosimos) {
        (Ok(ExportFormat::Bpmn), true) => ExportFormat::Prosimos,
        (_, true) => return Err(UsageError("with --prosimos the output must end in .bpmn").into()),
        (format, false) => format?,
    };
    let mut outputs = Outputs::protecting(args.org.iter().chain([&args.model]));
    let export = args.simplify.apply(load(&args.model, args.org.as_deref())?)?.export(format);
    export.diagnostics.iter().for_each(terminal::tell);
    outputs.write_bytes(&args.output, export.text)?;
    let mut written = args.output.display().to_string();
    if let Some(parameters) = export.parameters {
        let path = args.output.with_extension("json");
        outputs.write_bytes(&path, parameters)?;
        written = format!("{written} and {}", path.display());
    }
    outputs.commit()?;
    terminal::note(format!("wrote {written}"));
    Ok(())
}

/// A model, or a design with its people.
pub fn load(model: &Path, organisation: Option<&Path>) -> Result<Model, flowtwin::Error> {
    match organisation {
        Some(path) => Model::import(model, &Organisation::read(path)?),
        None => Model::load(model),
    }
}
