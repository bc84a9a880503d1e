//! Splits cases by a case attribute, and tells whether flow time differs between the parts.

use flowtwin_log::{Attribute, Value, Values};
use flowtwin_model::units::{count, number};
use rustc_hash::FxHashMap;
use statrs::distribution::{ChiSquared, ContinuousCDF};

/// An attribute with more values is shown by its quarters if it is a number, or else by its commonest values.
const MOST_VALUES: usize = 8;
const LEAST_CASES: usize = 5;
/// An attribute matters if chance would explain as much this seldom, among all the attributes tried.
const SIGNIFICANCE: f64 = 0.01;
const LEAST_EXPLAINED: f64 = 0.01;

pub(super) enum Split {
    Values(Vec<String>),
    /// The greatest value of each part but the last.
    Ranges(Vec<f64>),
}

fn as_number(value: Value<'_>) -> Option<f64> {
    match value {
        Value::Integer(integer) => Some(integer as f64),
        Value::Number(number) => Some(number),
        _ => None,
    }
}

/// A bound is a value of the attribute, so a whole one is shown as it is.
fn written(bound: f64) -> String {
    if bound.fract() == 0.0 && (0.0..1e15).contains(&bound) { count(bound as u64) } else { number(bound) }
}

impl Split {
    /// `cases` are in order of arrival. `None` for times and running numbers, which only show when a case came.
    pub fn of(attribute: &Attribute, cases: &[usize]) -> Option<Self> {
        if matches!(attribute.values, Values::Time(_)) {
            return None;
        }
        let values = || cases.iter().filter_map(|&case| attribute.values.get(case));
        let mut numbers = Vec::from_iter(values().filter_map(as_number));
        let rises = numbers.windows(2).filter(|pair| pair[0] < pair[1]).count();
        numbers.sort_unstable_by(f64::total_cmp);
        if numbers.chunk_by(|a, b| a == b).count() > MOST_VALUES {
            let mut bounds =
                Vec::from([1, 2, 3].map(|quarter| numbers[(numbers.len() * quarter / 4).saturating_sub(1)]));
            bounds.dedup();
            return (4 * rises < 3 * numbers.len()).then_some(Self::Ranges(bounds));
        }
        let mut counts = FxHashMap::<String, usize>::default();
        values().for_each(|value| *counts.entry(value.to_string()).or_default() += 1);
        let mut common = Vec::from_iter(counts.into_iter().filter(|&(_, count)| count >= LEAST_CASES));
        common.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        common.truncate(MOST_VALUES);
        let size = |text: &str| text.parse::<f64>().unwrap_or(0.0);
        common.sort_by(|a, b| size(&a.0).total_cmp(&size(&b.0)));
        (!common.is_empty()).then(|| Self::Values(common.into_iter().map(|(value, _)| value).collect()))
    }

    /// One for each part. The last is that of the cases without a value.
    pub fn labels(&self) -> Vec<String> {
        let mut labels = match self {
            Self::Values(values) => [&values[..], &["(other values)".into()]].concat(),
            Self::Ranges(bounds) => {
                let bounds = Vec::from_iter(bounds.iter().map(|&bound| written(bound)));
                let between = bounds.windows(2).map(|pair| format!("over {} to {}", pair[0], pair[1]));
                let (lowest, highest) = (
                    bounds.first().map(|bound| format!("up to {bound}")),
                    bounds.last().map(|bound| format!("over {bound}")),
                );
                lowest.into_iter().chain(between).chain(highest).collect()
            }
        };
        labels.push("(no value)".into());
        labels
    }

    pub fn part(&self, value: Option<Value<'_>>) -> usize {
        match self {
            Self::Values(values) => value.map_or(values.len() + 1, |value| {
                let text = value.to_string();
                values.iter().position(|other| *other == text).unwrap_or(values.len())
            }),
            Self::Ranges(bounds) => value
                .and_then(as_number)
                .map_or(bounds.len() + 1, |number| bounds.partition_point(|&bound| bound < number)),
        }
    }
}

/// Each value's rank from 0; equal values share the mean of theirs.
pub(super) fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below) = (vec![0.0; values.len()], 0);
    for equal in order.chunk_by(|&a, &b| values[a] == values[b]) {
        equal.iter().for_each(|&index| ranks[index] = below as f64 + (equal.len() - 1) as f64 / 2.0);
        below += equal.len();
    }
    ranks
}

/// The share of the variance in ranks that lies between the parts, if the Kruskal-Wallis test finds it real.
/// Ranks keep a few very slow cases from deciding.
pub(super) fn explained(ranks: &[f64], parts: &[usize], attributes_tried: usize) -> Option<f64> {
    let (count, mut sums) = (ranks.len() as f64, vec![(0.0, 0.0); parts.iter().max()? + 1]);
    let middle = (count - 1.0) / 2.0;
    parts
        .iter()
        .zip(ranks)
        .for_each(|(&part, rank)| sums[part] = (sums[part].0 + rank - middle, sums[part].1 + 1.0));
    sums.retain(|&(_, size)| size > 0.0);
    let between: f64 = sums.iter().map(|(sum, size)| sum * sum / size).sum();
    let share = between / ranks.iter().map(|rank| (rank - middle).powi(2)).sum::<f64>();
    let test = ChiSquared::new(sums.len() as f64 - 1.0).ok().filter(|_| share >= LEAST_EXPLAINED)?;
    (test.sf((count - 1.0) * share) * attributes_tried as f64 <= SIGNIFICANCE).then_some(share)
}
