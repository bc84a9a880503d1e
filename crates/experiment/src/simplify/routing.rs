//! Where cases go whose branch has been taken away.
//!
//! Sharing them out in proportion would lengthen every loop that loses an exit. So they prefer the branches
//! after which about as many steps remain as after their own.

use flowtwin_model::units::significant;
use flowtwin_model::{Flow, RoutingRule, Split};

use super::selection::Kept;
use crate::traffic::Graph;

/// The strongest preference, as the logarithm of the odds for each step of difference.
const STRONGEST_TILT: f64 = 4.0;
const SWEEPS: usize = 500;

/// For each node, how many activities a case has before it on average, its own included.
pub(super) fn remaining_steps(graph: &Graph, moves: &[f64]) -> Vec<f64> {
    let mut steps = vec![0.0; graph.nodes.len()];
    for node in (0..SWEEPS).flat_map(|_| (0..graph.nodes.len()).rev()) {
        // Where no case came, every flow counts alike.
        let weight = |flow: usize| moves[flow] + 1e-12;
        let flows = || graph.outflows[node].clone();
        let onward: f64 = flows().map(|flow| weight(flow) * steps[graph.flows[flow].1]).sum();
        let works = graph.nodes[node].task.is_some_and(|task| !task.silent);
        steps[node] = f64::from(works) + onward / flows().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
    }
    steps
}

struct Branch {
    is_kept: bool,
    moves: f64,
    steps: f64,
}

/// The flows and the rules of a node that has lost some of its branches.
pub(super) fn rerouted(
    graph: &Graph,
    node: usize,
    kept: &Kept,
    (moves, steps): (&[f64], &[f64]),
) -> (Vec<Flow>, Vec<RoutingRule>) {
    let own = graph.nodes[node];
    let branches = Vec::from_iter(graph.outflows[node].clone().map(|flow| Branch {
        is_kept: kept.flows[flow],
        moves: moves[flow],
        steps: steps[graph.flows[flow].1],
    }));
    let left = || own.next.iter().zip(&branches).enumerate().filter(|(_, (_, branch))| branch.is_kept);
    let mut flows = Vec::from_iter(left().map(|(_, (flow, _))| flow.clone()));
    if let [only] = &flows[..] {
        return (vec![Flow::to(&only.to)], Vec::new());
    }
    let split = own.task.map_or(Split::Xor, |task| task.split);
    let is_a_draw = split == Split::Xor && !own.is_race && own.next.iter().all(|flow| flow.when.is_none());
    let share_out = |old: Vec<f64>| if is_a_draw { shared_out(&old, &branches) } else { old };
    if !own.is_race {
        let probabilities = share_out(Flow::probabilities(own.next, split));
        for (flow, (position, _)) in flows.iter_mut().zip(left()) {
            flow.probability =
                Some(probabilities[position]).filter(|_| split == Split::Xor).or(flow.probability);
        }
    }
    if flows.iter().all(|flow| flow.when.is_some()) {
        // A case that passes no test needs a way on, and a loop might never let it out.
        let ahead = |branch: &Branch| branch.steps < steps[node];
        let usual = left().map(|(_, (_, branch))| branch).enumerate();
        let usual = usual.max_by(|a, b| ahead(a.1).cmp(&ahead(b.1)).then(a.1.moves.total_cmp(&b.1.moves)));
        if let Some((position, _)) = usual {
            let flow = &mut flows[position];
            flow.when = None;
            flow.probability = if split == Split::Xor && !own.is_race { Some(0.0) } else { flow.probability };
        }
    }
    let rule = |rule: &RoutingRule| {
        let old = own.next.iter().map(|flow| rule.probabilities.get(&flow.to).copied().unwrap_or(0.0));
        let new = share_out(old.collect());
        let taken = left().filter(|(position, _)| new[*position] > 0.0);
        let probabilities = taken.map(|(position, (flow, _))| (flow.to.clone(), new[position])).collect();
        RoutingRule { probabilities, ..rule.clone() }
    };
    (flows, own.rules.iter().map(rule).collect())
}

/// Adds the probability of the lost branches to the others, as near to proportion as keeps the steps that remain.
fn shared_out(probabilities: &[f64], branches: &[Branch]) -> Vec<f64> {
    let both = || probabilities.iter().zip(branches);
    let lost = || both().filter(|(_, branch)| !branch.is_kept);
    let mass: f64 = lost().map(|(probability, _)| probability).sum();
    if mass <= 0.0 {
        return probabilities.to_vec();
    }
    let wanted = lost().map(|(probability, branch)| probability * branch.steps).sum::<f64>() / mass;
    let has_odds = both().any(|(&probability, branch)| branch.is_kept && probability > 0.0);
    let heirs = |tilt: f64| {
        let log_odds = Vec::from_iter(both().map(|(&probability, branch)| match branch.is_kept {
            true => (if has_odds { probability } else { branch.moves + 1e-12 }).ln() + tilt * branch.steps,
            false => f64::NEG_INFINITY,
        }));
        let greatest = log_odds.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let total: f64 = log_odds.iter().map(|odds| (odds - greatest).exp()).sum();
        Vec::from_iter(log_odds.iter().map(|odds| (odds - greatest).exp() / total))
    };
    let (mut low, mut high) = (-STRONGEST_TILT, STRONGEST_TILT);
    for _ in 0..30 {
        let middle = (low + high) / 2.0;
        let steps: f64 = heirs(middle).iter().zip(branches).map(|(share, branch)| share * branch.steps).sum();
        *(if steps < wanted { &mut low } else { &mut high }) = middle;
    }
    let shares = probabilities.iter().zip(heirs(low));
    shares.map(|(probability, share)| significant((probability + mass * share).min(1.0), 4)).collect()
}
