//! Where cases part ways, and what makes the difference.

use flowtwin_model::{Expression, Model};
use flowtwin_simulate::{Error, Inflow, Run};
use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::Timer;
use crate::simplify::clauses;
use crate::traffic::{self, Counter, Graph};

/// The tests that are tried: so many at each of so many choices.
const MOST_TESTS: usize = 24;
const MOST_TESTED_CHOICES: usize = 16;
/// A test is a rule worth telling if it moves a branch's share by this much,
const LEAST_DIFFERENCE: f64 = 0.1;
/// and by this many standard errors.
const LEAST_EVIDENCE: f64 = 4.0;
const MOST_NAMES: usize = 2;

#[derive(Debug, Clone, Serialize)]
pub struct Choice {
    /// The activity that it follows; absent at the start.
    pub after: Option<String>,
    pub times_per_case: f64,
    pub branches: Vec<Branch>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Branch {
    /// The next activity, or "the end".
    pub to: String,
    /// Of the cases that come to the choice. Where several branches can be taken, of all that are.
    pub share: f64,
}

/// The test that makes the greatest difference at a choice.
#[derive(Debug, Clone, Serialize)]
pub struct Rule {
    pub after: Option<String>,
    pub test: Expression,
    pub to: String,
    pub share_if_true: f64,
    pub share_otherwise: f64,
}

pub(super) struct Traffic<'a> {
    model: &'a Model,
    graph: Graph<'a>,
    /// For a case, on each flow.
    moves: Vec<f64>,
}

impl<'a> Traffic<'a> {
    pub fn of(model: &'a Model, run: &Run, replications: u64) -> Result<Self, Error> {
        let graph = Graph::of(model);
        Ok(Self { moves: traffic::of_flows(model, &graph, run, replications)?, graph, model })
    }

    pub fn choices(&self) -> Vec<Choice> {
        let choice = |node: usize| {
            let mut branches = IndexMap::<String, f64>::new();
            for flow in self.taken(node) {
                *branches.entry(self.next_work(flow)).or_default() += self.moves[flow] / self.leaving(node);
            }
            branches.sort_by(|_, a, _, b| b.total_cmp(a));
            let branches = Vec::from_iter(branches.into_iter().map(|(to, share)| Branch { to, share }));
            let choice = Choice { after: self.last_work(node), times_per_case: self.leaving(node), branches };
            (choice.branches.len() > 1).then_some(choice)
        };
        self.choosing().into_iter().filter_map(choice).collect()
    }

