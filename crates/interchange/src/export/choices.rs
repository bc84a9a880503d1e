//! Choices for tools that know only probabilities.

use std::collections::HashSet;

use flowtwin_model::{Choice, Expression, Flow, Model, Net, RoutingRule, Split, Task, Value, ValueSource};
use flowtwin_simulate::{CaseEnd, Limits, Run, Simulator, Sink};
use indexmap::IndexMap;

use crate::formula::Formula;
use crate::literal;
use crate::nets::{self, nets_mut, outflows, unused_name};
use crate::remarks::{Remarks, quoted};

const MEASURED_CASES: u64 = 10_000;
const MOST_EVENTS: u64 = 20_000_000;
/// A whole number with no more values than this is written as a list of them.
const MOST_LISTED: f64 = 50.0;

/// The case data that BIMP's parameters can hold: lists and numbers that are drawn on arrival and never change.
pub(super) fn variables(model: &Model) -> IndexMap<&str, ValueSource> {
    let is_set = |name: &str| {
        model.nets().flat_map(|net| net.1.tasks.values()).any(|task| task.sets.contains_key(name))
    };
    let plain = |source: &ValueSource| match source {
        ValueSource::Value(value) => {
            Some(ValueSource::OneOf(vec![Choice { value: value.clone(), probability: 1.0 }]))
        }
        ValueSource::Integer(number) => {
            let sampler = number.sampler().ok()?;
            let [least, most] = [1e-6, 1.0 - 1e-6].map(|level| sampler.quantile(level).round());
            let choice = |value: i64| {
                let probability = sampler.cdf(value as f64 + 0.5) - sampler.cdf(value as f64 - 0.5);
                Choice { value: Value::Integer(value), probability }
            };
            Some(match most - least <= MOST_LISTED {
                true => ValueSource::OneOf((least as i64..=most as i64).map(choice).collect()),
                false => ValueSource::Number(number.clone()),
            })
        }
        ValueSource::Formula(_) => None,
        other => Some(other.clone()),
    };
    // The format has no types, so text such as "7" would come back as a number.
    let keeps_type = |choice: &Choice| match &choice.value {
        Value::Text(text) => !text.is_empty() && text.trim() == text && literal::value(text) == choice.value,
        _ => true,
    };
    let given = model.case_data.iter().filter(|(name, _)| !is_set(name));
    let plain = given.filter_map(|(name, source)| Some((name.as_str(), plain(source)?)));
    plain
        .filter(|(_, source)| !matches!(source, ValueSource::OneOf(list) if !list.iter().all(keeps_type)))
        .collect()
}

/// Whether conditions on these variables alone make the choice.
fn is_stated(flows: &[Flow], split: Split, variables: &HashSet<String>) -> bool {
    let is_known = |guard: &Expression| {
        Formula::parse(guard.source())
            .is_some_and(|guard| guard.variables().iter().all(|&name| variables.contains(name)))
    };
    let unguarded = flows.iter().filter(|flow| flow.when.is_none()).count();
    flows.iter().all(|flow| match &flow.when {
        _ if flow.default => false,
        Some(guard) => flow.probability.is_none() && is_known(guard),
        None => flow.probability == Some(0.0) && split == Split::Xor && unguarded == 1,
    })
}

fn choice_mut<'a>(net: &'a mut Net, name: &str) -> Option<(&'a mut Vec<Flow>, &'a mut Vec<RoutingRule>)> {
    let task = net.tasks.get_mut(name).map(|task| (&mut task.next, &mut task.rules));
    task.or(net.conditions.get_mut(name).map(|condition| (&mut condition.next, &mut condition.rules)))
}

/// Gives each choice that guards or hand-written rules steer the shares that its flows have in a simulation. A fitted
/// rule needs none, since its flows have the log's shares. With `keeps_conditions`, guards stay.
pub(super) fn measure(model: &mut Model, keeps_conditions: bool, lost: &mut Remarks) {
    let known = variables(model).into_keys().filter(|_| keeps_conditions).map(str::to_owned).collect();
    let mut steered = Vec::new();
    for (number, (_, net)) in model.nets().enumerate() {
        for (name, flows) in outflows(net).filter(|node| node.1.len() > 1) {
            let (split, rules) = match (net.tasks.get(name), net.conditions.get(name)) {
                (Some(task), _) => (task.split, &task.rules),
                (_, Some(condition)) if !condition.deferred => (Split::Xor, &condition.rules),
                _ => continue,
            };
            if !rules.is_empty() {
                lost.say("routing rules are left out; each choice keeps its overall probabilities");
            }
            let is_guarded = flows.iter().any(|flow| flow.when.is_some() || flow.default);
            if (is_guarded && !(rules.is_empty() && is_stated(flows, split, &known)))
                || rules.iter().any(|rule| rule.n.is_none())
            {
                steered.push((number, name.to_owned(), split, is_guarded));
            }
        }
    }
    let counts = count_flows(model, steered.iter().map(|choice| (choice.0, choice.1.as_str())));
    for (position, (number, name, split, is_guarded)) in steered.iter().enumerate() {
        let Some((flows, _)) = nets_mut(model).nth(*number).and_then(|net| choice_mut(net.1, name)) else {
            continue;
        };
        let shares = counts.as_ref().map(|counts| &counts[position]).and_then(|counts| {
            let (visits, taken) = counts.split_last()?;
            let total = if *split == Split::Or { *visits } else { taken.iter().sum() };
            (total > 0.0).then(|| Vec::from_iter(taken.iter().map(|count| (count / total).min(1.0))))
        });
        match shares {
            Some(_) if !is_guarded => {}
            Some(_) => lost.add("the shares of a simulation stand in for the conditions after", quoted(name)),
            None => lost.add(
                "no simulated case made the choice, so its conditions and rules count for nothing after",
                quoted(name),
            ),
        }
        let shares = shares.unwrap_or_else(|| Flow::probabilities(flows, *split));
        for (flow, share) in flows.iter_mut().zip(shares) {
            (flow.probability, flow.default) = (Some(share), false);
            flow.when = flow.when.take().filter(|_| keeps_conditions);
        }
    }
}

