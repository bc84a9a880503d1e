//! A sample's quantile function, reduced to a few straight lines.

use flowtwin_model::{Duration, Family};

use super::duration;
use crate::summary::mean;

const MOST_KNOTS: usize = 28;
/// The error, as a share of the mean, below which a line is not split.
const CLOSE_ENOUGH: f64 = 0.001;
/// How much an error in the logarithm counts: seconds matter little beside days, but not nothing.
const WEIGHT_OF_SMALL_VALUES: f64 = 0.15;

pub(super) fn of(sorted: &[f64]) -> Family<Duration> {
    let (n, centre) = (sorted.len() as f64, mean(sorted.iter().copied()));
    // The line through these points has exactly the sample's mean.
    let inner = sorted.iter().enumerate().map(|(rank, &value)| ((rank as f64 + 0.5) / n, value));
    let ends = (sorted.first().map(|&least| (0.0, least)), sorted.last().map(|&most| (1.0, most)));
    let points: Vec<(f64, f64)> = ends.0.into_iter().chain(inner).chain(ends.1).collect();

    let digits = 10_f64.powf(n.log10().ceil() + 1.0);
    let knot = |at: usize| ((points[at].0 * digits).round() / digits, points[at].1);
    let knots: Vec<(f64, f64)> = corners(&points, centre).into_iter().map(knot).collect();
    let drawn: f64 =
        knots.windows(2).map(|pair| (pair[1].0 - pair[0].0) * pair[0].1.midpoint(pair[1].1)).sum();
    let correction = if (drawn / centre - 1.0).abs() > 0.002 { centre / drawn } else { 1.0 };
    let mut highest = Duration::ZERO;
    let rising = |(probability, value): (f64, f64)| {
        let rounded = duration(value * correction);
        if rounded > highest {
            highest = rounded;
        }
        (probability, highest)
    };
    Family::Empirical { quantiles: knots.into_iter().map(rising).collect() }
}

struct Line {
    from: usize,
    until: usize,
    /// The point furthest from the line, and the area between the line and all points.
    furthest: usize,
    error: f64,
}

/// Splits the worst line at its furthest point, again and again.
fn corners(points: &[(f64, f64)], centre: f64) -> Vec<usize> {
    let line = |from: usize, until: usize| {
        let ((p0, x0), (p1, x1)) = (points[from], points[until]);
        let (mut furthest, mut sum) = ((from, 0.0), 0.0);
        for (at, &(p, value)) in points.iter().enumerate().take(until).skip(from + 1) {
            let on_line = x0 + (x1 - x0) * (p - p0) / (p1 - p0);
            let off = (on_line - value).abs();
            let off = off / centre + WEIGHT_OF_SMALL_VALUES * off / (on_line + value + 1.0);
            sum += off;
            if off > furthest.1 {
                furthest = (at, off);
            }
        }
        Line { from, until, furthest: furthest.0, error: sum / points.len() as f64 }
    };
    let Some(last) = points.len().checked_sub(1) else { return Vec::new() };
    let mut lines = vec![line(0, last)];
    while lines.len() + 1 < MOST_KNOTS {
        let worst = lines.iter().enumerate().max_by(|a, b| a.1.error.total_cmp(&b.1.error));
        let Some((at, &Line { from, until, furthest, .. })) =
            worst.filter(|worst| worst.1.error > CLOSE_ENOUGH)
        else {
            break;
        };
        lines.splice(at..=at, [line(from, furthest), line(furthest, until)]);
    }
    lines.iter().map(|line| line.from).chain([last]).collect()
}
