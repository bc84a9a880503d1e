//! What one person's items say about one measure of workload, in a form that can be pooled.

use super::FEWEST_ITEMS;
use super::findings::{PlotPoint, Withheld};
use super::loads::{Extent, Loads};
use super::observations::{self, Observation};
use super::regression::{Cluster, Coefficient, Controls, Design, NORMAL_MARGIN, dot};
use crate::summary::mean;

const MOST_KNOTS: usize = 12;
const MOST_BINS: f64 = 14.0;
const FEWEST_CLUSTERS: usize = 20;
/// What is held equal leaves a trace of bias in each person's t, which pooling would add up.
const BIAS_IN_T: f64 = 0.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Queue,
    HowBusy,
}

impl Measure {
    pub fn load(self, seen: &Observation) -> f32 {
        if self == Self::Queue { seen.timing.queue } else { seen.how_busy[0] }
    }

    pub fn loads<'a>(self, sample: impl IntoIterator<Item = &'a Observation>) -> Loads {
        Loads::of(sample.into_iter().map(|seen| self.load(seen).into()).collect())
    }

    /// `controls` are those of [`observations::controls`].
    pub fn design(self, sample: &[Observation], mut controls: Controls, loads: &Loads) -> Design {
        controls.add(observations::recent_level(&loads.values));
        // The measures move together, so an effect of one would show on both.
        if self == Self::Queue {
            for horizon in 1..4 {
                controls.add(sample.iter().map(|seen| seen.how_busy[horizon].into()).collect());
            }
            controls.add(sample.iter().map(|seen| seen.how_busy[1].ln_1p().into()).collect());
        } else {
            let queue = Self::Queue.loads(sample);
            queue
                .knots((sample.len() / 100).min(4))
                .into_iter()
                .for_each(|knot| controls.add(queue.above(knot)));
            controls.add(queue.values);
        }
        let outcome =
            controls.remove_from(sample.iter().map(|seen| seen.timing.log_seconds.into()).collect());
        Design { controls, outcome, clusters: clusters(sample) }
    }
}

/// Days, or equal runs of items if there are few days.
fn clusters(sample: &[Observation]) -> Vec<Cluster> {
    let advance = |from: &mut usize, day: &[Observation]| {
        Some(Cluster { key: day[0].day, rows: std::mem::replace(from, *from + day.len())..*from })
    };
    let days: Vec<Cluster> = sample.chunk_by(|a, b| a.day == b.day).scan(0, advance).collect();
    if days.len() >= FEWEST_CLUSTERS {
        return days;
    }
    let edge = |run: usize| run * sample.len() / FEWEST_CLUSTERS;
    (0..FEWEST_CLUSTERS)
        .map(|run| Cluster { key: i32::MIN + run as i32, rows: edge(run)..edge(run + 1) })
        .collect()
}

/// The workloads at which the curves of one role may bend.
pub(super) struct Scale {
    /// The lowest load, whose hinge is the straight line; the bends; and infinity, whose hinge is zero.
    pub knots: Vec<f64>,
    pub extent: Extent,
    /// Where the trial curves level off and turn.
    trial_bends: [f64; 2],
}

impl Scale {
    pub fn of(loads: &Loads) -> Self {
        Self {
            knots: [vec![loads.quantile(0.0)], loads.knots(MOST_KNOTS), vec![f64::INFINITY]].concat(),
            extent: loads.extent(),
            trial_bends: [0.65, 0.75].map(|p| loads.quantile(p)),
        }
    }

    pub fn top(&self) -> usize {
        self.knots.len() - 1
    }
}

/// A line that rises from one knot to a later one and is level elsewhere.
pub(super) type Ramp = (usize, usize);

/// Every curve considered is a sum of hinges `max(load - knot, 0)`, so their products with each other and
/// with the outcome, over the variance, give the likelihood of them all.
#[derive(Clone)]
pub(super) struct Likelihood {
    products: Vec<Vec<f64>>,
    with_outcome: Vec<f64>,
}

impl Likelihood {
    pub fn product(&self, a: Ramp, b: Ramp) -> f64 {
        let of = |i: usize, j: usize| self.products[i.max(j)][i.min(j)];
        of(a.0, b.0) - of(a.0, b.1) - of(a.1, b.0) + of(a.1, b.1)
    }

    pub fn moment(&self, ramp: Ramp) -> f64 {
        self.with_outcome[ramp.0] - self.with_outcome[ramp.1]
    }

    fn values(&mut self) -> impl Iterator<Item = &mut f64> {
        self.products.iter_mut().flatten().chain(&mut self.with_outcome)
    }

    fn weakened(mut self, times: f64) -> Self {
        self.values().for_each(|value| *value /= times);
        self
    }
}

pub(super) struct Evidence {
    pub n: usize,
    pub extent: Extent,
    pub likelihood: Likelihood,
    pub straight: Coefficient,
    /// The slopes on a curve that levels off and on one that turns. They are fixed beforehand, so that
    /// testing them needs no allowance for a search.
    bent: [Option<Coefficient>; 2],
    /// Whose slopes these are.
    people: usize,
    design_effect: f64,
    /// Log times with all else held equal, relative to their mean, and their variance.
    adjusted: Vec<Bin>,
    variance: f64,
}

/// Sums over items of similar workload.
#[derive(Clone, Copy, Default)]
struct Bin {
    items: f64,
    load: f64,
    log_factor: f64,
}

