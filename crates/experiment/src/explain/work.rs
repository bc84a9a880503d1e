//! Who does the work, and where cases wait.

use flowtwin_model::{Evidence, Model};
use flowtwin_simulate::{Kpis, Micros, NEAR_SATURATION};
use indexmap::IndexMap;
use serde::Serialize;

use super::paths::Sample;

#[derive(Debug, Clone, Serialize)]
pub struct Team {
    pub name: String,
    /// Without those who left before the model's start.
    pub people: u32,
    /// Of all items that need somebody.
    pub share_of_items: f64,
    /// The time that its items take, with the other work between them, over its time on duty.
    pub load: f64,
    /// Its load is near 1 or above, and a good part of the waiting for its main activity is for busy people.
    pub is_bottleneck: bool,
    /// The log never showed it at its limit.
    pub capacity_is_assumed: bool,
    /// The shares of its own items.
    pub activities: IndexMap<String, f64>,
}

#[derive(Default)]
struct Totals {
    people: u32,
    duty: f64,
    loaded: f64,
    items: IndexMap<u32, f64>,
}

/// Someone without a team or a role counts as one.
pub(super) fn teams(model: &Model, start: Micros, mean: &Kpis, samples: &[Sample]) -> Vec<Team> {
    let (mut teams, mut team_of) = (IndexMap::<&String, Totals>::new(), Vec::new());
    for (name, resource) in &model.resources {
        let team = teams.entry(resource.team().unwrap_or(name));
        team_of.extend(std::iter::repeat_n(team.index(), resource.count as usize));
        let team = team.or_default();
        if resource.leaves.is_none_or(|leaves| leaves.as_microsecond() > start) {
            team.people += resource.count;
            for own in resource.member_names(name).filter_map(|member| mean.resources.get(&member)) {
                (team.duty, team.loaded) =
                    (team.duty + own.duty_time, team.loaded + own.load * own.duty_time);
            }
        }
    }
    let mut all = 0.0;
    for (&(resource, activity), items) in samples.iter().flat_map(|sample| &sample.items) {
        *teams[team_of[resource as usize]].items.entry(activity).or_default() += items;
        all += items;
    }
    let team = |(name, mut own): (&String, Totals)| {
        own.items.sort_by(|_, a, _, b| b.total_cmp(a));
        let items = own.items.values().fold(0.0, |sum, items| sum + items);
        let share = |(&activity, count): (&u32, &f64)| {
            Some((model.activities.get_index(activity as usize)?.0.clone(), count / items))
        };
        let (load, main) = (own.loaded / own.duty, own.items.first());
        let main = main.and_then(|(&activity, _)| mean.activities.get_index(activity as usize));
        Team {
            name: name.clone(),
            is_bottleneck: load >= NEAR_SATURATION
                && main.is_some_and(|(_, main)| main.waiting_busy > 0.2 * main.waiting_time),
            people: own.people,
            share_of_items: items / f64::max(all, 1.0),
            load,
            capacity_is_assumed: model
                .teams
                .get(name)
                .is_some_and(|team| team.evidence == Evidence::NeverAtLimit),
            activities: own.items.iter().filter_map(share).collect(),
        }
    };
    let mut teams = Vec::from_iter(teams.into_iter().filter(|(_, team)| team.people > 0).map(team));
    teams.sort_by(|a, b| b.share_of_items.total_cmp(&a.share_of_items));
    teams
}

/// A mean wait, by cause.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Waiting {
    pub outside: f64,
    pub batch: f64,
    pub off_duty: f64,
    pub busy: f64,
}

impl Waiting {
    /// Summed over a case's items.
    pub(super) fn of(mean: &Kpis) -> Self {
        let Kpis { waiting_outside: outside, waiting_batch: batch, waiting_off_duty: off_duty, .. } = *mean;
        Self { outside, batch, off_duty, busy: mean.waiting_busy }
    }

    pub fn total(&self) -> f64 {
        self.outside + self.batch + self.off_duty + self.busy
    }
}

/// The waiting before an activity.
#[derive(Debug, Clone, Serialize)]
pub struct Wait {
    pub activity: String,
    pub share_of_waiting: f64,
    /// Of one item.
    pub waiting: Waiting,
}

pub(super) fn waits(mean: &Kpis) -> Vec<Wait> {
    let total: f64 = mean.activities.values().map(|own| own.items * own.waiting_time).sum();
    let waiting = mean.activities.iter().filter(|(_, own)| own.waiting_time > 0.0);
    let mut waits = Vec::from_iter(waiting.map(|(name, own)| Wait {
        activity: name.clone(),
        share_of_waiting: own.items * own.waiting_time / total,
        waiting: Waiting {
            outside: own.waiting_outside,
            batch: own.waiting_batch,
            off_duty: own.waiting_off_duty,
            busy: own.waiting_busy,
        },
    }));
    waits.sort_by(|a, b| b.share_of_waiting.total_cmp(&a.share_of_waiting));
    waits
}

/// A timer of the net, whose time is no part of any item's wait.
#[derive(Debug, Clone, Serialize)]
pub struct Timer {
    /// What follows it.
    pub before: String,
    pub mean: f64,
    /// How often it runs out in a case.
    pub times_per_case: f64,
}
