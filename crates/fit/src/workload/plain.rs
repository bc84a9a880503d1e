//! The regressions of Nakatumba, Westergaard and van der Aalst: elapsed times on workload, nothing held equal.

use flowtwin_log::{Micros, WorkItem};
use serde::Serialize;

use super::observations::count_since;
use super::queues::{Queue, count_until};
use super::{for_each_item, sorted};
use crate::index::Index;
use crate::local_time::seconds;
use crate::summary::significant;

/// `None` where either variable is constant, or there are fewer than three items.
#[derive(Debug, Clone, Serialize)]
pub struct Plain {
    pub service_on_queue: Option<Regression>,
    pub service_on_how_busy: Option<Regression>,
    pub waiting_on_queue: Option<Regression>,
    pub waiting_on_how_busy: Option<Regression>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Regression {
    /// Seconds for each further item.
    pub slope: f64,
    pub r: f64,
    pub r_squared: f64,
    pub p: f64,
    pub n: usize,
}

/// For each item of the log, how many of the items that its resource went on to do were waiting at its
/// start, and how many it had completed within the horizon.
pub(super) fn workloads(index: &Index, horizon: Micros) -> Vec<[f32; 2]> {
    for_each_item(index, |items| {
        let (queue, ends) = (Queue::of(index.items(items)), sorted(index.items(items).map(|item| item.end)));
        let of_item = |item: &WorkItem| {
            let completed = count_since(&ends[..count_until(&ends, item.start)], item.start - horizon);
            [queue.length_at(item.start), completed.saturating_sub(usize::from(item.end == item.start))]
        };
        index.items(items).map(|item| of_item(item).map(|count| count as f32)).collect()
    })
}

impl Plain {
    pub(super) fn of(index: &Index, workloads: &[[f32; 2]], items: &[u32]) -> Self {
        let [queue, how_busy] = [0, 1].map(|measure| {
            items.iter().map(|&item| workloads[item as usize][measure].into()).collect::<Vec<f64>>()
        });
        let service: Vec<f64> = index.items(items).map(|item| seconds(item.end - item.start)).collect();
        let waiting: Vec<f64> = index.items(items).map(|item| seconds(item.start - item.enabled)).collect();
        Self {
            service_on_queue: Regression::of(&service, &queue),
            service_on_how_busy: Regression::of(&service, &how_busy),
            waiting_on_queue: Regression::of(&waiting, &queue),
            waiting_on_how_busy: Regression::of(&waiting, &how_busy),
        }
    }
}

impl Regression {
    fn of(y: &[f64], x: &[f64]) -> Option<Self> {
        let varies = |values: &[f64]| values.windows(2).any(|pair| pair[0] != pair[1]);
        if x.len() < 3 || !varies(x) || !varies(y) {
            return None;
        }
        let rows: Vec<f64> = y.iter().zip(x).flat_map(|(&y, &x)| [y, 1.0, x]).collect();
        let model = linregress::fit_low_level_regression_model(&rows, x.len(), 3).ok()?;
        let (slope, r_squared) = (*model.parameters().get(1)?, model.rsquared().clamp(0.0, 1.0));
        Some(Self {
            slope: significant(slope, 6),
            r: significant(r_squared.sqrt().copysign(slope), 6),
            r_squared: significant(r_squared, 6),
            p: significant(model.p_values().get(1)?.clamp(0.0, 1.0), 4),
            n: x.len(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn anscombes_first_set_gives_its_published_values() {
        let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
        let fit = Regression::of(&y, &x).unwrap();
        assert!((fit.slope - 0.5).abs() < 1e-3 && (fit.r - 0.816).abs() < 1e-3, "{fit:?}");
        assert!((fit.r_squared - 0.667).abs() < 1e-3 && (fit.p - 0.00217).abs() < 1e-5, "{fit:?}");
        assert_eq!(Regression::of(&y, &[1.0; 11]), None);
    }
}
