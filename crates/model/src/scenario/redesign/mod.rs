//! Changes to the process itself. Fitted rules look at a case's history, so every change here leaves
//! that history as the rules know it, through the tasks' `counts_as`.

mod pairs;
mod sequence;
mod steps;
mod surgery;

use super::{Scenario, at};
use crate::{Diagnostic, Error, Flow, Model, Net, Task, unknown};
pub(super) use pairs::Merge;
pub(super) use steps::{NewStep, Route};

/// What a change did, and what it takes for granted.
#[derive(Default)]
pub(super) struct Account {
    pub changes: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

impl Scenario {
    /// Whether it changes which step follows which.
    pub fn redesigns(&self) -> bool {
        let lengths = [self.add_steps.len(), self.sequence.len(), self.merge.len(), self.parallel.len()];
        lengths != [0; 4] || !self.route.is_empty()
    }

    /// If it leaves all routing alone, the activities whose number of items it means to change.
    pub fn merged_or_skipped(&self) -> Option<Vec<String>> {
        let reroutes = !(self.route.is_empty() && self.routing.is_empty() && self.routing_factor.is_empty());
        let merged = self.merge.iter().flat_map(|merge| &merge.steps);
        (!reroutes && self.set.is_empty() && self.replacement.is_none())
            .then(|| merged.chain(&self.skip).cloned().collect())
    }

    pub(super) fn redesign(&self, model: &mut Model, account: &mut Account) -> Result<(), Error> {
        for step in &self.add_steps {
            step.apply(model, account).map_err(at("add_steps"))?;
        }
        for [first, second] in &self.sequence {
            sequence::apply(model, first, second, account).map_err(at("sequence"))?;
        }
        for route in &self.route {
            route.apply(model, account).map_err(at("route"))?;
        }
        for merge in &self.merge {
            merge.apply(model, account).map_err(at("merge"))?;
        }
        for [first, second] in &self.parallel {
            pairs::put_in_parallel(model, first, second, account).map_err(at("parallel"))?;
        }
        Ok(())
    }
}

/// Gives new cases the nets of `new`, and keeps `old` under their names for the cases that are in them.
pub(super) fn beside_the_old_nets(mut new: Model, old: Model) -> Model {
    let mut mark = " (redesigned)".to_owned();
    while old.subnets.keys().any(|name| name.ends_with(&mark)) {
        mark.push('\'');
    }
    let called = std::mem::replace(&mut new.subnets, old.subnets).into_iter();
    let main = std::mem::replace(&mut new.net, old.net);
    for (name, mut net) in
        called.map(|(name, net)| (format!("subnet {name}"), net)).chain([("main".into(), main)])
    {
        let calls = net.tasks.values_mut().filter_map(|task| task.subnet.as_mut());
        calls.for_each(|subnet| *subnet = format!("subnet {subnet}{mark}"));
        new.subnets.insert(name + &mark, net);
    }
    new.net.start = new.net.add("new cases", Task { subnet: Some(format!("main{mark}")), ..Task::default() });
    new
}

fn nets_mut(model: &mut Model) -> impl Iterator<Item = &mut Net> {
    std::iter::once(&mut model.net).chain(model.subnets.values_mut())
}

/// The nets in which a step is an activity or a node.
fn nets_with<'a>(model: &'a mut Model, step: &str) -> Result<Vec<&'a mut Net>, String> {
    if model.nets().all(|(_, net)| net.nodes_for(step).is_empty()) {
        return Err(unknown("activity", step, model.activities.keys()));
    }
    Ok(nets_mut(model).filter(|net| !net.nodes_for(step).is_empty()).collect())
}

fn silent(next: impl IntoIterator<Item = Flow>) -> Task {
    Task { silent: true, next: next.into_iter().collect(), ..Task::default() }
}
