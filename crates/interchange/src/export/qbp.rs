//! The simulation parameters that BIMP keeps in a BPMN file.

use flowtwin_model::{Distribution, Family, Model, Quantity, Value, ValueSource, WhenClosed};
use indexmap::IndexSet;
use jiff::Timestamp;
use jiff::civil::date;
use jiff::tz::{Offset, TimeZone};

use super::bpmn::{Process, link_id, shape_id};
use super::choices::variables;
use super::diagram::Shape;
use super::staff::{Pool, Pools, automatic_pool};
use super::waits::outside_wait;
use super::week::{EvenArrivals, Span, Week, written};
use crate::distributions::{bins, share_within_bounds};
use crate::literal::WEEKDAYS;
use crate::remarks::{Remarks, quoted};
use crate::xml::Tag;

pub(super) const NAMESPACE: &str = "http://www.qbp-simulator.com/Schema201212";
const CASES: u64 = 1000;
/// Tools know the timetable of arrivals by this id.
const ARRIVALS: &str = "QBP_DEFAULT_TIMETABLE";

/// `is_strict` keeps to what BIMP itself runs. Otherwise outside waits are the durations of flows, which keeps
/// timers out of the diagram, and conditions have their case data.
pub(super) fn parameters(model: &Model, processes: &[Process], is_strict: bool, lost: &mut Remarks) -> Tag {
    let shapes = || processes.iter().flat_map(|process| &process.diagram.shapes);
    let performed: IndexSet<_> = shapes()
        .filter_map(
            |shape| if let Shape::Work { activity, .. } = shape { Some(activity.as_str()) } else { None },
        )
        .collect();
    let Pools { mut pools, mut activities } = Pools::of(model, &performed, lost);
    if is_strict && activities.values().any(|activity| activity.0.is_none()) {
        activities.values_mut().for_each(|activity| activity.0 = activity.0.or(Some(pools.len())));
        let ((name, size), hours) = (automatic_pool(model), Week::of([(1.0, None)]).likeliest_hours());
        pools.push(Pool { name, size, hours, cost_per_hour: 0.0 });
    }
    let (mut elements, mut flows, mut has_conditions) = (Vec::new(), Vec::new(), false);
    let timed = |id: String, time| {
        Tag::new("qbp:element").with("elementId", id).child(distribution("qbp:durationDistribution", time))
    };
    for (process, Process { diagram, .. }) in processes.iter().enumerate() {
        for (number, shape) in diagram.shapes.iter().enumerate() {
            let id = shape_id(process, number);
            match shape {
                Shape::Work { activity: name, .. } => {
                    let ((pool, time), activity) = (&activities[name.as_str()], &model.activities[name]);
                    let pool = pool.map(|pool| Tag::new("qbp:resourceId").text(format!("pool_{pool}")));
                    let cost = Some(activity.cost).filter(|&cost| cost > 0.0);
                    let pool = pool.map(|pool| Tag::new("qbp:resourceIds").child(pool));
                    elements.push(timed(id, time).with_some("fixedCost", cost).children(pool));
                    let inflow = diagram.links.iter().position(|link| link.to == number);
                    if let Some((link, wait)) = inflow.zip(outside_wait(activity)).filter(|_| !is_strict) {
                        let wait = distribution("qbp:durationDistribution", &wait);
                        elements.push(
                            Tag::new("qbp:element").with("elementId", link_id(process, link)).child(wait),
                        );
                        lost.add(
                            "outside waits are durations of flows, which need --bimp to run in BIMP, before",
                            quoted(name),
                        );
                    }
                }
                Shape::Timer(time) | Shape::Signal(time) => elements.push(timed(id, time)),
                Shape::Xor | Shape::Or if diagram.outgoing(number).count() > 1 => {
                    let Some(shares) = diagram.shares(number) else {
                        lost.say("choices by case data have conditions and no probabilities, which need --bimp to run in BIMP");
                        has_conditions = true;
                        continue;
                    };
                    flows.extend(shares.into_iter().map(|(link, share)| {
                        Tag::new("qbp:sequenceFlow")
                            .with("elementId", link_id(process, link))
                            .with("executionProbability", share)
                    }));
                }
                _ => {}
            }
        }
    }
    let variables = Vec::from_iter(variables(model).into_iter().filter(|_| has_conditions));
    for name in
        model.attributes().into_iter().filter(|name| variables.iter().all(|variable| variable.0 != *name))
    {
        lost.add("case data is left out", quoted(name));
    }
    let (start, offset) = start(model);
    let mut arrivals = EvenArrivals::of(model);
    if model.arrivals.when_closed == WhenClosed::Postpone && model.arrivals.calendar.is_some() {
        lost.say("as many cases a week arrive, but none is postponed to the next opening");
        arrivals.gap = arrivals.gap.scaled(arrivals.factor_for_postponing(true));
    }
    let of_pools = pools.iter().enumerate().map(|(number, pool)| {
        timetable(&format!("timetable_{number}"), &format!("{} hours", pool.name), &pool.hours, offset)
    });
    let timetables =
        [timetable(ARRIVALS, "arrivals", &arrivals.hours, offset)].into_iter().chain(of_pools).collect();
    let resources = pools.iter().enumerate().map(|(number, pool)| {
        Tag::new("qbp:resource")
            .with("id", format!("pool_{number}"))
            .with("name", &pool.name)
            .with("totalAmount", pool.size)
            .with("costPerHour", pool.cost_per_hour)
            .with("timetableId", format!("timetable_{number}"))
    });
    let list = |name, entries: Vec<Tag>| (!entries.is_empty()).then(|| Tag::new(name).children(entries));
    Tag::new("qbp:processSimulationInfo")
        .with("id", "simulation")
        .with("processId", "process_0")
        .with("processInstances", CASES)
        .with("startDateTime", format!("{:.3}", start.display_with_offset(offset)))
        .child(distribution("qbp:arrivalRateDistribution", &arrivals.gap))
        .children(list("qbp:timetables", timetables))
        .children(list("qbp:resources", resources.collect()))
        .children(list("qbp:elements", elements))
        .children(list("qbp:sequenceFlows", flows))
        .children(list(
            "qbp:variables",
            variables.iter().map(|(name, source)| variable(name, source)).collect(),
        ))
}

