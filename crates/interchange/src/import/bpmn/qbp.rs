//! The simulation parameters that BIMP and Apromore keep in a BPMN file.

use std::collections::{HashMap, HashSet};

use flowtwin_model::{
    Activity, Calendar, Choice, Distribution, Duration, Expression, Family, Flow, Quantity, Resource, Shift,
    TimeOfDay, ValueSource, Weekday,
};
use jiff::fmt::temporal::Pieces;

use super::elements::label;
use crate::error::Fault;
use crate::import::draft::Draft;
use crate::literal::{self, WEEKDAYS};
use crate::nets::unused_name;
use crate::xml::Element;

/// By the id of the BPMN element that each belongs to.
#[derive(Default)]
pub(super) struct Parameters<'a> {
    durations: HashMap<&'a str, Distribution<Duration>>,
    probabilities: HashMap<&'a str, f64>,
    costs: HashMap<&'a str, f64>,
    pools: HashMap<&'a str, Vec<String>>,
    as_tasks: HashSet<&'a str>,
    activities: HashMap<String, Activity>,
    guards: HashMap<String, Expression>,
}

/// The model's name for each id of a timetable or a resource.
type Names<'a> = HashMap<&'a str, String>;

impl<'a> Parameters<'a> {
    pub fn duration(&self, id: &str) -> Option<Distribution<Duration>> {
        self.durations.get(id).cloned()
    }

    pub fn probability(&self, id: &str) -> Option<f64> {
        self.probabilities.get(id).copied()
    }

    pub fn cost(&self, id: &str) -> f64 {
        self.costs.get(id).copied().unwrap_or_default()
    }

    pub fn pools(&self, id: &str) -> Vec<String> {
        self.pools.get(id).cloned().unwrap_or_default()
    }

    /// Whether a subprocess counts as one task, whatever is in it.
    pub fn runs_as_task(&self, element: &Element) -> bool {
        element.attribute("id").is_some_and(|id| self.as_tasks.contains(id))
    }

    /// A task's whole activity, where the parameters say more than a time and a pool.
    pub fn activity(&self, id: &str) -> Option<Activity> {
        self.activities.get(id).cloned()
    }

    /// Adds the guards that the parameters give. `next` stands for `flows`, in their order.
    pub fn add_guards(&self, flows: &[&Element], next: &mut [Flow]) {
        for (flow, next) in flows.iter().zip(next) {
            if let Some(guard) = flow.attribute("id").and_then(|id| self.guards.get(id)) {
                next.when = Some(guard.clone());
            }
        }
    }

    /// Puts arrivals, calendars, pools and case data into the draft, and returns the rest.
    pub fn read(root: &'a Element, draft: &mut Draft) -> Result<Self, Fault> {
        let mut parameters = Self::default();
        let mut scenarios = root.descendants().filter(|element| element.is("processSimulationInfo"));
        let Some(info) = scenarios.next() else {
            let old = |each: &&Element| {
                each.is("documentation") && each.text().contains("\"arrivalRateDistribution\"")
            };
            if let Some(documentation) = root.descendants().find(old) {
                draft.leave_out("parameters in BIMP's old JSON form are not read", documentation);
            }
            return Ok(parameters);
        };
        scenarios.for_each(|other| draft.leave_out("only the first set of parameters is read, not", other));
        let known = [
            "arrivalRateDistribution",
            "timetables",
            "resources",
            "elements",
            "sequenceFlows",
            "variables",
            "errors",
        ];
        draft.expect_only(info, &known);
        draft.cases =
            info.number("processInstances")?.filter(|&cases| cases >= 1.0).map(|cases| cases as u64);
        start(info, draft)?;
        let calendars = timetables(info, draft)?;
        arrivals(info, &calendars, draft)?;
        let pools = resources(info, &calendars, draft)?;
        variables(info, draft)?;
        let (elements, flows) =
            (info.find_all("elements/element"), info.find_all("sequenceFlows/sequenceFlow"));
        for element in elements.into_iter().chain(flows).filter(|element| !element.is_blank()) {
            parameters.element(element, &pools, draft)?;
        }
        Ok(parameters)
    }

