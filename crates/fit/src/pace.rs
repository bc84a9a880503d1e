//! How the rate of something varies over the week, and the clock that runs at that rate.

use flowtwin_discover::recency::{Cohorts, Forecasts, Observation, Recency};
use flowtwin_log::{HOUR, Micros};
use flowtwin_model::{Weekday, WeeklyProfile};

use crate::local_time::{
    HOURS, LocalTime, SLOT, SLOTS, SLOTS_PER_DAY, SLOTS_PER_HOUR, WEEK, seconds, slot_of,
};
use crate::shifts::Bin;
use crate::summary::significant;
use crate::week::OpenHours;

#[derive(Debug, Clone)]
pub(crate) struct Pace {
    /// For each hour of the week; the mean over open hours is about 1.
    hourly: Vec<f64>,
    /// Paced seconds from Monday's midnight to each quarter hour, and to the week's end.
    before: Vec<f64>,
}

impl Pace {
    pub fn even(open: &OpenHours) -> Self {
        Self::new(open, vec![1.0; HOURS])
    }

    fn new(open: &OpenHours, hourly: Vec<f64>) -> Self {
        let mut before = vec![0.0];
        for slot in 0..SLOTS {
            before
                .push(before[slot] + f64::from(open.0[slot]) * hourly[slot / SLOTS_PER_HOUR] * seconds(SLOT));
        }
        Self { hourly, before }
    }

    /// Factors for weekdays, for hours and for single hours of the week, each kept only as far as the
    /// times, which must be in order, show it beyond chance.
    pub fn fit(times: &[Micros], open: &OpenHours, local: &LocalTime) -> Self {
        let (Some(&first), Some(&last)) = (times.first(), times.last()) else { return Self::even(open) };
        let exposure = exposure(local.quarter(first), local.quarter(last), open);
        let hours: Vec<i64> = times.iter().map(|&time| local.local(time).div_euclid(HOUR)).collect();
        let (mut counts, mut squares) = (vec![0.0; HOURS], vec![0.0; HOURS]);
        for run in hours.chunk_by(|a, b| a == b) {
            let hour = run[0].rem_euclid(HOURS as i64) as usize;
            counts[hour] += run.len() as f64;
            squares[hour] += (run.len() as f64).powi(2);
        }
        let weeks = ((last - first) as f64 / (HOURS as i64 * HOUR) as f64).max(1.0);
        let seen = || counts.iter().zip(&squares).filter(|cell| *cell.0 > 0.0);
        let scatter: f64 = seen().map(|(count, squares)| (squares * weeks / count - count).max(0.0)).sum();
        let dispersion = (scatter / (seen().count() as f64 * (weeks - 1.0).max(1.0))).max(1.0);

        let rate = times.len() as f64 / exposure.iter().sum::<f64>();
        let mut hourly = vec![1.0; HOURS];
        let groupings: [fn(usize) -> usize; 3] = [|hour| hour % 24, |hour| hour / 24, |hour| hour];
        for (step, group) in groupings.into_iter().enumerate() {
            let mut bins = vec![Bin::default(); HOURS];
            for hour in 0..HOURS {
                bins[group(hour)].observed += counts[hour];
                bins[group(hour)].expected += rate * exposure[hour] * hourly[hour];
            }
            let factors = shrunk_levels(&bins, dispersion, step < 2);
            (0..HOURS).for_each(|hour| hourly[hour] *= factors[group(hour)]);
        }
        let opens = |hour: usize| open.0[hour * SLOTS_PER_HOUR..][..SLOTS_PER_HOUR].contains(&true);
        if hourly.iter().all(|&pace| pace == 1.0) {
            return Self::even(open);
        }
        Self::new(
            open,
            (0..HOURS).map(|hour| if opens(hour) { significant(hourly[hour], 2) } else { 0.0 }).collect(),
        )
    }

