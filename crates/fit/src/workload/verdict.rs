//! From the observations of each role's people to verdicts that hold for the whole log.
//!
//! A role must first show that someone in it is affected, by a test that allows for all others made. Only
//! then does the hierarchical model say who, and the checks may still withhold what it says.

use rayon::prelude::*;

use super::FEWEST_ITEMS;
use super::checks::Checks;
use super::evidence::{Evidence, Measure, Scale};
use super::findings::{Basis, Effect, Pace, Plot, PlotPoint, Shape, Withheld, factor};
use super::loads::Extent;
use super::observations::{self, Observation};
use super::pooling::{Candidates, Curve, Posterior};
use super::regression::NORMAL_MARGIN;
use super::study::Study;
use crate::summary::{mean, significant};

/// The chance that a log without effects yields any finding, on either measure.
const FALSE_ALARMS: f64 = 0.02;
/// How likely an effect must be for someone in a role that has one.
const SURE: f64 = 0.95;
/// An effect must change the time by this share over the usual workloads to be worth naming.
const SMALLEST_CHANGE: f64 = 0.05;

/// The samples of people who are pooled, each in order of time.
pub(super) struct Group {
    pub basis: Basis,
    pub samples: Vec<Vec<Observation>>,
}

/// On queue length and on how busy, for each sample and for the group as a whole.
pub(super) struct Verdicts {
    pub members: Vec<[Effect; 2]>,
    pub whole: [Effect; 2],
}

type Lack = (Withheld, Option<[f64; 2]>);

/// A group's evidence on one measure.
struct Weighed<'a> {
    group: &'a Group,
    measure: Measure,
    scale: Option<Scale>,
    members: Vec<Result<Evidence, Lack>>,
    whole: Option<Evidence>,
}

pub(super) fn decide(study: &Study, groups: &[Group]) -> Vec<Verdicts> {
    let weighed: Vec<[Weighed; 2]> = groups.par_iter().map(weigh).collect();
    let all = || weighed.iter().flatten();
    let tests = Tests {
        groups: all().filter(|one| one.whole.is_some()).count() as f64,
        people: all().flat_map(|one| one.members.iter().flatten()).count() as f64,
    };
    let of_group = |both: &[Weighed; 2]| {
        let [(queue, whole_queue), (how_busy, whole_busy)] =
            both.each_ref().map(|one| one.judge(study, tests));
        Verdicts {
            members: queue.into_iter().zip(how_busy).map(Into::into).collect(),
            whole: [whole_queue, whole_busy],
        }
    };
    weighed.par_iter().map(of_group).collect()
}

#[derive(Clone, Copy)]
struct Tests {
    groups: f64,
    people: f64,
}

fn weigh(group: &Group) -> [Weighed<'_>; 2] {
    let measures = [Measure::Queue, Measure::HowBusy];
    let enough = |sample: &&Vec<Observation>| sample.len() >= FEWEST_ITEMS;
    let everyone = || group.samples.iter().filter(enough).flatten();
    let scales = measures.map(|measure| {
        // A count of recent completions is itself throughput.
        let applies = group.basis == Basis::ServiceTime || measure == Measure::Queue;
        (applies && everyone().next().is_some()).then(|| Scale::of(&measure.loads(everyone())))
    });
    let of_sample = |sample: &Vec<Observation>| {
        let controls = enough(&sample).then(|| observations::controls(sample));
        let [queue, how_busy] = [0, 1].map(|at| match (&controls, &scales[at]) {
            (Some(controls), Some(scale)) => Evidence::weigh(sample, controls, measures[at], scale),
            (Some(_), None) => Err((Withheld::EstimatedStarts, None)),
            (None, _) => Err((Withheld::FewItems, None)),
        });
        (queue, how_busy)
    };
    let (queue, how_busy): (Vec<_>, Vec<_>) = group.samples.par_iter().map(of_sample).unzip();
    let [queue_scale, busy_scale] = scales;
    [(measures[0], queue_scale, queue), (measures[1], busy_scale, how_busy)].map(
        |(measure, scale, members)| {
            let people: Vec<&Evidence> = members.iter().flatten().collect();
            let whole = scale.as_ref().and_then(|scale| Evidence::pooled(&people, scale.extent));
            Weighed { group, measure, scale, members, whole }
        },
    )
}

