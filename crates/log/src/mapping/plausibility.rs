//! Measures how much like a process a table looks when one column is its case and another its activity.

use rustc_hash::FxHashMap;

use crate::Micros;
use crate::groups::Groups;
use crate::table::{Stamps, Texts};

/// About this many rows are judged.
const ROWS: usize = 10_000;

/// The rows of a table's first cases, each case whole and in order of time.
pub(super) struct Sample {
    by_case: Groups,
    /// The share of the log's period that a case of several events lasts on average.
    pub lifespan: f64,
}

impl Sample {
    pub fn new(cases: &Texts, times: Option<&Stamps>) -> Self {
        let taken = (cases.names.len() * ROWS).div_ceil(cases.codes.len().max(1)) as u32;
        let mut by_case =
            Groups::new((0..cases.codes.len()).map(|row| cases.code(row).filter(|&code| code < taken)));
        // Without times, the rows are likely in order of case or of time.
        let time = |row: usize| times.map_or(Some(row as Micros), |times| times.rough(row));
        by_case.for_each_mut(|rows| rows.sort_by_key(|&row| time(row as usize)));
        // Ranks, not times, so that a placeholder date changes nothing.
        let mut all =
            Vec::from_iter((0..cases.codes.len()).step_by(cases.codes.len() / ROWS + 1).filter_map(time));
        all.sort_unstable();
        let rank =
            |row: &u32| time(*row as usize).map(|time| all.partition_point(|&other| other < time) as f64);
        let span = |rows: &[u32]| Some(rank(rows.last()?)? - rows.iter().find_map(rank)?);
        let spans = Vec::from_iter(by_case.iter().filter(|rows| rows.len() > 1).filter_map(span));
        let lifespan = if spans.is_empty() {
            1.0
        } else {
            spans.iter().sum::<f64>() / (spans.len() * all.len().max(1)) as f64
        };
        Self { by_case, lifespan }
    }

    /// A very long case is cut short.
    pub fn cases(&self) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone> {
        self.by_case.iter().map(|rows| rows.iter().take(ROWS).map(|&row| row as usize))
    }

    /// Each row with the next one of its case.
    pub fn neighbours(&self) -> impl Iterator<Item = (usize, usize)> {
        self.cases().flat_map(|rows| rows.clone().zip(rows.skip(1)))
    }

    /// The share of a case's successive values that differ; 0 for data of the whole case.
    pub fn change_rate<T: PartialEq>(&self, value: impl Fn(usize) -> Option<T>) -> f64 {
        let (mut changes, mut pairs) = (0, 0);
        for rows in self.cases() {
            let values = Vec::from_iter(rows.filter_map(&value));
            changes += values.windows(2).filter(|pair| pair[0] != pair[1]).count();
            pairs += values.len().saturating_sub(1);
        }
        changes as f64 / pairs.max(1) as f64
    }

    /// From 0 to 1: how much better a case's next value is guessed from its last than blindly. Staying the same,
    /// as a resource or a priority does, does not count; an activity follows from the one before.
    pub fn structure(&self, texts: &Texts) -> f64 {
        let mut steps = FxHashMap::<_, i64>::default();
        for rows in self.cases() {
            let mut before = None;
            for code in rows.filter_map(|row| texts.code(row)).map(Some).chain([None]) {
                if code != before {
                    *steps.entry((before, code)).or_default() += 1;
                }
                before = code;
            }
        }
        let (mut likeliest, mut totals) = (FxHashMap::<_, i64>::default(), FxHashMap::<_, i64>::default());
        for (&(before, code), &count) in &steps {
            likeliest.entry(before).and_modify(|most| *most = count.max(*most)).or_insert(count);
            *totals.entry(code).or_default() += count;
        }
        // Less one each, as a value that was seen once foretells nothing.
        let (hits, blind) = (
            likeliest.values().map(|count| count - 1).sum::<i64>(),
            totals.values().max().map_or(0, |most| most - 1),
        );
        let gain = (hits - blind).max(0) as f64 / (steps.values().sum::<i64>() - blind).max(1) as f64;
        gain * (2.0 * self.change_rate(|row| texts.code(row))).min(1.0)
    }
}
