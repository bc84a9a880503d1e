//! The hierarchical model: people in a role tend to respond to workload as some of their colleagues do.
//!
//! Each person has one of many candidate curves, or none, and departs from it a little. A candidate is the
//! more likely beforehand the more colleagues seem to have it (a Dirichlet process, fitted by iterating each
//! person's posterior). Unlike one bell curve around the role's mean, this lets a few people be affected
//! without the rest being drawn after them.

use rayon::prelude::*;

use super::evidence::{Evidence, Ramp, Scale};
use super::findings::Shape;

/// The sizes of the candidates, as changes in log time along a ramp: the least, the ratio between
/// neighbours, and their number.
const SIZES: (f64, f64, i32) = (0.06, 1.45, 10);
/// How far a person departs from a candidate, as a share of its slopes; and from no effect, in log time.
const DEPARTURE: f64 = 0.2;
const NEGLIGIBLE: f64 = 0.015;
/// The chance of no effect before anything is known, and however many colleagues have one. The latter
/// makes sure that nobody is named on the strength of their colleagues' items alone.
const UNAFFECTED: [f64; 2] = [0.75, 0.1];
/// The shares of curves that level off and that begin late, before anything is known.
const LEVELLING: f64 = 0.3;
const LATE: f64 = 0.1;
const ROUNDS: usize = 10;
/// How sure an effect must be to turn for it to be called an inverted U, and the t that the person's own
/// items must give each side.
const SURE_OF_TURN: f64 = 0.8;
const EACH_SIDE: f64 = 1.645;

/// Where a curve bends, as places among the knots. A line has its peak at its ceiling, or is level up to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Form {
    peak: usize,
    ceiling: usize,
}

impl Form {
    fn ramps(self) -> [Ramp; 2] {
        [(0, self.peak), (self.peak, self.ceiling)]
    }

    /// Whether someone's items reach both sides of its bend.
    fn applies_to(self, person: &Evidence, scale: &Scale) -> bool {
        let (bend, [low, high]) = (scale.knots[self.peak], person.extent.inner);
        low < bend && (self.peak == self.ceiling || bend < high)
    }
}

struct Candidate {
    shape: Shape,
    form: Form,
    slopes: Slopes,
    prior: f64,
}

/// A normal distribution of the slopes before and after the peak.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Slopes {
    pub mean: [f64; 2],
    pub variance: [f64; 2],
    covariance: f64,
}

impl Slopes {
    /// The distribution given a person's items, and the log of how much likelier it makes them than no effect.
    fn given(&self, person: &Evidence, form: Form) -> (Self, f64) {
        let ([before, after], items) = (form.ramps(), &person.likelihood);
        let (bb, ba, aa) =
            (items.product(before, before), items.product(before, after), items.product(after, after));
        let ([b, a], [vb, va]) = (self.mean, self.variance);
        let moments = [items.moment(before), items.moment(after)];
        let left = [moments[0] - bb * b - ba * a, moments[1] - ba * b - aa * a];
        let determinant = ((1.0 + bb * vb) * (1.0 + aa * va) - ba * ba * vb * va).max(1.0);
        let variance = [vb * (1.0 + aa * va) / determinant, va * (1.0 + bb * vb) / determinant];
        let covariance = -ba * vb * va / determinant;
        let shift =
            [variance[0] * left[0] + covariance * left[1], covariance * left[0] + variance[1] * left[1]];
        let twice =
            b * (moments[0] + left[0]) + a * (moments[1] + left[1]) + shift[0] * left[0] + shift[1] * left[1];
        (Self { mean: [b + shift[0], a + shift[1]], variance, covariance }, (twice - determinant.ln()) / 2.0)
    }

    /// The mean and variance of a weighted sum of the two slopes.
    fn along(&self, [b, a]: [f64; 2]) -> (f64, f64) {
        let variance = b * b * self.variance[0] + a * a * self.variance[1] + 2.0 * a * b * self.covariance;
        (b * self.mean[0] + a * self.mean[1], variance)
    }
}

/// Log time against workload: two lines that meet at `peak` and are level from `ceiling`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Curve {
    pub peak: f64,
    pub ceiling: f64,
    pub slopes: Slopes,
}

impl Curve {
    fn weights(&self, load: f64, reference: f64) -> [f64; 2] {
        let after = |load: f64| (load.min(self.ceiling) - self.peak).max(0.0);
        [load.min(self.peak) - reference.min(self.peak), after(load) - after(reference)]
    }

    pub fn log_factor(&self, load: f64, reference: f64) -> f64 {
        self.slopes.along(self.weights(load, reference)).0
    }
}

/// The candidates for one role and measure. The first is no effect.
pub(super) struct Candidates<'a> {
    scale: &'a Scale,
    all: Vec<Candidate>,
}

