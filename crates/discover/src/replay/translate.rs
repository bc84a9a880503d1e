//! Turns tasks and conditions into places and transitions. Timers, triggers, messages and milestones only
//! delay work, so they are left out.

use flowtwin_model::{Ends, Join, Split, Task};
use indexmap::IndexSet;
use smallvec::smallvec;

use super::petri::{Choice, Petri, Place, Places, Transition};
use crate::Error;
use crate::nodes::{Graph, Nets};

/// The price of leaving a flow out, or of dropping a token: more than a silent path, so it is a last resort.
const RELUCTANCE: u64 = 50;
/// Joins that wait for more tokens than this are read as waiting for this many.
const MOST_TOKENS: u32 = 64;

pub fn translate(nets: &Nets, graph: &Graph, activities: &[String]) -> Result<Petri, Error> {
    let mut builder = Builder {
        nets,
        graph,
        places: IndexSet::new(),
        activities: activities.iter().map(String::as_str).collect(),
        transitions: Vec::new(),
        completions: Vec::new(),
    };
    let start = builder.place(Place::At(graph.starts[0]));
    (0..graph.nodes.len() as u32).try_for_each(|node| builder.add_node(node))?;
    builder.add_reach()?;
    let mut petri = Petri {
        places: builder.places.into_iter().collect(),
        transitions: builder.transitions,
        start,
        activities: builder.activities.into_iter().map(str::to_owned).collect(),
        ..Petri::default()
    };
    petri.index();
    Ok(petri)
}

struct Builder<'a> {
    nets: &'a Nets,
    graph: &'a Graph<'a>,
    places: IndexSet<Place>,
    activities: IndexSet<&'a str>,
    transitions: Vec<Transition>,
    /// Each task's node and the transition that completes it.
    completions: Vec<(u32, usize)>,
}

