//! Totals over consecutive blocks of cases.
//!
//! Neighbouring cases share queues, so they are not independent; long blocks of them nearly are. How
//! much a mean varies between blocks therefore tells how much it varies by chance (batch means).

use std::iter::Sum;
use std::ops::{Index, IndexMut};

pub const BLOCKS: usize = 16;

/// Correlation between blocks beyond this is taken for a real trend, not for chance.
const MOST_CORRELATION: f64 = 0.6;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Blocks([f64; BLOCKS]);

impl Blocks {
    /// The block of the case with this rank among `cases`.
    pub fn of_case(rank: usize, cases: usize) -> usize {
        rank * BLOCKS / cases
    }

    pub fn evenly(total: f64) -> Self {
        Self([total / BLOCKS as f64; BLOCKS])
    }

    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self(self.0.map(|value| value * factor))
    }
}

impl Index<usize> for Blocks {
    type Output = f64;

    fn index(&self, block: usize) -> &f64 {
        &self.0[block]
    }
}

impl IndexMut<usize> for Blocks {
    fn index_mut(&mut self, block: usize) -> &mut f64 {
        &mut self.0[block]
    }
}

impl Sum for Blocks {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, next| Self(std::array::from_fn(|block| sum[block] + next[block])))
    }
}

/// A mean, share or rate: one total divided by another.
#[derive(Debug, Clone, Copy)]
pub struct Ratio {
    pub of: Blocks,
    pub per: Blocks,
}

impl Ratio {
    pub fn pooled(all: &[Self]) -> Self {
        Self { of: all.iter().map(|ratio| ratio.of).sum(), per: all.iter().map(|ratio| ratio.per).sum() }
    }

    pub fn value(&self) -> Option<f64> {
        Some(self.of.total() / self.per.total()).filter(|value| value.is_finite())
    }

    /// The variance of the difference between two ratios. Blocks are paired in order, so a trend that
    /// both logs have does not count as chance.
    pub fn variance_of_difference(&self, other: &Self) -> f64 {
        let (ours, theirs) = (self.residuals(), other.residuals());
        let differences: [f64; BLOCKS] = std::array::from_fn(|block| ours[block] - theirs[block]);
        let squares: f64 = differences.iter().map(|difference| difference * difference).sum();
        if squares <= 0.0 {
            return 0.0;
        }
        let correlation = differences.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares;
        let correlation = correlation.clamp(0.0, MOST_CORRELATION);
        squares * BLOCKS as f64 / (BLOCKS - 1) as f64 * (1.0 + correlation) / (1.0 - correlation)
    }

    /// How far each block pulls the ratio from its value.
    fn residuals(&self) -> [f64; BLOCKS] {
        let (value, total) = (self.value().unwrap_or(0.0), self.per.total());
        std::array::from_fn(|block| (self.of[block] - value * self.per[block]) / total)
    }
}
