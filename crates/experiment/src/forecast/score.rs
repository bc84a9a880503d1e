//! A forecast beside what really happened.

use flowtwin_log::Micros;
use jiff::Timestamp;
use serde::Serialize;

use super::future::{Future, Stay};
use super::outlook::{CaseOutlook, Outlook, mean};
use super::{seconds, timestamp};

/// What a log shows after a snapshot.
#[derive(Debug)]
pub struct Actual {
    /// When each open case ended; `None` if the log does not show its end.
    pub completions: Vec<Option<Micros>>,
    /// The open cases and all later ones.
    pub stays: Vec<Stay>,
    /// Work in progress is known up to here.
    pub known_until: Micros,
}

/// Times are in seconds, and what cannot be scored is NaN.
#[derive(Debug, Serialize)]
pub struct Score {
    pub work_in_progress: Vec<ActualLevel>,
    /// The mean absolute error of the forecast's mean, in cases.
    pub work_in_progress_error: f64,
    /// The open cases whose end the log shows.
    pub cases: usize,
    /// The mean absolute error of their median completion times.
    pub remaining_time_error: f64,
    /// The share of them that ended within their interval.
    pub coverage: f64,
}

#[derive(Debug, Serialize)]
pub struct ActualLevel {
    pub time: Timestamp,
    pub cases: f64,
}

impl Score {
    pub fn new(actual: &Actual, outlook: &Outlook, future: &Future) -> Self {
        let known = future
            .grid
            .iter()
            .zip(future.work_in_progress(&actual.stays))
            .filter(|(time, _)| **time <= actual.known_until);
        let levels: Vec<_> =
            known.map(|(&time, cases)| ActualLevel { time: timestamp(time), cases }).collect();
        let errors = levels
            .iter()
            .zip(&outlook.work_in_progress)
            .skip(1)
            .map(|(actual, level)| (level.mean - actual.cases).abs());
        let ended =
            || outlook.cases.iter().zip(&actual.completions).filter_map(|(case, end)| Some((case, (*end)?)));
        let covered = |(case, end): (&CaseOutlook, Micros)| {
            (case.completion.low..=case.completion.high).contains(&timestamp(end))
        };
        Self {
            work_in_progress_error: mean(errors),
            work_in_progress: levels,
            cases: ended().count(),
            remaining_time_error: mean(
                ended().map(|(case, end)| seconds(case.completion.median.as_microsecond() - end).abs()),
            ),
            coverage: mean(ended().map(|pair| f64::from(covered(pair)))),
        }
    }
}
