//! Resources, who does each task and how long they take, and batches.

use std::collections::HashMap;

use flowtwin_model::{Activity, Allocation, Batch, BatchMode, Duration, Performer, Resource};
use indexmap::{IndexMap, IndexSet};

use super::file::{Batching, Comparison, File, Number, TaskTimes};
use super::times;
use crate::import::draft::Draft;
use crate::nets::unused_name;
use crate::remarks::Remarks;

/// The model's name for each id.
pub(super) type Names<'a> = HashMap<&'a str, String>;

/// Each profile becomes a role.
pub(super) fn resources<'a>(file: &'a File, draft: &mut Draft) -> Result<Names<'a>, String> {
    let is_probabilistic = file.model_type.as_deref() == Some("FUZZY");
    let slot = is_probabilistic.then(|| times::slot(file.granule_size.as_ref())).transpose()?;
    let (mut names, mut calendars, mut roles) = (Names::new(), Names::new(), IndexSet::new());
    for profile in &file.resource_profiles {
        let role = unused_name(&profile.name.0, |role| roles.contains(role));
        roles.insert(role.clone());
        for member in &profile.resource_list {
            let (id, calendar) = (member.id.0.as_str(), member.calendar.0.as_str());
            if let Some(known) = names.get(id).and_then(|name| draft.model.resources.get_mut(name)) {
                known.roles.push(role.clone());
                continue;
            }
            let place = |cause: String| format!("the resource \"{}\": {cause}", member.name.0);
            if !calendars.contains_key(calendar) {
                calendars.insert(calendar, add_calendar(file, calendar, slot, draft).map_err(place)?);
            }
            let amount = member.amount.0;
            if amount < 0.0 || amount.fract() != 0.0 {
                return Err(place(format!("amount must be a whole number, not {amount}")));
            }
            let resource = Resource {
                roles: vec![role.clone()],
                count: amount as u32,
                calendar: calendars.get(calendar).cloned(),
                attendance_slot: slot,
                cost_per_hour: member.cost_per_hour.map_or(0.0, |cost| cost.0),
                ..Resource::default()
            };
            names.insert(id, draft.add_resource(&member.name.0, resource));
        }
    }
    Ok(names)
}

fn add_calendar(file: &File, id: &str, slot: Option<Duration>, draft: &mut Draft) -> Result<String, String> {
    let named = file.resource_calendars.iter().rfind(|calendar| calendar.id.0 == id);
    let named = named.ok_or_else(|| format!("its calendar \"{id}\" is not among resource_calendars"))?;
    let calendar = match slot {
        Some(slot) => times::probabilistic_calendar(named, slot),
        None => times::calendar(&named.time_periods),
    };
    let calendar = calendar.map_err(|cause| format!("its calendar \"{id}\": {cause}"))?;
    if calendar.shifts.is_empty() {
        return Err(format!("its calendar \"{id}\" has no working time"));
    }
    let wanted = named.name.as_ref().map(|name| name.0.as_str()).filter(|name| !name.is_empty());
    let name = unused_name(wanted.unwrap_or(id), |name| draft.model.calendars.contains_key(name));
    draft.model.calendars.insert(name.clone(), calendar);
    Ok(name)
}

