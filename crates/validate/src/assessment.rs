//! The three tests of a model: on the cases that it was fitted to, on later ones held out, and on busy weeks.

use flowtwin_fit::{Censoring, Ending};
use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::{Duration, Model};
use flowtwin_simulate::{Budget, Error, Estimate, Excess, Kpis, Run, Simulator};
use rayon::prelude::*;

use crate::follow_up::FollowUp;
use crate::simulated::{self, Recorded};
use crate::statistics::{ComparedLogs, LogStatistics};
use crate::{LoadResponse, NaiveForecast, Profile, Recording, Trust, Validation};

/// Small logs are simulated more often, up to about this many items in all.
const ITEMS: usize = 160_000;
const MOST_REPLICATIONS: usize = 10;
const HELD_OUT: f64 = 0.25;
const LEAST_HELD_OUT: usize = 20;

/// A real log beside simulated ones.
pub struct Comparison {
    pub validation: Validation,
    real: LogStatistics,
    simulated: Vec<LogStatistics>,
}

impl Comparison {
    pub fn of_logs(real: WorkLog, simulated: WorkLog) -> Self {
        let (real, simulated) = crate::on_equal_terms(real, simulated);
        Self::new(&real, mine(&real, None), vec![mine(&simulated, None)])
    }

    fn new(
        log: &WorkLog,
        (profile, real): (Profile, LogStatistics),
        simulated: Vec<(Profile, LogStatistics)>,
    ) -> Self {
        let (profiles, simulated): (Vec<_>, _) = simulated.into_iter().unzip();
        Self { validation: Validation::of(log, &profile, &profiles), real, simulated }
    }

    pub fn statistics(&self) -> ComparedLogs<'_> {
        ComparedLogs { real: &self.real, simulated: &self.simulated }
    }
}

fn mine(log: &WorkLog, still_running: Option<f64>) -> (Profile, LogStatistics) {
    let measured = flowtwin_fit::measure(log);
    let profile = || Profile { still_running, ..Profile::measured(log, &measured) };
    rayon::join(profile, || LogStatistics::of(log, &measured))
}

pub struct Assessment {
    pub trust: Trust,
    pub fitted: Comparison,
    /// Of the simulations of the fitted period.
    pub kpis: Kpis<Estimate>,
    /// Absent if the log is too short.
    pub held_out: Option<Comparison>,
    pub load_response: LoadResponse,
}

impl Assessment {
    /// `fit` makes a model of an earlier part of the log, given for each case whether it goes on, if that is known.
    pub fn of<E: From<Error>>(
        log: &WorkLog,
        model: &Model,
        seed: u64,
        fit: impl Fn(&WorkLog, Option<&[bool]>) -> Result<Model, E>,
    ) -> Result<Self, E> {
        let (censoring, budget) = (Censoring::of(log), simulated::budget(log));
        let follow_up = FollowUp::of(log, &censoring, |_| true);
        let (mut fitted, kpis) = compare(log, model, as_in(log, seed), &budget, &follow_up, Until::AllEnd)?;
        fitted.validation.discount_calibration();
        let held_out = hold_out(log, &censoring, &budget, seed, fit)?;
        let load_response = LoadResponse::test(log, model, &budget, seed)?;
        let later = held_out.as_ref().map(|later| &later.validation);
        let trust = Trust::of(&fitted.validation, later, &load_response, fitted.real.has_most_starts());
        Ok(Self { trust, fitted, kpis, held_out, load_response })
    }
}

/// As many cases as the log has, from when it begins.
pub fn as_in(log: &WorkLog, seed: u64) -> Run<'static> {
    Run { start: Some(log.period().start), seed, ..Run::cases(log.cases.len() as u64) }
}

/// How long a trial goes on.
#[derive(Clone, Copy)]
enum Until {
    /// Its KPIs are those of whole cases.
    AllEnd,
    /// What happens later would be censored anyway.
    FollowUpEnds,
}