    /// A rule in the file applies only if none before it does, so its own figures would mislead. Here each test
    /// is measured over all cases that come to the choice.
    pub fn rules(&self, run: &Run, replications: u64) -> Result<Vec<Rule>, Error> {
        let tested = self.choosing().into_iter().map(|node| (node, self.tests(node)));
        let tested = Vec::from_iter(tested.filter(|(_, tests)| !tests.is_empty()).take(MOST_TESTED_CHOICES));
        let mut counters = Vec::<Counter>::new();
        for (node, tests) in &tested {
            for test in [None].into_iter().chain(tests.iter().cloned().map(Some)) {
                counters.extend(self.taken(*node).map(|flow| (flow, test.clone())));
            }
        }
        let (false, Inflow::Cases(cases)) = (counters.is_empty(), run.inflow) else { return Ok(Vec::new()) };
        let counts = traffic::count(self.model, &counters, run, replications)?;
        let mut counts = counts.into_iter().map(|mean| mean * (cases * replications) as f64);
        let mut rules = Vec::new();
        for (node, tests) in tested {
            let flows = Vec::from_iter(self.taken(node));
            let all = Vec::from_iter(counts.by_ref().take(flows.len()));
            let mut found = Vec::new();
            for test in tests {
                let passing = Vec::from_iter(counts.by_ref().take(flows.len()));
                let (with, total) = (passing.iter().sum::<f64>(), all.iter().sum::<f64>());
                for ((&flow, passing), all) in flows.iter().zip(&passing).zip(&all) {
                    let (if_true, otherwise) = (passing / with, ((all - passing) / (total - with)).max(0.0));
                    let (gain, weight) = (if_true - otherwise, with * (total - with) / total);
                    let is_clear =
                        gain * gain * weight > LEAST_EVIDENCE.powi(2) * all / total * (1.0 - all / total);
                    if gain >= LEAST_DIFFERENCE && weight >= 1.0 && is_clear {
                        // Of a guard and its negation, which do equally well, the guard reads better.
                        let ease = if test.source().starts_with("not") { 0.99 } else { 1.0 };
                        found.push((ease * gain * gain * weight, flow, test.clone(), if_true, otherwise));
                    }
                }
            }
            let best = found.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0));
            rules.extend(best.map(|(score, flow, test, share_if_true, share_otherwise)| {
                let (after, to) = (self.last_work(node), self.next_work(flow));
                (score, Rule { after, test, to, share_if_true, share_otherwise })
            }));
        }
        rules.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(rules.into_iter().map(|(_, rule)| rule).collect())
    }

    pub fn timers(&self) -> Vec<Timer> {
        let timer = |(number, node): (usize, &traffic::Node)| {
            let mean = node.task?.delay.as_ref()?.mean();
            let onward = self.graph.outflows[number].clone().map(|flow| self.moves[flow]);
            let entering = self.graph.inflows[number].iter().map(|&flow| self.moves[flow]);
            let times_per_case = match node.next {
                [] => entering.sum(),
                _ if node.chooses() => onward.sum(),
                _ => onward.fold(0.0, f64::max),
            };
            let before = self.nearest_work(number, true).unwrap_or_default();
            (mean * times_per_case > 0.0).then_some(Timer { before, mean, times_per_case })
        };
        let mut timers = Vec::from_iter(self.graph.nodes.iter().enumerate().filter_map(timer));
        timers.sort_by(|a, b| (b.mean * b.times_per_case).total_cmp(&(a.mean * a.times_per_case)));
        timers
    }

    fn taken(&self, node: usize) -> impl Iterator<Item = usize> {
        self.graph.outflows[node].clone().filter(|&flow| self.moves[flow] > 0.0)
    }

    fn leaving(&self, node: usize) -> f64 {
        self.taken(node).map(|flow| self.moves[flow]).sum()
    }

    /// First those at which the most cases leave the usual branch.
    fn choosing(&self) -> Vec<usize> {
        let unusual =
            |node| self.leaving(node) - self.taken(node).map(|flow| self.moves[flow]).fold(0.0, f64::max);
        let nodes = (0..self.graph.nodes.len())
            .filter(|&node| self.graph.nodes[node].chooses() && unusual(node) > 0.0);
        let mut nodes = Vec::from_iter(nodes);
        nodes.sort_by(|&a, &b| unusual(b).total_cmp(&unusual(a)));
        nodes
    }

    /// Its guards, and the parts of its rules, those fitted to the most cases first.
    fn tests(&self, node: usize) -> Vec<Expression> {
        let node = &self.graph.nodes[node];
        let mut rules = Vec::from_iter(node.rules.iter().filter(|rule| rule.context.arrived_until.is_none()));
        rules.sort_by_key(|rule| std::cmp::Reverse(rule.n));
        let guards = node.next.iter().filter_map(|flow| Some(flow.when.as_ref()?.source()));
        let parts = rules.into_iter().filter_map(|rule| rule.context.when.as_ref()).flat_map(clauses);
        IndexSet::<&str>::from_iter(guards.chain(parts))
            .into_iter()
            .take(MOST_TESTS)
            .map(Expression::new)
            .collect()
    }

    fn last_work(&self, node: usize) -> Option<String> {
        self.nearest_work(node, false)
    }

    fn next_work(&self, flow: usize) -> String {
        self.nearest_work(self.graph.flows[flow].1, true).unwrap_or_default()
    }

    /// Gateways have names that tell nobody anything, so they go by the activities next to them.
    fn nearest_work(&self, from: usize, forward: bool) -> Option<String> {
        let graph = &self.graph;
        let (mut seen, mut names, mut is_parallel) =
            (IndexSet::from([from]), IndexSet::<String>::new(), false);
        let subnet =
            graph.nodes[from].net.checked_sub(1).and_then(|subnet| self.model.subnets.get_index(subnet));
        let border =
            |border: &str| subnet.map_or(border.to_owned(), |(name, _)| format!("{border} of {name}"));
        let mut position = 0;
        while let Some(&number) = seen.get_index(position) {
            position += 1;
            let node = &graph.nodes[number];
            if let Some(name) = node.activity().or(node.task.and_then(|task| task.subnet.as_deref())) {
                names.insert(name.to_owned());
                continue;
            }
            let flows = if forward {
                graph.outflows[number].clone().collect()
            } else {
                graph.inflows[number].clone()
            };
            let mut flows = Vec::from_iter(flows.into_iter().filter(|&flow| self.moves[flow] > 0.0));
            flows.sort_by(|&a, &b| self.moves[b].total_cmp(&self.moves[a]));
            if forward && node.next.is_empty() {
                names.insert(border("the end"));
            } else if !forward && graph.starts.contains(&number) {
                names.insert(border("the start"));
            }
            let joins_all = node.task.is_some_and(|task| task.join == flowtwin_model::Join::And);
            is_parallel |= names.is_empty()
                && flows.len() > 1
                && if forward { node.takes_all_flows() } else { joins_all };
            seen.extend(
                flows.iter().map(|&flow| if forward { graph.flows[flow].1 } else { graph.flows[flow].0 }),
            );
        }
        if names.len() == 1 && names.contains("the start") {
            return None;
        }
        let more = (names.len() > MOST_NAMES).then(|| format!("{} more", names.len() - MOST_NAMES));
        let shown = Vec::from_iter(names.into_iter().take(MOST_NAMES).chain(more));
        Some(shown.join(if is_parallel { " and " } else { " or " }))
    }
}
