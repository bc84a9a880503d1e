//! Builds the model that has only the kept flows.

use flowtwin_model::{Context, Expression, Model, Name, Split, ValueSource};
use indexmap::IndexSet;

use super::routing::rerouted;
use super::selection::Kept;
use crate::traffic::{Graph, net_mut, routing_mut};

pub(super) fn pruned(full: &Model, graph: &Graph, kept: &Kept, moves_and_steps: (&[f64], &[f64])) -> Model {
    let mut model = full.clone();
    for (number, node) in graph.nodes.iter().enumerate().filter(|(number, _)| kept.nodes[*number]) {
        let net = net_mut(&mut model, node.net);
        let is_kept = |name: &String| graph.number(node.net, name).is_some_and(|other| kept.nodes[other]);
        if let Some((next, rules)) = routing_mut(net, node.name)
            && graph.outflows[number].clone().any(|flow| !kept.flows[flow])
        {
            (*next, *rules) = rerouted(graph, number, kept, moves_and_steps);
            flowtwin_model::align_with_rules(next, rules);
        }
        if let Some(task) = net.tasks.get_mut(node.name) {
            task.cancels.retain(is_kept);
            task.completes.retain(is_kept);
            if task.next.len() == 1 && node.next.len() > 1 {
                task.split = Split::Xor;
            }
        }
    }
    for net in 0..graph.starts.len() {
        let is_kept = |name: &String| graph.number(net, name).is_some_and(|node| kept.nodes[node]);
        let net = net_mut(&mut model, net);
        net.tasks.retain(|name, _| is_kept(name));
        net.conditions.retain(|name, _| is_kept(name));
    }
    model.subnets.retain(|_, net| !net.tasks.is_empty() || !net.conditions.is_empty());
    // Rules may still ask for data that only a lost task set. It is never set now.
    let unset =
        Vec::from_iter(full.attributes().difference(&model.attributes()).map(|&name| name.to_owned()));
    model.case_data.extend(unset.into_iter().map(|name| (name, ValueSource::OneOf(Vec::new()))));
    let mut tidy = model.clone();
    drop_activities(&mut tidy, &lost_activities(graph, kept));
    // A guard or a formula may count a lost activity, which then has to stay in the list.
    if tidy.check().is_ok() { tidy } else { model }
}

pub(super) fn lost_activities<'a>(graph: &Graph<'a>, kept: &Kept) -> IndexSet<&'a str> {
    let activities = |are_kept: bool| {
        let nodes = graph.nodes.iter().zip(&kept.nodes).filter(|node| *node.1 == are_kept);
        IndexSet::<&str>::from_iter(nodes.filter_map(|(node, _)| node.activity()))
    };
    activities(false).difference(&activities(true)).copied().collect()
}

/// With the rules and waits for cases that have done them, which no case has.
fn drop_activities(model: &mut Model, lost: &IndexSet<&str>) {
    let mut counted = IndexSet::<String>::new();
    let mut can_hold = |context: &mut Context| {
        if context.after.iter().any(|activity| lost.contains(activity.as_str())) {
            return false;
        }
        let Some(test) = &context.when else { return true };
        let mut rest = Vec::new();
        for clause in clauses(test) {
            let own = counted_in(&Expression::new(clause));
            let gone = own.iter().find(|activity| lost.contains(activity.as_str()));
            match gone.and_then(|activity| holds_if_never_done(clause, activity)) {
                Some(true) => {}
                Some(false) => return false,
                None => rest.push((clause, own)),
            }
        }
        counted.extend(rest.iter().flat_map(|clause| clause.1.clone()));
        let rest = Vec::from_iter(rest.iter().map(|clause| clause.0)).join(" and ");
        context.when = (!rest.is_empty()).then(|| Expression::new(rest));
        true
    };
    for net in std::iter::once(&mut model.net).chain(model.subnets.values_mut()) {
        let of_tasks = net.tasks.values_mut().map(|task| &mut task.rules);
        for rules in of_tasks.chain(net.conditions.values_mut().map(|place| &mut place.rules)) {
            rules.retain_mut(|rule| can_hold(&mut rule.context));
        }
    }
    for activity in model.activities.values_mut() {
        activity.outside_waits.retain_mut(|wait| can_hold(&mut wait.context));
    }
    let stays = |name: &String| !lost.contains(name.as_str()) || counted.contains(name);
    model.activities.retain(|name, _| stays(name));
    for alternative in &mut model.alternatives {
        alternative.outside_wait_factor.retain(|name, _| stays(name));
    }
}

/// The parts of a test that must all hold; the whole of it if it is more than a list of these.
pub(crate) fn clauses(test: &Expression) -> Vec<&str> {
    let parts = Vec::from_iter(test.source().split(" and ").map(str::trim));
    let stands_alone = |part: &&str| Expression::new(*part).compile(|_| Ok(0)).is_ok();
    let is_a_list =
        !test.source().contains(" or ") && !test.source().contains("||") && parts.iter().all(stands_alone);
    if is_a_list { parts } else { vec![test.source()] }
}

fn counted_in(test: &Expression) -> Vec<String> {
    let activities = std::cell::RefCell::new(Vec::new());
    let _ = test.compile(|name| {
        if let Name::Activity(activity) = name {
            activities.borrow_mut().push(activity.to_owned());
        }
        Ok(0)
    });
    activities.into_inner()
}

/// For the two tests that discovery writes: `count("A") >= 2` and `count("A") < 2`.
fn holds_if_never_done(clause: &str, activity: &str) -> Option<bool> {
    let comparison = clause.strip_prefix(&format!("count({}) ", Expression::text(activity)))?;
    let (operator, bound) = comparison.split_once(' ')?;
    let bound: f64 = bound.parse().ok()?;
    match operator {
        ">=" => Some(0.0 >= bound),
        "<" => Some(0.0 < bound),
        _ => None,
    }
}
