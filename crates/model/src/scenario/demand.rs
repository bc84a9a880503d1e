//! Changes to how many cases arrive.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::Deserialize;

use super::{Moment, factor};
use crate::{Arrivals, Level};

/// More or fewer cases for a time only. An end left out is open.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ArrivalPeriod {
    from: Option<Moment>,
    until: Option<Moment>,
    factor: f64,
}

pub(super) fn scale(arrivals: &mut Arrivals, by: f64) -> Result<(), String> {
    if factor(by)? == 0.0 {
        arrivals.levels = vec![Level { from: dawn(), factor: 0.0 }];
    } else {
        arrivals.gap = arrivals.gap.scaled(1.0 / by);
    }
    Ok(())
}

impl ArrivalPeriod {
    pub(super) fn moments(&self) -> impl Iterator<Item = Moment> {
        self.from.into_iter().chain(self.until)
    }

    /// Multiplies the levels that the model has, so that a fitted trend goes on underneath.
    pub(super) fn apply(&self, arrivals: &mut Arrivals, zone: &TimeZone) -> Result<(), String> {
        let by = factor(self.factor)?;
        let from = self.from.map_or(Ok(dawn()), |from| from.within(zone))?;
        let until = self.until.map(|until| until.within(zone)).transpose()?;
        if until.is_some_and(|until| until <= from) {
            return Err("until must be later than from".to_owned());
        }
        let levels = &mut arrivals.levels;
        for edge in std::iter::once(from).chain(until) {
            let after = levels.partition_point(|level| level.from <= edge);
            match levels[..after].last().copied() {
                Some(level) if level.from == edge => {}
                before => {
                    levels.insert(after, Level { from: edge, factor: before.map_or(1.0, |l| l.factor) })
                }
            }
        }
        for level in levels {
            if level.from >= from && until.is_none_or(|until| level.from < until) {
                level.factor *= by;
            }
        }
        Ok(())
    }
}

/// The year 1, before any simulation starts.
fn dawn() -> Timestamp {
    Timestamp::constant(-62_135_596_800, 0)
}
