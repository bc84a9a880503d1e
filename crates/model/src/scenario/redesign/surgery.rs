//! Edits to a net that leave its behaviour as it is, and so make room for those that change it.

use indexmap::IndexSet;

use super::super::routing::{exits, exits_mut};
use super::silent;
use crate::overridden::choices;
use crate::{Flow, Join, Net, Task};

impl Net {
    /// The tasks that perform an activity or, if there is none, the node of that name.
    pub(super) fn nodes_for(&self, step: &str) -> Vec<String> {
        let performing = self.tasks.iter().filter(|(name, task)| task.activity(name) == Some(step));
        let tasks = Vec::from_iter(performing.map(|(name, _)| name.clone()));
        if tasks.is_empty() && exits(self, step).is_some() { vec![step.to_owned()] } else { tasks }
    }

    pub(super) fn targets(&self, node: &str) -> Vec<String> {
        exits(self, node).unwrap_or_default().iter().map(|flow| flow.to.clone()).collect()
    }

    pub(super) fn sources(&self, node: &str) -> Vec<String> {
        let leading = choices(self).filter(|(_, flows, _)| flows.iter().any(|flow| flow.to == node));
        leading.map(|(name, ..)| name.clone()).collect()
    }

    /// The nodes that a token can come to from `start`, going on only from those that are `passable`.
    pub(super) fn reach(&self, start: &str, passable: impl Fn(&str) -> bool) -> IndexSet<String> {
        let (mut reached, mut visited) = (IndexSet::from([start.to_owned()]), 0);
        while let Some(node) = reached.get_index(visited).cloned() {
            visited += 1;
            if passable(&node) {
                reached.extend(self.targets(&node));
            }
        }
        reached
    }

    /// Under the wanted name, or one like it that is free. The task must name its activity.
    pub(super) fn add(&mut self, wanted: &str, task: Task) -> String {
        let mut names = std::iter::once(wanted.to_owned()).chain((2u64..).map(|n| format!("{wanted} ({n})")));
        let name = names.find(|name| exits(self, name).is_none()).unwrap_or_default();
        self.tasks.insert(name.clone(), task);
        name
    }

    pub(super) fn redirect(&mut self, from: &str, old: &str, new: &str) {
        let Some((flows, rules)) = exits_mut(self, from) else { return };
        flows.iter_mut().filter(|flow| flow.to == old).for_each(|flow| flow.to = new.to_owned());
        for rule in rules {
            if let Some(probability) = rule.probabilities.shift_remove(old) {
                *rule.probabilities.entry(new.to_owned()).or_default() += probability;
            }
        }
    }

    /// A silent task on the way from one node to another, which further flows may then lead to.
    pub(super) fn interpose(&mut self, from: &str, to: &str) -> String {
        let between = self.add(&format!("on to {to}"), silent([Flow::to(to)]));
        self.redirect(from, to, &between);
        between
    }

    /// Moves all ways into a node, with their join, to a silent task that leads to it.
    pub(super) fn split_off_entry(&mut self, node: &str) -> String {
        let sources = self.sources(node);
        let join = self.tasks.get_mut(node).map(|task| std::mem::take(&mut task.join)).unwrap_or_default();
        let entry = self.add(&format!("before {node}"), Task { join, ..silent([Flow::to(node)]) });
        sources.iter().for_each(|source| self.redirect(source, node, &entry));
        if self.start == node {
            self.start.clone_from(&entry);
        }
        entry
    }

    /// Moves all ways out of a node to a silent task that follows it.
    pub(super) fn split_off_exit(&mut self, node: &str) -> Result<String, String> {
        if self.conditions.contains_key(node) && !self.only_routes(node) {
            return Err(format!("tasks wait or race for what is in \"{node}\"; name one of those tasks"));
        }
        let mut exit = silent([]);
        if let Some(task) = self.tasks.get_mut(node) {
            (exit.split, exit.ends) = (std::mem::take(&mut task.split), task.ends.take());
        }
        if let Some((flows, rules)) = exits_mut(self, node) {
            (exit.next, exit.rules) = (std::mem::take(flows), std::mem::take(rules));
        }
        let exit = self.add(&format!("after {node}"), exit);
        exits_mut(self, node).into_iter().for_each(|(flows, _)| flows.push(Flow::to(&exit)));
        Ok(exit)
    }

    /// Whether a token passes it at once, alone, and on one flow.
    pub(super) fn only_routes(&self, node: &str) -> bool {
        if let Some(task) = self.tasks.get(node) {
            return *task == Task { rules: task.rules.clone(), ..silent(task.next.clone()) }
                && !self.is_watched(node);
        }
        let takes_at_once = |flow: &Flow| {
            self.tasks.get(&flow.to).is_none_or(|task| task.join == Join::Xor && task.requires.is_empty())
        };
        self.conditions.get(node).is_some_and(|place| {
            !(place.deferred || place.looks_ahead || place.may_remain) && place.next.iter().all(takes_at_once)
        }) && !self.is_watched(node)
    }

    /// Whether another task cancels it, completes it or has it as a milestone.
    pub(super) fn is_watched(&self, node: &str) -> bool {
        let mut named = self.tasks.values().flat_map(|task| [&task.cancels, &task.completes, &task.requires]);
        named.any(|names| names.iter().any(|name| name == node))
    }

    pub(super) fn is_in_a_race(&self, node: &str) -> bool {
        self.conditions.values().any(|place| place.deferred && place.next.iter().any(|flow| flow.to == node))
    }

    /// Drops those of the nodes that no case can come to any more.
    pub(super) fn drop_unreachable(&mut self, among: &IndexSet<String>) {
        let reached = self.reach(&self.start, |_| true);
        let stays = |name: &String| reached.contains(name) || !among.contains(name);
        self.tasks.retain(|name, _| stays(name));
        self.conditions.retain(|name, _| stays(name));
    }
}
