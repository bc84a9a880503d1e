//! Sequences of timed events: the log's cases, or the parts of them that fall in one branch.

use flowtwin_log::{Micros, WorkItem, WorkLog};

use crate::Options;

#[derive(Debug, Clone, Copy)]
pub struct Event {
    /// An activity's index or, above those, a block that stands for its events.
    pub symbol: u32,
    pub resource: Option<u32>,
    pub start: Micros,
    pub end: Micros,
}

impl Event {
    /// An estimated start is derived from the other items, so it is no evidence of their order.
    pub fn of(item: &WorkItem) -> Self {
        let start = if item.start_estimated { item.end } else { item.start };
        Self { symbol: item.activity, resource: item.resource, start, end: item.end }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.start < other.end && other.start < self.end
    }
}

/// The rows of a case's items in the order in which they are known to have started.
pub fn in_order(items: &[WorkItem], rows: &mut Vec<usize>) {
    rows.clear();
    rows.extend(0..items.len());
    rows.sort_by_key(|&row| (Event::of(&items[row]).start, items[row].end));
}

#[derive(Debug, Clone, Copy)]
pub struct Trace<'a> {
    pub events: &'a [Event],
    /// More events may follow that the log does not show.
    pub unfinished: bool,
}

#[derive(Debug, Default)]
pub struct Traces {
    events: Vec<Event>,
    ends: Vec<(usize, bool)>,
}

impl Traces {
    pub fn of(log: &WorkLog, options: &Options) -> Self {
        let (mut traces, mut rows) = (Self::default(), Vec::new());
        for (number, case) in log.cases.iter().enumerate() {
            let items = log.items_of(case);
            in_order(items, &mut rows);
            traces.push(rows.iter().map(|&row| Event::of(&items[row])), options.is_unfinished(number));
        }
        traces
    }

    pub fn push(&mut self, events: impl IntoIterator<Item = Event>, unfinished: bool) {
        self.events.extend(events);
        self.ends.push((self.events.len(), unfinished));
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn has_events(&self) -> bool {
        !self.events.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Trace<'_>> {
        (0..self.len()).map(|number| self.get(number))
    }

    /// Traces spread evenly over the log: enough for shares, at a cost that does not grow with it.
    pub fn sample(&self) -> Vec<Trace<'_>> {
        const TRACES: usize = 6000;
        const EVENTS: usize = 150_000;
        let step = (self.len() / TRACES).max(self.events.len() / EVENTS).max(1);
        (0..self.len()).step_by(step).map(|number| self.get(number)).collect()
    }

    fn get(&self, number: usize) -> Trace<'_> {
        let first = number.checked_sub(1).map_or(0, |before| self.ends[before].0);
        let (end, unfinished) = self.ends[number];
        Trace { events: &self.events[first..end], unfinished }
    }
}
