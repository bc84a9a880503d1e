//! What a model does, for someone who will not read its file. All of it is measured in simulations, so it holds
//! however rules, calendars and queues combine.

mod arrivals;
mod choices;
mod paths;
mod work;

use flowtwin_model::Model;
use flowtwin_simulate::{Kpis, Run, Simulator};
use rayon::prelude::*;
use serde::Serialize;

use crate::Error;
pub use arrivals::Arrivals;
pub use choices::{Branch, Choice, Rule};
pub use paths::{Path, Paths, Step};
pub use work::{Team, Timer, Wait, Waiting};

const RUNS: u64 = 5;

/// Times are in seconds. Every list has the most important first.
#[derive(Debug, Clone, Serialize)]
pub struct Explanation {
    pub name: String,
    pub cases: u64,
    pub replications: u64,
    pub flow_time: FlowTime,
    /// The means for a case.
    pub work: f64,
    /// Work that has begun and stands still, as over a night.
    pub paused: f64,
    pub items_per_case: f64,
    pub arrivals: Arrivals,
    pub paths: Paths,
    pub choices: Vec<Choice>,
    pub rules: Vec<Rule>,
    pub teams: Vec<Team>,
    pub waiting: Waiting,
    pub waits: Vec<Wait>,
    pub timers: Vec<Timer>,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct FlowTime {
    pub mean: f64,
    pub median: f64,
    pub p90: f64,
}

impl Explanation {
    pub fn of(model: &Model, seed: u64) -> Result<Self, Error> {
        let simulator = Simulator::new(model)?;
        let cases = crate::traffic::sample_size(&simulator, seed)?;
        let run = Run { seed, ..Run::cases(cases) };
        let one = |replication| {
            let mut sample = paths::Sample::default();
            simulator.run(&Run { replication, ..run }, &mut sample).map(|kpis| (kpis, sample))
        };
        let runs = Vec::from_par_iter((0..RUNS).into_par_iter().map(one));
        let (runs, samples): (Vec<Kpis>, Vec<_>) = runs.into_iter().collect::<Result<_, _>>()?;
        let mean = Kpis::combine(&Vec::from_iter(&runs), &|values| {
            let known = values.iter().filter(|value| value.is_finite());
            known.clone().sum::<f64>() / known.count().max(1) as f64
        });
        let traffic = choices::Traffic::of(model, &run, RUNS)?;
        Ok(Self {
            name: model.name.clone(),
            cases,
            replications: RUNS,
            flow_time: FlowTime {
                mean: mean.flow_time,
                median: mean.flow_time_median,
                p90: mean.flow_time_p90,
            },
            work: mean.service_time,
            paused: samples.iter().map(|sample| sample.paused).sum::<f64>() / (cases * RUNS) as f64,
            items_per_case: mean.items / mean.cases,
            arrivals: Arrivals::of(model)?,
            paths: Paths::of(model, &samples),
            choices: traffic.choices(),
            rules: traffic.rules(&run, RUNS)?,
            teams: work::teams(model, simulator.start(&run), &mean, &samples),
            waiting: Waiting::of(&mean),
            waits: work::waits(&mean),
            timers: traffic.timers(),
        })
    }
}
