//! Pairs one case's events into work items.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::findings::{Fault, Findings};
use crate::transition::{Meaning, Transition};
use crate::{Micros, Outcome};

/// How many open items of an activity are searched for the event's own resource.
const REACH: usize = 64;

#[derive(Debug, Clone, Copy)]
pub(super) struct Event {
    pub row: u32,
    pub activity: u32,
    pub resource: Option<u32>,
    pub instance: Option<u32>,
    pub meaning: Meaning,
    pub time: Micros,
}

/// A work item while its events come in.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Draft {
    pub activity: u32,
    pub resource: Option<u32>,
    pub instance: Option<u32>,
    pub enabled: Option<Micros>,
    pub start: Option<Micros>,
    pub end: Option<(Micros, Outcome)>,
    pub is_assigned: bool,
    pub suspended: Micros,
    pub suspended_since: Option<Micros>,
    /// The events that ended, started and enabled it.
    pub rows: [Option<u32>; 3],
    /// Counts up with each item that ends; 0 while it is open.
    pub ending: u64,
}

impl Draft {
    fn first_time(&self) -> Option<Micros> {
        self.enabled.or(self.start).or(self.end.map(|end| end.0))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    Waiting,
    Started,
    /// Ended without a start, which may yet follow at the same instant.
    Unstarted,
}

#[derive(Default)]
pub(super) struct Pairing {
    pub drafts: Vec<Draft>,
    /// Drafts by stage, activity and instance, oldest first.
    open: FxHashMap<(Stage, u32, Option<u32>), VecDeque<usize>>,
    pub has_start_events: bool,
    endings: u64,
    /// When the case was aborted as a whole.
    aborts: Vec<Micros>,
}

impl Pairing {
    pub fn begin_case(&mut self) {
        self.drafts.clear();
        self.aborts.clear();
        if !self.open.is_empty() {
            self.open = FxHashMap::default();
        }
    }

    /// Events must come in order of time. Returns the item that the event ended, if any.
    pub fn add(&mut self, event: &Event, findings: &mut Findings) -> Option<&mut Draft> {
        self.aborts.extend(event.meaning.aborts_case.then_some(event.time));
        match event.meaning.transition {
            Transition::Schedule => _ = self.enable(event),
            Transition::Assign | Transition::Reassign => self.assign(event),
            Transition::Start if event.meaning.is_state && self.pause(event) => {}
            Transition::Start => self.start(event),
            Transition::Suspend | Transition::Resume => {
                if !self.pause(event) {
                    findings.count(Fault::UnpairedSuspension, event.row as usize);
                }
            }
            Transition::Complete => return Some(self.end(event, Outcome::Completed)),
            Transition::Abort => return Some(self.end(event, Outcome::Aborted)),
            Transition::Unknown => findings.count(Fault::UnknownLifecycle, event.row as usize),
        }
        None
    }

    /// Ends the items that were open when their case was aborted, unless an event of their own has ended them.
    pub fn end_case(&mut self) {
        for draft in self.drafts.iter_mut().filter(|draft| !self.aborts.is_empty() && draft.end.is_none()) {
            let latest = draft.enabled.max(draft.start).max(draft.suspended_since);
            if let Some(&time) = self.aborts.get(self.aborts.partition_point(|&time| Some(time) < latest)) {
                self.endings += 1;
                (draft.end, draft.ending) = (Some((time, Outcome::Aborted)), self.endings);
                draft.suspended += draft.suspended_since.take().map_or(0, |since| time - since);
            }
        }
    }

    /// YAWL logs an item twice: as a parent "7" that is scheduled but never started, and as its child "7.1" that
    /// somebody does. The child takes over the enabled time. Returns how many parents have gone.
    pub fn merge_parents(&mut self, parent_of: &[Option<u32>]) -> usize {
        let mut parents = FxHashMap::<(u32, u32), Vec<usize>>::default();
        for (index, draft) in self.drafts.iter().enumerate() {
            if let (Some(instance), Some(_), None) = (draft.instance, draft.enabled, draft.start) {
                parents.entry((draft.activity, instance)).or_default().push(index);
            }
        }
        let mut is_parent = vec![false; self.drafts.len()];
        for child in 0..self.drafts.len() {
            let own = self.drafts[child];
            let key = own.instance.and_then(|instance| Some((own.activity, parent_of[instance as usize]?)));
            let Some(alike) = key.and_then(|key| parents.get(&key)) else { continue };
            let before = alike.partition_point(|&parent| self.drafts[parent].enabled <= own.first_time());
            let spans =
                |&&parent: &&usize| self.drafts[parent].end.is_none_or(|end| Some(end.0) >= own.first_time());
            if let Some(&parent) = alike[..before].last().filter(spans) {
                (is_parent[parent], self.drafts[child].enabled) = (true, self.drafts[parent].enabled);
            }
        }
        let mut goes = is_parent.iter();
        self.drafts.retain(|_| goes.next() != Some(&true));
        is_parent.len() - self.drafts.len()
    }

