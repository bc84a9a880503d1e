//! Lasting changes in how long something takes.

use flowtwin_log::Micros;

use crate::shifts::{self, Bin};
use crate::summary::significant;

const BINS: usize = 30;
const LEAST_IN_BIN: usize = 8;
/// Levels closer together than this ratio are not worth telling apart.
const NOTABLE: f64 = 1.15;

pub(crate) struct Observation {
    /// Observations with the same time belong together, as the items of one case do.
    pub time: Micros,
    pub observed: f64,
    pub expected: f64,
}

/// From when each level holds; there are at least two.
#[derive(Debug, Clone)]
pub(crate) struct Drift(pub Vec<(Micros, f64)>);

impl Drift {
    pub fn find(mut observations: Vec<Observation>) -> Option<Self> {
        observations.sort_by_key(|observation| observation.time);
        let unit = |run: &[Observation]| {
            let (observed, expected) =
                run.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.observed, sum.1 + one.expected));
            (run[0].time, Bin { observed, expected })
        };
        let (times, units): (Vec<Micros>, Vec<Bin>) =
            observations.chunk_by(|a, b| a.time == b.time).map(unit).unzip();
        let scatter: f64 = units.iter().map(|unit| (unit.observed - unit.expected).powi(2)).sum();
        let width = units.len().div_ceil(BINS).max(LEAST_IN_BIN);
        let bins: Vec<Bin> = units.chunks(width).map(Bin::sum).collect();
        let found = shifts::stretches(&bins, scatter / Bin::sum(&units).expected, 3);
        let level = |range: std::ops::Range<usize>| {
            (times[range.start * width], significant(Bin::sum(&bins[range]).level().max(0.01), 3))
        };
        let levels: Vec<(Micros, f64)> = found.into_iter().map(level).collect();
        let factors = || levels.iter().map(|level| level.1);
        (factors().fold(0.0, f64::max) > NOTABLE * factors().fold(f64::INFINITY, f64::min))
            .then_some(Self(levels))
    }

    pub fn at(&self, time: Micros) -> f64 {
        let begun = self.0.partition_point(|level| level.0 <= time);
        self.0.get(begun.saturating_sub(1)).map_or(1.0, |level| level.1)
    }

    /// The level to expect from now on: the mean up to `until`, with weights that halve for every
    /// eighth of the period back.
    pub fn lasting(&self, until: Micros) -> f64 {
        let first = self.0.first().map_or(until, |level| level.0);
        let weight =
            |time: Micros| (8.0 * (time.min(until) - until) as f64 / (until - first).max(1) as f64).exp2();
        let ends = self.0.iter().skip(1).map(|level| level.0).chain([until]);
        let sum: f64 =
            self.0.iter().zip(ends).map(|(level, end)| level.1 * (weight(end) - weight(level.0))).sum();
        if until > first { significant(sum / (1.0 - weight(first)), 3) } else { self.at(until) }
    }
}
