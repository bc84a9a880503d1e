//! Checks of the control flow.

use std::collections::{HashMap, HashSet};

use super::{Checker, Place, ROUNDING};
use crate::{Condition, Flow, Instances, Join, Net, RoutingRule, Split, Task};

/// Every node with its flows and rules, and whether it takes all flows.
fn nodes(net: &Net) -> impl Iterator<Item = (&str, &[Flow], &[RoutingRule], Split)> {
    let tasks =
        net.tasks.iter().map(|(name, task)| (name.as_str(), &task.next[..], &task.rules[..], task.split));
    let conditions = net.conditions.iter().map(|(name, condition)| {
        let split = if condition.deferred { Split::Or } else { Split::Xor };
        (name.as_str(), &condition.next[..], &condition.rules[..], split)
    });
    tasks.chain(conditions)
}

impl Checker<'_> {
    pub(super) fn net(&mut self, place: Place, net: &Net) {
        let known_before = self.problems.len();
        self.node_name(place.key("start"), net, &net.start);
        let mut inputs = HashMap::from([(net.start.as_str(), 1)]);
        for flow in nodes(net).flat_map(|(_, flows, ..)| flows) {
            *inputs.entry(&flow.to).or_default() += 1;
        }
        for (name, task) in &net.tasks {
            let inputs = inputs.get(name.as_str()).copied().unwrap_or_default();
            self.task(place.key("tasks").key(name), net, name, task, inputs);
        }
        for (name, condition) in &net.conditions {
            let place = place.key("conditions");
            self.require(place.key(name), !net.tasks.contains_key(name), "a task has the same name");
            self.condition(place.key(name), net, condition);
        }
        if self.problems.len() == known_before {
            self.exits(place, net);
        }
    }

    fn task(&mut self, place: Place, net: &Net, name: &str, task: &Task, inputs: u32) {
        let bodies = [task.silent, task.activity.is_some(), task.subnet.is_some()];
        let has_one_body = bodies.into_iter().filter(|&body| body).count() <= 1;
        self.require(place, has_one_body, "give only one of activity, subnet and silent");
        for activity in
            task.activity(name).into_iter().chain(task.counts_as.iter().flatten().map(String::as_str))
        {
            self.activity_name(place, activity);
        }
        if let Some(subnet) = task.subnet.as_ref().filter(|&subnet| !self.model.subnets.contains_key(subnet))
        {
            self.unknown(place.key("subnet"), "subnet", subnet, self.model.subnets.keys());
        }
        match task.join {
            Join::First(count) if !(1..=inputs).contains(&count) => {
                self.report(
                    place.key("join"),
                    format!("first must be from 1 to {inputs}, the incoming flows"),
                );
            }
            Join::Every(0) => self.positive(place.key("join").key("every"), 0.0),
            _ => {}
        }
        if let Some(delay) = &task.delay {
            self.distribution(place.key("delay"), delay);
        }
        if let Some(trigger) = &task.trigger {
            self.distribution(place.key("trigger").key("gap"), &trigger.gap);
        }
        self.messages(place, task);
        if let Some(instances) = &task.instances {
            self.instances(place.key("instances"), instances);
        }
        for (attribute, source) in &task.sets {
            self.source(place.key("sets").key(attribute), source);
        }
        for (key, names) in [("requires", &task.requires), ("cancels", &task.cancels)] {
            names.iter().for_each(|name| self.node_name(place.key(key), net, name));
        }
        for other in task.completes.iter().filter(|&other| !net.tasks.contains_key(other)) {
            self.unknown(place.key("completes"), "task", other, net.tasks.keys());
        }
        self.require(place, task.ends.is_none() || task.next.is_empty(), "a task with ends has no next");
        if task.split == Split::And {
            let takes_all = task.rules.is_empty() && task.next.iter().all(|flow| *flow == Flow::to(&flow.to));
            let otherwise = "an AND split takes every flow; for guards and probabilities use split = \"or\"";
            self.require(place.key("next"), takes_all, otherwise);
        }
        self.routing(place, net, &task.next, &task.rules, task.split);
    }

    fn messages(&mut self, place: Place, task: &Task) {
        let Some(message) = &task.receives else {
            return self.require(place, !task.for_each_message, "for_each_message needs receives");
        };
        self.require(place, task.trigger.is_none(), "give only one of receives and trigger");
        let model = self.model;
        let sent = || model.nets().flat_map(|(_, net)| net.tasks.values()).flat_map(|task| &task.sends);
        if !sent().any(|other| other == message) {
            self.unknown(place.key("receives"), "message", message, sent());
        }
    }

    fn instances(&mut self, place: Place, instances: &Instances) {
        self.source(place.key("count"), &instances.count);
        self.expression(place.key("until"), instances.until.as_ref());
        if let Some(more) = &instances.more {
            self.probability(place.key("more").key("probability"), more.probability);
            self.expression(place.key("more").key("when"), more.when.as_ref());
        }
    }

    fn condition(&mut self, place: Place, net: &Net, condition: &Condition) {
        if condition.deferred {
            let undrawn =
                condition.rules.is_empty() && condition.next.iter().all(|f| f.probability.is_none());
            self.require(place, undrawn, "a deferred choice is a race, so it has no probabilities or rules");
            self.require(place, !condition.looks_ahead, "give only one of deferred and looks_ahead");
            let to_tasks = condition.next.iter().all(|flow| !net.conditions.contains_key(&flow.to));
            self.require(place.key("next"), to_tasks, "only tasks can follow a deferred choice");
        }
        self.routing(place, net, &condition.next, &condition.rules, Split::Xor);
    }

    fn routing(&mut self, place: Place, net: &Net, flows: &[Flow], rules: &[RoutingRule], split: Split) {
        let next = place.key("next");
        for (position, flow) in flows.iter().enumerate() {
            self.node_name(next.at(position), net, &flow.to);
            self.probability(next.at(position).key("probability"), flow.probability.unwrap_or_default());
            self.expression(next.at(position).key("when"), flow.when.as_ref());
        }
        let defaults = flows.iter().filter(|flow| flow.default).count();
        let only_in_or = "only one flow of an OR split can be its default; in a choice, use probability 0";
        self.require(next, defaults <= usize::from(split == Split::Or), only_in_or);
        // Guards close some flows, so the sum over all of them says nothing.
        let adds_up =
            split == Split::Xor && !flows.is_empty() && flows.iter().all(|flow| flow.when.is_none());
        if adds_up {
            let given = flows.iter().filter_map(|flow| flow.probability);
            self.total(next, given, flows.iter().all(|flow| flow.probability.is_some()));
        }
        for (position, rule) in rules.iter().enumerate() {
            let rules = place.key("rules");
            let place = rules.at(position);
            self.context(place.key("if"), &rule.context);
            let place = place.key("probabilities");
            for (target, &probability) in &rule.probabilities {
                self.probability(place.key(target), probability);
                if !flows.iter().any(|flow| flow.to == *target) {
                    self.unknown(place, "next node", target, flows.iter().map(|flow| &flow.to));
                }
            }
            if adds_up {
                self.total(place, rule.probabilities.values().copied(), true);
            }
        }
    }

    fn total(&mut self, place: Place, probabilities: impl Iterator<Item = f64>, complete: bool) {
        let total: f64 = probabilities.sum();
        if total > 1.0 + ROUNDING || (complete && total < 1.0 - ROUNDING) {
            self.report(place, format!("the probabilities add up to {total:.3}, not to 1"));
        }
    }

    fn node_name(&mut self, place: Place, net: &Net, name: &str) {
        if !net.tasks.contains_key(name) && !net.conditions.contains_key(name) {
            self.unknown(place, "task or condition", name, nodes(net).map(|(name, ..)| name));
        }
    }

    /// Refuses a loop that a case can enter, that no flow leaves and that nothing cancels.
    fn exits(&mut self, place: Place, net: &Net) {
        if self.model.nets().flat_map(|(_, net)| net.tasks.values()).any(|task| task.ends.is_some()) {
            return;
        }
        let (mut forward, mut backward) = (Arcs::new(), Arcs::new());
        for (name, flows, rules, split) in nodes(net) {
            for flow in flows.iter().filter(|flow| can_be_taken(net, flow, flows, rules, split)) {
                forward.entry(name).or_default().push(&flow.to);
                backward.entry(&flow.to).or_default().push(name);
            }
        }
        let last = nodes(net).filter(|(_, flows, ..)| flows.is_empty()).map(|(name, ..)| name);
        let may_stay = net.conditions.iter().filter(|(_, condition)| condition.may_remain);
        let may_wait = net.tasks.iter().filter(|(_, task)| task.receives.is_some());
        let last = last
            .chain(may_stay.map(|(name, _)| name.as_str()))
            .chain(may_wait.map(|(name, _)| name.as_str()));
        let cancelled = net.tasks.values().flat_map(|task| &task.cancels).map(String::as_str);
        let ends: Vec<_> = last.chain(cancelled).collect();
        let can_end = reach(&backward, ends.clone());
        let entered = reach(&forward, vec![&net.start]);
        let mut trapped = nodes(net).map(|(name, ..)| name);
        let Some(mut node) = trapped.find(|name| entered.contains(name) && !can_end.contains(name)) else {
            if let Some(split) = endless_split(net, &forward, &backward, ends, &entered) {
                let cause = format!(
                    "\"{split}\" takes all its flows, and one of them always leads back, so a case in that \
                     loop never ends; make it a choice"
                );
                self.report(place, cause);
            }
            return;
        };
        let mut seen = HashSet::new();
        while let Some(next) = forward.get(node).and_then(|next| next.first()).filter(|_| seen.insert(node)) {
            node = next;
        }
        self.report(
            place,
            format!("the loop through \"{node}\" is always taken, so a case there never ends"),
        );
    }
}

