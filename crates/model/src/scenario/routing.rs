//! Changes to where cases go at a choice.

use indexmap::IndexMap;

use super::{factor, unknown};
use crate::{Flow, Net, RoutingRule, Split};

/// What a scenario says about the flows that it names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Probability,
    Factor,
}

/// Changes the choice at or after `node`, in its own probabilities and in each of its rules. The flows
/// not named share the rest in their old proportions.
pub(super) fn reroute(
    net: &mut Net,
    node: &str,
    numbers: &IndexMap<String, f64>,
    meaning: Meaning,
) -> Result<(), String> {
    let node = find_choice(net, node)?;
    let mut named = Vec::new();
    for (target, &number) in numbers {
        if factor(number)? > 1.0 && meaning == Meaning::Probability {
            return Err(format!("the probability of \"{target}\" exceeds 1"));
        }
        named.push((find_flow(net, &node, target)?, number));
    }
    let independent = net.tasks.get(&node).is_some_and(|task| task.split == Split::Or);
    let Some((flows, rules)) = exits_mut(net, &node) else { return Ok(()) };
    if flows.iter().any(|flow| flow.when.is_some()) {
        return Err(format!("case data steers the choice at \"{node}\"; change its guards under [set]"));
    }
    let usual = Flow::probabilities(flows, if independent { Split::Or } else { Split::Xor });
    let change = |before: &[f64]| {
        let total = if independent { 1.0 } else { before.iter().sum::<f64>().max(f64::MIN_POSITIVE) };
        let mut after = before.to_vec();
        for &(flow, number) in &named {
            after[flow] = match meaning {
                Meaning::Factor => (before[flow] / total * number).min(1.0),
                Meaning::Probability => number,
            };
        }
        if !independent {
            share_rest(&mut after, |flow| named.iter().any(|&(own, _)| own == flow), &usual, meaning)?;
        }
        Ok::<_, String>(after)
    };
    for rule in rules.iter_mut() {
        let of = |flow: &Flow| rule.probabilities.get(&flow.to).copied().unwrap_or(0.0);
        let before: Vec<f64> = flows.iter().map(of).collect();
        let after = flows.iter().map(|flow| flow.to.clone()).zip(change(&before)?);
        rule.probabilities = after.filter(|&(_, probability)| probability > 0.0).collect();
    }
    for (flow, probability) in flows.iter_mut().zip(change(&usual)?) {
        flow.probability = Some(probability);
    }
    if !independent {
        crate::align_with_rules(flows, rules);
    }
    Ok(())
}

fn share_rest(
    probabilities: &mut [f64],
    is_named: impl Fn(usize) -> bool,
    usual: &[f64],
    meaning: Meaning,
) -> Result<(), String> {
    let (named, others): (Vec<usize>, Vec<usize>) =
        (0..probabilities.len()).partition(|&flow| is_named(flow));
    let taken: f64 = named.iter().map(|&flow| probabilities[flow]).sum();
    if taken > 1.0 || others.is_empty() {
        if taken == 0.0 || (meaning == Meaning::Probability && (taken - 1.0).abs() > 1e-6) {
            return Err(format!("the probabilities add up to {taken:.4}, not 1"));
        }
        named.iter().for_each(|&flow| probabilities[flow] /= taken);
    }
    let sum = |weights: &[f64]| others.iter().map(|&flow| weights[flow]).sum::<f64>();
    let candidates = [probabilities.to_vec(), usual.to_vec(), vec![1.0; usual.len()]];
    if let Some(weights) = candidates.iter().find(|weights| sum(weights) > 0.0) {
        for &flow in &others {
            probabilities[flow] = (1.0 - taken).max(0.0) * weights[flow] / sum(weights);
        }
    }
    Ok(())
}

pub(super) fn has_node(net: &Net, node: &str) -> bool {
    exits(net, node).is_some()
}

pub(super) fn exits<'a>(net: &'a Net, node: &str) -> Option<&'a [Flow]> {
    let of_task = net.tasks.get(node).map(|task| task.next.as_slice());
    of_task.or_else(|| net.conditions.get(node).map(|condition| condition.next.as_slice()))
}

