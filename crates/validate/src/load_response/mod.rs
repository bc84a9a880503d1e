//! Busy weeks and weeks with people away are experiments that the company has already run. The model gets their
//! real arrivals and attendance, and must tell which weeks were slow, and by how much, better than a model that
//! ignores load. Nothing else is evidence for its answers about staffing.

mod regression;
mod replay;
mod weeks;

use std::borrow::Cow;

use flowtwin_fit::Duty;
use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::units::{counted, duration_like};
use flowtwin_model::{Model, TeamCapacity};
use flowtwin_simulate::{Budget, Error, Inflow, Run, Simulator};
use rayon::prelude::*;
use serde::Serialize;

use crate::Evidence;
use crate::follow_up::WEEK;
use crate::simulated::{cost, record_cases};
use regression::{Slope, weighted_mean};
use weeks::{Steps, Weeks};

const LEAST_WEEKS: usize = 10;
const ITEMS: usize = 160_000;
/// However large a log is, this many of its latest weeks are tested.
const WEEKS_OF_LARGE_LOG: Micros = 104;
const MOST_REPLICATIONS: usize = 12;
/// The share of the weeks that count as strained, and how much more work for each person they must have had.
const STRAINED: f64 = 1.0 / 3.0;
const LEAST_STRAIN: f64 = 1.1;
/// A response is right within this factor.
const TOLERANCE: f64 = 2.0;
/// A response below this share of flow time shows nothing of where capacity ends.
const NEGLIGIBLE: f64 = 0.03;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct LoadResponse {
    pub evidence: Evidence,
    pub summary: String,
    /// The real response over the model's, by regression over the weeks. Absent if the model has none.
    pub slope: Option<f64>,
    /// Its 95% interval reaches this far to each side.
    pub slope_margin: Option<f64>,
    pub weeks: Vec<Week>,
}

/// Times are in seconds: how long a case would take if all its steps went like those that began in this week.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Week {
    pub start: jiff::Timestamp,
    pub items: f64,
    /// Work for each person present, as a multiple of the usual, with half of the week before carried over.
    pub load: f64,
    pub real: f64,
    pub simulated: f64,
    pub ignoring_load: f64,
}

impl LoadResponse {
    fn not_tested(summary: impl Into<String>) -> Self {
        let summary = summary.into();
        Self { evidence: Evidence::NotTested, summary, slope: None, slope_margin: None, weeks: Vec::new() }
    }

    pub fn test(log: &WorkLog, model: &Model, budget: &Budget, seed: u64) -> Result<Self, Error> {
        if model.resources.is_empty() {
            return Ok(Self::not_tested("The log names no resources."));
        }
        let too_short = || {
            Self::not_tested(format!(
                "The log has fewer than {LEAST_WEEKS} weeks with enough work to compare."
            ))
        };
        let log = &*latest_weeks(log);
        let real = Steps::of_log(log);
        let weeks = Weeks::of(log, &real);
        let counts = weeks.counts(&real);
        if weeks.usable(&counts).count() < LEAST_WEEKS {
            return Ok(too_short());
        }
        let duty = Duty::observe(log);
        let mut arrivals: Vec<Micros> = log.cases.iter().map(|case| log.arrival(case)).collect();
        arrivals.sort_unstable();
        let steady = replay::without_drift(model, &arrivals);
        let rival = Simulator::new(&replay::ignoring_load(&steady))?;
        let attending = Simulator::new(&replay::with_real_attendance(steady, log, &duty))?;

        let pairs = (ITEMS / cost(log) / 2).clamp(1, MOST_REPLICATIONS / 2);
        let run = Run { seed, stop: Some(log.period().end), ..Run::new(Inflow::At(&arrivals)) };
        // Each replication of the rival shares its routes and delays with one of the model, so they cancel.
        let replicate = |replication: usize| {
            let run = Run { replication: replication as u64, ..run };
            let flow_times = |simulator: &Simulator| {
                let cases = record_cases(simulator, budget, &run)?.log;
                Ok::<_, Error>(weeks.flow_times(&real.like(cases, simulator, log)))
            };
            Ok([flow_times(&attending)?, flow_times(&rival)?])
        };
        let runs: Vec<Result<[Vec<f64>; 2], Error>> = (0..2 * pairs).into_par_iter().map(replicate).collect();
        let runs = runs.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mean = |runs: &[[Vec<f64>; 2]], side: usize, week: usize| {
            runs.iter().map(|run| run[side][week]).sum::<f64>() / runs.len() as f64
        };

        let (flow_times, load) = (weeks.flow_times(&real), weeks.load(log, &real, &duty));
        let week = |week: usize| Week {
            start: jiff::Timestamp::from_microsecond(weeks.start(week)).unwrap_or_default(),
            items: counts[week],
            load: load[week],
            real: flow_times[week],
            simulated: mean(&runs, 0, week),
            ignoring_load: mean(&runs, 1, week),
        };
        let response = |runs: &[[Vec<f64>; 2]]| -> Vec<f64> {
            weeks.usable(&counts).map(|week| mean(runs, 0, week) - mean(runs, 1, week)).collect()
        };
        let halves = [response(&runs[..pairs]), response(&runs[pairs..])];
        let mut result = Self::judge(weeks.usable(&counts).map(week).collect(), &halves, weeks.flow_time);
        let is_assumed = |team: &TeamCapacity| team.evidence == flowtwin_model::Evidence::NeverAtLimit;
        if result.evidence == Evidence::Passed
            && !model.teams.is_empty()
            && model.teams.values().all(is_assumed)
        {
            result.evidence = Evidence::Inconclusive;
            result.summary += " But no team was seen at its limit, so every capacity is an assumption.";
        }
        Ok(result)
    }

