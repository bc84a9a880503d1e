//! One process or subprocess as a net. Gateways and events become silent tasks.

use std::collections::HashSet;

use flowtwin_model::{Condition, Flow, Join, Net, Split, Task};
use indexmap::IndexSet;

use super::elements::{definition, formula, is_activity, is_event, label};
use super::scope::{Context, Scope, Subnet};
use crate::error::Fault;
use crate::import::branches::{self, Branch, Guard};
use crate::nets::{self, add_task, new_node_name, unused_name};
use crate::xml::Element;

const WITHOUT_BEHAVIOUR: [&str; 12] = [
    "sequenceFlow",
    "laneSet",
    "documentation",
    "extensionElements",
    "textAnnotation",
    "association",
    "group",
    "incoming",
    "outgoing",
    "multiInstanceLoopCharacteristics",
    "standardLoopCharacteristics",
    "dataObject",
];

/// Bounds the recursion through call activities.
const MAX_CALL_DEPTH: usize = 100;

impl<'a> Context<'a> {
    /// Reads a subprocess or a called process once. Its nodes are in `lane` unless they have their own.
    fn subnet(&mut self, source: &'a Element, lane: Option<&str>) -> Result<Subnet, Fault> {
        let id = source.required("id")?;
        if let Some(known) = self.subnets.get(id) {
            return Ok(known.clone());
        }
        if self.depth >= MAX_CALL_DEPTH {
            return Err(source.fault(format!("processes call each other more than {MAX_CALL_DEPTH} deep")));
        }
        let name = unused_name(&label(source), |name| self.subnets.values().any(|other| other.name == name));
        self.subnets.insert(id, Subnet { name: name.clone(), ..Subnet::default() });
        self.depth += 1;
        let throws = Scope::read(source, Some(&name), lane, self)?;
        self.depth -= 1;
        let subnet = Subnet { name, throws };
        self.subnets.insert(id, subnet.clone());
        Ok(subnet)
    }
}

fn is_node(element: &Element) -> bool {
    let apart =
        element.flag("triggeredByEvent") == Some(true) || element.flag("isForCompensation") == Some(true);
    !apart && (is_activity(element) || is_event(element) || element.name.ends_with("Gateway"))
}

impl<'a, 'c> Scope<'a, 'c> {
    /// Adds the net to the draft, and returns the errors with which it can end.
    pub fn read(
        source: &'a Element,
        subnet: Option<&'c str>,
        lane: Option<&'c str>,
        context: &'c mut Context<'a>,
    ) -> Result<IndexSet<String>, Fault> {
        let (nodes, throws, thrown, outgoing) = Default::default();
        let mut scope = Self { context, subnet, lane, net: Net::default(), nodes, throws, thrown, outgoing };
        scope.name_nodes(source)?;
        let mut entered = HashSet::new();
        for flow in source.all("sequenceFlow") {
            let [from, to] = [scope.end_of(flow, "sourceRef")?, scope.end_of(flow, "targetRef")?];
            scope.outgoing.entry(from).or_default().push(flow);
            entered.insert(to);
        }
        let nodes: Vec<_> = scope.nodes.values().cloned().collect();
        for (element, name) in &nodes {
            scope.node(element, name)?;
        }
        scope.start(source, &entered)?;
        for (element, name) in nodes.iter().filter(|(element, _)| is_activity(element)) {
            scope.boundary_events(element, name)?;
            scope.repetition(element, name);
        }
        scope.context.draft.add_net(subnet, scope.net);
        Ok(scope.throws)
    }

    /// Activities choose their names first, so that they keep them.
    fn name_nodes(&mut self, source: &'a Element) -> Result<(), Fault> {
        let (mut nodes, others): (Vec<_>, Vec<_>) = source.children.iter().partition(|child| is_node(child));
        nodes.sort_by_key(|node| !is_activity(node));
        for node in nodes {
            let name = add_task(&mut self.net, &label(node), Task::default());
            if self.nodes.insert(node.required("id")?, (node, name)).is_some() {
                return Err(node.fault(format!("the id of {} stands twice", node.describe())));
            }
        }
        for other in others.into_iter().filter(|other| !WITHOUT_BEHAVIOUR.iter().any(|name| other.is(name))) {
            let reason = match other.flag("triggeredByEvent") {
                Some(true) => "event subprocesses are left out",
                _ if is_activity(other) => "compensation is left out",
                _ => "these elements are not read",
            };
            self.context.draft.leave_out(reason, other);
        }
        Ok(())
    }

