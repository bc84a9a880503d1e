//! From each group's evidence to verdicts that hold for all groups together.

use std::ops::Range;

use super::bends::Bends;
use super::curve::{Lines, Loads};
use super::findings::{Effect, Shape, Withheld};
use super::observations::{self, Observation};
use super::regression::{Coefficient, Design};
use crate::summary::{mean, significant};

/// The chance that a log without effects yields any finding, on either measure.
const FALSE_ALARMS: f64 = 0.05;
/// Once there is an effect, how sure both slopes must be for it to count as an inverted U.
const PEAK_LEVEL: f64 = 0.01;
/// How sure it must be that items which were passed over take longer.
const ORDER_LEVEL: f64 = 0.001;
/// An effect must change service time by this share over the usual workloads to be worth naming.
const SMALLEST_CHANGE: f64 = 0.05;
/// A line that levels off was chosen among many, so its p-value counts this many times.
const CEILING_TRIES: f64 = 20.0;
const FEWEST_ITEMS: usize = 50;
const FEWEST_UNUSUAL: usize = 15;
const FEWEST_CLUSTERS: usize = 20;

/// An effect as it would be reported if it proves significant.
pub(super) struct Evidence {
    effect: Effect,
    otherwise: Effect,
    p: Option<f64>,
}

impl Evidence {
    fn lacking(reason: Withheld, n: usize, range: Option<[f64; 2]>) -> Self {
        let effect = Effect::withheld(reason, n, range);
        Self { otherwise: effect.clone(), effect, p: None }
    }
}

/// For observations in order of start; `estimated` more items were left out for their estimated starts.
pub(super) fn weigh(sample: &[Observation], estimated: usize) -> [Evidence; 2] {
    let too_few = || {
        let reason = if estimated > sample.len() { Withheld::EstimatedStarts } else { Withheld::FewItems };
        [(); 2].map(|()| Evidence::lacking(reason, sample.len(), None))
    };
    if sample.len() < FEWEST_ITEMS {
        return too_few();
    }
    let common = observations::controls(sample);
    if common.freedom() < FEWEST_ITEMS / 2 {
        return too_few();
    }
    let clusters = clusters(sample);
    let loads =
        [0, 1].map(|measure| Loads::of(sample.iter().map(|seen| seen.workload[measure].into()).collect()));
    [(0, 1), (1, 0)].map(|(measure, other)| {
        // The measures move together, so an effect of one would show on both.
        let mut controls = common.clone();
        controls.add(loads[other].values.clone());
        for knot in loads[other].knots((sample.len() / 100).min(4)) {
            controls.add(loads[other].above(knot));
        }
        let outcome = controls.remove_from(sample.iter().map(|seen| seen.log_service.into()).collect());
        weigh_measure(&Design { controls, outcome, clusters: &clusters }, &loads[measure], sample)
    })
}

/// Days, or equal runs of items if there are few days.
fn clusters(sample: &[Observation]) -> Vec<Range<usize>> {
    let advance =
        |from: &mut usize, day: &[Observation]| Some(std::mem::replace(from, *from + day.len())..*from);
    let days: Vec<Range<usize>> = sample.chunk_by(|a, b| a.day == b.day).scan(0, advance).collect();
    if days.len() >= FEWEST_CLUSTERS {
        return days;
    }
    let edge = |run: usize| run * sample.len() / FEWEST_CLUSTERS;
    (0..FEWEST_CLUSTERS).map(|run| edge(run)..edge(run + 1)).collect()
}

