//! How a log was cut at its end, and which cases that left unfinished.

use flowtwin_discover::recency::Cohorts;
use flowtwin_log::{Case, Micros, WorkLog};
use serde::Serialize;

use crate::local_time::WEEK;
use crate::summary::{mean, median, quantile};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// No case is missing: the last to arrive had time to finish, or were closed at the end.
    RunOut,
    /// Cases still running at the end were left out, so the last weeks hold only quick ones.
    FinishedOnly,
    /// Cases still running at the end are there, without their remainder.
    BrokenOff,
}

#[derive(Debug, Clone)]
pub struct Censoring {
    pub ending: Ending,
    pub end: Micros,
    /// Nine in ten of the cases that arrived before this had time to finish.
    pub settled: Micros,
    /// For each case.
    pub unfinished: Vec<bool>,
    /// Of the earlier half of the cases, in order.
    flow_times: Vec<Micros>,
}

impl Censoring {
    /// Judges from the log alone.
    pub fn of(log: &WorkLog) -> Self {
        let mut censoring = Self::known(log, vec![false; log.cases.len()]);
        if log.cases.iter().all(|case| log.arrival(case) <= censoring.settled) || runs_out(log, &censoring) {
            return censoring;
        }
        let mut chances = chances_unfinished(log, &censoring);
        for chance in
            log.open_items.iter().filter(|_| arrivals_go_on(log, &censoring)).map(|item| item.case as usize)
        {
            if let Some(chance) = chances.get_mut(chance).filter(|chance| **chance > 0.05) {
                *chance = 1.0;
            }
        }
        // Cases that stop where no earlier one did show it even when few arrive.
        let clearly_open = chances.iter().filter(|&&chance| chance > 0.98).count();
        let late = log.cases.iter().filter(|case| log.arrival(case) > censoring.settled).count();
        if arrivals_go_on(log, &censoring) || clearly_open * 10 > late.max(20) {
            censoring = Self::known(log, chances.into_iter().map(|chance| chance > 0.5).collect());
        } else if !ends_pile_up(log, &censoring) {
            censoring.ending = Ending::FinishedOnly;
        }
        censoring
    }

    /// For a log whose unfinished cases are known.
    pub fn known(log: &WorkLog, unfinished: Vec<bool>) -> Self {
        let end = log.period().end;
        let middle = quantile(log.cases.iter().map(|case| log.arrival(case)).collect(), 0.5).unwrap_or(end);
        let early = log.cases.iter().filter(|case| log.arrival(case) <= middle);
        let mut flow_times: Vec<Micros> =
            early.map(|case| log.completion(case) - log.arrival(case)).collect();
        flow_times.sort_unstable();
        let long = quantile(flow_times.clone(), 0.9);
        let ending = if unfinished.contains(&true) { Ending::BrokenOff } else { Ending::RunOut };
        Self { ending, end, settled: (end - long.unwrap_or(0)).max(middle), unfinished, flow_times }
    }

    /// How many of the first cases are typical of their time. The later ones of a log that holds only
    /// finished cases are there because they were quick.
    pub fn representative(&self, log: &WorkLog) -> usize {
        let is_typical =
            |case: &&Case| self.ending != Ending::FinishedOnly || log.arrival(case) <= self.settled;
        log.cases.iter().filter(is_typical).count()
    }

    pub(crate) fn cohorts(&self, log: &WorkLog) -> Cohorts {
        Cohorts::new(log.cases.len(), self.representative(log))
    }

    /// The share of the cases that arrived at a time which the log can be expected to hold.
    pub(crate) fn share_recorded(&self, arrival: Micros) -> f64 {
        let in_time = self.flow_times.partition_point(|&time| time <= self.end - arrival);
        if self.ending == Ending::FinishedOnly { in_time as f64 / self.flow_times.len() as f64 } else { 1.0 }
    }
}