/// The commonest time is the activity's own. A role is named if all its members can do the task.
pub(super) fn activity(task: &TaskTimes, names: &Names, draft: &Draft) -> Result<Option<Activity>, String> {
    let mut own = IndexMap::new();
    for entry in &task.resources {
        let id = entry.resource_id.0.as_str();
        let name = names.get(id).ok_or_else(|| format!("the resource \"{id}\" is in no profile"))?;
        let time =
            times::distribution(&entry.time).map_err(|cause| format!("the time of \"{name}\": {cause}"))?;
        own.insert(name, time);
    }
    let commonest =
        own.values().rev().max_by_key(|&time| own.values().filter(|&other| other == time).count());
    let Some(service) = commonest.cloned() else { return Ok(None) };
    let resources = &draft.model.resources;
    let mut roles: IndexSet<_> = own.keys().flat_map(|&name| &resources[name].roles).collect();
    for (_, other) in resources.iter().filter(|(name, _)| !own.contains_key(name)) {
        roles.retain(|role| !other.roles.contains(role));
    }
    let performers = own.into_iter().filter_map(|(name, time)| {
        let time = Some(time).filter(|time| *time != service);
        let is_apart = time.is_some() || !resources[name].roles.iter().any(|role| roles.contains(role));
        is_apart.then(|| (name.clone(), Performer { service: time, ..Performer::default() }))
    });
    Ok(Some(Activity {
        resources: performers.collect(),
        roles: roles.into_iter().cloned().collect(),
        allocation: Allocation::EarliestFree,
        ..Activity::new(service)
    }))
}

/// A model has one size and one longest wait, where Prosimos has distributions and rules.
pub(super) fn batch(batching: &Batching, activity: &mut Activity, task: &str, unused: &mut Remarks) {
    let share = |keep: fn(f64) -> bool, weight: fn(f64) -> f64| -> f64 {
        let sizes = batching.size_distrib.iter().filter(|entry| keep(entry.key.0));
        sizes.map(|entry| entry.value.0 * weight(entry.key.0)).sum()
    };
    let (alone, batched) = (share(|size| size <= 1.0, |_| 1.0), share(|size| size > 1.0, |_| 1.0));
    if alone > batched {
        return unused.add("batches are left out, since most items are done alone, at", task);
    }
    if alone > 0.0 {
        unused.add("every item waits for a batch, though Prosimos does some alone, at", task);
    }
    let comparisons = || batching.firing_rules.iter().flatten();
    let threshold = |comparison: &Comparison| {
        let Number(value) = comparison.value.clone().try_into().ok()?;
        match (comparison.attribute.as_str(), comparison.comparison.as_str()) {
            ("size", ">") => Some(value + 1.0),
            ("size", "=" | ">=") | ("large_wt", "=" | ">=" | ">") => Some(value),
            _ => None,
        }
    };
    let least = |attribute: &str| {
        comparisons().filter(|each| each.attribute == attribute).filter_map(threshold).min_by(f64::total_cmp)
    };
    let usual = (batched > 0.0).then(|| share(|size| size > 1.0, |size| size) / batched);
    let max_wait = least("large_wt").map(Duration::from_seconds);
    let Some(size) = least("size").or(usual).map(|size| size.round().max(2.0)) else {
        return unused.add("batches are left out, since they have no size, at", task);
    };
    let is_exact = match &batching.firing_rules[..] {
        [] => batching.size_distrib.iter().all(|entry| entry.key.0 == size || entry.value.0 == 0.0),
        [only] => only.len() == 1 && least("size").is_some(),
        _ => false,
    };
    if !is_exact {
        let wait = max_wait.map(|wait| format!(" or a wait of {wait}")).unwrap_or_default();
        unused.add(
            "one rule stands in for those that start a batch at",
            format!("{task} ({size} items{wait})"),
        );
    }
    let factors =
        batching.duration_distrib.iter().map(|entry| (entry.key.0, entry.value.0)).chain([(1.0, 1.0)]);
    let nearest = factors.min_by(|a, b| (a.0 - size).abs().total_cmp(&(b.0 - size).abs()));
    let is_together = batching.kind.eq_ignore_ascii_case("parallel");
    let factor = nearest.map_or(1.0, |entry| entry.1) * if is_together { size } else { 1.0 };
    let own = activity.resources.values_mut().filter_map(|performer| performer.service.as_mut());
    own.chain([&mut activity.service]).for_each(|time| *time = time.scaled(factor));
    let mode = if is_together { BatchMode::Together } else { BatchMode::Sequential };
    let by_wait_alone = max_wait.is_some() && least("size").is_none();
    activity.batch = Some(Batch { size: (!by_wait_alone).then_some(size as u32), max_wait, mode });
}
