//! A forecast beside what really happened.

use flowtwin_log::Micros;
use jiff::Timestamp;
use serde::Serialize;

use super::future::{Future, Stay};
use super::outlook::{Band, Outlook, mean};
use super::{seconds, timestamp};

/// What a log shows after a snapshot.
#[derive(Debug)]
pub struct Actual {
    /// When each case ended that was taken to be open; the greatest time if the log does not show that.
    pub completions: Vec<Micros>,
    /// The same for cases that were taken to be finished, but went on.
    pub overlooked: Vec<Micros>,
    /// The open cases and all later ones.
    pub stays: Vec<Stay>,
    /// Work in progress is known up to here.
    pub known_until: Micros,
    pub log_end: Micros,
}

impl Actual {
    /// Scoring only the ends that the log shows would favour short forecasts. So every case is scored, and
    /// any end after the log's, real or forecast, counts as that moment.
    pub fn seen(&self, end: Micros, at: Micros) -> Micros {
        end.min(self.log_end).max(at)
    }
}

/// Times are in seconds, and what cannot be scored is NaN.
#[derive(Debug, Serialize)]
pub struct Score {
    pub work_in_progress: Vec<ActualLevel>,
    /// The mean absolute error of the forecast's mean, in cases.
    pub work_in_progress_error: f64,
    /// The cases that were open, or were taken to be.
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
        let seen = |time: Micros| actual.seen(time, future.at);
        let forecasts = outlook.cases.iter().map(|case| {
            let Band { low, median, high } = case.completion;
            [low, median, high].map(|time| seen(time.as_microsecond()))
        });
        let ends = actual.completions.iter().map(|&end| seen(end));
        let overlooked = actual.overlooked.iter().map(|&end| ([future.at; 3], seen(end)));
        let pairs: Vec<([Micros; 3], Micros)> = forecasts.zip(ends).chain(overlooked).collect();
        Self {
            work_in_progress_error: mean(errors),
            work_in_progress: levels,
            cases: pairs.len(),
            remaining_time_error: mean(pairs.iter().map(|([_, median, _], end)| seconds(median - end).abs())),
            coverage: mean(pairs.iter().map(|([low, _, high], end)| f64::from((low..=high).contains(&end)))),
        }
    }
}
