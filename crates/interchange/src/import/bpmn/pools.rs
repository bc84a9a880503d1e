//! The pools that make up a case: the largest, and all that exchange messages or signals with it.

use std::collections::{HashMap, HashSet};

use flowtwin_model::{Flow, Net, Task, Value, ValueSource};
use indexmap::{IndexMap, IndexSet};

use super::elements::{id, is_activity, is_node, label, reference};
use super::links::{Link, Nodes};
use super::requests;
use crate::error::Fault;
use crate::formula::Formula;
use crate::import::draft::{Draft, TaskKey};
use crate::nets::{self, add_task, unused_name};
use crate::xml::{Element, one_line};

/// All by the ids of the file's elements.
#[derive(Default)]
pub(super) struct Collaboration {
    /// The largest comes first.
    pub pools: IndexMap<String, Pool>,
    pub sends: HashMap<String, Vec<String>>,
    pub receives: HashMap<String, String>,
    /// Tasks that send before they wait.
    pub requests: HashSet<String>,
    /// Start events with which no case begins its pool.
    pub unused_starts: HashSet<String>,
}

pub(super) struct Pool {
    pub name: String,
    /// The start events that other pools set off, with their labels. Without any, it starts with the case.
    pub triggered_starts: IndexMap<String, String>,
    pub own_starts: Vec<String>,
}

impl Pool {
    /// The case attribute that says which message has started the pool.
    fn cause(&self) -> String {
        format!("start of {}", self.name)
    }
}

pub(super) fn size(process: &Element) -> usize {
    process.descendants().filter(|element| is_activity(element)).count()
}

impl Collaboration {
    pub fn read(root: &Element, draft: &mut Draft) -> Result<Self, Fault> {
        let nodes = Nodes::of(root);
        let mut processes: Vec<_> = root.all("process").collect();
        processes.sort_by_cached_key(|process| {
            let is_passed_over = draft.only_pool.as_deref().is_some_and(|only| only != id(process));
            (is_passed_over, size(process) == 0, nodes.is_called(process), std::cmp::Reverse(size(process)))
        });
        let (&main, others) =
            processes.split_first().ok_or_else(|| root.fault("the file has no BPMN 2.0 <process>"))?;
        let others = others.iter().filter(|other| {
            !nodes.is_called(other) && other.children.iter().any(is_node) && draft.only_pool.is_none()
        });
        let mut others: Vec<_> = others.map(|&other| (other, nodes.within(other))).collect();
        let mut pools = vec![(main, nodes.within(main))];
        let mut links = nodes.links(draft);
        let is_in = |pools: &[Members], node: &str| pools.iter().any(|pool| pool.1.contains(node));
        while let Some(linked) = others.iter().position(|(_, own)| {
            links.iter().any(|(from, to)| {
                (own.contains(from) && is_in(&pools, to)) || (own.contains(to) && is_in(&pools, from))
            })
        }) {
            pools.push(others.remove(linked));
        }
        links.retain(|(from, to)| is_in(&pools, from) && is_in(&pools, to));
        let mut collaboration = Self::default();
        collaboration.add_pools(root, &pools, &mut links, draft);
        collaboration.add_messages(&nodes, &links, draft);
        Ok(collaboration)
    }

    fn add_pools<'a>(
        &mut self,
        root: &Element,
        pools: &[Members<'a>],
        links: &mut IndexSet<Link<'a>>,
        draft: &mut Draft,
    ) {
        let drawn: HashSet<_> = links.iter().map(|link| link.1).collect();
        drop_circular_starts(pools, links, draft);
        let participants = root.find_all("collaboration/participant");
        for &(process, _) in pools {
            let participant =
                participants.iter().find(|each| reference(each, "processRef") == Some(id(process)));
            let name =
                participant.and_then(|each| each.attribute("name")).map_or_else(|| label(process), one_line);
            let name = unused_name(&name, |name| self.pools.values().any(|pool| pool.name == name));
            let (triggered, mut own): (Vec<_>, Vec<_>) =
                process.all("startEvent").partition(|start| links.iter().any(|link| link.1 == id(start)));
            let has_free_start = own.iter().any(|start| !drawn.contains(id(start)));
            for start in own.extract_if(.., |start| {
                !triggered.is_empty() || (has_free_start && drawn.contains(id(start)))
            }) {
                draft.leave_out("cases enter a pool in another way, and never at", start);
                self.unused_starts.insert(id(start).to_owned());
            }
            let mut triggered_starts: IndexMap<String, String> = IndexMap::new();
            for start in triggered {
                let name =
                    unused_name(&label(start), |name| triggered_starts.values().any(|other| other == name));
                triggered_starts.insert(id(start).to_owned(), name);
            }
            let own_starts = own.into_iter().map(|start| id(start).to_owned()).collect();
            self.pools.insert(id(process).to_owned(), Pool { name, triggered_starts, own_starts });
        }
    }

