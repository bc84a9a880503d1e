//! The control flow of one YAWL net. Nodes keep their ids, by which logs and states name them.

use std::collections::HashSet;

use flowtwin_model::{
    Choice, Condition, Distribution, Ends, Flow, Instances, Join, Net, Split, Task, Value, ValueSource,
};

use super::{Specification, is_automated, is_net, resourcing, tasks, timer_state};
use crate::error::Fault;
use crate::formula::Formula;
use crate::import::branches::{self, Branch, Guard};
use crate::import::draft::{Draft, TaskKey};
use crate::literal::iso_duration;
use crate::nets::{self, add_task, unused_name};
use crate::xml::{self, Element, one_line};

const TASK_PARTS: [&str; 23] = [
    "name",
    "documentation",
    "flowsInto",
    "join",
    "split",
    "removesTokens",
    "removesTokensFromFlow",
    "startingMappings",
    "completedMappings",
    "enablementMappings",
    "timer",
    "resourcing",
    "decomposesTo",
    "customForm",
    "minimum",
    "maximum",
    "threshold",
    "creationMode",
    "miDataInput",
    "miDataOutput",
    "logPredicate",
    "defaultConfiguration",
    "description",
];

pub(super) fn read(
    source: &Element,
    subnet: Option<&str>,
    specification: &Specification,
    draft: &mut Draft,
) -> Result<Net, Fault> {
    let nodes =
        source.find("processControlElements").ok_or_else(|| source.fault("the net has no elements"))?;
    let input = nodes.find("inputCondition").ok_or_else(|| nodes.fault("the net has no <inputCondition>"))?;
    let mut ids = HashSet::new();
    for node in &nodes.children {
        if !ids.insert(node.required("id")?) {
            return Err(node.fault(format!("the id of {} stands twice", node.describe())));
        }
    }
    let net = Net { start: input.required("id")?.to_owned(), ..Net::default() };
    let mut reader = Reader { specification, source, subnet, ids, watched: HashSet::new(), net, draft };
    for node in &nodes.children {
        if node.is("task") {
            reader.task(node)?;
        } else {
            let next = node
                .all("flowsInto")
                .map(|flow| reader.target(flow.find("nextElementRef"), flow).map(Flow::to));
            let condition = Condition { next: next.collect::<Result<_, _>>()?, ..Condition::default() };
            reader.net.conditions.insert(node.required("id")?.to_owned(), condition);
        }
    }
    for task in tasks(source) {
        reader.cancellation(task)?;
    }
    reader.choices(nodes)?;
    for task in tasks(source) {
        reader.timer(task)?;
    }
    if let Some(output) = nodes.find("outputCondition") {
        end_at(&mut reader.net, output.required("id")?);
    }
    Ok(reader.net)
}

struct Reader<'a> {
    specification: &'a Specification<'a>,
    source: &'a Element,
    subnet: Option<&'a str>,
    ids: HashSet<&'a str>,
    /// The tasks whose timers a predicate asks about.
    watched: HashSet<&'a str>,
    net: Net,
    draft: &'a mut Draft,
}

