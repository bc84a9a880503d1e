//! New steps, and new ways between steps.

use indexmap::indexmap;
use serde::Deserialize;

use super::super::routing::exits_mut;
use super::super::{named, work};
use super::{Account, nets_with, silent};
use crate::units::{duration, listed, percent};
use crate::{
    Activity, Context, Distribution, Duration, Expression, Flow, Join, Model, Net, RoutingRule, Task, Wait,
    unknown,
};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NewStep {
    name: String,
    after: Option<String>,
    before: Option<String>,
    /// The activity whose people, service time and cost it has.
    like: Option<String>,
    service: Option<Distribution<Duration>>,
    roles: Option<Vec<String>>,
    outside_wait: Option<Distribution<Duration>>,
    cost: Option<f64>,
    when: Option<Expression>,
    probability: Option<f64>,
}

impl NewStep {
    pub(super) fn apply(&self, model: &mut Model, account: &mut Account) -> Result<(), String> {
        let name = &self.name;
        let cases = Cases::new(self.when.clone(), self.probability)?;
        let (step, place) = match (&self.after, &self.before) {
            (Some(after), Some(before)) => (after, format!("between {after} and {before}")),
            (Some(after), None) => (after, format!("after {after}")),
            (None, Some(before)) => (before, format!("before {before}")),
            (None, None) => return Err(format!("say where \"{name}\" goes, with after, before or both")),
        };
        let mut places = 0;
        for net in nets_with(model, step)? {
            for node in net.nodes_for(step) {
                for gap in self.gaps_at(net, &node)? {
                    insert(net, &gap, name, &cases);
                    places += 1;
                }
            }
        }
        if places == 0 {
            return Err(format!(
                "no way leads directly {}",
                place.replacen("between", "from", 1).replacen(" and ", " to ", 1)
            ));
        }
        let (minutes, people) = self.add_activity(model)?;
        let only = cases.words().map(|cases| format!(", for {cases}")).unwrap_or_default();
        account.changes.push(format!("{name} is a new step {place}{only}. It takes {minutes} and {people}."));
        Ok(())
    }

    /// Silent tasks with one way out, at which the step is to be done.
    fn gaps_at(&self, net: &mut Net, node: &str) -> Result<Vec<String>, String> {
        let Some(before) = &self.before else {
            let exit = net.split_off_exit(node)?;
            return Ok(vec![net.interpose(node, &exit)]);
        };
        if net.nodes_for(before).iter().any(|later| net.is_in_a_race(later)) {
            return Err(format!("\"{before}\" races with other tasks to start; add the step after another"));
        }
        if self.after.is_none() {
            let entry = net.split_off_entry(node);
            return Ok(vec![net.interpose(&entry, node)]);
        }
        let later = net.nodes_for(before);
        // Where other ways join, a step on the rest of the way would be theirs too.
        let is_own = |other: &str| {
            let is_silent = net.tasks.get(other).map_or_else(|| net.only_routes(other), |task| task.silent);
            is_silent && net.sources(other).len() == 1
        };
        let leads_there = |start: &String| {
            let way = net.reach(start, |other| net.only_routes(other) && net.targets(other).len() == 1);
            way.iter().any(|other| later.contains(other))
        };
        let own = net.reach(node, |other| other == node || is_own(other));
        let own = Vec::from_iter(own.into_iter().filter(|other| other == node || is_own(other)));
        let mut ways = Vec::new();
        for from in &own {
            let last = net.targets(from).into_iter().filter(|to| to == node || !own.contains(to));
            ways.extend(last.filter(leads_there).map(|to| (from, to)));
        }
        Ok(ways.into_iter().map(|(from, to)| net.interpose(from, &to)).collect())
    }

    /// Tells how long it takes, and whom it needs.
    fn add_activity(&self, model: &mut Model) -> Result<(String, String), String> {
        let name = &self.name;
        if name.is_empty() || model.activities.contains_key(name) {
            return Err(format!("a new step needs a name of its own, which \"{name}\" is not"));
        }
        let mut activity = match (&self.like, &self.service) {
            (Some(like), _) => {
                let mut pattern = named(&mut model.activities, "activity", like)?.clone();
                work::clear_outside_waits(&mut pattern);
                Activity { batch: None, ..pattern }
            }
            (None, Some(service)) => Activity::new(service.clone()),
            (None, None) => {
                return Err(format!("give \"{name}\" a service time, or an activity that it is like"));
            }
        };
        self.service.iter().for_each(|service| work::replace_service(&mut activity, service));
        let waits =
            self.outside_wait.iter().map(|time| Wait { context: Context::default(), time: time.clone() });
        activity.outside_waits.extend(waits);
        activity.cost = self.cost.unwrap_or(activity.cost);
        let (time, is_staffed) =
            (duration(activity.service.mean()), model.performers(&activity).next().is_some());
        model.activities.insert(name.clone(), activity);
        self.roles.iter().try_for_each(|roles| work::hand_over(model, name, roles))?;
        let people = match (&self.roles, &self.like) {
            (Some(roles), _) => format!("is done by {}", listed(roles)),
            (None, Some(like)) if is_staffed => format!("is done by those who do {like}"),
            _ => "needs nobody".to_owned(),
        };
        Ok((time, people))
    }
}

