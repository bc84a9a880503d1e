//! A net is over when all its threads are. Formats that need one end get a join that waits for them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use flowtwin_model::{Condition, Flow, Join, Net, Split, Task};

use crate::nets::{self, outflows};

const MOST_STATES: usize = 20_000;
const MOST_ENDINGS: usize = 64;
/// With more flows, an OR split is tried with each alone and with all.
const MOST_COMBINED: usize = 6;

/// How many threads have ended at each node.
type Ending = BTreeMap<String, usize>;

struct Node<'a> {
    name: &'a str,
    join: Join,
    split: Split,
    /// Flows are numbered. A node that ends its thread has one that leads nowhere.
    inflows: Vec<usize>,
    outflows: Vec<usize>,
}

impl Node<'_> {
    /// The flows from which it takes a token each, if it can fire.
    fn takes(&self, tokens: &[usize], is_last_resort: bool) -> Option<Vec<usize>> {
        let marked = Vec::from_iter(self.inflows.iter().copied().filter(|flow| tokens.contains(flow)));
        match self.join {
            _ if marked.is_empty() => None,
            Join::Xor => Some(vec![marked[0]]),
            _ if marked.len() == self.inflows.len() => Some(marked),
            Join::And => None,
            _ => is_last_resort.then_some(marked),
        }
    }

    fn choices(&self) -> Vec<Vec<usize>> {
        let (flows, singly) = (&self.outflows, self.outflows.iter().map(|&flow| vec![flow]));
        let subset =
            |bits: usize| (0..flows.len()).filter(|at| bits >> at & 1 == 1).map(|at| flows[at]).collect();
        match self.split {
            Split::And => vec![flows.clone()],
            Split::Xor => singly.collect(),
            Split::Or if flows.len() > MOST_COMBINED => singly.chain([flows.clone()]).collect(),
            Split::Or => (1..1 << flows.len()).map(subset).collect(),
        }
    }
}

/// The ways in which a net can be over, whatever its guards; `None` if they are too many to find. Tokens choose
/// their flow at once, so no two nodes compete, and one order of firing stands for all.
fn endings(net: &Net) -> Option<BTreeSet<Ending>> {
    let position: HashMap<_, _> =
        outflows(net).enumerate().map(|(position, node)| (node.0, position)).collect();
    let mut nodes = Vec::from_iter(outflows(net).map(|(name, _)| {
        let (join, split) = net.tasks.get(name).map(|task| (task.join, task.split)).unwrap_or_default();
        Node { name, join, split, inflows: Vec::new(), outflows: Vec::new() }
    }));
    nodes[position[net.start.as_str()]].inflows.push(0);
    let (mut count, mut ends) = (1, HashMap::new());
    for (from, (name, flows)) in outflows(net).enumerate() {
        for to in
            flows.iter().map(|flow| Some(position[flow.to.as_str()])).chain(flows.is_empty().then_some(None))
        {
            nodes[from].outflows.push(count);
            match to {
                Some(to) => nodes[to].inflows.push(count),
                None => _ = ends.insert(count, name),
            }
            count += 1;
        }
    }
    let (mut found, mut seen, mut pending) = (BTreeSet::new(), HashSet::new(), vec![vec![0]]);
    while let Some(mut tokens) = pending.pop() {
        let firing =
            |is_last_resort| nodes.iter().find_map(|node| Some((node, node.takes(&tokens, is_last_resort)?)));
        let Some((node, taken)) = firing(false).or_else(|| firing(true)) else {
            if let Some(names) = tokens.iter().map(|flow| ends.get(flow)).collect::<Option<Vec<_>>>() {
                let mut ending = Ending::new();
                names.into_iter().for_each(|&name| *ending.entry(name.to_owned()).or_default() += 1);
                found.insert(ending);
            }
            continue;
        };
        for flow in taken {
            tokens.remove(tokens.iter().position(|&token| token == flow)?);
        }
        let is_over =
            net.tasks.get(node.name).is_some_and(|task| task.ends.is_some() && task.next.is_empty());
        for choice in node.choices() {
            let mut next = if is_over { choice } else { [&tokens[..], &choice].concat() };
            next.sort_unstable();
            if next.len() > MOST_ENDINGS * 4 {
                return None;
            }
            if seen.insert(next.clone()) {
                pending.push(next);
            }
        }
        if seen.len() > MOST_STATES || found.len() > MOST_ENDINGS {
            return None;
        }
    }
    Some(found).filter(|found| !found.is_empty())
}

/// Gives a net whose threads end apart one end that follows them all. Returns whether one token is sure to be all
/// that is left. A Petri net can count tokens, so there each way to end gets a join; otherwise there is one gateway.
pub(super) fn join_threads(net: &mut Net, can_count: bool) -> bool {
    if net.tasks.values().all(|task| task.split == Split::Xor || task.next.len() < 2) {
        return true;
    }
    let Some(endings) = endings(net) else { return false };
    if endings.iter().all(|ending| ending.values().sum::<usize>() == 1) {
        return true;
    }
    let ends: BTreeSet<_> = endings.iter().flat_map(Ending::keys).collect();
    let lead = |net: &mut Net, end: &str, to: &str| {
        nets::outflows_mut(net).filter(|node| node.0 == end).for_each(|node| node.1.push(Flow::to(to)));
    };
    if !can_count {
        let join = if endings.len() == 1 { Join::And } else { Join::Or };
        let last = nets::add_task(net, "all ended", Task { silent: true, join, ..Task::default() });
        ends.into_iter().for_each(|end| lead(net, end, &last));
        return endings.iter().flat_map(Ending::values).all(|&threads| threads == 1);
    }
    let mut places = HashMap::new();
    for end in ends {
        let mut place = end.clone();
        if net.tasks.contains_key(end) {
            place = nets::new_node_name(net, &format!("after {end}"));
            net.conditions.insert(place.clone(), Condition::default());
            lead(net, end, &place);
        }
        places.insert(end, place);
    }
    for ending in &endings {
        let last =
            nets::add_task(net, "all ended", Task { silent: true, join: Join::And, ..Task::default() });
        for (end, &threads) in ending {
            (0..threads).for_each(|_| lead(net, &places[end], &last));
        }
    }
    true
}
