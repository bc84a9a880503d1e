//! Parallel branches, and putting two of them one after the other.

use indexmap::IndexSet;

use super::{Account, nets_mut, nets_with};
use crate::{Context, Join, Model, Net, RoutingRule, Split, Wait};

/// A split that starts several branches, and the join at which all of them meet again.
struct Block {
    split: String,
    join: String,
    /// The nodes of each, its first one first. A flow straight to the join has none.
    branches: Vec<IndexSet<String>>,
}

impl Net {
    fn blocks(&self) -> Vec<Block> {
        let splits = self.tasks.iter().filter(|(_, task)| task.split != Split::Xor && task.next.len() > 1);
        splits.filter_map(|(split, _)| self.block_at(split)).collect()
    }

    fn block_at(&self, split: &str) -> Option<Block> {
        let ahead = self.reach(split, |_| true);
        let mut joins =
            ahead.iter().filter(|node| self.tasks.get(*node).is_some_and(|task| task.join != Join::Xor));
        joins.find_map(|join| {
            let mut branches = Vec::new();
            for first in self.targets(split) {
                let mut nodes = self.reach(&first, |node| node != join);
                (nodes.shift_remove(join) && !nodes.contains(split)).then_some(())?;
                branches.push(nodes);
            }
            let all: IndexSet<_> = branches.iter().flatten().collect();
            let are_apart = all.len() == branches.iter().map(IndexSet::len).sum::<usize>();
            are_apart.then(|| Block { split: split.to_owned(), join: join.clone(), branches })
        })
    }

    /// The first node of the innermost parallel branch that holds a node. For a split, that is the branch
    /// before it splits, and for a join the one after it has joined.
    pub(super) fn branch_at(&self, node: &str) -> Option<String> {
        let holding =
            self.blocks().into_iter().flat_map(|block| block.branches).filter(|nodes| nodes.contains(node));
        holding.min_by_key(IndexSet::len)?.first().cloned()
    }
}

pub(super) fn apply(
    model: &mut Model,
    first: &str,
    second: &str,
    account: &mut Account,
) -> Result<(), String> {
    nets_with(model, second)?;
    let mut changed = Vec::new();
    for net in nets_with(model, first)? {
        while let Some(order) = put_in_order(net, first, second)? {
            changed.push(order);
        }
    }
    for order in &changed {
        order.keep_waits(model);
        nets_mut(model).for_each(|net| order.keep_routing(net));
    }
    let Some(Order { earlier, later, .. }) = changed.first() else {
        return Err(format!(
            "\"{first}\" and \"{second}\" are not in parallel branches that split and join together"
        ));
    };
    let [earlier, later] = [earlier, later].map(|steps| Vec::from_iter(steps.iter().cloned()).join(" and "));
    account.changes.push(format!("{earlier} must be done before {later} can begin; they ran in parallel."));
    Ok(())
}

/// The activities of two branches that now follow each other.
struct Order {
    earlier: IndexSet<String>,
    later: IndexSet<String>,
}

fn put_in_order(net: &mut Net, first: &str, second: &str) -> Result<Option<Order>, String> {
    let [firsts, seconds] = [first, second].map(|step| net.nodes_for(step));
    let found = net.blocks().into_iter().find_map(|block| {
        let holding = |nodes: &[String]| {
            block.branches.iter().position(|own| nodes.iter().any(|node| own.contains(node)))
        };
        let (one, other) = (holding(&firsts)?, holding(&seconds)?);
        (one != other).then(|| (block.branches[one].clone(), block.branches[other].clone(), block))
    });
    let Some((earlier, later, Block { split, join, .. })) = found else { return Ok(None) };
    let ends = Vec::from_iter(net.sources(&join).into_iter().filter(|source| earlier.contains(source)));
    let takes_all = net.tasks.get(&split).is_some_and(|task| task.split == Split::And);
    let waits_for_all =
        net.tasks.get(&join).is_some_and(|task| !matches!(task.join, Join::First(_) | Join::Every(_)));
    let (Some(opening), [end], true) = (later.first(), &ends[..], takes_all && waits_for_all) else {
        return Err(format!(
            "not every case runs and waits for the branches of both \"{first}\" and \"{second}\", so they have no one order"
        ));
    };
    net.redirect(end, &join, opening);
    net.tasks.get_mut(&split).into_iter().for_each(|task| task.next.retain(|flow| flow.to != *opening));
    let activities = |nodes: &IndexSet<String>| {
        nodes.iter().filter_map(|node| Some(net.tasks.get(node)?.activity(node)?.to_owned())).collect()
    };
    Ok(Some(Order { earlier: activities(&earlier), later: activities(&later) }))
}

