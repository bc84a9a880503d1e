//! The parameters with which Prosimos runs an exported BPMN model.

use flowtwin_model::{
    Calendar, Distribution, Duration, Family, Flow, Join, Model, Net, Resource, WhenClosed,
};
use indexmap::IndexMap;
use serde_json::{Value, json};

use super::bpmn::{link_id, shape_id};
use super::diagram::{Diagram, Shape};
use super::staff::{automatic_pool, calendar_of, headcount, workers, working_time};
use super::week::{DAY, EvenArrivals, Span, Week, written};
use crate::distributions::{moments, share_within_bounds};
use crate::literal::WEEKDAYS;
use crate::nets::{self, outflows_mut, unused_name};
use crate::remarks::{Remarks, quoted};

/// Prosimos gives up after 100 draws outside the bounds, so these must keep enough of a distribution.
const LEAST_KEPT: f64 = 0.1;

/// Keeps to the joins that Prosimos has, and to one end.
pub(super) fn simplify(net: &mut Net) {
    for task in net.tasks.values_mut() {
        task.join = match task.join {
            Join::First(_) => Join::And,
            Join::Every(_) => Join::Xor,
            join => join,
        };
        (task.instances, task.ends) = (None, None);
    }
    super::choices::spell_out_or_splits(net);
    let end = nets::new_node_name(net, "end");
    outflows_mut(net).for_each(|(_, flows)| flows.extend(flows.is_empty().then(|| Flow::to(&end))));
    net.conditions.insert(end, Default::default());
}

fn distribution(time: &Distribution<Duration>, subject: &str, lost: &mut Remarks) -> Value {
    let never_exceeded = time.sampler().map_or(0.0, |sampler| sampler.quantile(1.0 - 1e-9));
    let (min, max) = (
        time.at_least.map_or(0.0, Duration::seconds),
        time.at_most.map_or(never_exceeded, Duration::seconds),
    );
    let kept = share_within_bounds(time);
    let exact = match time.map(Duration::seconds).family {
        Family::Uniform { min: least, max: most } if least < most => {
            Some(("uniform", vec![least.max(min), most.min(max)]))
        }
        // Prosimos shifts it to begin at `min`, which is the same as cutting it off there.
        Family::Exponential { mean } if max - min > LEAST_KEPT * mean => {
            Some(("expon", vec![min + mean, min, max]))
        }
        _ if kept < LEAST_KEPT => None,
        // Prosimos draws again in place of a negative time, which here counts as 0.
        Family::Normal { mean, sd } if sd > 0.0 && (time.at_least.is_some() || mean > 3.5 * sd) => {
            Some(("norm", vec![mean, sd, min, max]))
        }
        Family::Lognormal { mean, sd } if sd > 0.0 => Some(("lognorm", vec![mean, sd * sd, min, max])),
        Family::Gamma { mean, shape } => Some(("gamma", vec![mean, mean * mean / shape, min, max])),
        _ => None,
    };
    let (name, parameters) = exact.unwrap_or_else(|| match moments(time) {
        (mean, variance) if variance <= 1e-12 * mean * mean => ("fix", vec![mean]),
        (mean, variance) => {
            lost.add("a gamma distribution of the same mean and variance stands in for the time of", subject);
            ("gamma", vec![mean, variance, 0.0, mean + 100.0 * variance.sqrt().max(variance / mean)])
        }
    });
    let parameters = Vec::from_iter(parameters.into_iter().map(|value| json!({ "value": value })));
    json!({ "distribution_name": name, "distribution_params": parameters })
}

fn with(mut object: Value, key: &str, value: impl Into<Value>) -> Value {
    object[key] = value.into();
    object
}

fn period(span: Span) -> Value {
    let (day, from, until) = written(span);
    json!({ "from": WEEKDAYS[day], "to": WEEKDAYS[day], "beginTime": from, "endTime": until })
}

/// The length of the slots, if everyone who has a calendar attends by the same ones.
pub(super) fn common_slot(model: &Model) -> Option<u32> {
    let mut slots =
        model.resources.values().filter(|own| own.calendar.is_some()).map(|own| own.attendance_slot);
    let first = slots.next()??;
    (slots.all(|slot| slot == Some(first)) && first.seconds() % 60.0 == 0.0).then_some(first.seconds() as u32)
}

fn calendar(name: &str, calendar: Option<&Calendar>, slot: Option<u32>) -> Value {
    let (week, named) = (Week::of([(1.0, calendar)]), json!({ "id": name, "name": name }));
    let Some(slot) = slot else {
        return with(named, "time_periods", Vec::from_iter(week.likeliest_hours().into_iter().map(period)));
    };
    let periods = (0..7 * DAY).step_by(slot as usize).filter_map(|from| {
        let overlap = |span: &Span| f64::from(span.1.min(from + slot).saturating_sub(span.0.max(from)));
        let attended: f64 = week.0.iter().map(|(span, level)| overlap(span) * level).sum();
        let period = with(period((from, from + slot)), "probability", (attended / f64::from(slot)).min(1.0));
        // Prosimos rounds an end down to its slot, so midnight must be written as such.
        let period = if (from + slot) % DAY == 0 { with(period, "endTime", "00:00:00") } else { period };
        (attended > 0.0).then_some(period)
    });
    with(with(named, "time_periods", Vec::from_iter(periods)), "workload_ratio", json!([]))
}

