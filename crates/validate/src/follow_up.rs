//! A log follows each case only until its own end. Cases that are compared with it are censored alike.

use flowtwin_fit::{Censoring, Ending};
use flowtwin_log::{DAY, Micros, NewItem, WorkLog};

use crate::simulated::Cases;

pub(crate) const WEEK: Micros = 7 * DAY;
/// How many earlier cases are searched for one to stand in for a case that the log would have left out.
const LOOK_BACK: usize = 500;

/// For how long a log could see each of some cases.
#[derive(Debug, Clone)]
pub struct FollowUp {
    ending: Ending,
    /// In order of arrival.
    pub(crate) times: Vec<Micros>,
    /// The share of such cases that were still running at the log's end, whether it holds them or not.
    pub(crate) still_running: f64,
}

impl FollowUp {
    /// Of the cases of `log` whose arrival is `chosen`.
    pub fn of(log: &WorkLog, censoring: &Censoring, chosen: impl Fn(Micros) -> bool) -> Self {
        let mut cases: Vec<(Micros, Micros, bool)> = (log.cases.iter().zip(&censoring.unfinished))
            .map(|(case, &unfinished)| (log.arrival(case), log.completion(case), unfinished))
            .collect();
        cases.sort_unstable();
        let mut early: Vec<Micros> =
            cases[..cases.len().div_ceil(2)].iter().map(|case| case.1 - case.0).collect();
        early.sort_unstable();
        cases.retain(|case| chosen(case.0));
        let times: Vec<Micros> = cases.iter().map(|case| censoring.end - case.0).collect();
        let longer =
            |&time: &Micros| 1.0 - early.partition_point(|&flow| flow <= time) as f64 / early.len() as f64;
        let expected: f64 = times.iter().map(longer).sum();
        let seen = cases.iter().filter(|case| case.2).count() as f64;
        Self {
            ending: censoring.ending,
            still_running: expected.max(seen) / times.len().max(1) as f64,
            times,
        }
    }

    /// Follows each case for as long as the real one that arrived in the same place in the order, so that an
    /// error in the rate of arrivals does not become one in flow time. Returns the share that were still running.
    pub fn censor(&self, cases: &mut Cases) -> f64 {
        let time = |case: usize| self.times.get(case).or(self.times.last()).copied().unwrap_or(0);
        let flow_time = |case: usize| cases.ends[case].saturating_sub(cases.arrivals[case]);
        let running: Vec<usize> =
            (0..cases.arrivals.len()).filter(|&case| flow_time(case) > time(case)).collect();
        let share = running.len() as f64 / cases.arrivals.len().max(1) as f64;
        if self.ending != Ending::FinishedOnly {
            let arrivals = &cases.arrivals;
            cases.items.retain(|item| item.end - arrivals[item.case as usize] <= time(item.case as usize));
            return share;
        }
        // Each real case is one that ended in time. So a case that did not gives way to an earlier one that would have.
        cases.items.sort_by_key(|item| item.case);
        let (mut stood_in, mut copies) = (vec![false; cases.arrivals.len()], Vec::new());
        for &case in &running {
            let mut earlier = (case.saturating_sub(LOOK_BACK)..case).rev();
            let Some(other) = earlier.find(|&other| !stood_in[other] && flow_time(other) <= time(case))
            else {
                continue;
            };
            stood_in[other] = true;
            let shift = whole_weeks(cases.arrivals[case] - cases.arrivals[other]);
            let own = &cases.items[cases.items.partition_point(|item| (item.case as usize) < other)..];
            let own = own.iter().take_while(|item| item.case as usize == other);
            copies.extend(own.map(|item| NewItem { case: case as u32, ..shifted(item, shift) }));
        }
        cases.items.retain(|item| running.binary_search(&(item.case as usize)).is_err());
        cases.items.extend(copies);
        share
    }
}

/// The nearest, so that a shift keeps weekdays and hours.
pub(crate) fn whole_weeks(time: Micros) -> Micros {
    (time + WEEK / 2).div_euclid(WEEK) * WEEK
}

pub(crate) fn shifted(item: &NewItem, by: Micros) -> NewItem {
    let moved = |time: Option<Micros>| time.map(|time| time + by);
    NewItem { enabled: moved(item.enabled), start: moved(item.start), end: item.end + by, ..*item }
}
