//! Which flows a simplified model keeps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use flowtwin_model::{Join, Model};

use crate::traffic::Graph;

/// For each flow and each node of the graph, whether it is kept.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Kept {
    pub flows: Vec<bool>,
    pub nodes: Vec<bool>,
}

pub(super) struct Selector<'a> {
    graph: &'a Graph<'a>,
    /// For each flow.
    moves: &'a [f64],
    /// For each node, the first node of the subnet that it calls.
    called: Vec<Option<usize>>,
    /// The nodes that it cannot run without.
    needed: Vec<Vec<usize>>,
    /// Where a thread can end: nothing follows, or it is a loop that only cancellation leaves.
    ends: Vec<usize>,
}

impl<'a> Selector<'a> {
    pub fn new(model: &Model, graph: &'a Graph<'a>, moves: &'a [f64]) -> Self {
        let called =
            Vec::from_iter(graph.nodes.iter().map(|node| {
                Some(graph.starts[1 + model.subnets.get_index_of(node.task?.subnet.as_ref()?)?])
            }));
        let needed = graph.nodes.iter().zip(&called).map(|(node, &called)| {
            let milestones = node.task.iter().flat_map(|task| &task.requires);
            milestones.filter_map(|name| graph.number(node.net, name)).chain(called).collect()
        });
        let needed = needed.collect();
        let ends = (0..graph.nodes.len()).filter(|&node| graph.outflows[node].is_empty()).collect();
        let mut selector = Self { graph, moves, called, needed, ends };
        let can_end = selector.reach(&selector.everything(), false);
        selector.ends.extend((0..graph.nodes.len()).filter(|&node| !can_end[node]));
        selector
    }

    pub fn everything(&self) -> Kept {
        Kept { flows: vec![true; self.graph.flows.len()], nodes: vec![true; self.graph.nodes.len()] }
    }

    pub fn share(&self, kept: &Kept) -> f64 {
        let lost: f64 = self.moves.iter().zip(&kept.flows).filter(|flow| !flow.1).map(|flow| flow.0).sum();
        if lost > 0.0 { 1.0 - lost / self.moves.iter().sum::<f64>() } else { 1.0 }
    }

    /// Takes away one branch of a choice after the other, until none can go without falling below the share.
    /// Returns them in order. Those that cost the fewest moves for each flow that goes with them are first.
    pub fn removals(&self, mut kept: Kept, least_share: f64, pinned: &[usize]) -> Vec<usize> {
        let mut removals = Vec::new();
        loop {
            let is_branch = |&flow: &usize| {
                kept.flows[flow]
                    && self.graph.nodes[self.graph.flows[flow].0].chooses()
                    && !pinned.contains(&flow)
            };
            // A flow's own moves stand for its price until that has been worked out. Bits order as their floats do.
            let branches = (0..kept.flows.len()).filter(is_branch);
            let mut queue =
                BinaryHeap::from_iter(branches.map(|flow| Reverse((self.moves[flow].to_bits(), flow))));
            let before = removals.len();
            while let Some(Reverse((known, flow))) = queue.pop() {
                let rest = kept.flows[flow].then(|| self.without(&kept, flow)).flatten();
                let Some(rest) = rest.filter(|rest| self.share(rest) >= least_share) else { continue };
                let gone = (0..kept.flows.len()).filter(|&other| kept.flows[other] && !rest.flows[other]);
                let price = gone.clone().map(|other| self.moves[other]).sum::<f64>() / gone.count() as f64;
                if price.to_bits() > known {
                    queue.push(Reverse((price.to_bits(), flow)));
                } else {
                    kept = rest;
                    removals.push(flow);
                }
            }
            if removals.len() == before {
                return removals;
            }
        }
    }

    /// What is left once all has gone that cannot be reached, cannot end or lacks a part. `None` if that is nothing.
    pub fn without(&self, kept: &Kept, flow: usize) -> Option<Kept> {
        let (graph, mut kept) = (self.graph, kept.clone());
        kept.flows[flow] = false;
        loop {
            let (reached, can_end) = (self.reach(&kept, true), self.reach(&kept, false));
            let is_whole = |node: usize| {
                let counts_inputs = |join| matches!(join, Join::And | Join::First(_));
                let needs_inputs = graph.nodes[node].task.is_some_and(|task| counts_inputs(task.join));
                (!needs_inputs || graph.inflows[node].iter().all(|&flow| kept.flows[flow]))
                    && (!graph.nodes[node].takes_all_flows()
                        || graph.outflows[node].clone().all(|flow| kept.flows[flow]))
                    && self.needed[node].iter().all(|&other| kept.nodes[other])
            };
            let goes =
                |&node: &usize| kept.nodes[node] && !(reached[node] && can_end[node] && is_whole(node));
            let gone = Vec::from_iter((0..graph.nodes.len()).filter(goes));
            if gone.is_empty() {
                return kept.nodes[graph.starts[0]].then_some(kept);
            }
            for node in gone {
                kept.nodes[node] = false;
                let flows = graph.outflows[node].clone().chain(graph.inflows[node].iter().copied());
                flows.for_each(|flow| kept.flows[flow] = false);
            }
        }
    }

    /// Forward from the start, or backward from the ends.
    fn reach(&self, kept: &Kept, forward: bool) -> Vec<bool> {
        let graph = self.graph;
        let mut open = if forward { vec![graph.starts[0]] } else { self.ends.clone() };
        let mut reached = vec![false; graph.nodes.len()];
        while let Some(node) = open.pop() {
            if !kept.nodes[node] || std::mem::replace(&mut reached[node], true) {
                continue;
            }
            if forward {
                let flows = graph.outflows[node].clone().filter(|&flow| kept.flows[flow]);
                open.extend(flows.map(|flow| graph.flows[flow].1).chain(self.called[node]));
            } else {
                open.extend(
                    graph.inflows[node]
                        .iter()
                        .filter(|&&flow| kept.flows[flow])
                        .map(|&flow| graph.flows[flow].0),
                );
            }
        }
        reached
    }
}
