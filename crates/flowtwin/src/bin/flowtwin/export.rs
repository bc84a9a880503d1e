//! `flowtwin export`

use std::path::{Path, PathBuf};

use flowtwin::{Design, ExportFormat, Model, Organisation, Scenario};

use crate::output::Outputs;
use crate::simplify::SimplifyFlag;
use crate::{UsageError, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin export model.json -o process.bpmn
  flowtwin export model.json --simplify 95% -o main.bpmn  without the rare paths
  flowtwin export model.json --prosimos -o process.bpmn   also writes process.json
  flowtwin export model.json --bimp -o process.bpmn
  flowtwin export model.json --scenario new.toml -o new.bpmn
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
    /// Write BPMN in the plain form that BIMP runs, with timers for waits and probabilities for conditions
    #[arg(long, conflicts_with = "prosimos")]
    bimp: bool,
    /// Change the model by this scenario first
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    design: DesignArgs,
    #[command(flatten)]
    simplify: SimplifyFlag,
}

/// The files that go with a design.
#[derive(clap::Args)]
pub struct DesignArgs {
    /// For a design: its people, from a ProM OrgModel or a YAWL organisation export
    #[arg(long, value_name = "FILE")]
    org: Option<PathBuf>,
    /// For BPMN: the JSON of Simod or Prosimos [default: the one of the same name, if there is one]
    #[arg(long, value_name = "FILE")]
    parameters: Option<PathBuf>,
}

impl DesignArgs {
    /// A model, or a design with its people and parameters, and all the files that were read for it.
    pub fn load(&self, path: &Path) -> Result<(Model, Vec<PathBuf>), flowtwin::Error> {
        let people = self.org.as_ref().map(Organisation::read).transpose()?;
        let design = match &self.parameters {
            Some(parameters) => Design::read_with_parameters(path, parameters, people.as_ref())?,
            None => Design::read(path, people.as_ref())?,
        };
        let model = match people.filter(|_| design.parameters().is_none()) {
            // This refuses a model file, which lists its own resources.
            Some(people) => Model::import(path, &people)?,
            None => design.model(),
        };
        let files = [Some(path), self.org.as_deref(), design.parameters()];
        Ok((model, files.into_iter().flatten().map(Path::to_owned).collect()))
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let format = match (ExportFormat::from_path(&args.output), args.prosimos || args.bimp) {
        (Ok(ExportFormat::Bpmn), true) if args.bimp => ExportFormat::Bimp,
        (Ok(ExportFormat::Bpmn), true) => ExportFormat::Prosimos,
        (_, true) => return Err(UsageError("with --prosimos or --bimp the output must end in .bpmn").into()),
        (format, false) => format?,
    };
    let (mut model, inputs) = args.design.load(&args.model)?;
    if let Some(path) = &args.scenario {
        model = model.apply(&Scenario::load(path)?)?;
    }
    let mut outputs = Outputs::protecting(inputs.iter().chain(&args.scenario));
    let export = args.simplify.apply(model)?.export(format);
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
