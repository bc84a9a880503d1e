//! Stand-ins for the parameters that a design does not give. Each one used is stated.

use flowtwin_model::{Choice, Distribution, Duration, Family, Resource, Value, ValueSource};
use indexmap::IndexMap;

use super::draft::Draft;
use crate::formula::{Formula, Test};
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
    values(draft);
}

fn service_times(draft: &mut Draft) {
    let timed = format!("service time is exponential with mean {SERVICE} for");
    let all = draft.untimed.len() == draft.model.activities.len();
    for name in &draft.untimed {
        if draft.automatic.contains(name) {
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

fn values(draft: &mut Draft) {
    let mut inputs = std::mem::take(&mut draft.inputs);
    for variable in draft.variables() {
        let set = draft.model.attributes().contains(variable.as_str());
        if !set && inputs.iter().all(|(_, input)| *input != variable) {
            inputs.push((None, variable));
        }
    }
    let tests: Vec<_> = draft.formulas.iter().flat_map(Formula::tests).collect();
    for (key, variable) in inputs {
        let (source, description) = draw(tests.iter().filter(|test| test.variable == variable).collect());
        draft.assumed.add("case data is drawn at random", format!("{variable} {description}"));
        match key.and_then(|key| draft.task_mut(&key)) {
            // Inputs come first, since the task's formulas may read them.
            Some(task) => task.sets.shift_insert(0, variable, source),
            None => draft.model.case_data.shift_insert(0, variable, source),
        };
    }
}

/// Values with which each of a variable's tests can go either way.
fn draw(tests: Vec<&Test>) -> (ValueSource, String) {
    let mut values: Vec<Value> = Vec::new();
    for test in &tests {
        if !values.contains(&test.value) {
            values.push(test.value.clone());
        }
    }
    let numbers = || values.iter().filter_map(crate::literal::number);
    let (low, high) = (numbers().fold(f64::INFINITY, f64::min), numbers().fold(f64::NEG_INFINITY, f64::max));
    let only_ordered = tests.iter().all(|test| !["==", "!="].contains(&test.operator));
    match values.first() {
        None => return uniform(100.0),
        Some(Value::Boolean(_)) => values = vec![Value::Boolean(true), Value::Boolean(false)],
        Some(Value::Text(_)) if values.len() == 1 => values.push(Value::Text("other".to_owned())),
        Some(Value::Text(_)) => {}
        Some(_) if only_ordered && low > 0.0 => return uniform(low + high),
        Some(_) if !only_ordered && values.len() > 1 && tests.iter().all(|test| test.operator == "==") => {}
        Some(_) => {
            values.extend([low - 1.0, high + 1.0].map(|number| crate::literal::value(&number.to_string())))
        }
    }
    let names: Vec<_> = values.iter().map(|value| Formula::Literal(value.clone()).to_string()).collect();
    let probability = 1.0 / values.len() as f64;
    let choices = values.into_iter().map(|value| Choice { value, probability }).collect();
    (ValueSource::OneOf(choices), format!("is {}", names.join(" or ")))
}

fn uniform(max: f64) -> (ValueSource, String) {
    (ValueSource::Number(Family::Uniform { min: 0.0, max }.into()), format!("is from 0 to {max}"))
}
