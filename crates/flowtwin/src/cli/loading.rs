//! Reads a model from flowtwin's own file or from another tool's design.

use std::path::Path;

use flowtwin_interchange::{Design, Organisation, is_design};
use flowtwin_model::Model;
use flowtwin_simulate::Simulator;

use super::UsageError;
use crate::terminal;

pub struct Loaded {
    pub model: Model,
    /// How many cases a design asks to simulate.
    pub cases: Option<u64>,
}

pub fn model(path: &Path) -> anyhow::Result<Model> {
    Ok(with_organisation(path, None)?.model)
}

/// Also says what was assumed or left out, and where cases can get stuck.
pub fn with_organisation(path: &Path, organisation: Option<&Path>) -> anyhow::Result<Loaded> {
    let loaded = if is_design(path) {
        let design = Design::read(path, organisation.map(Organisation::read).transpose()?.as_ref())?;
        design.unsupported.iter().for_each(terminal::warn);
        design.assumed.iter().for_each(|line| terminal::note(format!("assumed: {line}")));
        Loaded { model: design.model, cases: design.cases }
    } else if organisation.is_some() {
        return Err(UsageError("--org is for designs; a model file lists its own resources".into()).into());
    } else {
        Loaded { model: Model::load(path)?, cases: None }
    };
    warn_if_unsound(&loaded.model)?;
    Ok(loaded)
}

pub fn warn_if_unsound(model: &Model) -> anyhow::Result<()> {
    Simulator::new(model)?.soundness().warnings().iter().for_each(terminal::warn);
    Ok(())
}
