//! Grows a decision tree over a node's situations. A split must make the choices likelier even after
//! paying for its probabilities (a Dirichlet prior around the parent's) and for having been searched for.

use statrs::function::gamma::ln_gamma;

use super::features::Feature;
use super::situations::{Column, Situations};
use crate::recency::{Recency, to_effective_size};

/// How many decisions the parent's probabilities count for.
const PRIOR_STRENGTH: f64 = 4.0;
/// The logarithm of how much likelier a split must make the choices, beyond its price.
const MARGIN: f64 = 1.0;
const MOST_RULES: usize = 120;
/// No rule has more tests than this.
const MOST_TESTS: usize = 5;
const LEAST_DECISIONS: f64 = 3.0;
/// A rule about case data or a period needs this many cases, lest it describe single ones.
const LEAST_CASES: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Is,
    AtLeast,
}

#[derive(Debug, Clone, Copy)]
pub struct Test {
    pub feature: Feature,
    pub comparison: Comparison,
    pub bin: u16,
}

/// Leaves are listed so that a case belongs to the first whose tests it passes.
#[derive(Debug)]
pub struct Leaf {
    pub tests: Vec<Test>,
    pub counts: Vec<f64>,
    /// The probabilities to fall back on where counts are few.
    pub prior: Vec<f64>,
    pub rows: Vec<u32>,
}

pub fn grow(situations: &Situations) -> Vec<Leaf> {
    let rows: Vec<u32> = (0..situations.rows.len() as u32).collect();
    let prior = shares(&count(situations, &rows));
    grow_from(situations, vec![Leaf { tests: Vec::new(), counts: Vec::new(), prior, rows }])
}

/// Keeps the tree, since what matters takes all cases to find, but weighs the decisions in its leaves by
/// their age. It grows further where recent cases differ in a way that older ones did not.
pub fn follow_recent(situations: &mut Situations, leaves: Vec<Leaf>, recency: Recency) -> Vec<Leaf> {
    for leaf in &leaves {
        let weight =
            |&row: &u32| recency.weight_among(situations.rows[row as usize].case as usize, leaf.rows.len());
        let weights: Vec<f64> = leaf.rows.iter().map(weight).collect();
        let scale = to_effective_size(weights.iter().copied());
        for (&row, weight) in leaf.rows.iter().zip(weights) {
            situations.rows[row as usize].weight = weight * scale;
        }
    }
    grow_from(situations, leaves)
}

fn grow_from(situations: &Situations, leaves: Vec<Leaf>) -> Vec<Leaf> {
    let mut search = Search { situations, histogram: Vec::new() };
    let mut branches: Vec<Branch> =
        leaves.into_iter().map(|leaf| search.branch(leaf.tests, leaf.rows, leaf.prior)).collect();
    while branches.len() < MOST_RULES {
        let splits = branches.iter().enumerate().filter_map(|(at, branch)| Some((at, branch.best?)));
        let Some((at, split)) = splits.max_by(|a, b| a.1.gain.total_cmp(&b.1.gain)) else { break };
        let leaf = branches.remove(at).leaf;
        let bins = &situations.columns[split.column].bins;
        let (passing, rest) = leaf.rows.into_iter().partition(|&row| match split.test.comparison {
            Comparison::Is => bins[row as usize] == split.test.bin,
            Comparison::AtLeast => bins[row as usize] >= split.test.bin,
        });
        let prior = shares(&leaf.counts);
        let tests = leaf
            .tests
            .iter()
            .copied()
            .filter(|test| !implies(split.test, *test))
            .chain([split.test])
            .collect();
        branches.splice(
            at..at,
            [search.branch(tests, passing, prior.clone()), search.branch(leaf.tests, rest, prior)],
        );
    }
    branches.into_iter().map(|branch| branch.leaf).collect()
}

/// Among the cases that pass `earlier`, a test of the same thing can only be narrower.
fn implies(later: Test, earlier: Test) -> bool {
    matches!((later.feature, earlier.feature), (Feature::History(_), Feature::History(_)))
        || later.feature == earlier.feature
}

struct Branch {
    leaf: Leaf,
    best: Option<Split>,
}

#[derive(Clone, Copy)]
struct Split {
    column: usize,
    test: Test,
    gain: f64,
}

struct Search<'a> {
    situations: &'a Situations,
    /// Bins by flows; all zero between uses.
    histogram: Vec<f64>,
}

