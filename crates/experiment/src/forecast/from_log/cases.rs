//! One case of a log, and what was known of it at any moment.

use std::ops::Range;

use flowtwin_log::{Attribute, Import, Micros, OpenItem, Outcome, Value, WorkItem, WorkLog};
pub use flowtwin_model::time::NEVER;

#[derive(Debug)]
pub struct Known<'a> {
    pub id: &'a str,
    pub arrival: Micros,
    /// [`NEVER`] if the case is still open at the log's end.
    pub end: Micros,
    /// Those that ended, and their rows in the log.
    pub items: &'a [WorkItem],
    rows: Range<usize>,
    /// Those that had not ended at the log's end.
    unended: Vec<WorkItem>,
    attributes: &'a [Attribute],
    row: usize,
}

impl<'a> Known<'a> {
    /// The log's cases, then those in which nothing has ended; all as if they were open.
    pub fn all(import: &'a Import) -> Vec<Self> {
        let (log, open) = (&import.log, &import.open_cases);
        let new = |id, row, attributes, rows: Range<usize>| {
            let items = log.items.get(rows.clone()).unwrap_or_default();
            Self { id, arrival: NEVER, end: NEVER, items, rows, unended: Vec::new(), attributes, row }
        };
        let with_items = log
            .cases
            .iter()
            .zip(0..)
            .map(|(case, row)| new(case.id.as_str(), row, &log.case_attributes[..], case.items.clone()));
        let without =
            open.ids.iter().zip(0..).map(|(id, row)| new(id.as_str(), row, &open.attributes[..], 0..0));
        let mut cases: Vec<Self> = with_items.chain(without).collect();
        for (first, items) in [(0, &log.open_items), (log.cases.len(), &open.items)] {
            for item in items {
                if let Some(case) = cases.get_mut(first + item.case as usize) {
                    case.unended.extend(unended(item));
                }
            }
        }
        for case in &mut cases {
            let first_sign = |item: &WorkItem| if item.enabled_estimated { item.start } else { item.enabled };
            case.arrival = case.items.iter().chain(&case.unended).map(first_sign).min().unwrap_or(NEVER);
        }
        cases.retain(|case| case.arrival < NEVER);
        cases
    }

    pub fn is_open(&self, at: Micros) -> bool {
        (self.arrival..self.end).contains(&at)
    }

    pub fn last_event(&self) -> Micros {
        let times =
            self.items.iter().chain(&self.unended).flat_map(|item| [item.enabled, item.start, item.end]);
        times.filter(|&time| time < NEVER).max().unwrap_or(self.arrival)
    }

    /// The items that the log had recorded by then, with later times set to [`NEVER`].
    pub fn items_at(&self, at: Micros) -> Vec<WorkItem> {
        let as_seen = |item: &WorkItem| {
            if item.end <= at {
                Some(*item)
            } else if !item.start_estimated && item.start <= at {
                Some(WorkItem { end: NEVER, outcome: Outcome::Completed, ..*item })
            } else {
                let waiting = WorkItem {
                    start: NEVER,
                    end: NEVER,
                    resource: None,
                    outcome: Outcome::Completed,
                    ..*item
                };
                (!item.enabled_estimated && item.enabled <= at).then_some(waiting)
            }
        };
        // An item that was offered and passed over is not still waiting once the same activity has run.
        let superseded = |open: &&WorkItem| {
            self.items.iter().any(|item| {
                item.activity == open.activity && (open.enabled..=at).contains(&item.start) && item.end <= at
            })
        };
        self.items
            .iter()
            .chain(self.unended.iter().filter(|open| !superseded(open)))
            .filter_map(as_seen)
            .collect()
    }

    /// The case's attributes, then what its items had set by then, oldest first.
    pub fn data_at(&self, log: &'a WorkLog, at: Micros) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        let values = |attributes: &'a [Attribute], row| {
            attributes
                .iter()
                .filter_map(move |attribute| Some((attribute.name.as_str(), attribute.values.get(row)?)))
        };
        let mut ended: Vec<_> = self
            .items
            .iter()
            .map(|item| item.end)
            .zip(self.rows.clone())
            .filter(|&(end, _)| end <= at)
            .collect();
        ended.sort_unstable();
        values(self.attributes, self.row)
            .chain(ended.into_iter().flat_map(move |(_, row)| values(&log.item_attributes, row)))
    }
}

fn unended(item: &OpenItem) -> Option<WorkItem> {
    Some(WorkItem {
        case: item.case,
        activity: item.activity,
        resource: item.resource,
        enabled: item.enabled.or(item.start)?,
        start: item.start.unwrap_or(NEVER),
        end: NEVER,
        suspended: 0,
        enabled_estimated: item.enabled.is_none(),
        start_estimated: false,
        outcome: Outcome::Completed,
    })
}
