//! The size of a team.

use indexmap::IndexSet;

use super::staff::{self, NewResources, can_do, enlist};
use super::{factor, unknown};
use crate::Model;

const MOST_MEMBERS: u32 = 10_000;

/// The entries of the team as capacity is counted.
pub(super) fn members(model: &Model, team: &str) -> Result<Vec<String>, String> {
    let team = model.current_name(team);
    let members =
        Vec::from_iter(model.teams_by_member().filter(|one| one.0 == team).map(|one| one.1.clone()));
    if members.is_empty() {
        return Err(unknown("team", team, model.headcount().keys()));
    }
    Ok(members)
}

/// Adds or removes people until so many of `group` stay. Gives the entries that are left of it.
pub(super) fn resize(
    model: &mut Model,
    mut group: Vec<String>,
    size: Option<u32>,
    size_factor: Option<f64>,
) -> Result<Vec<String>, String> {
    let stays = |name: &&String| model.resources.get(*name).is_some_and(|resource| resource.stays());
    let members = with_capacity(model, &Vec::from_iter(group.iter().filter(stays)));
    let now = members.iter().fold(0u32, |sum, member| sum.saturating_add(member.count));
    let wanted = match (size, size_factor) {
        (None, None) => return Ok(group),
        (Some(_), Some(_)) => return Err("give size or size_factor, not both".to_owned()),
        (Some(size), None) => size,
        (None, Some(by)) => (f64::from(now) * factor(by)?).round() as u32,
    };
    if wanted.max(now) > MOST_MEMBERS {
        return Err(format!("a size must not exceed {MOST_MEMBERS}"));
    }
    if now == 0 {
        return Err("all its members have left; bring in others with add_resources".to_owned());
    }
    let mut picker = Picker::new(members);
    for _ in now..wanted {
        let Some(like) = picker.next_to_copy() else { break };
        group.extend(add_like(model, &like)?);
    }
    for _ in wanted..now {
        let Some(name) = picker.next_to_remove(|name| only_theirs(model, name).is_empty()) else { break };
        remove_one(model, &name, &group)?;
    }
    group.retain(|name| model.resources.contains_key(name));
    Ok(group)
}

struct Member {
    name: String,
    count: u32,
    capacity: f64,
    picked: u32,
}

/// By the items a day that the log shows, or else by the hours that each gives the process.
fn with_capacity(model: &Model, names: &[&String]) -> Vec<Member> {
    let shown = |name: &String| model.teams.values().find_map(|team| team.people.get(name).copied());
    let is_shown = names.iter().any(|name| shown(name).is_some());
    let member = |name: &&String| {
        let resource = model.resources.get(*name)?;
        let hours = || model.weekly_hours(resource) * resource.availability() * f64::from(resource.capacity);
        let capacity = if is_shown { shown(name).unwrap_or(0.0) } else { hours() };
        Some(Member { name: (*name).clone(), count: resource.count, capacity, picked: 0 })
    };
    names.iter().filter_map(member).collect()
}

/// Picks members so that together they stay as near as can be to so many average ones. Each further
/// pick keeps the earlier ones, so a larger team always holds the smaller.
struct Picker {
    members: Vec<Member>,
    mean: f64,
    /// The capacity picked so far, beyond that of as many average members.
    excess: f64,
}

impl Picker {
    fn new(members: Vec<Member>) -> Self {
        let sum =
            |of: fn(&Member) -> f64| members.iter().map(|one| of(one) * f64::from(one.count)).sum::<f64>();
        Self { mean: sum(|member| member.capacity) / sum(|_| 1.0), members, excess: 0.0 }
    }

    /// Nobody is copied again before all have been, which keeps the team's mix of skills and hours.
    fn next_to_copy(&mut self) -> Option<String> {
        let round = self.members.iter().map(|member| member.picked / member.count).min()?;
        self.pick(|member| member.picked / member.count == round)
    }

    fn next_to_remove(&mut self, can_be_spared: impl Fn(&str) -> bool) -> Option<String> {
        let is_left = |member: &Member| member.picked < member.count;
        self.pick(|member| is_left(member) && can_be_spared(&member.name)).or_else(|| self.pick(is_left))
    }

    fn pick(&mut self, may: impl Fn(&Member) -> bool) -> Option<String> {
        let (mean, excess) = (self.mean, self.excess);
        let miss = |member: &Member| (excess + member.capacity - mean).abs();
        let allowed = self.members.iter_mut().rev().filter(|member| may(member));
        let member = allowed.min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        member.picked += 1;
        self.excess += member.capacity - mean;
        Some(member.name.clone())
    }
}

/// Gives the new entry, if it takes one.
fn add_like(model: &mut Model, like: &str) -> Result<Option<String>, String> {
    if let Some(group) = model.resources.get_mut(like).filter(|resource| resource.count > 1) {
        group.count += 1;
        return Ok(None);
    }
    let zone = model.time_zone()?;
    NewResources::like(like, 1).apply(model, &zone)?;
    Ok(model.resources.last().map(|(name, _)| name.clone()))
}

/// Work that nobody else can do goes to those who are left of the group.
fn remove_one(model: &mut Model, name: &str, group: &[String]) -> Result<(), String> {
    if let Some(several) = model.resources.get_mut(name).filter(|resource| resource.count > 1) {
        several.count -= 1;
        return Ok(());
    }
    let orphaned = only_theirs(model, name);
    staff::remove(model, name)?;
    let stays = |name: &&String| model.resources.get(*name).is_some_and(|resource| resource.stays());
    let heirs = Vec::from_iter(group.iter().filter(stays));
    for (title, activity) in model.activities.iter_mut().filter(|(title, _)| orphaned.contains(*title)) {
        if heirs.is_empty() && model.resources.iter().any(|(who, other)| can_do(activity, who, other)) {
            return Err(format!("all others who can do \"{title}\" have left or will leave"));
        }
        heirs.iter().for_each(|heir| enlist(activity, heir));
    }
    Ok(())
}

/// The activities that nobody else who stays can do.
fn only_theirs(model: &Model, name: &str) -> IndexSet<String> {
    let Some(own) = model.resources.get(name).filter(|own| own.count == 1) else { return IndexSet::new() };
    let others = || model.resources.iter().filter(|(other, resource)| *other != name && resource.stays());
    let alone = model.activities.iter().filter(|(_, activity)| {
        can_do(activity, name, own) && !others().any(|(other, resource)| can_do(activity, other, resource))
    });
    alone.map(|(title, _)| title.clone()).collect()
}