    /// Each receiver has one message, whoever sends it.
    fn add_messages<'a>(&mut self, nodes: &Nodes<'a>, links: &IndexSet<Link<'a>>, draft: &mut Draft) {
        for &(from, to) in links {
            let wanted = format!("to {}", nodes.all.get(to).map(|pair| label(pair.0)).unwrap_or_default());
            let fresh = unused_name(&wanted, |name| self.receives.values().any(|other| other == name));
            let message = self.receives.entry(to.to_owned()).or_insert(fresh);
            self.sends.entry(from.to_owned()).or_default().push(message.clone());
        }
        for (task, _) in requests::find(nodes, links).into_iter().filter_map(|task| nodes.all.get(task)) {
            draft.assumed.add(
                "these tasks send their message first and work when the answer has come",
                task.describe(),
            );
            self.requests.insert(id(task).to_owned());
        }
    }

    /// Whether a case can begin with this start event.
    pub fn opens_case(&self, start: &str) -> bool {
        self.pools.values().any(|pool| pool.own_starts.iter().any(|own| own == start))
    }

    /// The test that this start event is the one that was set off, where a pool has several such.
    pub fn start_guard(&self, start: &str) -> Option<Formula> {
        let mut pools = self.pools.values().filter(|pool| pool.triggered_starts.len() > 1);
        let (pool, name) = pools.find_map(|pool| Some((pool, pool.triggered_starts.get(start)?)))?;
        Some(Formula::Binary(
            Formula::Variable(pool.cause()).into(),
            "==",
            Formula::Literal(Value::Text(name.clone())).into(),
        ))
    }

    /// The main net, which runs the subnet of each pool: at once, or for each message that starts it.
    pub fn net(&self, subnets: Vec<String>) -> Net {
        let (mut net, mut first) = (Net::default(), Vec::new());
        for (pool, subnet) in self.pools.values().zip(subnets) {
            let call = add_task(&mut net, &pool.name, Task { subnet: Some(subnet), ..Task::default() });
            first.extend(pool.triggered_starts.is_empty().then(|| call.clone()));
            for (start, name) in &pool.triggered_starts {
                let cause = (pool.cause(), ValueSource::Value(Value::Text(name.clone())));
                let sets = (pool.triggered_starts.len() > 1).then_some(cause).into_iter().collect();
                let receives = self.receives.get(start).cloned();
                let listener = Task { receives, for_each_message: true, sets, ..nets::silent([&call]) };
                first.push(add_task(&mut net, name, listener));
            }
        }
        net.start = add_task(&mut net, "start", nets::silent(first));
        net
    }
}

/// A process with the ids of all that runs in it.
type Members<'a> = (&'a Element, HashSet<&'a str>);

/// Pools that start each other would do so without end, or none of them would begin.
fn drop_circular_starts<'a>(pools: &[Members<'a>], links: &mut IndexSet<Link<'a>>, draft: &mut Draft) {
    let mut starts = Vec::new();
    for &(from, to) in links.iter() {
        let source = pools.iter().position(|pool| pool.1.contains(from));
        for (target, (process, _)) in pools.iter().enumerate() {
            let Some((source, event)) = source.zip(process.all("startEvent").find(|start| id(start) == to))
            else {
                continue;
            };
            let can_do_without =
                process.all("startEvent").any(|start| links.iter().all(|link| link.1 != id(start)));
            starts.push(((can_do_without, target == 0), source, target, (from, to), event));
        }
    }
    starts.sort_by_key(|start| start.0);
    // By pool, itself and all that it starts, directly or not.
    let mut started: Vec<_> = (0..pools.len()).map(|pool| HashSet::from([pool])).collect();
    for (_, source, target, link, event) in starts {
        let further = started[target].clone();
        if further.contains(&source) {
            links.shift_remove(&link);
            draft.leave_out("a case does not start again a pool that it has come from, at", event);
        } else {
            started
                .iter_mut()
                .filter(|pools| pools.contains(&source))
                .for_each(|pools| pools.extend(&further));
        }
    }
}

/// A sender may be in a part of the file that is not run.
pub(super) fn release_from_unsent(draft: &mut Draft) {
    let tasks = draft.model.nets().flat_map(|(_, net)| net.tasks.values());
    let sent: HashSet<_> = tasks.flat_map(|task| task.sends.clone()).collect();
    for (subnet, net) in nets::nets_mut(&mut draft.model) {
        let mut never = Vec::new();
        for (name, task) in &mut net.tasks {
            if task.receives.take_if(|message| !sent.contains(message)).is_some() {
                draft
                    .unsupported
                    .add("the sender is left out, so no message reaches", crate::remarks::quoted(name));
                if std::mem::take(&mut task.for_each_message) {
                    never.push(name.clone());
                } else {
                    draft.open_waits.push(TaskKey::new(subnet, name));
                }
            }
        }
        nets::outflows_mut(net).for_each(|(_, flows)| flows.retain(|Flow { to, .. }| !never.contains(to)));
    }
}
