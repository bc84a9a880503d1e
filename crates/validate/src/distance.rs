//! The six distances by which simulation models are compared in the literature, with the defaults of
//! the Python package `log-distance-measures`: Wasserstein distances over whole hours in UTC.

use std::sync::Arc;

use flowtwin_log::{Case, HOUR, Micros, WorkLog};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::histogram::Histogram;

/// The distance for a weekday on which only one of the logs has events.
const WHOLE_DAY: f64 = 23.0;

/// Lower is closer. All but `ngd` are in hours.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Distances {
    /// Frequencies of three activities in a row, from 0 to 1.
    pub ngd: f64,
    /// When events happen.
    pub aed: f64,
    /// The hours of events on each weekday.
    pub ced: f64,
    /// When events happen, counted from the start of their case.
    pub red: f64,
    /// When cases start.
    pub car: f64,
    /// How long cases take.
    pub ctd: f64,
}

impl Distances {
    pub fn between(real: &WorkLog, simulated: &WorkLog) -> Self {
        Signature::of(real, &real.cases).distances(&Signature::of(simulated, &simulated.cases))
    }

    /// Between the earlier and the later half of the cases, as if both began in the same hour.
    pub fn between_halves(log: &WorkLog) -> Option<Self> {
        let half = Some(log.cases.len() / 2).filter(|&half| half > 0)?;
        let (earlier, later) =
            (Signature::of(log, &log.cases[..half]), Signature::of(log, &log.cases[half..2 * half]));
        let shift = later.case_starts.least() - earlier.case_starts.least();
        let moved = |hours: &Histogram| hours.rebinned(|hour| Some(hour - shift));
        Some(Self {
            aed: earlier.events.distance(&moved(&later.events)),
            car: earlier.case_starts.distance(&moved(&later.case_starts)),
            ..earlier.distances(&later)
        })
    }

    /// Each distance's short name, what it compares, and its value.
    pub fn named(&self) -> [(&'static str, &'static str, f64); 6] {
        [
            ("ngd", "order of activities (0 to 1)", self.ngd),
            ("aed", "event times (h)", self.aed),
            ("ced", "hour of day by weekday (h)", self.ced),
            ("red", "event times within a case (h)", self.red),
            ("car", "case arrivals (h)", self.car),
            ("ctd", "cycle times (h)", self.ctd),
        ]
    }

    pub(crate) fn mean(all: &[Self]) -> Self {
        let mean = |pick: fn(&Self) -> f64| all.iter().map(pick).sum::<f64>() / all.len().max(1) as f64;
        Self {
            ngd: mean(|d| d.ngd),
            aed: mean(|d| d.aed),
            ced: mean(|d| d.ced),
            red: mean(|d| d.red),
            car: mean(|d| d.car),
            ctd: mean(|d| d.ctd),
        }
    }
}

/// An activity, or `None` for the start or end of a case.
pub(crate) type Step = Option<Arc<str>>;

/// Every three steps in a row of a case that is padded with two `None` on each side.
pub(crate) fn trigrams(log: &WorkLog, case: &Case) -> impl Iterator<Item = [Option<u32>; 3]> {
    let steps = log.steps_of(case).map(Some).chain([None, None]);
    steps.scan([None; 3], |window, step| {
        *window = [window[1], window[2], step];
        Some(*window)
    })
}

/// Turns the activity numbers of a log into names, which mean the same in another log.
pub(crate) fn step_names(log: &WorkLog) -> impl Fn(Option<u32>) -> Step {
    let names: Vec<Arc<str>> = log.activities.iter().map(|name| name.as_str().into()).collect();
    move |activity| names.get(activity? as usize).cloned()
}

/// All that the distances need to know of a log.
#[derive(Debug, Clone)]
pub(crate) struct Signature {
    trigrams: FxHashMap<[Step; 3], u64>,
    events: Histogram,
    events_in_case: Histogram,
    case_starts: Histogram,
    cycle_times: Vec<Micros>,
}

impl Signature {
    pub fn of(log: &WorkLog, cases: &[Case]) -> Self {
        let mut counts = FxHashMap::default();
        cases
            .iter()
            .flat_map(|case| trigrams(log, case))
            .for_each(|steps| *counts.entry(steps).or_insert(0) += 1);
        let name = step_names(log);
        let events = |case: &Case| log.items_of(case).iter().flat_map(|item| [item.start, item.end]);
        let since_start = |case| {
            let start = log.first_start(case);
            events(case).map(move |time| time - start)
        };
        Self {
            trigrams: counts.into_iter().map(|(steps, count)| (steps.map(&name), count)).collect(),
            events: hours(cases.iter().flat_map(events)),
            events_in_case: hours(cases.iter().flat_map(since_start)),
            case_starts: hours(cases.iter().map(|case| log.first_start(case))),
            cycle_times: cases.iter().map(|case| log.completion(case) - log.first_start(case)).collect(),
        }
    }

    pub fn distances(&self, other: &Self) -> Distances {
        let shortest = self.cycle_times.iter().chain(&other.cycle_times).min().copied().unwrap_or(0);
        let cycle_hours = |log: &Self| hours(log.cycle_times.iter().map(|time| time - shortest));
        Distances {
            ngd: self.trigram_distance(other),
            aed: self.events.distance(&other.events),
            ced: (0..7).map(|day| self.distance_on(day, other)).sum::<f64>() / 7.0,
            red: self.events_in_case.distance(&other.events_in_case),
            car: self.case_starts.distance(&other.case_starts),
            ctd: cycle_hours(self).distance(&cycle_hours(other)),
        }
    }

    fn trigram_distance(&self, other: &Self) -> f64 {
        let total: u64 = self.trigrams.values().chain(other.trigrams.values()).sum();
        let in_both =
            |(steps, count): (_, &u64)| other.trigrams.get(steps).map_or(0, |other| *other.min(count));
        let shared: u64 = self.trigrams.iter().map(in_both).sum();
        (total - 2 * shared) as f64 / total.max(1) as f64
    }

    fn distance_on(&self, day: i64, other: &Self) -> f64 {
        let hour_of_day =
            |hour: i64| (hour.div_euclid(24).rem_euclid(7) == day).then_some(hour.rem_euclid(24));
        let (ours, theirs) = (self.events.rebinned(hour_of_day), other.events.rebinned(hour_of_day));
        if ours.is_empty() == theirs.is_empty() { ours.distance(&theirs) } else { WHOLE_DAY }
    }
}

fn hours(times: impl Iterator<Item = Micros>) -> Histogram {
    times.map(|time| time.div_euclid(HOUR)).collect()
}
