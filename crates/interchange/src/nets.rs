//! Walking and rewiring nets.

use std::collections::{HashMap, HashSet};

use flowtwin_model::{Flow, Model, Net, Split, Task};

/// Every node with the flows that leave it.
pub(crate) fn outflows(net: &Net) -> impl Iterator<Item = (&str, &[Flow])> {
    let tasks = net.tasks.iter().map(|(name, task)| (name.as_str(), &task.next[..]));
    tasks.chain(net.conditions.iter().map(|(name, condition)| (name.as_str(), &condition.next[..])))
}

pub(crate) fn outflows_mut(net: &mut Net) -> impl Iterator<Item = (&String, &mut Vec<Flow>)> {
    let tasks = net.tasks.iter_mut().map(|(name, task)| (name, &mut task.next));
    tasks.chain(net.conditions.iter_mut().map(|(name, condition)| (name, &mut condition.next)))
}

/// The main net, which has no name, and then the subnets.
pub(crate) fn nets_mut(model: &mut Model) -> impl Iterator<Item = (Option<&str>, &mut Net)> {
    let subnets = model.subnets.iter_mut().map(|(name, net)| (Some(name.as_str()), net));
    std::iter::once((None, &mut model.net)).chain(subnets)
}

/// How many flows enter each node; the case's arrival counts as one.
pub(crate) fn inflow_counts(net: &Net) -> HashMap<&str, usize> {
    let mut counts = HashMap::from([(net.start.as_str(), 1)]);
    for flow in outflows(net).flat_map(|(_, flows)| flows) {
        *counts.entry(&flow.to).or_default() += 1;
    }
    counts
}

/// The nodes that follow `from`, going on only from those that are `passable`.
pub(crate) fn reachable<'a>(
    net: &'a Net,
    from: &'a str,
    passable: impl Fn(&str) -> bool,
) -> HashSet<&'a str> {
    let (mut reached, mut pending) = (HashSet::new(), vec![from]);
    while let Some(node) = pending.pop() {
        let of_task = net.tasks.get(node).map(|task| &task.next);
        for flow in
            of_task.or(net.conditions.get(node).map(|condition| &condition.next)).into_iter().flatten()
        {
            if reached.insert(flow.to.as_str()) && passable(&flow.to) {
                pending.push(&flow.to);
            }
        }
    }
    reached
}

/// `wanted`, or else the first of `wanted (2)`, `wanted (3)` and so on that is not taken.
pub(crate) fn unused_name(wanted: &str, taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2_u64..).map(|number| format!("{wanted} ({number})"));
    std::iter::once(wanted.to_owned()).chain(numbered).find(|name| !taken(name)).unwrap_or_default()
}

pub(crate) fn new_node_name(net: &Net, wanted: &str) -> String {
    unused_name(wanted, |name| net.tasks.contains_key(name) || net.conditions.contains_key(name))
}

/// Adds a task under a name like `wanted`, and returns that name.
pub(crate) fn add_task(net: &mut Net, wanted: &str, task: Task) -> String {
    let name = new_node_name(net, wanted);
    net.tasks.insert(name.clone(), task);
    name
}

/// A silent task that takes all these flows.
pub(crate) fn silent(next: impl IntoIterator<Item = impl Into<String>>) -> Task {
    let next: Vec<_> = next.into_iter().map(Flow::to).collect();
    let split = if next.len() > 1 { Split::And } else { Split::Xor };
    Task { silent: true, split, next, ..Task::default() }
}

/// Puts `opener` before a task, to take over its incoming flows and its join. The opener's own flows,
/// such as those to timers, start together with the task.
pub(crate) fn open_with(net: &mut Net, task: &str, mut opener: Task) {
    let name = new_node_name(net, &format!("before {task}"));
    for flow in outflows_mut(net).flat_map(|(_, flows)| flows).filter(|flow| flow.to == task) {
        flow.to.clone_from(&name);
    }
    if net.start == task {
        net.start.clone_from(&name);
    }
    // Whatever cancels the task also cancels the tokens at its join, and its timers.
    let companions: Vec<_> = opener.next.iter().map(|flow| flow.to.clone()).chain([name.clone()]).collect();
    for (other_name, other) in &mut net.tasks {
        if other.cancels.iter().any(|cancelled| cancelled == task) && !companions.contains(other_name) {
            other.cancels.extend(companions.iter().cloned());
        }
    }
    opener.join = net.tasks.get_mut(task).map(|task| std::mem::take(&mut task.join)).unwrap_or_default();
    opener.next.insert(0, Flow::to(task));
    opener.split = if opener.next.len() > 1 { Split::And } else { Split::Xor };
    net.tasks.insert(name, Task { silent: true, ..opener });
}