    fn element(&mut self, element: &'a Element, pools: &Names, draft: &mut Draft) -> Result<(), Fault> {
        let id = element.required("elementId")?;
        self.as_tasks.extend((element.flag("simulateAsTask") == Some(true)).then_some(id));
        draft.expect_only(element, &["durationDistribution", "resourceIds"]);
        if let Some(duration) = element.find("durationDistribution") {
            self.durations.extend(distribution(duration, draft)?.map(|duration| (id, duration)));
        }
        if let Some(probability) = element.number("executionProbability")? {
            if !(0.0..=1.0).contains(&probability) {
                return Err(
                    element.fault(format!("executionProbability must be from 0 to 1, not {probability}"))
                );
            }
            self.probabilities.insert(id, probability);
        }
        self.costs.extend(element.number("fixedCost")?.map(|cost| (id, cost)));
        let references =
            element.find_all("resourceIds/resourceId").into_iter().filter(|each| !each.text().is_empty());
        let names = references.map(|reference| lookup(pools, reference.text(), "resource", reference));
        self.pools.insert(id, names.collect::<Result<_, _>>()?);
        Ok(())
    }
}

fn lookup(names: &Names, id: &str, kind: &str, user: &Element) -> Result<String, Fault> {
    names.get(id).cloned().ok_or_else(|| user.fault(format!("the {kind} \"{id}\" is not defined")))
}

/// Timetables are in the local time of the start, whatever offset they are written with.
fn start(info: &Element, draft: &mut Draft) -> Result<(), Fault> {
    let Some(text) = info.attribute("startDateTime") else { return Ok(()) };
    let bad =
        || info.fault(format!("startDateTime \"{text}\" is not a time such as 2024-03-01T09:00:00+01:00"));
    let pieces = Pieces::parse(text).map_err(|_| bad())?;
    let offset = pieces.to_numeric_offset().unwrap_or(jiff::tz::Offset::UTC);
    let local = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    draft.model.start = Some(offset.to_timestamp(local).map_err(|_| bad())?);
    let (sign, minutes) = (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs() / 60);
    draft.model.timezone = (minutes > 0).then(|| format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60));
    Ok(())
}

fn timetables<'a>(info: &'a Element, draft: &mut Draft) -> Result<Names<'a>, Fault> {
    let mut names = Names::new();
    for timetable in info.find_all("timetables/timetable") {
        draft.expect_only(timetable, &["rules"]);
        let shifts: Vec<_> =
            timetable.find_all("rules/rule").into_iter().map(shift).collect::<Result<_, _>>()?;
        if !shifts.is_empty() {
            let name = unused_name(&label(timetable), |name| draft.model.calendars.contains_key(name));
            draft.model.calendars.insert(name.clone(), Calendar { shifts, holidays: Vec::new() });
            names.insert(timetable.required("id")?, name);
        }
    }
    Ok(names)
}

fn shift(rule: &Element) -> Result<Shift, Fault> {
    let day = |attribute| {
        let text = rule.required(attribute)?;
        let position = WEEKDAYS.iter().position(|day| day.eq_ignore_ascii_case(text));
        position.ok_or_else(|| rule.fault(format!("\"{text}\" is not a weekday such as MONDAY")))
    };
    let time = |attribute| {
        let text = rule.required(attribute)?;
        let clock = text.split(['.', '+', '-', 'Z']).next().unwrap_or(text);
        // 23:59:59 is how these files say midnight.
        let clock = if clock == "23:59:59" { "24:00" } else { clock };
        TimeOfDay::try_from(clock.to_owned()).map_err(|cause| rule.fault(cause))
    };
    let (first, last) = (day("fromWeekDay")?, day("toWeekDay")?);
    let days = Weekday::ALL.into_iter().cycle().skip(first).take((last + 7 - first) % 7 + 1).collect();
    Ok(Shift { days, from: time("fromTime")?, until: time("toTime")?, probability: 1.0 })
}

fn default_timetable(info: &Element) -> Option<&str> {
    info.find_all("timetables/timetable")
        .into_iter()
        .find(|each| each.flag("default") == Some(true))?
        .attribute("id")
}

