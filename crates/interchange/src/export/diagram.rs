//! A net in the shapes of BPMN: joins and splits become gateways of their own.

use std::collections::HashMap;

use flowtwin_model::units::percent;
use flowtwin_model::{Distribution, Duration, Expression, Flow, Join, Net, Split, Task};

use super::lanes::Lane;
use crate::nets::{inflow_counts, outflows};
use crate::remarks::{Remarks, quoted};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Shape {
    Start,
    End,
    Terminate,
    Work {
        activity: String,
        instances: Option<bool>,
    },
    Call {
        subnet: String,
        instances: Option<bool>,
    },
    Timer(Distribution<Duration>),
    /// With the gap between signals.
    Signal(Distribution<Duration>),
    Xor,
    And,
    Or,
    Race,
    Complex,
}

impl Shape {
    pub fn is_gateway(&self) -> bool {
        matches!(self, Self::Xor | Self::And | Self::Or | Self::Race | Self::Complex)
    }

    pub fn label(&self) -> Option<&str> {
        match self {
            Self::Work { activity: name, .. } | Self::Call { subnet: name, .. } => Some(name),
            _ => None,
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    /// Only out of a choice, and not where a guard alone decides.
    pub probability: Option<f64>,
    pub guard: Option<Expression>,
}

impl Link {
    pub fn label(&self) -> Option<String> {
        let guard = self.guard.as_ref().map(|guard| guard.source().to_owned());
        // A flow of probability 0 is a default, or one that only rules take.
        let share = self.probability.filter(|&share| share > 0.0).map(percent);
        guard.or(share.map(|share| if share == "0%" { "<0.1%".to_owned() } else { share }))
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Diagram {
    pub shapes: Vec<Shape>,
    pub links: Vec<Link>,
    /// If there are any, every shape is in one.
    pub lanes: Vec<Lane>,
}

impl Diagram {
    pub fn of(net: &Net, lost: &mut Remarks) -> Self {
        let (mut diagram, inflows) =
            (Self { shapes: vec![Shape::Start], ..Self::default() }, inflow_counts(net));
        let mut ends = HashMap::new();
        for (name, flows) in outflows(net) {
            let joins = inflows.get(name).is_some_and(|&count| count > 1);
            let chain = match net.tasks.get(name) {
                Some(task) => shapes_of(name, task, joins),
                None => {
                    let split = if net.conditions[name].deferred { Shape::Race } else { Shape::Xor };
                    vec![
                        joins.then_some(Shape::Xor),
                        (flows.len() > 1).then_some(split),
                        flows.is_empty().then_some(Shape::End),
                    ]
                }
            };
            let waits = |flow: &Flow| {
                net.tasks
                    .get(&flow.to)
                    .is_some_and(|task| task.join != Join::Xor && inflows[flow.to.as_str()] > 1)
            };
            if flows.len() > 1 && !net.tasks.contains_key(name) && flows.iter().any(waits) {
                lost.add(
                    "a gateway chooses without looking whether the join after it can fire at",
                    quoted(name),
                );
            }
            ends.insert(name, diagram.add_chain(chain.into_iter().flatten()));
        }
        diagram.link(0, ends[net.start.as_str()].0);
        for (name, flows) in outflows(net) {
            let (from, split) = (ends[name].1, net.tasks.get(name).map_or(Split::Xor, |task| task.split));
            let chooses = flows.len() > 1 && matches!(diagram.shapes[from], Shape::Xor | Shape::Or);
            for (flow, probability) in flows.iter().zip(Flow::probabilities(flows, split)) {
                let is_drawn = chooses && (flow.when.is_none() || flow.probability.is_some());
                let (probability, guard) =
                    (is_drawn.then_some(probability), flow.when.clone().filter(|_| chooses));
                diagram.links.push(Link { from, to: ends[flow.to.as_str()].0, probability, guard });
            }
        }
        diagram.drop_idle_gateways();
        diagram
    }

    fn link(&mut self, from: usize, to: usize) {
        self.links.push(Link { from, to, probability: None, guard: None });
    }

    /// Returns the first and the last. A node that needs no shape gets a gateway for now.
    fn add_chain(&mut self, chain: impl Iterator<Item = Shape>) -> (usize, usize) {
        let first = self.shapes.len();
        self.shapes.extend(chain);
        self.shapes.extend((self.shapes.len() == first).then_some(Shape::Xor));
        (first + 1..self.shapes.len()).for_each(|shape| self.link(shape - 1, shape));
        (first, self.shapes.len() - 1)
    }

    fn drop_idle_gateways(&mut self) {
        for shape in (0..self.shapes.len()).rev() {
            let at = |end: fn(&Link) -> usize| {
                Vec::from_iter((0..self.links.len()).filter(|&link| end(&self.links[link]) == shape))
            };
            if let (true, &[into], &[out]) =
                (self.shapes[shape].is_gateway(), &at(|link| link.to)[..], &at(|link| link.from)[..])
                && into != out
            {
                self.links[into].to = self.links[out].to;
                self.links.remove(out);
                self.shapes.remove(shape);
                let ends = self.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]);
                ends.for_each(|end| *end -= usize::from(*end > shape));
            }
        }
    }

    /// The probability of each link out of a choice, unless guards decide it.
    pub fn shares(&self, shape: usize) -> Option<Vec<(usize, f64)>> {
        let links = self.outgoing(shape).map(|(number, link)| Some((number, link.probability?)));
        let mut shares: Vec<_> = links.collect::<Option<_>>()?;
        let (count, total) = (shares.len() as f64, shares.iter().map(|share| share.1).sum::<f64>());
        for (_, share) in shares.iter_mut().filter(|_| self.shapes[shape] == Shape::Xor) {
            *share = if total > 0.0 { *share / total } else { 1.0 / count };
        }
        Some(shares)
    }

    pub fn outgoing(&self, shape: usize) -> impl Iterator<Item = (usize, &Link)> {
        self.links.iter().enumerate().filter(move |(_, link)| link.from == shape)
    }
}

fn shapes_of(name: &str, task: &Task, joins: bool) -> Vec<Option<Shape>> {
    let instances = task.instances.as_ref().map(|instances| instances.sequential);
    let join = match task.join {
        Join::Xor => Shape::Xor,
        Join::And => Shape::And,
        Join::Or | Join::GeneralOr => Shape::Or,
        Join::First(_) | Join::Every(_) => Shape::Complex,
    };
    let split = match task.split {
        Split::Xor => Shape::Xor,
        Split::And => Shape::And,
        Split::Or => Shape::Or,
    };
    vec![
        joins.then_some(join),
        task.trigger.as_ref().map(|trigger| Shape::Signal(trigger.gap.clone())),
        task.delay.clone().map(Shape::Timer),
        task.activity(name).map(|activity| Shape::Work { activity: activity.to_owned(), instances }),
        task.subnet.clone().map(|subnet| Shape::Call { subnet, instances }),
        (task.next.len() > 1).then_some(split),
        task.next.is_empty().then(|| if task.ends.is_some() { Shape::Terminate } else { Shape::End }),
    ]
}
