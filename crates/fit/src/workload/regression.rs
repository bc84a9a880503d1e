//! Least squares with other influences held equal, and errors that allow for good and bad days.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The half width of a normal 95% interval, in standard errors.
pub(super) const NORMAL_MARGIN: f64 = 1.96;

/// A column counts as explained by the others when less than this share of its sum of squares is left.
const COLLINEAR: f64 = 1e-8;

/// A mean for each cell of the sample, and further columns, whose part is taken out of a variable.
#[derive(Clone)]
pub(super) struct Controls {
    cell_of: Vec<u32>,
    cell_sizes: Vec<f64>,
    orthonormal: Vec<Rc<[f64]>>,
}

impl Controls {
    pub fn within<K: Hash + Eq>(cells: impl Iterator<Item = K>) -> Self {
        let mut numbers: FxHashMap<K, u32> = FxHashMap::default();
        let number = |cell| {
            let next = numbers.len() as u32;
            *numbers.entry(cell).or_insert(next)
        };
        let cell_of: Vec<u32> = cells.map(number).collect();
        let mut cell_sizes = vec![0.0; numbers.len()];
        for &cell in &cell_of {
            cell_sizes[cell as usize] += 1.0;
        }
        Self { cell_of, cell_sizes, orthonormal: Vec::new() }
    }

    pub fn add(&mut self, column: Vec<f64>) {
        if let Some(rest) = self.independent_part(column) {
            let length = dot(&rest, &rest).sqrt();
            self.orthonormal.push(rest.iter().map(|value| value / length).collect());
        }
    }

    /// What the controls leave of a column.
    pub fn remove_from(&self, mut column: Vec<f64>) -> Vec<f64> {
        let mut means = vec![0.0; self.cell_sizes.len()];
        for (&cell, value) in self.cell_of.iter().zip(&column) {
            means[cell as usize] += value;
        }
        for (mean, size) in means.iter_mut().zip(&self.cell_sizes) {
            *mean /= size;
        }
        for (&cell, value) in self.cell_of.iter().zip(&mut column) {
            *value -= means[cell as usize];
        }
        for control in &self.orthonormal {
            subtract(dot(control, &column), control, &mut column);
        }
        column
    }

    /// The same, or `None` if they leave nothing.
    fn independent_part(&self, column: Vec<f64>) -> Option<Vec<f64>> {
        let before = dot(&column, &column);
        Some(self.remove_from(column)).filter(|rest| dot(rest, rest) > COLLINEAR * before)
    }

    pub fn freedom(&self) -> usize {
        self.cell_of.len().saturating_sub(self.cell_sizes.len() + self.orthonormal.len())
    }
}

/// Sums in four lanes, which the compiler can vectorise.
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        lanes =
            [lanes[0] + a[0] * b[0], lanes[1] + a[1] * b[1], lanes[2] + a[2] * b[2], lanes[3] + a[3] * b[3]];
    }
    lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn subtract(times: f64, column: &[f64], from: &mut [f64]) {
    for (target, value) in from.iter_mut().zip(column) {
        *target -= times * value;
    }
}

/// What `others` leave of a column, or `None` if they explain it.
fn apart_from(column: &[f64], others: &[&[f64]]) -> Option<Vec<f64>> {
    let mut rest = column.to_vec();
    for (position, other) in others.iter().enumerate() {
        let other = apart_from(other, &others[..position])?;
        subtract(dot(&other, &rest) / dot(&other, &other), &other, &mut rest);
    }
    (dot(&rest, &rest) > COLLINEAR * dot(column, column)).then_some(rest)
}

/// Rows whose errors may be related: a day, which has the same key for everyone, or a run of items.
pub(super) struct Cluster {
    pub key: i32,
    pub rows: Range<usize>,
}

/// What one cluster adds to a slope.
#[derive(Debug, Clone, Copy)]
struct Contribution {
    key: i32,
    /// How far the slope would move without it.
    influence: f64,
    /// Its share of the evidence.
    weight: f64,
}

/// One fitted slope.
#[derive(Debug, Clone)]
pub(super) struct Coefficient {
    pub value: f64,
    pub error: f64,
    /// The inverse of the variance that independent rows would give.
    precision: f64,
    freedom: f64,
    clusters: Vec<Contribution>,
}

impl Coefficient {
    /// The error is the jackknife's over clusters, and never less than that of independent rows. Evidence
    /// that comes from few clusters has few degrees of freedom.
    fn new(value: f64, precision: f64, clusters: Vec<Contribution>) -> Self {
        let squares =
            |part: fn(&Contribution) -> f64| clusters.iter().map(|one| part(one).powi(2)).sum::<f64>();
        let error = squares(|one| one.influence).max(precision.recip()).sqrt();
        Self { value, error, precision, freedom: (1.0 / squares(|one| one.weight) - 1.0).max(1.0), clusters }
    }