/// Whether the cases were chosen by their arrival and followed to their ends: arrivals stop well before
/// the log does, and its last cases end ever more rarely. A log that is cut is busy up to its last day.
fn runs_out(log: &WorkLog, censoring: &Censoring) -> bool {
    const RARER: Micros = 3;
    let mut ends: Vec<Micros> = log.cases.iter().map(|case| log.completion(case)).collect();
    ends.sort_unstable_by_key(|&end| std::cmp::Reverse(end));
    let latest = || log.cases.iter().rev().take(log.cases.len().div_ceil(10));
    let followed =
        ends.first().zip(latest().map(|case| log.arrival(case)).max()).map(|(end, last)| end - last);
    // The latest cases of a log that is cut look quick, so a weekend would pass for time to finish.
    let of_latest = median(latest().map(|case| log.completion(case) - log.arrival(case)));
    let usual_flow_time = of_latest.max(censoring.flow_times.get(censoring.flow_times.len() / 2).copied());
    let marks: Vec<Micros> = ends.iter().copied().step_by((ends.len() / 50).max(5)).collect();
    let mut stretches = marks.windows(2).map(|pair| pair[0] - pair[1]).take(marks.len() / 2);
    let (last, usual) = (stretches.next(), median(stretches));
    followed > usual_flow_time && last.zip(usual).is_some_and(|(last, usual)| last > RARER * usual)
}

/// Whether cases arrive up to the end as before, and not only as many as could finish in time.
fn arrivals_go_on(log: &WorkLog, censoring: &Censoring) -> bool {
    let window = (censoring.end - censoring.settled).max(1);
    let since = (censoring.settled - 3 * window).max(log.period().start);
    let before: Vec<&Case> =
        log.cases.iter().filter(|case| (since..censoring.settled).contains(&log.arrival(case))).collect();
    let usual = before.len() as f64 * window as f64 / (censoring.settled - since).max(1) as f64;
    let in_time =
        |case: &&Case| (1.0 - (log.completion(case) - log.arrival(case)) as f64 / window as f64).max(0.0);
    let if_finished_only = usual * mean(before.iter().map(in_time));
    let late = log.cases.iter().filter(|case| log.arrival(case) > censoring.settled).count() as f64;
    usual >= 10.0 && late > usual.midpoint(if_finished_only)
}

/// Had the slow cases been left out, no more would end in the log's last days than in those before.
fn ends_pile_up(log: &WorkLog, censoring: &Censoring) -> bool {
    const WINDOWS: Micros = 10;
    // Whole weeks, so that weekends do not decide it.
    let window = ((censoring.end - censoring.settled) / WINDOWS / WEEK).max(1) * WEEK;
    let ended = |windows_back: Micros| {
        log.cases
            .iter()
            .filter(|case| (censoring.end - log.completion(case)) / window == windows_back)
            .count() as f64
    };
    let (last, usual) = (ended(0), mean((1..=3).map(ended)));
    censoring.end - log.period().start > 6 * window && last > 1.5 * usual + 3.0 * usual.max(1.0).sqrt()
}

/// From how often a case's last activity ends a case, and how long the pause after it can be.
fn chances_unfinished(log: &WorkLog, censoring: &Censoring) -> Vec<f64> {
    let mut ends = vec![0.0; log.activities.len()];
    let mut pauses = vec![Vec::new(); log.activities.len()];
    for items in
        log.cases.iter().filter(|case| log.arrival(case) <= censoring.settled).map(|case| log.items_of(case))
    {
        for pair in items.windows(2) {
            pauses[pair[0].activity as usize].push(pair[1].end - pair[0].end);
        }
        if let Some(last) = items.last() {
            ends[last.activity as usize] += 1.0;
        }
    }
    pauses.iter_mut().for_each(|pauses| pauses.sort_unstable());
    let chance = |case: &Case| {
        let Some(last) = log.items_of(case).last() else { return 0.0 };
        let (pauses, silence) = (&pauses[last.activity as usize], censoring.end - log.completion(case));
        let longer = (pauses.len() - pauses.partition_point(|&pause| pause < silence)) as f64;
        longer / (longer + ends[last.activity as usize] + 0.5)
    };
    log.cases.iter().map(chance).collect()
}
