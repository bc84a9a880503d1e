//! Routing probabilities from the choices that replay saw, and rules where they depend on the case.

mod choices;
mod features;
mod periods;
mod rules;
mod situations;
mod tree;

use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::{Flow, RoutingRule, Split};
use rayon::prelude::*;

use crate::data::Data;
use crate::nodes::{Graph, Nets, Node};
use crate::recency::{Cohorts, Forecasts, Observation, Recency};
use crate::replay::{Decision, Replay, Verdict};
use crate::{Error, Options, guards};
use choices::{Choice, choices};
use features::{Feature, Features};
pub use rules::probabilities;
use situations::Situations;
use tree::Leaf;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Mined,
    Given,
}

pub struct Evidence<'a> {
    pub log: &'a WorkLog,
    pub replay: &'a Replay,
    pub data: &'a Data<'a>,
    pub options: &'a Options,
    /// The log's last moment.
    pub end: Micros,
}

struct Routing {
    probabilities: Vec<f64>,
    rules: Vec<RoutingRule>,
}

/// Rules are learned from about this many decisions in all, which bounds the work for a large log.
const MOST_DECISIONS: usize = 400_000;

pub fn fit(
    nets: &mut Nets,
    origin: Origin,
    evidence: &Evidence,
    notes: &mut Vec<String>,
) -> Result<(), Error> {
    let graph = Graph::of(nets)?;
    let features = Features::of(evidence, &graph);
    let decisions = &evidence.replay.decisions;
    let sample = (MOST_DECISIONS / decisions.iter().filter(|seen| !seen.is_empty()).count().max(1))
        .clamp(2000, 30_000);
    let learn = |(number, node): (usize, &Node)| {
        if decisions[number].is_empty() || keeps_guards(node, evidence.data) {
            return (None, None);
        }
        if node.task.is_some_and(|task| task.split == Split::Or) {
            let probabilities = option_shares(node, &decisions[number]);
            return (Some(Routing { probabilities, rules: Vec::new() }), None);
        }
        let choices = choices(&decisions[number], &graph.ending_flows(number), evidence);
        let probabilities = shares(node, &choices, origin, evidence);
        let (mut rules, mut undated) = (Vec::new(), None);
        if choices.iter().any(|choice| choice.flow != choices[0].flow) {
            let situations = Situations::of(&choices, node, sample, &features, evidence);
            let leaves = tree::grow(&situations);
            if leaves.len() > 1 {
                rules = rules::write(&leaves, &situations, node, &features);
            }
            undated = Some(Undated::of(number, situations, leaves));
        }
        (Some(Routing { probabilities, rules }), undated)
    };
    let (mut routings, undated): (Vec<_>, Vec<_>) = graph.nodes.par_iter().enumerate().map(learn).unzip();

    let cases = evidence.log.cases.len();
    let cohorts = Cohorts::new(cases, evidence.options.representative.unwrap_or(cases));
    let undated: Vec<Undated> = undated.into_iter().flatten().collect();
    let forecasts: Vec<Forecasts> = undated.par_iter().map(|tree| tree.forecasts(cohorts)).collect();
    let recencies = Recency::of_parts(&forecasts, cohorts);
    let drifted =
        undated.iter().zip(&recencies).filter(|(_, recency)| recency.is_some_and(Recency::follows_drift));
    let drift_note =
        periods::drift_note(&Vec::from_iter(drifted.map(|(tree, _)| graph.nodes[tree.node].name)));
    let lasting = |(tree, recency): (Undated, Option<Recency>)| {
        (tree.node, tree.after_the_log(recency, &graph, &features))
    };
    let lasting: Vec<_> = undated.into_par_iter().zip(recencies).map(lasting).collect();
    for (number, lasting) in lasting {
        let Some(Routing { probabilities, rules }) = &mut routings[number] else { continue };
        rules.splice(0..0, lasting);
        if graph.may_repeat(number) {
            rules::bound_length(rules, &graph.nodes[number], probabilities, evidence.log);
        }
    }
    write(nets, routings, notes);
    notes.extend(drift_note);
    Ok(())
}

/// A node's tree without regard to when cases arrived, from which its routing after the log is made.
struct Undated {
    node: usize,
    situations: Situations,
    leaves: Vec<Leaf>,
    /// The rules for the log's own cases depend on when they arrived.
    replaces_dated: bool,
}

