//! Changes to activities: how long they take, who does them, and whether anyone does.

use indexmap::IndexMap;
use serde::Deserialize;

use super::{factor, named, staff};
use crate::{Activity, Allocation, Batch, Context, Discipline, Distribution, Duration, Model, Wait};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(untagged, expecting = "expected one number for all activities, or a table of numbers by activity")]
pub enum Factors {
    All(f64),
    Each(IndexMap<String, f64>),
}

#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct ActivityChange {
    service: Option<Distribution<Duration>>,
    outside_wait: Option<Distribution<Duration>>,
    /// From now on only members of these roles do it.
    roles: Option<Vec<String>>,
    allocation: Option<Allocation>,
    discipline: Option<Discipline>,
    batch: Option<Batch>,
    cost: Option<f64>,
}

impl ActivityChange {
    pub(super) fn hands_over(&self) -> bool {
        self.roles.is_some()
    }

    pub(super) fn apply(&self, model: &mut Model, name: &str) -> Result<(), String> {
        if let Some(roles) = &self.roles {
            hand_over(model, name, roles)?;
        }
        let activity = named(&mut model.activities, "activity", name)?;
        if let Some(service) = &self.service {
            replace_service(activity, service);
        }
        if let Some(time) = &self.outside_wait {
            clear_outside_waits(activity);
            activity.outside_waits.push(Wait { context: Context::default(), time: time.clone() });
        }
        if let Some(batch) = &self.batch {
            activity.batch = (batch.size != Some(1)).then(|| batch.clone());
        }
        activity.allocation = self.allocation.unwrap_or(activity.allocation);
        activity.discipline = self.discipline.clone().or(activity.discipline.take());
        activity.cost = self.cost.unwrap_or(activity.cost);
        Ok(())
    }
}

pub(super) fn replace_service(activity: &mut Activity, service: &Distribution<Duration>) {
    activity.service = service.clone();
    for performer in activity.resources.values_mut() {
        (performer.service, performer.service_factor) = (None, 1.0);
    }
}

pub(super) fn clear_outside_waits(activity: &mut Activity) {
    activity.outside_waits.clear();
    activity.outside_profile.clear();
    activity.outside_levels.clear();
    (activity.outside_limit, activity.outside_fading) = (None, 0.0);
}

pub(super) fn hand_over(model: &mut Model, name: &str, roles: &[String]) -> Result<(), String> {
    if roles.is_empty() {
        return Err("roles is empty; for an activity that needs nobody, use automate".to_owned());
    }
    let (roles, mut members) = (staff::current_names(model, roles), Vec::new());
    for role in &roles {
        members.extend(staff::members(model, role)?);
    }
    let activity = named(&mut model.activities, "activity", name)?;
    for member in &members {
        staff::enlist(activity, member);
    }
    activity.resources.retain(|resource, _| members.contains(resource));
    activity.roles = roles;
    Ok(())
}

impl Factors {
    fn apply(
        &self,
        model: &mut Model,
        change: fn(&mut Activity, f64) -> bool,
        what: &str,
    ) -> Result<(), String> {
        match self {
            Self::All(by) => {
                let by = factor(*by)?;
                let changed =
                    model.activities.values_mut().fold(false, |any, activity| change(activity, by) | any);
                changed.then_some(()).ok_or_else(|| format!("no activity has {what}"))
            }
            Self::Each(factors) => factors.iter().try_for_each(|(name, by)| {
                let changed = change(named(&mut model.activities, "activity", name)?, factor(*by)?);
                changed.then_some(()).ok_or_else(|| format!("\"{name}\" does not have {what}"))
            }),
        }
    }

    pub(super) fn scale_service(&self, model: &mut Model) -> Result<(), String> {
        let scale = |activity: &mut Activity, by| {
            let own = activity.resources.values_mut().filter_map(|performer| performer.service.as_mut());
            for service in own.chain([&mut activity.service]) {
                *service = service.scaled(by);
            }
            true
        };
        self.apply(model, scale, "a service time")
    }

    pub(super) fn scale_outside_waits(&self, model: &mut Model) -> Result<(), String> {
        let scale = |activity: &mut Activity, by| {
            for wait in &mut activity.outside_waits {
                wait.time = wait.time.scaled(by);
            }
            activity.outside_limit =
                activity.outside_limit.map(|limit| Duration::from_seconds(limit.seconds() * by));
            !activity.outside_waits.is_empty()
        };
        self.apply(model, scale, "an outside wait")
    }
}

/// The task stays in the net, because routing rules may ask whether the case has passed it.
pub(super) fn skip(model: &mut Model, name: &str) -> Result<(), String> {
    *named(&mut model.activities, "activity", name)? = Activity { skipped: true, ..instant() };
    Ok(())
}

/// A machine does it at once, but the case still waits for the outside world.
pub(super) fn automate(model: &mut Model, name: &str) -> Result<(), String> {
    let activity = named(&mut model.activities, "activity", name)?;
    let before = std::mem::replace(activity, instant());
    activity.outside_waits = before.outside_waits;
    activity.outside_profile = before.outside_profile;
    activity.outside_levels = before.outside_levels;
    (activity.outside_limit, activity.outside_fading) = (before.outside_limit, before.outside_fading);
    activity.cost = before.cost;
    Ok(())
}

fn instant() -> Activity {
    Activity::new(Distribution::fixed(Duration::ZERO))
}
