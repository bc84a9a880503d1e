//! The parameters with which Prosimos runs an exported BPMN model.

use flowtwin_model::{
    Activity, Allocation, Calendar, Discipline, Distribution, Duration, Family, Flow, Join, Model, Net,
    Resource, TimeOfDay,
};
use serde_json::{Value, json};

use super::bpmn::{link_id, shape_id};
use super::diagram::{Diagram, Shape};
use crate::literal::WEEKDAYS;
use crate::nets::{self, outflows_mut, unused_name};
use crate::remarks::{Remarks, quoted};

const ALWAYS: &str = "always";
/// Prosimos gives every task a resource, so those that need nobody share a pool of this size.
const AUTOMATIC_POOL: u32 = 50;
const DAY: u32 = 86_400;

/// Keeps to what Prosimos runs: timers in place of outside waits, and one end.
pub(super) fn simplify(model: &Model, net: &mut Net, lost: &mut Remarks) {
    for (name, task) in &mut net.tasks {
        let activity = task.activity(name).and_then(|activity| model.activities.get(activity));
        let gap = task.trigger.take().map(|trigger| trigger.gap);
        let waits: Vec<_> =
            task.delay.take().into_iter().chain(gap).chain(activity.and_then(outside_wait)).collect();
        if waits.len() > 1 || activity.is_some_and(|activity| !activity.outside_waits.is_empty()) {
            lost.add("waits become one timer, whatever the case and the hour, before", quoted(name));
        }
        let total = Duration::from_seconds(waits.iter().map(Distribution::mean).sum());
        task.delay = waits.last().map(|last| last.scaled(total.seconds() / last.mean().max(1e-9)));
        if activity.is_some_and(|activity| activity.skipped) {
            (task.silent, task.activity) = (true, None);
        }
        task.join = match task.join {
            Join::First(_) => Join::And,
            Join::Every(_) => Join::Xor,
            join => join,
        };
        (task.instances, task.ends) = (None, None);
    }
    for (name, _) in net
        .conditions
        .iter_mut()
        .map(|(name, place)| (name, std::mem::take(&mut place.deferred)))
        .filter(|race| race.1)
    {
        lost.add("a race becomes a draw at", quoted(name));
    }
    let end = nets::new_node_name(net, "end");
    for (name, flows) in outflows_mut(net) {
        if flows.iter_mut().filter_map(|flow| flow.when.take()).count() > 0 {
            lost.add(
                "guards are left out, and flows without a probability are equally likely, after",
                quoted(name),
            );
        }
        flows.extend(flows.is_empty().then(|| Flow::to(&end)));
    }
    net.conditions.insert(end, Default::default());
}

/// A gamma distribution with the mean and variance of all contexts together, at their latest level.
fn outside_wait(activity: &Activity) -> Option<Distribution<Duration>> {
    let (mut weight, mut sum, mut squares) = (0.0, 0.0, 0.0);
    for wait in &activity.outside_waits {
        let (n, (mean, variance, _)) = (wait.time.n.unwrap_or(1) as f64, moments(&wait.time));
        (weight, sum, squares) = (weight + n, sum + n * mean, squares + n * (variance + mean * mean));
    }
    let (mean, level) = (sum / weight, activity.outside_levels.last().map_or(1.0, |level| level.factor));
    let shape = mean * mean / (squares / weight - mean * mean).max(1e-6 * mean * mean);
    (mean * level > 0.0).then(|| Family::Gamma { mean: Duration::from_seconds(mean * level), shape }.into())
}

/// Mean, variance, and a value that is practically never exceeded.
fn moments(time: &Distribution<Duration>) -> (f64, f64, f64) {
    const STEPS: u32 = 2000;
    let Ok(sampler) = time.sampler() else { return (0.0, 0.0, 0.0) };
    let mean = sampler.mean();
    let squares =
        (0..STEPS).map(|step| (sampler.quantile((f64::from(step) + 0.5) / f64::from(STEPS)) - mean).powi(2));
    (mean, squares.sum::<f64>() / f64::from(STEPS), sampler.quantile(1.0 - 1e-9))
}