impl Undated {
    fn of(node: usize, mut situations: Situations, leaves: Vec<Leaf>) -> Self {
        let replaces_dated =
            leaves.iter().flat_map(|leaf| &leaf.tests).any(|test| test.feature == Feature::Period);
        situations.columns.retain(|column| column.feature != Feature::Period);
        let leaves = if replaces_dated { tree::grow(&situations) } else { leaves };
        Self { node, situations, leaves, replaces_dated }
    }

    fn forecasts(&self, cohorts: Cohorts) -> Forecasts {
        let rows = (0..).zip(&self.leaves).flat_map(|(group, leaf)| {
            leaf.rows.iter().map(move |&row| (group, self.situations.rows[row as usize]))
        });
        let observed =
            rows.map(|(group, row)| Observation { case: row.case as usize, group, outcome: row.flow as u32 });
        Forecasts::of(observed, cohorts)
    }

    /// None are needed where the rules for the log's own cases can go on.
    fn after_the_log(
        mut self,
        recency: Option<Recency>,
        graph: &Graph,
        features: &Features,
    ) -> Vec<RoutingRule> {
        if let Some(recency) = recency {
            self.leaves = tree::follow_recent(&mut self.situations, self.leaves, recency);
        } else if !self.replaces_dated {
            return Vec::new();
        }
        let rules = rules::write(&self.leaves, &self.situations, &graph.nodes[self.node], features);
        rules::after_the_log(rules, features)
    }
}

/// Guards on data that the log lacks would steer cases by made-up values.
fn keeps_guards(node: &Node, data: &Data) -> bool {
    node.next.iter().any(|flow| flow.when.is_some())
        && guards::tested_by(node.next).iter().all(|name| data.has(name))
}

/// `routings` are in the order of the nodes.
fn write(nets: &mut Nets, routings: Vec<Option<Routing>>, notes: &mut Vec<String>) {
    let (mut routings, mut unguarded, mut drawn) = (routings.into_iter(), Vec::new(), Vec::new());
    let mut write_next = |name: &String, flows: &mut Vec<Flow>, rules: &mut Vec<RoutingRule>| {
        let Some(routing) = routings.next().flatten() else { return false };
        unguarded.extend(flows.iter().any(|flow| flow.when.is_some()).then(|| name.clone()));
        for (flow, share) in flows.iter_mut().zip(routing.probabilities) {
            (flow.probability, flow.when) = (Some(share), None);
        }
        *rules = routing.rules;
        true
    };
    for net in nets.iter_mut() {
        for (name, task) in &mut net.tasks {
            write_next(name, &mut task.next, &mut task.rules);
        }
        for (name, condition) in &mut net.conditions {
            if write_next(name, &mut condition.next, &mut condition.rules)
                && std::mem::take(&mut condition.deferred)
            {
                drawn.push(name.clone());
            }
        }
    }
    if !unguarded.is_empty() {
        let names = unguarded.join(", ");
        notes.push(format!(
            "The log lacks the data for the guards after {names}, so its shares take their place."
        ));
    }
    if !drawn.is_empty() {
        notes.push(format!("The deferred choices at {} are drawn by the log's shares.", drawn.join(", ")));
    }
}

fn shares(node: &Node, choices: &[Choice], origin: Origin, evidence: &Evidence) -> Vec<f64> {
    let mut counts = vec![0.0; node.next.len()];
    choices.iter().for_each(|choice| counts[choice.flow as usize] += 1.0);
    // A flow that was never taken may be the only way out, unless a case has shown another.
    let way_out_seen = choices.iter().any(|choice| evidence.replay.ended[choice.case as usize]);
    if origin == Origin::Mined || !way_out_seen {
        counts.iter_mut().filter(|count| **count == 0.0).for_each(|count| *count = 0.5);
    }
    rules::probabilities(&counts)
}

fn option_shares(node: &Node, decisions: &[Decision]) -> Vec<f64> {
    let (mut taken, mut offered) = (vec![0.0; node.next.len()], vec![0.0; node.next.len()]);
    for decision in decisions {
        if let Verdict::Took(flow) | Verdict::Left(flow) = decision.verdict {
            offered[flow as usize] += 1.0;
            taken[flow as usize] += f64::from(decision.verdict == Verdict::Took(flow));
        }
    }
    let share =
        |(taken, offered): (f64, f64)| if offered > 0.0 { rules::rounded(taken / offered) } else { 0.5 };
    taken.into_iter().zip(offered).map(share).collect()
}
