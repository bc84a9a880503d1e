//! Summaries of samples.

pub(crate) use flowtwin_model::units::significant;

/// 0 for an empty sample.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0_u64), |(sum, count), value| (sum + value, count + 1));
    sum / count.max(1) as f64
}

pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len().max(2) - 1) as f64
}

/// The value with the share `p` of the sample below it.
pub(crate) fn quantile<T: Copy + PartialOrd>(mut values: Vec<T>, p: f64) -> Option<T> {
    let rank = ((values.len() as f64 * p) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(rank, |a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal)).1)
}

pub(crate) fn median<T: Copy + PartialOrd>(values: impl IntoIterator<Item = T>) -> Option<T> {
    quantile(values.into_iter().collect(), 0.5)
}

/// The commonest value and its count; the least of them in a tie.
pub(crate) fn mode<T: Copy + Ord>(values: impl IntoIterator<Item = T>) -> Option<(T, usize)> {
    let mut sorted: Vec<T> = values.into_iter().collect();
    sorted.sort_unstable();
    sorted.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).rev().max_by_key(|run| run.1)
}

/// The share of `true`; 0 for an empty sample.
pub(crate) fn share(flags: impl IntoIterator<Item = bool>) -> f64 {
    mean(flags.into_iter().map(f64::from))
}

/// Whether a chi-square statistic is too large for chance, at about 1 in 1,000.
pub(crate) fn beyond_chance(chi_square: f64, freedom: f64) -> bool {
    chi_square > freedom + 3.1 * (2.0 * freedom).sqrt() + 5.5
}

/// For each of so many people, the least one whom a chain of links joins them to.
pub(crate) fn linked(people: usize, is_link: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut group: Vec<usize> = (0..people).collect();
    for (a, b) in (0..people).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if group[a] != group[b] && is_link(a, b) {
            let (kept, merged) = (group[a].min(group[b]), group[a].max(group[b]));
            group.iter_mut().filter(|own| **own == merged).for_each(|own| *own = kept);
        }
    }
    group
}
