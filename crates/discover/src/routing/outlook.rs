//! The routing to expect after the log, at a node where it changed. The last period alone would follow
//! every passing spell, so all periods count, and recent ones more.

use flowtwin_log::Micros;

use super::features::Feature;
use super::periods::Periods;
use super::situations::Situations;
use super::tree::Leaf;

/// The memories that compete, as the number of periods after which weight halves.
const HALF_LIVES: [f64; 5] = [f64::INFINITY, 12.0, 6.0, 3.0, 1.5];
/// How many periods ahead each is asked to predict.
const AHEAD: usize = 6;

/// Weighs the decisions by their age and forgets their period. Returns false, and changes nothing, if
/// no rule depends on the period.
pub fn weigh_by_recency(situations: &mut Situations, leaves: &[Leaf], periods: &Periods) -> bool {
    let tests = leaves.iter().flat_map(|leaf| &leaf.tests).filter(|test| test.feature == Feature::Period);
    let changes: Vec<usize> = tests.map(|test| usize::from(test.bin)).collect();
    let column = situations.columns.iter().position(|column| column.feature == Feature::Period);
    let Some(column) = column.filter(|_| !changes.is_empty()) else { return false };
    let column = situations.columns.remove(column);
    // A change among the last cases of a log may only show that the slow ones are missing.
    let begins = |period: usize| periods.cuts.get(period - 1).copied().unwrap_or(Micros::MAX);
    let suspect = changes.into_iter().filter(|&period| begins(period) >= periods.biased_from);
    let mut counts = vec![vec![0.0; situations.flows]; suspect.min().unwrap_or(column.size)];
    for (row, &period) in situations.rows.iter().zip(&column.bins) {
        counts.get_mut(usize::from(period)).into_iter().for_each(|counts| counts[row.flow] += 1.0);
    }
    let merit = |half_life: f64| {
        (counts.len() / 3..counts.len()).map(|origin| likelihood(&counts, origin, half_life)).sum::<f64>()
    };
    let best = HALF_LIVES
        .map(|half_life| (merit(half_life), half_life))
        .into_iter()
        .rev()
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let half_life = best.map_or(f64::INFINITY, |best| best.1);

    let weight = |&period: &u16| {
        counts.len().checked_sub(usize::from(period) + 1).map_or(0.0, |age| decay(age, half_life))
    };
    situations.set_weights(column.bins.iter().map(weight));
    true
}

fn decay(age: usize, half_life: f64) -> f64 {
    (-(age as f64) / half_life).exp2()
}

/// The logarithm of how likely the periods before `origin` made the choices in the next ones.
fn likelihood(counts: &[Vec<f64>], origin: usize, half_life: f64) -> f64 {
    let (past, ahead) = counts.split_at(origin);
    let remembered = |flow: usize| {
        0.5 + past
            .iter()
            .rev()
            .enumerate()
            .map(|(age, counts)| counts[flow] * decay(age, half_life))
            .sum::<f64>()
    };
    let expected: Vec<f64> = (0..counts[0].len()).map(remembered).collect();
    let total: f64 = expected.iter().sum();
    let chosen = ahead.iter().take(AHEAD).flat_map(|counts| counts.iter().zip(&expected));
    chosen.map(|(count, expected)| count * (expected / total).ln()).sum()
}
