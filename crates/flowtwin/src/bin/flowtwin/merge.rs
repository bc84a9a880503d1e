//! `flowtwin merge`

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use flowtwin::{Comparison, Shard};

use crate::output::Outputs;
use crate::studies::Delivery;

const EXAMPLES: &str = "\
Examples:
  parallel flowtwin run study.toml --shard {}/8 -o shards ::: 1 2 3 4 5 6 7 8
  flowtwin merge shards -o results";

/// Put the shards of a study together, into exactly the result of one whole run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files that --shard wrote, or folders that hold them
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    delivery: Delivery,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let paths =
        args.shards.iter().map(|path| shard_files(path)).collect::<anyhow::Result<Vec<_>>>()?.concat();
    let shards = paths.iter().map(Shard::load).collect::<Result<Vec<_>, _>>()?;
    args.delivery.deliver(&Comparison::merge(shards)?, Outputs::protecting(&paths))
}

fn shard_files(path: &Path) -> anyhow::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = std::fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.with_context(|| format!("{} cannot be read", path.display()))?;
    let is_shard = |name: &str| name.starts_with("shard-") && name.ends_with(".json");
    let shards = entries.iter().filter(|entry| entry.file_name().to_str().is_some_and(is_shard));
    let mut files: Vec<_> = shards.map(|entry| entry.path()).collect();
    ensure!(!files.is_empty(), "{} holds no file named like shard-1-of-8.json", path.display());
    files.sort();
    Ok(files)
}
