//! How much more recent cases should count than older ones in the model of what comes after the log.
//!
//! A log's cases are divided into cohorts, in order of arrival. For each part of the process, memories of
//! several lengths compete at predicting later cohorts from earlier ones. The same method serves every
//! choice, wait and weekly pattern, each described as outcomes within groups that behave alike.

use rustc_hash::FxHashMap;

const COHORTS: usize = 32;
/// The first cohort to be predicted, and how many are predicted from each point on.
const FIRST_PREDICTED: usize = 8;
const AHEAD: usize = 3;
/// In cohorts.
const HALF_LIVES: [f64; 4] = [1.0, 2.0, 4.0, 8.0];
/// As how many of the newest observations a group's whole past counts besides.
const PULLS: [f64; 3] = [0.5, 2.0, 8.0];
/// The last candidate forgets nothing.
const CANDIDATES: usize = HALF_LIVES.len() * PULLS.len() + 1;
const STEADY: usize = CANDIDATES - 1;
/// The logarithm of how much better forgetting must predict the whole log before any part forgets.
const CONVINCING: f64 = 2.0;
/// A part is taken as steady while that is this probable.
const MAY_BE_STEADY: f64 = 0.5;

/// The cases that may set the future, in cohorts of equal size.
#[derive(Debug, Clone, Copy)]
pub struct Cohorts {
    cases: usize,
    representative: usize,
}

impl Cohorts {
    /// Of so many cases in order of arrival, the first `representative` are typical of their time.
    pub fn new(cases: usize, representative: usize) -> Self {
        Self { cases, representative: representative.min(cases) }
    }

    fn of(self, case: usize) -> Option<usize> {
        (case < self.representative).then(|| case * COHORTS / self.representative)
    }