/// An AND split that keeps a loop going, though its other flows lead out.
fn endless_split<'a>(
    net: &'a Net,
    forward: &Arcs<'a>,
    backward: &Arcs<'a>,
    mut frontier: Vec<&'a str>,
    entered: &HashSet<&'a str>,
) -> Option<&'a str> {
    // A token that waits for others may merge with them.
    let waits = |task: &Task| task.join != Join::Xor || !task.requires.is_empty();
    frontier.extend(net.tasks.iter().filter(|(_, task)| waits(task)).map(|(name, _)| name.as_str()));
    let takes_all = |name: &str| net.tasks.get(name).is_some_and(|task| task.split == Split::And);
    let next = |name: &str| forward.get(name).into_iter().flatten().copied();
    let mut can_end = HashSet::new();
    while let Some(node) = frontier.pop() {
        if can_end.insert(node) {
            let before = backward.get(node).into_iter().flatten();
            frontier
                .extend(before.filter(|from| !takes_all(from) || next(from).all(|to| can_end.contains(to))));
        }
    }
    let mut endless = forward.clone();
    endless.retain(|name, _| !can_end.contains(name));
    net.tasks.keys().map(String::as_str).find(|&name| {
        takes_all(name)
            && entered.contains(name)
            && !can_end.contains(name)
            && next(name).count() > 1
            && reach(&endless, next(name).collect()).contains(name)
    })
}

fn can_be_taken(net: &Net, flow: &Flow, flows: &[Flow], rules: &[RoutingRule], split: Split) -> bool {
    let may_be_closed = |other: &Flow| {
        let waits = |task: &Task| task.join != Join::Xor || !task.requires.is_empty();
        other.when.is_some() || net.tasks.get(&other.to).is_some_and(waits)
    };
    let left = || 1.0 - flows.iter().filter_map(|flow| flow.probability).sum::<f64>();
    split != Split::Xor
        || flow.probability.unwrap_or_else(left) > 0.0
        || flows.iter().any(may_be_closed)
        || rules.iter().any(|rule| rule.probabilities.get(&flow.to).is_some_and(|&p| p > 0.0))
}

type Arcs<'a> = HashMap<&'a str, Vec<&'a str>>;

fn reach<'a>(arcs: &Arcs<'a>, mut frontier: Vec<&'a str>) -> HashSet<&'a str> {
    let mut reached = HashSet::new();
    while let Some(node) = frontier.pop() {
        if reached.insert(node) {
            frontier.extend(arcs.get(node).into_iter().flatten());
        }
    }
    reached
}
