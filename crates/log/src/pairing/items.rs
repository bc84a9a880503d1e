//! Walks a log's events case by case, and collects its finished and open items.

use rustc_hash::FxHashMap;

use super::lifecycle::{Draft, Event, Pairing};
use crate::columns::Column;
use crate::events::{Events, View};
use crate::findings::{Fault, Findings};
use crate::transition::{Meaning, Transition};
use crate::{Micros, NewItem, OpenItem, Outcome, SECOND, Value, WorkItem};

/// Cases, activities and resources are still the codes of [`Events`].
#[derive(Default)]
pub(super) struct Items {
    pub finished: Vec<WorkItem>,
    /// For each finished item, its events from last to first; kept only if events have attributes.
    pub rows: Vec<[u32; 3]>,
    pub open: Vec<OpenItem>,
}

struct Walk<'a> {
    views: [View<'a>; Column::ALL.len()],
    /// For each lifecycle word.
    meanings: Vec<Meaning>,
    /// For each activity, whether any of its events is a start.
    has_starts: Vec<bool>,
    keeps_rows: bool,
    items: Items,
    findings: &'a mut Findings,
}

pub(super) fn collect(events: &Events, findings: &mut Findings) -> Items {
    let views = Column::ALL.map(|column| events.column(column));
    let meanings = events.column(Column::Lifecycle).words().map(Meaning::of).collect();
    let keeps_rows = events.attributes.views().next().is_some();
    let mut walk =
        Walk { views, meanings, has_starts: vec![], keeps_rows, items: Items::default(), findings };
    walk.survey(events);
    let mut pairing = Pairing::default();
    pairing.has_start_events = walk.has_starts.contains(&true);
    let is_artificial = |row: u32| {
        views[Column::Activity as usize]
            .code(row as usize)
            .is_some_and(|code| events.artificial.contains(&code))
    };
    let (parent_of, mut merged) = (parents(events.column(Column::Instance)), 0);
    for (case, rows) in events.by_case.iter().enumerate() {
        pairing.begin_case();
        for &row in rows.iter().filter(|row| events.is_kept(**row) && !is_artificial(**row)) {
            walk.event(row, &mut pairing);
        }
        merged += parent_of.as_ref().map_or(0, |parent_of| pairing.merge_parents(parent_of));
        pairing.end_case();
        // Items with equal times keep the order of their events.
        pairing.drafts.sort_by_key(|draft| draft.ending);
        pairing.drafts.iter().for_each(|draft| walk.finish(case as u32, draft));
    }
    if merged > 0 {
        walk.findings.note(format!(
            "Items that are logged as a parent such as 7 and its child 7.1, as YAWL does, were read as one: {merged}."
        ));
    }
    walk.items
}

/// For each instance such as "7.1" the code of "7". `None` if no instance has a parent.
fn parents(instances: View<'_>) -> Option<Vec<Option<u32>>> {
    fn parent(word: &str) -> Option<&str> {
        word.rsplit_once('.').filter(|(_, number)| number.parse::<u32>().is_ok()).map(|(parent, _)| parent)
    }
    instances.words().find_map(parent)?;
    let codes = FxHashMap::from_iter(instances.words().zip(0..));
    Some(instances.words().map(|word| codes.get(parent(word)?).copied()).collect())
}

