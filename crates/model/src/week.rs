//! What a usual week holds: hours on duty, and cases that arrive.

use crate::{Calendar, Model, Resource, Shift, Weekday};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
const WEEK: f64 = 7.0 * DAY;

impl Shift {
    /// When it begins and ends, since the midnight before it begins.
    pub(crate) fn seconds(&self) -> (f64, f64) {
        let [from, until] = [self.from, self.until].map(|time| f64::from(time.seconds()));
        (from, if until <= from { until + DAY } else { until })
    }
}

impl Calendar {
    /// The mean time on duty in a week without holidays.
    pub fn weekly_hours(&self) -> f64 {
        self.open_time(|_| 1.0) / HOUR
    }

    /// The seconds for which it is open, each weighted by the pace in its hour of the week.
    fn open_time(&self, pace: impl Fn(usize) -> f64) -> f64 {
        let mut spans = Vec::new();
        for (shift, &day) in
            self.shifts.iter().flat_map(|shift| shift.days.iter().map(move |day| (shift, day)))
        {
            let (midnight, (from, until)) = (day as usize as f64 * DAY, shift.seconds());
            spans.extend([midnight, midnight - WEEK].map(|day| (day + from, day + until, shift.probability)));
        }
        let hours = (0..=168).map(|hour| f64::from(hour) * HOUR);
        let mut edges = Vec::from_iter(spans.iter().flat_map(|span| [span.0, span.1]).chain(hours));
        edges.retain(|edge| (0.0..=WEEK).contains(edge));
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let open = |pair: &[f64]| {
            let covering = spans.iter().filter(|span| (span.0..span.1).contains(&pair[0]));
            (pair[1] - pair[0])
                * covering.map(|span| span.2).fold(0.0, f64::max)
                * pace((pair[0] / HOUR) as usize)
        };
        edges.windows(2).map(open).sum()
    }
}

impl Model {
    /// All 168 for a resource without a calendar.
    pub fn weekly_hours(&self, resource: &Resource) -> f64 {
        let calendar = resource.calendar.as_ref().and_then(|name| self.calendars.get(name));
        calendar.map_or(WEEK / HOUR, Calendar::weekly_hours)
    }

    pub(crate) fn arrival_calendar(&self) -> Option<&Calendar> {
        self.calendars.get(self.arrivals.calendar.as_ref()?)
    }

    /// At the level that lasts, in a week without holidays.
    pub fn cases_a_week(&self) -> f64 {
        let profile = &self.arrivals.profile;
        let pace = |hour: usize| match profile.is_empty() {
            true => 1.0,
            false => profile.get(&Weekday::ALL[hour / 24 % 7]).map_or(0.0, |day| day[hour % 24]),
        };
        let always = || (0..168).map(pace).sum::<f64>() * HOUR;
        let time = self.arrival_calendar().map_or_else(always, |calendar| calendar.open_time(pace));
        time * self.arrivals.levels.last().map_or(1.0, |level| level.factor) / self.arrivals.gap.mean()
    }
}
