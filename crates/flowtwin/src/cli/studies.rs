//! What `compare`, `merge` and pipelines have in common: running a study and handing over its results.

use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use flowtwin_model::FORMAT_VERSION;
use flowtwin_simulate::study::{Options, Part, Study, Watcher};

use super::{Format, ReportFlag};
use crate::output::Outputs;
use crate::report::{Additions, Origin, decision_page};
use crate::study::{Heading, Results, ShardFile};
use crate::terminal::{self, Progress};

/// Where results go.
#[derive(clap::Args)]
pub struct Delivery {
    /// Also write the results to this folder, as JSON, CSV and SVG
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    format: Format,
}

impl Delivery {
    pub fn check(&self, outputs: &Outputs) -> anyhow::Result<()> {
        self.output.iter().try_for_each(|folder| outputs.check(&folder.join(Results::FILE)))?;
        self.report.check(outputs)
    }

    /// `notes` are those of the model.
    pub fn deliver(
        &self,
        results: &Results,
        mut outputs: Outputs,
        input: &Path,
        notes: &[String],
    ) -> anyhow::Result<()> {
        self.output.iter().try_for_each(|folder| results.write(&mut outputs, folder))?;
        let origin = Origin::of_this_command(input, Some(results.findings.settings.seed));
        self.report.write(&mut outputs, || {
            decision_page(
                Additions { study: Some(results), forecast: None },
                &results.heading,
                notes,
                &origin,
            )
        })?;
        outputs.commit()?;
        self.format.print(results, || results.text())?;
        results.findings.warnings.iter().for_each(terminal::warn);
        self.output
            .iter()
            .for_each(|folder| terminal::note(format!("tables and charts are in {}", folder.display())));
        Ok(())
    }
}

pub fn run(study: &Study, options: &Options, heading: Heading) -> anyhow::Result<Results> {
    Ok(Results { heading, findings: study.run(options, &Stages::default())? })
}

pub fn run_shard(
    study: &Study,
    options: &Options,
    heading: Heading,
    part: Part,
    mut outputs: Outputs,
    folder: &Path,
) -> anyhow::Result<()> {
    let path = folder.join(format!("shard-{}-of-{}.json", part.number, part.of));
    outputs.check(&path)?;
    let shard = study.run_shard(options, part, &Stages::default())?;
    let file = ShardFile { format_version: FORMAT_VERSION, heading, shard };
    outputs.write(&path, |writer| Ok(serde_json::to_writer(writer, &file)?))?;
    outputs.commit()?;
    terminal::note(format!("wrote {}", path.display()));
    Ok(())
}

/// One progress bar after another.
#[derive(Default)]
struct Stages(RwLock<Option<Progress>>);

impl Watcher for Stages {
    fn begin(&self, stage: &str, steps: u64) {
        let mut bar = self.0.write().unwrap_or_else(PoisonError::into_inner);
        bar.take();
        *bar = Some(Progress::bar(stage, steps));
    }

    fn advance(&self) {
        if let Some(bar) = &*self.0.read().unwrap_or_else(PoisonError::into_inner) {
            bar.advance(1);
        }
    }
}
