//! The part of a log that calibration simulates. It takes some thirty trials, so those of a large log
//! get only its recent cases. They are consecutive, since leaving out some would thin the queues.

use std::borrow::Cow;

use flowtwin_fit::Censoring;
use flowtwin_log::WorkLog;
use flowtwin_validate::simulated::cost;

/// What one run may cost, in plain items.
const MOST_COST: usize = 70_000;

/// The whole log, or the latest of the cases that had time to finish. A model that is only tested, and
/// not `kept`, gets half as many.
pub(crate) fn of<'a>(log: &'a WorkLog, censoring: &Censoring, kept: bool) -> Cow<'a, WorkLog> {
    let most_items = log.items.len().saturating_mul(if kept { MOST_COST } else { MOST_COST / 2 }) / cost(log);
    if log.items.len() <= most_items {
        return Cow::Borrowed(log);
    }
    let settled = log.cases.iter().rfind(|case| log.arrival(case) <= censoring.settled);
    let end = settled.map_or(0, |case| case.items.end).max(most_items);
    let is_within = |case: u32| {
        let items = &log.cases[case as usize].items;
        items.end > end - most_items && items.start < end
    };
    Cow::Owned(log.filter(|item| is_within(item.case)))
}

#[cfg(test)]
mod tests {
    use flowtwin_log::{HOUR, NewItem, Outcome, WorkLogBuilder};

    use super::*;

    #[test]
    fn a_large_log_is_tried_on_its_latest_cases_and_a_small_one_whole() {
        let log = |cases: i64| {
            let mut builder = WorkLogBuilder::new(jiff::tz::TimeZone::UTC);
            for number in 0..cases {
                let (case, activity, end) =
                    (builder.case(&number.to_string()), builder.activity("Work"), number * HOUR);
                let outcome = Outcome::Completed;
                builder.push(NewItem {
                    case,
                    activity,
                    resource: None,
                    enabled: None,
                    start: Some(end),
                    end,
                    suspended: 0,
                    outcome,
                });
            }
            builder.finish()
        };
        let tried = |log: &WorkLog| {
            let window = of(log, &Censoring::of(log), true);
            (window.cases[0].id.clone(), window.cases.len())
        };
        assert_eq!(tried(&log(1000)), ("0".to_owned(), 1000));
        assert_eq!(tried(&log(100_000)), ("30000".to_owned(), 70_000));
    }
}
