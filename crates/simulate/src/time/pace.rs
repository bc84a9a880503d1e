//! Rates that vary by the hour of the week, and from one period to the next.

use flowtwin_model::{Level, WeeklyProfile};

use super::{END_OF_TIME, HOUR, NEVER, WEEK, Zone, micros};
use crate::Micros;

const HOURS: usize = 7 * 24;

#[derive(Debug, Clone)]
pub(crate) struct WeeklyPace {
    hourly: Vec<f64>,
    /// Paced hours from Monday's midnight to each hour, and to the week's end.
    before: Vec<f64>,
}

impl WeeklyPace {
    /// `None` for an even pace.
    pub fn new(profile: &WeeklyProfile) -> Option<Self> {
        let mut hourly = vec![0.0; HOURS];
        for (&day, hours) in profile {
            hourly[day as usize * 24..][..24].copy_from_slice(hours);
        }
        let mut before = vec![0.0];
        hourly.iter().enumerate().for_each(|(hour, pace)| before.push(before[hour] + pace));
        (!profile.is_empty()).then_some(Self { hourly, before })
    }

    /// The pace at `time`, and when its hour ends.
    pub fn at(&self, time: Micros, zone: &Zone) -> (f64, Micros) {
        let in_week = zone.local(time).rem_euclid(WEEK);
        (self.hourly[(in_week / HOUR) as usize], time + HOUR - in_week % HOUR)
    }

    /// When so many paced seconds have passed since `time`.
    pub fn after(&self, time: Micros, seconds: f64, zone: &Zone) -> Micros {
        let local = zone.local(time);
        let (in_week, week) = (local.rem_euclid(WEEK), self.before[HOURS]);
        let hour = (in_week / HOUR) as usize;
        let reading = self.before[hour] + self.hourly[hour] * (in_week % HOUR) as f64 / HOUR as f64;
        let target = reading + seconds / 3600.0;
        let (weeks, rest) = ((target / week).floor(), target % week);
        let hour = self.before[1..HOURS].partition_point(|&before| before <= rest);
        let hours = weeks * HOURS as f64 + hour as f64 + (rest - self.before[hour]) / self.hourly[hour];
        zone.utc(local - in_week + micros(hours * 3600.0).min(2 * END_OF_TIME)).max(time)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Levels(Vec<(Micros, f64)>);

impl Levels {
    pub fn new(levels: &[Level]) -> Self {
        Self(levels.iter().map(|level| (level.from.as_microsecond(), level.factor)).collect())
    }

    /// The factor at `time`, and when it next changes.
    #[inline]
    pub fn at(&self, time: Micros) -> (f64, Micros) {
        let begun = self.0.partition_point(|level| level.0 <= time);
        (
            begun.checked_sub(1).map_or(1.0, |last| self.0[last].1),
            self.0.get(begun).map_or(NEVER, |next| next.0),
        )
    }
}
