//! A log as the later stages see it: work items grouped by case, with names interned.

use std::ops::Range;
use std::sync::Arc;

pub use flowtwin_model::time::{DAY, HOUR, MINUTE, Micros, SECOND};
use jiff::tz::TimeZone;

/// One execution of an activity in a case. Always `enabled <= start <= end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WorkItem {
    /// Index into [`WorkLog::cases`].
    pub case: u32,
    /// Index into [`WorkLog::activities`].
    pub activity: u32,
    /// Index into [`WorkLog::resources`].
    pub resource: Option<u32>,
    pub enabled: Micros,
    pub start: Micros,
    pub end: Micros,
    /// Time between suspend and resume events, which is not work.
    pub suspended: Micros,
    pub enabled_estimated: bool,
    pub start_estimated: bool,
    pub outcome: Outcome,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Completed,
    Aborted,
}

/// An item that was enabled or started but had not ended when the log was cut.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OpenItem {
    pub case: u32,
    pub activity: u32,
    pub resource: Option<u32>,
    pub enabled: Option<Micros>,
    pub start: Option<Micros>,
}

/// Time that a resource spent on work that is not among the log's items.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct OtherWork {
    pub resource: u32,
    pub start: Micros,
    pub end: Micros,
}

/// Cases in which no item has ended yet, which a [`WorkLog`] cannot hold.
#[derive(Debug, Clone, Default)]
pub struct OpenCases {
    pub ids: Vec<String>,
    /// Ordered by `case`, an index into `ids`. Activities and resources are those of the log.
    pub items: Vec<OpenItem>,
    /// The log's case attributes, with one value for each id.
    pub attributes: Vec<Attribute>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case {
    pub id: String,
    /// Its items in [`WorkLog::items`]; never empty.
    pub items: Range<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Attribute {
    pub name: String,
    pub values: Values,
}

/// One value for each case or each item; `None` where it has none.
#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    Text(Vec<Option<Arc<str>>>),
    Integer(Vec<Option<i64>>),
    Number(Vec<Option<f64>>),
    Boolean(Vec<Option<bool>>),
    Time(Vec<Option<Micros>>),
}

impl Values {
    /// These values and then those of another column of the same type.
    pub(crate) fn followed_by(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Text(first), Self::Text(second)) => Self::Text([&first[..], second].concat()),
            (Self::Integer(first), Self::Integer(second)) => Self::Integer([&first[..], second].concat()),
            (Self::Number(first), Self::Number(second)) => Self::Number([&first[..], second].concat()),
            (Self::Boolean(first), Self::Boolean(second)) => Self::Boolean([&first[..], second].concat()),
            (Self::Time(first), Self::Time(second)) => Self::Time([&first[..], second].concat()),
            _ => self.clone(),
        }
    }

    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        fn pick<T: Clone>(values: &[Option<T>], rows: &[usize]) -> Vec<Option<T>> {
            rows.iter().map(|&row| values.get(row).cloned().flatten()).collect()
        }
        match self {
            Self::Text(values) => Self::Text(pick(values, rows)),
            Self::Integer(values) => Self::Integer(pick(values, rows)),
            Self::Number(values) => Self::Number(pick(values, rows)),
            Self::Boolean(values) => Self::Boolean(pick(values, rows)),
            Self::Time(values) => Self::Time(pick(values, rows)),
        }
    }
}

/// Cases are ordered by first start; a case's items by start, then end, then file order.
#[derive(Debug, Clone)]
pub struct WorkLog {
    pub cases: Vec<Case>,
    pub items: Vec<WorkItem>,
    pub open_items: Vec<OpenItem>,
    pub activities: Vec<String>,
    /// Empty when the log names no resources.
    pub resources: Vec<String>,
    pub case_attributes: Vec<Attribute>,
    pub item_attributes: Vec<Attribute>,
    /// Where the work was done: calendars are fitted in this zone.
    pub timezone: TimeZone,
    /// The items that a filter removed, ordered by resource and start.
    pub other_work: Vec<OtherWork>,
    /// The resources that the user marked as systems, which have no calendar and no queue. Ascending.
    pub systems: Vec<u32>,
}

impl Default for WorkLog {
    fn default() -> Self {
        let (cases, items, open_items, activities, resources) = Default::default();
        let (case_attributes, item_attributes, other_work, systems) = Default::default();
        let timezone = TimeZone::UTC;
        Self {
            cases,
            items,
            open_items,
            activities,
            resources,
            case_attributes,
            item_attributes,
            timezone,
            other_work,
            systems,
        }
    }
}

impl WorkLog {
    pub fn is_system(&self, resource: u32) -> bool {
        self.systems.binary_search(&resource).is_ok()
    }

    pub fn items_of(&self, case: &Case) -> &[WorkItem] {
        self.items.get(case.items.clone()).unwrap_or_default()
    }

    /// The case's activities in the order of their first recorded times, which no estimate can change.
    pub fn steps_of(&self, case: &Case) -> impl Iterator<Item = u32> {
        let mut items = Vec::from_iter(self.items_of(case));
        items.sort_by_key(|item| if item.start_estimated { item.end } else { item.start });
        items.into_iter().map(|item| item.activity)
    }

    /// The earliest moment at which one of the case's items was enabled.
    pub fn arrival(&self, case: &Case) -> Micros {
        self.items_of(case).iter().map(|item| item.enabled).min().unwrap_or_default()
    }

    pub fn first_start(&self, case: &Case) -> Micros {
        self.items_of(case).first().map_or(0, |item| item.start)
    }

    pub fn completion(&self, case: &Case) -> Micros {
        self.items_of(case).iter().map(|item| item.end).max().unwrap_or_default()
    }

    /// From the first enabled time to the last end.
    pub fn period(&self) -> Range<Micros> {
        let first = self.items.iter().map(|item| item.enabled).min().unwrap_or_default();
        first..self.items.iter().map(|item| item.end).max().unwrap_or_default()
    }

    /// The log of the items that `keep` accepts. Activities and resources keep their indices, so some
    /// may have no items; cases without items are left out.
    pub fn filter(&self, mut keep: impl FnMut(&WorkItem) -> bool) -> Self {
        let (mut cases, mut items, mut case_rows, mut item_rows) = (vec![], vec![], vec![], vec![]);
        let mut renumbered = vec![None; self.cases.len()];
        for (row, case) in self.cases.iter().enumerate() {
            let (first, number) = (items.len(), cases.len() as u32);
            for (item_row, item) in case.items.clone().zip(self.items_of(case)) {
                if keep(item) {
                    items.push(WorkItem { case: number, ..*item });
                    item_rows.push(item_row);
                }
            }
            if items.len() > first {
                cases.push(Case { id: case.id.clone(), items: first..items.len() });
                case_rows.push(row);
                renumbered[row] = Some(number);
            }
        }
        let select = |attributes: &[Attribute], rows: &[usize]| {
            attributes
                .iter()
                .map(|a| Attribute { name: a.name.clone(), values: a.values.select(rows) })
                .collect()
        };
        let still_open =
            |item: &OpenItem| Some(OpenItem { case: (*renumbered.get(item.case as usize)?)?, ..*item });
        Self {
            cases,
            items,
            open_items: self.open_items.iter().filter_map(still_open).collect(),
            activities: self.activities.clone(),
            resources: self.resources.clone(),
            case_attributes: select(&self.case_attributes, &case_rows),
            item_attributes: select(&self.item_attributes, &item_rows),
            timezone: self.timezone.clone(),
            other_work: self.other_work.clone(),
            systems: self.systems.clone(),
        }
    }
}