    fn enable(&mut self, event: &Event) -> usize {
        let index = self.draft(event);
        (self.drafts[index].enabled, self.drafts[index].rows[2]) = (Some(event.time), Some(event.row));
        self.put(Stage::Waiting, index);
        index
    }

    /// An assignment goes to a scheduled item, or else enables one. A reassignment only hands one over.
    fn assign(&mut self, event: &Event) {
        let Meaning { transition, is_state, .. } = event.meaning;
        let hands_over = transition == Transition::Reassign || is_state || event.instance.is_some();
        let waiting = self.find(Stage::Waiting, event, |draft| hands_over || !draft.is_assigned);
        let index = match waiting.or_else(|| self.find(Stage::Started, event, |_| hands_over)) {
            Some(index) => index,
            None => self.enable(event),
        };
        let draft = &mut self.drafts[index];
        (draft.is_assigned, draft.resource) = (true, event.resource.or(draft.resource));
    }

    fn start(&mut self, event: &Event) {
        let just_ended = |draft: &Draft| draft.end.is_some_and(|(end, _)| end == event.time);
        let late = self.take(Stage::Unstarted, event, just_ended);
        let index =
            late.or_else(|| self.take(Stage::Waiting, event, |_| true)).unwrap_or_else(|| self.draft(event));
        let draft = &mut self.drafts[index];
        (draft.start, draft.rows[1]) = (Some(event.time), Some(event.row));
        draft.resource = event.resource.or(draft.resource);
        if late.is_none() {
            self.put(Stage::Started, index);
        }
    }

    fn pause(&mut self, event: &Event) -> bool {
        let resumes = event.meaning.transition != Transition::Suspend;
        let Some(index) =
            self.find(Stage::Started, event, |draft| draft.suspended_since.is_some() == resumes)
        else {
            return false;
        };
        let draft = &mut self.drafts[index];
        match draft.suspended_since.take() {
            Some(since) => draft.suspended += event.time - since,
            None => draft.suspended_since = Some(event.time),
        }
        true
    }

    fn end(&mut self, event: &Event, outcome: Outcome) -> &mut Draft {
        let started = self.take(Stage::Started, event, |_| true);
        let index = started
            .or_else(|| self.take(Stage::Waiting, event, |_| true))
            .unwrap_or_else(|| self.draft(event));
        if started.is_none() && self.has_start_events {
            let key = (Stage::Unstarted, event.activity, self.drafts[index].instance);
            let ended = self.open.entry(key).or_default();
            if ended
                .front()
                .is_some_and(|&first| self.drafts[first].end.is_some_and(|(end, _)| end < event.time))
            {
                ended.clear();
            }
            ended.push_back(index);
        }
        let draft = &mut self.drafts[index];
        self.endings += 1;
        (draft.end, draft.rows[0], draft.ending) =
            (Some((event.time, outcome)), Some(event.row), self.endings);
        draft.suspended += draft.suspended_since.take().map_or(0, |since| event.time - since);
        draft.resource = if started.is_some() {
            draft.resource.or(event.resource)
        } else {
            event.resource.or(draft.resource)
        };
        draft
    }

    fn draft(&mut self, event: &Event) -> usize {
        let Event { activity, resource, instance, .. } = *event;
        self.drafts.push(Draft { activity, resource, instance, ..Draft::default() });
        self.drafts.len() - 1
    }

    fn put(&mut self, stage: Stage, index: usize) {
        let Draft { activity, instance, .. } = self.drafts[index];
        self.open.entry((stage, activity, instance)).or_default().push_back(index);
    }

    /// The oldest fitting item of the event's resource, or else the oldest of any.
    fn position(
        &self,
        stage: Stage,
        event: &Event,
        fits: impl Fn(&Draft) -> bool,
    ) -> Option<(Option<u32>, usize)> {
        if self.open.is_empty() {
            return None;
        }
        let queue = |instance| Some((instance, self.open.get(&(stage, event.activity, instance))?));
        let (instance, queue) = queue(event.instance).or_else(|| event.instance.and_then(|_| queue(None)))?;
        let drafts = || queue.iter().take(REACH).map(|&index| &self.drafts[index]);
        let own = drafts().position(|draft| fits(draft) && draft.resource == event.resource);
        Some((instance, own.or_else(|| drafts().position(&fits))?))
    }

    fn find(&self, stage: Stage, event: &Event, fits: impl Fn(&Draft) -> bool) -> Option<usize> {
        let (instance, position) = self.position(stage, event, fits)?;
        self.open.get(&(stage, event.activity, instance))?.get(position).copied()
    }

    fn take(&mut self, stage: Stage, event: &Event, fits: impl Fn(&Draft) -> bool) -> Option<usize> {
        let (instance, position) = self.position(stage, event, fits)?;
        let Entry::Occupied(mut queue) = self.open.entry((stage, event.activity, instance)) else {
            return None;
        };
        let index = queue.get_mut().remove(position);
        if queue.get().is_empty() {
            queue.remove();
        }
        index
    }
}