fn arrivals(info: &Element, calendars: &Names, draft: &mut Draft) -> Result<(), Fault> {
    let Some(rate) = info.find("arrivalRateDistribution") else { return Ok(()) };
    let by_timetable = rate.find_all("byTimetable/distribution");
    by_timetable
        .iter()
        .skip(1)
        .for_each(|other| draft.leave_out("only the first arrival rate is read, not", other));
    let rate = by_timetable.first().copied().unwrap_or(rate);
    let Some(gap) = distribution(rate, draft)? else { return Ok(()) };
    // Simod marks the arrivals' timetable by its id alone.
    let marked = calendars.keys().copied().filter(|id| id.contains("ARRIVAL")).min();
    let timetable = rate.attribute("timetableId").or(marked).or(default_timetable(info));
    draft.model.arrivals.calendar =
        timetable.map(|id| lookup(calendars, id, "timetable", rate)).transpose()?;
    draft.model.arrivals.gap = gap;
    draft.has_arrivals = true;
    Ok(())
}

fn resources<'a>(info: &'a Element, calendars: &Names, draft: &mut Draft) -> Result<Names<'a>, Fault> {
    let mut names = Names::new();
    for pool in info.find_all("resources/resource") {
        draft.expect_only(pool, &[]);
        let name = unused_name(&label(pool), |name| draft.model.resources.contains_key(name));
        let timetable = pool.attribute("timetableId").or(default_timetable(info));
        let resource = Resource {
            roles: vec![name.clone()],
            count: pool.number("totalAmount")?.map_or(1, |count| count as u32),
            calendar: timetable.map(|id| lookup(calendars, id, "timetable", pool)).transpose()?,
            cost_per_hour: pool.number("costPerHour")?.unwrap_or_default(),
            ..Resource::default()
        };
        draft.model.resources.insert(name.clone(), resource);
        names.insert(pool.required("id")?, name);
    }
    Ok(names)
}

fn variables(info: &Element, draft: &mut Draft) -> Result<(), Fault> {
    for variable in info.find_all("variables/variable") {
        let mut choices = Vec::new();
        for choice in variable.all("enum") {
            let probability = choice.number("assignmentProbability")?.unwrap_or_default();
            choices.push(Choice { value: literal::value(choice.required("name")?), probability });
        }
        let source = match variable.descendants().skip(1).find(|each| each.attribute("type").is_some()) {
            _ if !choices.is_empty() => Some(ValueSource::OneOf(choices)),
            Some(numeric) => distribution(numeric, draft)?.map(ValueSource::Number),
            None => None,
        };
        match source {
            Some(source) => draft.model.case_data.extend([(variable.required("name")?.to_owned(), source)]),
            None => draft.leave_out("these variables have no values that can be read", variable),
        }
    }
    Ok(())
}

/// Times are in seconds; `timeUnit` only says how an editor shows them.
fn distribution<Q: Quantity>(element: &Element, draft: &mut Draft) -> Result<Option<Distribution<Q>>, Fault> {
    let [mean, first, second] = ["mean", "arg1", "arg2"].map(|name| element.number(name));
    let [mean, first, second] = [mean?, first?, second?].map(Option::unwrap_or_default);
    let value = Q::from_number;
    let family = match element.required("type")?.to_ascii_uppercase().as_str() {
        "FIXED" => Family::Fixed { value: value(mean) },
        "NORMAL" | "LOGNORMAL" | "GAMMA" if first == 0.0 => Family::Fixed { value: value(mean) },
        // The mean stands in arg1. What stands in `mean` is left over from another choice in the editor.
        "EXPONENTIAL" if first > 0.0 => Family::Exponential { mean: value(first) },
        "EXPONENTIAL" if mean == 0.0 => Family::Fixed { value: value(0.0) },
        "EXPONENTIAL" => Family::Exponential { mean: value(mean) },
        "NORMAL" => Family::Normal { mean: value(mean), sd: value(first) },
        "LOGNORMAL" => Family::Lognormal { mean: value(mean), sd: value(first.sqrt()) },
        "GAMMA" => Family::Gamma { mean: value(mean), shape: mean * mean / first },
        "UNIFORM" => Family::Uniform { min: value(first), max: value(second) },
        "TRIANGULAR" => Family::Triangular { min: value(first), mode: value(mean), max: value(second) },
        other => {
            draft.leave_out(&format!("a default stands in for the distribution {other}"), element);
            return Ok(None);
        }
    };
    let distribution = Distribution::from(family);
    distribution.sampler().map_err(|cause| element.fault(format!("bad distribution: {cause}")))?;
    Ok(Some(distribution))
}
