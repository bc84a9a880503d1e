//! When someone is on duty.

use flowtwin_model::{Calendar, Resource};

use super::{DAY, END_OF_TIME, NEVER, SECOND, Span, Zone};
use crate::Micros;
use crate::random::Key;

#[derive(Debug, Clone)]
pub(crate) struct Shifts {
    /// For each weekday, times since its midnight with their probability, in order.
    by_weekday: [Vec<(Span, f64)>; 7],
    holidays: Vec<i64>,
}

impl Shifts {
    pub fn new(calendar: &Calendar) -> Self {
        let mut by_weekday: [Vec<(Span, f64)>; 7] = Default::default();
        for shift in &calendar.shifts {
            let [from, until] = [shift.from, shift.until].map(|time| Micros::from(time.seconds()) * SECOND);
            let span = (from, if until <= from { until + DAY } else { until });
            shift.days.iter().for_each(|&day| by_weekday[day as usize].push((span, shift.probability)));
        }
        by_weekday.iter_mut().for_each(|shifts| shifts.sort_by_key(|shift| shift.0));
        let mut holidays: Vec<i64> = calendar.holidays.iter().copied().map(Zone::day_of).collect();
        holidays.sort_unstable();
        Self { by_weekday, holidays }
    }

    /// The first stretch of work from `time` on. Another may follow it without a break.
    pub fn next(&self, time: Micros, zone: &Zone, attendance: Key) -> Option<Span> {
        let now = zone.local(time);
        let days = now.div_euclid(DAY) - 1..END_OF_TIME / DAY + 7;
        days.filter(|day| self.holidays.binary_search(day).is_err()).find_map(|day| {
            let draw = attendance.with(day as u64).uniform();
            let shifts = self.by_weekday[day.rem_euclid(7) as usize].iter().filter(|shift| shift.1 > draw);
            let mut shifts = shifts.map(|shift| shift.0).peekable();
            while let Some((from, mut until)) = shifts.next() {
                while let Some(next) = shifts.next_if(|next| next.0 <= until) {
                    until = until.max(next.1);
                }
                // The margin is for the hour that daylight saving repeats.
                if day * DAY + until > now - DAY / 8 {
                    let span = (zone.utc(day * DAY + from).max(time), zone.utc(day * DAY + until));
                    if span.0 < span.1 {
                        return Some(span);
                    }
                }
            }
            None
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Roster {
    shifts: Option<Shifts>,
    /// In order, with the time before joining and after leaving.
    away: Vec<Span>,
}

impl Roster {
    pub fn new(resource: &Resource, calendar: Option<&Calendar>) -> Self {
        let absences =
            resource.absences.iter().map(|away| (away.from.as_microsecond(), away.until.as_microsecond()));
        let before = resource.joins.map(|joins| (Micros::MIN, joins.as_microsecond()));
        let after = resource.leaves.map(|leaves| (leaves.as_microsecond(), NEVER));
        let mut away: Vec<Span> = absences.chain(before).chain(after).collect();
        away.sort_unstable();
        away.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1;
            kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
            touches
        });
        Self { shifts: calendar.map(Shifts::new), away }
    }

    fn next_absence(&self, time: Micros) -> Option<Span> {
        self.away.get(self.away.partition_point(|away| away.1 <= time)).copied()
    }

    /// Whether work can be put in its queue: it may be off shift, but is not away.
    pub fn is_around(&self, time: Micros) -> bool {
        self.next_absence(time).is_none_or(|away| away.0 > time)
    }

    /// The first stretch of duty from `time` on; `None` once the resource has left.
    pub fn next(&self, mut time: Micros, zone: &Zone, attendance: Key) -> Option<Span> {
        while time < NEVER {
            let (from, until) = match &self.shifts {
                Some(shifts) => shifts.next(time, zone, attendance)?,
                None => (time, NEVER),
            };
            match self.next_absence(from) {
                Some(away) if away.0 <= from => time = away.1,
                away => return Some((from, away.map_or(until, |away| until.min(away.0)))),
            }
        }
        None
    }

    pub fn time_on_duty(&self, (mut from, until): Span, zone: &Zone, attendance: Key) -> Micros {
        let mut total = 0;
        while let Some(span) = self.next(from, zone, attendance).filter(|span| span.0 < until) {
            total += span.1.min(until) - span.0;
            from = span.1;
        }
        total
    }
}
