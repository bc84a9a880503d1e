//! PNML place/transition nets, with ProM's invisible transitions, weights, guards and reset arcs.

use std::collections::HashMap;

use flowtwin_model::{Condition, Flow, Join, Net, Split, Task};
use indexmap::IndexMap;

use super::branches::Guard;
use super::draft::{Draft, TaskKey};
use crate::error::Fault;
use crate::formula::Formula;
use crate::nets::{self, add_task, new_node_name};
use crate::xml::{Element, one_line};

/// An arc of weight n becomes n flows.
const MAX_WEIGHT: usize = 1000;
const DECORATION: [&str; 3] = ["name", "graphics", "toolspecific"];

pub(super) fn read(root: &Element, draft: &mut Draft) -> Result<(), Fault> {
    let source = root.find("net").ok_or_else(|| root.fault("the file has no <net>"))?;
    root.all("net").skip(1).for_each(|other| draft.leave_out("only the first net is read, not", other));
    draft.model.name = source.text_at("name/text").map(one_line).unwrap_or_default();
    let mut objects = Vec::new();
    collect(source, &mut objects, draft);
    let mut reader =
        Reader { draft, net: Net::default(), names: HashMap::new(), transitions: IndexMap::new() };
    for transition in objects.iter().filter(|object| object.is("transition")) {
        reader.transition(transition)?;
    }
    let mut marking = Vec::new();
    for place in objects.iter().filter(|object| object.is("place")) {
        let name = new_node_name(&reader.net, place.required("id")?);
        reader.draft.expect_only(place, &[&DECORATION[..], &["initialMarking", "finalMarking"]].concat());
        marking.extend(vec![name.clone(); count(place.find("initialMarking"), 0)?]);
        reader.net.conditions.insert(name.clone(), Condition::default());
        reader.register(place, name)?;
    }
    reader.references(&objects)?;
    for arc in objects.iter().filter(|object| object.is("arc")) {
        reader.arc(arc)?;
    }
    reader.start(marking, source)?;
    reader.end(source)?;
    reader.joins_and_choices();
    let Reader { draft, net, .. } = reader;
    draft.add_net(None, net);
    Ok(())
}

/// The places, transitions and arcs of all pages.
fn collect<'a>(page: &'a Element, objects: &mut Vec<&'a Element>, draft: &mut Draft) {
    let kinds = ["place", "transition", "arc", "referencePlace", "referenceTransition"];
    draft.expect_only(page, &[&kinds[..], &DECORATION, &["page", "finalmarkings", "variables"]].concat());
    objects.extend(page.children.iter().filter(|child| kinds.iter().any(|kind| child.is(kind))));
    page.all("page").for_each(|inner| collect(inner, objects, draft));
}

/// The number in a marking or an inscription. PIPE writes it as `Default,1`.
fn count(label: Option<&Element>, otherwise: usize) -> Result<usize, Fault> {
    let Some(label) = label else { return Ok(otherwise) };
    let Some(text) = label.text_at("text").or(label.text_at("value")) else { return Ok(otherwise) };
    (text.trim_start_matches("Default,").parse().ok().filter(|&count| count <= MAX_WEIGHT))
        .ok_or_else(|| label.fault(format!("\"{text}\" is not a number of tokens from 0 to {MAX_WEIGHT}")))
}

/// What decides between transitions that compete for a token.
struct Preference {
    weight: Option<f64>,
    guard: Option<Formula>,
}

struct Reader<'a> {
    draft: &'a mut Draft,
    net: Net,
    /// The name in the net of each id in the file.
    names: HashMap<&'a str, String>,
    transitions: IndexMap<String, Preference>,
}

impl<'a> Reader<'a> {
    fn register(&mut self, element: &'a Element, name: String) -> Result<(), Fault> {
        let id = element.required("id")?;
        match self.names.insert(id, name) {
            Some(_) => Err(element.fault(format!("the id \"{id}\" stands twice"))),
            None => Ok(()),
        }
    }

    fn name(&self, element: &Element, attribute: &str) -> Result<String, Fault> {
        let id = element.required(attribute)?;
        let unknown = || element.fault(format!("the {attribute} \"{id}\" is no place or transition"));
        self.names.get(id).cloned().ok_or_else(unknown)
    }

    fn transition(&mut self, transition: &'a Element) -> Result<(), Fault> {
        let id = transition.required("id")?;
        self.draft.expect_only(transition, &[&DECORATION[..], &["writeVariable", "readVariable"]].concat());
        let label = transition.text_at("name/text").or(transition.text_at("name/value")).map(one_line);
        let properties = transition.find_all("toolspecific/property");
        let property =
            |key| properties.iter().find(|each| each.attribute("key") == Some(key)).map(|each| each.text());
        let invisible = transition.flag("invisible") == Some(true)
            || property("invisible") == Some("true")
            || transition.all("toolspecific").any(|tool| tool.attribute("activity") == Some("$invisible$"));
        if property("distributionType").is_some_and(|kind| !["IMMEDIATE", "UNDEFINED"].contains(&kind)) {
            self.draft.leave_out("firing times are not read", transition);
        }
        if transition.all("toolspecific").any(|tool| tool.text_at("subprocess") == Some("true")) {
            self.draft.leave_out("WoPeD subprocesses are not read", transition);
        }
        // ProM's nets have a transition for each lifecycle event; completion stands for the work.
        let activity = label.filter(|_| !invisible).and_then(|label| match label.rsplit_once('+') {
            Some((name, event)) if event.eq_ignore_ascii_case("complete") => Some(name.to_owned()),
            Some((_, event)) if ["start", "schedule", "assign"].contains(&&*event.to_lowercase()) => None,
            _ => Some(label),
        });
        let name = new_node_name(&self.net, activity.as_deref().unwrap_or(id));
        let key = TaskKey::new(None, &name);
        if let Some(activity) = &activity {
            self.draft.model.activities.insert(activity.clone(), Draft::blank_activity());
            self.draft.untimed.insert(activity.clone());
            self.draft.aliases.insert(key.clone(), vec![activity.clone()]);
        }
        let written = transition.all("writeVariable").map(|each| (Some(key.clone()), each.text().to_owned()));
        self.draft.inputs.extend(written);
        let guard = transition.attribute("guard").filter(|&guard| guard != "true");
        let formula = guard.and_then(Formula::parse);
        if guard.is_some() && formula.is_none() {
            self.draft.leave_out(Guard::OPAQUE, transition);
        }
        self.draft.formulas.extend(formula.clone());
        let weight =
            property("weight").and_then(|weight| weight.parse().ok()).filter(|weight| *weight >= 0.0);
        self.transitions.insert(name.clone(), Preference { weight, guard: formula });
        let task = Task {
            silent: activity.is_none(),
            activity: activity.filter(|each| *each != name),
            ..Task::default()
        };
        self.net.tasks.insert(name.clone(), task);
        self.register(transition, name)
    }

