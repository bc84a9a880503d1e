//! Replications of one model, without anything to compare them with.

mod log;

use flowtwin_log::format_time;
use flowtwin_model::units::percent;
use flowtwin_model::{Diagnostic, Kind, Model, Subject};
use flowtwin_simulate::{Estimate, Kpis, NEAR_SATURATION, Run, Simulator};
use serde::Serialize;

use crate::Error;
pub use log::{write_log, write_trial_log};

const CONFIDENCE: f64 = 0.95;
/// With fewer items, a resource's utilisation is mostly chance.
const ENOUGH_ITEMS: f64 = 30.0;

#[derive(Debug, Clone, Serialize)]
pub struct Summary {
    pub start: String,
    pub replications: u64,
    pub seed: u64,
    pub confidence: f64,
    /// What scenarios changed, in sentences.
    pub changes: Vec<String>,
    pub headcount: u64,
    pub headcount_by_team: indexmap::IndexMap<String, u32>,
    pub kpis: Kpis<Estimate>,
    /// Those of the model, and then those of the runs.
    #[serde(flatten, serialize_with = "flowtwin_model::serialize_diagnostics")]
    pub diagnostics: Vec<Diagnostic>,
}

impl Summary {
    pub fn of(model: &Model, simulator: &Simulator, run: &Run, runs: &[Kpis]) -> Result<Self, Error> {
        let kpis = Kpis::summarise(runs, CONFIDENCE);
        Ok(Self {
            start: format_time(simulator.start(run), &model.time_zone().map_err(Error::Settings)?),
            replications: runs.len() as u64,
            seed: run.seed,
            confidence: CONFIDENCE,
            changes: Vec::new(),
            headcount: crate::total(&model.headcount()),
            headcount_by_team: model.headcount(),
            diagnostics: model.caveats().into_iter().chain(saturation(&kpis)).collect(),
            kpis,
        })
    }
}

fn saturation(kpis: &Kpis<Estimate>) -> Option<Diagnostic> {
    let judged = kpis.resources.iter().filter(|(_, own)| own.items.mean >= ENOUGH_ITEMS);
    let shares =
        judged.map(|(name, own)| (name, own.utilisation.mean)).filter(|own| own.1 >= NEAR_SATURATION);
    let (name, share) = shares.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let message = format!(
        "{name} is busy {} of the time; so near saturation, small errors in the model make large ones in waiting, \
         and the figures may grow with the run's length",
        percent(share)
    );
    Some(Diagnostic::warning(Kind::Saturation, message).about(Subject::Resource(name.clone())))
}
