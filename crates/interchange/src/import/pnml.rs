//! PNML place/transition nets, with ProM's invisible transitions, weights, priorities, guards and reset arcs.

use std::collections::{BTreeSet, HashMap, HashSet};

use flowtwin_model::{Condition, Flow, Join, Net, Split, Task};
use indexmap::{IndexMap, IndexSet};

use super::branches::Guard;
use super::draft::{Draft, TaskKey};
use crate::error::Fault;
use crate::formula::Formula;
use crate::nets::{self, add_task, new_node_name};
use crate::xml::{Element, one_line};

/// An arc of weight n becomes n flows.
const MAX_WEIGHT: usize = 1000;
/// A flow's weight is multiplied by this for each higher priority at its place, so it is taken only when
/// those cannot fire.
const OUTRANKED: f64 = 1e-12;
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
    let (mut marking, mut last) = (Vec::new(), Vec::new());
    for place in objects.iter().filter(|object| object.is("place")) {
        let name = new_node_name(&reader.net, place.required("id")?);
        reader.draft.expect_only(place, &[&DECORATION[..], &["initialMarking", "finalMarking"]].concat());
        marking.extend(vec![name.clone(); count(place.find("initialMarking"), 0)?]);
        last.extend(vec![name.clone(); count(place.find("finalMarking"), 0)?]);
        reader.net.conditions.insert(name.clone(), Condition::default());
        reader.register(place, name)?;
    }
    reader.references(&objects)?;
    for arc in objects.iter().filter(|object| object.is("arc")) {
        reader.arc(arc)?;
    }
    let finals = reader.final_markings(source, last)?;
    reader.resource_places(&marking, &finals);
    reader.start(marking, source)?;
    reader.end(finals);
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
    priority: i64,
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
        self.draft.expect_only(
            transition,
            &[&DECORATION[..], &["writeVariable", "readVariable", "priority", "rate", "orientation"]]
                .concat(),
        );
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
        // PIPE has elements of its own for both, and calls the weight a rate.
        let mut number = |key, element: &str| {
            let text = property(key)
                .or(transition.text_at(&format!("{element}/value")))
                .or(transition.text_at(&format!("{element}/text")))?;
            let number = text.parse::<f64>().ok().filter(|number| number.is_finite() && *number >= 0.0);
            if number.is_none() {
                self.draft.leave_out(
                    &format!("the {key} is not a number from 0 up, and is left out at"),
                    transition,
                );
            }
            number
        };
        let (weight, priority) =
            (number("weight", "rate"), number("priority", "priority").unwrap_or(0.0) as i64);
        self.transitions.insert(name.clone(), Preference { weight, priority, guard: formula });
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

    /// ProM lists them after the net, and other tools mark the places themselves, which gives `on_places`.
    fn final_markings(&self, source: &Element, on_places: Vec<String>) -> Result<Vec<Vec<String>>, Fault> {
        let mut finals = Vec::new();
        for marking in
            source.descendants().filter(|each| each.is("finalmarkings")).flat_map(|list| list.all("marking"))
        {
            let mut places = Vec::new();
            for place in marking.all("place") {
                places.extend(vec![self.name(place, "idref")?; count(Some(place), 0)?]);
            }
            finals.push(places);
        }
        finals.push(on_places);
        finals.iter_mut().for_each(|places| places.sort());
        Ok(finals
            .into_iter()
            .filter(|places| !places.is_empty())
            .collect::<IndexSet<_>>()
            .into_iter()
            .collect())
    }

    /// A place that is marked beside the source, and to which its tokens come back, stands for a tool or a lock.
    fn resource_places(&mut self, marking: &[String], finals: &[Vec<String>]) {
        let flows = self.net.tasks.values().flat_map(|task| &task.next);
        let refilled: HashSet<_> = flows.map(|flow| &flow.to).collect();
        let can_end = !finals.is_empty() || self.net.conditions.values().any(|place| place.next.is_empty());
        let is_joined = |name: &String| {
            let others = self.net.conditions.iter().filter(|(other, _)| *other != name);
            let joins: HashSet<_> = others.flat_map(|(_, other)| &other.next).map(|flow| &flow.to).collect();
            self.net.conditions.get(name).is_some_and(|place| {
                !place.next.is_empty() && place.next.iter().all(|flow| joins.contains(&flow.to))
            })
        };
        let is_read = |name: &String| self.net.tasks.values().any(|task| task.requires.contains(name));
        let is_resource = |name: &&String| (refilled.contains(name) && is_joined(name)) || is_read(name);
        let resources: IndexSet<_> = marking.iter().filter(is_resource).cloned().collect();
        if !can_end || marking.iter().all(|name| resources.contains(name)) {
            return;
        }
        for name in resources {
            self.draft
                .assumed
                .add("each case has its own tokens in these places, and may end with them there", &name);
            self.net.conditions.entry(name).or_default().may_remain = true;
        }
    }

    /// A final marking from which the net could go on needs a way out.
    fn end(&mut self, finals: Vec<Vec<String>>) {
        for places in finals {
            let goes_on = |place: &Condition| !place.next.is_empty() && !place.may_remain;
            if places.iter().filter_map(|name| self.net.conditions.get(name)).any(goes_on) {
                let end = add_task(&mut self.net, "end", Task { silent: true, ..Task::default() });
                for place in places {
                    self.net.conditions.entry(place).or_default().next.push(Flow::to(&end));
                }
            }
        }
    }

    fn joins_and_choices(&mut self) {
        let counts = nets::inflow_counts(&self.net);
        let joins: Vec<_> = self.net.tasks.keys().map(|name| counts.get(name.as_str()) > Some(&1)).collect();
        let mut sources: HashMap<String, HashSet<String>> = HashMap::new();
        for (name, place) in &self.net.conditions {
            place
                .next
                .iter()
                .for_each(|flow| _ = sources.entry(flow.to.clone()).or_default().insert(name.clone()));
        }
        for (task, joins) in self.net.tasks.values_mut().zip(joins) {
            task.join = if joins { Join::And } else { Join::Xor };
            task.split = if task.next.len() > 1 { Split::And } else { Split::Xor };
        }
        for (name, place) in &mut self.net.conditions {
            let rivals: IndexSet<_> = place.next.iter().map(|flow| flow.to.clone()).collect();
            let preferences: Vec<_> = rivals.iter().filter_map(|to| self.transitions.get(to)).collect();
            let priorities: BTreeSet<_> = preferences.iter().map(|each| each.priority).collect();
            let is_weighted = preferences.iter().any(|each| each.weight.is_some());
            // The way out at a final marking is as likely as the average transition.
            let usual = preferences.iter().map(|each| each.weight.unwrap_or(1.0)).sum::<f64>()
                / preferences.len().max(1) as f64;
            let weight = |flow: &Flow| {
                let arcs = place.next.iter().filter(|other| other.to == flow.to).count();
                let own = self.transitions.get(&flow.to).map_or(usual, |own| {
                    own.weight.unwrap_or(1.0)
                        * OUTRANKED.powi(priorities.range(own.priority..).count() as i32 - 1)
                });
                own / arcs as f64
            };
            let weights: Vec<_> = place.next.iter().map(weight).collect();
            let total: f64 = weights.iter().sum();
            let is_even = weights.windows(2).all(|pair| pair[0] == pair[1]) || !total.is_normal();
            for (flow, weight) in place.next.iter_mut().zip(weights) {
                flow.probability = (!is_even).then_some(weight / total);
                flow.when = self
                    .transitions
                    .get(&flow.to)
                    .and_then(|own| own.guard.as_ref())
                    .map(Formula::expression);
            }
            let mut unguarded = place.next.iter().filter(|flow| flow.when.is_none());
            let is_open = unguarded.next().is_some_and(|first| unguarded.any(|flow| flow.to != first.to));
            if is_open && !is_weighted && priorities.len() < 2 {
                self.draft.assumed.add("the transitions that can fire are equally likely after", name);
            }
            // A priority counts among the transitions that are enabled, and a lock goes to whoever is there.
            let needs_others = |to: &String| sources.get(to).is_some_and(|places| places.len() > 1);
            let is_free_choice = rivals
                .iter()
                .all(|to| sources.get(to) == rivals.first().and_then(|first| sources.get(first)));
            place.looks_ahead = !is_free_choice
                && rivals.iter().any(needs_others)
                && priorities.len() < 2
                && !place.may_remain;
            if place.looks_ahead {
                self.draft.assumed.add("a token may wait for a transition that is not enabled yet in", name);
            }
        }
    }
}
