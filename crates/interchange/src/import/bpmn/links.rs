//! Who sends to whom: message flows, and messages, signals and escalations that are thrown and caught.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

use super::elements::{
    called, definition, id, is_activity, is_event, is_event_subprocess, is_throwing, reference,
};
use crate::import::draft::Draft;
use crate::xml::Element;

/// The ids of a sender and a receiver.
pub(super) type Link<'a> = (&'a str, &'a str);

/// The events, gateways and activities of all processes.
pub(super) struct Nodes<'a> {
    pub root: &'a Element,
    /// By id, each with the process or subprocess that it is in.
    pub all: IndexMap<&'a str, (&'a Element, &'a Element)>,
}

impl<'a> Nodes<'a> {
    pub fn of(root: &'a Element) -> Self {
        let parents = root.all("process").flat_map(Element::descendants);
        let pairs = parents.flat_map(|parent| parent.children.iter().map(move |child| (child, parent)));
        let nodes =
            pairs.filter(|(node, _)| is_activity(node) || is_event(node) || node.name.ends_with("Gateway"));
        Self { root, all: nodes.map(|pair| (id(pair.0), pair)).collect() }
    }

    fn elements(&self) -> impl Iterator<Item = &'a Element> {
        self.all.values().map(|pair| pair.0)
    }

    /// The ids of all that runs in a process, and in those that it calls.
    pub fn within(&self, process: &'a Element) -> HashSet<&'a str> {
        let (mut ids, mut open) = (HashSet::from([id(process)]), vec![process]);
        while let Some(process) = open.pop() {
            for element in process.descendants().skip(1) {
                ids.insert(id(element));
                let callee = self.root.all("process").find(|other| called(element) == Some(id(other)));
                open.extend(callee.filter(|callee| ids.insert(id(callee))));
            }
        }
        ids
    }

    pub fn is_called(&self, process: &Element) -> bool {
        let own: HashSet<_> = process.descendants().map(id).collect();
        self.elements().any(|node| called(node) == Some(id(process)) && !own.contains(id(node)))
    }

    fn can_receive(&self, node: &str) -> bool {
        self.all.get(node).is_some_and(|&(node, parent)| match node.name.as_str() {
            "startEvent" => is_event_subprocess(parent) || (parent.is("process") && !self.is_called(parent)),
            _ => (is_activity(node) || is_event(node)) && !is_throwing(node),
        })
    }

    pub fn links(&self, draft: &mut Draft) -> IndexSet<Link<'a>> {
        let flows = self.root.find_all("collaboration/messageFlow");
        let ends = |flow: &'a Element| {
            ["sourceRef", "targetRef"].map(|end| reference(flow, end).unwrap_or_default())
        };
        // What can also come from outside is not waited for.
        let from_outside: HashSet<_> = flows
            .iter()
            .map(|flow| ends(flow))
            .filter(|[from, _]| !self.all.contains_key(from))
            .map(|[_, to]| to)
            .collect();
        let mut links = IndexSet::new();
        for flow in &flows {
            let [from, to] = ends(flow);
            if self.can_receive(to) && !from_outside.contains(to) {
                links.insert((from, to));
            } else {
                draft.leave_out(
                    "messages are followed only between the tasks and events of pools, so not along",
                    flow,
                );
            }
        }
        let drawn: HashSet<_> = flows.iter().flat_map(|flow| ends(flow)).collect();
        let mut catchers: HashMap<_, Vec<_>> = HashMap::new();
        for node in self.elements().filter(|node| !sends(node) && !drawn.contains(id(node))) {
            if let Some(topic) = topic(node).filter(|_| self.can_receive(id(node))) {
                catchers.entry(topic).or_default().push(id(node));
            }
        }
        for node in self.elements().filter(|node| sends(node)) {
            let topic = topic(node).filter(|topic| topic.0 == "signal" || !drawn.contains(id(node)));
            let heard = topic.and_then(|topic| catchers.get(&topic)).into_iter().flatten().copied();
            // A message goes to another process, and a signal to everyone.
            let heard = heard.filter(|to| {
                topic.is_some_and(|topic| topic.0 == "signal") || !self.share_a_process(id(node), to)
            });
            links.extend(heard.chain(self.escalation_catchers(node)).map(|to| (id(node), to)));
        }
        links
    }

    fn share_a_process(&self, a: &str, b: &str) -> bool {
        self.root
            .all("process")
            .any(|process| [a, b].iter().all(|node| process.descendants().any(|each| id(each) == *node)))
    }

    /// Those of the nearest subprocess or call around the thrower that has any.
    fn escalation_catchers(&self, thrower: &'a Element) -> Vec<&'a str> {
        let Some(thrown) = definition(thrower, "escalation") else { return Vec::new() };
        let catches = |event: &&Element| {
            let code = definition(event, "escalation").map(|caught| reference(caught, "escalationRef"));
            code.is_some_and(|code| code.is_none() || code == reference(thrown, "escalationRef"))
        };
        let (mut found, mut seen, mut open) = (Vec::new(), HashSet::new(), vec![thrower]);
        while let Some(inner) = open.pop() {
            let Some(&(_, scope)) = self.all.get(id(inner)).filter(|_| seen.insert(id(inner))) else {
                continue;
            };
            let handlers =
                scope.children.iter().filter(|each| is_event_subprocess(each) && !is_event_subprocess(inner));
            let handled: Vec<_> =
                handlers.filter_map(|handler| handler.find("startEvent")).filter(catches).collect();
            let holders = self.elements().filter(|each| {
                handled.is_empty() && (id(each) == id(scope) || called(each) == Some(id(scope)))
            });
            for holder in holders {
                let attached =
                    self.elements().filter(|event| reference(event, "attachedToRef") == Some(id(holder)));
                let before = found.len();
                found.extend(attached.filter(catches).map(id));
                open.extend((found.len() == before).then_some(holder));
            }
            found.extend(handled.into_iter().map(id));
        }
        found
    }
}

fn sends(node: &Element) -> bool {
    is_throwing(node) || node.is("sendTask")
}

/// The kind and the id of the message or signal that a node throws or catches.
fn topic(node: &Element) -> Option<(&'static str, &str)> {
    let signal = definition(node, "signal").and_then(|signal| reference(signal, "signalRef"));
    let message = || reference(definition(node, "message").unwrap_or(node), "messageRef");
    signal.map(|signal| ("signal", signal)).or_else(|| Some(("message", message()?)))
}
