//! What is known of each timed item: its workload, and what else may explain its length.
//!
//! Everything that is held equal was known when the item began, so none of it depends on how long it took.

use std::f32::consts::TAU;

use flowtwin_log::{DAY, MINUTE, Micros};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::horizons::Horizons;
use super::queues::count_until;
use super::regression::{Controls, dot};
use super::sorted;
use crate::index::Index;
use crate::summary::quantile;

pub(super) const HALF_HOURS: usize = 48;
/// Log times count as at most this many interquartile ranges beyond the quartiles.
const FENCE: f32 = 2.5;
/// A value of t.
const ANY_SIGN: f64 = 1.28;

pub(super) fn half_hour(since_midnight: Micros) -> usize {
    (since_midnight / (30 * MINUTE)) as usize
}

/// An item's service time, or the gap between two completions.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub item: u32,
    /// The item whose wait was known at `from`: this one, or the one just completed.
    pub known_item: u32,
    pub list: u32,
    pub resource: u32,
    pub activity: u32,
    pub from: Micros,
    pub until: Micros,
    pub log_seconds: f32,
    pub queue: f32,
}

/// Keeps a few items that were left open over lunch from deciding a slope.
pub(super) fn limit_outliers(log_seconds: Vec<&mut f32>) {
    let quartile = |p: f64| quantile(log_seconds.iter().map(|value| **value).collect(), p);
    if let Some((low, high)) = quartile(0.25).zip(quartile(0.75)).filter(|(low, high)| low < high) {
        let reach = FENCE * (high - low);
        log_seconds.into_iter().for_each(|value| *value = value.clamp(low - reach, high + reach));
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Observation {
    pub timing: Timing,
    /// The items completed within each of [`Horizons::all`].
    pub how_busy: [f32; 4],
    /// The running number of the local day.
    pub day: i32,
    day_fraction: f32,
    /// How much slower than usual the role is in this half hour of the day.
    usual_for_the_hour: f32,
    others_in_hand: f32,
    /// Since the resource last ended an item, in typical items.
    pause: f32,
    /// How much slower than usual the resource and its role have lately been. A slow spell lengthens the
    /// queue and lowers the count of finished items without being caused by either.
    recent_pace: [f32; 5],
    role_pace: [f32; 2],
}

/// For the timings of each of a role's members, in order of time.
pub(super) fn of_role(
    index: &Index,
    horizons: &Horizons,
    members: Vec<Vec<Timing>>,
) -> Vec<Vec<Observation>> {
    let excesses: Vec<Vec<f64>> = members.par_iter().map(|timings| excesses(timings)).collect();
    let everyone = || members.iter().flatten().zip(excesses.iter().flatten());
    let role = History::of(everyone());
    let mut hours = [(0.0, 0.0); HALF_HOURS];
    for (timing, excess) in everyone() {
        let (sum, count) = &mut hours[half_hour(index.local.local(timing.from).rem_euclid(DAY))];
        (*sum, *count) = (*sum + excess, *count + 1.0);
    }
    let of_member = |(timings, excesses): (&Vec<Timing>, &Vec<f64>)| {
        let Some(first) = timings.first() else { return Vec::new() };
        let own = History::of(timings.iter().zip(excesses));
        let ends = sorted(index.items(&index.by_resource[first.resource as usize]).map(|item| item.end));
        let starts: Vec<Micros> = timings.iter().map(|timing| timing.from).collect();
        let observe = |&timing: &Timing| {
            let (now, local) = (timing.from, index.local.local(timing.from));
            let since_midnight = local.rem_euclid(DAY);
            let completed = &ends[..count_until(&ends, now)];
            let ([yesterday, done], [role_yesterday, role_done]) =
                (own.today(now, since_midnight), role.today(now, since_midnight));
            let (sum, count) = hours[half_hour(since_midnight)];
            Observation {
                timing,
                how_busy: horizons.all().map(|horizon| count_since(completed, now - horizon) as f32),
                day: local.div_euclid(DAY) as i32,
                day_fraction: since_midnight as f32 / DAY as f32,
                usual_for_the_hour: (sum / (count + 20.0)) as f32,
                others_in_hand: count_until(&starts, now).saturating_sub(done + 1) as f32,
                pause: completed.last().map_or(DAY, |end| (now - end).min(DAY)) as f32
                    / horizons.typical as f32,
                recent_pace: [
                    own.pace(done.saturating_sub(3), done, 1),
                    own.pace(done.saturating_sub(12), done, 1),
                    own.pace(done.saturating_sub(48), done, 1),
                    own.pace(yesterday, done, 1),
                    own.pace(yesterday, done, 8),
                ],
                role_pace: [
                    role.pace(role_done.saturating_sub(8 * members.len()), role_done, 1),
                    role.pace(role_yesterday, role_done, 4),
                ],
            }
        };
        timings.iter().map(observe).collect()
    };
    let mut observations: Vec<Vec<Observation>> = members.par_iter().zip(&excesses).map(of_member).collect();
    if !have_slow_spells_together(&observations, &excesses) {
        observations.iter_mut().flatten().for_each(|seen| seen.role_pace = [0.0; 2]);
    }
    observations
}

/// Whether there is any sign that a role's recent pace foretells the next item's at the same queue length. If
/// not, holding it equal would only hide an effect that its people share.
fn have_slow_spells_together(observations: &[Vec<Observation>], excesses: &[Vec<f64>]) -> bool {
    let all = || observations.iter().flatten();
    let at_same_queue = Controls::within(all().map(|seen| (3.0 * seen.timing.queue.ln()) as i32));
    let excess = at_same_queue.remove_from(excesses.concat());
    (0..2).any(|spell| {
        let pace = at_same_queue.remove_from(all().map(|seen| seen.role_pace[spell].into()).collect());
        let error = (dot(&pace, &pace) * dot(&excess, &excess) / excess.len() as f64).sqrt();
        dot(&pace, &excess) > ANY_SIGN * error
    })
}

pub(super) fn count_since(times: &[Micros], time: Micros) -> usize {
    times.len() - times.partition_point(|&at| at < time)
}

/// How far each log time lies above the mean of its activity.
fn excesses(timings: &[Timing]) -> Vec<f64> {
    let mut totals: FxHashMap<u32, (f64, f64)> = FxHashMap::default();
    for timing in timings {
        let (sum, count) = totals.entry(timing.activity).or_default();
        (*sum, *count) = (*sum + f64::from(timing.log_seconds), *count + 1.0);
    }
    let mean = |timing: &Timing| totals.get(&timing.activity).map_or(0.0, |(sum, count)| sum / count);
    timings.iter().map(|timing| f64::from(timing.log_seconds) - mean(timing)).collect()
}

/// Timed items in order of end.
struct History {
    ends: Vec<Micros>,
    /// The running total of their excesses.
    excess: Vec<f64>,
}

impl History {
    fn of<'a>(items: impl Iterator<Item = (&'a Timing, &'a f64)>) -> Self {
        let mut items: Vec<(Micros, f64)> = items.map(|(timing, &excess)| (timing.until, excess)).collect();
        items.sort_by_key(|item| item.0);
        let running = items.iter().scan(0.0, |total, (_, excess)| {
            *total += excess;
            Some(*total)
        });
        Self {
            excess: std::iter::once(0.0).chain(running).collect(),
            ends: items.iter().map(|item| item.0).collect(),
        }
    }

    /// How many had ended by last midnight, and by now.
    fn today(&self, now: Micros, since_midnight: Micros) -> [usize; 2] {
        [now - since_midnight, now].map(|time| count_until(&self.ends, time))
    }

    /// Shrunk toward zero as if by `usual` more items, since one item says little.
    fn pace(&self, from: usize, until: usize, usual: usize) -> f32 {
        ((self.excess[until] - self.excess[from]) / (until - from + usual) as f64) as f32
    }
}

/// Everything but workload that is held equal, for observations in order of time.
pub(super) fn controls(sample: &[Observation]) -> Controls {
    let mut controls =
        Controls::within(sample.iter().map(|seen| (seen.timing.resource, seen.timing.activity)));
    let mut add = |value: &dyn Fn(&Observation) -> f32| {
        controls.add(sample.iter().map(|seen| value(seen).into()).collect())
    };
    add(&|seen| seen.others_in_hand.ln_1p());
    add(&|seen| seen.pause.ln_1p());
    for typical_items in [0.25, 5.0] {
        add(&|seen| f32::from(seen.pause > typical_items));
    }
    for spell in 0..5 {
        add(&|seen| seen.recent_pace[spell]);
    }
    for spell in 0..2 {
        add(&|seen| seen.role_pace[spell]);
    }
    add(&|seen| seen.usual_for_the_hour);
    for cycles in [1.0, 2.0] {
        add(&|seen| (seen.day_fraction * cycles * TAU).sin());
        add(&|seen| (seen.day_fraction * cycles * TAU).cos());
    }
    controls.add((0..sample.len()).map(|rank| rank as f64).collect());
    controls
}

/// The level that a workload has lately had. Holding it equal takes up seasons. A curve through the whole
/// period would too, but it would know the later queue, which a slow item lengthens.
pub(super) fn recent_level(loads: &[f64]) -> Vec<f64> {
    let memory = (loads.len() / 4).max(30);
    let update = |level: &mut f64, (seen, load): (usize, &f64)| {
        let before = *level;
        *level += (load - *level) / (seen + 1).min(memory) as f64;
        Some(before)
    };
    loads.iter().enumerate().scan(loads.first().copied().unwrap_or(0.0), update).collect()
}
