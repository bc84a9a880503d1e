//! Work that two people do together. A log has a row for each of them, but the case takes one step.

use std::borrow::Cow;
use std::collections::BTreeSet;

use flowtwin_log::{WorkItem, WorkLog};
use flowtwin_model::Model;
use flowtwin_model::units::listed;
use rustc_hash::FxHashMap;

const FEWEST_PAIRS: usize = 10;
/// Of an activity's executions, so many must have a second person.
const USUALLY: f64 = 0.8;

#[derive(Debug, Default)]
pub(crate) struct JointWork {
    /// Each such activity with the people who join in. If there are none, its own people work in pairs.
    activities: Vec<(u32, BTreeSet<u32>)>,
    /// From a second person's item to that of the first, by position in the log.
    first_of: FxHashMap<usize, usize>,
}

impl JointWork {
    pub fn find(log: &WorkLog) -> Self {
        let (mut pairs, mut items) = (vec![Vec::new(); log.activities.len()], vec![0; log.activities.len()]);
        let mut seen = FxHashMap::default();
        for case in &log.cases {
            seen.clear();
            for (position, item) in case.items.clone().zip(log.items_of(case)) {
                items[item.activity as usize] += 1;
                let key = (item.activity, item.end, Some(item.start).filter(|_| !item.start_estimated));
                let first = *seen.entry(key).or_insert(position);
                if item.resource.zip(log.items[first].resource).is_some_and(|(one, other)| one != other) {
                    pairs[item.activity as usize].push((position, first));
                }
            }
        }
        let mut joint = Self::default();
        for (activity, (pairs, items)) in (0..).zip(pairs.into_iter().zip(items)) {
            if pairs.len() >= FEWEST_PAIRS && pairs.len() as f64 >= USUALLY * (items - pairs.len()) as f64 {
                joint.activities.push((activity, partners(log, &pairs)));
                joint.first_of.extend(pairs);
            }
        }
        joint
    }

    /// The log with one item for each step.
    pub fn steps<'a>(&self, log: &'a WorkLog) -> Cow<'a, WorkLog> {
        if self.first_of.is_empty() {
            return Cow::Borrowed(log);
        }
        let mut positions = 0..;
        Cow::Owned(
            log.filter(|_| positions.next().is_some_and(|position| !self.first_of.contains_key(&position))),
        )
    }

    /// From a value for each step to one for each item.
    pub fn for_items<T: Copy>(&self, of_steps: &[T]) -> Vec<T> {
        let (mut steps, mut values) = (of_steps.iter().copied(), Vec::<T>::new());
        while let Some(value) =
            self.first_of.get(&values.len()).map(|&first| values[first]).or_else(|| steps.next())
        {
            values.push(value);
        }
        values
    }

    /// In a model that was fitted as if each person had an item of their own.
    pub fn require_partners(&self, log: &WorkLog, model: &mut Model) {
        for (activity, partners) in &self.activities {
            let name = &log.activities[*activity as usize];
            let Some(activity) = model.activities.get(name) else { continue };
            let people = model.performers(activity).filter_map(|(resource, own)| {
                Some((model.resources.get_index(resource)?.0.clone(), own.cloned().unwrap_or_default()))
            });
            let joins_in =
                |who: &String| partners.iter().any(|&partner| log.resources[partner as usize] == *who);
            let (seconds, firsts): (Vec<_>, Vec<_>) = people.partition(|(who, _)| joins_in(who));
            let seconds = Vec::from_iter(
                if seconds.is_empty() { &firsts } else { &seconds }.iter().map(|one| one.0.clone()),
            );
            if firsts.is_empty() || (firsts.len() < 2 && seconds.contains(&firsts[0].0)) {
                continue;
            }
            let role = format!("Joins in {name}");
            for who in &seconds {
                model
                    .resources
                    .get_mut(who)
                    .into_iter()
                    .for_each(|resource| resource.roles.push(role.clone()));
            }
            model.notes.push(format!(
                "Resources: \"{name}\" needs a second person at the same time: one of {}.",
                listed(&seconds)
            ));
            let activity = &mut model.activities[name];
            (activity.roles, activity.resources, activity.also_needs) =
                (Vec::new(), firsts.into_iter().collect(), Some(role));
        }
    }
}

/// If each pair has one person from each of two groups, the group for which this is more of its work.
fn partners(log: &WorkLog, pairs: &[(usize, usize)]) -> BTreeSet<u32> {
    let people =
        |&(second, first): &(usize, usize)| log.items[first].resource.zip(log.items[second].resource);
    let pairs: Vec<(u32, u32)> = pairs.iter().filter_map(people).collect();
    let mut side = FxHashMap::default();
    side.extend(pairs.first().map(|pair| (pair.0, false)));
    for (one, other) in pairs.iter().chain(&pairs).flat_map(|&(a, b)| [(a, b), (b, a)]) {
        if let Some(&own) = side.get(&one) {
            side.entry(other).or_insert(!own);
        }
    }
    let across =
        pairs.iter().filter(|(a, b)| side.get(a).zip(side.get(b)).is_some_and(|(a, b)| a != b)).count();
    if (across as f64) < 0.95 * pairs.len() as f64 {
        return BTreeSet::new();
    }
    let work_of = |wanted: bool| {
        let is_theirs =
            |item: &&WorkItem| item.resource.is_some_and(|resource| side.get(&resource) == Some(&wanted));
        log.items.iter().filter(is_theirs).count()
    };
    let joining = work_of(true) <= work_of(false);
    side.iter().filter(|(_, side)| **side == joining).map(|(person, _)| *person).collect()
}
