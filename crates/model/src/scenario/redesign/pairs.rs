//! Two steps that follow each other, done side by side or as one.
//!
//! The second need not follow every time. So the choice after the first is drawn before it, by the same
//! rules, and only the cases that would have gone on to the second get the pair. The work stays the same.

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;

use super::super::routing::{exits, exits_mut};
use super::super::warnings::waits_outside;
use super::super::{factor, named, work};
use super::{Account, nets_with, silent};
use crate::units::duration;
use crate::{Activity, Diagnostic, Flow, Join, Kind, Model, Net, RoutingRule, Split, Subject, Task};

pub(super) fn put_in_parallel(
    model: &mut Model,
    first: &str,
    second: &str,
    account: &mut Account,
) -> Result<(), String> {
    let side_by_side = |net: &mut Net, one: Task, other: Task, onward: &str| {
        let join = Task { join: Join::And, ..silent([Flow::to(onward)]) };
        let next = vec![Flow::to(net.add(&format!("{first} and {second} done"), join))];
        let other = net.add(&format!("{second} beside {first}"), Task { next: next.clone(), ..other });
        // The second step's waits, and all later rules, find the first one done, as they used to.
        let as_if = Task { counts_as: Some(counted(&one)), ..silent([Flow::to(other)]) };
        let as_if = net.add(&format!("{first} counted"), as_if);
        let one =
            net.add(&format!("{first} beside {second}"), Task { counts_as: Some(Vec::new()), next, ..one });
        net.add(
            &format!("{first} and {second}"),
            Task { split: Split::And, ..silent([one, as_if].map(Flow::to)) },
        )
    };
    let always = pair_up(model, first, second, &side_by_side)?;
    account.changes.push(format!("{first} and {second} run in parallel, and so do the waits before them."));
    account.warnings.extend(foresight(first, second).filter(|_| !always));
    Ok(())
}

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Merge {
    pub(super) steps: [String; 2],
    name: Option<String>,
    /// Who does the merged step, if not those who did the first.
    roles: Option<Vec<String>>,
    /// On the sum of both service times.
    service_time_factor: Option<f64>,
}

impl Merge {
    pub(super) fn apply(&self, model: &mut Model, account: &mut Account) -> Result<(), String> {
        let [first, second] = &self.steps;
        let name = self.name.clone().unwrap_or_else(|| format!("{first} and {second}"));
        if name.is_empty() || model.activities.contains_key(&name) {
            return Err(format!("the merged step needs a name of its own, which \"{name}\" is not"));
        }
        let one = named(&mut model.activities, "activity", first)?.clone();
        let other = named(&mut model.activities, "activity", second)?.clone();
        let merged = merged(one, &other, factor(self.service_time_factor.unwrap_or(1.0))?)?;
        let as_one = |net: &mut Net, one: Task, other: Task, onward: &str| {
            let counts_as = Some([counted(&one), counted(&other)].concat());
            net.add(
                &name,
                Task { activity: Some(name.clone()), counts_as, next: vec![Flow::to(onward)], ..other },
            )
        };
        let always = pair_up(model, first, second, &as_one)?;
        let time = duration(merged.service.mean());
        model.activities.insert(name.clone(), merged);
        self.roles.iter().try_for_each(|roles| work::hand_over(model, &name, roles))?;
        let people =
            self.roles.as_ref().map_or_else(|| format!("those who do {first}"), |roles| roles.join(" and "));
        account.changes.push(format!("{first} and {second} are one step of {time}, done by {people}."));
        account.warnings.extend(foresight(first, second).filter(|_| !always));
        account.warnings.extend(waits_outside(&other).then(|| {
            let message = format!(
                "Merging also removes the outside wait between \"{first}\" and \"{second}\". If that is a wait for a \
                 customer or a supplier, the gain is overstated."
            );
            Diagnostic::warning(Kind::OutsideWait, message).about(Subject::Activity(second.clone()))
        }));
        Ok(())
    }
}

