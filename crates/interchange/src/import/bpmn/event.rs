//! Start, intermediate and end events.

use flowtwin_model::{Distribution, Duration, Ends, Flow, Value, ValueSource};

use super::elements::{cycle, definition, error_flag, label};
use super::scope::Scope;
use crate::error::Fault;
use crate::literal::iso_duration;
use crate::xml::Element;

impl Scope<'_, '_> {
    /// How long an event is waited for, if the file says.
    pub(super) fn waiting_time(&self, event: &Element) -> Option<Distribution<Duration>> {
        let stated = || iso_duration(definition(event, "timer")?.text_at("timeDuration")?);
        let fixed = || stated().or_else(|| Some(cycle(event)?.0)).map(Distribution::fixed);
        self.context.parameters.duration(event.attribute("id")?).or_else(fixed)
    }

    pub(super) fn wait_for(&mut self, event: &Element, name: &str) {
        let delay = self.waiting_time(event);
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
        self.task_mut(name).delay = delay;
    }

    pub(super) fn event(&mut self, event: &Element, name: &str) -> Result<(), Fault> {
        for (kind, reason) in [
            ("compensate", "compensation is left out"),
            ("escalation", "escalations do not reach their catching events"),
            ("signal", "signals do not reach their catching events"),
            ("conditional", "conditional events wait for a time, not for their condition"),
        ] {
            if definition(event, kind).is_some() && !event.is("startEvent") {
                self.context.draft.leave_out(reason, event);
            }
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
        let draft = &mut *self.context.draft;
        if draft.has_arrivals || self.subnet.is_some() || definition(event, "timer").is_none() {
            return;
        }
        match cycle(event) {
            Some((period, times)) => {
                draft.model.arrivals.gap = Distribution::fixed(period);
                draft.cases = times.map(u64::from);
                draft.has_arrivals = true;
            }
            None => draft.leave_out("a start timer is read only if it is a cycle such as R/PT1H", event),
        }
    }

    fn link(&mut self, event: &Element, link: &Element, name: &str) -> Result<(), Fault> {
        let title = |event: &Element, link: &Element| {
            link.attribute("name").map_or_else(|| label(event), str::to_owned)
        };
        let catches = |other: &Element| {
            other.is("intermediateCatchEvent")
                && definition(other, "link").is_some_and(|its| title(other, its) == title(event, link))
        };
        let (_, target) = (self.nodes.values().find(|(other, _)| catches(other)))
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
