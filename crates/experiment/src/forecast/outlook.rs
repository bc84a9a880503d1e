//! What the replications of one scenario say together.

use flowtwin_log::{Micros, SECOND};
use flowtwin_simulate::{Estimate, State};
use indexmap::IndexMap;
use jiff::Timestamp;
use serde::Serialize;

use super::future::{Future, Replication};
use super::{COVERAGE, timestamp};
use crate::Plausible;

const CONFIDENCE: f64 = 0.95;
/// As a share of the cases that are running now.
const NOTABLE_CHANGE: f64 = 0.05;

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Band<T> {
    pub low: T,
    pub median: T,
    pub high: T,
}

#[derive(Debug, Serialize)]
pub struct Outlook {
    pub name: String,
    /// How it differs from the as-is model, in sentences.
    pub changes: Vec<String>,
    pub headcount: u64,
    pub headcount_by_team: IndexMap<String, u32>,
    /// What becomes of the number of running cases by the horizon.
    pub trend: Trend,
    /// The share of futures that end with fewer running cases than there are now.
    pub chance_of_fewer_cases: f64,
    /// The mean, in seconds, over the cases that are open or arrive within the horizon.
    pub flow_time: Estimate,
    /// Against the as-is model, on the same random numbers.
    pub flow_time_change: Option<Estimate>,
    /// Absent without open cases.
    pub backlog: Option<Backlog>,
    pub work_in_progress: Vec<Level>,
    pub cases: Vec<CaseOutlook>,
    /// Absent if the model has no alternatives.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plausible: Option<PlausibleOutlook>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Trend {
    Shrinks,
    Grows,
    /// The mean changes by too little to act on.
    Steady,
    /// The futures, or the models that the log allows, disagree.
    Unclear,
}

impl Trend {
    fn of(now: f64, then: &Level) -> Self {
        match then.band {
            _ if (then.mean - now).abs() < (NOTABLE_CHANGE * now).max(0.5) => Self::Steady,
            Band { high, .. } if high < now => Self::Shrinks,
            Band { low, .. } if low > now => Self::Grows,
            _ => Self::Unclear,
        }
    }

    fn within(self, now: f64, range: Plausible) -> Self {
        let (may_shrink, may_grow) = (range.low < now, range.high > now);
        let is_wide = (now - range.low).max(range.high - now) > 3.0 * (NOTABLE_CHANGE * now).max(0.5);
        match self {
            Self::Shrinks if may_grow => Self::Unclear,
            Self::Grows if may_shrink => Self::Unclear,
            Self::Steady if is_wide => Self::Unclear,
            trend => trend,
        }
    }
}

/// The ranges of two means over the models that the log allows.
#[derive(Debug, Serialize)]
pub struct PlausibleOutlook {
    pub flow_time: Plausible,
    pub work_in_progress_at_horizon: Plausible,
}

/// The cases that are open at the start.
#[derive(Debug, Serialize)]
pub struct Backlog {
    pub half_done: Band<Timestamp>,
    pub nine_tenths_done: Band<Timestamp>,
    pub cleared: Band<Timestamp>,
    pub chance_cleared_in_horizon: f64,
    pub left_at_horizon: Band<f64>,
    /// How many miss their deadline, if there is one.
    pub late: Option<Band<f64>>,
}

#[derive(Debug, Serialize)]
pub struct Level {
    pub time: Timestamp,
    pub mean: f64,
    #[serde(flatten)]
    pub band: Band<f64>,
}

#[derive(Debug, Serialize)]
pub struct CaseOutlook {
    pub id: String,
    pub arrival: Timestamp,
    pub completion: Band<Timestamp>,
    pub deadline: Option<Timestamp>,
    pub chance_late: Option<f64>,
}