    fn end_of(&self, flow: &'a Element, attribute: &str) -> Result<&'a str, Fault> {
        let id = flow.required(attribute)?;
        let unknown = || flow.fault(format!("the {attribute} \"{id}\" is no node of the flow's process"));
        self.nodes.contains_key(id).then_some(id).ok_or_else(unknown)
    }

    fn node(&mut self, element: &'a Element, name: &str) -> Result<(), Fault> {
        let flows = self.outgoing.get(element.required("id")?).cloned().unwrap_or_default();
        let branches = flows.iter().map(|flow| self.branch(flow, element)).collect::<Result<Vec<_>, _>>()?;
        let conditional = branches.iter().any(|branch| !matches!(branch.guard, Guard::Absent));
        let (join, split) = match element.name.as_str() {
            "eventBasedGateway" if self.is_race(&flows, &branches) => {
                let next = branches.into_iter().map(|branch| Flow::to(branch.to)).collect();
                self.net.tasks.shift_remove(name);
                self.net
                    .conditions
                    .insert(name.to_owned(), Condition { deferred: true, next, ..Condition::default() });
                return Ok(());
            }
            "exclusiveGateway" | "eventBasedGateway" => (Join::Xor, Split::Xor),
            "parallelGateway" => (Join::And, Split::And),
            "inclusiveGateway" => (Join::Or, Split::Or),
            "complexGateway" => (self.complex_join(element), Split::Or),
            _ => (Join::Xor, if conditional { Split::Or } else { Split::And }),
        };
        if conditional && branches.len() == 1 {
            self.context.draft.leave_out("the condition on the only flow is taken to hold after", element);
        }
        let mut next = branches::flows(split, branches, element, self.context.draft);
        self.context.parameters.add_guards(&flows, &mut next);
        self.separate(&mut next);
        let split = if next.len() > 1 { split } else { Split::Xor };
        *self.task_mut(name) = Task { silent: !is_activity(element), join, split, next, ..Task::default() };
        self.task_mut(name).sets = self.context.parameters.sets(element);
        if is_activity(element) {
            if let Some(content) = self.activity(element, name)? {
                let subnet = self.context.subnet(content, self.lane_of(element).as_deref())?;
                self.thrown.insert(name.to_owned(), subnet.throws);
                self.task_mut(name).subnet = Some(subnet.name);
            }
        } else if is_event(element) {
            self.event(element, name)?;
        }
        Ok(())
    }

    fn branch(&mut self, flow: &'a Element, from: &Element) -> Result<Branch, Fault> {
        let id = flow.attribute("id").unwrap_or_default();
        let target = self.nodes.get(self.end_of(flow, "targetRef")?);
        let mut to = target.map(|(_, name)| name.clone()).unwrap_or_default();
        let parameters = &self.context.parameters;
        if let Some(delay) = parameters.duration(id).filter(|delay| delay.mean() > 0.0) {
            let transfer = Task { delay: Some(delay), ..nets::silent([&to]) };
            to = add_task(&mut self.net, &format!("on the way to {to}"), transfer);
        }
        let condition = flow.find("conditionExpression").filter(|condition| !condition.text().is_empty());
        // BIMP's first versions wrote a probability in place of the condition.
        let as_number =
            condition.and_then(|each| each.text().parse().ok()).filter(|p| (0.0..=1.0).contains(p));
        let probability = parameters.probability(id).or(as_number);
        let guard = match condition.filter(|_| as_number.is_none()) {
            Some(condition) if probability.is_some() => {
                formula(condition).map_or(Guard::Opaque, Guard::Known)
            }
            Some(condition) => Guard::new(formula(condition), condition, self.context.draft),
            None => Guard::Absent,
        };
        Ok(Branch { to, guard, probability, default: from.attribute("default") == Some(id) })
    }

    /// Events race if the time of one of them is known and no probabilities say how it ends.
    fn is_race(&self, flows: &[&Element], branches: &[Branch]) -> bool {
        let mut events = flows.iter().filter_map(|flow| self.nodes.get(flow.attribute("targetRef")?));
        branches.iter().all(|branch| branch.probability.is_none())
            && events.any(|(event, _)| self.waiting_time(event).is_some())
    }

    fn complex_join(&mut self, gateway: &Element) -> Join {
        let count = gateway.text_at("activationCondition").and_then(|count| count.parse().ok());
        count.map(Join::First).unwrap_or_else(|| {
            self.context.draft.leave_out("complex gateways are run as inclusive ones", gateway);
            Join::Or
        })
    }

    /// A second flow to the same node would count as an arc's weight, so it goes through a condition.
    fn separate(&mut self, flows: &mut [Flow]) {
        let mut seen = HashSet::new();
        for flow in flows.iter_mut().filter(|flow| !seen.insert(flow.to.clone())) {
            let name = new_node_name(&self.net, &format!("also to {}", flow.to));
            let next = vec![Flow::to(std::mem::replace(&mut flow.to, name.clone()))];
            self.net.conditions.insert(name, Condition { next, ..Condition::default() });
        }
    }

    /// Start events are alternatives. Without one, all that no flow enters starts at once.
    fn start(&mut self, source: &Element, entered: &HashSet<&str>) -> Result<(), Fault> {
        let named = |wanted: &dyn Fn(&str, &Element) -> bool| -> Vec<String> {
            self.nodes
                .iter()
                .filter(|(id, (node, _))| wanted(id, node))
                .map(|(_, (_, name))| name.clone())
                .collect()
        };
        let events = named(&|_, node| node.is("startEvent"));
        let unentered = named(&|id, node| {
            !entered.contains(id) && !node.is("boundaryEvent") && definition(node, "link").is_none()
        });
        self.net.start = match (&events[..], &unentered[..]) {
            ([], []) => return Err(source.fault(format!("{} has no start event", source.describe()))),
            ([only], _) | ([], [only]) => only.clone(),
            ([], _) => add_task(&mut self.net, "start", nets::silent(unentered)),
            _ => {
                self.context.draft.assumed.add("the start events are equally likely in", source.describe());
                add_task(&mut self.net, "start", Task { split: Split::Xor, ..nets::silent(events) })
            }
        };
        Ok(())
    }
}
