//! Divides an activity's items by the situations that tell their waits apart: a regression tree, read
//! out as a list in which the first context that holds applies.

use std::collections::BTreeMap;

use flowtwin_log::{DAY, Micros};
use flowtwin_model::{Context, Expression};

use super::situation::Situation;
use crate::local_time::timestamp;
use crate::summary::{quantile, significant};

/// The F statistic that a split needs. It is high because the best of many is taken.
const CONVINCING: f64 = 14.0;
/// The share of the activity's variance that a split must explain.
const WORTHWHILE: f64 = 0.003;
/// The shares of a group's cases after which its waits may have changed.
const DATES: [f64; 11] = [0.04, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96];
/// Waits at about the same time have causes in common, so they are less evidence of a lasting change.
const WORTH_OF_DATED: f64 = 0.6;
const SMALLEST_GROUP: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Test {
    /// The activity this many steps before the last one; `None` at the start of the case.
    After(usize, Option<u32>),
    Repeats(u32),
    AgeHours(f32),
    ArrivedFrom(Micros),
}

impl Test {
    fn holds(self, situation: &Situation) -> bool {
        match self {
            Self::After(back, activity) => situation.after[back] == activity,
            Self::Repeats(least) => situation.repeats >= least,
            Self::AgeHours(least) => situation.age_hours >= least,
            Self::ArrivedFrom(first) => situation.arrival >= first,
        }
    }
}

pub(super) struct Tree<'a> {
    pub situations: &'a [Situation],
    /// The waits, on a scale on which a few long ones do not decide everything.
    pub values: Vec<f64>,
    /// As how many items each counts.
    pub weights: Vec<f64>,
    pub activity: &'a str,
    pub activities: &'a [String],
    /// Whether groups may differ in when their cases arrived.
    pub dated: bool,
}

/// The items that pass these tests and belong to no earlier group.
#[derive(Debug, Clone)]
pub(super) struct Group {
    tests: Vec<Test>,
    pub members: Vec<usize>,
}

impl Group {
    pub fn is_dated(&self) -> bool {
        self.tests.iter().any(|test| matches!(test, Test::ArrivedFrom(_)))
    }
}

impl Tree<'_> {
    /// The last group has no tests, so its context always holds.
    pub fn groups(&self) -> Vec<Group> {
        self.divide(vec![Group { tests: Vec::new(), members: (0..self.values.len()).collect() }])
    }

    /// Divides groups further, as far as that is convincing.
    pub fn divide(&self, mut open: Vec<Group>) -> Vec<Group> {
        let least_gain = WORTHWHILE * self.moments(0..self.values.len()).2;
        let smallest = SMALLEST_GROUP.max(self.weights.iter().sum::<f64>() / 200.0);
        let mut groups = Vec::new();
        open.reverse();
        while let Some(Group { tests, members }) = open.pop() {
            match self.best_split(&tests, &members, least_gain, smallest) {
                Some(test) => {
                    let (inside, outside) =
                        members.into_iter().partition(|&at| test.holds(&self.situations[at]));
                    let narrower = tests.iter().copied().chain([test]).collect();
                    open.extend([
                        Group { tests, members: outside },
                        Group { tests: narrower, members: inside },
                    ]);
                }
                None => groups.push(Group { tests, members }),
            }
        }
        groups
    }

    /// The sums of weights, of values, and of squared deviations from the mean.
    fn moments(&self, members: impl Iterator<Item = usize> + Clone) -> (f64, f64, f64) {
        let sum = |of: &dyn Fn(f64) -> f64| {
            members.clone().map(|at| self.weights[at] * of(self.values[at])).sum::<f64>()
        };
        let (n, total) = (sum(&|_| 1.0), sum(&|value| value));
        (n, total, sum(&|value| (value - total / n).powi(2)))
    }

    fn best_split(&self, tests: &[Test], members: &[usize], least_gain: f64, smallest: f64) -> Option<Test> {
        let (n, total, squares) = self.moments(members.iter().copied());
        if n < 2.0 * smallest {
            return None;
        }
        let add = |sum: (f64, f64), at: usize| {
            (sum.0 + self.weights[at], sum.1 + self.weights[at] * self.values[at])
        };
        let gain = |(count, sum): (f64, f64)| {
            let balanced = count.min(n - count) >= smallest;
            if balanced { (sum - count * total / n).powi(2) * n / (count * (n - count)) } else { 0.0 }
        };
        let situations = || members.iter().map(|&at| &self.situations[at]);
        let mut candidates = Vec::new();

        let back = tests.iter().filter(|test| matches!(test, Test::After(..))).count();
        if back < 2 && !tests.contains(&Test::After(0, None)) {
            let mut sums = BTreeMap::<Option<u32>, (f64, f64)>::new();
            for &at in members {
                let sum = sums.entry(self.situations[at].after[back]).or_default();
                *sum = add(*sum, at);
            }
            let named = sums.into_iter().filter(|(activity, _)| back == 0 || activity.is_some());
            candidates.extend(named.map(|(activity, sums)| (Test::After(back, activity), gain(sums))));
        }
        let ages: Vec<f32> =
            situations().step_by(members.len() / 1000 + 1).map(|situation| situation.age_hours).collect();
        let age = |share: f64| {
            quantile(ages.clone(), share).map(|age| Test::AgeHours(significant(age.into(), 2) as f32))
        };
        let thresholds = [0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96].into_iter().filter_map(age);
        for test in [1, 2, 3, 5, 8, 13].map(Test::Repeats).into_iter().chain(thresholds) {
            let inside = members.iter().copied().filter(|&at| test.holds(&self.situations[at]));
            candidates.push((test, gain(inside.fold((0.0, 0.0), add))));
        }
        let arrivals = situations().step_by(members.len() / 1000 + 1).map(|situation| situation.arrival);
        let arrivals: Vec<Micros> = arrivals.filter(|_| self.dated).collect();
        for arrival in DATES.into_iter().filter_map(|share| quantile(arrivals.clone(), share)) {
            let test = Test::ArrivedFrom(arrival.div_euclid(DAY) * DAY);
            let inside = members.iter().copied().filter(|&at| test.holds(&self.situations[at]));
            candidates.push((test, WORTH_OF_DATED * gain(inside.fold((0.0, 0.0), add))));
        }
        // Of equals the first wins, so that order in the process is preferred to age.
        let (test, gain) = candidates.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let left = (squares - gain) / (n - 2.0);
        (gain > least_gain.max(CONVINCING * left).max(1e-9)).then_some(test)
    }

    pub fn context(&self, group: &Group) -> Context {
        let (mut after, mut parts, mut arrived_from) = (Vec::new(), [None, None, None], None);
        // A later threshold on the same thing is the higher one.
        for test in &group.tests {
            match *test {
                Test::After(_, Some(activity)) => after.insert(0, self.activities[activity as usize].clone()),
                Test::After(_, None) => parts[0] = Some("done() == 0".to_owned()),
                Test::Repeats(least) => {
                    parts[1] = Some(format!("count({}) >= {least}", Expression::text(self.activity)))
                }
                Test::AgeHours(least) => parts[2] = Some(format!("age_hours() >= {least}")),
                Test::ArrivedFrom(first) => arrived_from = Some(timestamp(first)),
            }
        }
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        let when = (!parts.is_empty()).then(|| Expression::new(parts.join(" and ")));
        Context { after, when, arrived_from, ..Context::default() }
    }
}