pub(super) fn exits_mut<'a>(
    net: &'a mut Net,
    node: &str,
) -> Option<(&'a mut Vec<Flow>, &'a mut Vec<RoutingRule>)> {
    let of_task = net.tasks.get_mut(node).map(|task| (&mut task.next, &mut task.rules));
    of_task.or_else(|| net.conditions.get_mut(node).map(|place| (&mut place.next, &mut place.rules)))
}

fn activity_at<'a>(net: &'a Net, node: &'a str) -> Option<&'a str> {
    net.tasks.get(node)?.activity(node)
}

fn splits_into_all(net: &Net, node: &str) -> bool {
    net.tasks.get(node).is_some_and(|task| task.split == Split::And)
}

/// A deferred choice is a race, in which probabilities play no part.
fn draws(net: &Net, node: &str) -> bool {
    !splits_into_all(net, node) && !net.conditions.get(node).is_some_and(|condition| condition.deferred)
}

/// Discovered nets decide at unnamed nodes, so a task also stands for the choice that follows it.
fn find_choice(net: &Net, name: &str) -> Result<String, String> {
    let mut node = name;
    for _ in 0..=net.tasks.len() + net.conditions.len() {
        let nodes = net.tasks.keys().chain(net.conditions.keys());
        match exits(net, node).ok_or_else(|| unknown("task or condition", node, nodes))? {
            [only] if activity_at(net, &only.to).is_none() => node = &only.to,
            [_, _, ..] if draws(net, node) => return Ok(node.to_owned()),
            _ => break,
        }
    }
    Err(format!("no choice follows \"{name}\""))
}

/// The flow that leads to the node `target`, or the only one that surely leads to that activity next.
fn find_flow(net: &Net, node: &str, target: &str) -> Result<usize, String> {
    let flows = exits(net, node).unwrap_or_default();
    if let Some(flow) = flows.iter().position(|flow| flow.to == target) {
        return Ok(flow);
    }
    let next: Vec<_> = flows.iter().map(|flow| surely_next(net, &flow.to)).collect();
    let mut leading = (0..flows.len()).filter(|&flow| next[flow].contains(&target));
    if let (Some(flow), None) = (leading.next(), leading.next()) {
        return Ok(flow);
    }
    let describe = |(flow, next): (&Flow, &Vec<&str>)| match next.first() {
        Some(&activity) if activity != flow.to => format!("\"{}\" (to \"{activity}\")", flow.to),
        _ => format!("\"{}\"", flow.to),
    };
    let ways: Vec<_> = flows.iter().zip(&next).map(describe).collect();
    Err(format!("\"{target}\" is not one of the ways out of \"{node}\": {}", ways.join(", ")))
}

fn surely_next<'a>(net: &'a Net, start: &'a str) -> Vec<&'a str> {
    let (mut reached, mut activities) = (indexmap::indexset![start], Vec::new());
    let mut visited = 0;
    while let Some(&node) = reached.get_index(visited) {
        visited += 1;
        let flows = exits(net, node).unwrap_or_default();
        if let Some(activity) = activity_at(net, node) {
            activities.push(activity);
        } else if flows.len() == 1 || splits_into_all(net, node) {
            reached.extend(flows.iter().map(|flow| flow.to.as_str()));
        }
    }
    activities
}

/// The choices that chance decides: for each, its node and the node that its least likely flow leads to.
pub(super) fn rarest_branches(net: &Net) -> Vec<(&str, &str)> {
    let nodes = net.tasks.keys().chain(net.conditions.keys()).filter(|node| draws(net, node));
    let rarest = |node: &'_ str| {
        let flows = exits(net, node).filter(|flows| flows.iter().all(|flow| flow.when.is_none()))?;
        let chances =
            flows.iter().zip(Flow::probabilities(flows, Split::Xor)).filter(|&(_, p)| p > 0.0 && p < 1.0);
        let (flow, _) = chances.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let next = surely_next(net, &flow.to).first().copied();
        Some(next.filter(|activity| find_flow(net, node, activity).is_ok()).unwrap_or(&flow.to))
    };
    nodes.filter_map(|node| Some((node.as_str(), rarest(node)?))).collect()
}
