//! BPSim's resources: how many there are at what times, and which of them a task selects.

use flowtwin_model::{Resource, Value};

use super::calendar::{self, WEEK};
use super::value::Setting;
use super::{Scenario, Use};
use crate::error::Fault;
use crate::import::bpmn::elements::label;
use crate::import::draft::Draft;
use crate::nets::unused_name;
use crate::xml::Element;

/// So many resources, each from any of these elements.
pub(super) struct Need<'a> {
    pub from: Vec<&'a Element>,
    pub count: u32,
}

impl<'a> Scenario<'a> {
    /// By the task's selection, or else its performers, its lane, or a quantity of its own.
    pub(super) fn needs(&self, task: &'a Element, lane: Option<&str>) -> Vec<Need<'a>> {
        let id = task.attribute("id").unwrap_or_default();
        if let Some(needs) = self.take(id, "Selection", |setting| self.selection(setting.text()?)) {
            return needs;
        }
        let is_staffed = |element: &&Element| {
            let quantity = element.attribute("id").and_then(|id| self.parameter(id, "Quantity"));
            quantity.is_some_and(|quantity| quantity.values.iter().any(|value| !value.0.is_zero()))
        };
        let performers = task.children.iter().filter_map(|role| {
            let resource =
                role.text_at("resourceRef").and_then(|id| self.elements.get(id.rsplit(':').next()?));
            resource
                .copied()
                .filter(|resource| {
                    resource.attribute("id").is_some_and(|id| self.parameters.contains_key(id))
                })
                .or(Some(role).filter(is_staffed))
        });
        let mut from: Vec<_> = performers.collect();
        if from.is_empty() {
            let lanes =
                self.elements.values().copied().filter(|each| each.is("lane") && Some(&*label(each)) == lane);
            from.extend(std::iter::once(task).chain(lanes).find(is_staffed));
        }
        Vec::from_iter((!from.is_empty()).then_some(Need { from, count: 1 }))
    }

    /// Reads calls of `getResource` and `getResourceByRoles`. Within `orResource` they are alternatives.
    fn selection(&self, text: &str) -> Option<Vec<Need<'a>>> {
        let (mut needs, mut alternatives): (Vec<Need>, Option<(usize, i32)>) = (Vec::new(), None);
        let mut calls = text.split("getResource");
        let (mut between, mut depth) = (calls.next()?, 0);
        for call in calls {
            let (before, opened) = between
                .split_once("orResource")
                .map_or((between, None), |(before, after)| (before, Some(after)));
            depth += nesting(before);
            alternatives =
                alternatives.filter(|(_, outside)| depth > *outside).or(opened.map(|_| (needs.len(), depth)));
            depth += opened.map_or(0, nesting);
            let (names, count, rest) = arguments(call)?;
            let resources = self.elements.values().copied().filter(|each| {
                each.is("resource") || each.is("lane") || each.name.to_lowercase().ends_with("performer")
            });
            let from: Vec<_> = if call.starts_with("ByRoles") {
                resources
                    .filter(|each| names.iter().all(|name| self.roles(each).iter().any(|role| role == name)))
                    .collect()
            } else {
                let is_named = |each: &&Element| {
                    names.iter().any(|name| each.attribute("id") == Some(name) || label(each) == *name)
                };
                resources.filter(is_named).min_by_key(|each| !each.is("resource")).into_iter().collect()
            };
            (!from.is_empty()).then_some(())?;
            match alternatives.and_then(|(first, _)| needs.get_mut(first)) {
                Some(need) if need.count == count => need.from.extend(from),
                Some(_) => return None,
                None => needs.push(Need { from, count }),
            }
            between = rest;
        }
        Some(needs).filter(|needs| !needs.is_empty())
    }

    fn roles(&self, resource: &Element) -> Vec<String> {
        let given = resource.attribute("id").and_then(|id| self.parameter(id, "Role"));
        let given =
            given.inspect(|roles| roles.used.set(Use::Whole)).into_iter().flat_map(|roles| &roles.values);
        given.filter_map(|value| value.0.text()).map(str::to_owned).chain([label(resource)]).collect()
    }

