//! A task waits for its message before it works, and sends when it is done. But a task that asks and gets the
//! answer itself must send first, and only the course of the whole collaboration tells which tasks do.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::elements::{id, is_activity, reference};
use super::links::{Link, Nodes};
use crate::xml::Element;

struct Course<'a, 'n> {
    nodes: &'n Nodes<'a>,
    /// By node, those that a sequence flow comes from.
    before: HashMap<&'a str, Vec<&'a str>>,
    senders: HashMap<&'a str, Vec<&'a str>>,
}

/// The nodes that a token can get to, and those that it can leave.
#[derive(Default)]
struct Progress<'a> {
    entered: HashSet<&'a str>,
    left: HashSet<&'a str>,
}

/// The tasks that must send before they wait.
pub(super) fn find<'a>(nodes: &Nodes<'a>, links: &IndexSet<Link<'a>>) -> IndexSet<&'a str> {
    let mut course = Course { nodes, before: HashMap::new(), senders: HashMap::new() };
    for flow in nodes.root.descendants().filter(|element| element.is("sequenceFlow")) {
        if let Some((from, to)) = flow.attribute("sourceRef").zip(flow.attribute("targetRef")) {
            course.before.entry(to).or_default().push(from);
        }
    }
    links.iter().for_each(|&(from, to)| course.senders.entry(to).or_default().push(from));
    let two_way = |node: &&str| {
        course.senders.contains_key(node) && nodes.all.get(node).is_some_and(|pair| is_activity(pair.0))
    };
    let (candidates, mut requests): (IndexSet<_>, _) =
        (links.iter().map(|link| link.0).filter(two_way).collect(), IndexSet::new());
    while !candidates.is_empty() {
        let now = course.progress(&requests);
        let stuck = candidates.iter().copied().filter(|&node| {
            now.entered.contains(node) && !now.left.contains(node) && !requests.contains(node)
        });
        let is_answered = |&node: &&'a str| {
            course.progress(&requests.iter().copied().chain([node]).collect()).left.contains(node)
        };
        let Some(request) = stuck.clone().find(is_answered).or(stuck.clone().next()) else { break };
        requests.insert(request);
    }
    requests
}

impl<'a> Course<'a, '_> {
    fn progress(&self, requests: &IndexSet<&'a str>) -> Progress<'a> {
        let mut progress = Progress::default();
        loop {
            let known = progress.entered.len() + progress.left.len();
            for (&name, &(node, parent)) in &self.nodes.all {
                if !self.is_entered(node, parent, &progress) {
                    continue;
                }
                progress.entered.insert(name);
                let has_sent = |sender: &&str| {
                    if requests.contains(sender) { &progress.entered } else { &progress.left }
                        .contains(sender)
                };
                let mut ends = node.all("endEvent").peekable();
                if self.senders.get(name).is_none_or(|senders| senders.iter().any(has_sent))
                    && (ends.peek().is_none() || ends.any(|end| progress.left.contains(id(end))))
                {
                    progress.left.insert(name);
                }
            }
            if known == progress.entered.len() + progress.left.len() {
                return progress;
            }
        }
    }

    fn is_entered(&self, node: &Element, parent: &Element, progress: &Progress) -> bool {
        let is_left = |other: &&str| progress.left.contains(other);
        match self.before.get(id(node)) {
            Some(before) if node.is("parallelGateway") => before.iter().all(is_left),
            Some(before) => before.iter().any(is_left),
            None if let Some(activity) = reference(node, "attachedToRef") => {
                progress.entered.contains(activity)
            }
            None => parent.is("process") || progress.entered.contains(id(parent)),
        }
    }
}
