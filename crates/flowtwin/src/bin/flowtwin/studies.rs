//! What `compare`, `merge` and pipelines have in common: handing over comparisons and shards.

use std::path::{Path, PathBuf};

use flowtwin::{Comparison, Part, Shard};

use crate::output::Outputs;
use crate::{Format, ReportFlag, terminal};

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
        self.output.iter().try_for_each(|folder| outputs.check(&folder.join(Comparison::FILE)))?;
        self.report.check(outputs)
    }

    pub fn deliver(&self, comparison: &Comparison, mut outputs: Outputs) -> anyhow::Result<()> {
        self.output.iter().try_for_each(|folder| outputs.write_files(folder, comparison))?;
        self.report.write(&mut outputs, comparison)?;
        outputs.commit()?;
        self.format.print(comparison)?;
        if let Some(folder) = &self.output {
            terminal::note(format!("tables and charts are in {}", folder.display()));
        }
        Ok(())
    }
}

pub fn write_shard(
    part: Part,
    mut outputs: Outputs,
    folder: &Path,
    run: impl FnOnce() -> Result<Shard, flowtwin::Error>,
) -> anyhow::Result<()> {
    let path = folder.join(part.file_name());
    outputs.check(&path)?;
    outputs.write_bytes(&path, run()?.to_json())?;
    outputs.commit()?;
    terminal::note(format!("wrote {}", path.display()));
    Ok(())
}
