//! Turnbull's estimate of a distribution from values known only to lie in intervals.

use std::f64::consts::SQRT_2;

const MOST_POINTS: usize = 200;
const ROUNDS: usize = 60;
const GOLDEN: f64 = 0.618_033_988_749_895;

/// A value within each `(lower, upper)` such that together they follow the estimate. Between a lower
/// bound and the next upper one, as in a night, the data leave a choice: values are spread evenly there,
/// except that no wait at all stays none.
pub(crate) fn impute(bounds: &[(f64, f64)]) -> Vec<f64> {
    let mut points: Vec<f64> = bounds.iter().map(|bounds| bounds.0).collect();
    points.sort_unstable_by(f64::total_cmp);
    points.dedup();
    let points: Vec<f64> = points.iter().copied().step_by(points.len() / MOST_POINTS + 1).collect();
    let at_or_below = |value: f64| points.partition_point(|&point| point <= value).saturating_sub(1);
    let ranges: Vec<(usize, usize)> = bounds
        .iter()
        .map(|&(lower, upper)| (at_or_below(lower), at_or_below(upper.max(lower)) + 1))
        .collect();
    let cumulative = cumulative_mass(ranges.clone(), points.len());

    let mut uppers: Vec<f64> = bounds.iter().map(|bounds| bounds.1).collect();
    uppers.sort_unstable_by(f64::total_cmp);

    let value = |(turn, &(from, until)): (usize, &(usize, usize))| {
        // An even sequence in place of random draws.
        let share = ((turn + 1) as f64 * GOLDEN).fract();
        let target = cumulative[from] + share * (cumulative[until] - cumulative[from]);
        let point =
            cumulative.partition_point(|&mass| mass <= target).saturating_sub(1).clamp(from, until - 1);
        let least = points[point].max(bounds[turn].0);
        let most = uppers.get(uppers.partition_point(|&upper| upper < least)).filter(|_| least > 0.0);
        most.map_or(least, |most| least + (most - least) * (turn as f64 * SQRT_2).fract())
    };
    ranges.iter().enumerate().map(value).collect()
}

/// Expectation-maximisation. The result has one entry more than there are points.
fn cumulative_mass(mut ranges: Vec<(usize, usize)>, points: usize) -> Vec<f64> {
    let n = ranges.len() as f64;
    ranges.sort_unstable();
    let distinct: Vec<((usize, usize), f64)> =
        ranges.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f64)).collect();
    // Starting from the lower bounds keeps mass there unless the data pull it away.
    let mut mass = vec![0.0; points];
    distinct.iter().for_each(|&((from, _), count)| mass[from] += count / n);
    let mut cumulative = vec![0.0; points + 1];
    for _ in 0..ROUNDS {
        (0..points).for_each(|point| cumulative[point + 1] = cumulative[point] + mass[point]);
        let mut steps = vec![0.0; points + 1];
        for &((from, until), count) in &distinct {
            let weight = count / n / (cumulative[until] - cumulative[from]).max(1e-12);
            steps[from] += weight;
            steps[until] -= weight;
        }
        let mut weight = 0.0;
        for (mass, step) in mass.iter_mut().zip(steps) {
            weight += step;
            *mass *= f64::max(weight, 0.0);
        }
    }
    cumulative
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::summary::mean;

    #[test]
    fn exact_values_fill_in_the_hidden_ones() {
        // Values spread evenly over 0..100, of which two in three are known only to within 50.
        let bounds = |n: usize| {
            let value = (n / 3 % 100) as f64;
            let half = (value / 50.0).floor() * 50.0;
            if n.is_multiple_of(3) { (value, value) } else { (half, half + 49.5) }
        };
        let values = impute(&(0..3000).map(bounds).collect::<Vec<_>>());
        assert!((mean(values) - 49.5).abs() < 0.5);
    }

    #[test]
    fn waits_that_queues_explain_stay_zero() {
        assert_eq!(impute(&[(0.0, 0.0), (0.0, 40.0), (0.0, 900.0)]), [0.0; 3]);
    }
}
