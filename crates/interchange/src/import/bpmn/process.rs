//! One process or subprocess as a net. Gateways and events become silent tasks.

use std::collections::HashSet;

use flowtwin_model::{Condition, Flow, Join, Net, Split, Task};
use indexmap::IndexSet;

use super::elements::{definition, formula, id, is_activity, is_event, is_event_subprocess, is_node, label};
use super::scope::{Context, Scope, Subnet};
use crate::error::Fault;
use crate::import::branches::{self, Branch, Guard};
use crate::nets::{self, add_task, new_node_name, unused_name};
use crate::xml::Element;

const WITHOUT_BEHAVIOUR: [&str; 19] = [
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
    "dataObjectReference",
    "dataStoreReference",
    "dataInputAssociation",
    "dataOutputAssociation",
    "ioSpecification",
    "property",
    "categoryValueRef",
];

/// Bounds the recursion through call activities.
const MAX_CALL_DEPTH: usize = 100;

impl<'a> Context<'a> {
    /// Reads a subprocess or a called process once. Its nodes are in `lane` unless they have their own.
    pub(super) fn subnet(
        &mut self,
        source: &'a Element,
        wanted: &str,
        lane: Option<&str>,
    ) -> Result<Subnet, Fault> {
        let id = source.required("id")?;
        if let Some(known) = self.subnets.get(id) {
            return Ok(known.clone());
        }
        if self.depth >= MAX_CALL_DEPTH {
            return Err(source.fault(format!("processes call each other more than {MAX_CALL_DEPTH} deep")));
        }
        let name = unused_name(wanted, |name| self.subnets.values().any(|other| other.name == name));
        self.subnets.insert(id, Subnet { name: name.clone(), ..Subnet::default() });
        self.depth += 1;
        let throws = Scope::read(source, Some(&name), lane, self)?;
        self.depth -= 1;
        let subnet = Subnet { name, throws };
        self.subnets.insert(id, subnet.clone());
        Ok(subnet)
    }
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
            scope.send_first(element, name);
        }
        scope.release_lone_tokens();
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
            let reason = match other {
                _ if is_event_subprocess(other) => {
                    "nothing in the file says when they start, so these event subprocesses are left out"
                }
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
        let is_parallel =
            element.attribute("eventGatewayType").is_some_and(|kind| kind.eq_ignore_ascii_case("parallel"));
        let (join, split) = match element.name.as_str() {
            "eventBasedGateway" if is_parallel => (Join::Xor, Split::And),
            "eventBasedGateway" if self.is_race(&flows, &branches) => {
                if branches.iter().any(|branch| branch.probability.is_some()) {
                    self.context
                        .draft
                        .leave_out("the messages that come decide, not the probabilities, at", element);
                }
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
            _ if conditional || branches.iter().any(|branch| branch.default) => (Join::Xor, Split::Or),
            _ => (Join::Xor, Split::And),
        };
        if split == Split::And && branches.len() > 1 {
            let is_uncertain =
                |branch: &Branch| branch.probability.is_some_and(|chance| chance > 0.0 && chance < 1.0);
            if conditional
                || branches.iter().any(is_uncertain)
                || flows.iter().any(|flow| flow.find("conditionExpression").is_some())
            {
                self.context.draft.leave_out(
                    "all flows are taken, whatever their conditions and probabilities, after",
                    element,
                );
            }
        }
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
                let subnet =
                    self.context.subnet(content, &label(content), self.lane_of(element).as_deref())?;
                self.thrown.insert(name.to_owned(), subnet.throws);
                self.task_mut(name).subnet = Some(subnet.name);
            }
        } else if is_event(element) {
            self.event(element, name)?;
        }
        let Context { collaboration, scenario, draft, .. } = &mut *self.context;
        let (sends, sets) =
            (collaboration.sends.get(id(element)), scenario.properties(Some(id(element)), draft));
        let task = self.task_mut(name);
        task.sends = sends.cloned().unwrap_or_default();
        task.sets.extend(sets);
        Ok(())
    }

    /// A `startQuantity` can never be met where no split before it makes a second token.
    fn release_lone_tokens(&mut self) {
        let counts = |task: &Task| matches!(task.join, Join::Every(_));
        if !self.net.tasks.values().any(counts) {
            return;
        }
        let splits =
            self.net.tasks.iter().filter(|(_, task)| task.split != Split::Xor || task.for_each_message);
        let fed: HashSet<_> = splits
            .flat_map(|(name, _)| nets::reachable(&self.net, name, |_| true))
            .map(str::to_owned)
            .collect();
        for (name, task) in
            self.net.tasks.iter_mut().filter(|(name, task)| counts(task) && !fed.contains(*name))
        {
            task.join = Join::Xor;
            let reason = "only one token can arrive, so startQuantity is taken to be 1 at";
            self.context.draft.unsupported.add(reason, crate::remarks::quoted(name));
        }
    }

    fn send_first(&mut self, element: &Element, name: &str) {
        if self.context.collaboration.requests.contains(id(element)) {
            let sends = std::mem::take(&mut self.task_mut(name).sends);
            nets::open_with(&mut self.net, name, Task { sends, ..Task::default() });
        }
    }

    fn branch(&mut self, flow: &'a Element, from: &Element) -> Result<Branch, Fault> {
        let id = flow.attribute("id").unwrap_or_default();
        let target = self.nodes.get(self.end_of(flow, "targetRef")?);
        let mut to = target.map(|(_, name)| name.clone()).unwrap_or_default();
        let event = target.map(|(event, _)| *event).filter(|_| from.is("eventBasedGateway"));
        if let Some(delay) = self.context.wait(id).filter(|delay| delay.mean() > 0.0) {
            let transfer = Task { delay: Some(delay), ..nets::silent([&to]) };
            to = add_task(&mut self.net, &format!("on the way to {to}"), transfer);
        }
        let condition = flow.find("conditionExpression").filter(|condition| !condition.text().is_empty());
        // BIMP's first versions wrote a probability in place of the condition.
        let as_number =
            condition.and_then(|each| each.text().parse().ok()).filter(|p| (0.0..=1.0).contains(p));
        let of_event = || self.context.probability(event?.attribute("id")?);
        let probability = self.context.probability(id).or(as_number).or_else(of_event);
        let guard = match condition.filter(|_| as_number.is_none()) {
            _ if let Some(formula) = self.context.scenario.condition(id) => Guard::Known(formula),
            Some(condition) if probability.is_some() => {
                formula(condition).map_or(Guard::Opaque, Guard::Known)
            }
            Some(condition) => Guard::new(formula(condition), condition, self.context.draft),
            None => Guard::Absent,
        };
        Ok(Branch { to, guard, probability, default: from.attribute("default") == Some(id) })
    }

    /// Events race if one of them comes from within the case, or if the time of one is known and no
    /// probabilities say how it ends.
    fn is_race(&self, flows: &[&Element], branches: &[Branch]) -> bool {
        let mut events = flows.iter().filter_map(|flow| self.nodes.get(flow.attribute("targetRef")?));
        let is_undecided = branches.iter().all(|branch| branch.probability.is_none());
        events.any(|(event, _)| {
            self.context.message_to(event).is_some() || (is_undecided && self.waiting_time(event).is_some())
        })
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
        let unused = &self.context.collaboration.unused_starts;
        let events = named(&|id, node| node.is("startEvent") && !unused.contains(id));
        let unentered = named(&|id, node| {
            !entered.contains(id) && !node.is("boundaryEvent") && definition(node, "link").is_none()
        });
        self.net.start = match (&events[..], &unentered[..]) {
            ([], []) => return Err(source.fault(format!("{} has no start event", source.describe()))),
            ([only], _) | ([], [only]) => only.clone(),
            ([], _) => add_task(&mut self.net, "start", nets::silent(unentered)),
            _ => {
                let next = self.start_choice(source, &events);
                add_task(&mut self.net, "start", Task { silent: true, next, ..Task::default() })
            }
        };
        Ok(())
    }

    fn start_choice(&mut self, source: &Element, events: &[String]) -> Vec<Flow> {
        let Context { collaboration, scenario, draft, .. } = &mut *self.context;
        let starts: Vec<_> = self.nodes.iter().filter(|(_, (_, name))| events.contains(name)).collect();
        let total: f64 = starts.iter().filter_map(|(id, _)| scenario.start_weight(id)).sum();
        let flow = |(id, (_, name)): &(&&str, &(&Element, String))| Flow {
            when: collaboration.start_guard(id).map(|guard| guard.expression()),
            probability: total.is_normal().then(|| scenario.start_weight(id).unwrap_or(0.0) / total),
            ..Flow::to(name)
        };
        let next: Vec<_> = starts.iter().map(flow).collect();
        if next.iter().all(|flow| *flow == Flow::to(&flow.to)) {
            draft.assumed.add("the start events are equally likely in", source.describe());
        }
        next
    }
}