    /// Paced seconds from one local time to another.
    pub fn between(&self, from: Micros, until: Micros) -> f64 {
        let place = |local: Micros| {
            let (quarter, part) = (local.div_euclid(SLOT), local.rem_euclid(SLOT) as f64 / SLOT as f64);
            let (from, until) = (self.before[slot_of(quarter)], self.before[slot_of(quarter) + 1]);
            (quarter.div_euclid(SLOTS as i64), from + part * (until - from))
        };
        let (from, until) = (place(from), place(until));
        ((until.0 - from.0) as f64 * self.before[SLOTS] + until.1 - from.1).max(0.0)
    }

    pub fn profile(&self) -> WeeklyProfile {
        if self.hourly.iter().all(|&pace| pace == 1.0) {
            return WeeklyProfile::new();
        }
        let days = Weekday::ALL.into_iter().zip(self.hourly.as_chunks::<24>().0.iter().copied());
        days.filter(|(_, hours)| hours.iter().any(|&pace| pace > 0.0)).collect()
    }
}

/// The events from which to fit a pace. Where the hours of the day changed over the log, older ones are
/// thinned out. They must be in order of time.
pub(crate) fn recent_events<T: Copy>(events: &[T], time: impl Fn(T) -> Micros, local: &LocalTime) -> Vec<T> {
    let cohorts = Cohorts::new(events.len(), events.len());
    let quarters: Vec<i64> = events.iter().map(|&event| local.quarter(time(event))).collect();
    // Events come in bursts, which are no separate evidence of the hour.
    let bursts = (0..events.len()).filter(|&at| at == 0 || quarters[at] != quarters[at - 1]);
    let observation = |at: usize| {
        let two_hours = slot_of(quarters[at]) % SLOTS_PER_DAY / (2 * SLOTS_PER_HOUR);
        Observation { case: at, group: 0, outcome: two_hours as u32 }
    };
    let Some(recency) = Recency::of_parts(&[Forecasts::of(bursts.map(observation), cohorts)], cohorts)[0]
    else {
        return events.to_vec();
    };
    let mut owed = 0.5;
    let is_kept = |&at: &usize| {
        owed = f64::fract(owed) + recency.weight_among(at, events.len());
        owed >= 1.0
    };
    let kept: Vec<T> = (0..events.len()).filter(is_kept).map(|at| events[at]).collect();
    let quartile = |number: usize| kept.get(kept.len() * number / 4).map_or(0, |&event| time(event));
    // A few days would not show the week.
    if quartile(3) - quartile(1) > 3 * WEEK { kept } else { events.to_vec() }
}

/// The open quarter hours from `first` to `last` that fall in each hour of the week.
fn exposure(first: i64, last: i64, open: &OpenHours) -> Vec<f64> {
    let mut quarters = vec![0.0; HOURS];
    for slot in (0..SLOTS).filter(|&slot| open.0[slot]) {
        let upto = |quarter: i64| (quarter - slot as i64).div_euclid(SLOTS as i64);
        quarters[slot / SLOTS_PER_HOUR] += (upto(last) - upto(first - 1)) as f64;
    }
    quarters
}

/// Each bin's level, drawn toward 1 by as much as its count is uncertain (a gamma-Poisson model).
fn shrunk_levels(bins: &[Bin], dispersion: f64, empty_means_never: bool) -> Vec<f64> {
    let exposed = || bins.iter().filter(|bin| bin.expected > 0.0);
    let chi_square: f64 = exposed().map(|bin| (bin.observed - bin.expected).powi(2) / bin.expected).sum();
    let freedom = (exposed().count() as f64 - 1.0).max(1.0);
    if chi_square / dispersion <= freedom + 2.5 * (2.0 * freedom).sqrt() {
        return vec![1.0; bins.len()];
    }
    let prior = dispersion * Bin::sum(bins).expected / (chi_square - dispersion * freedom);
    let level = |bin: &Bin| match bin {
        Bin { observed: 0.0, expected } if empty_means_never && *expected > 0.0 => 0.0,
        _ => (bin.observed + prior) / (bin.expected + prior),
    };
    bins.iter().map(level).collect()
}