fn distribution(time: &Distribution<Duration>, subject: &str, lost: &mut Remarks) -> Value {
    let (mean, variance, max) = moments(time);
    let (min, max) =
        (time.at_least.map_or(0.0, Duration::seconds), time.at_most.map_or(max, Duration::seconds));
    let (name, parameters) = match time.family {
        _ if variance <= 1e-12 * mean * mean => ("fix", vec![mean]),
        Family::Uniform { min, max } => ("uniform", vec![min.seconds(), max.seconds()]),
        Family::Exponential { .. } => ("expon", vec![mean, min, max]),
        Family::Normal { mean, sd } => ("norm", vec![mean.seconds(), sd.seconds(), min, max]),
        Family::Lognormal { mean, sd } => ("lognorm", vec![mean.seconds(), sd.seconds().powi(2), min, max]),
        Family::Gamma { mean, shape } => {
            ("gamma", vec![mean.seconds(), mean.seconds().powi(2) / shape, min, max])
        }
        _ => {
            lost.add("a gamma distribution of the same mean and variance stands in for the time of", subject);
            ("gamma", vec![mean, variance, 0.0, mean + 100.0 * variance.sqrt()])
        }
    };
    json!({ "distribution_name": name, "distribution_params": Vec::from_iter(parameters.into_iter().map(|value| json!({ "value": value }))) })
}

fn with(mut object: Value, key: &str, value: impl Into<Value>) -> Value {
    object[key] = value.into();
    object
}

/// Shifts that are worked at least half the time, or else all.
fn periods(calendar: Option<&Calendar>) -> Vec<Value> {
    let period = |day: usize, from: u32, until: u32| {
        let time =
            |seconds: u32| format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        let end = if until == DAY { "23:59:59.999".to_owned() } else { time(until) };
        json!({ "from": WEEKDAYS[day % 7], "to": WEEKDAYS[day % 7], "beginTime": time(from), "endTime": end })
    };
    let Some(calendar) = calendar else { return (0..7).map(|day| period(day, 0, DAY)).collect() };
    let least = calendar.shifts.iter().map(|shift| shift.probability).fold(0.0, f64::max).min(0.5);
    let shifts = calendar.shifts.iter().filter(|shift| shift.probability >= least);
    let of_day = |(day, [from, until]): (usize, [u32; 2])| {
        let overnight = (until <= from && until > 0).then(|| period(day + 1, 0, until));
        [period(day, from, if until <= from { DAY } else { until })].into_iter().chain(overnight)
    };
    shifts
        .flat_map(|shift| {
            shift.days.iter().map(|&day| (day as usize, [shift.from, shift.until].map(TimeOfDay::seconds)))
        })
        .flat_map(of_day)
        .collect()
}