fn weigh_measure(design: &Design, loads: &Loads, sample: &[Observation]) -> Evidence {
    let range = Some([0.0, 1.0].map(|p| significant(loads.quantile(p), 4)));
    // With less than one item between light and heavy load, a factor per item would be an extrapolation.
    let varies = loads.unusual() >= FEWEST_UNUSUAL && loads.quantile(1.0) - loads.quantile(0.0) >= 1.0;
    let Some(straight) = varies.then(|| Lines::straight(design, loads, None)).flatten() else {
        return Evidence::lacking(Withheld::SteadyWorkload, sample.len(), range);
    };
    let reference = significant(mean(loads.values.iter().copied()), 3);
    let described = |shape, lines: &Lines| Effect {
        shape,
        withheld: None,
        reference: Some(reference),
        levels_off_at: lines.ceiling.map(|load| significant(load, 3)),
        plot: lines.plot(loads, reference),
        ..Effect::withheld(Withheld::FewItems, sample.len(), range)
    };
    let linear = |shape, lines: &Lines| {
        let (factor_per_item, factor_interval) = factor(&lines.before);
        Effect { factor_per_item, factor_interval, ..described(shape, lines) }
    };
    let none = linear(Shape::None, &straight);

    let bends = Bends::search(design, loads);
    let turning = bends.turn().and_then(|turn| Some((Lines::turning(design, loads, &turn)?, turn.interval)));
    let turning = turning.filter(|(lines, _)| lines.p < PEAK_LEVEL);
    let levelled = bends.ceiling().and_then(|ceiling| Lines::straight(design, loads, Some(ceiling)));
    let levelled = levelled.filter(|lines| lines.p * CEILING_TRIES < FALSE_ALARMS);
    let (lines, mut effect) = match &turning {
        Some((lines, interval)) => {
            let (factor_before, factor_before_interval) = factor(&lines.before);
            let (factor_after, factor_after_interval) = factor(&lines.after);
            let effect = Effect {
                peak: Some(significant(lines.knot, 3)),
                peak_interval: Some(interval.map(|knot| significant(knot, 3))),
                factor_before,
                factor_before_interval,
                factor_after,
                factor_after_interval,
                ..described(Shape::InvertedU, lines)
            };
            (lines, effect)
        }
        None => {
            let lines = levelled.as_ref().unwrap_or(&straight);
            (lines, linear(if lines.before.value < 0.0 { Shape::Faster } else { Shape::Slower }, lines))
        }
    };
    let bent =
        [turning.as_ref().map(|(lines, _)| lines.p), levelled.as_ref().map(|lines| lines.p * CEILING_TRIES)];
    let p = bent.into_iter().flatten().fold(straight.p, f64::min);
    let (light, heavy) = (loads.quantile(0.02), loads.quantile(0.98));
    let middle = lines.knot.clamp(light, heavy);
    if lines.log_factor(light, middle).abs().max(lines.log_factor(heavy, middle).abs())
        < SMALLEST_CHANGE.ln_1p()
    {
        effect = none.clone();
    } else if p < FALSE_ALARMS && short_items_go_first(design, loads, sample) {
        effect = Effect::withheld(Withheld::ShortItemsFirst, sample.len(), range);
    }
    Evidence { effect, otherwise: none, p: Some(p) }
}

fn factor(slope: &Coefficient) -> (Option<f64>, Option<[f64; 2]>) {
    let of = |log_factor: f64| significant(log_factor.clamp(-50.0, 50.0).exp(), 6);
    (Some(of(slope.value)), Some([of(slope.value - slope.margin()), of(slope.value + slope.margin())]))
}

/// Someone who picks the quick jobs has more choice in a long queue, and so looks faster under load.
fn short_items_go_first(design: &Design, loads: &Loads, sample: &[Observation]) -> bool {
    let passed_over = sample.iter().map(|seen| f64::from(seen.passed_over)).collect();
    design.fit([passed_over, loads.values.clone()]).is_some_and(|fit| {
        let [waited_longer, _] = &fit.slopes;
        waited_longer.value > 0.0 && waited_longer.p() < ORDER_LEVEL
    })
}

/// Holm's correction, over all groups and both measures.
pub(super) fn decide(mut evidence: Vec<[Evidence; 2]>) -> Vec<[Effect; 2]> {
    let mut tests: Vec<&mut f64> =
        evidence.iter_mut().flatten().filter_map(|evidence| evidence.p.as_mut()).collect();
    tests.sort_by(|a, b| a.total_cmp(b));
    let (mut left, mut floor) = (tests.len() as f64, 0.0_f64);
    for p in tests {
        floor = floor.max((*p * left).min(1.0));
        (*p, left) = (floor, left - 1.0);
    }
    let verdict = |Evidence { effect, otherwise, p }| {
        let effect = if p.is_some_and(|p: f64| p < FALSE_ALARMS) { effect } else { otherwise };
        Effect { p: p.filter(|_| effect.withheld.is_none()).map(|p| significant(p, 3)), ..effect }
    };
    evidence.into_iter().map(|pair| pair.map(verdict)).collect()
}
