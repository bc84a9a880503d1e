//! Changes to what a resource does, when, how fast and at what cost.

use jiff::tz::TimeZone;
use serde::Deserialize;

use super::staff::{can_do, current_names, enlist, members};
use super::{Moment, factor, hours, named, teams, unknown};
use crate::{Chunks, Duration, Model, OtherWork, Period, Resource, Shift, Speed};

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ResourceChange {
    /// Of each entry that the change is for.
    pub(super) count: Option<u32>,
    /// The people of all those entries together.
    pub(super) size: Option<u32>,
    pub(super) size_factor: Option<f64>,
    pub(super) hours_factor: Option<f64>,
    pub(super) add_roles: Vec<String>,
    pub(super) remove_roles: Vec<String>,
    pub(super) add_activities: Vec<String>,
    pub(super) remove_activities: Vec<String>,
    pub(super) calendar: Option<String>,
    pub(super) add_shifts: Vec<Shift>,
    pub(super) absences: Vec<Absence>,
    pub(super) joins: Option<Moment>,
    pub(super) leaves: Option<Moment>,
    pub(super) availability: Option<f64>,
    /// Multiplies the availability that it has, up to full time.
    pub availability_factor: Option<f64>,
    pub(super) chunk: Option<Duration>,
    pub(super) horizon: Option<Duration>,
    pub(super) capacity: Option<u32>,
    pub(super) service_time_factor: Option<f64>,
    pub(super) speed: Option<Vec<Speed>>,
    pub(super) cost_per_hour: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Absence {
    from: Moment,
    until: Moment,
}

impl ResourceChange {
    pub(super) fn moments(&self) -> impl Iterator<Item = Moment> {
        let absences = self.absences.iter().flat_map(|absence| [absence.from, absence.until]);
        absences.chain(self.joins).chain(self.leaves)
    }

    /// Changes the group's size, and then the terms of each of its entries.
    pub(super) fn apply_to_group(
        &self,
        model: &mut Model,
        group: Vec<String>,
        zone: &TimeZone,
    ) -> Result<(), String> {
        if self.count.is_some() && (self.size.is_some() || self.size_factor.is_some()) {
            return Err("give a size or a count, not both".to_owned());
        }
        let group = teams::resize(model, group, self.size, self.size_factor)?;
        group.iter().try_for_each(|name| self.apply(model, name, zone))?;
        self.hours_factor.map_or(Ok(()), |by| scale_hours(model, &group, by))
    }

    /// `name` must be an entry of the model's resources.
    pub(super) fn apply(&self, model: &mut Model, name: &str, zone: &TimeZone) -> Result<(), String> {
        self.change_work(model, name)?;
        self.change_calendar(model, name)?;
        let resource = named(&mut model.resources, "resource", name)?;
        self.change_availability(resource, name)?;
        for Absence { from, until } in &self.absences {
            resource.absences.push(Period { from: from.within(zone)?, until: until.within(zone)? });
        }
        resource.joins = self.joins.map(|time| time.within(zone)).transpose()?.or(resource.joins);
        resource.leaves = self.leaves.map(|time| time.within(zone)).transpose()?.or(resource.leaves);
        resource.count = self.count.unwrap_or(resource.count);
        resource.capacity = self.capacity.unwrap_or(resource.capacity);
        resource.cost_per_hour = self.cost_per_hour.unwrap_or(resource.cost_per_hour);
        if let Some(speed) = &self.speed {
            resource.speed.clone_from(speed);
        }
        if let Some(by) = self.service_time_factor.map(factor).transpose()? {
            for activity in model.activities.values_mut().filter(|activity| can_do(activity, name, resource))
            {
                activity.resources.entry(name.to_owned()).or_default().service_factor *= by;
            }
        }
        Ok(())
    }

    fn change_work(&self, model: &mut Model, name: &str) -> Result<(), String> {
        for role in &current_names(model, &self.remove_roles) {
            let work = work_of(model, role)?;
            let resource = named(&mut model.resources, "resource", name)?;
            resource.roles.retain(|own| own != role);
            for activity in &work {
                let activity = named(&mut model.activities, "activity", activity)?;
                if !activity.roles.iter().any(|role| resource.roles.contains(role)) {
                    activity.resources.shift_remove(name);
                }
            }
        }
        for role in &current_names(model, &self.add_roles) {
            for activity in work_of(model, role)? {
                let activity = named(&mut model.activities, "activity", &activity)?;
                if !activity.resources.is_empty() {
                    enlist(activity, name);
                }
            }
            let roles = &mut named(&mut model.resources, "resource", name)?.roles;
            if !roles.contains(role) {
                roles.push(role.clone());
            }
        }
        for title in &self.remove_activities {
            let activity = named(&mut model.activities, "activity", title)?;
            // The others keep the activity by name, since a role cannot leave one member out.
            for (other, resource) in &model.resources {
                if can_do(activity, other, resource) {
                    activity.resources.entry(other.clone()).or_default();
                }
            }
            activity.roles.clear();
            activity.resources.shift_remove(name);
        }
        for title in &self.add_activities {
            enlist(named(&mut model.activities, "activity", title)?, name);
        }
        Ok(())
    }

    fn change_calendar(&self, model: &mut Model, name: &str) -> Result<(), String> {
        let resource = named(&mut model.resources, "resource", name)?;
        if let Some(calendar) = &self.calendar {
            named(&mut model.calendars, "calendar", calendar)?;
            resource.calendar = Some(calendar.clone());
        }
        if !self.add_shifts.is_empty() {
            let shared = resource.calendar.as_ref();
            let shared =
                shared.ok_or_else(|| format!("\"{name}\" is always on duty, so no shift can be added"))?;
            let mut own = named(&mut model.calendars, "calendar", shared)?.clone();
            own.shifts.extend(self.add_shifts.iter().cloned());
            let title = format!("{shared}, extended for {name}");
            model.calendars.insert(title.clone(), own);
            resource.calendar = Some(title);
        }
        Ok(())
    }

    /// A horizon turns other work into chunks on a fixed beat.
    fn change_availability(&self, resource: &mut Resource, name: &str) -> Result<(), String> {
        let before = resource
            .other_work
            .map(|work| work.availability)
            .or(resource.chunks.map(|chunks| chunks.availability));
        let availability = match (self.availability, self.availability_factor) {
            (Some(_), Some(_)) => return Err("give availability or availability_factor, not both".to_owned()),
            (_, Some(factor)) if !(factor.is_finite() && factor > 0.0) => {
                return Err(format!("availability_factor must be above 0, not {factor}"));
            }
            (given, factor) => given.or(factor.map(|factor| (before.unwrap_or(1.0) * factor).min(1.0))),
        };
        if before.is_none() && self.horizon.is_none() && availability.is_some_and(|share| share < 1.0) {
            // Without a chunk, the other work comes between single items.
            let chunk = self.chunk.unwrap_or(Duration::ZERO);
            resource.other_work = availability.map(|share| OtherWork::between_items(share, chunk));
            return Ok(());
        }
        match &mut resource.other_work {
            Some(work) if self.horizon.is_none() => {
                work.availability = availability.unwrap_or(work.availability);
                work.chunk = self.chunk.unwrap_or(work.chunk);
                return Ok(());
            }
            other_work => *other_work = None,
        }
        resource.chunks = match (resource.chunks, availability, self.chunk, self.horizon) {
            (chunks, None, None, None) | (chunks @ None, Some(1.0), None, None) => chunks,
            (_, Some(availability), Some(chunk), Some(horizon)) => {
                Some(Chunks { availability, chunk, horizon })
            }
            (None, ..) => {
                return Err(format!(
                    "\"{name}\" gives the process all time on duty; to change that, give availability, chunk and horizon together"
                ));
            }
            (Some(before), availability, chunk, horizon) => {
                let availability = availability.unwrap_or(before.availability);
                let chunk = chunk.unwrap_or(before.chunk);
                // A horizon holds whole chunks, so one that was not given moves to the nearest that does.
                let chunks = (availability * before.horizon.seconds() / chunk.seconds()).round().max(1.0);
                let nearest = Duration::from_seconds(chunks * chunk.seconds() / availability);
                let fits = availability > 0.0 && nearest.seconds().is_finite();
                Some(Chunks {
                    availability,
                    chunk,
                    horizon: horizon.unwrap_or(if fits { nearest } else { before.horizon }),
                })
            }
        };
        Ok(())
    }
}

/// Members who are always on duty, such as machines, stay so.
fn scale_hours(model: &mut Model, group: &[String], by: f64) -> Result<(), String> {
    let mut has_hours = false;
    for (name, resource) in model.resources.iter_mut().filter(|(name, _)| group.contains(name)) {
        let Some(calendar) = &mut resource.calendar else { continue };
        has_hours = true;
        if by != 1.0 && resource.leaves.is_none() {
            let scaled = hours::scaled(named(&mut model.calendars, "calendar", calendar)?, by);
            *calendar = format!("{calendar}, extended for a factor of {by}");
            model.calendars.insert(calendar.clone(), scaled.map_err(|cause| format!("\"{name}\": {cause}"))?);
        }
    }
    has_hours
        .then_some(())
        .ok_or("they are always on duty, so they have no hours to change; give them a calendar".into())
}

/// The activities that name the role or, where none does, those that most of its members do.
fn work_of(model: &Model, role: &str) -> Result<Vec<String>, String> {
    let naming = model.activities.iter().filter(|(_, activity)| activity.roles.iter().any(|own| own == role));
    let naming: Vec<_> = naming.map(|(name, _)| name.clone()).collect();
    if !naming.is_empty() {
        return Ok(naming);
    }
    let members = members(model, role).map_err(|_| {
        let named = model.activities.values().flat_map(|activity| &activity.roles);
        unknown("role", role, named.chain(model.resources.values().flat_map(|resource| &resource.roles)))
    })?;
    let usual = model.activities.iter().filter(|(_, activity)| {
        2 * members.iter().filter(|member| activity.resources.contains_key(*member)).count() >= members.len()
    });
    Ok(usual.map(|(name, _)| name.clone()).collect())
}
