//! Converts between UTC and local time, which here counts from a Monday's midnight.

use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::{DAY, SECOND, timestamp};
use crate::Micros;

/// 1970-01-01 was a Thursday.
const SINCE_MONDAY: Micros = 3 * DAY;

/// No zone changes its offset and back within this time.
const WEEK: Micros = 7 * DAY;
/// From 1970 to 2070.
const TABULATED_WEEKS: Micros = 5218;

#[derive(Debug, Clone)]
pub(crate) struct Zone {
    rules: TimeZone,
    /// In seconds, at the start of each week since 1970, which saves searching the rules.
    offsets: Vec<i32>,
}

impl Zone {
    pub fn new(rules: TimeZone) -> Self {
        let offsets =
            (0..TABULATED_WEEKS).map(|week| rules.to_offset(timestamp(week * WEEK)).seconds()).collect();
        Self { rules, offsets }
    }

    #[inline]
    fn offset(&self, time: Micros) -> Micros {
        let from_week = usize::try_from(time.div_euclid(WEEK)).ok().and_then(|week| self.offsets.get(week..));
        let seconds = match from_week {
            Some([at_start, at_end, ..]) if at_start == at_end => *at_start,
            _ => self.rules.to_offset(timestamp(time)).seconds(),
        };
        Micros::from(seconds) * SECOND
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
