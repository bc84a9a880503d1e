//! How well a model matches its log: on the cases that it was fitted to, and on later ones held out.

use flowtwin_fit::{Censoring, Ending};
use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::{Duration, Model};
use flowtwin_simulate::{Budget, Error, Estimate, Kpis, Run, Simulator};
use rayon::prelude::*;

use crate::portrait::{Portrait, Portraits};
use crate::simulated::{Recorded, budget, record};
use crate::{Profile, Recording, Validation};

/// Small logs are simulated more often, up to about this many items in all.
const ITEMS: usize = 400_000;
const MOST_REPLICATIONS: usize = 10;
const HELD_OUT: f64 = 0.25;
const LEAST_HELD_OUT: usize = 20;

/// A real log beside simulated ones.
pub struct Comparison {
    pub validation: Validation,
    real: Portrait,
    simulated: Vec<Portrait>,
}

impl Comparison {
    pub fn of_logs(real: WorkLog, simulated: WorkLog) -> Self {
        let (real, simulated) = crate::on_equal_terms(real, simulated);
        Self::new(&real, vec![mine(&simulated)])
    }

    fn new(real: &WorkLog, simulated: Vec<(Profile, Portrait)>) -> Self {
        let ((profile, portrait), (profiles, simulated)): (_, (Vec<_>, _)) =
            (mine(real), simulated.into_iter().unzip());
        Self { validation: Validation::of(real, &profile, &profiles), real: portrait, simulated }
    }

    pub fn portraits(&self) -> Portraits<'_> {
        Portraits { real: &self.real, simulated: &self.simulated }
    }
}

fn mine(log: &WorkLog) -> (Profile, Portrait) {
    let measured = flowtwin_fit::measure(log);
    rayon::join(|| Profile::measured(log, &measured), || Portrait::of(log, &measured))
}

pub struct Assessment {
    pub fitted: Comparison,
    /// Of the simulations of the fitted period.
    pub kpis: Kpis<Estimate>,
    /// Absent if the log is too short.
    pub held_out: Option<Comparison>,
}

impl Assessment {
    /// `fit` makes a model of a part of the log, given for each case whether it goes on.
    pub fn of<E: From<Error>>(
        log: &WorkLog,
        model: &Model,
        seed: u64,
        fit: impl Fn(&WorkLog, &[bool]) -> Result<Model, E>,
    ) -> Result<Self, E> {
        let cut = Censoring::of(log);
        let (fitted, kpis) = compare(log, model, as_in(log, seed), &budget(log), &cut)?;
        Ok(Self { fitted, kpis, held_out: hold_out(log, &cut, seed, fit)? })
    }
}

/// As many cases as the log has, from when it begins.
pub fn as_in(log: &WorkLog, seed: u64) -> Run<'static> {
    Run { start: Some(log.period().start), seed, ..Run::cases(log.cases.len() as u64) }
}

fn compare(
    real: &WorkLog,
    model: &Model,
    run: Run,
    budget: &Budget,
    cut: &Censoring,
) -> Result<(Comparison, Kpis<Estimate>), Error> {
    let (simulator, recording) = (Simulator::new(model)?, Recording::of(real));
    let stop = (cut.ending == Ending::BrokenOff).then_some(cut.end);
    let replicate = |replication: usize| {
        let run = Run { replication: replication as u64, stop, ..run };
        let Recorded { log, kpis, .. } = record(&simulator, budget, &run, &real.timezone)?;
        Ok::<_, Error>((mine(&recording.imitate(&log).unwrap_or(log)), kpis))
    };
    let replications = (ITEMS / real.items.len().max(1)).clamp(1, MOST_REPLICATIONS);
    let runs: Vec<_> = (0..replications).into_par_iter().map(replicate).collect();
    let (mined, kpis): (Vec<_>, Vec<_>) = runs.into_iter().collect::<Result<_, _>>()?;
    Ok((Comparison::new(real, mined), Kpis::summarise(&kpis, 0.95)))
}

/// Fits a second model to what was known when the last quarter of the cases began to arrive. Cases too
/// late to have finished take no part.
fn hold_out<E: From<Error>>(
    log: &WorkLog,
    cut: &Censoring,
    seed: u64,
    fit: impl Fn(&WorkLog, &[bool]) -> Result<Model, E>,
) -> Result<Option<Comparison>, E> {
    let arrivals: Vec<Micros> = log.cases.iter().map(|case| log.arrival(case)).collect();
    let mut settled: Vec<Micros> = arrivals.iter().copied().filter(|&time| time <= cut.settled).collect();
    settled.sort_unstable();
    let later = (settled.len() as f64 * HELD_OUT) as usize;
    let Some(&split) = settled.get(settled.len() - later).filter(|_| later >= LEAST_HELD_OUT) else {
        return Ok(None);
    };
    let (past, unfinished) =
        known_at(log, split, |case| cut.unfinished[case] || log.completion(&log.cases[case]) > split);
    if unfinished.iter().filter(|&&unfinished| !unfinished).count() < LEAST_HELD_OUT {
        return Ok(None);
    }
    let model = fit(&past, &unfinished)?;
    drop(past);
    let unseen = log.filter(|item| (split..=cut.settled).contains(&arrivals[item.case as usize]));
    // The later cases met the earlier ones in the queues.
    let warm_up = (cut.end - cut.settled).min(split - settled[0]);
    let run = Run {
        start: Some(split - warm_up),
        warm_up: Duration::from_seconds(warm_up as f64 / 1e6),
        ..as_in(&unseen, seed)
    };
    Ok(Some(compare(&unseen, &model, run, &budget(log), cut)?.0))
}

/// The items that had ended by a moment, and for each of their cases whether it `goes_on`.
pub fn known_at(log: &WorkLog, at: Micros, goes_on: impl Fn(usize) -> bool) -> (WorkLog, Vec<bool>) {
    let mut past = log.filter(|item| item.end <= at);
    past.open_items.clear();
    past.estimate_again();
    let open = log.cases.iter().enumerate().filter(|&(number, _)| goes_on(number));
    let open: rustc_hash::FxHashSet<&str> = open.map(|(_, case)| case.id.as_str()).collect();
    let unfinished = past.cases.iter().map(|case| open.contains(case.id.as_str())).collect();
    (past, unfinished)
}
