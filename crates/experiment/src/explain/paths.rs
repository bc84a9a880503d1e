//! The ways that simulated cases take.

use std::cmp::Reverse;

use flowtwin_model::Model;
use flowtwin_simulate::{CaseEnd, Item, Micros, Outcome, Sink};
use indexmap::IndexMap;
use serde::Serialize;

const MOST_PATHS: usize = 10;

/// What one run showed.
#[derive(Default)]
pub(super) struct Sample {
    /// The completed items of each running case: when enabled, when ended, and the activity.
    open: IndexMap<u64, Vec<(Micros, Micros, u32)>>,
    /// For each case its steps, each with the activities that began side by side.
    cases: Vec<Vec<Vec<u32>>>,
    /// By resource and activity.
    pub items: IndexMap<(u32, u32), f64>,
    /// In seconds, between the start and the end of all items.
    pub paused: f64,
}

impl Sink for Sample {
    fn item(&mut self, item: &Item) {
        if item.outcome == Outcome::Completed {
            self.paused += (item.end - item.start - item.service) as f64 / 1e6;
            self.open.entry(item.case).or_default().push((item.enabled, item.end, item.activity));
            item.resource
                .into_iter()
                .for_each(|who| *self.items.entry((who, item.activity)).or_default() += 1.0);
        }
    }

    fn case(&mut self, case: &CaseEnd) {
        let mut items = self.open.swap_remove(&case.case).unwrap_or_default();
        items.sort_by_key(|item| item.0);
        let together = items.chunk_by(|first, second| first.0 == second.0 && first.1 > second.0);
        let step = |items: &[(Micros, Micros, u32)]| {
            let mut activities = Vec::from_iter(items.iter().map(|item| item.2));
            activities.sort_unstable();
            activities
        };
        self.cases.push(together.map(step).collect());
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Paths {
    /// How many different ones the simulated cases took. An activity that follows itself counts once.
    pub distinct: usize,
    pub commonest: Vec<Path>,
    /// In the order in which cases tend to reach them, and last those that no simulated case did.
    pub activities: Vec<Step>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Path {
    pub share: f64,
    /// Each with the activities that begin side by side.
    pub steps: Vec<Vec<String>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Step {
    pub activity: String,
    pub share_of_cases: f64,
    /// The mean in the cases that do it.
    pub times: f64,
}

impl Paths {
    pub(super) fn of(model: &Model, samples: &[Sample]) -> Self {
        let name = |activity: usize| {
            model.activities.get_index(activity).map(|own| own.0.clone()).unwrap_or_default()
        };
        let mut paths = IndexMap::<Vec<Vec<u32>>, usize>::new();
        // For each activity: its cases, its items, and the sum of the positions at which it first came.
        let mut seen = vec![(0.0, 0.0, 0.0); model.activities.len()];
        let cases = || samples.iter().flat_map(|sample| &sample.cases);
        for case in cases() {
            let mut done = Vec::new();
            for (position, &activity) in case.iter().flatten().enumerate() {
                let own = &mut seen[activity as usize];
                own.1 += 1.0;
                if !done.contains(&activity) {
                    done.push(activity);
                    (own.0, own.2) = (own.0 + 1.0, own.2 + position as f64);
                }
            }
            let mut path = case.clone();
            path.iter_mut().for_each(Vec::dedup);
            path.dedup();
            *paths.entry(path).or_default() += 1;
        }
        paths.sort_by_cached_key(|_, count| Reverse(*count));
        let all = cases().count() as f64;
        let path = |(steps, &count): (&Vec<Vec<u32>>, &usize)| Path {
            share: count as f64 / all,
            steps: steps
                .iter()
                .map(|step| step.iter().map(|&activity| name(activity as usize)).collect())
                .collect(),
        };
        let mut order = Vec::from_iter(seen.iter().enumerate());
        let position =
            |&(cases, _, positions): &(f64, f64, f64)| if cases > 0.0 { positions / cases } else { f64::MAX };
        order.sort_by(|a, b| position(a.1).total_cmp(&position(b.1)));
        let step = |(activity, &(cases, items, _)): (usize, &(f64, f64, f64))| Step {
            activity: name(activity),
            share_of_cases: cases / all,
            times: items / cases.max(1.0),
        };
        Self {
            distinct: paths.len(),
            commonest: paths.iter().take(MOST_PATHS).map(path).collect(),
            activities: order.into_iter().map(step).collect(),
        }
    }
}