impl Reader<'_> {
    fn target(&self, reference: Option<&Element>, parent: &Element) -> Result<String, Fault> {
        let reference = reference.ok_or_else(|| parent.fault(format!("<{}> leads nowhere", parent.name)))?;
        let id = reference.required("id")?;
        let unknown = || reference.fault(format!("\"{id}\" is no task or condition of this net"));
        self.ids.get(id).map(|&id| id.to_owned()).ok_or_else(unknown)
    }

    fn task(&mut self, element: &Element) -> Result<(), Fault> {
        let id = element.required("id")?;
        self.draft.expect_only(element, &TASK_PARTS);
        let join = gate(element.find("join"), [Join::Xor, Join::And, Join::GeneralOr])?;
        let split = gate(element.find("split"), [Split::Xor, Split::And, Split::Or])?;
        let mut flows: Vec<_> = element.all("flowsInto").collect();
        flows.sort_by_key(|flow| flow.find("predicate")?.attribute("ordering")?.parse::<i64>().ok());
        let mut branches = Vec::new();
        for flow in &flows {
            let default = flow.find("isDefaultFlow").is_some();
            let decides = flows.len() > 1 && (split == Split::Or || (split == Split::Xor && !default));
            let guard =
                match flow.find("predicate").filter(|predicate| decides && !predicate.text().is_empty()) {
                    Some(predicate) => self.guard(predicate),
                    None => Guard::Absent,
                };
            let to = self.target(flow.find("nextElementRef"), flow)?;
            branches.push(Branch { to, guard, probability: None, default });
        }
        let next = branches::flows(split, branches, element, self.draft);
        let split = if next.len() > 1 { split } else { Split::Xor };
        let mut task = Task { join, split, next, instances: self.instances(element), ..Task::default() };
        match self.specification.decomposition(element)? {
            None => task.silent = true,
            Some(called) if is_net(called) => task.subnet = Some(called.required("id")?.to_owned()),
            Some(definition) => {
                task.activity = Some(self.activity(element, definition)?).filter(|name| name != id)
            }
        }
        self.net.tasks.insert(id.to_owned(), task);
        Ok(())
    }

    fn guard(&mut self, predicate: &Element) -> Guard {
        let (text, watched) = timer_state::translate(predicate.text(), self.source).unwrap_or_default();
        self.watched.extend(watched);
        Guard::new(Formula::parse(&text), predicate, self.draft)
    }

    /// Tasks of one name share an activity, unless different people do them.
    fn activity(&mut self, task: &Element, definition: &Element) -> Result<String, Fault> {
        let (id, definition_id) = (task.required("id")?, definition.required("id")?);
        let label = one_line(task.text_at("name").unwrap_or(definition_id));
        let mut activity = Draft::blank_activity();
        if !is_automated(definition) {
            resourcing::read(task, self.specification.organisation, &mut activity, self.draft);
        }
        if definition.find("codelet").or(definition.find("yawlService")).is_some_and(|code| !code.is_blank())
        {
            self.draft.leave_out("codelets and services are not run", task);
        }
        let known = &self.draft.model.activities;
        let name = unused_name(&label, |name| known.get(name).is_some_and(|other| *other != activity));
        self.draft.model.activities.insert(name.clone(), activity);
        self.draft.untimed.insert(name.clone());
        self.draft.automatic.extend(is_automated(definition).then(|| name.clone()));
        let aliases = vec![id.to_owned(), name.clone(), label, definition_id.to_owned()];
        self.draft.aliases.insert(TaskKey::new(self.subnet, id), aliases);
        Ok(name)
    }

    fn instances(&mut self, task: &Element) -> Option<Instances> {
        task.find("minimum")?;
        let mut limit = |name| {
            let number = task.text_at(name)?.parse::<u32>().ok();
            if number.is_none() {
                self.draft.leave_out("limits on instances that depend on data are left out", task);
            }
            number
        };
        let least = limit("minimum").unwrap_or(1).max(1);
        let most = limit("maximum").unwrap_or(u32::MAX).clamp(least, least.saturating_add(2));
        let wait_for = limit("threshold").filter(|&threshold| threshold < most);
        if task.find("creationMode").and_then(|mode| mode.attribute("code")) == Some("dynamic") {
            self.draft.leave_out("no instances are added while the task runs", task);
        }
        let count = if least == most {
            ValueSource::Value(Value::Integer(least.into()))
        } else {
            self.draft.assumed.add(&format!("there are {least} to {most} instances of"), task.describe());
            let probability = 1.0 / f64::from(most - least + 1);
            let choice = |count: u32| Choice { value: Value::Integer(count.into()), probability };
            ValueSource::OneOf((least..=most).map(choice).collect())
        };
        Some(Instances { wait_for, cancel_rest: wait_for.is_some(), ..Instances::new(count) })
    }

    fn cancellation(&mut self, task: &Element) -> Result<(), Fault> {
        let named = task.all("removesTokens").map(|node| self.target(Some(node), task));
        let mut cancels = named.collect::<Result<Vec<_>, _>>()?;
        for flow in task.all("removesTokensFromFlow") {
            let source = self.target(flow.find("flowSource"), flow)?;
            let target = self.target(flow.find("flowDestination"), flow)?;
            // YAWL's own name for the condition that it hides between two tasks.
            let hidden = format!("c{{{source}_{target}}}");
            let flows = self.net.tasks.get_mut(&source).into_iter().flat_map(|task| &mut task.next);
            flows.filter(|flow| flow.to == target).for_each(|flow| flow.to.clone_from(&hidden));
            self.net.conditions.entry(hidden.clone()).or_default().next = vec![Flow::to(target)];
            cancels.push(hidden);
        }
        // In YAWL a token lies in its condition until work starts, so removing it withdraws an offer.
        for name in &cancels {
            if let Some(condition) = self.net.conditions.get_mut(name) {
                condition.deferred |= condition.next.iter().any(|flow| !cancels.contains(&flow.to));
            }
        }
        self.net.tasks.entry(task.required("id")?.to_owned()).or_default().cancels = cancels;
        Ok(())
    }

    /// After a condition, users choose. That is a draw, unless a timer can get ahead of them.
    fn choices(&mut self, nodes: &Element) -> Result<(), Fault> {
        let timed: HashSet<_> = nodes
            .all("task")
            .filter(|task| task.find("timer").is_some())
            .filter_map(|task| task.attribute("id"))
            .collect();
        for node in &nodes.children {
            let found = self.net.conditions.get_mut(node.required("id")?);
            let Some(condition) = found.filter(|condition| condition.next.len() > 1) else { continue };
            condition.deferred |= condition.next.iter().any(|flow| timed.contains(flow.to.as_str()));
            if !condition.deferred {
                self.draft.assumed.add("the tasks on offer are equally likely after", node.describe());
            }
        }
        Ok(())
    }

    /// A timer delays an automated task, and cuts a manual one short.
    fn timer(&mut self, task: &Element) -> Result<(), Fault> {
        let Some(timer) = task.find("timer") else { return Ok(()) };
        let id = task.required("id")?;
        let variable = timer.text_at("netparam").and_then(|name| {
            let variable =
                self.source.all("localVariable").find(|each| each.text_at("name") == Some(name))?;
            xml::fragment(variable.text_at("initialValue")?)
        });
        let setting = variable.as_ref().unwrap_or(timer);
        let length = setting.text_at("duration").or(setting.text_at("expiry")).and_then(iso_duration);
        let delay = length.or_else(|| ticks(setting.find("durationparams")?)).map(Distribution::fixed);
        if delay.is_none() {
            self.draft.leave_out("timers that end at a date or depend on data get the default wait", task);
        }
        if setting.text_at("workdays") == Some("true") {
            self.draft.leave_out("timers count all days, not only working days", task);
        }
        let manual = self.specification.decomposition(task)?.is_some_and(|each| !is_automated(each));
        let in_race =
            |condition: &Condition| condition.deferred && condition.next.iter().any(|flow| flow.to == id);
        let mut waiter = id.to_owned();
        let is_watched = self.watched.contains(id);
        let with_state = |mut task: Task, running, expired| {
            if is_watched {
                timer_state::set(&mut task, id, running, expired);
            }
            task
        };
        let runs_out =
            if manual { self.net.conditions.values().any(in_race).then_some(false) } else { Some(true) };
        let own = self.net.tasks.entry(id.to_owned()).or_default();
        *own = with_state(std::mem::take(own), false, runs_out);
        if manual && self.net.conditions.values().any(in_race) {
            self.draft.leave_out("a manual task in a deferred choice runs without its timer", task);
            return Ok(());
        } else if manual {
            if setting.text_at("trigger") == Some("OnExecuting") {
                self.draft.leave_out("timers run from the offer, not from the start of work", task);
            }
            let timeout = Task { silent: true, completes: vec![id.to_owned()], ..Task::default() };
            waiter =
                add_task(&mut self.net, &format!("timeout of {id}"), with_state(timeout, false, Some(true)));
            nets::open_with(&mut self.net, id, with_state(nets::silent([&waiter]), true, Some(false)));
            self.net.tasks.entry(id.to_owned()).or_default().cancels.push(waiter.clone());
        }
        self.draft.open_waits.extend(delay.is_none().then(|| TaskKey::new(self.subnet, &waiter)));
        self.net.tasks.entry(waiter).or_default().delay = delay;
        Ok(())
    }
}

