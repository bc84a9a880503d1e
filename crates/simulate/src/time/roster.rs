//! When someone is on duty.

use flowtwin_model::{Calendar, Resource, TimeOff};

use super::{DAY, END_OF_TIME, NEVER, SECOND, Span, Zone, micros, seconds};
use crate::Micros;
use crate::random::{Key, Purpose};

#[derive(Debug, Clone)]
pub(crate) struct Shifts {
    /// For each weekday, times since its midnight with their probability, in order.
    by_weekday: [Vec<(Span, f64)>; 7],
    holidays: Vec<i64>,
    /// The same shifts without overlaps, each part with the greatest probability of those that cover it.
    parts: [Vec<(Span, f64)>; 7],
    /// The mean time on duty in the shifts of the weekdays before each one, and of the whole week.
    mean_before: [f64; 8],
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
        holidays.dedup();
        let parts = std::array::from_fn(|day| disjoint_parts(&by_weekday, day));
        let mut shifts = Self { by_weekday, holidays, parts, mean_before: [0.0; 8] };
        for day in 0..7 {
            shifts.mean_before[day + 1] =
                shifts.mean_before[day] + shifts.mean_of_day(day as i64, (0, 2 * DAY));
        }
        shifts
    }

    /// The mean time on duty in one day's shifts, between two times since its midnight.
    fn mean_of_day(&self, day: i64, (from, until): Span) -> f64 {
        let within = |&(part, probability): &(Span, f64)| {
            (part.1.min(until) - part.0.max(from)).max(0) as f64 * probability
        };
        self.parts[day.rem_euclid(7) as usize].iter().map(within).sum()
    }

    /// The mean time on duty between two local times, at a cost that does not depend on their distance.
    pub fn mean_time(&self, (from, until): Span) -> f64 {
        let of_day = |day: i64| self.mean_of_day(day, (from - day * DAY, until - day * DAY));
        let (first, last) = (from.div_euclid(DAY) - 1, until.div_euclid(DAY));
        // The shifts of these days lie wholly in between.
        let inner = first + 2..(last - 1).max(first + 2);
        let weekday = |day: i64| self.mean_before[day.rem_euclid(7) as usize];
        let weeks = (inner.end.div_euclid(7) - inner.start.div_euclid(7)) as f64;
        let whole = weeks * self.mean_before[7] + weekday(inner.end) - weekday(inner.start);
        let edges: f64 = (first..inner.start).chain(inner.end..=last).map(of_day).sum();
        let holidays = &self.holidays[self.holidays.partition_point(|&day| day < first)..];
        whole + edges - holidays.iter().take_while(|&&day| day <= last).map(|&day| of_day(day)).sum::<f64>()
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

/// Where a night shift reaches into one of the next day, the later one counts only if the earlier is missed.
fn disjoint_parts(by_weekday: &[Vec<(Span, f64)>; 7], day: usize) -> Vec<(Span, f64)> {
    let (today, yesterday) = (&by_weekday[day], &by_weekday[(day + 6) % 7]);
    let overnight = yesterday.iter().map(|shift| shift.0.1 - DAY).filter(|&end| end > 0);
    let mut edges: Vec<Micros> =
        today.iter().flat_map(|shift| [shift.0.0, shift.0.1]).chain(overnight).collect();
    edges.sort_unstable();
    edges.dedup();
    let probability = |shifts: &[(Span, f64)], time: Micros| {
        shifts
            .iter()
            .filter(|(span, _)| (span.0..span.1).contains(&time))
            .map(|shift| shift.1)
            .fold(0.0, f64::max)
    };
    let part = |pair: &[Micros]| {
        ((pair[0], pair[1]), probability(today, pair[0]) * (1.0 - probability(yesterday, pair[0] + DAY)))
    };
    edges.windows(2).map(part).filter(|part| part.1 > 0.0).collect()
}

#[derive(Debug, Clone)]
pub(crate) struct Roster {
    shifts: Option<Shifts>,
    /// In order, with the time before joining and after leaving.
    away: Vec<Span>,
    time_off: Option<TimeOff>,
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
        Self { shifts: calendar.map(Shifts::new), away, time_off: resource.time_off }
    }

    fn next_absence(&self, time: Micros, attendance: Key) -> Option<Span> {
        let dated = self.away.get(self.away.partition_point(|away| away.1 <= time)).copied();
        let Some(off) = self.time_off else { return dated };
        let (from, length) = (off.from.map_or(0, |from| from.as_microsecond()), micros(off.length.seconds()));
        let stretches = (time.saturating_sub(from) / length).max(0)..(END_OF_TIME - from) / length;
        let taken = stretches
            .into_iter()
            .find(|&stretch| attendance.to(Purpose::TimeOff).with(stretch as u64).uniform() < off.share);
        let drawn = taken.map(|stretch| (from + stretch * length, from + (stretch + 1) * length));
        dated.into_iter().chain(drawn).min()
    }

    /// Whether work can be put in its queue: it may be off shift, but is not away.
    pub fn is_around(&self, time: Micros, attendance: Key) -> bool {
        self.next_absence(time, attendance).is_none_or(|away| away.0 > time)
    }

    /// The mean time on duty of a day that has any, in seconds.
    pub fn mean_working_day(&self) -> f64 {
        let Some(shifts) = &self.shifts else { return seconds(DAY) };
        let attended = |shifts: &Vec<(Span, f64)>| shifts.iter().map(|shift| shift.1).fold(0.0, f64::max);
        shifts.mean_before[7] / shifts.by_weekday.iter().map(attended).sum::<f64>() / SECOND as f64
    }

    /// When it has been on duty for `length` from `time` on; `None` if it leaves before.
    pub fn after_time_on_duty(
        &self,
        mut time: Micros,
        mut length: Micros,
        zone: &Zone,
        attendance: Key,
    ) -> Option<Micros> {
        // Nobody is away for years, and a faulty model must not walk its calendar for ever.
        let latest = time + 1000 * DAY;
        loop {
            let (from, until) = self.next(time, zone, attendance)?;
            if length < until - from || from > latest {
                return Some(from + length.min(until - from));
            }
            (time, length) = (until, length - (until - from));
        }
    }

    /// The first stretch of duty from `time` on; `None` once the resource has left.
    pub fn next(&self, mut time: Micros, zone: &Zone, attendance: Key) -> Option<Span> {
        while time < NEVER {
            let (from, until) = match &self.shifts {
                Some(shifts) => shifts.next(time, zone, attendance)?,
                None => (time, NEVER),
            };
            match self.next_absence(from, attendance) {
                Some(away) if away.0 <= from => time = away.1,
                away => return Some((from, away.map_or(until, |away| until.min(away.0)))),
            }
        }
        None
    }

    pub fn time_on_duty(&self, (mut from, until): Span, zone: &Zone, attendance: Key) -> Micros {
        let mut total = 0;
        while from < until
            && let Some(span) = self.next(from, zone, attendance).filter(|span| span.0 < until)
        {
            total += span.1.min(until) - span.0;
            from = span.1;
        }
        total
    }

    /// Like [`Self::time_on_duty`], without going through the days. After the first day, whose attendance
    /// the run has seen, a shift counts by its probability and by its length on the local clock.
    pub fn mean_time_on_duty(&self, (from, until): Span, zone: &Zone, attendance: Key) -> Micros {
        let Some(shifts) = &self.shifts else { return self.time_on_duty((from, until), zone, attendance) };
        let mut at = until.min(from + DAY - zone.local(from).rem_euclid(DAY));
        let mut total = self.time_on_duty((from, at), zone, attendance);
        while at < until {
            let (leaves, returns) = self.next_absence(at, attendance).unwrap_or((NEVER, NEVER));
            if leaves > at {
                let local = (zone.local(at), zone.local(leaves.min(until)));
                total += shifts.mean_time(local).round().max(0.0) as Micros;
            }
            at = returns;
        }
        total
    }
}
