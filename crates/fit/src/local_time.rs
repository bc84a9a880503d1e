//! Local days, weeks and quarter hours of a log.

use flowtwin_log::{DAY, MINUTE, Micros, SECOND, WorkLog};
pub(crate) use flowtwin_model::time::{WEEK, seconds, timestamp};
use jiff::civil::Date;

pub(crate) const SLOT: Micros = 15 * MINUTE;
pub(crate) const SLOTS_PER_HOUR: usize = 4;
pub(crate) const SLOTS_PER_DAY: usize = 24 * SLOTS_PER_HOUR;
pub(crate) const SLOTS: usize = 7 * SLOTS_PER_DAY;
pub(crate) const HOURS: usize = 7 * 24;

/// 1970-01-01 was a Thursday.
const SINCE_MONDAY: Micros = 3 * DAY;

/// Converts between UTC and local time, which here counts from a Monday's midnight.
#[derive(Debug, Clone)]
pub(crate) struct LocalTime {
    first_offset: Micros,
    /// The moments at which the offset changes, with the new offset.
    changes: Vec<(Micros, Micros)>,
}

impl LocalTime {
    pub fn of(log: &WorkLog) -> Self {
        let period = log.period();
        let from = timestamp(period.start - 2 * WEEK);
        let micros = |offset: jiff::tz::Offset| Micros::from(offset.seconds()) * SECOND;
        let changes =
            log.timezone.following(from).map(|at| (at.timestamp().as_microsecond(), micros(at.offset())));
        Self {
            first_offset: micros(log.timezone.to_offset(from)),
            changes: changes.take_while(|change| change.0 < period.end + 2 * WEEK).collect(),
        }
    }

    fn offset(&self, time: Micros) -> Micros {
        let passed = self.changes.partition_point(|change| change.0 <= time);
        passed.checked_sub(1).map_or(self.first_offset, |last| self.changes[last].1)
    }

    pub fn local(&self, time: Micros) -> Micros {
        time + self.offset(time) + SINCE_MONDAY
    }

    pub fn utc(&self, local: Micros) -> Micros {
        let naive = local - SINCE_MONDAY;
        naive - self.offset(naive - self.offset(naive))
    }

    /// The running number of the local day; multiples of 7 are Mondays.
    pub fn day(&self, time: Micros) -> i64 {
        self.local(time).div_euclid(DAY)
    }

    pub fn midnight(&self, day: i64) -> Micros {
        self.utc(day * DAY)
    }

    /// The running number of the local quarter hour.
    pub fn quarter(&self, time: Micros) -> i64 {
        self.local(time).div_euclid(SLOT)
    }
}

/// The place in the week of a running quarter hour.
pub(crate) fn slot_of(quarter: i64) -> usize {
    quarter.rem_euclid(SLOTS as i64) as usize
}

pub(crate) fn date(day: i64) -> Date {
    jiff::tz::Offset::UTC.to_datetime(timestamp(day * DAY - SINCE_MONDAY)).date()
}
