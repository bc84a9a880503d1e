//! Output against backlog. Where output levels off, that level is capacity. Where it does not, the log
//! proves only that the team can do at least as much as it did.

use flowtwin_model::Attention;
use rustc_hash::FxHashMap;

use super::gaps::{Gap, Sample};
use crate::index::Index;
use crate::local_time::seconds;
use crate::summary::{mean, quantile, significant};

/// The shares of the gaps, by their backlog from the top, that may lie on the plateau.
const SHARES: [f64; 8] = [1.0, 0.8, 0.6, 0.45, 0.3, 0.2, 0.12, 0.06];
const FEWEST_GAPS: usize = 30;
/// In standard errors.
const CLEARLY: f64 = 2.5;
const SURELY: f64 = 3.5;

pub(super) struct Plateau {
    pub sample: Sample,
    /// How far its backlogs reach above the least of them, on average.
    pub width: f64,
}

/// The most gaps that are no longer than those under any greater backlog (Lepski's rule). If the backlog
/// is `uncertain`, the lowest of them may hold idle time too short to be seen, and are left out.
pub(super) fn find(index: &Index, gaps: &[Gap], uncertain: bool) -> Option<Plateau> {
    let above = |share: &f64| {
        let least = quantile(gaps.iter().map(|gap| gap.backlog).collect(), 1.0 - share)?;
        let chosen = gaps.iter().copied().filter(|gap| gap.backlog >= least);
        let sample = Sample::of(chosen, seconds(index.tolerance));
        (sample.gaps.len() >= FEWEST_GAPS).then(|| Plateau { width: sample.mean_backlog() - least, sample })
    };
    let mut nested: Vec<Plateau> = SHARES.iter().map_while(above).collect();
    let agrees = |wide: &Sample, narrow: &Sample| {
        let variance = wide.variance() * (1.0 / narrow.whole.max(1.0) - 1.0 / wide.whole.max(1.0));
        wide.mean - narrow.mean <= CLEARLY * variance.max(0.0).sqrt()
    };
    let is_level = |&at: &usize| nested[at + 1..].iter().all(|top| agrees(&nested[at].sample, &top.sample));
    let first = (0..nested.len()).find(is_level)?;
    let width = nested[first].width;
    let sample = nested.swap_remove((first + usize::from(uncertain)).min(nested.len() - 1)).sample;
    Some(Plateau { sample, width })
}

/// If the time for an item keeps falling as the backlog grows: by what law, and the gaps as they would be at
/// the usual backlog. `service` is the mean, in seconds.
pub(super) fn attention(sample: &Sample, service: f64, least_backlog: f64) -> Option<(Attention, Sample)> {
    let gaps = || sample.gaps.iter().filter(|(gap, _)| gap.backlog >= least_backlog);
    let backlog = |share: f64| quantile(gaps().map(|(gap, _)| gap.backlog).collect(), share);
    let usual = backlog(0.5).filter(|_| gaps().count() * 2 > sample.gaps.len())?;
    let points: Vec<(f64, f64)> =
        gaps().map(|(gap, length)| ((gap.backlog / usual).ln(), service + length)).collect();
    let centre = mean(points.iter().map(|point| point.0));
    let spread = mean(points.iter().map(|point| (point.0 - centre).powi(2)));
    let at_usual = |elasticity: f64| points.iter().map(move |(x, time)| (x, time * (elasticity * x).exp()));
    // Gamma regression: at the right elasticity, what is left no longer follows the backlog.
    let (mut low, mut high) = (0.0, 1.5);
    for _ in 0..20 {
        let middle = f64::midpoint(low, high);
        *if at_usual(middle).map(|(x, time)| (x - centre) * time).sum::<f64>() < 0.0 {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    let level = mean(at_usual(low).map(|point| point.1));
    let scatter = mean(at_usual(low).map(|(_, time)| (time / level - 1.0).powi(2)));
    let error = (scatter / spread / points.len() as f64).sqrt();
    if !(low > SURELY * error && low > 0.15) {
        return None;
    }
    let steady = |&(gap, length): &(Gap, f64)| {
        let factor = (level - service).max(0.0)
            / (level * (gap.backlog / usual).powf(-low) - service).max(0.1 * level);
        Gap { length: length * factor, occupied: length * factor, ..gap }
    };
    let attention = Attention {
        usual_backlog: significant(usual, 3),
        elasticity: significant(low, 2),
        least_backlog: significant(backlog(0.0)?, 2),
        greatest_backlog: backlog(0.98).map(|backlog| significant(backlog, 3)),
    };
    Some((attention, Sample { pauses: sample.pauses, ..Sample::of(gaps().map(steady), 0.0) }))
}

/// The standard deviation of the mean gap from week to week, beyond chance, in seconds.
pub(super) struct WeeklyVariation {
    pub seen: f64,
    pub at_most: f64,
    pub weeks: f64,
}

pub(super) fn weekly_variation(index: &Index, sample: &Sample) -> WeeklyVariation {
    let mut people = FxHashMap::<usize, (f64, f64)>::default();
    for (gap, length) in &sample.gaps {
        let sums = people.entry(gap.member).or_default();
        *sums = (sums.0 + length, sums.1 + 1.0);
    }
    let (mut weeks, mut squares) = (std::collections::BTreeMap::<i64, (f64, f64)>::new(), 0.0);
    for (gap, length) in &sample.gaps {
        let left = length - people[&gap.member].0 / people[&gap.member].1;
        let sums = weeks.entry(index.local.day(gap.from).div_euclid(7)).or_default();
        (*sums, squares) = ((sums.0 + left, sums.1 + 1.0), squares + left * left);
    }
    let (count, freedom) = (sample.gaps.len() as f64, weeks.len() as f64 - 1.0);
    if freedom < 2.0 {
        return WeeklyVariation { seen: 0.0, at_most: f64::INFINITY, weeks: 1.0 };
    }
    let between: f64 = weeks.values().map(|(sum, size)| sum * sum / size).sum();
    let within = (squares - between) / (count - freedom - 1.0).max(1.0);
    let weight = count - weeks.values().map(|week| week.1 * week.1).sum::<f64>() / count;
    let excess = ((between - freedom * within) / weight).max(0.0);
    let at_most = (excess + (2.0 * freedom).sqrt() * within / weight).sqrt();
    WeeklyVariation { seen: excess.sqrt(), at_most, weeks: freedom + 1.0 }
}
