//! How a case's outside waits make up for each other, as when a customer is chased after a month.
//! Drawn one by one, they would add up to cases far longer than any in the log.

use flowtwin_log::Micros;
use flowtwin_model::Duration;
use rustc_hash::FxHashMap;

use super::situation::Situation;
use crate::index::Index;
use crate::local_time::seconds;
use crate::{Censoring, Ending};

const FEWEST_CASES: usize = 50;
const FADINGS: [f64; 4] = [0.25, 0.5, 0.75, 1.0];
/// The logarithm of how much likelier fading must make the waits; chance does so about once in 1,000.
const CONVINCING: f64 = 5.0;
/// Keeps the last waits of the longest case from counting for ever more.
const LEAST_LEFT: f64 = 0.05;

#[derive(Debug, Clone)]
pub(crate) struct Limit {
    /// The most that any case waited in all.
    pub time: Duration,
    pub fading: f64,
    /// For each item of the log, the share of that time which its case had left.
    left: Vec<f32>,
}

impl Limit {
    /// `None` for a log that cannot show its longest cases.
    pub fn of(
        index: &Index,
        censoring: &Censoring,
        situations: &[Situation],
        not_ready_until: &[Vec<Micros>],
    ) -> Option<Self> {
        let log = index.log;
        if censoring.ending == Ending::BrokenOff || log.cases.len() < FEWEST_CASES {
            return None;
        }
        let waited = |case| log.items_of(case).iter().map(|item| seconds(item.start - item.enabled)).sum();
        let longest = log.cases.iter().map(waited).reduce(f64::max).filter(|&longest| longest > 0.0)?;
        let mut waits = vec![0.0; log.items.len()];
        for (&item, &until) in index.by_activity.iter().flatten().zip(not_ready_until.iter().flatten()) {
            waits[item as usize] = seconds(until - index.item(item).enabled);
        }
        let use_up = |left: &mut f64, wait: &f64| {
            Some(std::mem::replace(left, *left - wait / longest).max(LEAST_LEFT) as f32)
        };
        let left: Vec<f32> =
            log.cases.iter().flat_map(|case| waits[case.items.clone()].iter().scan(1.0, use_up)).collect();
        let cell = |item: usize| (log.items[item].activity, situations[item].after[0]);
        let sample = (0..waits.len()).step_by(waits.len() / 100_000 + 1);
        let fading =
            fading(&Vec::from_iter(sample.map(|item| (cell(item), waits[item], f64::from(left[item])))));
        Some(Self { time: Duration::from_seconds(longest).rounded(), fading, left })
    }

    /// What fading did to an item's wait.
    pub fn factor(&self, item: u32) -> f64 {
        f64::from(self.left[item as usize]).powf(self.fading)
    }
}

/// An activity and the one before it.
type Cell = (u32, Option<u32>);

/// From each item's cell, wait and share left: the power of that share which the waits follow best
/// within their cells, by quasi-Poisson likelihood.
fn fading(items: &[(Cell, f64, f64)]) -> f64 {
    let fit = |fading: f64| {
        let mut sums = FxHashMap::<Cell, (f64, f64)>::default();
        for &(cell, wait, left) in items {
            let sum = sums.entry(cell).or_default();
            *sum = (sum.0 + wait, sum.1 + left.powf(fading));
        }
        let (mut likelihood, mut scatter, mut total) = (0.0, 0.0, 0.0);
        for (cell, wait, left) in items {
            let expected = sums[cell].0 / sums[cell].1 * left.powf(fading);
            likelihood += if *wait > 0.0 { wait * expected.ln() } else { 0.0 };
            (scatter, total) = (scatter + (wait - expected).powi(2), total + wait);
        }
        (likelihood, scatter / total)
    };
    let (steady, dispersion) = fit(0.0);
    let gains = FADINGS.map(|fading| ((fit(fading).0 - steady) / dispersion, fading));
    let best = gains.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|best| best.0 > CONVINCING).map_or(0.0, |best| best.1)
}
