//! Names time zones, and finds the one that a log's offsets imply.

use std::collections::BTreeMap;

use jiff::tz::{Offset, TimeZone};
use rustc_hash::FxHashMap;

use super::timestamp;
use crate::{DAY, Micros};

/// Tried before the others, so that equal rules get a well-known name.
const COMMON_ZONES: [&str; 12] = [
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "Europe/Moscow",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "America/Sao_Paulo",
    "Australia/Sydney",
    "Australia/Adelaide",
    "Pacific/Auckland",
];
/// A zone is accepted if it gives the written offset on this share of the days.
const AGREEMENT: f64 = 0.98;

/// Reads an IANA name, `UTC`, or a fixed offset such as `+05:30`.
pub fn parse_timezone(name: &str) -> Result<TimeZone, String> {
    let fixed = || {
        let minutes = super::parse_text(&format!("2000-01-01T00:00{name}"))?.offset?;
        Some(fixed_zone(minutes)).filter(|_| name.starts_with(['+', '-', 'Z']))
    };
    TimeZone::get(name).ok().filter(|zone| !zone.is_unknown()).or_else(fixed).ok_or_else(|| {
        format!("unknown time zone {name:?}; use a name such as Europe/Amsterdam or an offset such as +05:30")
    })
}

/// The IANA name or the fixed offset, as [`parse_timezone`] reads it.
pub fn timezone_name(zone: &TimeZone) -> String {
    if let Some(name) = zone.iana_name() {
        return name.into();
    }
    match zone.to_offset(timestamp(0)).seconds() / 60 {
        0 => "UTC".into(),
        minutes => format!(
            "{}{:02}:{:02}",
            if minutes < 0 { '-' } else { '+' },
            minutes.abs() / 60,
            minutes.abs() % 60
        ),
    }
}

fn fixed_zone(minutes: i16) -> TimeZone {
    Offset::from_seconds(i32::from(minutes) * 60).map_or(TimeZone::UTC, TimeZone::fixed)
}

#[derive(Debug, Default)]
pub(crate) struct OffsetsSeen {
    /// For each day and offset: the first instant, the last, and how many there were.
    days: FxHashMap<(i64, i16), (Micros, Micros, usize)>,
    pub without_offset: usize,
}

impl OffsetsSeen {
    pub fn record(&mut self, time: Micros, offset: i16) {
        let (first, last, count) = self.days.entry((time.div_euclid(DAY), offset)).or_insert((time, time, 0));
        (*first, *last, *count) = (time.min(*first), time.max(*last), *count + 1);
    }

    /// The zone and, unless it is plain to see, a sentence on how it was chosen.
    pub fn implied_zone(&self) -> (TimeZone, Option<String>) {
        let mut counts = BTreeMap::<i16, usize>::new();
        for (&(_, offset), &(_, _, count)) in &self.days {
            *counts.entry(offset).or_default() += count;
        }
        let Some((&commonest, _)) = counts.iter().max_by_key(|&(_, count)| count) else {
            let reason = "The times carry no offset and were read as UTC; --timezone names their zone.";
            return (TimeZone::UTC, (self.without_offset > 0).then(|| reason.into()));
        };
        let fixed = fixed_zone(commonest);
        let name = timezone_name(&fixed);
        if counts.len() == 1 {
            let reason = format!(
                "Times without an offset were read at {name}, like the others; --timezone overrides."
            );
            return (fixed, (self.without_offset > 0).then_some(reason));
        }
        match self.best_named_zone().filter(|zone| self.agreement(zone) > self.agreement(&fixed)) {
            Some(zone) => {
                let name = timezone_name(&zone);
                (
                    zone,
                    Some(format!(
                        "The offsets change as they do in {name}, which was taken as local time; --timezone overrides."
                    )),
                )
            }
            None => (
                fixed,
                Some(format!(
                    "The offsets fit no one zone. Local time was taken as the commonest, {name}; --timezone overrides."
                )),
            ),
        }
    }

    fn best_named_zone(&self) -> Option<TimeZone> {
        let others = jiff::tz::db().available().map(|name| name.as_str().to_owned());
        let mut best = (AGREEMENT, None);
        for name in COMMON_ZONES.map(String::from).into_iter().chain(others) {
            let Ok(zone) = TimeZone::get(&name) else { continue };
            match self.agreement(&zone) {
                1.0 => return Some(zone),
                share if share > best.0 => best = (share, Some(zone)),
                _ => {}
            }
        }
        best.1
    }

    /// The share of days on which the zone has the written offset, or 0 once that cannot be enough.
    fn agreement(&self, zone: &TimeZone) -> f64 {
        let mut misses = 0;
        let share = |misses: usize| 1.0 - misses as f64 / self.days.len() as f64;
        for (&(_, offset), &(first, last, _)) in &self.days {
            let agrees = |time| zone.to_offset(timestamp(time)).seconds() == i32::from(offset) * 60;
            misses += usize::from(!agrees(first) || !agrees(last));
            if share(misses) < AGREEMENT {
                return 0.0;
            }
        }
        share(misses)
    }
}
