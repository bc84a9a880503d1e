//! Counts of whole numbers, and the distance between two such distributions.

use rustc_hash::FxHashMap;

/// Values in ascending order, each with its count.
#[derive(Debug, Clone, Default)]
pub struct Histogram(Vec<(i64, u64)>);

impl FromIterator<i64> for Histogram {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        let mut counts = FxHashMap::default();
        values.into_iter().for_each(|value| *counts.entry(value).or_insert(0) += 1);
        let mut bins: Vec<_> = counts.into_iter().collect();
        bins.sort_unstable();
        Self(bins)
    }
}

impl Histogram {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn least(&self) -> i64 {
        self.0.first().map_or(0, |&(value, _)| value)
    }

    /// The histogram of the values that `rebin` gives; those for which it gives none are left out.
    pub fn rebinned(&self, rebin: impl Fn(i64) -> Option<i64>) -> Self {
        let mut bins: Vec<_> =
            self.0.iter().filter_map(|&(value, count)| Some((rebin(value)?, count))).collect();
        bins.sort_unstable();
        Self(
            bins.chunk_by(|a, b| a.0 == b.0)
                .map(|same| (same[0].0, same.iter().map(|bin| bin.1).sum()))
                .collect(),
        )
    }

    /// The first Wasserstein distance: the area between the two distribution functions.
    pub fn distance(&self, other: &Self) -> f64 {
        let mut steps: Vec<_> =
            self.shares().chain(other.shares().map(|(value, share)| (value, -share))).collect();
        steps.sort_by_key(|&(value, _)| value);
        let mut gap = 0.0_f64;
        steps.windows(2).fold(0.0, |area, pair| {
            gap += pair[0].1;
            area + gap.abs() * (pair[1].0 - pair[0].0) as f64
        })
    }

    fn shares(&self) -> impl Iterator<Item = (i64, f64)> {
        let total: u64 = self.0.iter().map(|&(_, count)| count).sum();
        self.0.iter().map(move |&(value, count)| (value, count as f64 / total as f64))
    }
}