    /// The weighted mean of several people's slopes, who may share good and bad days.
    pub fn pooled<'a>(slopes: impl Iterator<Item = &'a Self> + Clone) -> Option<Self> {
        let precision: f64 = slopes.clone().map(|slope| slope.precision).sum();
        let (mut value, mut days) = (0.0, BTreeMap::new());
        for slope in slopes {
            let share = slope.precision / precision;
            value += share * slope.value;
            for &Contribution { key, influence, weight } in &slope.clusters {
                let day = days.entry(key).or_insert(Contribution { key, influence: 0.0, weight: 0.0 });
                (day.influence, day.weight) =
                    (day.influence + share * influence, day.weight + share * weight);
            }
        }
        (precision > 0.0).then(|| Self::new(value, precision, days.into_values().collect()))
    }

    /// Cochran's Q over its degrees of freedom: about 1 if the slopes differ from this one by chance alone.
    pub fn disagreement<'a>(&self, slopes: impl Iterator<Item = &'a Self>) -> f64 {
        let squares: Vec<f64> =
            slopes.map(|slope| ((slope.value - self.value) / slope.error).powi(2)).collect();
        squares.iter().sum::<f64>() / (squares.len().max(2) - 1) as f64
    }

    fn student(&self) -> Option<StudentsT> {
        StudentsT::new(0.0, 1.0, self.freedom).ok()
    }

    pub fn t(&self) -> f64 {
        self.value / self.error
    }

    /// Two-sided, against zero, after taking `allowance` off the size of t.
    pub fn p(&self, allowance: f64) -> f64 {
        let t = (self.t().abs() - allowance).max(0.0);
        self.student().filter(|_| t.is_finite()).map_or(1.0, |student| 2.0 * student.sf(t))
    }

    /// The half width of the 95% interval.
    pub fn margin(&self) -> f64 {
        self.error * self.student().map_or(f64::INFINITY, |student| student.inverse_cdf(0.975))
    }

    /// How many times less the rows tell than independent ones with a known variance would.
    pub fn design_effect(&self) -> f64 {
        (self.margin() / NORMAL_MARGIN).powi(2) * self.precision
    }
}

pub(super) struct Fit<const N: usize> {
    pub slopes: [Coefficient; N],
    pub residuals: Vec<f64>,
    pub variance: f64,
}

/// An outcome and what is held equal, ready for regressions on further columns.
pub(super) struct Design {
    pub controls: Controls,
    /// With the controls removed.
    pub outcome: Vec<f64>,
    pub clusters: Vec<Cluster>,
}

impl Design {
    /// `None` unless each column varies in a way that neither the controls nor the other columns do.
    pub fn fit<const N: usize>(&self, columns: [Vec<f64>; N]) -> Option<Fit<N>> {
        let freedom = self.controls.freedom().checked_sub(N).filter(|&freedom| freedom > 0)? as f64;
        let columns: Vec<Vec<f64>> = columns
            .into_iter()
            .map(|column| self.controls.independent_part(column))
            .collect::<Option<_>>()?;
        let mut residuals = self.outcome.clone();
        let mut own_parts = Vec::with_capacity(N);
        for (position, column) in columns.iter().enumerate() {
            let others: Vec<&[f64]> =
                (0..N).filter(|&other| other != position).map(|other| &columns[other][..]).collect();
            let own = apart_from(column, &others)?;
            let value = dot(&own, &self.outcome) / dot(&own, &own);
            subtract(value, column, &mut residuals);
            own_parts.push((value, own));
        }
        let variance = (dot(&residuals, &residuals) / freedom).max(1e-10);
        let slopes = std::array::from_fn(|position| {
            let (value, own) = &own_parts[position];
            self.coefficient(*value, own, &residuals, variance)
        });
        Some(Fit { slopes, residuals, variance })
    }

    fn coefficient(&self, value: f64, own: &[f64], residuals: &[f64], variance: f64) -> Coefficient {
        let total = dot(own, own);
        let of_cluster = |Cluster { key, rows }: &Cluster| {
            let own = &own[rows.clone()];
            let weight = dot(own, own) / total;
            let influence = dot(own, &residuals[rows.clone()]) / (total * (1.0 - weight).max(0.01));
            Contribution { key: *key, influence, weight }
        };
        Coefficient::new(value, total / variance, self.clusters.iter().map(of_cluster).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slopes_are_exact_whatever_the_cells_and_controls_add() {
        let column = |value: fn(f64) -> f64| (0..40).map(|row| value(f64::from(row))).collect::<Vec<f64>>();
        let mut controls = Controls::within((0..40).map(|row| row % 2));
        controls.add(column(f64::sqrt));
        let outcome = column(|row| 7.0 * (row % 2.0) + 5.0 * row.sqrt() + 2.0 * row - 3.0 * row.sin());
        let clusters = vec![Cluster { key: 0, rows: 0..20 }, Cluster { key: 1, rows: 20..40 }];
        let design = Design { outcome: controls.remove_from(outcome), controls, clusters };

        let [line, wave] = design.fit([column(|row| row), column(f64::sin)]).unwrap().slopes;
        assert!((line.value - 2.0).abs() < 1e-9 && (wave.value + 3.0).abs() < 1e-9);
        assert!(design.fit([column(|row| row % 2.0)]).is_none());
        assert!(design.fit([column(|row| row), column(|row| 2.0 * row)]).is_none());
    }
}