/// For each choice, how often each of its flows is taken, and last how often its task completes. Silent tasks on
/// the flows count in the case's data, which rules and guards do not notice.
fn count_flows<'a>(model: &Model, choices: impl Iterator<Item = (usize, &'a str)>) -> Option<Vec<Vec<f64>>> {
    struct Sums(Vec<f64>);

    impl Sink for Sums {
        fn case(&mut self, case: &CaseEnd) {
            self.0.iter_mut().zip(case.data).for_each(|(sum, datum)| *sum += datum.number().unwrap_or(0.0));
        }
    }

    let (mut probed, taken, mut counters) = (model.clone(), model.attributes(), Vec::new());
    for (number, name) in choices {
        let net = nets_mut(&mut probed).nth(number)?.1;
        let targets = Vec::from_iter(choice_mut(net, name)?.0.iter().map(|flow| flow.to.clone()));
        let counter =
            |flow| unused_name(&format!("flow {} {flow}", counters.len()), |name| taken.contains(name));
        let own = Vec::from_iter((0..=targets.len()).map(counter));
        let count = |counter: &String| {
            (
                counter.clone(),
                ValueSource::Formula(Expression::new(format!("{} + 1", Expression::name(counter)))),
            )
        };
        for (position, (target, counter)) in targets.iter().zip(&own).enumerate() {
            let probe = nets::add_task(
                net,
                counter,
                Task { sets: [count(counter)].into(), ..nets::silent([target]) },
            );
            let (flows, rules) = choice_mut(net, name)?;
            flows[position].to.clone_from(&probe);
            for rule in rules {
                let share = rule.probabilities.shift_remove(target);
                rule.probabilities.extend(share.map(|share| (probe.clone(), share)));
            }
        }
        if let Some(task) = net.tasks.get_mut(name) {
            task.sets.extend(own.last().map(count));
        }
        probed
            .case_data
            .extend(own.iter().map(|counter| (counter.clone(), ValueSource::Value(Value::Integer(0)))));
        counters.push(own);
    }
    counters.first()?;
    // Arrivals that stop at some date would leave too few cases.
    probed.arrivals.levels.retain(|level| level.factor > 0.0);
    let simulator = Simulator::new(&probed).ok()?;
    let mut sums = Sums(vec![0.0; simulator.attributes().len()]);
    observe(&simulator, &mut sums);
    let sum = |counter: &String| Some(sums.0[simulator.attributes().get_index_of(counter)?]);
    counters.iter().map(|own| own.iter().map(sum).collect()).collect()
}

/// Prosimos stops where an OR split takes no flow, unless the probabilities add up to 1. So a choice draws the first
/// flow that is taken, and an OR split that is sure to take that one draws the later ones.
pub(super) fn spell_out_or_splits(net: &mut Net) {
    for name in Vec::from_iter(net.tasks.keys().cloned()) {
        let task = &net.tasks[&name];
        let chances = Flow::probabilities(&task.next, Split::Or);
        if task.split != Split::Or || chances.len() < 2 || chances.contains(&1.0) {
            continue;
        }
        let targets = Vec::from_iter(task.next.iter().map(|flow| flow.to.clone()));
        let merges = Vec::from_iter(
            targets.iter().map(|to| nets::add_task(net, &format!("to {to}"), nets::silent([to]))),
        );
        let flow = |to: &String, probability: f64| Flow { probability: Some(probability), ..Flow::to(to) };
        let (total, none): (f64, f64) =
            (chances.iter().sum(), chances.iter().map(|chance| 1.0 - chance).product());
        let (mut next, mut none_before) = (Vec::new(), 1.0);
        for (first, (merge, &chance)) in merges.iter().zip(&chances).enumerate() {
            let mut alone = none * if total > 0.0 { chance / total } else { 1.0 / chances.len() as f64 };
            let later =
                merges.iter().zip(&chances).skip(first + 1).map(|(merge, &chance)| flow(merge, chance));
            let flows = Vec::from_iter([flow(merge, 1.0)].into_iter().chain(later));
            if flows.len() > 1 {
                let split = Task { silent: true, split: Split::Or, next: flows, ..Task::default() };
                next.push(flow(&nets::add_task(net, &format!("first {merge}"), split), none_before * chance));
            } else {
                alone += none_before * chance;
            }
            next.push(flow(merge, alone));
            none_before *= 1.0 - chance;
        }
        (net.tasks[&name].split, net.tasks[&name].next) = (Split::Xor, next);
    }
}

/// A run for the figures that a format needs and the model does not state. The cases that end before it gives
/// up still tell them.
pub(super) fn observe(simulator: &Simulator, sink: &mut dyn Sink) {
    let limits = Limits { events: MOST_EVENTS, ..Limits::default() };
    _ = simulator.run(&Run { limits, ..Run::cases(MEASURED_CASES) }, sink);
}
