//! How often cases take each flow of a model's nets.
//!
//! A copy of the model counts for itself: a silent task on each flow adds one to a datum of the case. So the
//! counts follow rules, guards, races and cancellations exactly as any run does.

use flowtwin_model::{Expression, Flow, Join, Model, Net, RoutingRule, Task, Value, ValueSource};
use flowtwin_simulate::{CaseEnd, Error, Run, Simulator, Sink};
use indexmap::IndexMap;
use rayon::prelude::*;

/// A task or a condition of the main net, which is number 0, or of a subnet.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node<'a> {
    pub net: usize,
    pub name: &'a str,
    pub task: Option<&'a Task>,
    pub is_race: bool,
    pub next: &'a [Flow],
    pub rules: &'a [RoutingRule],
}

impl<'a> Node<'a> {
    pub fn activity(&self) -> Option<&'a str> {
        self.task?.activity(self.name)
    }

    pub fn takes_all_flows(&self) -> bool {
        self.task.is_some_and(|task| task.split == flowtwin_model::Split::And)
    }

    pub fn chooses(&self) -> bool {
        self.next.len() > 1 && !self.takes_all_flows()
    }
}

/// All nets of a checked model, with their nodes and their flows numbered.
pub(crate) struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    /// From a node to a node.
    pub flows: Vec<(usize, usize)>,
    /// For each node, in the order of its `next`.
    pub outflows: Vec<std::ops::Range<usize>>,
    pub inflows: Vec<Vec<usize>>,
    /// For each net.
    pub starts: Vec<usize>,
    numbers: IndexMap<(usize, &'a str), usize>,
}

impl<'a> Graph<'a> {
    pub fn of(model: &'a Model) -> Self {
        let mut nodes = Vec::new();
        for (net, (_, Net { tasks, conditions, .. })) in model.nets().enumerate() {
            for (name, task) in tasks {
                let (next, rules) = (&task.next, &task.rules);
                nodes.push(Node { net, name, task: Some(task), is_race: false, next, rules });
            }
            for (name, place) in conditions {
                let (next, rules) = (&place.next, &place.rules);
                nodes.push(Node { net, name, task: None, is_race: place.deferred, next, rules });
            }
        }
        let numbers: IndexMap<_, _> = nodes.iter().map(|node| (node.net, node.name)).zip(0..).collect();
        let number = |net: usize, name: &str| numbers.get(&(net, name)).copied().unwrap_or(0);
        let (mut flows, mut outflows, mut inflows) = (Vec::new(), Vec::new(), vec![Vec::new(); nodes.len()]);
        for (from, node) in nodes.iter().enumerate() {
            outflows.push(flows.len()..flows.len() + node.next.len());
            for to in node.next.iter().map(|flow| number(node.net, &flow.to)) {
                inflows[to].push(flows.len());
                flows.push((from, to));
            }
        }
        let starts = model.nets().enumerate().map(|(net, (_, own))| number(net, &own.start)).collect();
        Self { nodes, flows, outflows, inflows, starts, numbers }
    }

    pub fn number(&self, net: usize, name: &str) -> Option<usize> {
        self.numbers.get(&(net, name)).copied()
    }

    /// A condition lets a token go only when the task that follows can take it, which a counter in between
    /// would hide. There the task counts its own completions.
    fn is_counted_at_its_end(&self, flow: usize) -> bool {
        let (from, to) = (&self.nodes[self.flows[flow].0], &self.nodes[self.flows[flow].1]);
        let waits = |task: &Task| from.is_race || task.join != Join::Xor || !task.requires.is_empty();
        from.task.is_none() && to.task.is_some_and(waits)
    }
}

/// How many cases a run needs to show how a model behaves. Long cases tell more each, and cost more.
pub(crate) fn sample_size(simulator: &Simulator, seed: u64) -> Result<u64, Error> {
    const ITEMS: f64 = 30_000.0;
    let pilot = simulator.run(&Run { seed, ..Run::cases(50) }, &mut ())?;
    Ok(100 * (ITEMS * pilot.cases / pilot.items.max(1.0) / 100.0).clamp(3.0, 20.0) as u64)
}

/// Counts the cases that take a flow while a test holds, or all that take it.
pub(crate) type Counter = (usize, Option<Expression>);

