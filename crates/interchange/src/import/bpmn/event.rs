//! Start, intermediate and end events.

use flowtwin_model::{Distribution, Duration, Ends, Flow, Value, ValueSource};

use super::elements::{cycle, definition, duration_in, error_flag, id, is_throwing, label};
use super::scope::Scope;
use crate::error::Fault;
use crate::literal::{bare, iso_duration};
use crate::xml::{Element, one_line};

impl Scope<'_, '_> {
    /// How long an event is waited for, if the file says.
    pub(super) fn waiting_time(&self, event: &Element) -> Option<Distribution<Duration>> {
        self.stated_time(event).or_else(|| time_in_words(event).map(Distribution::fixed))
    }

    fn stated_time(&self, event: &Element) -> Option<Distribution<Duration>> {
        let stated = || iso_duration(definition(event, "timer")?.text_at("timeDuration")?);
        let fixed = || stated().or_else(|| Some(cycle(event)?.0)).map(Distribution::fixed);
        self.context.wait(event.attribute("id")?).or_else(fixed)
    }

    pub(super) fn wait_for(&mut self, event: &Element, name: &str) {
        if let Some(message) = self.context.message_to(event) {
            if self.context.parameters.duration(id(event)).is_some_and(|wait| wait.mean() > 0.0) {
                self.context
                    .draft
                    .leave_out("the wait lasts until the message is sent, not for the time given at", event);
            }
            if definition(event, "signal").is_some() && !event.is("boundaryEvent") {
                self.context.draft.leave_out("a signal that comes early is kept, not lost, for", event);
            }
            self.task_mut(name).receives = Some(message);
            return;
        }
        let delay = self.waiting_time(event);
        if let Some(length) = time_in_words(event).filter(|_| self.stated_time(event).is_none()) {
            self.context
                .draft
                .assumed
                .add("timers last as long as their words say", format!("{length} for {}", event.describe()));
        }
        if delay.is_none() {
            let key = self.key(name);
            self.context.draft.open_waits.push(key);
            if definition(event, "timer")
                .is_some_and(|timer| timer.children.iter().any(|each| !each.text().is_empty()))
            {
                self.context
                    .draft
                    .leave_out("timers that end at a date or depend on data get the default wait", event);
            }
        }
        if definition(event, "conditional").is_some() {
            self.context
                .draft
                .leave_out("conditional events wait for a time, not for their condition", event);
        }
        self.task_mut(name).delay = delay;
    }

    pub(super) fn event(&mut self, event: &Element, name: &str) -> Result<(), Fault> {
        if definition(event, "compensate").is_some() && !event.is("startEvent") {
            self.context.draft.leave_out("compensation is left out", event);
        }
        let is_heard = self.context.collaboration.sends.contains_key(id(event));
        if is_throwing(event)
            && !is_heard
            && ["signal", "escalation"].iter().any(|kind| definition(event, kind).is_some())
        {
            self.context.draft.leave_out("no event catches the signal or escalation of", event);
        }
        match (event.name.as_str(), definition(event, "link")) {
            ("startEvent", _) => self.arrivals(event),
            ("intermediateThrowEvent", Some(link)) => self.link(event, link, name)?,
            ("intermediateCatchEvent", None) => self.wait_for(event, name),
            ("endEvent", _) => self.end(event, name),
            _ => {}
        }
        Ok(())
    }

    fn arrivals(&mut self, event: &Element) {
        if definition(event, "timer").is_none() || !self.context.collaboration.opens_case(id(event)) {
            return;
        }
        let draft = &mut *self.context.draft;
        match cycle(event) {
            Some(_) if draft.has_arrivals => {
                draft.leave_out("arrivals are given elsewhere in the file, so they do not follow", event)
            }
            None if draft.has_arrivals => {}
            Some((period, times)) => {
                draft.model.arrivals.gap = Distribution::fixed(period);
                draft.cases = times.map(u64::from);
                draft.has_arrivals = true;
            }
            None => draft.leave_out("a start timer is read only if it is a cycle such as R/PT1H", event),
        }
    }

    /// The two ends refer to each other, or else they have the same name.
    fn link(&mut self, event: &Element, link: &Element, name: &str) -> Result<(), Fault> {
        let title =
            |event: &Element, link: &Element| link.attribute("name").map_or_else(|| label(event), one_line);
        let refers = |from: &Element, end: &str, to: &Element| {
            from.all(end).any(|each| each.text().rsplit(':').next() == to.attribute("id"))
        };
        let catchers = self.nodes.values().filter(|(other, _)| other.is("intermediateCatchEvent"));
        let catchers = catchers.filter_map(|(other, name)| Some((*other, definition(other, "link")?, name)));
        let ranked = catchers.filter_map(|(other, its, name)| {
            let (own, theirs) = (title(event, link), title(other, its));
            let tests = [
                refers(link, "target", its) || refers(its, "source", link),
                own == theirs,
                bare(&own) == bare(&theirs),
                label(event) == label(other),
            ];
            Some((tests.iter().position(|holds| *holds)?, name))
        });
        let (_, target) = (ranked.min_by_key(|(rank, _)| *rank))
            .ok_or_else(|| event.fault(format!("no event catches the link \"{}\"", title(event, link))))?;
        let flow = Flow::to(target);
        self.task_mut(name).next = vec![flow];
        Ok(())
    }

    fn end(&mut self, event: &Element, name: &str) {
        let flag = error_flag(event);
        if flag.is_some() || definition(event, "terminate").is_some() {
            self.task_mut(name).ends = Some(Ends::Net);
        }
        if let Some(flag) = flag.filter(|_| self.subnet.is_some()) {
            self.task_mut(name).sets.insert(flag.clone(), ValueSource::Value(Value::Boolean(true)));
            self.throws.insert(flag);
        }
    }
}

/// Diagrams that are not meant to be run give a timer's length in its name.
fn time_in_words(event: &Element) -> Option<Duration> {
    let written =
        definition(event, "timer")?.children.iter().map(Element::text).find(|text| !text.is_empty());
    duration_in(written.or(event.attribute("name"))?)
}
