//! `flowtwin discover`

use std::path::{Path, PathBuf};

use anyhow::Context;
use flowtwin_interchange::{Design, Organisation, Outline, is_design};
use flowtwin_log::Import;
use flowtwin_model::Model;
use flowtwin_simulate::DEFAULT_SEED;

use super::reading::ReadFlags;
use super::{Format, loading};
use crate::output::Outputs;
use crate::terminal::{self, Progress};
use flowtwin_calibrate::{Calibration, Given, Settings, calibrate};

const EXAMPLES: &str = "\
Examples:
  flowtwin discover log.xes.gz -o model.json
  flowtwin discover log.mxml --design process.yawl --org organisation.xml -o model.json";

/// Fit a simulation model to a log
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// XES, MXML, CSV, Parquet or Excel; plain, gzipped or zipped
    log: PathBuf,
    /// The model file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    fitting: FitFlags,
}

/// The options that `discover` and `run` share.
#[derive(Debug, Clone, PartialEq, clap::Args)]
pub struct FitFlags {
    /// Keep the structure, conditions and roles of this YAWL, BPMN, PNML or model file
    #[arg(long, value_name = "FILE")]
    design: Option<PathBuf>,
    /// Take people's roles from this ProM OrgModel or YAWL organisation export
    #[arg(long, value_name = "FILE", conflicts_with = "pseudonymise")]
    org: Option<PathBuf>,
    /// The seed of the random numbers
    #[arg(long, value_name = "S", default_value_t = DEFAULT_SEED)]
    pub seed: u64,
    #[command(flatten)]
    pub reading: ReadFlags,
}

/// A log with what is known beside it.
pub struct Sources {
    pub import: Import,
    /// What could not be taken from the design and the organisation.
    pub unsupported: Vec<String>,
    design: Option<Outline>,
    organisation: Option<Organisation>,
    seed: u64,
}

impl FitFlags {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.design.iter().chain(&self.org)
    }

    /// Takes paths to be relative to a folder.
    pub fn within(self, folder: &Path) -> Self {
        Self {
            design: self.design.map(|path| folder.join(path)),
            org: self.org.map(|path| folder.join(path)),
            ..self
        }
    }

    pub fn read(&self, log: &Path) -> anyhow::Result<Sources> {
        let organisation = self.org.as_deref().map(Organisation::read).transpose()?;
        let foreign = self.design.as_deref().filter(|path| is_design(path));
        let foreign = foreign.map(|path| Design::read(path, organisation.as_ref())).transpose()?;
        let own = self.design.as_deref().filter(|_| foreign.is_none()).map(Model::load).transpose()?;
        let unsupported = foreign
            .as_ref()
            .map(|design| &design.unsupported)
            .or(organisation.as_ref().map(|people| &people.warnings));
        let unsupported = unsupported.cloned().unwrap_or_default();
        unsupported.iter().for_each(terminal::warn);
        let import = self.reading.read(log)?;
        let design = foreign.map(|design| design.outline(&import.log.activities)).or(own.map(Outline::of));
        design.iter().try_for_each(|design| loading::warn_if_unsound(&design.model))?;
        Ok(Sources { import, unsupported, design, organisation, seed: self.seed })
    }
}

impl Sources {
    pub fn settings(&self) -> Settings<'_> {
        let given = Given { design: self.design.as_ref(), organisation: self.organisation.as_ref() };
        Settings { given, unfinished: None, seed: self.seed }
    }

    /// Also gives the model to save, which says all that it rests on.
    pub fn fit(&self, log: &Path) -> anyhow::Result<(Calibration, Model)> {
        let _progress = Progress::spinner("Fitting a model");
        let calibration =
            calibrate(&self.import.log, &self.settings()).with_context(|| log.display().to_string())?;
        calibration.warnings.iter().for_each(terminal::warn);
        let model =
            calibration.documented(&[self.import.summary.warnings(), self.unsupported.clone()].concat());
        Ok((calibration, model))
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut outputs = Outputs::protecting(args.fitting.files().chain([&args.log]));
    outputs.check(&args.output)?;
    let (calibration, model) = args.fitting.read(&args.log)?.fit(&args.log)?;
    outputs.write_bytes(&args.output, model.to_json())?;
    outputs.commit()?;
    let overview = crate::overview::Overview::of(&calibration);
    args.format.print(&overview, || overview.text())?;
    terminal::note(format!(
        "wrote {}; its notes say what was estimated and calibrated",
        args.output.display()
    ));
    Ok(())
}
