//! A place/transition net in PNML, with invisible transitions and a final marking as ProM writes them.

use std::collections::HashMap;

use flowtwin_model::{Join, Model, Net, Split};
use indexmap::IndexMap;

use super::endings::join_threads;
use super::flatten::flatten;
use crate::nets::{inflow_counts, nets_mut, outflows};
use crate::remarks::{Remarks, quoted};
use crate::xml::Tag;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Place(usize),
    Transition(usize),
}

impl Node {
    fn id(self) -> String {
        match self {
            Self::Place(number) => format!("p{number}"),
            Self::Transition(number) => format!("t{number}"),
        }
    }
}

#[derive(Default)]
struct Petri<'a> {
    places: Vec<Option<&'a str>>,
    transitions: Vec<Option<&'a str>>,
    arcs: Vec<(Node, Node)>,
}

impl<'a> Petri<'a> {
    fn place(&mut self, name: Option<&'a str>) -> Node {
        self.places.push(name);
        Node::Place(self.places.len() - 1)
    }

    fn transition(&mut self, activity: Option<&'a str>) -> Node {
        self.transitions.push(activity);
        Node::Transition(self.transitions.len() - 1)
    }

    /// Puts a node of the other kind between two of the same.
    fn connect(&mut self, from: Node, to: Node) {
        let between = match (from, to) {
            (Node::Place(_), Node::Place(_)) => self.transition(None),
            (Node::Transition(_), Node::Transition(_)) => self.place(None),
            _ => return self.arcs.push((from, to)),
        };
        self.arcs.extend([(from, between), (between, to)]);
    }
}

pub(super) fn write(mut model: Model, lost: &mut Remarks) -> String {
    lost.say("probabilities, guards and timers are left out");
    nets_mut(&mut model).for_each(|(_, net)| keep_to_and_and_xor(net, lost));
    let mut net = flatten(&model, true, lost);
    if !join_threads(&mut net, true) {
        lost.say("a case may end with other tokens than the one of the final marking");
    }
    translate(&model.name, &net)
}

fn keep_to_and_and_xor(net: &mut Net, lost: &mut Remarks) {
    let merges = Vec::from_iter(net.tasks.keys().map({
        let inflows = inflow_counts(net);
        move |name| inflows.get(name.as_str()).is_some_and(|&count| count > 1)
    }));
    for ((name, task), merges) in net.tasks.iter_mut().zip(merges) {
        if merges && task.join.is_or() {
            lost.add("an OR join becomes an exclusive one, which passes on every token, at", quoted(name));
        }
        if task.split == Split::Or && task.next.len() > 1 {
            lost.add("an OR split becomes an exclusive one at", quoted(name));
        }
        task.join = if task.join == Join::And { Join::And } else { Join::Xor };
        task.split = if task.split == Split::And { Split::And } else { Split::Xor };
        task.ends = None;
    }
}

fn translate(name: &str, net: &Net) -> String {
    let (mut petri, inflows, mut ends) = (Petri::default(), inflow_counts(net), HashMap::new());
    let (source, sink) = (petri.place(Some("source")), petri.place(Some("sink")));
    for (name, task) in &net.tasks {
        let transition = petri.transition(task.activity(name));
        let merges = task.join != Join::And && inflows.get(name.as_str()).is_some_and(|&count| count > 1);
        let chooses = task.split != Split::And && task.next.len() > 1;
        let [entry, exit] = [merges, chooses].map(|needed| needed.then(|| petri.place(None)));
        petri.arcs.extend(
            entry.map(|entry| (entry, transition)).into_iter().chain(exit.map(|exit| (transition, exit))),
        );
        ends.insert(name.as_str(), (entry.unwrap_or(transition), exit.unwrap_or(transition)));
    }
    for (name, condition) in &net.conditions {
        let is_source = *name == net.start && inflows[name.as_str()] == 1;
        let place = if is_source {
            source
        } else if condition.next.is_empty() {
            sink
        } else {
            petri.place(Some(name))
        };
        ends.insert(name, (place, place));
    }
    let first = ends[net.start.as_str()].0;
    if first.id() != source.id() {
        petri.connect(source, first);
    }
    for (name, flows) in outflows(net) {
        flows.iter().for_each(|flow| petri.connect(ends[name].1, ends[flow.to.as_str()].0));
        if flows.is_empty() && ends[name].1.id() != sink.id() {
            petri.connect(ends[name].1, sink);
        }
    }
    document(name, &petri, source, sink)
}

fn document(name: &str, petri: &Petri, source: Node, sink: Node) -> String {
    let text = |tag, text: &str| Tag::new(tag).child(Tag::new("text").text(text));
    let node = |tag, id: String, name: Option<&str>| {
        Tag::new(tag).child(text("name", name.unwrap_or(&id))).with("id", id)
    };
    let places = petri.places.iter().enumerate().map(|(number, &name)| {
        let id = Node::Place(number).id();
        let marking = (id == source.id()).then(|| text("initialMarking", "1"));
        node("place", id, name).children(marking)
    });
    let transitions = petri.transitions.iter().enumerate().map(|(number, &activity)| {
        let invisible = Tag::new("toolspecific")
            .with("tool", "ProM")
            .with("version", "6.4")
            .with("activity", "$invisible$");
        node("transition", Node::Transition(number).id(), activity)
            .children(activity.is_none().then_some(invisible))
    });
    // Tools take two arcs between the same nodes for one, or fire on too few tokens.
    let mut weights = IndexMap::<(Node, Node), u32>::new();
    petri.arcs.iter().for_each(|&arc| *weights.entry(arc).or_default() += 1);
    let arcs = weights.iter().enumerate().map(|(number, ((from, to), &weight))| {
        let arc = Tag::new("arc")
            .with("id", format!("a{number}"))
            .with("source", from.id())
            .with("target", to.id());
        arc.children((weight > 1).then(|| text("inscription", &weight.to_string())))
    });
    let grammar = if weights.values().any(|&weight| weight > 1) { "ptnet" } else { "pnmlcoremodel" };
    let net = Tag::new("net")
        .with("id", "net")
        .with("type", format!("http://www.pnml.org/version-2009/grammar/{grammar}"))
        .child(text("name", name))
        .child(Tag::new("page").with("id", "page").children(places).children(transitions).children(arcs))
        .child(
            Tag::new("finalmarkings")
                .child(Tag::new("marking").child(text("place", "1").with("idref", sink.id()))),
        );
    Tag::new("pnml").child(net).document()
}
