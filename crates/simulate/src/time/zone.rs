//! Converts between UTC and local time, which here counts from a Monday's midnight.

use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::{DAY, SECOND, timestamp};
use crate::Micros;

/// 1970-01-01 was a Thursday.
const SINCE_MONDAY: Micros = 3 * DAY;

#[derive(Debug, Clone)]
pub(crate) struct Zone(pub TimeZone);

impl Zone {
    fn offset(&self, time: Micros) -> Micros {
        Micros::from(self.0.to_offset(timestamp(time)).seconds()) * SECOND
    }

    pub fn local(&self, time: Micros) -> Micros {
        time + self.offset(time) + SINCE_MONDAY
    }

    /// A repeated time means its first occurrence, and a skipped one is moved on by the gap.
    pub fn utc(&self, local: Micros) -> Micros {
        let naive = local - SINCE_MONDAY;
        let (before, after) = (self.offset(naive - DAY), self.offset(naive + DAY));
        let is_later =
            before != after && self.offset(naive - before) != before && self.offset(naive - after) == after;
        naive - if is_later { after } else { before }
    }

    /// The running number of a local day; multiples of 7 are Mondays.
    pub fn day_of(date: Date) -> i64 {
        date.duration_since(Date::constant(1969, 12, 29)).as_secs().div_euclid(DAY / SECOND)
    }
}
