//! Boundary events: timers that run beside an activity, and errors that a subprocess ends with.

use flowtwin_model::{Ends, Flow, Split, Task, Value, ValueSource};
use indexmap::IndexSet;

use super::elements::{ANY_ERROR, cycle, definition, error_flag};
use super::scope::Scope;
use crate::error::Fault;
use crate::formula::Formula;
use crate::nets::{self, add_task};
use crate::xml::Element;

impl Scope<'_, '_> {
    pub(super) fn boundary_events(&mut self, activity: &Element, name: &str) -> Result<(), Fault> {
        let id = activity.required("id")?;
        let attached = |event: &Element| {
            event.attribute("attachedToRef").and_then(|to| to.rsplit(':').next()) == Some(id)
        };
        let events: Vec<_> = (self.nodes.values())
            .filter(|(event, _)| attached(event) && definition(event, "compensate").is_none())
            .cloned()
            .collect();
        let thrown = self.thrown.remove(name).unwrap_or_default();
        let (catchers, timed): (Vec<_>, Vec<_>) =
            events.into_iter().partition(|(event, _)| !thrown.is_empty() && error_flag(event).is_some());
        if !thrown.is_empty() {
            self.catch_errors(name, thrown, &catchers);
        }
        if !timed.is_empty() {
            self.run_beside(name, &timed);
        }
        Ok(())
    }

    /// The events start with the activity and end with it; an interrupting one ends all the others.
    fn run_beside(&mut self, activity: &str, events: &[(&Element, String)]) {
        let names: Vec<_> = events.iter().map(|(_, name)| name.clone()).collect();
        nets::open_with(&mut self.net, activity, nets::silent(&names));
        self.task_mut(activity).cancels.extend(names.iter().cloned());
        for (event, name) in events {
            self.wait_for(event, name);
            let task = self.task_mut(name);
            if event.flag("cancelActivity") != Some(false) {
                task.cancels = names.iter().filter(|other| *other != name).cloned().collect();
                task.cancels.push(activity.to_owned());
            } else if let Some((_, times)) = cycle(event).filter(|&(_, times)| times != Some(1)) {
                let certain = (task.split == Split::Or).then_some(1.0);
                task.next.push(Flow { probability: certain, ..Flow::to(name) });
                task.split = if certain.is_some() { Split::Or } else { Split::And };
                if times.is_some() {
                    self.context
                        .draft
                        .leave_out("the timer repeats for as long as its activity runs at", event);
                }
            }
        }
    }

    /// After the subprocess, the flag that its error end set decides which way the case goes.
    fn catch_errors(&mut self, activity: &str, thrown: IndexSet<String>, catchers: &[(&Element, String)]) {
        let subprocess = self.task_mut(activity);
        let (split, next) = (std::mem::take(&mut subprocess.split), std::mem::take(&mut subprocess.next));
        let onward = Task { silent: true, split, next, ..Task::default() };
        let onward = add_task(&mut self.net, &format!("after {activity}"), onward);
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
