//! Checks of activities and of the resources that do them.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::{Checker, Place};
use crate::{
    Activity, Chunks, Curve, Discipline, Duration, Resource, SetupBefore, ShiftEnd, Speed, WorkloadMeasure,
};

const MOST_RESOURCES: u64 = 1_000_000;

impl Checker<'_> {
    pub(super) fn activities(&mut self) {
        let model = self.model;
        let roles: IndexSet<&String> =
            model.resources.values().flat_map(|resource| &resource.roles).collect();
        for (name, activity) in &model.activities {
            let place = Place::Top("activities");
            self.staff(place.key(name), activity, &roles);
            self.activity(place.key(name), activity);
        }
    }

    fn staff(&mut self, place: Place, activity: &Activity, roles: &IndexSet<&String>) {
        let (model, known_before) = (self.model, self.problems.len());
        for role in activity.roles.iter().filter(|role| !roles.contains(role)) {
            self.unknown(place.key("roles"), "role", role, roles);
        }
        if let Some(role) = &activity.also_needs {
            let holds = |resource: &&Resource| resource.roles.contains(role);
            let partners: u64 = model.resources.values().filter(holds).map(|one| u64::from(one.count)).sum();
            let is_partner = |(resource, _)| holds(&&model.resources[resource]);
            let needed = 1 + u64::from(model.performers(activity).all(is_partner));
            if !roles.contains(role) {
                self.unknown(place.key("also_needs"), "role", role, roles);
            } else {
                self.require(
                    place.key("also_needs"),
                    partners >= needed,
                    "too few have that role to join in",
                );
            }
            let has_staff = model.performers(activity).next().is_some();
            self.require(
                place.key("also_needs"),
                has_staff,
                "the activity needs roles or resources of its own",
            );
        }
        for (name, test) in &activity.queues {
            self.expression(place.key("queues").key(name), Some(test));
        }
        let resources = place.key("resources");
        for (name, performer) in &activity.resources {
            if !model.resources.contains_key(name) {
                self.unknown(resources, "resource", name, model.resources.keys());
            }
            let place = resources.key(name);
            if let Some(service) = &performer.service {
                self.distribution(place.key("service"), service);
            }
            self.not_negative(place.key("service_factor"), performer.service_factor);
            self.not_negative(place.key("share"), performer.share);
            for queue in performer.queues.iter().filter(|queue| !activity.queues.contains_key(*queue)) {
                self.unknown(place.key("queues"), "queue", queue, activity.queues.keys());
            }
        }
        let needs_staff = !activity.roles.is_empty() || !activity.resources.is_empty();
        if needs_staff && self.problems.len() == known_before {
            let staffed = model.performers(activity).any(|(resource, _)| model.resources[resource].count > 0);
            self.require(place, staffed, "nobody can do it: all its resources have count 0");
        }
    }

    fn activity(&mut self, place: Place, activity: &Activity) {
        self.distribution(place.key("service"), &activity.service);
        if let Some(setup) = &activity.setup {
            self.distribution(place.key("setup").key("time"), &setup.time);
            let has_staff = !activity.roles.is_empty() || !activity.resources.is_empty();
            self.require(
                place.key("setup").key("before"),
                has_staff || setup.before == SetupBefore::EveryItem,
                "only a resource can change over, and the activity has neither roles nor resources",
            );
        }
        for (position, wait) in activity.outside_waits.iter().enumerate() {
            self.context(place.key("outside_waits").at(position).key("if"), &wait.context);
            self.distribution(place.key("outside_waits").at(position).key("time"), &wait.time);
        }
        self.profile(place.key("outside_profile"), &activity.outside_profile);
        self.levels(place.key("outside_levels"), &activity.outside_levels);
        let may_fade = activity.outside_limit.is_some() && (0.0..=10.0).contains(&activity.outside_fading);
        self.require(
            place.key("outside_fading"),
            may_fade || activity.outside_fading == 0.0,
            "must be from 0 to 10, and needs an outside_limit",
        );
        if let Some(discipline) = &activity.discipline {
            self.discipline(place.key("discipline"), discipline);
        }
        if let Some(batch) = &activity.batch {
            let place = place.key("batch");
            self.require(
                place,
                batch.size.is_some() || batch.max_wait.is_some(),
                "give size, max_wait or both",
            );
            self.positive(place.key("size"), batch.size.map_or(1.0, f64::from));
            self.not_negative(place.key("max_wait"), batch.max_wait.map_or(0.0, Duration::seconds));
        }
        self.not_negative(place.key("cost"), activity.cost);
    }

    pub(super) fn discipline(&mut self, place: Place, discipline: &Discipline) {
        if let Discipline::Priority(priority) = discipline {
            self.expression(place.key("priority"), Some(priority));
        }
    }

    pub(super) fn resources(&mut self) {
        let (resources, place) = (&self.model.resources, Place::Top("resources"));
        let total: u64 = resources.values().map(|resource| u64::from(resource.count)).sum();
        if total > MOST_RESOURCES {
            let cause = format!(
                "there are {total}, and at most {MOST_RESOURCES} can be simulated; an activity without roles \
                 and resources has no limit on capacity"
            );
            return self.report(place, cause);
        }
        let mut names = HashSet::new();
        for (name, resource) in resources {
            self.resource(place.key(name), resource);
            if let Some(twice) = resource.member_names(name).find(|member| !names.insert(member.clone())) {
                self.report(place.key(name), format!("two resources would be called \"{twice}\""));
            }
        }
    }

    fn resource(&mut self, place: Place, resource: &Resource) {
        self.calendar_name(place.key("calendar"), resource.calendar.as_ref());
        if let Some(slot) = resource.attendance_slot.map(Duration::seconds) {
            let place = place.key("attendance_slot");
            self.require(
                place,
                slot >= 60.0 && 86_400.0 % slot == 0.0,
                "must divide a day, and be at least 1m",
            );
            let is_plain = resource.chunks.is_none() && resource.at_shift_end == ShiftEnd::Pause;
            self.require(place, is_plain, "cannot go with chunks or with at_shift_end = \"finish\"");
        }
        self.positive(place.key("capacity"), resource.capacity.into());
        self.not_negative(place.key("cost_per_hour"), resource.cost_per_hour);
        let stays = resource.joins.zip(resource.leaves).is_none_or(|(joins, leaves)| joins < leaves);
        self.require(place, stays, "joins must be before leaves");
        for (position, absence) in resource.absences.iter().enumerate() {
            let rising = absence.from < absence.until;
            self.require(place.key("absences").at(position), rising, "from must be before until");
        }
        if let Some(chunks) = resource.chunks {
            self.outcome(place.key("chunks"), chunks.per_horizon());
        }
        self.availability(place, resource);
        for (position, speed) in resource.speed.iter().enumerate() {
            self.speed(place.key("speed").at(position), speed);
        }
    }

    fn speed(&mut self, place: Place, speed: &Speed) {
        if let WorkloadMeasure::HowBusy(horizon) = speed.measure {
            self.positive(place.key("measure").key("how_busy"), horizon.seconds());
        }
        let curve = place.key("curve");
        match speed.curve {
            Curve::Geometric { factor_per_item } => {
                self.positive(curve.key("factor_per_item"), factor_per_item)
            }
            Curve::InvertedU { peak, factor_before, factor_after } => {
                self.not_negative(curve.key("peak"), peak);
                self.positive(curve.key("factor_before"), factor_before);
                self.positive(curve.key("factor_after"), factor_after);
            }
        }
        self.not_negative(place.key("reference"), speed.reference);
        let rising = speed.range.is_none_or(|[least, greatest]| least <= greatest);
        self.require(place.key("range"), rising, "the least workload must come first");
    }
}

impl Chunks {
    /// How many chunks each horizon has, or the constraint that the parameters break.
    pub fn per_horizon(&self) -> Result<u32, String> {
        let Self { availability, chunk, horizon } = *self;
        if !(availability > 0.0 && availability <= 1.0) {
            return Err(format!("availability must be above 0 and at most 1, not {availability}"));
        }
        if !(chunk.seconds() >= 1.0 && chunk <= horizon) {
            return Err(format!("chunk ({chunk}) must be at least 1s and at most the horizon ({horizon})"));
        }
        let count = availability * horizon.seconds() / chunk.seconds();
        // Files hold rounded numbers, such as 0.333 for a third.
        if (count - count.round()).abs() > 0.005 * count {
            let of = |count: f64| count * chunk.seconds() / horizon.seconds();
            let nearest =
                if count < 1.0 || of(count.round()) <= 1.0 { count.round().max(1.0) } else { count.floor() };
            return Err(format!(
                "availability × horizon must be a whole number of chunks, but {availability} × {horizon} is \
                 {count:.2} chunks of {chunk}; availability {:.4} would fit",
                of(nearest)
            ));
        }
        Ok(count.round() as u32)
    }
}
