//! How many cases arrive, and when in the week.

use flowtwin_log::DAY;

use super::{Aspect, Finding};
use crate::blocks::{Blocks, Ratio};
use crate::check::{Check, Family, Logs, Tolerance, Unit};
use crate::profile::{Arrivals, HOURS_IN_DAY_PART};

const RATE: Tolerance = Tolerance { relative: 0.15, absolute: 1e-6 };
const SHARE: Tolerance = Tolerance { relative: 0.0, absolute: 0.1 };
const WEEKDAYS: [&str; 7] =
    ["Mondays", "Tuesdays", "Wednesdays", "Thursdays", "Fridays", "Saturdays", "Sundays"];

pub fn compare(logs: Logs) -> Finding {
    let rate = logs.check(Family::new(Unit::Number, RATE, 1), "cases a day".into(), |log| Ratio {
        of: log.arrivals.gaps,
        per: log.arrivals.days,
    });
    let day_parts = 0..24 / HOURS_IN_DAY_PART;
    let family = Family::new(Unit::Share, SHARE, WEEKDAYS.len() + day_parts.len());
    let share = |when: String, cases: &dyn Fn(&Arrivals) -> Blocks| {
        let ratio = |log: &crate::Profile| Ratio { of: cases(&log.arrivals), per: log.arrivals.cases };
        let check = logs.check(family, format!("cases that arrive {when}"), ratio)?;
        Some(Check { weight: check.real.max(check.simulated), ..check })
    };
    let by_day =
        WEEKDAYS.iter().enumerate().map(|(day, name)| share(format!("on {name}"), &|a| a.weekdays[day]));
    let by_hour = day_parts.map(|part| {
        let from = part * HOURS_IN_DAY_PART;
        share(format!("from {from}:00 to {}:00", from + HOURS_IN_DAY_PART), &|a| a.day_parts[part])
    });
    // In a shorter log, the shares tell only when it began and ended.
    let spans = |days: i64| logs.real.arrivals.period.end - logs.real.arrivals.period.start >= days * DAY;
    let details = by_day.filter(|_| spans(14)).chain(by_hour.filter(|_| spans(2)));
    Finding::new(Aspect::Arrivals, rate, details.flatten().collect())
}
