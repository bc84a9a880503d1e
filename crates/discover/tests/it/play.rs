//! Makes logs from process trees and from plain traces, without the engine.

use flowtwin_discover::{ControlFlow, Options, discover};
use flowtwin_log::{Case, HOUR, MINUTE, Micros, Outcome, WorkItem, WorkLog};
use flowtwin_model::{Arrivals, Distribution, Duration, Flow, Model, Net};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Rng = Xoshiro256PlusPlus;
/// Activity, enabled, start and end, counted from the case's arrival.
pub type Step = (char, Micros, Micros, Micros);

pub enum Tree {
    /// One activity for each letter, in sequence.
    Do(&'static str),
    Seq(Vec<Tree>),
    And(Vec<Tree>),
    /// The first with this probability, or else the second.
    Xor(f64, Box<[Tree; 2]>),
    /// The first; then with this probability the second and all again.
    Loop(f64, Box<[Tree; 2]>),
}

impl Tree {
    fn play(&self, from: Micros, rng: &mut Rng, steps: &mut Vec<Step>) -> Micros {
        match self {
            Self::Do(letters) => letters.chars().fold(from, |enabled, letter| {
                let start = enabled + rng.random_range(0..10 * MINUTE);
                let end = start + rng.random_range(MINUTE..40 * MINUTE);
                steps.push((letter, enabled, start, end));
                end
            }),
            Self::Seq(parts) => parts.iter().fold(from, |time, part| part.play(time, rng, steps)),
            Self::And(parts) => parts.iter().map(|part| part.play(from, rng, steps)).fold(from, Micros::max),
            Self::Xor(first, parts) => parts[usize::from(!rng.random_bool(*first))].play(from, rng, steps),
            Self::Loop(again, parts) => {
                let mut time = parts[0].play(from, rng, steps);
                while rng.random_bool(*again) {
                    time = parts[1].play(time, rng, steps);
                    time = parts[0].play(time, rng, steps);
                }
                time
            }
        }
    }

    pub fn cases(&self, count: usize) -> Vec<Vec<Step>> {
        let mut rng = rng();
        let case = |_| {
            let mut steps = Vec::new();
            self.play(0, &mut rng, &mut steps);
            steps
        };
        (0..count).map(case).collect()
    }
}

pub fn rng() -> Rng {
    Rng::seed_from_u64(7)
}

/// One case an hour.
pub fn log_of(cases: Vec<Vec<Step>>) -> WorkLog {
    let mut activities = indexmap::IndexSet::new();
    let (mut items, mut listed) = (Vec::new(), Vec::new());
    for (number, mut steps) in cases.into_iter().enumerate() {
        steps.sort_by_key(|step| (step.2, step.3));
        let (first, arrival) = (items.len(), number as Micros * HOUR);
        items.extend(steps.into_iter().map(|(letter, enabled, start, end)| WorkItem {
            case: number as u32,
            activity: activities.insert_full(letter.to_string()).0 as u32,
            resource: None,
            enabled: arrival + enabled,
            start: arrival + start,
            end: arrival + end,
            suspended: 0,
            enabled_estimated: false,
            start_estimated: false,
            outcome: Outcome::Completed,
        }));
        listed.push(Case { id: number.to_string(), items: first..items.len() });
    }
    WorkLog {
        cases: listed,
        items,
        open_items: Vec::new(),
        activities: activities.into_iter().collect(),
        resources: Vec::new(),
        case_attributes: Vec::new(),
        item_attributes: Vec::new(),
        ..WorkLog::default()
    }
}

/// Each letter takes a minute.
pub fn log_of_traces<T: AsRef<str>>(traces: impl IntoIterator<Item = T>) -> WorkLog {
    let step = |(letter, at): (char, Micros)| (letter, at * MINUTE, at * MINUTE, (at + 1) * MINUTE);
    log_of(traces.into_iter().map(|trace| trace.as_ref().chars().zip(0..).map(step).collect()).collect())
}

#[cfg(test)]
pub fn mine(log: &WorkLog) -> ControlFlow {
    discover(log, &Options::default()).unwrap()
}

pub fn targets<'a>(net: &'a Net, task: &str) -> Vec<&'a str> {
    let mut targets: Vec<_> = net.tasks[task].next.iter().map(|flow| flow.to.as_str()).collect();
    targets.sort_unstable();
    targets
}

pub fn probability(net: &Net, task: &str, to: &str) -> f64 {
    let flow = net.tasks[task].next.iter().find(|flow: &&Flow| flow.to == to);
    flow.map_or(0.0, |flow| flow.probability.unwrap_or(1.0))
}

pub fn model_of(net: Net) -> Model {
    Model::new(Arrivals::every(Distribution::fixed(Duration::from_seconds(3600.0))), net)
}