impl Search<'_> {
    fn branch(&mut self, tests: Vec<Test>, rows: Vec<u32>, prior: Vec<f64>) -> Branch {
        let counts = count(self.situations, &rows);
        let mut best: Option<Split> = None;
        if tests.len() < MOST_TESTS && counts.iter().filter(|&&count| count > 0.0).count() > 1 {
            let case_of = |row: &u32| self.situations.rows[*row as usize].case;
            let cases = rows.chunk_by(|a, b| case_of(a) == case_of(b)).count() as f64;
            let per_case = rows.len() as f64 / cases;
            let judges = [
                Judge::new(&counts, 1.0, LEAST_DECISIONS),
                Judge::new(&counts, per_case.sqrt().recip(), LEAST_CASES * per_case),
            ];
            for (number, column) in self.situations.columns.iter().enumerate() {
                if let Some((test, gain)) =
                    self.best_test(column, &rows, &judges[usize::from(column.of_case)])
                    && gain > best.map_or(0.0, |best| best.gain) + 1e-6
                {
                    best = Some(Split { column: number, test, gain });
                }
            }
        }
        Branch { leaf: Leaf { tests, counts, prior, rows }, best }
    }

    fn best_test(&mut self, column: &Column, rows: &[u32], judge: &Judge) -> Option<(Test, f64)> {
        let flows = self.situations.flows;
        self.histogram.resize(self.histogram.len().max(column.size * flows), 0.0);
        let mut used = vec![false; column.size];
        for &row in rows {
            let (bin, row) = (usize::from(column.bins[row as usize]), &self.situations.rows[row as usize]);
            self.histogram[bin * flows + row.flow] += row.weight;
            used[bin] = true;
        }
        let (mut passing, mut best, mut tried) = (vec![0.0; flows], None, 0.0_f64);
        // The first bin of a variable that is a number is tested as "at least the least cut".
        let least_bin = if column.ordered && matches!(column.feature, Feature::Variable(_)) { 2 } else { 1 };
        for bin in (0..column.size).rev().filter(|&bin| used[bin]) {
            for (passing, count) in passing.iter_mut().zip(&mut self.histogram[bin * flows..]) {
                *passing = std::mem::take(count) + if column.ordered { *passing } else { 0.0 };
            }
            if let Some(gain) = judge.gain(&passing).filter(|_| bin >= least_bin) {
                tried += 1.0;
                best = best.filter(|&(_, best)| best > gain).or(Some((bin as u16, gain)));
            }
        }
        let comparison = if column.ordered { Comparison::AtLeast } else { Comparison::Is };
        let price = MARGIN + tried.ln() + price(column);
        best.map(|(bin, gain)| (Test { feature: column.feature, comparison, bin }, gain - price))
    }
}

/// Minus the logarithm of how likely a kind of feature is to matter: the recent past most of all. But the order of
/// concurrent items is a matter of timing, like age, and a needless rule on it would let staffing change routes.
fn price(column: &Column) -> f64 {
    const UNLIKELY: f64 = 3.0;
    match column.feature {
        Feature::History(length) => {
            let (in_sequence, racing) = (length.max(2) as f64 - 3.5, column.races as f64);
            in_sequence + (UNLIKELY - in_sequence) * racing / column.bins.len() as f64
        }
        Feature::Done | Feature::Period => 1.5,
        Feature::Age | Feature::Count(_) | Feature::Variable(_) => UNLIKELY,
    }
}

/// Compares splits of one set of decisions with leaving it whole.
struct Judge {
    /// For each flow that occurs: its number, count, prior weight and that weight's log-gamma.
    flows: Vec<(usize, f64, f64, f64)>,
    total: f64,
    /// How much independent evidence one decision is.
    worth: f64,
    least: f64,
    whole: f64,
}

impl Judge {
    fn new(counts: &[f64], worth: f64, least: f64) -> Self {
        let total: f64 = counts.iter().sum();
        let occurring = counts.iter().enumerate().filter(|(_, count)| **count > 0.0);
        let with_prior = |(flow, &count): (usize, &f64)| {
            let prior = PRIOR_STRENGTH * count / total;
            (flow, count, prior, ln_gamma(prior))
        };
        let mut judge = Self { flows: occurring.map(with_prior).collect(), total, worth, least, whole: 0.0 };
        judge.whole = judge.evidence(total, |_, count| count);
        judge
    }

    fn gain(&self, passing: &[f64]) -> Option<f64> {
        let size: f64 = passing.iter().sum();
        (size.min(self.total - size) >= self.least - 1e-6).then(|| {
            self.evidence(size, |flow, _| passing[flow])
                + self.evidence(self.total - size, |flow, count| count - passing[flow])
                - self.whole
        })
    }

    /// The logarithm of the Dirichlet-multinomial likelihood.
    fn evidence(&self, size: f64, part: impl Fn(usize, f64) -> f64) -> f64 {
        let term = |&(flow, count, prior, of_prior): &(usize, f64, f64, f64)| {
            let part = part(flow, count) * self.worth;
            if part > 1e-9 { ln_gamma(prior + part) - of_prior } else { 0.0 }
        };
        self.flows.iter().map(term).sum::<f64>() + ln_gamma(PRIOR_STRENGTH)
            - ln_gamma(PRIOR_STRENGTH + size * self.worth)
    }
}

fn count(situations: &Situations, rows: &[u32]) -> Vec<f64> {
    let mut counts = vec![0.0; situations.flows];
    rows.iter().map(|&row| situations.rows[row as usize]).for_each(|row| counts[row.flow] += row.weight);
    counts
}

fn shares(counts: &[f64]) -> Vec<f64> {
    let total = counts.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    counts.iter().map(|count| count / total).collect()
}
