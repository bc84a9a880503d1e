//! What a link between workload and pace must survive before it is reported.
//!
//! Each check is a regression on the fitted curve, whose slope is 1 if the curve is right. Colleagues with
//! the same shape are also checked together, since a flaw that is faint in each of them is plain in all.

use flowtwin_log::Micros;

use super::evidence::Measure;
use super::findings::{Shape, Withheld};
use super::loads::Loads;
use super::observations::{self, Observation};
use super::pooling::Curve;
use super::regression::{Coefficient, Controls, Design};
use crate::summary::{mean, median};

/// Values of t: one-sided 5%, two-sided 5%, one-sided 1% and two-sided 0.3%.
const SHOWS: f64 = 1.645;
const SIGNIFICANT: f64 = 1.96;
const CLEAR: f64 = 2.33;
const CERTAIN: f64 = 3.0;
/// A placebo predicts pace "as well" if its t is at least this share of the workload's.
const AS_WELL: f64 = 0.33;

/// What only the checks need to know of an observation.
pub(super) struct Probe {
    /// Whether a later item was taken before this one.
    pub passed_over: bool,
    /// Where its list was told from others by who did the items: how long it had waited, and for how many
    /// of the person's items. Both show the length of the queue without hindsight.
    pub wait: Option<[f64; 2]>,
    /// The items that reached the list well after it began, which cannot have set its pace.
    pub later_arrivals: f64,
    /// For throughput: how far apart the next items had arrived. That matters only if people were in fact
    /// waiting for them, or doing unlogged items from the same list.
    pub spacing: Option<f64>,
}

/// The slope on the curve, and on a rival explanation beside it.
type Contest = [Coefficient; 2];

pub(super) struct Checks {
    passed_over: Option<Contest>,
    /// The parts of the curve that the wait foretells, and the rest.
    hindsight: Option<Option<Contest>>,
    later_arrivals: Option<Contest>,
    spacing: Option<Contest>,
    halves: Option<Contest>,
    horizons: [Option<Coefficient>; 3],
}

impl Checks {
    pub fn run(
        sample: &[Observation],
        probes: &[Probe],
        measure: Measure,
        curve: &Curve,
        horizons: [Micros; 4],
    ) -> Self {
        let loads = measure.loads(sample);
        let design = measure.design(sample, observations::controls(sample), &loads);
        let reference = loads.extent().mean;
        let along = |loads: &[f64]| loads.iter().map(|&load| curve.log_factor(load, reference)).collect();
        let fitted: Vec<f64> = along(&loads.values);
        let against = |rival: &dyn Fn(&Probe) -> f64| {
            Some(design.fit([fitted.clone(), probes.iter().map(rival).collect()])?.slopes)
        };
        let half = |second: bool, values: &[f64]| -> Vec<f64> {
            let in_half = |row: usize| f64::from((row >= values.len() / 2) == second);
            values.iter().enumerate().map(|(row, value)| value * in_half(row)).collect()
        };
        let halves =
            design.fit([half(false, &fitted), half(true, &fitted), half(true, &vec![1.0; fitted.len()])]);
        let typical = median(sample.iter().map(|seen| seen.timing.log_seconds)).unwrap_or(0.0).exp();
        let over_horizon = |other: usize| {
            let counts = Loads::of(sample.iter().map(|seen| seen.how_busy[other].into()).collect()).values;
            let holds_items = horizons[other] as f32 / 1e6 >= 2.0 * typical;
            if measure == Measure::Queue || horizons[other] == horizons[0] || !holds_items {
                return None;
            }
            let rescale = reference / mean(counts.iter().copied()).max(1e-9);
            let counts: Vec<f64> = counts.iter().map(|count| count * rescale).collect();
            let [slope] = design.fit([along(&counts)])?.slopes;
            Some(slope)
        };
        let inferred = measure == Measure::Queue && probes.iter().any(|probe| probe.wait.is_some());
        Self {
            passed_over: against(&|probe| f64::from(probe.passed_over)),
            hindsight: inferred.then(|| foretold(&design, probes, &fitted)),
            later_arrivals: against(&|probe| probe.later_arrivals),
            spacing: against(&|probe| probe.spacing.unwrap_or(0.0)),
            halves: halves.map(|fit| fit.slopes).map(|[first, second, _]| [first, second]),
            horizons: [1, 2, 3].map(over_horizon),
        }
    }

