//! RFC 3339 output, fast enough for tens of millions of times.

use std::ops::Range;

use jiff::tz::TimeZone;

use super::{EARLIEST, LATEST, civil, timestamp};
use crate::{DAY, HOUR, MINUTE, Micros, SECOND};

/// RFC 3339 in the zone's local time, with milliseconds, or microseconds where there are any.
pub fn format_time(time: Micros, zone: &TimeZone) -> String {
    let mut text = vec![];
    TimeFormatter::new(zone.clone()).write(time, &mut text);
    String::from_utf8(text).unwrap_or_default()
}

/// Remembers the last offset and date, which neighbouring times nearly always share.
#[derive(Debug, Clone)]
pub(crate) struct TimeFormatter {
    zone: TimeZone,
    offset: Micros,
    offset_holds: Range<Micros>,
    day: i64,
    text: [u8; 32],
}

impl TimeFormatter {
    pub fn new(zone: TimeZone) -> Self {
        Self {
            zone,
            offset: 0,
            offset_holds: 0..0,
            day: i64::MIN,
            text: *b"0000-00-00T00:00:00.000000+00:00",
        }
    }

    pub fn write(&mut self, time: Micros, out: &mut Vec<u8>) {
        let time = time.clamp(EARLIEST, LATEST);
        if !self.offset_holds.contains(&time) {
            self.look_up_offset(time);
        }
        let local = time + self.offset;
        if local.div_euclid(DAY) != self.day {
            self.day = local.div_euclid(DAY);
            let date = civil(local).date();
            self.put(0, i64::from(date.year()) / 100);
            self.put(2, i64::from(date.year()) % 100);
            self.put(5, date.month().into());
            self.put(8, date.day().into());
        }
        let (clock, fraction) = (local.rem_euclid(DAY), local.rem_euclid(SECOND));
        self.put(11, clock / HOUR);
        self.put(14, clock / MINUTE % 60);
        self.put(17, clock / SECOND % 60);
        self.put(20, fraction / 10_000);
        self.put(22, fraction / 100 % 100);
        self.put(24, fraction % 100);
        if fraction % 1000 == 0 {
            out.extend_from_slice(&self.text[..23]);
            out.extend_from_slice(&self.text[26..]);
        } else {
            out.extend_from_slice(&self.text);
        }
    }

    #[inline(always)]
    fn put(&mut self, at: usize, two_digits: i64) {
        self.text[at] = b'0' + two_digits as u8 / 10;
        self.text[at + 1] = b'0' + two_digits as u8 % 10;
    }

    fn look_up_offset(&mut self, time: Micros) {
        // RFC 3339 has no seconds in offsets; dropping them from both sides keeps the instant.
        let minutes = i64::from(self.zone.to_offset(timestamp(time)).seconds() / 60);
        let since = self.zone.preceding(timestamp(time + 1)).next();
        let until = self.zone.following(timestamp(time)).next();
        self.offset_holds = since.map_or(Micros::MIN, |change| change.timestamp().as_microsecond())
            ..until.map_or(Micros::MAX, |change| change.timestamp().as_microsecond());
        self.offset = minutes * MINUTE;
        self.text[26] = if minutes < 0 { b'-' } else { b'+' };
        self.put(27, minutes.abs() / 60);
        self.put(30, minutes.abs() % 60);
    }
}
