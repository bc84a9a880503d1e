//! The simulation parameters that BIMP and Apromore keep in a BPMN file.

use std::collections::HashMap;

use flowtwin_model::units::percent;
use flowtwin_model::{Calendar, Choice, Distribution, Family, Quantity, Resource, Shift, ValueSource};
use jiff::fmt::temporal::Pieces;

use super::elements::label;
use crate::distributions::mixture;
use crate::error::Fault;
use crate::import::draft::Draft;
pub(super) use crate::import::parameters::Parameters;
use crate::import::parameters::{clock, closing_time, weekdays};
use crate::literal;
use crate::nets::unused_name;
use crate::xml::Element;

const MOST_HISTOGRAM_VALUES: usize = 2000;

/// The model's name for each id of a timetable or a resource.
type Names<'a> = HashMap<&'a str, String>;

impl Parameters {
    /// Puts arrivals, calendars, pools and case data into the draft, and returns the rest.
    pub fn read(root: &Element, draft: &mut Draft) -> Result<Self, Fault> {
        if let Some(given) = draft.parameters.take() {
            return Ok(given);
        }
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
            "statsOptions",
        ];
        draft.expect_only(info, &known);
        draft.cases =
            info.number("processInstances")?.filter(|&cases| cases >= 1.0).map(|cases| cases as u64);
        start(info, draft)?;
        trim(info, draft)?;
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

    fn element(&mut self, element: &Element, pools: &Names, draft: &mut Draft) -> Result<(), Fault> {
        let id = element.required("elementId")?.to_owned();
        for threshold in ["costThreshold", "durationThreshold"] {
            if element.number(threshold)?.is_some_and(|threshold| threshold > 0.0) {
                let reason = "thresholds of cost and duration give no figures of their own at";
                draft.unsupported.add(reason, format!("\"{id}\" (line {})", element.line));
            }
        }
        self.as_tasks.extend((element.flag("simulateAsTask") == Some(true)).then(|| id.clone()));
        draft.expect_only(element, &["durationDistribution", "resourceIds", "durationThresholdTimeUnit"]);
        if let Some(duration) = element.find("durationDistribution") {
            self.durations.extend(distribution(duration, draft)?.map(|duration| (id.clone(), duration)));
        }
        if let Some(probability) = element.number("executionProbability")? {
            if !(0.0..=1.0).contains(&probability) {
                return Err(
                    element.fault(format!("executionProbability must be from 0 to 1, not {probability}"))
                );
            }
            self.probabilities.insert(id.clone(), probability);
        }
        self.costs.extend(element.number("fixedCost")?.map(|cost| (id.clone(), cost)));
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
    let (first, bad) = (rule.required("fromWeekDay")?, |cause| rule.fault(cause));
    Ok(Shift {
        days: weekdays(first, rule.attribute("toWeekDay").unwrap_or(first)).map_err(bad)?,
        from: clock(rule.required("fromTime")?).map_err(bad)?,
        until: closing_time(rule.required("toTime")?).map_err(bad)?,
        probability: 1.0,
    })
}

/// Below 1 these are shares of the cases, and from there on numbers of them.
fn trim(info: &Element, draft: &mut Draft) -> Result<(), Fault> {
    let Some(options) = info.find("statsOptions") else { return Ok(()) };
    let [first, last] =
        ["trimStartProcessInstances", "trimEndProcessInstances"].map(|name| options.number(name));
    draft.trim = [first?, last?].map(Option::unwrap_or_default);
    if draft.trim.iter().any(|&amount| amount < 0.0) {
        return Err(options.fault("the cases to trim must not be fewer than 0"));
    }
    if draft.trim != [0.0; 2] {
        let [first, last] =
            draft.trim.map(|amount| if amount < 1.0 { percent(amount) } else { amount.floor().to_string() });
        draft.assumed.say(format!(
            "simulating this design gives figures without the first {first} and the last {last} of the cases; a log \
             holds them all"
        ));
    }
    Ok(())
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
        let timetable = pool.attribute("timetableId").or(default_timetable(info));
        let resource = Resource {
            count: pool.number("totalAmount")?.map_or(1, |count| count as u32),
            calendar: timetable.map(|id| lookup(calendars, id, "timetable", pool)).transpose()?,
            cost_per_hour: pool.number("costPerHour")?.unwrap_or_default(),
            ..Resource::default()
        };
        let name = draft.add_resource(&label(pool), resource);
        draft.model.resources[&name].roles.push(name.clone());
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
        "HISTOGRAM" => return histogram(element, draft),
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

/// The schema has the bins' probabilities add up to 100, and some files to 1.
fn histogram<Q: Quantity>(element: &Element, draft: &mut Draft) -> Result<Option<Distribution<Q>>, Fault> {
    let mut parts = Vec::new();
    for bin in element.find_all("histogramDataBins/histogramData") {
        let weight = bin.number("probability")?.filter(|&weight| weight >= 0.0);
        let (Some(weight), Some(inner)) = (weight, bin.find("distribution")) else {
            return Err(bin.fault("a bin of a histogram needs a probability and a <distribution>"));
        };
        let Some(part) = distribution(inner, draft)? else { return Ok(None) };
        parts.push((weight, part));
    }
    let total: f64 = parts.iter().map(|part| part.0).sum();
    if (total - 1.0).abs() > 0.001 && (total - 100.0).abs() > 0.1 {
        draft.assumed.add("the bins' probabilities are scaled to add up to 100% in", element.describe());
    }
    let table = mixture(&parts, MOST_HISTOGRAM_VALUES);
    table.map(Some).ok_or_else(|| element.fault("the histogram has no bin with a probability above 0"))
}