fn compare(
    real: &WorkLog,
    model: &Model,
    run: Run,
    budget: &Budget,
    follow_up: &FollowUp,
    until: Until,
) -> Result<(Comparison, Kpis<Estimate>), Error> {
    let (simulator, recording) = (Simulator::new(model)?, Recording::of(real));
    let followed = match until {
        Until::AllEnd => &[][..],
        Until::FollowUpEnds => &follow_up.times,
    };
    let replicate = |replication: usize| {
        let run = Run { replication: replication as u64, ..run };
        let Recorded { log: mut cases, kpis, excess } =
            simulated::record_followed(&simulator, budget, &run, followed)?;
        let still_running = follow_up.censor(&mut cases);
        let log = cases.into_log(simulator.activities(), simulator.resources(), &real.timezone);
        // Cases that outlast the budget's time have outlasted the log too. Unless they are most, they count as still running.
        let excess =
            excess.filter(|excess| *excess != Excess::Time || still_running > follow_up.still_running + 0.5);
        Ok::<_, Error>((mine(&recording.imitate(&log).unwrap_or(log), Some(still_running)), kpis, excess))
    };
    let replications = (ITEMS / crate::simulated::cost(real)).clamp(1, MOST_REPLICATIONS);
    let (of_real, runs): (_, Vec<_>) = rayon::join(
        || mine(real, Some(follow_up.still_running)),
        || (0..replications).into_par_iter().map(replicate).collect(),
    );
    let (mined, kpis, excesses): (Vec<_>, Vec<_>, Vec<_>) = runs.into_iter().collect::<Result<_, _>>()?;
    let mut comparison = Comparison::new(real, of_real, mined);
    if let Some(excess) = excesses.into_iter().flatten().next() {
        comparison.validation.note_cut_short(excess.to_string());
    }
    Ok((comparison, Kpis::summarise(&kpis, 0.95)))
}

/// Fits a second model to what was known when the last quarter of the cases began to arrive. Cases too
/// late to have finished take no part.
fn hold_out<E: From<Error>>(
    log: &WorkLog,
    censoring: &Censoring,
    budget: &Budget,
    seed: u64,
    fit: impl Fn(&WorkLog, Option<&[bool]>) -> Result<Model, E>,
) -> Result<Option<Comparison>, E> {
    let arrivals: Vec<Micros> = log.cases.iter().map(|case| log.arrival(case)).collect();
    let mut settled: Vec<Micros> =
        arrivals.iter().copied().filter(|&time| time <= censoring.settled).collect();
    settled.sort_unstable();
    let later = (settled.len() as f64 * HELD_OUT) as usize;
    let Some(&split) = settled.get(settled.len() - later).filter(|_| later >= LEAST_HELD_OUT) else {
        return Ok(None);
    };
    let (past, unfinished) =
        known_at(log, split, |case| censoring.unfinished[case] || log.completion(&log.cases[case]) >= split);
    if unfinished.iter().filter(|&&unfinished| !unfinished).count() < LEAST_HELD_OUT {
        return Ok(None);
    }
    // The second model is told which cases are closed only if the log tells that to the first.
    let model = fit(&past, Some(&unfinished[..]).filter(|_| censoring.ending != Ending::BrokenOff))?;
    let is_later = |arrival: Micros| (split..=censoring.settled).contains(&arrival);
    let unseen = log.filter(|item| is_later(arrivals[item.case as usize]));
    // The later cases met the earlier ones in the queues.
    let warm_up = (censoring.end - censoring.settled).min(split - settled[0]);
    let run = Run {
        start: Some(split - warm_up),
        warm_up: Duration::from_seconds(warm_up as f64 / 1e6),
        ..as_in(&unseen, seed)
    };
    let follow_up = FollowUp::of(log, censoring, is_later);
    let (mut comparison, _) = compare(&unseen, &model, run, budget, &follow_up, Until::FollowUpEnds)?;
    let (validation, known) = (&mut comparison.validation, Censoring::known(&past, unfinished));
    validation.naive = NaiveForecast::of(&past, &known, &unseen, &follow_up, &validation.distances);
    Ok(Some(comparison))
}

/// The items that had ended before a moment, and for each of their cases whether it `goes_on`.
fn known_at(log: &WorkLog, at: Micros, goes_on: impl Fn(usize) -> bool) -> (WorkLog, Vec<bool>) {
    let mut past = log.filter(|item| item.end < at);
    past.open_items.clear();
    past.other_work.retain(|work| work.end < at);
    past.estimate_again();
    let open = log.cases.iter().enumerate().filter(|&(number, _)| goes_on(number));
    let open: rustc_hash::FxHashSet<&str> = open.map(|(_, case)| case.id.as_str()).collect();
    let unfinished = past.cases.iter().map(|case| open.contains(case.id.as_str())).collect();
    (past, unfinished)
}
