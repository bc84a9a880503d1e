//! The choices in a model file's nets that a scenario's `routing_factor` can change.

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub struct Net {
    start: String,
    tasks: IndexMap<String, Node>,
    #[serde(default)]
    conditions: IndexMap<String, Node>,
}

/// A task or a condition.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Node {
    activity: Option<String>,
    silent: bool,
    subnet: Option<String>,
    split: Option<String>,
    deferred: bool,
    next: Vec<Flow>,
}

#[derive(Deserialize)]
struct Flow {
    to: String,
    probability: Option<f64>,
    when: Option<serde_json::Value>,
    /// Taken only if no other is.
    #[serde(default)]
    default: bool,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Choice<'a> {
    node: &'a str,
    /// The activities that it can directly follow.
    after: Vec<&'a str>,
    /// Whether a case can meet it before any activity.
    at_start: bool,
    /// Whether each way is taken or not by itself.
    independent: bool,
    ways: Vec<Way<'a>>,
}

#[derive(Debug, PartialEq, Serialize)]
struct Way<'a> {
    node: &'a str,
    /// The activities that can come first on it; none if it ends the case.
    leads_to: Vec<&'a str>,
    probability: f64,
}

impl Net {
    /// Those that chance decides. Case data and races decide the others.
    pub fn choices(&self, is_main: bool) -> Vec<Choice<'_>> {
        let is_drawn = |node: &Node| {
            let is_guarded = node.next.iter().any(|flow| flow.when.is_some());
            node.next.len() > 1 && !is_guarded && !node.deferred && node.split.as_deref() != Some("and")
        };
        let after_work = Vec::from_iter(self.tasks.iter().filter_map(|(name, task)| {
            let mut reached = self.before_work(task.next.iter().map(|flow| flow.to.as_str()));
            reached.retain(|node| self.work_at(node).is_none());
            reached.insert(name);
            Some((self.work_at(name)?, reached))
        }));
        let from_start = self.before_work([self.start.as_str()]);
        let nodes = self.tasks.iter().chain(&self.conditions).filter(|(_, node)| is_drawn(node));
        Vec::from_iter(nodes.map(|(name, node)| {
            let after = after_work.iter().filter(|(_, reached)| reached.contains(name.as_str()));
            let independent = node.split.as_deref() == Some("or");
            Choice {
                node: name,
                after: Vec::from_iter(IndexSet::<_>::from_iter(after.map(|(activity, _)| *activity))),
                at_start: is_main && from_start.contains(name.as_str()) && self.work_at(name).is_none(),
                independent,
                ways: self.ways(&node.next, independent),
            }
        }))
    }

    fn ways<'a>(&'a self, flows: &'a [Flow], independent: bool) -> Vec<Way<'a>> {
        let given: f64 = flows.iter().filter_map(|flow| flow.probability).sum();
        let open = flows.iter().filter(|flow| flow.probability.is_none()).count() as f64;
        let implied = if independent { 1.0 } else { (1.0 - given).max(0.0) / open.max(1.0) };
        let total = if independent { 1.0 } else { (given + implied * open).max(f64::MIN_POSITIVE) };
        Vec::from_iter(flows.iter().map(|flow| {
            let work = self.before_work([flow.to.as_str()]).into_iter().filter_map(|node| self.work_at(node));
            Way {
                node: &flow.to,
                leads_to: Vec::from_iter(IndexSet::<_>::from_iter(work)),
                probability: if flow.default { 0.0 } else { flow.probability.unwrap_or(implied) / total },
            }
        }))
    }

    /// The nodes from these on, up to and with the first that do work.
    fn before_work<'a>(&'a self, first: impl IntoIterator<Item = &'a str>) -> IndexSet<&'a str> {
        let (mut reached, mut visited) = (IndexSet::from_iter(first), 0);
        while let Some(&name) = reached.get_index(visited) {
            visited += 1;
            let node =
                self.tasks.get(name).or(self.conditions.get(name)).filter(|_| self.work_at(name).is_none());
            reached.extend(node.iter().flat_map(|node| &node.next).map(|flow| flow.to.as_str()));
        }
        reached
    }

    /// The activity that a task does. The call of a subnet goes by the task's name.
    fn work_at(&self, node: &str) -> Option<&str> {
        let (name, task) = self.tasks.get_key_value(node).filter(|(_, task)| !task.silent)?;
        Some(task.activity.as_ref().filter(|_| task.subnet.is_none()).unwrap_or(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_behind_a_join_belongs_to_the_activities_before_it() {
        let net: Net = toml::from_str(
            r#"start = "Open"
            tasks.Open = { split = "and", next = [{ to = "Check" }, { to = "Assess" }] }
            tasks.Check.next = [{ to = "both" }]
            tasks.Assess.next = [{ to = "both" }]
            tasks.both = { silent = true, next = [{ to = "t1", probability = 0.75 }, { to = "end" }] }
            tasks.t1 = { activity = "Pay", next = [{ to = "end", when = "x > 1" }, { to = "Open" }] }
            conditions.end = {}"#,
        )
        .unwrap();
        let ways = vec![
            Way { node: "t1", leads_to: vec!["Pay"], probability: 0.75 },
            Way { node: "end", leads_to: vec![], probability: 0.25 },
        ];
        let choice = Choice {
            node: "both",
            after: vec!["Check", "Assess"],
            at_start: false,
            independent: false,
            ways,
        };
        assert_eq!(net.choices(true), [choice]);
    }
}
