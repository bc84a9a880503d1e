//! Forecasts from moments inside a log, each by a model fitted to what was known then.

use std::collections::HashSet;

use flowtwin_log::{Import, MINUTE, Micros, format_time};
use flowtwin_simulate::{Simulator, State};
use jiff::Timestamp;
use serde::Serialize;

use super::from_log::{Cases, Known, NEVER};
use super::future::Future;
use super::outlook::{Band, Outlook, mean};
use super::score::{Actual, Score};
use super::{AS_IS, COVERAGE, Settings, Snapshot, micros, seconds, timestamp};
use crate::Error;
use flowtwin_calibrate::{Settings as CalibrationSettings, calibrate};
use flowtwin_validate::assessment::known_at;

#[derive(Debug, Serialize)]
pub struct Backtest {
    pub horizon: flowtwin_model::Duration,
    pub replications: u64,
    pub seed: u64,
    /// The share of cases that the intervals are meant to hold.
    pub coverage: f64,
    pub cuts: Vec<Trial>,
    /// Work in progress is averaged over cuts, and the rest over cases.
    pub overall: Errors,
}

#[derive(Debug, Serialize)]
pub struct Trial {
    pub at: Timestamp,
    pub open_cases: usize,
    #[serde(flatten)]
    pub errors: Errors,
}

/// Mean absolute errors, in cases and in seconds.
#[derive(Debug, Serialize)]
pub struct Errors {
    /// The open cases whose end the log shows.
    pub scored_cases: usize,
    pub work_in_progress_error: f64,
    pub empty_start_error: f64,
    pub remaining_time_error: f64,
    /// Of the median remaining time of the finished cases that had been as old.
    pub baseline_error: f64,
    pub coverage: f64,
}

/// Evenly spaced from the middle of the arrivals, so that half the log is there to learn from, and
/// where possible a horizon before their end.
pub fn cut_points(import: &Import, count: u32, settings: &Settings) -> Vec<Micros> {
    let arrivals = || import.log.cases.iter().map(|case| import.log.arrival(case));
    let (first, last) = (arrivals().min().unwrap_or(0), arrivals().max().unwrap_or(0));
    let (from, span) = (first.midpoint(last), last - first);
    let until = last.saturating_sub(micros(settings.horizon)).max(first + span / 5 * 4);
    let step = (until - from) / Micros::from(count.max(2) - 1);
    (0..Micros::from(count)).map(|cut| (from + cut * step).div_euclid(MINUTE) * MINUTE).collect()
}

/// Calls `done` after each cut.
pub fn backtest(
    import: &Import,
    cuts: &[Micros],
    end_activities: &[String],
    settings: &Settings,
    done: impl Fn(),
) -> Result<Backtest, Error> {
    let cases = Cases::new(import, None, end_activities)?;
    let mut trials = Vec::new();
    for &at in cuts {
        trials.push(trial(&cases, at, settings).map_err(|cause| Error::At {
            time: format_time(at, &import.log.timezone),
            cause: Box::new(cause),
        })?);
        done();
    }
    let errors = || trials.iter().map(|trial| &trial.errors);
    let scored_cases = errors().map(|errors| errors.scored_cases).sum();
    let over_cases = |figure: fn(&Errors) -> f64| {
        let scored = errors().filter(|errors| errors.scored_cases > 0);
        scored.map(|errors| figure(errors) * errors.scored_cases as f64).sum::<f64>() / scored_cases as f64
    };
    let overall = Errors {
        scored_cases,
        work_in_progress_error: mean(errors().map(|errors| errors.work_in_progress_error)),
        empty_start_error: mean(errors().map(|errors| errors.empty_start_error)),
        remaining_time_error: over_cases(|errors| errors.remaining_time_error),
        baseline_error: over_cases(|errors| errors.baseline_error),
        coverage: over_cases(|errors| errors.coverage),
    };
    let Settings { horizon, replications, seed, .. } = *settings;
    Ok(Backtest { horizon, replications, seed, coverage: COVERAGE, cuts: trials, overall })
}

fn trial(cases: &Cases, at: Micros, settings: &Settings) -> Result<Trial, Error> {
    let mut finished: Vec<Micros> =
        cases.all.iter().filter(|case| case.end <= at).map(|case| case.end - case.arrival).collect();
    finished.sort_unstable();
    if finished.is_empty() {
        return Err(Error::State("no case had finished yet, so there is nothing to learn from".into()));
    }
    let model = model_at(cases, at, settings.seed)?;
    let snapshot = Snapshot::from_cases(&model, cases, at)?;
    let state = snapshot.state_for(&Simulator::new(&model)?)?;
    let actual = snapshot
        .actual
        .ok_or_else(|| Error::State("the log ends by then, so there is nothing to compare with".into()))?;
    // Where the log's extract stops taking in cases, so do both simulations.
    let actual = Actual { known_until: cases.end, ..actual };
    let mut future = Future::new(at, settings)?;
    if cases.last_arrival() < future.until {
        future.last_arrival = cases.last_arrival().max(at);
    }
    let score = |state: &State| {
        let outlook = Outlook::new(AS_IS, &future.simulate(&model, state)?, None, state, &[], &future);
        Ok::<_, Error>(Score::new(&actual, &outlook, &future))
    };
    let (ours, empty) = (score(&state)?, score(&State::default())?);
    let baseline_error =
        |case: &Known| (usual_remainder(&finished, at - case.arrival) - seconds(case.end - at)).abs();
    let errors = Errors {
        scored_cases: ours.cases,
        work_in_progress_error: ours.work_in_progress_error,
        empty_start_error: empty.work_in_progress_error,
        remaining_time_error: ours.remaining_time_error,
        baseline_error: mean(
            cases.all.iter().filter(|case| case.is_open(at) && case.end < NEVER).map(baseline_error),
        ),
        coverage: ours.coverage,
    };
    Ok(Trial { at: timestamp(at), open_cases: state.cases.len(), errors })
}

fn model_at(cases: &Cases, at: Micros, seed: u64) -> Result<flowtwin_model::Model, Error> {
    let open: HashSet<&str> = cases.all.iter().filter(|case| case.is_open(at)).map(|case| case.id).collect();
    let log = &cases.import.log;
    let (past, unfinished) = known_at(log, at, |case| open.contains(log.cases[case].id.as_str()));
    Ok(calibrate(
        &past,
        &CalibrationSettings {
            unfinished: Some(&unfinished),
            seed,
            with_alternatives: false,
            ..Default::default()
        },
    )?
    .model)
}

/// In seconds. For a case older than all `finished` ones, their whole median duration.
fn usual_remainder(finished: &[Micros], age: Micros) -> f64 {
    let older = &finished[finished.partition_point(|&duration| duration <= age)..];
    match older.get(older.len() / 2) {
        Some(duration) => seconds(duration - age),
        None => Band::of(finished.iter().map(|&duration| seconds(duration))).median,
    }
}