impl Walk<'_> {
    fn code(&self, column: Column, row: usize) -> Option<u32> {
        self.views[column as usize].code(row)
    }

    fn time(&self, column: Column, row: usize) -> Option<Micros> {
        self.views[column as usize].time(row)
    }

    fn meaning(&self, row: usize) -> Meaning {
        self.code(Column::Lifecycle, row).map_or(Meaning::COMPLETE, |code| self.meanings[code as usize])
    }

    fn survey(&mut self, events: &Events) {
        self.has_starts = events.column(Column::Activity).words().map(|_| false).collect();
        let (mut has_ends, mut instances) = (false, 0);
        for row in 0..events.len() {
            if self.code(Column::Case, row).is_none() {
                self.findings.count(Fault::BlankCase, row);
            }
            instances += usize::from(self.code(Column::Instance, row).is_some());
            match (self.meaning(row).transition, self.code(Column::Activity, row)) {
                (Transition::Start, Some(activity)) => self.has_starts[activity as usize] = true,
                (Transition::Complete | Transition::Abort, _) => has_ends = true,
                _ => {}
            }
        }
        if !has_ends && self.has_starts.contains(&true) {
            self.findings.note(
                "The log records starts but no completions, so each item is taken to end at its start event.",
            );
            self.has_starts.fill(false);
            let starts = self.meanings.iter_mut().filter(|meaning| meaning.transition == Transition::Start);
            starts.for_each(|meaning| meaning.transition = Transition::Complete);
        }
        // Some tools number events, not items, and then no two would pair.
        if instances == events.column(Column::Instance).words().count() {
            self.views[Column::Instance as usize] = View::Absent;
        }
    }

    fn event(&mut self, row: u32, pairing: &mut Pairing) {
        let at = row as usize;
        let Some(activity) = self.code(Column::Activity, at) else {
            return self.findings.count(Fault::BlankActivity, at);
        };
        let (resource, instance) = (self.code(Column::Resource, at), self.code(Column::Instance, at));
        let (enabled, start) = (self.time(Column::Enabled, at), self.time(Column::Start, at));
        let Some(time) = self.time(Column::End, at) else {
            if enabled.or(start).is_none() {
                return self.findings.count(Fault::EmptyTimestamp, at);
            }
            let rows = [None, Some(row), None];
            return pairing.drafts.push(Draft {
                activity,
                resource,
                enabled,
                start,
                rows,
                ..Draft::default()
            });
        };
        let meaning = self.meaning(at);
        if !meaning.is_standard && meaning.transition != Transition::Unknown {
            self.findings.count(Fault::NonstandardLifecycle, at);
        }
        if let Some(draft) =
            pairing.add(&Event { row, activity, resource, instance, meaning, time }, self.findings)
        {
            (draft.enabled, draft.start) = (enabled.or(draft.enabled), start.or(draft.start));
            draft.suspended =
                draft.suspended.saturating_add(match self.views[Column::Suspended as usize].get(at) {
                    Some(Value::Integer(seconds)) => seconds.saturating_mul(SECOND),
                    Some(Value::Number(seconds)) => (seconds * SECOND as f64).round() as Micros,
                    _ => 0,
                });
        }
    }

    fn finish(&mut self, case: u32, draft: &Draft) {
        let Draft { activity, resource, enabled, mut start, suspended, .. } = *draft;
        let last = draft.rows.into_iter().flatten().next().unwrap_or_default();
        let Some((end, outcome)) = draft.end else {
            self.findings.count(
                if start.is_some() { Fault::NeverCompleted } else { Fault::NeverStarted },
                last as usize,
            );
            return self.items.open.push(OpenItem { case, activity, resource, enabled, start });
        };
        if outcome == Outcome::Aborted {
            // It was withdrawn before anybody worked on it.
            start = start.or(Some(end));
        }
        let is_marked = self.views[Column::Estimated as usize]
            .text(last as usize)
            .is_some_and(|mark| mark.contains("start"));
        let fault = match start {
            None if is_marked => None,
            None if self.views[Column::Start as usize].is_present() => Some(Fault::BlankStart),
            None => self.has_starts[activity as usize].then_some(Fault::CompleteWithoutStart),
            Some(start) => (start > end).then_some(Fault::EndBeforeStart),
        };
        let is_late = enabled > Some(start.unwrap_or(end).min(end));
        if let Some(fault) = fault.or(is_late.then_some(Fault::EnabledAfterStart)) {
            self.findings.count(fault, last as usize);
        }
        self.items
            .finished
            .push(NewItem { case, activity, resource, enabled, start, end, suspended, outcome }.into());
        if self.keeps_rows {
            self.items.rows.push(draft.rows.map(|row| row.unwrap_or(last)));
        }
    }
}
