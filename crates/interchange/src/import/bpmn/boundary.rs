//! Boundary events: timers and messages that run beside an activity, errors that a subprocess ends with, and
//! events of which only a share is known.

use flowtwin_model::{Ends, Flow, Split, Task, Value, ValueSource};
use indexmap::IndexSet;

use super::elements::{ANY_ERROR, cycle, definition, error_flag, id};
use super::scope::Scope;
use crate::error::Fault;
use crate::formula::Formula;
use crate::nets::{self, add_task};
use crate::xml::Element;

/// How often an event happens of which the file says neither when nor how often.
const USUAL_SHARE: f64 = 0.1;

fn interrupts(event: &Element) -> bool {
    event.flag("cancelActivity") != Some(false) || error_flag(event).is_some()
}

impl Scope<'_, '_> {
    pub(super) fn boundary_events(&mut self, activity: &Element, name: &str) -> Result<(), Fault> {
        let own = activity.required("id")?;
        let attached = |event: &Element| {
            event.attribute("attachedToRef").and_then(|to| to.rsplit(':').next()) == Some(own)
        };
        let events: Vec<_> = (self.nodes.values())
            .filter(|(event, _)| attached(event) && definition(event, "compensate").is_none())
            .cloned()
            .collect();
        let thrown = self.thrown.remove(name).unwrap_or_default();
        let is_thrown = |flag: String| {
            thrown.iter().any(|other| *other == flag || (flag == ANY_ERROR && other.starts_with(ANY_ERROR)))
        };
        let (catchers, others): (Vec<_>, Vec<_>) =
            events.into_iter().partition(|(event, _)| error_flag(event).is_some_and(is_thrown));
        let (timed, untimed): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|(event, _)| self.has_a_moment(event));
        if !untimed.is_empty() {
            self.draw_at_the_end(name, &untimed);
        }
        if !thrown.is_empty() {
            self.catch_errors(name, thrown, &catchers);
        }
        if !timed.is_empty() {
            self.run_beside(name, &timed);
        }
        Ok(())
    }

    /// Editors give every event a time of 0 until someone enters another.
    fn has_a_moment(&self, event: &Element) -> bool {
        definition(event, "timer").is_some()
            || self.context.message_to(event).is_some()
            || self
                .waiting_time(event)
                .is_some_and(|time| time.mean() > 0.0 || self.context.scenario.triggers(id(event)))
    }

    /// The events start with the activity and end with it; an interrupting one ends all the others.
    fn run_beside(&mut self, activity: &str, events: &[(&Element, String)]) {
        let names: Vec<_> = events.iter().map(|(_, name)| name.clone()).collect();
        let first: Vec<_> = events.iter().map(|(event, name)| self.behind_its_chance(event, name)).collect();
        nets::open_with(&mut self.net, activity, nets::silent(&first));
        // Whatever ends the activity also ends events that wait behind a chance.
        for task in
            self.net.tasks.values_mut().filter(|task| task.cancels.iter().any(|other| other == activity))
        {
            task.cancels.extend(names.iter().filter(|name| !first.contains(name)).cloned());
        }
        self.task_mut(activity).cancels.extend(names.iter().cloned());
        for ((event, name), first) in events.iter().zip(&first) {
            self.wait_for(event, name);
            let listens = self.context.message_to(event).is_some();
            let times = cycle(event).map(|(_, times)| times);
            let repeats = !listens
                && !interrupts(event)
                && times.map_or_else(|| self.context.scenario.repeats(id(event)), |times| times != Some(1));
            self.task_mut(name).for_each_message = listens;
            if interrupts(event) {
                let others = names.iter().filter(|other| listens || *other != name).cloned();
                self.task_mut(name).cancels = others.chain([activity.to_owned()]).collect();
            } else if repeats {
                self.repeat(name, first, activity, times.flatten());
            }
        }
    }

    /// Returns where the event begins: with a draw, if it has a probability.
    fn behind_its_chance(&mut self, event: &Element, name: &str) -> String {
        let chance =
            self.context.message_to(event).is_none().then(|| self.context.probability(id(event))).flatten();
        let Some(chance) = chance.filter(|chance| *chance < 1.0) else { return name.to_owned() };
        let never = add_task(&mut self.net, &format!("no {name}"), Task { silent: true, ..Task::default() });
        let next = vec![Flow { probability: Some(chance), ..Flow::to(name) }, Flow::to(never)];
        add_task(&mut self.net, &format!("chance of {name}"), Task { silent: true, next, ..Task::default() })
    }

    /// Lets an event go back to `first`, until it has happened so many times during one run of the activity.
    fn repeat(&mut self, event: &str, first: &str, activity: &str, times: Option<u32>) {
        let mut again = Flow::to(first);
        if let Some(times) = times {
            let (counter, test) = self.count_down(event);
            let opens = |task: &&mut Task| task.next.iter().any(|flow| flow.to == activity);
            if let Some(opener) = self.net.tasks.values_mut().find(opens) {
                opener.sets.insert(counter, ValueSource::Value(Value::Integer(times.into())));
            }
            again.when = Some(test.expression());
        }
        let task = self.task_mut(event);
        task.split = if task.split == Split::Or || times.is_some() { Split::Or } else { Split::And };
        // An OR split must have a flow that is open.
        let is_last = task.next.is_empty() && times.is_some();
        task.next.push(again);
        if is_last {
            let end =
                add_task(&mut self.net, &format!("after {event}"), Task { silent: true, ..Task::default() });
            self.task_mut(event).next.push(Flow::to(end));
        }
    }

    /// Gives the activity's flows to a new task, and returns its name.
    fn take_flows(&mut self, activity: &str) -> String {
        let task = self.task_mut(activity);
        let (split, next) = (std::mem::take(&mut task.split), std::mem::take(&mut task.next));
        add_task(
            &mut self.net,
            &format!("after {activity}"),
            Task { silent: true, split, next, ..Task::default() },
        )
    }

    /// So the share of runs with an event does not depend on how long the activity takes.
    fn draw_at_the_end(&mut self, activity: &str, events: &[(&Element, String)]) {
        let (mut instead, mut besides) = (Vec::new(), Vec::new());
        for (event, name) in events {
            let share = self.context.probability(id(event)).unwrap_or_else(|| {
                let rule = format!(
                    "boundary events without a time happen in {:.0}% of an activity's runs, at its end",
                    100.0 * USUAL_SHARE
                );
                self.context.draft.assumed.add(&rule, event.describe());
                USUAL_SHARE
            });
            if interrupts(event) { &mut instead } else { &mut besides }
                .push(Flow { probability: Some(share), ..Flow::to(name) });
        }
        let total: f64 = instead.iter().filter_map(|flow| flow.probability).sum();
        instead
            .iter_mut()
            .filter_map(|flow| flow.probability.as_mut())
            .for_each(|share| *share /= total.max(1.0));
        for (mut next, split) in
            [(instead, Split::Xor), (besides, Split::Or)].into_iter().filter(|(next, _)| !next.is_empty())
        {
            next.insert(0, Flow::to(self.take_flows(activity)));
            let task = self.task_mut(activity);
            (task.split, task.next) = (split, next);
        }
    }

    /// After the subprocess, the flag that its error end set decides which way the case goes.
    fn catch_errors(&mut self, activity: &str, thrown: IndexSet<String>, catchers: &[(&Element, String)]) {
        let onward = self.take_flows(activity);
        let raised = |flag: &String| {
            Formula::Binary(
                Formula::Variable(flag.clone()).into(),
                "==",
                Formula::Literal(Value::Boolean(true)).into(),
            )
        };
        let none =
            Formula::join("or", thrown.iter().map(raised)).map(|any| Formula::Not(any.into()).expression());
        let mut next = vec![Flow { when: none, ..Flow::to(onward) }];
        for flag in &thrown {
            let catching = |wanted: &str| {
                catchers.iter().find(|(event, _)| error_flag(event).as_deref() == Some(wanted))
            };
            let mut handler = Task { silent: true, ..Task::default() };
            match catching(flag).or(catching(ANY_ERROR).filter(|_| flag.starts_with(ANY_ERROR))) {
                Some((_, event)) => {
                    handler.sets.insert(flag.clone(), ValueSource::Value(Value::Boolean(false)));
                    handler.next.push(Flow::to(event));
                }
                None => {
                    handler.ends = Some(Ends::Net);
                    self.throws.insert(flag.clone());
                }
            }
            let handler = add_task(&mut self.net, &format!("{flag} in {activity}"), handler);
            next.push(Flow { when: Some(raised(flag).expression()), ..Flow::to(handler) });
        }
        self.task_mut(activity).next = next;
    }
}
