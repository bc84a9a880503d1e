//! What a model's workload effects do to flow time.

use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::Model;
use flowtwin_simulate::{Estimate, Inflow, Run, Simulator};
use flowtwin_validate::simulated::budget;
use rayon::prelude::*;
use serde::Serialize;

/// About how many items each of the two models runs in all, and between how many replications.
const ITEMS: usize = 300_000;
const REPLICATIONS: [usize; 2] = [12, 20];

/// Mean flow times in seconds, with 95% intervals.
#[derive(Debug, Clone, Serialize)]
pub struct Impact {
    /// How many of the model's resources have an effect.
    pub resources: usize,
    pub replications: usize,
    pub with_effects: Estimate,
    /// If everyone kept the pace that they have at their mean workload.
    pub without_effects: Estimate,
    /// With less without, from pairs of runs with the same cases.
    pub difference: Estimate,
}

/// Why there is no figure.
#[derive(Debug, Clone)]
pub enum NoImpact {
    /// The model has no workload effect.
    NotModelled,
    /// With or without the effects, work piles up without end.
    Overloaded,
    Failed(String),
}

impl Impact {
    /// Runs the log's own arrivals, or the first of them if the log is large.
    pub fn simulate(model: &Model, log: &WorkLog, seed: u64) -> Result<Self, NoImpact> {
        let resources = model.resources.values().filter(|resource| !resource.speed.is_empty()).count();
        if resources == 0 {
            return Err(NoImpact::NotModelled);
        }
        let mut steady = model.clone();
        steady.resources.values_mut().for_each(|resource| resource.speed.clear());

        let items = log.items.len().max(1);
        let replications = (ITEMS / items).clamp(REPLICATIONS[0], REPLICATIONS[1]);
        let mut arrivals: Vec<Micros> = log.cases.iter().map(|case| log.arrival(case)).collect();
        arrivals.sort_unstable();
        arrivals.truncate((arrivals.len() * (ITEMS / replications) / items).max(1));
        let budget = budget(log);
        let flow_times = |model: &Model| -> Result<Vec<f64>, NoImpact> {
            let failed = |error: &dyn std::error::Error| NoImpact::Failed(error.to_string());
            let simulator = Simulator::new(model).map_err(|error| failed(&error))?;
            let replicate = |replication: usize| {
                let run = Run { seed, replication: replication as u64, ..Run::new(Inflow::At(&arrivals)) };
                match simulator.run_within(&budget, &run, &mut ()) {
                    Ok((kpis, None)) => Ok(kpis.flow_time),
                    Ok((_, Some(_))) => Err(NoImpact::Overloaded),
                    Err(error) => Err(failed(&error)),
                }
            };
            (0..replications).into_par_iter().map(replicate).collect::<Vec<_>>().into_iter().collect()
        };
        let (with, without) = (flow_times(model)?, flow_times(&steady)?);
        let differences: Vec<f64> = with.iter().zip(&without).map(|(with, without)| with - without).collect();
        let [with_effects, without_effects, difference] =
            [with, without, differences].map(|values| Estimate::of(&values, 0.95));
        Ok(Self { resources, replications, with_effects, without_effects, difference })
    }
}