/// Each counter's mean for a case, over the replications of this run.
pub(crate) fn count(
    model: &Model,
    counters: &[Counter],
    run: &Run,
    replications: u64,
) -> Result<Vec<f64>, Error> {
    let (counting, names) = with_counters(model, counters);
    let simulator = Simulator::new(&counting)?;
    let positions = Vec::from_iter(names.iter().filter_map(|name| simulator.attributes().get_index_of(name)));
    let mut limits = run.limits;
    limits.case_steps = limits.case_steps.saturating_mul(2);
    let one = |replication| {
        let mut totals = Totals { positions: &positions, sums: vec![0.0; positions.len()], cases: 0.0 };
        simulator.run(&Run { replication, limits, ..*run }, &mut totals).map(|_| totals)
    };
    let runs = Vec::from_par_iter((0..replications).into_par_iter().map(one));
    let runs = runs.into_iter().collect::<Result<Vec<_>, _>>()?;
    let cases = runs.iter().map(|run| run.cases).sum::<f64>().max(1.0);
    Ok((0..counters.len())
        .map(|counter| runs.iter().map(|run| run.sums[counter]).sum::<f64>() / cases)
        .collect())
}

/// The mean for a case on every flow of the graph.
pub(crate) fn of_flows(
    model: &Model,
    graph: &Graph,
    run: &Run,
    replications: u64,
) -> Result<Vec<f64>, Error> {
    count(model, &Vec::from_iter((0..graph.flows.len()).map(|flow| (flow, None))), run, replications)
}

struct Totals<'a> {
    positions: &'a [usize],
    sums: Vec<f64>,
    cases: f64,
}

impl Sink for Totals<'_> {
    fn case(&mut self, case: &CaseEnd) {
        self.cases += 1.0;
        for (sum, &position) in self.sums.iter_mut().zip(self.positions) {
            *sum += case.data[position].number().unwrap_or(0.0);
        }
    }
}

/// Also returns the name of each counter's datum.
fn with_counters(model: &Model, counters: &[Counter]) -> (Model, Vec<String>) {
    let (graph, mut counting) = (Graph::of(model), model.clone());
    let mut prefix = String::from("flow_");
    let names = graph.nodes.iter().map(|node| node.name).chain(model.attributes()).collect::<Vec<_>>();
    while names.iter().any(|name| name.starts_with(&prefix)) {
        prefix.push('_');
    }
    let data = Vec::from_iter((0..counters.len()).map(|counter| format!("{prefix}{counter}")));
    for (&(flow, ref test), datum) in counters.iter().zip(&data) {
        let (from, to) = graph.flows[flow];
        let (source, target) = (graph.nodes[from], graph.nodes[to].name);
        let net = net_mut(&mut counting, source.net);
        let mut counter = target.to_owned();
        if !graph.is_counted_at_its_end(flow) {
            counter = format!("{prefix}{flow}");
            let passing = Task { silent: true, next: vec![Flow::to(target)], ..Task::default() };
            if let Some((next, rules)) = routing_mut(net, source.name) {
                next[flow - graph.outflows[from].start].to.clone_from(&counter);
                for rule in rules {
                    let probability = rule.probabilities.get(target).copied();
                    if next.iter().all(|other| other.to != target) {
                        rule.probabilities.swap_remove(target);
                    }
                    rule.probabilities.extend(probability.map(|probability| (counter.clone(), probability)));
                }
            }
            net.tasks.entry(counter.clone()).or_insert(passing);
        }
        let step = test.as_ref().map_or("1".to_owned(), |test| format!("(not (not ({})))", test.source()));
        let sum = ValueSource::Formula(Expression::new(format!("{datum} + {step}")));
        net.tasks[&counter].sets.insert(datum.clone(), sum);
        counting.case_data.insert(datum.clone(), ValueSource::Value(Value::Integer(0)));
    }
    (counting, data)
}

pub(crate) fn net_mut(model: &mut Model, net: usize) -> &mut Net {
    net.checked_sub(1).map_or(&mut model.net, |subnet| &mut model.subnets[subnet])
}

pub(crate) fn routing_mut<'a>(
    net: &'a mut Net,
    node: &str,
) -> Option<(&'a mut Vec<Flow>, &'a mut Vec<RoutingRule>)> {
    let of_task = net.tasks.get_mut(node).map(|task| (&mut task.next, &mut task.rules));
    of_task.or_else(|| net.conditions.get_mut(node).map(|place| (&mut place.next, &mut place.rules)))
}