impl Evidence {
    pub fn weigh(
        sample: &[Observation],
        controls: &Controls,
        measure: Measure,
        scale: &Scale,
    ) -> Result<Self, (Withheld, Option<[f64; 2]>)> {
        if controls.freedom() < FEWEST_ITEMS / 2 {
            return Err((Withheld::FewAlike, None));
        }
        let loads = measure.loads(sample);
        let extent = loads.extent();
        let steady = (Withheld::SteadyWorkload, extent.range());
        if !loads.vary() {
            return Err(steady);
        }
        let design = measure.design(sample, controls.clone(), &loads);
        let fit = design.fit([loads.values.clone()]).ok_or(steady)?;
        let [straight] = fit.slopes;
        let trial = |curve: &dyn Fn(f64) -> f64| {
            let [slope] = design.fit([loads.values.iter().map(|&load| curve(load)).collect()])?.slopes;
            Some(slope)
        };
        let [ceiling, peak] = scale.trial_bends;
        let bent =
            [trial(&|load| load.min(ceiling)), trial(&|load| (load.min(extent.usual[1]) - peak).abs())];

        let hinge = |&knot: &f64| design.controls.remove_from(loads.above(knot));
        let hinges: Vec<Vec<f64>> = scale.knots.iter().map(hinge).collect();
        let up_to = |last: usize| hinges[..=last].iter().map(|other| dot(&hinges[last], other)).collect();
        let likelihood = Likelihood {
            products: (0..hinges.len()).map(up_to).collect(),
            with_outcome: hinges.iter().map(|hinge| dot(hinge, &design.outcome)).collect(),
        };
        let mut adjusted = vec![Bin::default(); MOST_BINS as usize + 1];
        let [low, high] = extent.all;
        for (&load, residual) in loads.values.iter().zip(&fit.residuals) {
            let place = ((load - low) / (high - low).max(1.0) * MOST_BINS).clamp(0.0, MOST_BINS);
            let log_factor = straight.value * (load - extent.mean) + residual;
            adjusted[place as usize].add(Bin { items: 1.0, load, log_factor });
        }
        let design_effect = mean(bent.iter().flatten().chain([&straight]).map(Coefficient::design_effect));
        Ok(Self {
            n: sample.len(),
            extent,
            likelihood: likelihood.weakened(fit.variance * design_effect),
            straight,
            bent,
            people: 1,
            design_effect,
            adjusted,
            variance: fit.variance,
        })
    }

    /// That of a whole role. The more its people differ, the less sure is what they have in common.
    pub fn pooled(people: &[&Self], extent: Extent) -> Option<Self> {
        let mut design_effect = 1.0_f64;
        let mut pool = |slope: &dyn Fn(&Self) -> Option<&Coefficient>| {
            let slopes = people.iter().filter_map(|person| slope(person));
            let mut pooled = Coefficient::pooled(slopes.clone())?;
            pooled.error *= pooled.disagreement(slopes).max(1.0).sqrt();
            design_effect = design_effect.max(pooled.design_effect());
            Some(pooled)
        };
        let straight = pool(&|person| Some(&person.straight))?;
        let bent = [0, 1].map(|curve| pool(&|person| person.bent[curve].as_ref()));
        let independent = |person: &Self| person.likelihood.clone().weakened(person.design_effect.recip());
        let (mut likelihood, mut adjusted) = (independent(people[0]), people[0].adjusted.clone());
        for person in &people[1..] {
            likelihood.values().zip(independent(person).values()).for_each(|(sum, value)| *sum += *value);
            adjusted.extend(&person.adjusted);
        }
        Some(Self {
            n: people.iter().map(|person| person.n).sum(),
            extent,
            likelihood: likelihood.weakened(design_effect),
            straight,
            bent,
            people: people.len(),
            design_effect,
            adjusted,
            variance: mean(people.iter().map(|person| person.variance)),
        })
    }

    /// Against no effect of any shape. The straight line gets half of the chance of error.
    pub fn p(&self) -> f64 {
        let allowance = BIAS_IN_T * ((self.people as f64).sqrt() - 1.0);
        let bent = self.bent.iter().flatten().map(|slope| 4.0 * slope.p(allowance));
        bent.fold(2.0 * self.straight.p(allowance), f64::min).min(1.0)
    }

    /// Means over items of similar workload, relative to the same point as the log factors of `curve`.
    pub fn observed(&self, curve: impl Fn(f64) -> f64) -> Vec<PlotPoint> {
        const FEWEST: f64 = 8.0;
        let width = (self.extent.all[1] - self.extent.all[0]) / MOST_BINS / 2.0;
        let mut parts: Vec<Bin> = self.adjusted.iter().copied().filter(|bin| bin.items > 0.0).collect();
        parts.sort_by(|a, b| a.workload().total_cmp(&b.workload()));
        let mut bins: Vec<Bin> = Vec::new();
        for bin in parts {
            let joins = |last: &&mut Bin| last.items < FEWEST || bin.workload() - last.workload() < width;
            match bins.last_mut().filter(joins) {
                Some(last) => last.add(bin),
                None => bins.push(bin),
            }
        }
        let level = bins.iter().map(|bin| bin.items * curve(bin.workload())).sum::<f64>() / self.n as f64;
        let point = |bin: &Bin| {
            let margin = NORMAL_MARGIN * (self.variance / bin.items).sqrt();
            PlotPoint::new(bin.workload(), level + bin.log_factor / bin.items, margin)
        };
        bins.iter().filter(|bin| bin.items >= FEWEST).map(point).collect()
    }
}

impl Bin {
    fn workload(&self) -> f64 {
        self.load / self.items
    }

    fn add(&mut self, other: Self) {
        self.items += other.items;
        self.load += other.load;
        self.log_factor += other.log_factor;
    }
}
