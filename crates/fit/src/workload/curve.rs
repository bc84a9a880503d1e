//! A straight line, or two that meet at a peak, through log service time against one measure of workload.

use super::bends::Turn;
use super::findings::{Plot, PlotPoint};
use super::regression::{Coefficient, Design, Fit, dot};
use crate::summary::mean;

/// The share of items at the top whose workload counts as that of the rest's highest, so that a few
/// extreme queues do not decide the slope.
const CLAMPED: f64 = 0.005;
const MOST_BINS: usize = 14;

/// One measure's values for a sample.
pub(super) struct Loads {
    pub values: Vec<f64>,
    sorted: Vec<f64>,
}

impl Loads {
    /// `values` must not be empty.
    pub fn of(mut values: Vec<f64>) -> Self {
        let mut sorted = values.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let highest = sorted[sorted.len() - 1 - (sorted.len() as f64 * CLAMPED) as usize];
        for value in values.iter_mut().chain(&mut sorted) {
            *value = value.min(highest);
        }
        Self { values, sorted }
    }

    pub fn quantile(&self, p: f64) -> f64 {
        self.sorted[((self.sorted.len() - 1) as f64 * p).round() as usize]
    }

    /// How many items had a workload other than the median one.
    pub fn unusual(&self) -> usize {
        let median = self.quantile(0.5);
        self.values.iter().filter(|&&value| value != median).count()
    }

    pub fn above(&self, knot: f64) -> Vec<f64> {
        self.values.iter().map(|value| (value - knot).max(0.0)).collect()
    }

    fn between(&self, low: f64, high: Option<f64>) -> Vec<f64> {
        self.values.iter().map(|value| value.max(low).min(high.unwrap_or(f64::MAX))).collect()
    }

    /// Up to `most` workloads with enough items on both sides to fit a line.
    pub fn knots(&self, most: usize) -> Vec<f64> {
        let side = (self.sorted.len() / 33).max(15).min(self.sorted.len());
        let (low, high) = (self.sorted[side - 1], self.sorted[self.sorted.len() - side]);
        let mut inner: Vec<f64> =
            self.sorted.iter().copied().filter(|&value| low < value && value < high).collect();
        inner.dedup();
        if inner.len() <= most {
            return inner;
        }
        // Closer together among the light loads, where most items are.
        let place =
            |knot: usize| (((knot as f64 + 0.5) / most as f64).powf(1.7) * inner.len() as f64) as usize;
        (0..most).map(|knot| inner[place(knot).max(knot)]).collect()
    }
}

/// Log service time rises by `before` for each item up to `knot`, and by `after` from there. A straight
/// line has the same slope on both sides.
pub(super) struct Lines {
    pub knot: f64,
    pub before: Coefficient,
    pub after: Coefficient,
    /// The load beyond which nothing changes.
    pub ceiling: Option<f64>,
    /// That of the weaker side.
    pub p: f64,
    residuals: Vec<f64>,
}

impl Lines {
    pub fn straight(design: &Design, loads: &Loads, ceiling: Option<f64>) -> Option<Self> {
        let fit = design.fit([loads.between(f64::MIN, ceiling)])?;
        let [slope] = fit.slopes;
        let p = slope.p();
        Some(Self { knot: 0.0, before: slope.clone(), after: slope, ceiling, p, residuals: fit.residuals })
    }

    /// `None` unless service time falls up to the peak and rises after it.
    pub fn turning(design: &Design, loads: &Loads, turn: &Turn) -> Option<Self> {
        let (knot, ceiling) = (turn.peak, turn.ceiling);
        let sides = || [loads.between(f64::MIN, Some(knot)), loads.between(knot, ceiling)];
        // Joined lines can bend to a curve that merely levels off, so each side is tested on its own.
        let step = loads.values.iter().map(|&value| f64::from(value > knot)).collect();
        let [below, above] = sides();
        let [falling, rising, _] = design.fit([below, above, step])?.slopes;
        if falling.value >= 0.0 || rising.value <= 0.0 {
            return None;
        }
        let Fit { slopes: [before, after], residuals } = design.fit(sides())?;
        Some(Self { knot, before, after, ceiling, p: falling.p().max(rising.p()), residuals })
    }

    fn weights(&self, load: f64, reference: f64) -> [f64; 2] {
        let [load, reference] = [load, reference].map(|load| load.min(self.ceiling.unwrap_or(f64::MAX)));
        [load.min(self.knot) - reference.min(self.knot), load.max(self.knot) - reference.max(self.knot)]
    }

    pub fn log_factor(&self, load: f64, reference: f64) -> f64 {
        dot(&self.weights(load, reference), &[self.before.value, self.after.value])
    }

    /// Half the width of the 95% band.
    fn margin(&self, load: f64, reference: f64) -> f64 {
        let [before, after] = self.weights(load, reference);
        let (before, after) =
            (before * self.before.margin_per_influence(), after * self.after.margin_per_influence());
        let moves =
            self.before.influence.iter().zip(&self.after.influence).map(|(b, a)| before * b + after * a);
        moves.map(|moved| moved * moved).sum::<f64>().sqrt()
    }

    /// The curve, and the items' service times with all else held equal, both relative to `reference`.
    pub fn plot(&self, loads: &Loads, reference: f64) -> Plot {
        let point = |workload: f64, log_factor: f64, margin: f64| PlotPoint {
            workload,
            factor: log_factor.exp(),
            low: (log_factor - margin).exp(),
            high: (log_factor + margin).exp(),
        };
        let (low, high) = (loads.quantile(0.0), loads.quantile(1.0));
        let mut along: Vec<f64> = (0..=6).map(|step| low + (high - low) * f64::from(step) / 6.0).collect();
        along.extend([reference, self.knot.clamp(low, high), self.ceiling.unwrap_or(high)]);
        along.sort_unstable_by(f64::total_cmp);
        along.dedup();

        let adjusted = |(&load, residual): (&f64, &f64)| (load, self.log_factor(load, reference) + residual);
        let mut items: Vec<(f64, f64)> = loads.values.iter().zip(&self.residuals).map(adjusted).collect();
        items.sort_by(|a, b| a.0.total_cmp(&b.0));
        let spread = mean(self.residuals.iter().map(|residual| residual * residual)).sqrt();
        let of_bin = |bin: &[(f64, f64)]| {
            let margin = 1.96 * spread / (bin.len() as f64).sqrt();
            point(mean(bin.iter().map(|item| item.0)), mean(bin.iter().map(|item| item.1)), margin)
        };
        Plot {
            curve: along
                .iter()
                .map(|&at| point(at, self.log_factor(at, reference), self.margin(at, reference)))
                .collect(),
            observed: bins(&items, (high - low) / MOST_BINS as f64).into_iter().map(of_bin).collect(),
        }
    }
}

/// Runs of sorted items that are at least `width` wide and hold at least eight items.
fn bins(items: &[(f64, f64)], width: f64) -> Vec<&[(f64, f64)]> {
    const FEWEST: usize = 8;
    let (mut bins, mut from) = (Vec::new(), 0);
    for next in 1..items.len() {
        let is_full = next - from >= FEWEST && items[next].0 - items[from].0 >= width;
        if is_full && items[next].0 > items[next - 1].0 && items.len() - next >= FEWEST {
            bins.push(&items[from..next]);
            from = next;
        }
    }
    bins.push(&items[from..]);
    bins
}
