//! A log's items looked up by activity and by resource.

use flowtwin_log::{DAY, MINUTE, Micros, SECOND, WorkItem, WorkLog};
use rayon::prelude::*;

use crate::local_time::LocalTime;
use crate::spans::Span;
use crate::summary::{median, mode, share};

const READ_AHEAD: usize = 64;

pub(crate) struct Index<'a> {
    pub log: &'a WorkLog,
    pub period: Span,
    pub local: LocalTime,
    /// Of each case.
    pub arrivals: Vec<Micros>,
    /// Positions in the log, in order of start.
    pub by_activity: Vec<Vec<u32>>,
    pub by_resource: Vec<Vec<u32>>,
    /// Times this close count as the same: timestamps are rounded, and picking up work takes a moment.
    pub tolerance: Micros,
    /// Nearly all events bear the same time of day, so the log tells on which day they were but not when.
    pub dates_only: bool,
}

impl<'a> Index<'a> {
    pub fn of(log: &'a WorkLog) -> Self {
        let mut by_activity = vec![Vec::new(); log.activities.len()];
        let mut by_resource = vec![Vec::new(); log.resources.len()];
        for (position, item) in (0..).zip(&log.items) {
            by_activity[item.activity as usize].push(position);
            if let Some(resource) = item.resource {
                by_resource[resource as usize].push(position);
            }
        }
        by_activity.par_iter_mut().chain(&mut by_resource).for_each(|positions: &mut Vec<u32>| {
            positions.sort_by_cached_key(|&position| {
                (log.items[position as usize].start, log.items[position as usize].end)
            });
        });
        let period = log.period();
        let arrivals = log.cases.iter().map(|case| log.arrival(case)).collect();
        let local = LocalTime::of(log);
        Self {
            log,
            dates_only: has_dates_only(log, &local),
            arrivals,
            period: (period.start, period.end),
            local,
            by_activity,
            by_resource,
            tolerance: tolerance(log),
        }
    }

    pub fn item(&self, position: u32) -> &'a WorkItem {
        &self.log.items[position as usize]
    }

    pub fn items<'s>(
        &'s self,
        positions: &'s [u32],
    ) -> impl DoubleEndedIterator<Item = &'a WorkItem> + Clone + 's {
        positions.iter().enumerate().map(|(at, &position)| {
            if at % READ_AHEAD == 0 {
                self.warm_cache(&positions[at..positions.len().min(at + READ_AHEAD)]);
            }
            self.item(position)
        })
    }

    /// One resource's items lie far apart in a large log. Read together, their waits for memory overlap.
    fn warm_cache(&self, positions: &[u32]) {
        let touch = |sum: Micros, &position: &u32| {
            let item = self.item(position);
            sum ^ item.enabled
                ^ item.start
                ^ item.end
                ^ Micros::from(item.activity)
                ^ Micros::from(item.start_estimated)
                ^ Micros::from(item.resource.is_some())
        };
        std::hint::black_box(positions.iter().fold(0, touch));
    }

    pub fn waited(&self, item: &WorkItem) -> bool {
        item.start - item.enabled > self.tolerance
    }

    /// How often the resource did each activity, commonest first.
    pub fn repertoire(&self, resource: usize) -> Vec<(usize, usize)> {
        let mut activities: Vec<u32> =
            self.items(&self.by_resource[resource]).map(|item| item.activity).collect();
        activities.sort_unstable();
        let mut counts: Vec<_> =
            activities.chunk_by(|a, b| a == b).map(|run| (run[0] as usize, run.len())).collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts
    }
}

fn has_dates_only(log: &WorkLog, local: &LocalTime) -> bool {
    let sample = log.items.iter().step_by(log.items.len() / 10_000 + 1);
    let times: Vec<Micros> = sample.map(|item| local.local(item.end).rem_euclid(DAY)).collect();
    mode(times.iter().copied()).is_some_and(|(_, count)| count * 10 > times.len() * 9)
}

fn tolerance(log: &WorkLog) -> Micros {
    let sample = || log.items.iter().step_by(log.items.len() / 10_000 + 1);
    let rounded_to = |unit: &Micros| share(sample().map(|item| item.end % unit == 0)) > 0.9;
    let resolution = [MINUTE, SECOND].into_iter().find(rounded_to).unwrap_or(1000);
    let typical = median(sample().map(|item| item.end - item.start).filter(|&time| time > 0)).unwrap_or(0);
    (typical / 10).min(MINUTE).max(resolution)
}