    pub fn pooled(people: &[&Self]) -> Self {
        let pool = |contest: &dyn Fn(&Self) -> Option<&Contest>| {
            let side =
                |side: usize| Coefficient::pooled(people.iter().filter_map(|one| Some(&contest(one)?[side])));
            Some([side(0)?, side(1)?])
        };
        let inferred = people.iter().any(|one| one.hindsight.is_some());
        Self {
            passed_over: pool(&|one| one.passed_over.as_ref()),
            hindsight: inferred.then(|| pool(&|one| one.hindsight.as_ref()?.as_ref())),
            later_arrivals: pool(&|one| one.later_arrivals.as_ref()),
            spacing: pool(&|one| one.spacing.as_ref()),
            halves: pool(&|one| one.halves.as_ref()),
            horizons: [0, 1, 2].map(|other| {
                Coefficient::pooled(people.iter().filter_map(|one| one.horizons[other].as_ref()))
            }),
        }
    }

    /// The first check that fails, for one person or for all those `together` with the same shape.
    pub fn failure(&self, together: &Self, shape: Shape) -> Option<Withheld> {
        let either = |fails: &dyn Fn(&Self) -> bool| fails(self) || fails(together);
        let rivals = |contest: &Option<Contest>, least: f64, direction: Option<f64>| {
            contest.as_ref().is_some_and(|[curve, rival]| {
                let t = direction.map_or(rival.t().abs(), |sign| sign * rival.t());
                t >= least.max(AS_WELL * curve.t())
            })
        };
        let direction = match shape {
            Shape::Faster => Some(-1.0),
            Shape::Slower => Some(1.0),
            _ => None,
        };
        let chosen_by_length =
            |checks: &Self| checks.passed_over.as_ref().is_some_and(|[_, rival]| rival.t().abs() >= CERTAIN);
        let in_hindsight = |checks: &Self, least: f64| {
            checks.hindsight.as_ref().is_some_and(|contest| {
                contest.as_ref().is_none_or(|parts @ [foretold, rest]| {
                    let falls_short = foretold.value < rest.value / 2.0 && differ(parts);
                    foretold.t() < if falls_short { CERTAIN } else { least }
                })
            })
        };
        // Someone with too few items to show it twice may lean on the others, unless a half contradicts it.
        let in_both = |[first, second]: &Contest| first.t().min(second.t()) >= SHOWS;
        let repeats = together.halves.as_ref().is_some_and(in_both)
            && self.halves.as_ref().is_some_and(|halves| in_both(halves) || !differ(halves));
        let placebo = |checks: &Self| {
            rivals(&checks.later_arrivals, SIGNIFICANT, direction) || rivals(&checks.spacing, CLEAR, None)
        };
        [
            (self.horizons.iter().flatten().any(|slope| slope.t() < SHOWS), Withheld::OneHorizonOnly),
            (either(&chosen_by_length), Withheld::ShortItemsFirst),
            (in_hindsight(self, 0.0) || in_hindsight(together, CLEAR), Withheld::Hindsight),
            (either(&placebo), Withheld::Placebo),
            (!repeats, Withheld::OneHalfOnly),
        ]
        .into_iter()
        .find_map(|(failed, reason)| failed.then_some(reason))
    }
}

fn differ([a, b]: &Contest) -> bool {
    (a.value - b.value).abs() > CLEAR * a.error.hypot(b.error)
}

/// Two-stage least squares, with the item's wait as the instrument.
fn foretold(design: &Design, probes: &[Probe], fitted: &[f64]) -> Option<Contest> {
    let mut with_waits: Controls = design.controls.clone();
    for sign in 0..2 {
        let waits = Loads::of(probes.iter().map(|probe| probe.wait.map_or(0.0, |wait| wait[sign])).collect());
        for p in [0.0, 0.6, 0.85] {
            with_waits.add(waits.above(waits.quantile(p)));
        }
    }
    let rest = with_waits.remove_from(fitted.to_vec());
    let foretold = fitted.iter().zip(&rest).map(|(whole, rest)| whole - rest).collect();
    Some(design.fit([foretold, rest])?.slopes)
}