/// The first activity, with the work of the second added for each person.
fn merged(mut one: Activity, other: &Activity, by: f64) -> Result<Activity, String> {
    for (name, performer) in &mut one.resources {
        let theirs = other.resources.get(name).cloned().unwrap_or_default();
        if performer.service.is_some()
            || theirs.service.is_some()
            || performer.service_factor != theirs.service_factor
        {
            let own = performer.service.as_ref().unwrap_or(&one.service).scaled(performer.service_factor);
            let added = theirs.service.as_ref().unwrap_or(&other.service).scaled(theirs.service_factor);
            (performer.service, performer.service_factor) = (Some(own.plus(&added)?.scaled(by)), 1.0);
        }
    }
    Ok(Activity {
        service: one.service.plus(&other.service)?.scaled(by),
        cost: one.cost + other.cost,
        skipped: one.skipped && other.skipped,
        ..one
    })
}

fn foresight(first: &str, second: &str) -> Option<Diagnostic> {
    let message = format!(
        "\"{second}\" does not follow \"{first}\" every time. Only the cases in which it would have are changed, as if \
         that were known beforehand."
    );
    Some(Diagnostic::warning(Kind::Assumed, message).about(Subject::Activity(second.to_owned())))
}

/// Builds what stands for two tasks, which are given without their flows, and leads on to the node named.
/// Gives its first node.
type Pair<'a> = &'a dyn Fn(&mut Net, Task, Task, &str) -> String;

/// Tells whether the second step follows every time.
fn pair_up(model: &mut Model, first: &str, second: &str, pair: Pair) -> Result<bool, String> {
    if first == second {
        return Err(format!("\"{first}\" is named twice; name two steps"));
    }
    nets_with(model, second)?;
    let (mut pairs, mut always) = (0, true);
    for net in nets_with(model, first)? {
        let reachable = net.reach(&net.start, |_| true);
        let seconds = net.nodes_for(second);
        for task in net.nodes_for(first) {
            let ahead = net.reach(&task, |node| node == task || net.only_routes(node));
            let followers = Vec::from_iter(ahead.iter().filter(|node| seconds.contains(node)).cloned());
            if followers.is_empty() {
                always = false;
                continue;
            }
            let mut choice = Choice::after(net, &task, &followers)?;
            choice.draw_early(net, pair)?;
            always &= choice.ways.len() == followers.len();
            pairs += 1;
        }
        let all = net.tasks.keys().chain(net.conditions.keys());
        let were_reachable = IndexSet::from_iter(all.filter(|node| reachable.contains(*node)).cloned());
        net.drop_unreachable(&were_reachable);
    }
    match pairs {
        0 => Err(format!(
            "\"{second}\" never directly follows \"{first}\"; name the two in their present order"
        )),
        _ => Ok(always),
    }
}

/// The choice of what follows a task.
struct Choice {
    task: String,
    followers: Vec<String>,
    /// The task, and the nodes that only route between it and a follower.
    nodes: Vec<String>,
    /// By the node that the choice ends at, the first node of the new way there.
    ways: IndexMap<String, String>,
}

impl Choice {
    fn after(net: &Net, task: &str, followers: &[String]) -> Result<Self, String> {
        for (node, is_first) in followers.iter().map(|node| (node.as_str(), false)).chain([(task, true)]) {
            ensure_plain(net, node, is_first)?;
        }
        let ahead = net.reach(task, |node| node == task || net.only_routes(node));
        let leads_on = |node: &String| {
            net.reach(node, |node| net.only_routes(node)).iter().any(|end| followers.contains(end))
        };
        let nodes =
            ahead.into_iter().filter(|node| node == task || (net.only_routes(node) && leads_on(node)));
        Ok(Self {
            task: task.to_owned(),
            followers: followers.to_vec(),
            nodes: nodes.collect(),
            ways: IndexMap::new(),
        })
    }