impl<'a> Candidates<'a> {
    pub fn on(scale: &'a Scale) -> Self {
        let (top, [light, heavy]) = (scale.top(), scale.extent.usual);
        let width = |(from, to): Ramp| {
            let (from, to) = (scale.knots[from].max(light), scale.knots[to].min(heavy));
            (to - from).max((heavy - light) / 8.0).max(1e-3)
        };
        let sizes = || (0..SIZES.2).map(|step| SIZES.0 * SIZES.1.powi(step));
        let candidate = |shape, form: Form, changes: [f64; 2]| {
            let mean = [0, 1].map(|side| changes[side] / width(form.ramps()[side]));
            let slopes =
                Slopes { mean, variance: mean.map(|slope| (DEPARTURE * slope).powi(2)), covariance: 0.0 };
            Candidate { shape, form, slopes, prior: 0.0 }
        };
        let mut none = candidate(Shape::None, Form { peak: top, ceiling: top }, [0.0; 2]);
        (none.prior, none.slopes.variance[0]) = (UNAFFECTED[0], (NEGLIGIBLE / width((0, top))).powi(2));
        let mut all = vec![none];
        for size in sizes() {
            for bend in 1..=top {
                let line = Form { peak: bend, ceiling: bend };
                all.push(candidate(Shape::Faster, line, [-size, 0.0]));
                all.push(candidate(Shape::Slower, line, [size, 0.0]));
                // The rising side needs two steps, or a dip at one workload would pass for a turn.
                for ceiling in (bend + 1..=top).rev().step_by(2).filter(|&end| end == top || end > bend + 1) {
                    let turn = Form { peak: bend, ceiling };
                    all.push(candidate(Shape::Faster, turn, [0.0, -size]));
                    all.push(candidate(Shape::Slower, turn, [0.0, size]));
                    all.extend(sizes().map(|rise| candidate(Shape::InvertedU, turn, [-size, rise])));
                }
            }
        }
        for shape in [Shape::Faster, Shape::Slower, Shape::InvertedU] {
            let kind = |one: &Candidate| (one.form.ceiling < top, one.slopes.mean[0] == 0.0);
            let kinds =
                [(true, LEVELLING), (false, 1.0 - LEVELLING)].into_iter().flat_map(|(levels_off, share)| {
                    [((levels_off, true), share * LATE), ((levels_off, false), share * (1.0 - LATE))]
                });
            for (chosen, share) in kinds {
                let alike = |one: &&mut Candidate| one.shape == shape && kind(one) == chosen;
                let alike: Vec<&mut Candidate> = all.iter_mut().filter(alike).collect();
                let prior = (1.0 - UNAFFECTED[0]) / 3.0 * share / alike.len() as f64;
                alike.into_iter().for_each(|one| one.prior = prior);
            }
        }
        Self { scale, all }
    }

    /// What each person's items and those of the others say of them.
    pub fn pool<'s>(&'s self, people: &[&'s Evidence]) -> Vec<Posterior<'s>> {
        let likelihoods: Vec<Vec<f64>> = people.par_iter().map(|person| self.likelihoods(person)).collect();
        let mut weights = vec![vec![0.0; self.all.len()]; people.len()];
        let mut totals: Vec<f64> = self.all.iter().map(|candidate| candidate.prior).collect();
        for _ in 0..if people.len() > 1 { ROUNDS } else { 1 } {
            let update = |(own, likelihoods): (&mut Vec<f64>, &Vec<f64>)| {
                for ((weight, total), candidate) in own.iter_mut().zip(&totals).zip(&self.all) {
                    *weight = (total - *weight).max(candidate.prior);
                }
                own[0] = own[0].max(own[1..].iter().sum::<f64>() * UNAFFECTED[1] / (1.0 - UNAFFECTED[1]));
                own.iter_mut().zip(likelihoods).for_each(|(weight, likelihood)| *weight *= likelihood);
                let sum: f64 = own.iter().sum();
                own.iter_mut().for_each(|weight| *weight /= sum);
            };
            weights.par_iter_mut().zip(&likelihoods).for_each(update);
            totals = self.all.iter().map(|candidate| candidate.prior).collect();
            for own in &weights {
                totals.iter_mut().zip(own).for_each(|(total, weight)| *total += weight);
            }
        }
        let posterior = |(person, weights): (&&'s Evidence, Vec<f64>)| {
            let likely = self.all.iter().zip(weights).filter(|pair| pair.1 > 1e-9);
            Posterior { scale: self.scale, person, weights: likely.collect() }
        };
        people.iter().zip(weights).map(posterior).collect()
    }

    /// Relative to the greatest.
    fn likelihoods(&self, person: &Evidence) -> Vec<f64> {
        let log_likelihood = |one: &Candidate| {
            let applies = one.form.applies_to(person, self.scale);
            if applies { one.slopes.given(person, one.form).1 } else { f64::NEG_INFINITY }
        };
        let logs: Vec<f64> = self.all.iter().map(log_likelihood).collect();
        let best = logs.iter().copied().fold(f64::MIN, f64::max);
        logs.iter().map(|log| if log - best > -200.0 { (log - best).exp() } else { 0.0 }).collect()
    }
}

/// How likely each candidate is for one person.
pub(super) struct Posterior<'a> {
    scale: &'a Scale,
    pub person: &'a Evidence,
    weights: Vec<(&'a Candidate, f64)>,
}

impl Posterior<'_> {
    fn chance(&self, test: impl Fn(&Candidate) -> bool) -> f64 {
        self.weights.iter().filter(|pair| test(pair.0)).map(|pair| pair.1).sum()
    }

