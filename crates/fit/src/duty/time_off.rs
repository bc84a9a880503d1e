//! Leave after the log's end. Its dates are unknown, but a team goes on taking as much as it did.

use flowtwin_model::{Duration, TimeOff};

use super::Attendance;
use crate::index::Index;
use crate::local_time::{WEEK, seconds, timestamp};
use crate::summary::{median, significant};

/// One long absence may be an accident.
const FEWEST_ABSENCES: usize = 3;
const LEAST_SHARE: f64 = 0.01;
/// More than this is no leave, but people who come and go.
const GREATEST_SHARE: f64 = 0.25;

pub(crate) fn of_team<'a>(
    index: &Index,
    team: impl Iterator<Item = &'a Attendance> + Clone,
) -> Option<TimeOff> {
    let (first, last) = index.period;
    // An absence runs from the last day worked to the next, so it holds a weekend more than was taken.
    let weeks =
        team.clone().flat_map(|one| &one.absences).map(|(from, until)| ((until - from) / WEEK).max(1) * WEEK);
    let tenure: f64 = team.map(|one| (one.leaves.unwrap_or(last) - one.joins.unwrap_or(first)) as f64).sum();
    let share = weeks.clone().map(|length| length as f64).sum::<f64>() / tenure;
    (weeks.clone().count() >= FEWEST_ABSENCES && share >= LEAST_SHARE).then_some(())?;
    Some(TimeOff {
        share: significant(share.min(GREATEST_SHARE), 2),
        length: Duration::from_seconds(seconds(median(weeks)?)),
        from: Some(timestamp(index.local.midnight(index.local.day(last) + 1))),
    })
}