    /// `halves` is the model's response in each week, from two independent sets of replications.
    fn judge(weeks: Vec<Week>, halves: &[Vec<f64>; 2], flow_time: f64) -> Self {
        let column = |figure: fn(&Week) -> f64| Vec::from_iter(weeks.iter().map(figure));
        let (weights, load) = (column(|week| week.items), column(|week| week.load));
        let (real, missed) =
            (column(|week| week.real - week.ignoring_load), column(|week| week.real - week.simulated));
        let mut sorted = load.clone();
        sorted.sort_by(f64::total_cmp);
        let strained_weeks = (STRAINED * weeks.len() as f64).round() as usize;
        let least = sorted[weeks.len() - strained_weeks];
        let among = |values: &[f64], strained: bool| {
            let weights = weights
                .iter()
                .zip(&load)
                .map(|(weight, &load)| weight * f64::from((load >= least) == strained));
            weighted_mean(values, &Vec::from_iter(weights))
        };
        let extra = |values: &[f64]| among(values, true) - among(values, false);
        let [extra_real, extra_simulated, extra_rival] =
            [column(|week| week.real), column(|week| week.simulated), column(|week| week.ignoring_load)]
                .map(|side| extra(&side));
        let negligible = NEGLIGIBLE * flow_time;

        let slope =
            Slope::through_noise(&real, halves, &weights).filter(|slope| slope.spread > negligible / 2.0);
        let on_load = |values: &[f64]| Slope::of(values, &load, &weights);
        let slows_unforeseen = extra(&real) > negligible
            && extra_simulated - extra_rival < extra(&real) / TOLERANCE
            && on_load(&missed).is_some_and(|slope| slope.exceeds(0.0));
        let is_closer = regression::spread(&missed, &weights) < regression::spread(&real, &weights);
        let right = 1.0 / TOLERANCE..=TOLERANCE;
        // Days off are inferred from silences, so they alone can make a model follow the log. Load must matter too.
        let foresees_strain =
            extra(&real) > negligible && right.contains(&(extra(&real) / (extra_simulated - extra_rival)));
        let (evidence, conclusion) = match slope {
            _ if slows_unforeseen => (Evidence::Failed, "So the model understates what load does."),
            Some(slope)
                if slope.exceeds(0.0) && right.contains(&slope.value) && is_closer && foresees_strain =>
            {
                (Evidence::Passed, "Week by week, the model follows the log more closely than that one.")
            }
            Some(slope) if slope.exceeds(TOLERANCE) => {
                (Evidence::Failed, "Week by week, the model understates what load does.")
            }
            Some(slope) if slope.is_below(1.0 / TOLERANCE) => {
                (Evidence::Failed, "Week by week, the model overstates what load does.")
            }
            _ if among(&load, true) < LEAST_STRAIN * among(&load, false) => {
                (Evidence::NotTested, "These weeks were hardly busier than the others, so they test nothing.")
            }
            _ if extra(&real) <= negligible => {
                (Evidence::NotTested, "So the log does not show where capacity ends.")
            }
            _ => (Evidence::Inconclusive, "The weeks vary too much by chance to tell which is right."),
        };
        let change = |time: f64| {
            format!(
                "{} {}",
                duration_like(time.abs(), extra_real.abs().max(extra_simulated.abs())),
                if time < 0.0 { "less" } else { "more" }
            )
        };
        let summary = format!(
            "In the {} of {} with the most work for each person present, a case took {} than in the others. \
             The model gives {}, and one that ignores load {}. {conclusion}",
            strained_weeks,
            counted(weeks.len(), "week"),
            change(extra_real),
            change(extra_simulated),
            change(extra_rival)
        );
        Self {
            evidence,
            summary,
            slope: slope.map(|slope| slope.value),
            slope_margin: slope.map(|slope| slope.margin()),
            weeks,
        }
    }
}

/// The test takes at least four runs, so those of a log that is both large and long get only its latest cases.
fn latest_weeks(log: &WorkLog) -> Cow<'_, WorkLog> {
    let arrivals: Vec<Micros> = log.cases.iter().map(|case| log.arrival(case)).collect();
    let mut in_order = arrivals.clone();
    in_order.sort_unstable();
    let too_many = in_order.len().saturating_sub(in_order.len().saturating_mul(ITEMS / 2) / cost(log));
    let (Some(&affordable), Some(&last)) = (in_order.get(too_many), in_order.last()) else {
        return Cow::Borrowed(log);
    };
    match affordable.min(last - WEEKS_OF_LARGE_LOG * WEEK) {
        from if from > in_order[0] => Cow::Owned(log.filter(|item| arrivals[item.case as usize] >= from)),
        _ => Cow::Borrowed(log),
    }
}

#[cfg(test)]
mod tests {
    use flowtwin_log::{HOUR, WorkLogBuilder};

    use super::*;

    #[test]
    fn only_a_log_that_is_both_large_and_long_loses_its_early_cases() {
        let tested = |cases: i64, gap: Micros| {
            let mut builder = WorkLogBuilder::default();
            for case in 0..cases {
                builder.add(&case.to_string(), "Work", None, None, Some(case * gap), case * gap);
            }
            latest_weeks(&builder.finish()).cases.len()
        };
        assert_eq!(tested(1000, WEEK), 1000);
        assert_eq!(tested(120_000, HOUR / 10), 120_000);
        assert_eq!(tested(120_000, HOUR), 80_000);
        assert_eq!(tested(120_000, HOUR / 6), 104 * 7 * 24 * 6 + 1);
    }
}
