//! The distribution of the sum of two independent times.

use crate::{Distribution, Duration, Family};

const CELLS: u32 = 48;

/// The cells grow finer toward the long times, which decide how queues behave.
fn edge(cell: u32) -> f64 {
    1.0 - (1.0 - f64::from(cell) / f64::from(CELLS)).powi(3)
}

impl Distribution<Duration> {
    /// Its mean is exact, and its shape is kept as quantiles.
    pub(crate) fn plus(&self, other: &Self) -> Result<Self, String> {
        let (one, another) = (self.sampler()?, other.sampler()?);
        let middles =
            || (0..CELLS).map(|cell| (edge(cell).midpoint(edge(cell + 1)), edge(cell + 1) - edge(cell)));
        let others = Vec::from_iter(middles().map(|(middle, weight)| (another.quantile(middle), weight)));
        let mut sums = Vec::new();
        for (middle, weight) in middles() {
            let time = one.quantile(middle);
            sums.extend(others.iter().map(|other| (time + other.0, weight * other.1)));
        }
        sums.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        for sum in &mut sums {
            below += sum.1;
            sum.1 = below;
        }
        let quantile = |cell: u32| {
            let position = sums.partition_point(|sum| sum.1 < edge(cell)).min(sums.len() - 1);
            (edge(cell), Duration::from_seconds(sums[position].0))
        };
        let sum = Self::from(Family::Empirical { quantiles: (0..=CELLS).map(quantile).collect() });
        let mean = sum.mean();
        Ok(if mean > 0.0 { sum.scaled((one.mean() + another.mean()) / mean) } else { sum })
    }
}