impl Outlook {
    /// `due` has each open case's deadline, or is empty.
    pub fn new(
        (name, model): (&str, &flowtwin_model::Model),
        runs: &[Replication],
        as_is: Option<&[Replication]>,
        state: &State,
        due: &[Micros],
        future: &Future,
    ) -> Self {
        let level = |(point, &time): (usize, &Micros)| {
            let counts = || runs.iter().map(|run| run.work_in_progress[point]);
            Level { time: timestamp(time), mean: mean(counts()), band: Band::of(counts()) }
        };
        let case = |(number, case): (usize, &flowtwin_simulate::OpenCase)| {
            let (ends, due) =
                (|| runs.iter().filter_map(|run| run.completions.get(number).copied()), due.get(number));
            CaseOutlook {
                id: case.id.clone(),
                arrival: timestamp(case.arrival),
                completion: Band::of_times(ends()),
                deadline: due.copied().map(timestamp),
                chance_late: due.map(|&due| mean(ends().map(|end| f64::from(end > due)))),
            }
        };
        let change = |as_is: &[Replication]| {
            estimate(runs.iter().zip(as_is).map(|(run, as_is)| run.flow_time - as_is.flow_time))
        };
        let work_in_progress = Vec::from_iter(future.grid.iter().enumerate().map(level));
        let now = state.cases.len() as f64;
        let at_horizon = runs.iter().filter_map(|run| run.work_in_progress.last());
        Self {
            name: name.to_owned(),
            changes: Vec::new(),
            headcount: crate::total(&model.headcount()),
            headcount_by_team: model.headcount(),
            trend: work_in_progress.last().map_or(Trend::Unclear, |then| Trend::of(now, then)),
            chance_of_fewer_cases: mean(at_horizon.map(|&cases| f64::from(cases < now))),
            flow_time: estimate(runs.iter().map(|run| run.flow_time)),
            flow_time_change: as_is.map(change),
            backlog: (!state.cases.is_empty()).then(|| Backlog::new(runs, due, future.until)),
            work_in_progress,
            cases: state.cases.iter().enumerate().map(case).collect(),
            plausible: None,
        }
    }

    /// `runs` are its own, and `others` those of each alternative.
    pub fn beside(self, runs: &[Replication], others: &[Vec<Replication>]) -> Self {
        let range = |figure: fn(&Replication) -> f64| {
            let others = others.iter().map(|runs| mean(runs.iter().map(figure)));
            Some(Plausible::around(estimate(runs.iter().map(figure)), others)?.within(0.0, f64::INFINITY))
        };
        let ranges =
            range(|run| run.flow_time).zip(range(|run| run.work_in_progress.last().copied().unwrap_or(0.0)));
        let plausible = ranges.map(|(flow_time, work_in_progress_at_horizon)| PlausibleOutlook {
            flow_time,
            work_in_progress_at_horizon,
        });
        let now = self.cases.len() as f64;
        let trend = ranges.map_or(self.trend, |(_, at_horizon)| self.trend.within(now, at_horizon));
        Self { plausible, trend, ..self }
    }
}

impl Backlog {
    fn new(runs: &[Replication], due: &[Micros], until: Micros) -> Self {
        let mut in_order: Vec<Vec<Micros>> = runs.iter().map(|run| run.completions.clone()).collect();
        in_order.iter_mut().for_each(|ends| ends.sort_unstable());
        let done = |tenths: usize| {
            Band::of_times(
                in_order
                    .iter()
                    .filter_map(|ends| ends.get((ends.len() * tenths).div_ceil(10).checked_sub(1)?).copied()),
            )
        };
        let left = || in_order.iter().map(|ends| ends.iter().filter(|&&end| end > until).count() as f64);
        let late =
            |run: &Replication| run.completions.iter().zip(due).filter(|(end, due)| end > due).count() as f64;
        Self {
            half_done: done(5),
            nine_tenths_done: done(9),
            cleared: done(10),
            chance_cleared_in_horizon: mean(left().map(|left| f64::from(left == 0.0))),
            left_at_horizon: Band::of(left()),
            late: (!due.is_empty()).then(|| Band::of(runs.iter().map(late))),
        }
    }
}

impl Band<f64> {
    /// A further value falls below the k-th of n with chance k / (n + 1), which places the ends.
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let at = |share: f64| {
            let rank = (share * (values.len() + 1) as f64).round() as usize;
            values.get(rank.min(values.len()).saturating_sub(1)).copied().unwrap_or(f64::NAN)
        };
        Self { low: at(0.5 - COVERAGE / 2.0), median: at(0.5), high: at(0.5 + COVERAGE / 2.0) }
    }
}

impl Band<Timestamp> {
    fn of_times(times: impl Iterator<Item = Micros>) -> Self {
        let Band { low, median, high } = Band::of(times.map(|time| time as f64));
        let [low, median, high] =
            [low, median, high].map(|time| timestamp((time / SECOND as f64).ceil() as Micros * SECOND));
        Self { low, median, high }
    }
}

/// NaN without values.
pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn estimate(values: impl Iterator<Item = f64>) -> Estimate {
    Estimate::of(&values.collect::<Vec<_>>(), CONFIDENCE)
}
