//! Probabilities of flows that play no part, because rules decide in their place.

use crate::{Context, Diagnostic, Flow, Kind, Model, Net, RoutingRule, Split};

/// A large log's rules rest on a sample of at least so many decisions.
const LEAST_SAMPLE: f64 = 2000.0;
/// What a model's notes say if calibration changed its rules and left its flows.
pub const TILTED_RULES: &str = "They are tilted toward how often each activity runs in the log";
/// About twice the most by which that was seen to move the mean of a choice's rules.
const GREATEST_TILT: f64 = 0.12;

/// Each node with its flows and rules.
pub(crate) fn choices(net: &Net) -> impl Iterator<Item = (&String, &[Flow], &[RoutingRule])> {
    let tasks = net.tasks.iter().map(|(name, task)| (name, &task.next[..], &task.rules[..]));
    tasks.chain(net.conditions.iter().map(|(name, place)| (name, &place.next[..], &place.rules[..])))
}

fn cover_every_case(rules: &[RoutingRule]) -> bool {
    rules.iter().any(|rule| rule.context == Context::default())
}

/// The share of all the rules' decisions that takes each flow, and how many those are.
fn mean_of(flows: &[Flow], rules: &[&RoutingRule]) -> Option<(Vec<f64>, f64)> {
    let decisions: f64 = rules.iter().filter_map(|rule| rule.n).map(|n| n as f64).sum();
    let share = |flow: &Flow| {
        let taken = rules.iter().filter_map(|rule| Some(rule.n? as f64 * rule.probabilities.get(&flow.to)?));
        taken.sum::<f64>() / decisions
    };
    (decisions > 0.0).then(|| (flows.iter().map(share).collect(), decisions))
}

/// Where fitted rules decide for every case, makes the flows' own probabilities their mean, as discovery does.
pub fn align_with_rules(flows: &mut [Flow], rules: &[RoutingRule]) {
    if looks_edited(flows, rules, 0.0)
        && let Some((shares, _)) = mean_of(flows, &Vec::from_iter(rules))
    {
        flows.iter_mut().zip(shares).for_each(|(flow, share)| flow.probability = Some(share.min(1.0)));
    }
}

/// Discovery gives the flows the shares of all decisions, which is the mean of the rules. Any other
/// value was put there in the hope of an effect.
fn looks_edited(flows: &[Flow], rules: &[RoutingRule], tilt: f64) -> bool {
    if !cover_every_case(rules) || flows.iter().all(|flow| flow.probability.is_none()) {
        return false;
    }
    let own = Flow::probabilities(flows, Split::Xor);
    let agrees = |rules: Vec<&RoutingRule>| {
        mean_of(flows, &rules).is_some_and(|(shares, decisions)| {
            let smoothing = 0.5 * (rules.len() + flows.len()) as f64 / decisions;
            shares.iter().zip(&own).all(|(share, own)| {
                let sampled = decisions >= LEAST_SAMPLE;
                let chance =
                    if sampled { 3.0 * (share * (1.0 - share) / decisions).max(0.0).sqrt() } else { 0.0 };
                (share - own).abs() <= 0.005 + smoothing + chance + tilt
            })
        })
    };
    // The rules for cases after the log count its decisions a second time.
    let latest = rules.iter().filter_map(|rule| rule.context.arrived_from).max();
    let of_the_log = rules.iter().filter(|rule| rule.context.arrived_from != latest);
    let is_a_rule = |rule: &RoutingRule| {
        let in_rule = |flow: &Flow| rule.probabilities.get(&flow.to).copied().unwrap_or(0.0);
        rule.context == Context::default() && flows.iter().zip(&own).all(|(flow, own)| in_rule(flow) == *own)
    };
    !(agrees(rules.iter().collect()) || agrees(of_the_log.collect()) || rules.iter().any(is_a_rule))
}

fn warning(node: &str, rules: &[RoutingRule]) -> Diagnostic {
    let reach = match cover_every_case(rules) {
        true => "have no effect, because its rules decide for every case",
        false => "hold only for cases to which none of its rules applies",
    };
    let message = format!(
        "The probabilities of the flows after \"{node}\" {reach}. Change the rules too, or use a scenario's routing \
         key, which changes both."
    );
    Diagnostic::warning(Kind::NoEffect, message)
}

impl Model {
    pub(crate) fn overridden_probabilities(&self) -> impl Iterator<Item = Diagnostic> {
        let tilt =
            if self.notes.iter().any(|note| note.contains(TILTED_RULES)) { GREATEST_TILT } else { 0.0 };
        let all = self.nets().flat_map(|(_, net)| choices(net));
        all.filter(move |(_, flows, rules)| looks_edited(flows, rules, tilt))
            .map(|(node, _, rules)| warning(node, rules))
    }
}

/// The choices whose flows got other probabilities while their rules stayed.
pub(crate) fn edits_beside_rules(before: &Model, after: &Model) -> Vec<Diagnostic> {
    let nodes = |model| Model::nets(model).flat_map(|(_, net)| choices(net));
    let is_edited = |&(node, flows, rules): &(&String, &[Flow], &[RoutingRule])| {
        let same_ways = |old: &[Flow]| old.iter().map(|flow| &flow.to).eq(flows.iter().map(|flow| &flow.to));
        !rules.is_empty()
            && nodes(before).any(|old| old.0 == node && old.2 == rules && old.1 != flows && same_ways(old.1))
    };
    nodes(after).filter(is_edited).map(|(node, _, rules)| warning(node, rules)).collect()
}