fn insert(net: &mut Net, gap: &str, activity: &str, cases: &Cases) {
    let next = Vec::from_iter(net.targets(gap).into_iter().map(Flow::to));
    let onward = net.add(&format!("after {activity}"), silent(next));
    let step = Task {
        activity: Some(activity.to_owned()),
        counts_as: Some(Vec::new()),
        next: vec![Flow::to(&onward)],
        ..Task::default()
    };
    let step = net.add(activity, step);
    cases.divert(net, gap, &step, &onward);
}

/// Sends some of the cases that have done one step straight to another.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Route {
    after: String,
    /// An activity, a node, or `end`.
    to: String,
    when: Option<Expression>,
    probability: Option<f64>,
}

impl Route {
    pub(super) fn apply(&self, model: &mut Model, account: &mut Account) -> Result<(), String> {
        let (Self { after, to, .. }, cases) = (self, Cases::new(self.when.clone(), self.probability)?);
        for net in nets_with(model, after)? {
            let reachable = net.reach(&net.start, |_| true);
            for node in net.nodes_for(after) {
                let target = self.way_in(net, &node)?;
                let usual = net.split_off_exit(&node)?;
                cases.divert(net, &node, &target, &usual);
            }
            net.drop_unreachable(&reachable);
        }
        let who = cases.words().unwrap_or("all cases".to_owned());
        account.changes.push(format!("After {after}, {who} go straight to {to}."));
        Ok(())
    }

    /// The node at which a case that comes from `from` enters the target.
    fn way_in(&self, net: &mut Net, from: &str) -> Result<String, String> {
        let mut targets = net.nodes_for(&self.to);
        if targets.is_empty() && self.to == "end" {
            targets.push(net.add("end", silent([])));
        }
        let ahead = net.reach(from, |_| true);
        let target = ahead.iter().find(|node| targets.contains(node)).or(targets.first());
        let target = target.ok_or_else(|| unknown("activity", &self.to, net.tasks.keys()))?.clone();
        let own = net.branch_at(from);
        if net.branch_at(&target) == own {
            // The case comes alone, so it must enter behind any join.
            if net.tasks.get(&target).is_some_and(|task| task.join != Join::Xor) {
                net.split_off_entry(&target);
            }
            return Ok(target);
        }
        // From within a branch, its own way into the join is the only one that leaves no other branch waiting.
        let last =
            net.sources(&target).into_iter().find(|source| own.is_some() && net.branch_at(source) == own);
        match last {
            Some(last) => Ok(net.interpose(&last, &target)),
            None => Err(format!(
                "a way from \"{}\" to \"{}\" would lead into or out of one of several parallel branches, so the others \
                 would wait for ever; route before the branches split or after they join",
                self.after, self.to
            )),
        }
    }
}

/// A share of the cases for which a test holds.
struct Cases {
    when: Option<Expression>,
    share: f64,
}

impl Cases {
    fn new(when: Option<Expression>, share: Option<f64>) -> Result<Self, String> {
        match share.unwrap_or(1.0) {
            share if (0.0..=1.0).contains(&share) => Ok(Self { when, share }),
            share => Err(format!("a probability must be from 0 to 1, not {share}")),
        }
    }

    /// Nothing if it is all of them.
    fn words(&self) -> Option<String> {
        match (&self.when, self.share < 1.0) {
            (None, false) => None,
            (None, true) => Some(format!("{} of cases", percent(self.share))),
            (Some(test), false) => Some(format!("cases with {}", test.source())),
            (Some(test), true) => Some(format!("{} of cases with {}", percent(self.share), test.source())),
        }
    }

    /// Lets `node` send these cases to `theirs`, and all others to `usual`.
    fn divert(&self, net: &mut Net, node: &str, theirs: &str, usual: &str) {
        let Some((flows, rules)) = exits_mut(net, node) else { return };
        let shares = |share: f64| indexmap! { theirs.to_owned() => share, usual.to_owned() => 1.0 - share };
        let untested = shares(if self.when.is_some() { 0.0 } else { self.share });
        *flows = untested
            .into_iter()
            .map(|(to, share)| Flow { probability: Some(share), ..Flow::to(to) })
            .collect();
        rules.extend(self.when.iter().map(|test| RoutingRule {
            context: Context { when: Some(test.clone()), ..Context::default() },
            probabilities: shares(self.share),
            n: None,
        }));
    }
}
