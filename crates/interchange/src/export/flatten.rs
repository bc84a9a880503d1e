//! One net in place of a net and its subnets.

use std::collections::{HashMap, VecDeque};

use flowtwin_model::{Flow, Join, Model, Net, Split, Task};

use super::endings::join_threads;
use crate::nets::{self, outflows};
use crate::remarks::{Remarks, quoted};

/// Subnets that are called from many places could otherwise multiply beyond any use.
const MOST_NODES: usize = 5000;

/// `can_count` is true for a Petri net; see [`join_threads`].
pub(super) fn flatten(model: &Model, can_count: bool, lost: &mut Remarks) -> Net {
    let mut subnets = model.subnets.clone();
    for (name, subnet) in &mut subnets {
        if !join_threads(subnet, can_count) {
            lost.add("what follows a subprocess may run once for each of its threads after", quoted(name));
        }
    }
    let mut net = model.net.clone();
    // Each call with the subnets that it is within.
    let mut calls: VecDeque<(String, Vec<String>)> =
        net.tasks.keys().map(|name| (name.clone(), Vec::new())).collect();
    while let Some((name, mut within)) = calls.pop_front() {
        let Some(called) = net.tasks.get_mut(&name).and_then(|task| task.subnet.take()) else { continue };
        match subnets.get(&called).filter(|_| !within.contains(&called) && net.tasks.len() < MOST_NODES) {
            Some(subnet) => {
                within.push(called);
                calls
                    .extend(inline(&mut net, &name, subnet).into_iter().map(|inner| (inner, within.clone())));
            }
            None => {
                net.tasks[&name].silent = true;
                lost.add("a call that is recursive or too deep is skipped at", quoted(&name));
            }
        }
    }
    net
}

/// Turns the calling task into the subnet's entry, and returns the new tasks.
fn inline(net: &mut Net, call: &str, subnet: &Net) -> Vec<String> {
    let caller = &mut net.tasks[call];
    let exit = Task {
        silent: true,
        join: Join::Xor,
        split: std::mem::replace(&mut caller.split, Split::Xor),
        next: std::mem::take(&mut caller.next),
        rules: std::mem::take(&mut caller.rules),
        ends: caller.ends.take(),
        ..Task::default()
    };
    let exit = nets::add_task(net, &format!("after {call}"), exit);
    let mut names = HashMap::new();
    for (name, _) in outflows(subnet) {
        let new = nets::new_node_name(net, name);
        match subnet.tasks.get(name) {
            Some(task) => {
                _ = net.tasks.insert(
                    new.clone(),
                    Task { activity: task.activity(name).map(str::to_owned), ..task.clone() },
                )
            }
            None => _ = net.conditions.insert(new.clone(), subnet.conditions[name].clone()),
        }
        names.insert(name, new);
    }
    for (_, flows) in nets::outflows_mut(net).filter(|(name, _)| names.values().any(|new| new == *name)) {
        flows.iter_mut().for_each(|flow| flow.to.clone_from(&names[flow.to.as_str()]));
        flows.extend(flows.is_empty().then(|| Flow::to(&exit)));
    }
    let caller = &mut net.tasks[call];
    (caller.silent, caller.next) = (true, vec![Flow::to(&names[subnet.start.as_str()])]);
    subnet.tasks.keys().map(|name| names[name.as_str()].clone()).collect()
}