/// As a simulation here starts, with the offset that the model's zone has then.
fn start(model: &Model) -> (Timestamp, Offset) {
    let zone = model.time_zone().unwrap_or(TimeZone::UTC);
    let start = model.start.or(zone.to_timestamp(date(2024, 1, 1).into()).ok()).unwrap_or_default();
    (start, zone.to_offset(start))
}

fn timetable(id: &str, name: &str, hours: &[Span], offset: Offset) -> Tag {
    let (sign, minutes) = (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs() / 60);
    let offset = format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60);
    let mut hours =
        Vec::from_iter(hours.iter().copied().map(written).map(|(day, from, until)| (from, until, day)));
    hours.sort();
    let rules = hours.chunk_by(|a, b| (&a.0, &a.1, a.2 + 1) == (&b.0, &b.1, b.2)).map(|days| {
        let ((from, until, first), last) = (&days[0], days[days.len() - 1].2);
        Tag::new("qbp:rule")
            .with("fromTime", format!("{from}{offset}"))
            .with("toTime", format!("{until}{offset}"))
            .with("fromWeekDay", WEEKDAYS[*first])
            .with("toWeekDay", WEEKDAYS[last])
    });
    let tag = Tag::new("qbp:timetable").with("id", id).with("default", id == ARRIVALS).with("name", name);
    tag.child(Tag::new("qbp:rules").children(rules))
}

fn variable(name: &str, source: &ValueSource) -> Tag {
    let tag = Tag::new("qbp:variable").with("name", name);
    let text = |value: &Value| match value {
        Value::Text(text) => text.clone(),
        other => crate::formula::Formula::Literal(other.clone()).to_string(),
    };
    match source {
        ValueSource::OneOf(choices) => tag.with("type", "ENUM").children(choices.iter().map(|choice| {
            Tag::new("qbp:enum")
                .with("name", text(&choice.value))
                .with("assignmentProbability", choice.probability)
        })),
        ValueSource::Number(number) => tag.with("type", "NUMERIC").child(distribution("qbp:numeric", number)),
        _ => tag,
    }
}

/// A family that BIMP lacks, or one with bounds, becomes a histogram.
fn distribution<Q: Quantity>(name: &'static str, distribution: &Distribution<Q>) -> Tag {
    let tag = |name, kind: &str, [mean, first, second]: [f64; 3]| {
        Tag::new(name).with("type", kind).with("mean", mean).with("arg1", first).with("arg2", second)
    };
    let is_whole = share_within_bounds(distribution) > 1.0 - 1e-6;
    let known = match distribution.map(Q::number).family {
        _ if !is_whole => None,
        Family::Fixed { value } => Some(("FIXED", [value, 0.0, 0.0])),
        Family::Uniform { min, max } => Some(("UNIFORM", [0.0, min, max])),
        Family::Exponential { mean } => Some(("EXPONENTIAL", [0.0, mean, 0.0])),
        Family::Normal { mean, sd } => Some(("NORMAL", [mean, sd, 0.0])),
        Family::Lognormal { mean, sd } => Some(("LOGNORMAL", [mean, sd * sd, 0.0])),
        Family::Gamma { mean, shape } => Some(("GAMMA", [mean, mean * mean / shape, 0.0])),
        Family::Triangular { min, mode, max } => Some(("TRIANGULAR", [mode, min, max])),
        _ => None,
    };
    let bin = |(share, low, high): (f64, f64, f64)| {
        let (kind, values) =
            if low < high { ("UNIFORM", [0.0, low, high]) } else { ("FIXED", [low, 0.0, 0.0]) };
        Tag::new("qbp:histogramData").with("probability", 100.0 * share).child(tag(
            "qbp:distribution",
            kind,
            values,
        ))
    };
    let tag = match known {
        Some((kind, values)) => tag(name, kind, values),
        None => tag(name, "HISTOGRAM", [distribution.mean(), 0.0, 0.0])
            .child(Tag::new("qbp:histogramDataBins").children(bins(distribution).into_iter().map(bin))),
    };
    tag.child(Tag::new("qbp:timeUnit").text("seconds"))
}
