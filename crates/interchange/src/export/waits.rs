//! Outside waits, signals and races as the timers that BPMN has.

use flowtwin_model::{Activity, Distribution, Duration, Family, Join, Model, Net, Task, Wait};
use flowtwin_simulate::{Item, Outcome, Simulator, Sink};

use super::choices::observe;
use crate::distributions::{mixture, moments, of_sample};
use crate::nets::{self, inflow_counts, outflows_mut};
use crate::remarks::{Remarks, quoted};

/// Keeps the histograms of a file short.
pub(super) const MOST_VALUES: usize = 80;

/// Whether its outside wait depends on the case or the time.
pub(super) fn is_varying(activity: &Activity) -> bool {
    let is_paced = !activity.outside_profile.is_empty() || !activity.outside_levels.is_empty();
    activity.outside_waits.first().is_some_and(|wait| {
        wait.context != Default::default() || is_paced || activity.outside_limit.is_some()
    })
}

/// Replaces each varying wait by the waits of a simulation, which alone tells how often each context holds.
pub(super) fn measure(model: &mut Model) {
    struct Waits(Vec<Vec<f64>>);

    impl Sink for Waits {
        fn item(&mut self, item: &Item) {
            if item.outcome == Outcome::Completed {
                self.0[item.activity as usize].push(item.waits.outside as f64 / 1e6);
            }
        }
    }

    if !model.activities.values().any(is_varying) {
        return;
    }
    let Ok(simulator) = Simulator::new(model) else { return };
    let mut waits = Waits(vec![Vec::new(); simulator.activities().len()]);
    observe(&simulator, &mut waits);
    for (activity, waits) in model.activities.values_mut().zip(waits.0) {
        if let Some(time) = of_sample(waits).filter(|_| is_varying(activity)) {
            activity.outside_waits = vec![Wait { context: Default::default(), time }];
            activity.outside_levels.clear();
        }
    }
}

/// Contexts that are left after [`measure`] count by the number of items that each was fitted to, at the latest level.
pub(super) fn outside_wait(activity: &Activity) -> Option<Distribution<Duration>> {
    let wait = match &activity.outside_waits[..] {
        [first, ..] if first.context == Default::default() => first.time.clone(),
        all => {
            let parts =
                Vec::from_iter(all.iter().map(|wait| (wait.time.n.unwrap_or(1) as f64, wait.time.clone())));
            mixture(&parts, MOST_VALUES)?
        }
    };
    let level = activity.outside_levels.last().map_or(1.0, |level| level.factor);
    Some(wait.scaled(level)).filter(|wait| wait.mean() > 0.0)
}

/// Times that follow each other, as a gamma distribution of their mean and variance unless they are fixed.
pub(super) fn sum(times: &[&Distribution<Duration>]) -> Distribution<Duration> {
    if let [only] = times {
        return (*only).clone();
    }
    let (mean, variance) =
        times.iter().map(|time| moments(time)).fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    let (shape, mean) = (mean * mean / variance, Duration::from_seconds(mean));
    if shape < 1e6 { Family::Gamma { mean, shape }.into() } else { Distribution::fixed(mean) }
}

/// Puts a task's signal and its outside wait into timers before it, in their order.
pub(super) fn into_timers(model: &Model, net: &mut Net) {
    for name in Vec::from_iter(net.tasks.keys().cloned()) {
        let task = &mut net.tasks[&name];
        let outside = task.activity(&name).and_then(|activity| outside_wait(model.activities.get(activity)?));
        let signal = task.trigger.take().map(|trigger| trigger.gap);
        let mut waits = Vec::from_iter(signal.into_iter().chain(task.delay.take()).chain(outside));
        task.delay = waits.pop();
        let mut first = name;
        while let Some(wait) = waits.pop() {
            let opener = nets::new_node_name(net, &format!("before {first}"));
            nets::open_with(net, &first, Task { delay: Some(wait), ..Task::default() });
            first = opener;
        }
    }
}

/// Only an event with one incoming flow may follow an event-based gateway, so each way out of a race begins with one.
/// `are_timers` says that outside waits have become timers already.
pub(super) fn begin_races_with_events(model: &Model, net: &mut Net, are_timers: bool, lost: &mut Remarks) {
    let races = net.conditions.iter().filter(|(_, condition)| condition.deferred && condition.next.len() > 1);
    let ways = races
        .flat_map(|(race, condition)| condition.next.iter().map(move |flow| (race.clone(), flow.to.clone())));
    for (race, name) in Vec::from_iter(ways) {
        let inflows = inflow_counts(net).get(name.as_str()).copied().unwrap_or(0);
        let Some(task) = net.tasks.get_mut(&name).filter(|_| inflows > 0) else { continue };
        let activity = task.activity(&name).and_then(|activity| model.activities.get(activity));
        let is_held = |activity: &Activity| {
            model.performers(activity).next().is_some() || (!are_timers && outside_wait(activity).is_some())
        };
        if activity.is_some_and(is_held) || (inflows > 1 && task.join != Join::Xor) {
            lost.add(
                "the first timer to end wins, and not the first work to start, in the race at",
                quoted(&race),
            );
        }
        let has_event = task.delay.is_some() || task.trigger.is_some();
        let at_once = Distribution::fixed(Duration::ZERO);
        if inflows == 1 {
            task.delay = task.delay.take().or((!has_event).then_some(at_once));
            continue;
        }
        // Its wait comes after its join, so each incoming flow gets that wait.
        let moves = has_event && task.join == Join::Xor;
        let (delay, trigger) =
            if moves { (task.delay.take(), task.trigger.take()) } else { (Some(at_once), None) };
        let enters = |(from, flows): (&str, &[flowtwin_model::Flow])| {
            ((moves || from == race) && flows.iter().any(|flow| flow.to == name)).then(|| from.to_owned())
        };
        let sources = Vec::from_iter(nets::outflows(net).filter_map(enters).map(Some));
        for source in sources.into_iter().chain((moves && net.start == name).then_some(None)) {
            let wait = Task { delay: delay.clone(), trigger: trigger.clone(), ..nets::silent([&name]) };
            let wait = nets::add_task(net, &format!("before {name}"), wait);
            let flows =
                outflows_mut(net).filter(|node| Some(node.0) == source.as_ref()).flat_map(|node| node.1);
            flows.filter(|flow| flow.to == name).for_each(|flow| flow.to.clone_from(&wait));
            if source.is_none() {
                net.start = wait;
            }
        }
    }
}
