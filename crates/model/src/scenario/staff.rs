//! Who there is: finding, adding and removing resources.

use indexmap::IndexSet;
use jiff::tz::TimeZone;
use serde::Deserialize;

use super::terms::ResourceChange;
use super::{Moment, unknown};
use crate::{Activity, Model, Performer, Resource};

const MOST_LISTED: u32 = 100_000;

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct NewResources {
    /// Whose roles, activities, speed, share of the work, hours and pay they have.
    like: Option<String>,
    count: Option<u32>,
    name: Option<String>,
    /// Roles besides those of `like`.
    roles: Vec<String>,
    calendar: Option<String>,
    cost_per_hour: Option<f64>,
    service_time_factor: Option<f64>,
    joins: Option<Moment>,
    leaves: Option<Moment>,
}

impl NewResources {
    pub(super) fn moments(&self) -> impl Iterator<Item = Moment> {
        self.joins.into_iter().chain(self.leaves)
    }

    pub(super) fn like(resource: &str, count: u32) -> Self {
        Self { like: Some(resource.to_owned()), count: Some(count), ..Self::default() }
    }

    pub(super) fn apply(&self, model: &mut Model, zone: &TimeZone) -> Result<(), String> {
        let count = self.count.unwrap_or(1);
        if count > MOST_LISTED {
            return Err(format!("count must not exceed {MOST_LISTED}"));
        }
        let pattern = self.like.as_deref().map(|like| entry_of(model, like)).transpose()?;
        let stem = match (&self.name, &self.like, self.roles.first()) {
            (_, None, None) => return Err("say whom they are like, or give their roles".to_owned()),
            (Some(name), ..) => format!("{name} "),
            (None, Some(stem), _) | (None, None, Some(stem)) => format!("{stem} +"),
        };
        let terms = ResourceChange {
            add_roles: self.roles.clone(),
            calendar: self.calendar.clone(),
            cost_per_hour: self.cost_per_hour,
            service_time_factor: self.service_time_factor,
            joins: self.joins,
            leaves: self.leaves,
            ..ResourceChange::default()
        };
        let mut numbers = 1u64..;
        for _ in 0..count {
            let plain = self.name.clone().filter(|_| count == 1);
            let mut names = plain.into_iter().chain(numbers.by_ref().map(|number| format!("{stem}{number}")));
            let name = names.find(|name| find_entry(model, name).is_none()).unwrap_or_default();
            let original = pattern.as_ref().and_then(|pattern| model.resources.get(pattern));
            // When the original came, left or was away is that person's own history.
            let newcomer = Resource {
                count: 1,
                joins: None,
                leaves: None,
                absences: Vec::new(),
                ..original.cloned().unwrap_or_default()
            };
            model.resources.insert(name.clone(), newcomer);
            if let Some(pattern) = &pattern {
                copy_work(model, pattern, &name);
            }
            terms.apply(model, &name, zone)?;
        }
        Ok(())
    }
}

fn copy_work(model: &mut Model, from: &str, to: &str) {
    for activity in model.activities.values_mut() {
        if let Some(performer) = activity.resources.get(from).cloned() {
            activity.resources.insert(to.to_owned(), performer);
        }
    }
}

pub(super) fn remove(model: &mut Model, name: &str) -> Result<(), String> {
    single_out(model, name)?;
    model.resources.shift_remove(name);
    for activity in model.activities.values_mut() {
        activity.resources.shift_remove(name);
    }
    Ok(())
}

/// The entry of that name, or the one whose `count` includes it ("Clerk" for "Clerk 2").
fn find_entry(model: &Model, name: &str) -> Option<String> {
    if model.resources.contains_key(name) {
        return Some(name.to_owned());
    }
    let (group, number) = name.rsplit_once(' ')?;
    let count = model.resources.get(group)?.count;
    let member = number.parse::<u32>().ok().filter(|member| member.to_string() == number)?;
    (count > 1 && (1..=count).contains(&member)).then(|| group.to_owned())
}

fn entry_of(model: &Model, name: &str) -> Result<String, String> {
    find_entry(model, name).ok_or_else(|| unknown("resource", name, model.resources.keys()))
}

/// Makes sure that `name` has an entry of its own. To change one member of a group, the group is
/// listed one by one first, under the names that its members had.
pub(super) fn single_out(model: &mut Model, name: &str) -> Result<(), String> {
    let entry = entry_of(model, name)?;
    if entry != name
        && let Some((place, _, group)) = model.resources.shift_remove_full(&entry)
    {
        if group.count > MOST_LISTED {
            return Err(format!("\"{entry}\" has too many members to change one; change its count"));
        }
        let later = model.resources.split_off(place);
        for number in 1..=group.count {
            let member = format!("{entry} {number}");
            copy_work(model, &entry, &member);
            model.resources.insert(member, Resource { count: 1, ..group.clone() });
        }
        model.resources.extend(later);
        for activity in model.activities.values_mut() {
            activity.resources.shift_remove(&entry);
        }
    }
    Ok(())
}

pub(super) fn members(model: &Model, role: &str) -> Result<Vec<String>, String> {
    let role = model.current_name(role);
    let has_role = |(_, resource): &(&String, &Resource)| resource.roles.iter().any(|own| own == role);
    let members: Vec<_> = model.resources.iter().filter(has_role).map(|(name, _)| name.clone()).collect();
    if members.is_empty() {
        let roles: IndexSet<_> = model.resources.values().flat_map(|resource| &resource.roles).collect();
        return Err(unknown("role", role, roles));
    }
    Ok(members)
}

pub(super) fn can_do(activity: &Activity, name: &str, resource: &Resource) -> bool {
    activity.resources.contains_key(name) || activity.roles.iter().any(|role| resource.roles.contains(role))
}

/// Lets a resource do an activity, with an average share: shares have no fixed scale.
pub(super) fn enlist(activity: &mut Activity, name: &str) {
    let shares: Vec<f64> = activity.resources.values().map(|performer| performer.share).collect();
    let share = if shares.is_empty() { 1.0 } else { shares.iter().sum::<f64>() / shares.len() as f64 };
    activity.resources.entry(name.to_owned()).or_insert(Performer { share, ..Performer::default() });
}

/// An activity that names nobody needs nobody, so losing the last person would look like a gain.
pub(super) fn ensure_staffed(model: &mut Model, staffed: &[String]) -> Result<(), String> {
    let resources = &model.resources;
    let held: IndexSet<_> = resources.values().flat_map(|resource| &resource.roles).collect();
    for name in staffed {
        let Some(activity) = model.activities.get_mut(name) else { continue };
        if !resources.iter().any(|(who, resource)| can_do(activity, who, resource)) {
            return Err(format!("nobody is left to do \"{name}\"; add someone, or automate or skip it"));
        }
        activity.roles.retain(|role| held.contains(role));
    }
    Ok(())
}

pub(super) fn current_names(model: &Model, roles: &[String]) -> Vec<String> {
    roles.iter().map(|role| model.current_name(role).to_owned()).collect()
}