pub(super) fn parameters(model: &Model, diagram: &Diagram, lost: &mut Remarks) -> String {
    note_losses(model, lost);
    let has_left =
        |resource: &Resource| resource.leaves.zip(model.start).is_some_and(|(leaves, start)| leaves <= start);
    let automatic = unused_name("Automatic", |name| model.resources.contains_key(name));
    let always = unused_name(ALWAYS, |name| model.calendars.contains_key(name));
    let (mut tasks, mut timers, mut gateways, mut assigned) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (number, shape) in diagram.shapes.iter().enumerate() {
        let id = shape_id(0, number);
        match shape {
            Shape::Work { activity: name, .. } => {
                let activity = &model.activities[name];
                let mut times = Vec::from_iter(
                    model
                        .performers(activity)
                        .filter(|performer| !has_left(&model.resources[performer.0]))
                        .filter_map(|(resource, own)| {
                            let time = own.and_then(|own| own.service.as_ref()).unwrap_or(&activity.service);
                            Some((
                                model.resources.get_index(resource)?.0,
                                time.scaled(own.map_or(1.0, |own| own.service_factor)),
                            ))
                        }),
                );
                times.extend(times.is_empty().then(|| (&automatic, activity.service.clone())));
                assigned.extend(times.iter().map(|(resource, _)| (*resource, id.clone())));
                let resources = times.iter().map(|(resource, time)| {
                    with(distribution(time, &quoted(name), lost), "resource_id", resource.as_str())
                });
                tasks.push(json!({ "task_id": id, "resources": Vec::from_iter(resources) }));
            }
            Shape::Timer(time) => timers.push(with(distribution(time, "a timer", lost), "event_id", id)),
            Shape::Xor | Shape::Or => {
                let total: f64 =
                    diagram.outgoing(number).map(|(_, link)| link.probability.unwrap_or(1.0)).sum();
                let scale = if *shape == Shape::Xor { total } else { 1.0 };
                let paths = diagram.outgoing(number).map(|(link, way)| json!({ "path_id": link_id(0, link), "value": way.probability.unwrap_or(1.0) / scale }));
                gateways.push(json!({ "gateway_id": id, "probabilities": Vec::from_iter(paths) }));
            }
            _ => {}
        }
    }
    let pool = Resource { count: AUTOMATIC_POOL, ..Resource::default() };
    let profiles = model.resources.iter().chain([(&automatic, &pool)]).filter_map(|(name, resource)| {
        let own: Vec<_> = assigned.iter().filter(|task| task.0 == name).map(|task| &task.1).collect();
        let entry = json!({
            "id": name, "name": name, "amount": resource.count, "cost_per_hour": resource.cost_per_hour,
            "calendar": resource.calendar.as_ref().unwrap_or(&always), "assignedTasks": own,
        });
        (!own.is_empty())
            .then(|| json!({ "id": format!("{name} profile"), "name": name, "resource_list": [entry] }))
    });
    let calendars =
        model.calendars.iter().map(|(name, calendar)| (name, Some(calendar))).chain([(&always, None)]);
    let level = model.arrivals.levels.last().map(|level| level.factor).filter(|&factor| factor > 0.0);
    let parameters = json!({
        "resource_profiles": Vec::from_iter(profiles),
        "resource_calendars": Vec::from_iter(calendars.map(|(name, calendar)| json!({ "id": name, "name": name, "time_periods": periods(calendar) }))),
        "arrival_time_distribution": distribution(&model.arrivals.gap.scaled(1.0 / level.unwrap_or(1.0)), "arrivals", lost),
        "arrival_time_calendar": periods(model.arrivals.calendar.as_ref().and_then(|name| model.calendars.get(name))),
        "gateway_branching_probabilities": gateways,
        "task_resource_distribution": tasks,
        "event_distribution": timers,
    });
    format!("{parameters:#}\n")
}

fn note_losses(model: &Model, lost: &mut Remarks) {
    let (resources, activities) = (|| model.resources.values(), || model.activities.values());
    let shifts = || model.calendars.values().flat_map(|calendar| &calendar.shifts);
    let is_ordered =
        |activity: &Activity| *activity.discipline.as_ref().unwrap_or(&model.discipline) != Discipline::Fcfs;
    let losses = [
        (!model.arrivals.profile.is_empty(), "the weekly profile of arrivals is left out"),
        (!model.arrivals.levels.is_empty(), "arrivals stay at their last level"),
        (
            model.timezone.is_some(),
            "calendars lose their time zone; start Prosimos at a time with its offset",
        ),
        (
            shifts().any(|shift| shift.probability < 1.0),
            "shifts are always worked if their probability is at least 0.5, and otherwise never",
        ),
        (model.calendars.values().any(|calendar| !calendar.holidays.is_empty()), "holidays are left out"),
        (
            resources().any(|own| own.joins.or(own.leaves).is_some() || !own.absences.is_empty()),
            "those who left before the model's start are left out, and all others are always there",
        ),
        (resources().any(|own| own.chunks.is_some()), "part-time availability in chunks is left out"),
        (
            resources()
                .any(|own| own.other_work.is_some() || own.daily_limit.is_some() || own.time_off.is_some()),
            "other work, daily limits and time off are left out, so people have more capacity than here",
        ),
        (
            activities().any(|own| !own.queues.is_empty() || own.stays_with_case || own.also_needs.is_some()),
            "separate queues, own cases and second resources are left out",
        ),
        (resources().any(|own| own.capacity > 1), "multitasking is left out"),
        (resources().any(|own| !own.speed.is_empty()), "the effects of workload on speed are left out"),
        (activities().any(|own| own.batch.is_some()), "batches are left out"),
        (
            activities().any(|own| own.allocation != Allocation::SharedQueue || is_ordered(own)),
            "allocation and queue disciplines are left out",
        ),
        (!model.attributes().is_empty(), "case data is left out"),
    ];
    losses.into_iter().filter(|loss| loss.0).for_each(|(_, loss)| lost.say(loss));
}
