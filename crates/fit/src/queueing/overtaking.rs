//! Who overtakes whom. From a shared queue, items that are taken at about the same time have jumped it
//! alike, whoever takes them. From separate queues, only those of the same queue have. Unlike idle time,
//! this shows whatever else people do between items.

use crate::index::Index;
use crate::summary::{linked, mean};

const MOST_ITEMS: usize = 10_000;
const FEWEST_ITEMS: usize = 600;
const FEWEST_PAIRS: f64 = 300.0;
/// By how much more one person's items must be correlated than those of two people.
const APART: f64 = 0.25;

/// For each two people, the summed products of how far their items jumped the queue, and the pairs.
pub(crate) struct Overtaking(Vec<Vec<(f64, f64)>>);

impl Overtaking {
    /// `items` are in order of start, and `people` in order. `None` unless there are separate queues.
    pub fn of(index: &Index, items: &[u32], people: &[usize]) -> Option<Self> {
        let taken = index.items(&items[items.len().saturating_sub(MOST_ITEMS)..]);
        let taken: Vec<_> = taken
            .filter_map(|item| Some((people.binary_search(&(item.resource? as usize)).ok()?, item.enabled)))
            .collect();
        (taken.len() >= FEWEST_ITEMS).then_some(())?;
        let mut by_enabling: Vec<usize> = (0..taken.len()).collect();
        by_enabling.sort_by_key(|&at| taken[at].1);
        let (mut jumps, mut sums) = (vec![0.0; taken.len()], vec![(0.0, 0.0); people.len()]);
        for (rank, &at) in by_enabling.iter().enumerate() {
            let places = rank as f64 - at as f64;
            jumps[at] = places.signum() * places.abs().sqrt();
            sums[taken[at].0] = (sums[taken[at].0].0 + jumps[at], sums[taken[at].0].1 + 1.0);
        }
        // Someone who always takes the newest item has a habit, not a queue.
        let usual = |person: usize| sums[person].0 / sums[person].1;
        let spread = mean(jumps.iter().map(|jump| jump * jump));
        let (mut table, mut own_habit) = (vec![vec![(0.0, 0.0); people.len()]; people.len()], 0.0);
        // Close neighbours swap places by chance, and one person's may be one run of work.
        let reach = people.len().clamp(4, 30);
        for (at, &(first, _)) in taken.iter().enumerate() {
            for (later, &(second, _)) in taken.iter().enumerate().skip(at + reach).take(reach) {
                let cell = &mut table[first.min(second)][first.max(second)];
                *cell = (cell.0 + jumps[at] * jumps[later] / spread, cell.1 + 1.0);
                own_habit += if first == second { usual(first).powi(2) / spread } else { 0.0 };
            }
        }
        let table = Self(table);
        let (own, others) = (table.sum(true), table.sum(false));
        let apart = (own.0 - own_habit) / own.1 - others.0 / others.1;
        (own.1 >= FEWEST_PAIRS && spread >= 1.0 && apart >= APART).then_some(table)
    }

    fn sum(&self, own: bool) -> (f64, f64) {
        let cells = self
            .0
            .iter()
            .enumerate()
            .flat_map(|(a, row)| row.iter().enumerate().filter(move |(b, _)| (a == *b) == own));
        cells.fold((0.0, 0.0), |sum, (_, cell)| (sum.0 + cell.0, sum.1 + cell.1))
    }

    /// For each person, the first one who has the same queue.
    pub fn queues(&self) -> Vec<usize> {
        let correlation = |a: usize, b: usize| {
            let (sum, pairs) = self.0[a.min(b)][a.max(b)];
            if pairs >= 50.0 { sum / pairs } else { f64::NAN }
        };
        linked(self.0.len(), |a, b| {
            correlation(a, b) >= 0.75 * f64::midpoint(correlation(a, a), correlation(b, b))
        })
    }
}