/// What the `code` of a join or split stands for, of XOR, AND and OR.
fn gate<T>(element: Option<&Element>, [xor, and, or]: [T; 3]) -> Result<T, Fault> {
    let Some(element) = element else { return Ok(xor) };
    match element.required("code")?.to_ascii_lowercase().as_str() {
        "xor" => Ok(xor),
        "and" => Ok(and),
        "or" => Ok(or),
        code => Err(element.fault(format!("the code \"{code}\" is none of and, xor and or"))),
    }
}

fn ticks(parameters: &Element) -> Option<flowtwin_model::Duration> {
    let ticks: u32 = parameters.text_at("ticks")?.parse().ok()?;
    iso_duration(&match parameters.text_at("interval")? {
        "YEAR" => format!("P{ticks}Y"),
        "MONTH" => format!("P{ticks}M"),
        "WEEK" => format!("P{ticks}W"),
        "DAY" => format!("P{ticks}D"),
        "HOUR" => format!("PT{ticks}H"),
        "MIN" => format!("PT{ticks}M"),
        "SEC" => format!("PT{ticks}S"),
        "MSEC" => format!("PT{}S", f64::from(ticks) / 1e3),
        _ => return None,
    })
}

/// The first token to reach the output condition ends a YAWL net. That needs saying only where a
/// parallel branch can get there without being joined.
fn end_at(net: &mut Net, output: &str) {
    let unsynchronised = |name: &str| net.tasks.get(name).is_none_or(|task| task.join == Join::Xor);
    let can_overtake = |(name, task): (&String, &Task)| {
        task.split != Split::Xor && nets::reachable(net, name, unsynchronised).contains(output)
    };
    if net.tasks.iter().any(can_overtake) {
        net.conditions.shift_remove(output);
        net.tasks.insert(output.to_owned(), Task { silent: true, ends: Some(Ends::Net), ..Task::default() });
    }
}
