//! The outside waits to expect after the log, where they changed within it.

use flowtwin_discover::recency::{Cohorts, Forecasts, Observation, Recency, to_effective_size};
use flowtwin_model::{Context, Wait};
use jiff::Timestamp;

use super::contexts::{Group, Tree};
use crate::distribution;

/// Waits are told apart by these quantiles of their group. More of them are high, as long waits matter most.
const CLASSES: [f64; 5] = [0.2, 0.45, 0.7, 0.85, 0.95];

/// From each item's case, the activity before it, and its wait.
pub(super) fn forecasts(mut waits: Vec<(usize, Option<u32>, f64)>, cohorts: Cohorts) -> Forecasts {
    waits.sort_unstable_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)));
    let classified = (0..).zip(waits.chunk_by(|a, b| a.1 == b.1)).flat_map(|(group, waits)| {
        let edges = CLASSES.map(|share| waits[(waits.len() as f64 * share) as usize].2);
        waits.iter().map(move |&(case, _, wait)| Observation {
            case,
            group,
            outcome: edges.partition_point(|&edge| edge < wait) as u32,
        })
    });
    Forecasts::of(classified, cohorts)
}

/// Keeps the groups, since what matters takes all cases to find, but weighs their items by age. `items`
/// are each one's case and outside wait. Also gives the mean wait over that in the whole log.
pub(super) fn waits_from(
    from: Timestamp,
    recency: Recency,
    tree: Tree,
    groups: Vec<Group>,
    items: &[(usize, f64)],
) -> (Vec<Wait>, f64) {
    let (mut weights, mut recent_total) = (vec![0.0; items.len()], 0.0);
    for Group { members, .. } in &groups {
        // Old waits can be many times the recent ones, so the past's share is the activity's, not each group's.
        members.iter().for_each(|&at| weights[at] = recency.weight_among(items[at].0, items.len()));
        let sum = |of: &dyn Fn(usize) -> f64| members.iter().map(|&at| weights[at] * of(at)).sum::<f64>();
        recent_total += members.len() as f64 * sum(&|at| items[at].1) / sum(&|_| 1.0);
        let scale = to_effective_size(members.iter().map(|&at| weights[at]));
        members.iter().for_each(|&at| weights[at] *= scale);
    }
    let tree = Tree { values: items.iter().map(|item| item.1.sqrt()).collect(), weights, ..tree };
    let wait = |group: &Group| Wait {
        context: Context { arrived_from: Some(from), ..tree.context(group) },
        time: distribution::fit_weighted(
            group.members.iter().map(|&at| (items[at].1, tree.weights[at])).collect(),
        ),
    };
    (
        tree.divide(groups).iter().map(wait).collect(),
        recent_total / items.iter().map(|item| item.1).sum::<f64>(),
    )
}