    /// A reference stands on one page for a node of another, and may point at a further reference.
    fn references(&mut self, objects: &[&'a Element]) -> Result<(), Fault> {
        let mut open: Vec<_> = objects
            .iter()
            .copied()
            .filter(|each| each.is("referencePlace") || each.is("referenceTransition"))
            .collect();
        while !open.is_empty() {
            let resolvable = open.iter().position(|reference| self.name(reference, "ref").is_ok());
            let reference = open.swap_remove(resolvable.unwrap_or(0));
            self.register(reference, self.name(reference, "ref")?)?;
        }
        Ok(())
    }

    fn arc(&mut self, arc: &Element) -> Result<(), Fault> {
        self.draft.expect_only(arc, &[&DECORATION[..], &["inscription", "arctype", "type"]].concat());
        let (source, target) = (self.name(arc, "source")?, self.name(arc, "target")?);
        let kind = arc.text_at("arctype/text").or(arc.find("type").and_then(|kind| kind.attribute("value")));
        let flows = vec![Flow::to(&target); count(arc.find("inscription"), 1)?];
        let Net { tasks, conditions, .. } = &mut self.net;
        if tasks.contains_key(&source) == tasks.contains_key(&target) {
            return Err(arc.fault("an arc must join a place and a transition"));
        }
        match (kind.unwrap_or("normal"), tasks.get_mut(&target)) {
            ("normal", Some(_)) => conditions.entry(source).or_default().next.extend(flows),
            ("normal", None) => tasks.entry(source).or_default().next.extend(flows),
            ("reset", Some(task)) => task.cancels.push(source),
            ("read" | "test", Some(task)) => task.requires.push(source),
            (kind, _) => self.draft.leave_out(&format!("{kind} arcs are left out"), arc),
        }
        Ok(())
    }

    fn start(&mut self, mut marking: Vec<String>, source: &Element) -> Result<(), Fault> {
        if marking.is_empty() {
            let entered = nets::inflow_counts(&self.net);
            marking = self
                .net
                .conditions
                .keys()
                .filter(|name| !entered.contains_key(name.as_str()))
                .cloned()
                .collect();
            let rule = "with no initial marking, a case starts with a token in";
            marking.iter().for_each(|place| self.draft.assumed.add(rule, place));
        }
        self.net.start = match &marking[..] {
            [] => return Err(source.fault("the net has neither an initial marking nor a source place")),
            [place] => place.clone(),
            _ => add_task(&mut self.net, "start", nets::silent(marking)),
        };
        Ok(())
    }

    /// A final marking from which the net could go on needs a way out.
    fn end(&mut self, source: &Element) -> Result<(), Fault> {
        for marking in source.find_all("finalmarkings/marking") {
            let mut places = Vec::new();
            for place in marking.all("place") {
                places.extend(vec![self.name(place, "idref")?; count(Some(place), 0)?]);
            }
            if places
                .iter()
                .any(|name| self.net.conditions.get(name).is_some_and(|place| !place.next.is_empty()))
            {
                let end = add_task(&mut self.net, "end", Task { silent: true, ..Task::default() });
                for place in places {
                    self.net.conditions.entry(place).or_default().next.push(Flow::to(&end));
                }
            }
        }
        Ok(())
    }

    fn joins_and_choices(&mut self) {
        let counts = nets::inflow_counts(&self.net);
        let joins: Vec<_> = self.net.tasks.keys().map(|name| counts.get(name.as_str()) > Some(&1)).collect();
        for (task, joins) in self.net.tasks.values_mut().zip(joins) {
            task.join = if joins { Join::And } else { Join::Xor };
            task.split = if task.next.len() > 1 { Split::And } else { Split::Xor };
        }
        for (name, place) in &mut self.net.conditions {
            let preference = |flow: &Flow| self.transitions.get(&flow.to);
            let total = place.next.iter().map(|flow| preference(flow)?.weight).sum::<Option<f64>>();
            let total = total.filter(|total| total.is_normal() && place.next.len() > 1);
            for flow in &mut place.next {
                let Some(Preference { weight, guard }) = preference(flow) else { continue };
                flow.probability = weight.zip(total).map(|(weight, total)| weight / total);
                flow.when = guard.as_ref().map(Formula::expression);
            }
            let mut unguarded = place.next.iter().filter(|flow| flow.when.is_none());
            if total.is_none()
                && unguarded.next().is_some_and(|first| unguarded.any(|flow| flow.to != first.to))
            {
                self.draft.assumed.add("the transitions that can fire are equally likely after", name);
            }
        }
    }
}
