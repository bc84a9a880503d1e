//! The tasks and conditions of a net and its subnets seen alike, as numbered nodes.

use flowtwin_model::{Flow, Model, Net, RoutingRule, Task};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::Error;

/// The main net is number 0, and the subnets follow.
#[derive(Debug, Default)]
pub struct Nets {
    pub main: Net,
    pub subnets: IndexMap<String, Net>,
}

#[derive(Debug, Clone, Copy)]
pub struct Node<'a> {
    pub net: usize,
    pub name: &'a str,
    /// None for a condition.
    pub task: Option<&'a Task>,
    pub next: &'a [Flow],
    pub rules: &'a [RoutingRule],
}

impl<'a> Node<'a> {
    pub fn activity(&self) -> Option<&'a str> {
        self.task?.activity(self.name)
    }
}

impl Nets {
    pub fn of(model: &Model) -> Self {
        Self { main: model.net.clone(), subnets: model.subnets.clone() }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Net> {
        std::iter::once(&self.main).chain(self.subnets.values())
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Net> {
        std::iter::once(&mut self.main).chain(self.subnets.values_mut())
    }

    pub fn tasks_mut(&mut self) -> impl Iterator<Item = (&String, &mut Task)> {
        self.iter_mut().flat_map(|net| &mut net.tasks)
    }

    /// For each net its tasks, then its conditions.
    pub fn nodes(&self) -> Vec<Node<'_>> {
        let mut nodes = Vec::new();
        for (net, Net { tasks, conditions, .. }) in self.iter().enumerate() {
            for (name, task) in tasks {
                nodes.push(Node { net, name, task: Some(task), next: &task.next, rules: &task.rules });
            }
            for (name, place) in conditions {
                nodes.push(Node { net, name, task: None, next: &place.next, rules: &place.rules });
            }
        }
        nodes
    }
}

/// Which node leads to which.
pub struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    /// By flow.
    pub successors: Vec<Vec<u32>>,
    /// The first node of each net.
    pub starts: Vec<u32>,
    numbers: FxHashMap<(usize, &'a str), u32>,
}

impl<'a> Graph<'a> {
    pub fn of(nets: &'a Nets) -> Result<Self, Error> {
        let nodes = nets.nodes();
        let numbers = nodes.iter().map(|node| (node.net, node.name)).zip(0..).collect();
        let mut graph = Self { nodes, successors: Vec::new(), starts: Vec::new(), numbers };
        let successors =
            |node: &Node| node.next.iter().map(|flow| graph.number(node.net, &flow.to)).collect();
        graph.successors = graph.nodes.iter().map(successors).collect::<Result<_, _>>()?;
        let starts = nets.iter().enumerate().map(|(number, net)| graph.number(number, &net.start));
        graph.starts = starts.collect::<Result<_, _>>()?;
        Ok(graph)
    }

    pub fn number(&self, net: usize, name: &str) -> Result<u32, Error> {
        self.numbers.get(&(net, name)).copied().ok_or_else(|| Error::UnknownNode(name.to_owned()))
    }

    /// For each of the node's flows, whether no more work can follow it.
    pub fn ending_flows(&self, node: usize) -> Vec<bool> {
        let goes_on = |node: usize| {
            let node = &self.nodes[node];
            node.net > 0 || node.task.is_some_and(|task| !task.silent || task.subnet.is_some())
        };
        self.successors[node].iter().map(|&next| !self.reaches(&[next], goes_on)).collect()
    }

    /// A subnet may be called from within a loop.
    pub fn may_repeat(&self, node: usize) -> bool {
        self.nodes[node].net > 0 || self.reaches(&self.successors[node], |other| other == node)
    }

    fn reaches(&self, from: &[u32], wanted: impl Fn(usize) -> bool) -> bool {
        let (mut seen, mut open) = (vec![false; self.successors.len()], from.to_vec());
        while let Some(node) = open.pop().map(|node| node as usize) {
            if wanted(node) {
                return true;
            }
            if !std::mem::replace(&mut seen[node], true) {
                open.extend(&self.successors[node]);
            }
        }
        false
    }
}
