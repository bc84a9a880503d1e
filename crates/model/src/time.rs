//! Time as logs, fitting and the engine all count it.

use jiff::Timestamp;

/// A moment, in microseconds since 1970-01-01 UTC, or a length of time in microseconds.
pub type Micros = i64;

pub const SECOND: Micros = 1_000_000;
pub const MINUTE: Micros = 60 * SECOND;
pub const HOUR: Micros = 60 * MINUTE;
pub const DAY: Micros = 24 * HOUR;
pub const WEEK: Micros = 7 * DAY;
/// The time of what does not happen, or has not happened yet.
pub const NEVER: Micros = Micros::MAX;
/// The start of the year 9999, after which dates cannot be written.
pub const END_OF_TIME: Micros = 253_370_764_800 * SECOND;

/// A length of time, rounded, and capped so that sums of a few cannot overflow.
#[inline]
pub fn micros(seconds: f64) -> Micros {
    ((seconds * 1e6 + 0.5) as Micros).clamp(0, 4 * END_OF_TIME)
}

#[inline]
pub fn seconds(length: Micros) -> f64 {
    length as f64 / 1e6
}

/// A moment beyond the calendar becomes its first or its last.
#[inline]
pub fn timestamp(time: Micros) -> Timestamp {
    Timestamp::from_microsecond(time).unwrap_or(if time < 0 { Timestamp::MIN } else { Timestamp::MAX })
}
