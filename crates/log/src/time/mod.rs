//! Times as people write them, and the zones they are in.

mod format;
mod numbers;
mod parse;
mod summer;
mod words;
mod zone;

pub(crate) use format::TimeFormatter;
pub use format::format_time;
pub(crate) use numbers::parse_number;
pub(crate) use parse::{
    Order, Reading, ShortYear, full_year, parse_clock, parse_pattern, parse_text, time_of_day,
};
pub(crate) use summer::zone_shown_by;
pub(crate) use zone::OffsetsSeen;
pub use zone::{parse_timezone, timezone_name};

use crate::{DAY, Micros};

/// Years 1 to 9998, which every zone can show with four digits.
pub(crate) const EARLIEST: Micros = -719_160 * DAY;
pub(crate) const LATEST: Micros = 2_932_531 * DAY;

fn timestamp(time: Micros) -> jiff::Timestamp {
    jiff::Timestamp::from_microsecond(time.clamp(EARLIEST, LATEST)).unwrap_or_default()
}

/// The date and time that a clock on UTC shows.
pub(crate) fn civil(time: Micros) -> jiff::civil::DateTime {
    jiff::tz::Offset::UTC.to_datetime(timestamp(time))
}

/// The start of a calendar day on a clock without offset, if there is such a day.
pub(crate) fn midnight(year: i64, month: i64, day: i64) -> Option<Micros> {
    let date = jiff::civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    Some(date.ok()?.duration_since(jiff::civil::date(1970, 1, 1)).as_secs() * crate::SECOND)
}