pub(super) fn parameters(model: &Model, diagram: &Diagram, lost: &mut Remarks) -> String {
    let (automatic, size) = automatic_pool(model);
    let pool = Resource { count: size, ..Resource::default() };
    let (mut tasks, mut timers, mut gateways) = (Vec::new(), Vec::new(), Vec::new());
    let mut assigned = IndexMap::<&str, Vec<String>>::new();
    for (number, shape) in diagram.shapes.iter().enumerate() {
        let id = shape_id(0, number);
        match shape {
            Shape::Work { activity: name, .. } => {
                let activity = &model.activities[name];
                let named = workers(model, activity).into_iter();
                let named =
                    named.filter_map(|each| Some((model.resources.get_index(each.position)?.0, each.time)));
                let mut times = Vec::from_iter(named);
                times.extend(
                    times.is_empty().then(|| (&automatic, working_time(activity, activity.service.clone()))),
                );
                times.iter().for_each(|(resource, _)| assigned.entry(resource).or_default().push(id.clone()));
                let resources = times.iter().map(|(resource, time)| {
                    with(distribution(time, &quoted(name), lost), "resource_id", resource.as_str())
                });
                tasks.push(json!({ "task_id": id, "resources": Vec::from_iter(resources) }));
            }
            Shape::Timer(time) => {
                let next = diagram.outgoing(number).find_map(|(_, link)| diagram.shapes[link.to].label());
                let subject =
                    next.map_or("a timer".to_owned(), |next| format!("the timer before {}", quoted(next)));
                timers.push(with(distribution(time, &subject, lost), "event_id", id));
            }
            Shape::Xor | Shape::Or => {
                let path =
                    |(link, share): (usize, f64)| json!({ "path_id": link_id(0, link), "value": share });
                let paths = diagram.shares(number).map(|shares| Vec::from_iter(shares.into_iter().map(path)));
                gateways.extend(paths.map(|paths| json!({ "gateway_id": id, "probabilities": paths })));
            }
            _ => {}
        }
    }
    let always = unused_name("always", |name| model.calendars.contains_key(name));
    let (mut profiles, mut calendars) = (IndexMap::<&str, Vec<Value>>::new(), IndexMap::new());
    for (name, resource) in model.resources.iter().chain([(&automatic, &pool)]) {
        let Some(own) = assigned.get(name.as_str()) else { continue };
        let hours = resource.calendar.as_ref().unwrap_or(&always);
        calendars
            .entry(hours)
            .or_insert_with(|| calendar(hours, calendar_of(model, resource), common_slot(model)));
        profiles.entry(resource.roles.first().unwrap_or(name)).or_default().push(json!({
            "id": name, "name": name, "amount": headcount(resource), "cost_per_hour": resource.cost_per_hour,
            "calendar": hours, "assignedTasks": own,
        }));
    }
    let profile =
        |(name, list)| json!({ "id": format!("{name} profile"), "name": name, "resource_list": list });
    let arrivals = arrivals(model, lost);
    let mut parameters = json!({
        "resource_profiles": Vec::from_iter(profiles.into_iter().map(profile)),
        "resource_calendars": Vec::from_iter(calendars.into_values()),
        "arrival_time_distribution": distribution(&arrivals.gap, "arrivals", lost),
        "arrival_time_calendar": Vec::from_iter(arrivals.hours.into_iter().map(period)),
        "gateway_branching_probabilities": gateways,
        "task_resource_distribution": tasks,
        "event_distribution": timers,
    });
    if let Some(slot) = common_slot(model) {
        parameters["model_type"] = "FUZZY".into();
        parameters["granule_size"] = json!({ "value": slot / 60, "time_unit": "MINUTES" });
    }
    format!("{parameters:#}\n")
}

fn arrivals(model: &Model, lost: &mut Remarks) -> EvenArrivals {
    let mut arrivals = EvenArrivals::of(model);
    let closes = arrivals.hours.iter().map(|span| span.1 - span.0).sum::<u32>() < 7 * DAY;
    let is_postponed =
        model.arrivals.when_closed == WhenClosed::Postpone && model.arrivals.profile.is_empty();
    if closes && !is_postponed {
        let factor = arrivals.factor_for_postponing(false);
        lost.say(format!(
            "Prosimos postpones a case that is due after hours to the next opening, so gaps are multiplied by \
             {factor:.3} to keep the cases a week"
        ));
        arrivals.gap = arrivals.gap.scaled(factor);
    }
    arrivals
}