    pub fn chance_of_effect(&self) -> f64 {
        (1.0 - self.chance(|one| one.shape == Shape::None)).clamp(0.0, 1.0)
    }

    fn likeliest<T: Copy>(
        &self,
        options: impl Iterator<Item = T>,
        test: impl Fn(T, &Candidate) -> bool,
    ) -> Option<T> {
        let chances = options.map(|option| (option, self.chance(|one| test(option, one))));
        chances.filter(|pair| pair.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|pair| pair.0)
    }

    /// The likeliest shape and curve, if there is an effect.
    pub fn effect(&self) -> Option<(Shape, Curve)> {
        let turns =
            self.chance(|one| one.shape == Shape::InvertedU) >= SURE_OF_TURN * self.chance_of_effect();
        let turn =
            turns.then(|| self.form(Shape::InvertedU)).flatten().filter(|&form| self.shows_both_sides(form));
        let (shape, form) = turn.map(|form| (Shape::InvertedU, form)).or_else(|| {
            let shape =
                self.likeliest([Shape::Faster, Shape::Slower].into_iter(), |shape, one| one.shape == shape)?;
            Some((shape, self.form(shape)?))
        })?;
        let is_it = |one: &Candidate| one.shape == shape && one.form == form;
        let total = self.chance(is_it);
        let parts = self.weights.iter().filter(|pair| is_it(pair.0));
        let parts: Vec<(Slopes, f64)> =
            parts.map(|(one, weight)| (one.slopes.given(self.person, one.form).0, weight / total)).collect();
        let expected =
            |value: &dyn Fn(&Slopes) -> f64| parts.iter().map(|(part, weight)| weight * value(part)).sum();
        let mean: [f64; 2] = [0, 1].map(|side| expected(&|part| part.mean[side]));
        let off = |part: &Slopes, side: usize| part.mean[side] - mean[side];
        let slopes = Slopes {
            mean,
            variance: [0, 1].map(|side| expected(&|part| part.variance[side] + off(part, side).powi(2))),
            covariance: expected(&|part| part.covariance + off(part, 0) * off(part, 1)),
        };
        Some((shape, self.curve(form, slopes)))
    }

    fn form(&self, shape: Shape) -> Option<Form> {
        let knots = || 1..=self.scale.top();
        let peak = self.likeliest(knots(), |peak, one| one.shape == shape && one.form.peak == peak)?;
        self.likeliest(knots().map(|ceiling| Form { peak, ceiling }), |form, one| {
            one.shape == shape && one.form == form
        })
    }

    fn shows_both_sides(&self, form: Form) -> bool {
        let unknown = Slopes { variance: [1e4; 2], ..Slopes::default() };
        let Slopes { mean, variance, .. } = unknown.given(self.person, form).0;
        let [low, high] = self.person.extent.inner;
        let [peak, ceiling] = [form.peak, form.ceiling].map(|knot| self.scale.knots[knot]);
        let sides = [(-mean[0], variance[0], peak - low), (mean[1], variance[1], ceiling.min(high) - peak)];
        sides
            .iter()
            .all(|&(slope, variance, width)| slope >= EACH_SIDE * variance.sqrt() && slope * width >= SIZES.0)
    }

    fn curve(&self, form: Form, slopes: Slopes) -> Curve {
        Curve { peak: self.scale.knots[form.peak], ceiling: self.scale.knots[form.ceiling], slopes }
    }

    /// The middle 95% of the peaks of an inverted U.
    pub fn peak_interval(&self) -> [f64; 2] {
        let up_to = |peak: usize| self.chance(|one| one.shape == Shape::InvertedU && one.form.peak <= peak);
        let top = self.scale.top();
        [0.025, 0.975]
            .map(|p| self.scale.knots[(1..top).find(|&peak| up_to(peak) >= p * up_to(top)).unwrap_or(0)])
    }

    /// The mean and variance of the log factor at each of `loads`, over all candidates.
    pub fn band(&self, loads: &[f64], reference: f64) -> Vec<(f64, f64)> {
        let mut sums = vec![(0.0, 0.0); loads.len()];
        for (one, weight) in self.weights.iter().filter(|pair| pair.1 > 1e-5) {
            let curve = self.curve(one.form, one.slopes.given(self.person, one.form).0);
            for (sum, &load) in sums.iter_mut().zip(loads) {
                let (mean, variance) = curve.slopes.along(curve.weights(load, reference));
                *sum = (sum.0 + weight * mean, sum.1 + weight * (variance + mean * mean));
            }
        }
        sums.into_iter().map(|(mean, square)| (mean, (square - mean * mean).max(0.0))).collect()
    }
}
