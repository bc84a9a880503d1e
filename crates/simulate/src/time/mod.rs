//! Local time, shifts and the clocks that run at a varying pace.

mod arrivals;
mod pace;
mod roster;
mod zone;

use jiff::Timestamp;

use crate::Micros;
pub(crate) use arrivals::{ArrivalClock, ArrivalPlan};
pub(crate) use pace::{Levels, WeeklyPace};
pub(crate) use roster::{Roster, Shifts};
pub(crate) use zone::Zone;

pub(crate) const SECOND: Micros = 1_000_000;
pub(crate) const HOUR: Micros = 3600 * SECOND;
pub(crate) const DAY: Micros = 24 * HOUR;
/// The start of the year 9999, after which dates cannot be written.
pub(crate) const END_OF_TIME: Micros = 253_370_764_800 * SECOND;
pub(crate) const NEVER: Micros = Micros::MAX;

/// From a moment until just before another.
pub(crate) type Span = (Micros, Micros);

/// Capped so that sums of a few cannot overflow.
#[inline]
pub(crate) fn micros(seconds: f64) -> Micros {
    ((seconds * 1e6 + 0.5) as Micros).clamp(0, 4 * END_OF_TIME)
}

#[inline]
pub(crate) fn seconds(length: Micros) -> f64 {
    length as f64 / 1e6
}

pub(crate) fn timestamp(time: Micros) -> Timestamp {
    Timestamp::from_microsecond(time).unwrap_or(if time < 0 { Timestamp::MIN } else { Timestamp::MAX })
}