impl Order {
    /// A rule that goes by the order of the branches' steps would now catch other cases. So its decisions go to
    /// the wider rule behind it, which keeps how often each flow is taken.
    fn keep_routing(&self, net: &mut Net) {
        let tasks = net
            .tasks
            .iter_mut()
            .map(|(name, task)| (task.activity(name).map(str::to_owned), &mut task.rules));
        for (own, rules) in tasks.chain(net.conditions.values_mut().map(|place| (None, &mut place.rules))) {
            let goes_by_order = |rule: &RoutingRule| {
                let after = rule.context.after.strip_suffix(own.as_slice()).unwrap_or(&rule.context.after);
                rule.n.is_some()
                    && after.iter().any(|step| self.earlier.contains(step) || self.later.contains(step))
            };
            while let Some(position) = rules.iter().position(goes_by_order) {
                let narrow = rules.remove(position);
                let mut behind = rules[position..].iter_mut().filter(|rule| !goes_by_order(rule));
                behind
                    .find(|rule| covers(&rule.context, &narrow.context))
                    .into_iter()
                    .for_each(|wide| absorb(wide, &narrow));
            }
        }
    }

    /// A wait that was known by the step before the split now comes after the earlier branch.
    fn keep_waits(&self, model: &mut Model) {
        let is_outside = |step: &String| !self.earlier.contains(step) && !self.later.contains(step);
        for (_, activity) in model.activities.iter_mut().filter(|(name, _)| self.later.contains(*name)) {
            let opening = activity
                .outside_waits
                .iter()
                .filter(|wait| wait.context.after.last().is_some_and(is_outside));
            let moved = opening.flat_map(|wait| {
                self.earlier.iter().map(|last| {
                    let kept = wait.context.after.iter().filter(|_| wait.context.after.len() > 1);
                    let after = kept.chain([last]).cloned().collect();
                    Wait { context: Context { after, ..wait.context.clone() }, time: wait.time.clone() }
                })
            });
            let moved = Vec::from_iter(moved);
            activity.outside_waits.splice(0..0, moved);
        }
    }
}

/// Discovery writes a narrower test by adding to the wider one.
fn covers(wide: &Context, narrow: &Context) -> bool {
    let [wide_test, narrow_test] =
        [wide, narrow].map(|context| context.when.as_ref().map_or("", |test| test.source()));
    narrow.after.ends_with(&wide.after)
        && (wide_test.is_empty() || format!("{narrow_test} and ").starts_with(&format!("{wide_test} and ")))
        && wide.arrived_from <= narrow.arrived_from
        && (wide.arrived_until.is_none() || wide.arrived_until == narrow.arrived_until)
}

fn absorb(wide: &mut RoutingRule, narrow: &RoutingRule) {
    let [own, added] = [wide.n, narrow.n].map(|n| n.unwrap_or(0) as f64);
    let share = added / (own + added).max(1.0);
    wide.probabilities.values_mut().for_each(|probability| *probability *= 1.0 - share);
    for (to, probability) in &narrow.probabilities {
        let sum = wide.probabilities.entry(to.clone()).or_default();
        *sum = (*sum + share * probability).min(1.0);
    }
    wide.n = Some((own + added) as u64);
}
