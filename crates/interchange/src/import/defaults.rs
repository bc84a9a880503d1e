//! Stand-ins for the parameters that a design does not give. Each one used is stated.

use flowtwin_model::{Distribution, Duration, Resource};
use indexmap::IndexMap;

use super::draft::Draft;
use super::stand_in_data;
use crate::remarks::quoted;

const ARRIVAL_GAP: Duration = Duration::from_hours(1.0);
const SERVICE: Duration = Duration::from_minutes(10.0);
const WAIT: Duration = Duration::from_hours(1.0);
/// With the times above, this keeps people busy for at most half their time unless work loops.
const TASKS_PER_PERSON: u32 = 3;
const GENERAL_ROLE: &str = "Staff";

pub(super) fn complete(draft: &mut Draft) {
    if !draft.has_arrivals {
        draft.model.arrivals.gap = Distribution::exponential(ARRIVAL_GAP);
        draft.assumed.say(format!("cases arrive at random, one every {ARRIVAL_GAP} on average"));
    }
    service_times(draft);
    for key in std::mem::take(&mut draft.open_waits) {
        if let Some(task) = draft.task_mut(&key) {
            task.delay = Some(Distribution::exponential(WAIT));
        }
        draft.assumed.add(&format!("the wait is exponential with mean {WAIT} at"), quoted(&key.name));
    }
    people(draft);
    stand_in_data::complete(draft);
}

fn service_times(draft: &mut Draft) {
    let timed = format!("service time is exponential with mean {SERVICE} for");
    let all = draft.untimed.len() == draft.model.activities.len();
    for name in &draft.untimed {
        if draft.automatic.contains(name) && !draft.unlimited.contains(name) {
            draft.assumed.add("automatic tasks take no time", quoted(name));
        } else if let Some(activity) = draft.model.activities.get_mut(name) {
            activity.service = Distribution::exponential(SERVICE);
            if all {
                draft.assumed.say(format!("{timed} every task that people do"));
            } else {
                draft.assumed.add(&timed, quoted(name));
            }
        }
    }
}

fn people(draft: &mut Draft) {
    let model = &mut draft.model;
    let everyone: Vec<_> = model.resources.keys().cloned().collect();
    let mut unstaffed: IndexMap<String, u32> = IndexMap::new();
    for (name, activity) in &mut model.activities {
        if activity.roles.is_empty() && activity.resources.is_empty() && !draft.automatic.contains(name) {
            if everyone.is_empty() {
                activity.roles.push(GENERAL_ROLE.to_owned());
            } else {
                activity.resources.extend(everyone.iter().map(|name| (name.clone(), Default::default())));
                draft.assumed.add("anyone can do the tasks that name no role", quoted(name));
            }
        }
        for role in &activity.roles {
            if !model.resources.values().any(|resource| resource.roles.contains(role)) {
                *unstaffed.entry(role.clone()).or_default() += 1;
            }
        }
    }
    if !everyone.is_empty() && model.calendars.is_empty() {
        draft.assumed.say("everyone is always on duty");
    }
    for (role, tasks) in unstaffed {
        let count = tasks.div_ceil(TASKS_PER_PERSON);
        let rule =
            format!("a role without people gets one for every {TASKS_PER_PERSON} tasks, always on duty");
        draft.assumed.add(&rule, format!("{count} for \"{role}\""));
        draft.add_resource(&role, Resource { roles: vec![role.clone()], count, ..Resource::default() });
    }
}