    /// Adds its people to the model unless they are there, and returns the role that they have.
    pub(super) fn employ(&self, source: &Element, draft: &mut Draft) -> Result<String, Fault> {
        let (id, role) = (source.required("id")?, label(source));
        if draft.model.resources.values().any(|resource| resource.roles.contains(&role)) {
            return Ok(role);
        }
        let present = self.present(id);
        let mut levels: Vec<_> = present.iter().copied().filter(|&count| count > 0).collect();
        levels.sort_unstable();
        levels.dedup();
        if levels.is_empty() {
            return Err(source.fault(format!(
                "tasks need {}, but its quantity and availability leave nobody",
                source.describe()
            )));
        }
        // A task's own unit cost is counted with the task.
        let rate =
            self.amount(id, "UnitCost").filter(|_| !crate::import::bpmn::elements::is_activity(source));
        let cost_per_hour = rate.map_or(0.0, |rate| rate.number.mean() * 3600.0 / rate.unit);
        // The first person is there whenever anyone is, the second whenever two are, and so on.
        let mut below = 0;
        for level in levels {
            let on_duty: Vec<_> = present.iter().map(|&count| count >= level).collect();
            let calendar = on_duty.contains(&false).then(|| {
                let name = unused_name(&role, |name| draft.model.calendars.contains_key(name));
                draft.model.calendars.insert(name.clone(), calendar::shifts(&on_duty));
                name
            });
            let count = level - std::mem::replace(&mut below, level);
            draft.add_resource(
                &role,
                Resource { roles: vec![role.clone()], count, calendar, cost_per_hour, ..Resource::default() },
            );
        }
        Ok(role)
    }

    /// How many are there in each minute of the week.
    fn present(&self, id: &str) -> Vec<u32> {
        let number = |setting: &Setting| Some(setting.amount()?.number.mean());
        let flag = |setting: &Setting| match setting.constant()? {
            Value::Boolean(flag) => Some(f64::from(*flag)),
            _ => None,
        };
        let weekly = |name, read: &dyn Fn(&Setting) -> Option<f64>| match self
            .parameter(id, name)
            .and_then(|each| self.by_minute(each, read))
        {
            // Outside its calendars there is nobody, unless they only say when there is nobody.
            Some(minutes) => {
                let otherwise = f64::from(minutes.iter().flatten().all(|value| *value == 0.0));
                minutes.into_iter().map(|value| value.unwrap_or(otherwise)).collect()
            }
            None => vec![self.take(id, name, read).unwrap_or(1.0); WEEK],
        };
        let quantities: Vec<f64> = weekly("Quantity", &number);
        quantities
            .into_iter()
            .zip(weekly("Availability", &flag))
            .map(|(count, there)| (count * there).round() as u32)
            .collect()
    }
}

fn nesting(text: &str) -> i32 {
    text.chars().map(|letter| i32::from(letter == '(') - i32::from(letter == ')')).sum()
}

/// The quoted names and the quantity in a call's brackets, and the text after them.
fn arguments(call: &str) -> Option<(Vec<&str>, u32, &str)> {
    let (mut rest, mut depth) = (call.split_once('(')?.1, 1);
    let (mut names, mut count) = (Vec::new(), 1);
    while depth > 0 {
        let (before, marked) = rest.split_at(rest.find(['\'', '"', '(', ')'])?);
        let number = before.trim_matches(|letter: char| letter.is_whitespace() || ",[]".contains(letter));
        if !number.is_empty() {
            count = number.parse().ok().filter(|count| *count > 0)?;
        }
        let (mark, after) = marked.split_at(1);
        depth += nesting(mark);
        rest = after;
        if nesting(mark) == 0 {
            let (name, after) = after.split_once(mark)?;
            names.push(name);
            rest = after;
        }
    }
    Some((names, count, rest))
}
