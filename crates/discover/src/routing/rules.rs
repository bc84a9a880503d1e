//! Writes a tree's leaves as rules that an analyst can read.

use flowtwin_log::{Micros, SECOND, WorkLog};
use flowtwin_model::{Context, Expression, RoutingRule};
use jiff::Timestamp;

use super::features::{AGES, Feature, Features};
use super::situations::Situations;
use super::tree::{Leaf, Test};
use crate::data::Kind;
use crate::nodes::Node;

/// A flow that a rule's cases never took is left out if the prior gives it less than this.
const NEGLIGIBLE: f64 = 0.01;
/// How many decisions the wider rule's probabilities count for.
const SMOOTHING: f64 = 0.5;

pub fn write(leaves: &[Leaf], situations: &Situations, node: &Node, features: &Features) -> Vec<RoutingRule> {
    let rule = |leaf: &Leaf| {
        let total: f64 = leaf.counts.iter().sum();
        let smoothed = |(&count, prior): (&f64, &f64)| {
            let weight = count + SMOOTHING * prior;
            if count > 0.0 || weight > NEGLIGIBLE * total { weight } else { 0.0 }
        };
        let weights: Vec<f64> = leaf.counts.iter().zip(&leaf.prior).map(smoothed).collect();
        RoutingRule {
            context: context(&leaf.tests, situations, features),
            probabilities: by_target(node, &probabilities(&weights)),
            n: Some(leaf.rows.len() as u64),
        }
    };
    leaves.iter().map(rule).collect()
}

/// The same rules, for the cases that arrive after the log's last one.
pub fn after_the_log(mut rules: Vec<RoutingRule>, features: &Features) -> Vec<RoutingRule> {
    let from = moment(features.periods.last_arrival.saturating_add(SECOND));
    rules.iter_mut().for_each(|rule| rule.context.arrived_from = from);
    rules
}

fn moment(time: Micros) -> Option<Timestamp> {
    Timestamp::from_second(time.div_euclid(SECOND)).ok()
}

/// Rules that leave out flows can trap a case in a loop. Once it is longer than any in the log, it
/// follows the node's own probabilities, under which every case ends.
pub fn bound_length(rules: &mut Vec<RoutingRule>, node: &Node, own: &[f64], log: &WorkLog) {
    let probabilities = by_target(node, own);
    if rules.iter().any(|rule| rule.probabilities.len() < probabilities.len()) {
        let longest = log.cases.iter().map(|case| case.items.len()).max().unwrap_or(0);
        let context =
            Context { when: Some(Expression::new(format!("done() > {longest}"))), ..Context::default() };
        rules.insert(0, RoutingRule { context, probabilities, n: None });
    }
}

fn by_target(node: &Node, probabilities: &[f64]) -> indexmap::IndexMap<String, f64> {
    let mut by_target = indexmap::IndexMap::new();
    for (flow, probability) in
        node.next.iter().zip(probabilities).filter(|(_, probability)| **probability > 0.0)
    {
        *by_target.entry(flow.to.clone()).or_default() += probability;
    }
    by_target
}

/// Short numbers in proportion to the weights, that add up to 1. The largest takes up what rounding
/// leaves over, and a choice among so many flows that this would distort it gets more decimals.
pub fn probabilities(weights: &[f64]) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    let exact: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
    let with_unit = |unit: f64| {
        let mut shares: Vec<f64> = exact.iter().map(|&share| rounded_to(share, unit)).collect();
        let excess = shares.iter().sum::<f64>() - 1.0;
        let largest = shares.iter_mut().max_by(|a, b| a.total_cmp(b))?;
        *largest = ((*largest - excess) * unit * 100.0).round() / (unit * 100.0);
        (excess.abs() <= 0.01 * *largest).then_some(shares)
    };
    [1e4, 1e6, 1e9].into_iter().find_map(with_unit).unwrap_or(exact)
}

/// Four decimals, or six for a small share; never zero unless it was.
pub fn rounded(share: f64) -> f64 {
    rounded_to(share, 1e4)
}

fn rounded_to(share: f64, unit: f64) -> f64 {
    let unit = if share < 0.001 { unit * 100.0 } else { unit };
    if share > 0.0 { (share * unit).round().max(1.0) / unit } else { 0.0 }
}

fn context(tests: &[Test], situations: &Situations, features: &Features) -> Context {
    let (mut context, mut parts) = (Context::default(), Vec::new());
    let name = |activity: u32| features.log.activities[activity as usize].clone();

    for &Test { feature, bin, .. } in tests {
        let index = usize::from(bin) - 1;
        match feature {
            Feature::History(length) => {
                context.after = situations.histories[length - 1][index].iter().copied().map(name).collect();
            }
            Feature::Count(activity) => {
                parts.push(format!("count({}) >= {bin}", Expression::text(&name(activity))))
            }
            Feature::Age => parts.push(format!("age_hours() >= {}", AGES[index])),
            Feature::Done => parts.push(format!("done() >= {bin}")),
            Feature::Variable(variable) => parts.push(comparison(features, variable, index)),
            Feature::Period => context.arrived_from = moment(features.periods.cuts[index]),
        }
    }
    Context { when: (!parts.is_empty()).then(|| Expression::new(parts.join(" and "))), ..context }
}

fn comparison(features: &Features, variable: usize, index: usize) -> String {
    let (name, column) =
        (Expression::name(features.variables[variable].name), &features.variables[variable].column);
    match column.kind {
        Kind::Text => format!("{name} == {}", Expression::text(column.label(index as f64))),
        Kind::Boolean => format!("{name} == {}", index > 0),
        Kind::Integer | Kind::Number => format!("{name} >= {}", features.cuts[variable][index - 1]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_of_any_number_of_flows_are_close_and_add_up() {
        assert_eq!(probabilities(&[1.0, 0.0, 2.0]), [0.3333, 0.0, 0.6667]);
        for flows in (2..700).chain([5000, 40_000]) {
            let shares = probabilities(&vec![1.0; flows]);
            assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{flows}");
            assert!(shares.iter().all(|share| (share * flows as f64 - 1.0).abs() < 0.05), "{flows}");
        }
    }
}
