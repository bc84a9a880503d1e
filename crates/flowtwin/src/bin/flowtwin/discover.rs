//! `flowtwin discover`

use std::path::PathBuf;

use flowtwin::{Design, DiscoverOptions, Known, Log, Organisation};

use crate::output::Outputs;
use crate::reading::ReadFlags;
use crate::simplify::SimplifyFlag;
use crate::{Format, UsageError, terminal};

const EXAMPLES: &str = "\
Examples:
  flowtwin discover log.xes.gz -o model.json
  flowtwin discover log.xes.gz --simplify 95% -o main-paths.json
  flowtwin discover log.mxml --design process.yawl --org organisation.xml -o model.json";

/// Fit a simulation model to a log
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[arg(value_name = "LOG", required = true, help = Log::FORMATS)]
    logs: Vec<PathBuf>,
    /// The model file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    simplify: SimplifyFlag,
    #[command(flatten)]
    fitting: FitFlags,
}

/// The options that `discover` and `run` share.
#[derive(Debug, Clone, Default, PartialEq, clap::Args)]
pub struct FitFlags {
    /// Keep the structure, conditions and roles of this YAWL, BPMN, PNML or model file
    #[arg(long, value_name = "FILE")]
    design: Option<PathBuf>,
    /// Take people's roles from this ProM OrgModel or YAWL organisation export
    #[arg(long, value_name = "FILE", conflicts_with = "pseudonymise")]
    org: Option<PathBuf>,
    /// Keep what this TOML file states: hours on the process, items a day, which waits are outside
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// The seed of the random numbers [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    #[command(flatten)]
    pub reading: ReadFlags,
}

impl FitFlags {
    pub fn files<'a>(&'a self, logs: &'a [PathBuf]) -> impl Iterator<Item = &'a PathBuf> {
        self.design.iter().chain(&self.org).chain(&self.known).chain(self.reading.files(logs))
    }

    pub fn options(&self) -> anyhow::Result<DiscoverOptions> {
        if self.org.is_some() && self.reading.options()?.pseudonymises() {
            return Err(UsageError(
                "--org names people, so it cannot go with settings that ask for pseudonyms",
            )
            .into());
        }
        let people = self.org.as_ref().map(Organisation::read).transpose()?;
        let design = self.design.as_ref().map(|path| Design::read(path, people.as_ref())).transpose()?;
        Ok(DiscoverOptions::new()
            .design(design)
            .organisation(people)
            .known(self.known.as_ref().map(Known::read).transpose()?)
            .seed(self.seed)
            .monitor(&terminal::monitor()))
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let mut outputs = Outputs::protecting(args.fitting.files(&args.logs));
    outputs.check(&args.output)?;
    let mut discovery =
        args.fitting.options()?.run(&args.fitting.reading.options()?.read_all(&args.logs)?)?;
    if let Some(options) = args.simplify.options(args.fitting.seed) {
        discovery = discovery.simplify(&options)?;
    }
    outputs.write_bytes(&args.output, discovery.model().to_json())?;
    outputs.commit()?;
    args.format.print(&discovery)?;
    terminal::note(format!(
        "wrote {}; its notes say what was estimated and calibrated",
        args.output.display()
    ));
    Ok(())
}