    /// Whether enough cases are untypical to bias what is fitted to all.
    fn leave_many_out(self) -> bool {
        (self.cases - self.representative) * 20 > self.cases
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Observation {
    pub case: usize,
    pub group: u32,
    pub outcome: u32,
}

/// For one part of the process, the logarithm of how well each memory predicted it.
#[derive(Debug, Clone, Copy)]
pub struct Forecasts([f64; CANDIDATES]);

impl Forecasts {
    pub fn of(observations: impl IntoIterator<Item = Observation>, cohorts: Cohorts) -> Self {
        let mut counts = FxHashMap::<(u32, u32), [f64; COHORTS]>::default();
        for Observation { case, group, outcome } in observations {
            if let Some(cohort) = cohorts.of(case) {
                counts.entry((group, outcome)).or_insert([0.0; COHORTS])[cohort] += 1.0;
            }
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_unstable_by_key(|(key, _)| *key);
        let mut scores = [0.0; CANDIDATES];
        for group in counts.chunk_by(|a, b| a.0.0 == b.0.0).filter(|group| group.len() > 1) {
            let all = std::array::from_fn(|cohort| group.iter().map(|(_, counts)| counts[cohort]).sum());
            let all = remembered(&all);
            group.iter().for_each(|(_, counts)| score(counts, &all, &mut scores));
        }
        Self(scores)
    }

    fn is_telling(&self) -> bool {
        self.0.iter().any(|score| score.abs() > 0.1)
    }

    /// How probable each candidate is, and the logarithm of the evidence against steadiness.
    fn posterior(&self, prior: &[f64; CANDIDATES]) -> ([f64; CANDIDATES], f64) {
        let best = self.0.into_iter().fold(0.0, f64::max);
        let weights: [f64; CANDIDATES] = std::array::from_fn(|at| prior[at] * (self.0[at] - best).exp());
        let total: f64 = weights.iter().sum();
        (weights.map(|weight| weight / total), total.ln() + best)
    }
}

/// The sum of all earlier counts, and their sum as each half-life remembers it.
#[derive(Clone, Copy, Default)]
struct Remembered {
    all: f64,
    faded: [f64; HALF_LIVES.len()],
}

/// Before each cohort.
fn remembered(counts: &[f64; COHORTS]) -> [Remembered; COHORTS] {
    let decays = HALF_LIVES.map(|half_life| (-1.0 / half_life).exp2());
    let mut sums = Remembered::default();
    counts.map(|count| {
        let faded = std::array::from_fn(|at| sums.faded[at] * decays[at] + count);
        let all = sums.all + count;
        std::mem::replace(&mut sums, Remembered { all, faded })
    })
}

/// Adds how much likelier than a steady memory each one made an outcome's later counts. An outcome that
/// is new to its group surprises all alike.
fn score(counts: &[f64; COHORTS], group: &[Remembered; COHORTS], scores: &mut [f64; CANDIDATES]) {
    for (origin, (own, group)) in remembered(counts).iter().zip(group).enumerate().skip(FIRST_PREDICTED) {
        // How a memory did lately says most about how it will do next.
        let relevance = (origin as f64 / (0.75 * COHORTS as f64)).powi(2);
        let later = relevance * counts[origin..].iter().take(AHEAD).sum::<f64>() / AHEAD as f64;
        if later > 0.0 && own.all > 0.0 {
            let steady = own.all / group.all;
            for (candidate, score) in scores[..STEADY].iter_mut().enumerate() {
                let (half_life, pull) = (candidate / PULLS.len(), PULLS[candidate % PULLS.len()]);
                let share = (own.faded[half_life] + pull * steady) / (group.faded[half_life] + pull);
                *score += later * (share / steady).ln();
            }
        }
    }
}

/// Weights on a log's cases.
#[derive(Debug, Clone, Copy)]
pub struct Recency {
    cohorts: Cohorts,
    /// The halvings of weight from one cohort to the one before.
    forgetting: f64,
    /// As how many of the newest observations a group's whole past counts besides.
    pull: f64,
}

impl Recency {
    /// All representative cases count alike.
    pub fn even(cohorts: Cohorts) -> Self {
        Self { cohorts, forgetting: 0.0, pull: 1.0 }
    }

    /// The weights for each part of a process; `None` where all cases count alike. A part with few
    /// observations follows the others, since a process that changes seldom does so in one place.
    pub fn of_parts(parts: &[Forecasts], cohorts: Cohorts) -> Vec<Option<Self>> {
        let first = std::array::from_fn(|at| if at == STEADY { 0.5 } else { 0.5 / STEADY as f64 });
        let prior = shared_prior(parts, &first);
        let evidence = |part: &Forecasts| part.posterior(&first).1;
        let telling = parts.iter().filter(|part| part.is_telling()).count().max(1) as f64;
        let drifts = parts.iter().map(evidence).sum::<f64>() > CONVINCING
            || parts.iter().any(|part| evidence(part) > CONVINCING + telling.ln());
        let weights = |part: &Forecasts| {
            let chances = part.posterior(&prior).0;
            if !drifts || chances[STEADY] > MAY_BE_STEADY {
                return cohorts.leave_many_out().then(|| Self::even(cohorts));
            }
            let mean = |of: fn(usize) -> f64| {
                (0..STEADY).map(|at| chances[at] * of(at)).sum::<f64>() / (1.0 - chances[STEADY])
            };
            let forgetting = mean(|at| 1.0 / HALF_LIVES[at / PULLS.len()]);
            Some(Self { cohorts, forgetting, pull: mean(|at| PULLS[at % PULLS.len()].ln()).exp() })
        };
        parts.iter().map(weights).collect()
    }

    /// Whether the weights follow a change, and do not just leave untypical cases out.
    pub fn follows_drift(self) -> bool {
        self.forgetting > 0.0
    }

    /// 1 for the newest of the representative cases, and 0 for those after them.
    pub fn weight(self, case: usize) -> f64 {
        let age = self.cohorts.of(case).map(|cohort| (COHORTS - 1 - cohort) as f64);
        age.map_or(0.0, |age| (-age * self.forgetting).exp2())
    }

    /// The weight of an observation in a group of that size. A small group keeps more of its past.
    pub fn weight_among(self, case: usize, observations: usize) -> f64 {
        self.weight(case) + self.pull / observations as f64
    }
}

/// How common each memory is among the parts, by expectation-maximisation, with `first` counted as two parts.
fn shared_prior(parts: &[Forecasts], first: &[f64; CANDIDATES]) -> [f64; CANDIDATES] {
    let telling = Vec::from_iter(parts.iter().filter(|part| part.is_telling()));
    let mut prior = *first;
    for _ in 0..20 {
        let mut sums = first.map(|share| 2.0 * share);
        for part in &telling {
            sums.iter_mut().zip(part.posterior(&prior).0).for_each(|(sum, chance)| *sum += chance);
        }
        prior = sums.map(|sum| sum / (telling.len() + 2) as f64);
    }
    prior
}

/// The factor that makes weights add up to the number of equal observations that they are worth.
pub fn to_effective_size(weights: impl Iterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.fold((0.0, 0.0), |sums, weight| (sums.0 + weight, sums.1 + weight * weight));
    if squares > 0.0 { sum / squares } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    const CASES: usize = 2000;
    const ALL: Cohorts = Cohorts { cases: CASES, representative: CASES };

    /// For one case in `every`, a coin that shows heads with the case's chance.
    fn coins(seed: u64, every: usize, chance: impl Fn(usize) -> f64, cohorts: Cohorts) -> Forecasts {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let toss = |case| Observation { case, group: 0, outcome: rng.random_bool(chance(case)).into() };
        Forecasts::of((0..CASES).step_by(every).map(toss), cohorts)
    }

    fn expected(recency: Recency, chance: impl Fn(usize) -> f64) -> f64 {
        let sum =
            |of: &dyn Fn(usize) -> f64| (0..CASES).map(|case| recency.weight(case) * of(case)).sum::<f64>();
        sum(&chance) / sum(&|_| 1.0)
    }

    #[test]
    fn a_steady_process_forgets_nothing() {
        for parts in [1, 12] {
            let drifts = |log: &u64| {
                let parts = Vec::from_iter((0..parts).map(|part| coins(log * 100 + part, 1, |_| 0.3, ALL)));
                Recency::of_parts(&parts, ALL).iter().any(Option::is_some)
            };
            let false_alarms = (0..100).filter(drifts).count();
            assert!(false_alarms <= 4, "{false_alarms} of 100 logs with {parts} parts");
        }
    }

    #[test]
    fn a_step_and_a_ramp_are_followed_to_where_they_end() {
        let step = |case: usize| if case < 1700 { 0.2 } else { 0.6 };
        let ramp = |case: usize| 0.2 + 0.4 * case as f64 / CASES as f64;
        for chance in [&step as &dyn Fn(usize) -> f64, &ramp] {
            let recency = Recency::of_parts(&[coins(1, 1, chance, ALL)], ALL)[0].unwrap();
            assert!(expected(recency, chance) > 0.52, "{recency:?}");
        }
    }

    #[test]
    fn thin_parts_follow_the_others_and_a_well_known_steady_one_does_not() {
        let step = |case: usize| if case < 1600 { 0.2 } else { 0.7 };
        let mut parts = Vec::from_iter((0..10).map(|seed| coins(seed, 1, step, ALL)));
        let steady = (10..20).map(|seed| coins(seed, 1, |_| 0.5, ALL));
        parts.push(Forecasts(
            steady.fold([0.0; CANDIDATES], |sum, part| std::array::from_fn(|at| sum[at] + part.0[at])),
        ));
        parts.extend((20..30).map(|seed| coins(seed, 50, step, ALL)));
        let found = Recency::of_parts(&parts, ALL);
        assert!(found[10].is_none());
        assert!(found[11..].iter().flatten().count() >= 8, "{found:?}");
    }

    #[test]
    fn untypical_last_cases_get_no_weight_and_are_no_drift() {
        let (cohorts, chance) =
            (Cohorts::new(CASES, 1600), |case: usize| if case < 1600 { 0.5 } else { 0.0 });
        let recency = Recency::of_parts(&[coins(1, 1, chance, cohorts)], cohorts)[0].unwrap();
        assert!(!recency.follows_drift());
        assert_eq!(expected(recency, chance), 0.5);
    }
}
