//! Forecasts from moments inside a log, each by a model fitted to what was known then.

use std::collections::HashMap;

use flowtwin_log::{Import, MINUTE, Micros, format_time};
use flowtwin_simulate::{Simulator, State};
use jiff::Timestamp;
use serde::Serialize;

use super::from_log::{Cases, Known, NEVER};
use super::future::Future;
use super::outlook::{Outlook, mean};
use super::score::{Actual, Score};
use super::{AS_IS, COVERAGE, Settings, Snapshot, micros, seconds, timestamp};
use crate::Error;
use flowtwin_calibrate::{Settings as CalibrationSettings, calibrate};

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
    /// The cases that were open, or were taken to be.
    pub scored_cases: usize,
    /// Of those, the ones that the forecast took to be open but had ended, or took to be finished but went on.
    pub misjudged_cases: usize,
    /// And the ones whose end the log does not show.
    pub censored_cases: usize,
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
        trials.push(trial(&cases, at, end_activities, settings).map_err(|cause| Error::At {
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
    // A cut after the log's last arrival has no work in progress to compare with.
    let over_cuts = |figure: fn(&Errors) -> f64| mean(errors().map(figure).filter(|error| !error.is_nan()));
    let overall = Errors {
        scored_cases,
        misjudged_cases: errors().map(|errors| errors.misjudged_cases).sum(),
        censored_cases: errors().map(|errors| errors.censored_cases).sum(),
        work_in_progress_error: over_cuts(|errors| errors.work_in_progress_error),
        empty_start_error: over_cuts(|errors| errors.empty_start_error),
        remaining_time_error: over_cases(|errors| errors.remaining_time_error),
        baseline_error: over_cases(|errors| errors.baseline_error),
        coverage: over_cases(|errors| errors.coverage),
    };
    let Settings { horizon, replications, seed, .. } = *settings;
    Ok(Backtest { horizon, replications, seed, coverage: COVERAGE, cuts: trials, overall })
}

/// The forecast sees only `past`, and takes the same steps as `discover` and `forecast` would on it. `whole`
/// serves only to score it.
fn trial(whole: &Cases, at: Micros, end_activities: &[String], settings: &Settings) -> Result<Trial, Error> {
    if at >= whole.end {
        return Err(Error::State("the log ends by then, so there is nothing to compare with".into()));
    }
    if !whole.all.iter().any(|case| case.end <= at) {
        return Err(Error::State("no case had finished yet, so there is nothing to learn from".into()));
    }
    let past = whole.import.until(at);
    let model = calibrate(
        &past.log,
        &CalibrationSettings { seed: settings.seed, with_alternatives: false, ..Default::default() },
    )?
    .model;
    let known = Cases::new(&past, Some(&model), end_activities)?;
    let state = Snapshot::from_cases(&model, &known, at)?.state_for(&Simulator::new(&model)?)?;

    let ends: HashMap<&str, Micros> = whole.all.iter().map(|case| (case.id, case.end)).collect();
    let end = |case: &&Known| ends.get(case.id).copied().unwrap_or(NEVER);
    let (open, finished): (Vec<&Known>, Vec<&Known>) = known.all.iter().partition(|case| case.is_open(at));
    let overlooked = finished.iter().map(end).filter(|&end| end > at).collect();
    let actual = Actual { overlooked, ..whole.actual(at, open.iter().map(end).collect()) };
    let future = Future::new(at, settings)?;
    let score = |state: &State| {
        let outlook =
            Outlook::new((AS_IS, &model), &future.simulate(&model, state)?, None, state, &[], &future);
        Ok::<_, Error>(Score::new(&actual, &outlook, &future))
    };
    let (ours, empty) = (score(&state)?, score(&State::default())?);

    let mut durations: Vec<Micros> = finished.iter().map(|case| case.end - case.arrival).collect();
    durations.sort_unstable();
    let usual_end = |case: &&Known| at + usual_remainder(&durations, at - case.arrival);
    let baseline = open.iter().map(usual_end).chain(std::iter::repeat(at));
    let real_ends = || actual.completions.iter().chain(&actual.overlooked).copied();
    let error = |(forecast, real)| seconds(actual.seen(forecast, at) - actual.seen(real, at)).abs();
    let errors = Errors {
        scored_cases: ours.cases,
        misjudged_cases: actual.completions.iter().filter(|&&end| end <= at).count()
            + actual.overlooked.len(),
        censored_cases: real_ends().filter(|&end| end == NEVER).count(),
        work_in_progress_error: ours.work_in_progress_error,
        empty_start_error: empty.work_in_progress_error,
        remaining_time_error: ours.remaining_time_error,
        baseline_error: mean(baseline.zip(real_ends()).map(error)),
        coverage: ours.coverage,
    };
    Ok(Trial { at: timestamp(at), open_cases: state.cases.len(), errors })
}

/// For a case older than all `finished` ones, their whole median duration.
fn usual_remainder(finished: &[Micros], age: Micros) -> Micros {
    let older = &finished[finished.partition_point(|&duration| duration <= age)..];
    let usual = || finished.get(finished.len() / 2).copied().unwrap_or(0);
    older.get(older.len() / 2).map_or_else(usual, |duration| duration - age)
}
