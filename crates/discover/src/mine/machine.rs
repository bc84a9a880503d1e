//! A state machine over activities and blocks: who directly follows whom.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use super::traces::Traces;

/// The symbols for where a machine is entered and left.
pub const ENTRY: u32 = u32::MAX - 1;
pub const EXIT: u32 = u32::MAX;

/// An edge is noise if it is rarer than this both among its source's and among its target's edges.
const NOISE: f64 = 0.003;

/// Every state lies on a path from entry to exit, so a machine of sound blocks is sound.
#[derive(Debug)]
pub struct Machine {
    /// In the order in which cases tend to reach them.
    pub states: Vec<u32>,
    pub edges: BTreeMap<(u32, u32), u64>,
    /// The branches of the states that are blocks.
    pub blocks: BTreeMap<u32, Vec<Machine>>,
}

impl Machine {
    pub fn of(traces: &Traces, blocks: BTreeMap<u32, Vec<Machine>>) -> Self {
        let mut edges = directly_follows(traces);
        let states =
            spanning_tree(&edges, ENTRY, |edge| edge).into_iter().map(|(_, to)| to).filter(|&to| to != EXIT);
        let states: Vec<u32> = states.collect();
        open_dead_ends(&mut edges, &states);
        Self { states, edges: without_noise(edges), blocks }
    }

    pub fn successors(&self, state: u32) -> impl Iterator<Item = (u32, u64)> {
        self.edges.range((state, 0)..=(state, EXIT)).map(|(&(_, to), &count)| (to, count))
    }

    pub fn only_successor(&self, state: u32) -> Option<u32> {
        only(self.successors(state).map(|(to, _)| to))
    }

    pub fn only_predecessor(&self, state: u32) -> Option<u32> {
        only(self.edges.keys().filter(|(_, to)| *to == state).map(|(from, _)| *from))
    }

    /// The machine as branches of a block: its own block's, if that is all it does.
    pub fn into_branches(mut self) -> Vec<Self> {
        let only_block = self.only_successor(ENTRY).filter(|_| self.edges.len() == 2);
        only_block.and_then(|state| self.blocks.remove(&state)).unwrap_or_else(|| vec![self])
    }
}

fn only(mut states: impl Iterator<Item = u32>) -> Option<u32> {
    states.next().filter(|_| states.next().is_none())
}

type Edges = BTreeMap<(u32, u32), u64>;

fn directly_follows(traces: &Traces) -> Edges {
    let mut edges = FxHashMap::default();
    for trace in traces.iter() {
        let mut from = ENTRY;
        for to in trace.events.iter().map(|event| event.symbol).chain((!trace.unfinished).then_some(EXIT)) {
            *edges.entry((from, to)).or_default() += 1;
            from = to;
        }
    }
    edges.into_iter().collect()
}

/// Lets cases end at states that only unfinished cases reached and that lead nowhere.
fn open_dead_ends(edges: &mut Edges, states: &[u32]) {
    loop {
        let leaving: BTreeSet<u32> = backward_tree(edges).into_iter().map(|(from, _)| from).collect();
        let Some(&stuck) = states.iter().rev().find(|state| !leaving.contains(state)) else { return };
        edges.insert((stuck, EXIT), 1);
    }
}

fn without_noise(mut edges: Edges) -> Edges {
    let needed: BTreeSet<_> =
        spanning_tree(&edges, ENTRY, |edge| edge).into_iter().chain(backward_tree(&edges)).collect();
    let (mut leaving, mut entering) = (FxHashMap::<u32, u64>::default(), FxHashMap::<u32, u64>::default());
    for (&(from, to), count) in &edges {
        *leaving.entry(from).or_default() += count;
        *entering.entry(to).or_default() += count;
    }
    let traffic =
        |(from, to): &(u32, u32)| leaving.get(from).min(entering.get(to)).copied().unwrap_or(0) as f64;
    edges.retain(|edge, count| *count as f64 >= NOISE * traffic(edge) || needed.contains(edge));
    edges
}

fn backward_tree(edges: &Edges) -> Vec<(u32, u32)> {
    spanning_tree(edges, EXIT, |(from, to)| (to, from))
}

/// The busiest edges that reach every state from `root`, each edge read through `direct`.
fn spanning_tree(edges: &Edges, root: u32, direct: fn((u32, u32)) -> (u32, u32)) -> Vec<(u32, u32)> {
    let directed: Edges = edges.iter().map(|(&edge, &count)| (direct(edge), count)).collect();
    let leaving = |state| directed.range((state, 0)..=(state, EXIT)).map(|(&edge, &count)| (count, edge));
    let (mut tree, mut reached) = (Vec::new(), BTreeSet::from([root]));
    let mut frontier: BinaryHeap<_> = leaving(root).collect();
    while let Some((_, edge)) = frontier.pop() {
        if reached.insert(edge.1) {
            tree.push(direct(edge));
            frontier.extend(leaving(edge.1));
        }
    }
    tree
}
