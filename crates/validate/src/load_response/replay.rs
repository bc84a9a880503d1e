//! The two models that meet the log's weeks.

use std::ops::Range;

use flowtwin_fit::Duty;
use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::{Calendar, Expression, Family, Model, Period, Resource, Shift, ValueSource, Wait};
use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

use crate::check::ENOUGH;

/// A case attribute that no log is likely to have.
const DRAWN_RANK: &str = "place in the order of arrival, drawn at random";
/// So many items at once that nobody is ever too busy.
const AMPLE_CAPACITY: u32 = 100_000;

/// Outside waits were fitted to each period, and would give away which were slow. So each case gets those of
/// a period drawn at random. `arrivals` are in order.
pub(super) fn without_drift(model: &Model, arrivals: &[Micros]) -> Model {
    let mut model = model.clone();
    let rank = |date: Timestamp| arrivals.partition_point(|&time| time < date.as_microsecond());
    let name = Expression::name(DRAWN_RANK);
    for Wait { context, .. } in model.activities.values_mut().flat_map(|activity| &mut activity.outside_waits)
    {
        let from = context.arrived_from.take().map(|date| format!("{name} >= {}", rank(date)));
        let until = context.arrived_until.take().map(|date| format!("{name} < {}", rank(date)));
        let own = context.when.take().map(|test| format!("({})", test.source()));
        let tests = Vec::from_iter([from, until, own].into_iter().flatten());
        context.when = (!tests.is_empty()).then(|| Expression::new(tests.join(" and ")));
    }
    let ranks = Family::Uniform { min: 0.0, max: arrivals.len() as f64 };
    model.case_data.insert(DRAWN_RANK.to_owned(), ValueSource::Number(ranks.into()));
    model
}

/// People keep their usual hours, but are never away or too busy.
pub(super) fn ignoring_load(model: &Model) -> Model {
    let mut model = model.clone();
    for resource in model.resources.values_mut() {
        let Resource { roles, count, calendar, at_shift_end, .. } = std::mem::take(resource);
        *resource = Resource {
            roles,
            count,
            calendar,
            at_shift_end,
            capacity: AMPLE_CAPACITY,
            ..Resource::default()
        };
    }
    model
}

/// Each person's days off in the log become absences, and on other days they are that much surer to come.
pub(super) fn with_real_attendance(mut model: Model, log: &WorkLog, duty: &Duty) -> Model {
    let mut items = vec![0; log.resources.len()];
    log.items.iter().filter_map(|item| item.resource).for_each(|resource| items[resource as usize] += 1);
    let days = midnights(log.period(), &log.timezone);
    for (number, name) in (0..).zip(&log.resources).filter(|&(number, _)| items[number as usize] >= ENOUGH) {
        let Some(resource) = model.resources.get_mut(name).filter(|resource| resource.count == 1) else {
            continue;
        };
        let Some(calendar) = resource.calendar.as_ref().and_then(|name| model.calendars.get(name)) else {
            continue;
        };
        let (mut expected, mut present, mut absences) = ([0.0; 7], [0.0; 7], Vec::<Period>::new());
        for pair in days.windows(2) {
            let ((date, from), (_, until)) = (pair[0], pair[1]);
            let (Ok(start), Ok(end)) =
                (Timestamp::from_microsecond(from), Timestamp::from_microsecond(until))
            else {
                continue;
            };
            if !is_employed(resource, start) || calendar.holidays.contains(&date) {
                continue;
            }
            let weekday = date.weekday().to_monday_zero_offset() as usize;
            expected[weekday] += 1.0;
            match absences.last_mut() {
                _ if duty.on_duty(number, from, until) > 0 => present[weekday] += 1.0,
                Some(last) if last.until == start => last.until = end,
                _ => absences.push(Period { from: start, until: end }),
            }
        }
        let given_present = |shift: &Shift| {
            let on = |&day| {
                let surer = expected[day as usize] / f64::max(present[day as usize], 1.0);
                Shift {
                    days: vec![day],
                    probability: (shift.probability * surer.max(1.0)).min(1.0),
                    ..shift.clone()
                }
            };
            Vec::from_iter(shift.days.iter().map(on))
        };
        let calendar =
            Calendar { shifts: calendar.shifts.iter().flat_map(given_present).collect(), ..calendar.clone() };
        let own = format!("{name} on the days of attendance");
        resource.absences.extend(absences);
        resource.calendar = Some(own.clone());
        model.calendars.insert(own, calendar);
    }
    model
}

fn is_employed(resource: &Resource, time: Timestamp) -> bool {
    resource.joins.is_none_or(|joins| joins <= time)
        && resource.leaves.is_none_or(|leaves| time < leaves)
        && !resource.absences.iter().any(|away| (away.from..away.until).contains(&time))
}

/// The local days that a period touches, and the one after them, each with its start.
pub(super) fn midnights(period: Range<Micros>, zone: &TimeZone) -> Vec<(Date, Micros)> {
    let date = |time: Micros| zone.to_datetime(Timestamp::from_microsecond(time).unwrap_or_default()).date();
    let last = date(period.end).tomorrow().unwrap_or(Date::MAX);
    let start = |day: Date| Some((day, zone.to_timestamp(day.at(0, 0, 0, 0)).ok()?.as_microsecond()));
    date(period.start).series(1.day()).take_while(|&day| day <= last).filter_map(start).collect()
}