impl Weighed<'_> {
    fn judge(&self, study: &Study, tests: Tests) -> (Vec<Effect>, Effect) {
        let lacking = |(reason, range): Lack, n: usize| Effect::withheld(reason, n, range);
        let members = self.members.iter().zip(&self.group.samples);
        let mut effects: Vec<Effect> = (members.clone())
            .map(|(one, sample)| {
                lacking(one.as_ref().err().copied().unwrap_or((Withheld::FewItems, None)), sample.len())
            })
            .collect();
        let largest = effects.iter().max_by_key(|effect| effect.n).cloned();
        let mut of_whole = largest.unwrap_or_else(|| lacking((Withheld::FewItems, None), 0));
        of_whole.n = effects.iter().map(|effect| effect.n).sum();
        let Some((scale, whole)) = self.scale.as_ref().zip(self.whole.as_ref()) else {
            return (effects, of_whole);
        };
        let (people, samples): (Vec<&Evidence>, Vec<&[Observation]>) =
            members.filter_map(|(one, sample)| Some((one.as_ref().ok()?, &sample[..]))).unzip();
        // Half of the chance of error goes to people, and half to what the people of a group have in common.
        let whole_p = whole.p() * tests.groups;
        let least_p = people.iter().map(|person| person.p() * tests.people).fold(whole_p, f64::min);
        let someone_is_affected = least_p < FALSE_ALARMS / 2.0;
        if study.effects_only && !someone_is_affected {
            return (effects, of_whole);
        }

        let candidates = Candidates::on(scale);
        let posteriors = candidates.pool(&people);
        let suspect = |(posterior, sample): (&Posterior, &&[Observation])| {
            let (shape, curve) = link(posterior).filter(|_| someone_is_affected)?;
            Some((shape, curve, study.check(sample, self.group.basis, self.measure, &curve)))
        };
        let suspects: Vec<_> = posteriors.par_iter().zip(&samples).map(suspect).collect();
        let together = [Shape::Faster, Shape::Slower, Shape::InvertedU].map(|shape| {
            let alike = suspects.iter().flatten().filter(|suspect| suspect.0 == shape);
            (shape, Checks::pooled(&alike.map(|suspect| &suspect.2).collect::<Vec<_>>()))
        });
        let judged = effects.iter_mut().zip(&self.members).filter(|pair| pair.1.is_ok()).map(|pair| pair.0);
        for (((effect, posterior), sample), suspect) in judged.zip(&posteriors).zip(&samples).zip(&suspects) {
            let link = suspect.as_ref().map(|(shape, curve, checks)| {
                let mut alike = together.iter().filter(|pair| pair.0 == *shape);
                alike.find_map(|pair| checks.failure(&pair.1, *shape)).map_or(Ok((*shape, *curve)), Err)
            });
            *effect = self.describe(posterior, link, &[sample], posterior.person.p() * tests.people);
        }
        if let [only] =
            &effects.iter().zip(&self.members).filter(|pair| pair.1.is_ok()).collect::<Vec<_>>()[..]
        {
            of_whole = only.0.clone();
        } else if let Some(posterior) = candidates.pool(&[whole]).pop().filter(|_| !study.effects_only) {
            let link = link(&posterior).filter(|_| whole_p < FALSE_ALARMS / 2.0).map(|(shape, curve)| {
                let check =
                    |sample: &&[Observation]| study.check(sample, self.group.basis, self.measure, &curve);
                let checks: Vec<Checks> = samples.par_iter().map(check).collect();
                let checks = Checks::pooled(&checks.iter().collect::<Vec<_>>());
                checks.failure(&checks, shape).map_or(Ok((shape, curve)), Err)
            });
            of_whole = self.describe(&posterior, link, &samples, whole_p);
        }
        (effects, of_whole)
    }

    /// `link` is absent if none was seen, and an error if it failed a check.
    fn describe(
        &self,
        posterior: &Posterior,
        link: Option<Result<(Shape, Curve), Withheld>>,
        samples: &[&[Observation]],
        p: f64,
    ) -> Effect {
        let Evidence { n, extent, straight, .. } = posterior.person;
        let link = match link.transpose() {
            Ok(link) => link,
            Err(reason) => return Effect::withheld(reason, *n, extent.range()),
        };
        let (reference, [light, heavy]) =
            (extent.mean, link.map_or(extent.usual, |link| ends(extent, &link.1)));
        let log_factor = |load: f64| link.map_or(0.0, |(_, curve)| curve.log_factor(load, reference));
        let at_reference = |seen: &Observation| {
            let load = f64::from(self.measure.load(seen)).min(extent.all[1]);
            (f64::from(seen.timing.log_seconds) - log_factor(load)).exp()
        };
        let usual = mean(samples.iter().copied().flatten().map(at_reference));
        let pace = |load: f64| {
            Some(Pace {
                workload: significant(load, 3),
                seconds: significant(usual * log_factor(load).exp(), 4),
            })
        };
        let effect = Effect {
            shape: link.map_or(Shape::None, |link| link.0),
            withheld: None,
            p: Some(significant(p.min(1.0), 3)),
            probability: Some(significant(posterior.chance_of_effect(), 3)),
            reference: Some(reference),
            light: pace(light),
            heavy: pace(heavy),
            plot: self.plot(posterior, log_factor),
            ..Effect::withheld(Withheld::FewItems, *n, extent.range())
        };
        let within = |slope: f64, margin: f64| {
            (Some(factor(slope, 6)), Some([factor(slope - margin, 6), factor(slope + margin, 6)]))
        };
        let Some((shape, curve)) = link else {
            let (factor_per_item, factor_interval) = within(straight.value, straight.margin());
            let most = (straight.value.abs() + straight.margin()) * (heavy - light);
            let ruled_out = Some(significant(most.min(50.0).exp_m1(), 3));
            return Effect { factor_per_item, factor_interval, ruled_out, ..effect };
        };
        let [before, after] = [0, 1]
            .map(|side| within(curve.slopes.mean[side], NORMAL_MARGIN * curve.slopes.variance[side].sqrt()));
        let levels_off_at = (curve.ceiling < extent.all[1]).then(|| significant(curve.ceiling, 3));
        if shape != Shape::InvertedU {
            let begins_at = (curve.peak < curve.ceiling).then(|| significant(curve.peak, 3));
            let (factor_per_item, factor_interval) = if begins_at.is_some() { after } else { before };
            return Effect { factor_per_item, factor_interval, begins_at, levels_off_at, ..effect };
        }
        Effect {
            peak: Some(significant(curve.peak, 3)),
            peak_interval: Some(posterior.peak_interval().map(|load| significant(load, 3))),
            factor_before: before.0,
            factor_before_interval: before.1,
            factor_after: after.0,
            factor_after_interval: after.1,
            levels_off_at,
            at_peak: pace(curve.peak),
            ..effect
        }
    }

    fn plot(&self, posterior: &Posterior, log_factor: impl Fn(f64) -> f64) -> Plot {
        let (extent, knots) = (posterior.person.extent, self.scale.iter().flat_map(|scale| &scale.knots));
        let [low, high] = extent.all;
        let mut along: Vec<f64> = knots.copied().filter(|&knot| low < knot && knot < high).collect();
        along.extend([low, extent.mean, high]);
        along.sort_unstable_by(f64::total_cmp);
        along.dedup();
        let band = along.iter().zip(posterior.band(&along, extent.mean));
        Plot {
            observed: posterior.person.observed(log_factor),
            curve: band
                .map(|(&load, (mean, variance))| PlotPoint::new(load, mean, NORMAL_MARGIN * variance.sqrt()))
                .collect(),
        }
    }
}

/// The effect that the model is sure of, if it is large enough to name.
fn link(posterior: &Posterior) -> Option<(Shape, Curve)> {
    let (shape, curve) = (posterior.chance_of_effect() >= SURE).then(|| posterior.effect())??;
    let [light, heavy] = ends(&posterior.person.extent, &curve);
    let middle = curve.peak.clamp(light, heavy);
    let change = curve.log_factor(light, middle).abs().max(curve.log_factor(heavy, middle).abs());
    (change >= SMALLEST_CHANGE.ln_1p()).then_some((shape, curve))
}

/// A light and a heavy workload, which lie on either side of a peak or a late beginning.
fn ends(extent: &Extent, curve: &Curve) -> [f64; 2] {
    let [light, heavy] = extent.usual;
    if curve.peak < curve.ceiling && !(light < curve.peak && curve.peak < heavy) {
        extent.inner
    } else {
        extent.usual
    }
}