impl Builder<'_> {
    fn place(&mut self, place: Place) -> u32 {
        self.places.insert_full(place).0 as u32
    }

    fn target(&mut self, from: u32, to: u32) -> u32 {
        let waits = self.graph.nodes[to as usize]
            .task
            .is_some_and(|task| task.join == Join::And || task.join.is_or());
        self.place(if waits { Place::Flow { from, to } } else { Place::At(to) })
    }

    fn add_silent(&mut self, input: u32, outputs: Places, choice: Option<Choice>, cost: u64) {
        self.transitions.push(Transition {
            inputs: smallvec![input],
            outputs,
            choice,
            cost,
            ..Transition::default()
        });
    }

    fn add_node(&mut self, number: u32) -> Result<(), Error> {
        let (node, successors) = (self.graph.nodes[number as usize], &self.graph.successors[number as usize]);
        let targets: Places = successors.iter().map(|&to| self.target(number, to)).collect();
        let Some(task) = node.task else {
            let place = self.add_choices(number, Place::At(number), &targets);
            let net = self.nets.iter().nth(node.net);
            if net.and_then(|net| net.conditions.get(node.name)).is_some_and(|condition| condition.may_remain)
            {
                self.add_silent(place, Places::new(), None, RELUCTANCE);
            }
            return Ok(());
        };
        let outputs = match task.split {
            Split::Xor if targets.len() > 1 => {
                smallvec![self.add_choices(number, Place::After(number), &targets)]
            }
            Split::Or if targets.len() > 1 => {
                (0..).zip(targets).map(|(flow, to)| self.add_option(number, flow, to)).collect()
            }
            _ => targets,
        };
        let activity = node.activity().map(|name| self.activities.insert_full(name).0 as u32);
        let work = |inputs, outputs| Transition {
            inputs,
            outputs,
            task: Some(number),
            activity,
            cost: 1,
            ..Transition::default()
        };
        let first = |inputs, outputs| Transition { any_input: task.join.is_or(), ..work(inputs, outputs) };
        let inputs = self.inputs(number, task.join);
        if task.subnet.is_none() && task.instances.is_none() {
            self.transitions.push(first(inputs, outputs));
        } else {
            let within = self.place(Place::Within(number));
            let mut running: Places = smallvec![within];
            running.extend(self.subnet(task)?.map(|subnet| self.place(Place::At(self.graph.starts[subnet]))));
            self.transitions.push(first(inputs, running.clone()));
            if task.instances.is_some() {
                self.transitions.push(Transition { cost: RELUCTANCE, ..work(smallvec![within], running) });
            }
            self.add_silent(within, outputs, None, 1);
        }
        self.completions.push((number, self.transitions.len() - 1));
        Ok(())
    }

    fn subnet(&self, task: &Task) -> Result<Option<usize>, Error> {
        let number = |name: &String| {
            self.nets.subnets.get_index_of(name).ok_or_else(|| Error::UnknownNode(name.clone()))
        };
        task.subnet.as_ref().map(|name| Ok(number(name)? + 1)).transpose()
    }

    fn inputs(&mut self, to: u32, join: Join) -> Places {
        if join == Join::And || join.is_or() {
            let flows = (0..)
                .zip(&self.graph.successors)
                .flat_map(|(from, next)| next.iter().map(move |&next| (from, next)));
            let inputs: Places = flows
                .filter(|&(_, next)| next == to)
                .map(|(from, _)| self.place(Place::Flow { from, to }))
                .collect();
            if !inputs.is_empty() {
                return inputs;
            }
        }
        let place = self.place(Place::At(to));
        if matches!(join, Join::First(_)) {
            self.add_silent(place, Places::new(), None, RELUCTANCE);
        }
        let needed =
            if let Join::First(count) | Join::Every(count) = join { count.clamp(1, MOST_TOKENS) } else { 1 };
        smallvec![place; needed as usize]
    }

    fn add_choices(&mut self, node: u32, place: Place, targets: &[u32]) -> u32 {
        let place = self.place(place);
        if targets.is_empty() {
            self.add_silent(place, Places::new(), None, 1);
        }
        for ((flow, &target), given) in (0..).zip(targets).zip(self.graph.nodes[node as usize].next) {
            let choice = (targets.len() > 1).then_some(Choice { node, flow, taken: true });
            let share = given.probability.unwrap_or(1.0 / targets.len() as f64);
            self.add_silent(
                place,
                smallvec![target],
                choice,
                1 + (-10.0 * share.clamp(1e-6, 1.0).ln()) as u64,
            );
        }
        place
    }

    fn add_option(&mut self, node: u32, flow: u32, target: u32) -> u32 {
        let place = self.place(Place::Option { node, flow });
        self.add_silent(place, smallvec![target], Some(Choice { node, flow, taken: true }), 1);
        self.add_silent(place, Places::new(), Some(Choice { node, flow, taken: false }), RELUCTANCE);
        place
    }

    /// Adds what reaches beyond a task's own flows, once all places are known.
    fn add_reach(&mut self) -> Result<(), Error> {
        let graph = self.graph;
        for (number, completion) in std::mem::take(&mut self.completions) {
            let node = graph.nodes[number as usize];
            let Some(task) = node.task else { continue };
            let net_of = |place: &Place| graph.nodes[place.node() as usize].net;
            if let Some(subnet) = self.subnet(task)? {
                let inside = |place: &Place| net_of(place) == subnet && *place != Place::Within(number);
                self.transitions[completion].waits_for = self.places.iter().map(inside).collect();
            }
            let cancelled: Vec<u32> =
                task.cancels.iter().map(|name| graph.number(node.net, name)).collect::<Result<_, _>>()?;
            let tasks = cancelled.iter().filter_map(|&node| graph.nodes[node as usize].task);
            let subnets: Vec<usize> = tasks.filter_map(|task| self.subnet(task).ok().flatten()).collect();
            let cleared = |place: &Place| match task.ends {
                Some(Ends::Case) => true,
                Some(Ends::Net) => node.net == 0 || net_of(place) == node.net,
                // A task that has completed is past being cancelled.
                None if matches!(place, Place::After(_) | Place::Option { .. }) => {
                    subnets.contains(&net_of(place))
                }
                None => cancelled.contains(&place.node()) || subnets.contains(&net_of(place)),
            };
            if task.ends.is_some() || !cancelled.is_empty() {
                let clears =
                    (0..).zip(&self.places).filter(|(_, place)| cleared(place)).map(|(place, _)| place);
                self.transitions[completion].clears = clears.collect();
            }
        }
        Ok(())
    }
}
