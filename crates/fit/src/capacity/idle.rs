//! Whether people who have nothing to do wait for the next item, or turn to something else.

use flowtwin_log::{Micros, WorkItem};

use super::gaps::{Gap, Sample};
use crate::index::Index;
use crate::local_time::seconds;
use crate::spans::Spans;

const MOST_ITEMS: usize = 400;
const FEWEST_ITEMS: usize = 20;

/// The chance that an idle person is away, by maximum likelihood. `items` came to an empty list without
/// any delay, so each started at once unless everybody was away. `people` holds the gaps, in order, and
/// the time on duty of those who could have taken them.
pub(super) fn away_when_idle(
    index: &Index,
    items: &[&WorkItem],
    people: &[(&[Gap], &Spans)],
    sample: &Sample,
) -> f64 {
    let time_away = sample.mean / sample.pauses.max(0.01);
    // For each person with nothing in hand, the chance of still being away after their last item.
    let still_away = |time: Micros| -> Vec<f64> {
        let chance = |(gaps, present): &(&[Gap], &Spans)| {
            let gap = gaps.get(gaps.partition_point(|gap| gap.until < time)).filter(|gap| gap.from < time)?;
            present
                .contains(time)
                .then(|| sample.pauses * (-seconds(present.length_in(gap.from, time)) / time_away).exp())
        };
        people.iter().filter_map(chance).collect()
    };
    let sample = items.iter().step_by(items.len() / MOST_ITEMS + 1);
    let trials: Vec<(Vec<f64>, bool)> = sample
        .map(|item| (still_away(item.enabled), index.waited(item)))
        .filter(|trial| !trial.0.is_empty())
        .collect();
    let likelihood = |away: f64| {
        let of_trial = |(people, waited): &(Vec<f64>, bool)| {
            let nobody: f64 = people.iter().map(|still| still + (1.0 - still) * away).product();
            (0.01 + if *waited { nobody } else { 1.0 - nobody }).ln()
        };
        trials.iter().map(of_trial).sum::<f64>()
    };
    let chances = (0..=20).map(|step| f64::from(step) / 20.0).filter(|_| trials.len() >= FEWEST_ITEMS);
    let best = chances.map(|away| (likelihood(away), away)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|best| best.0 > likelihood(0.0) + 3.0).map_or(0.0, |best| best.1)
}