    fn draw_early(&mut self, net: &mut Net, pair: Pair) -> Result<(), String> {
        // A join counts its flows, so the old way and the new one must meet before it.
        for node in &self.nodes {
            for target in net.targets(node).into_iter().filter(|target| !self.followers.contains(target)) {
                if target == self.task || net.tasks.get(&target).is_some_and(|task| task.join != Join::Xor) {
                    net.interpose(node, &target);
                }
            }
        }
        let entry = net.split_off_entry(&self.task);
        let (first, sets) = work_of(net, &self.task);
        let mut copies = IndexMap::new();
        for node in &self.nodes {
            let rules = net
                .tasks
                .get(node)
                .map(|task| &task.rules)
                .or(net.conditions.get(node).map(|place| &place.rules));
            let mut copy = silent(exits(net, node).unwrap_or_default().iter().cloned());
            copy.rules = rules.cloned().unwrap_or_default();
            counted(&first).iter().rev().for_each(|activity| look_ahead(&mut copy, activity));
            copy.sets = if *node == self.task { sets.clone() } else { IndexMap::new() };
            copies.insert(node, net.add(&format!("what follows {node}"), copy));
        }
        for copy in copies.values() {
            for target in net.targets(copy) {
                let way = match (copies.get(&target), self.ways.get(&target)) {
                    (Some(known), _) | (None, Some(known)) => known.clone(),
                    (None, None) => {
                        let way = self.way_to(net, &target, first.clone(), pair)?;
                        self.ways.insert(target.clone(), way.clone());
                        way
                    }
                };
                net.redirect(copy, &target, &way);
            }
            if net.targets(copy).is_empty() {
                let last = net.add(&self.task, first.clone());
                exits_mut(net, copy).into_iter().for_each(|(flows, _)| flows.push(Flow::to(&last)));
            }
        }
        copies.get(&self.task).into_iter().for_each(|early| net.redirect(&entry, &self.task, early));
        Ok(())
    }

    fn way_to(&self, net: &mut Net, target: &str, first: Task, pair: Pair) -> Result<String, String> {
        if !self.followers.iter().any(|follower| follower == target) {
            return Ok(net.add(
                &format!("{} before {target}", self.task),
                Task { next: vec![Flow::to(target)], ..first },
            ));
        }
        let onward = net.split_off_exit(target)?;
        let (second, sets) = work_of(net, target);
        Ok(pair(net, first, Task { sets, ..second }, &onward))
    }
}

/// A task that only does the same work, and the data that the given one sets.
fn work_of(net: &Net, node: &str) -> (Task, IndexMap<String, crate::ValueSource>) {
    let task = net.tasks.get(node).cloned().unwrap_or_default();
    let activity = task.activity(node).map(str::to_owned);
    (Task { activity, counts_as: task.counts_as, ..Task::default() }, task.sets)
}

fn counted(task: &Task) -> Vec<String> {
    task.counts_as.clone().unwrap_or_else(|| Vec::from_iter(task.activity.clone()))
}

fn ensure_plain(net: &Net, node: &str, is_first: bool) -> Result<(), String> {
    let task = net.tasks.get(node).filter(|task| task.activity(node).is_some());
    let task = task.ok_or_else(|| format!("\"{node}\" is not an activity"))?;
    if is_first && task.split != Split::Xor && task.next.len() > 1 {
        return Err(format!(
            "\"{node}\" starts several branches, so no one step follows it; put them in sequence first"
        ));
    }
    if !is_first && task.join != Join::Xor && net.sources(node).len() > 1 {
        return Err(format!("\"{node}\" waits for several branches; put them in sequence first"));
    }
    let Task { activity, counts_as, join, split, sets, next, rules, .. } = task.clone();
    let plain = Task { activity, counts_as, join, split, sets, next, rules, ..Task::default() };
    if *task != plain || net.is_watched(node) || net.is_in_a_race(node) {
        return Err(format!(
            "\"{node}\" has a timer, instances, a race or a cancellation; edit a copy of the model and compare that"
        ));
    }
    Ok(())
}

/// Makes a choice that was drawn just after `activity` come out the same just before it.
fn look_ahead(choice: &mut Task, activity: &str) {
    choice
        .rules
        .retain_mut(|rule: &mut RoutingRule| rule.context.after.pop().is_none_or(|last| last == activity));
    let of_rules = choice.rules.iter_mut().map(|rule| &mut rule.context.when);
    for test in of_rules.chain(choice.next.iter_mut().map(|flow| &mut flow.when)).flatten() {
        *test = test.with_one_more(activity);
    }
}
