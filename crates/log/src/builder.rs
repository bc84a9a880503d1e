//! Makes a [`WorkLog`] from work items given in any order.

use jiff::tz::TimeZone;

use crate::names::Names;
use crate::table::Table;
use crate::{Case, Micros, OpenItem, Outcome, Value, WorkItem, WorkLog, estimate};

/// A work item whose indices come from [`WorkLogBuilder::case`], `activity` and `resource`.
///
/// A start after the end, or an enabled time after the start, counts as missing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NewItem {
    pub case: u32,
    pub activity: u32,
    pub resource: Option<u32>,
    pub enabled: Option<Micros>,
    pub start: Option<Micros>,
    pub end: Micros,
    pub suspended: Micros,
    pub outcome: Outcome,
}

/// Activities and resources keep the indices they were given; cases are renumbered by first start.
#[derive(Debug, Clone)]
pub struct WorkLogBuilder {
    timezone: TimeZone,
    cases: Names,
    activities: Names,
    resources: Names,
    items: Vec<WorkItem>,
    case_attributes: Table,
    item_attributes: Table,
}

impl Default for WorkLogBuilder {
    fn default() -> Self {
        Self::new(TimeZone::UTC)
    }
}

impl WorkLogBuilder {
    pub fn new(timezone: TimeZone) -> Self {
        let (cases, activities, resources) = Default::default();
        let (items, case_attributes, item_attributes) = Default::default();
        Self { timezone, cases, activities, resources, items, case_attributes, item_attributes }
    }

    pub fn case(&mut self, id: &str) -> u32 {
        self.cases.intern(id)
    }

    pub fn activity(&mut self, name: &str) -> u32 {
        self.activities.intern(name)
    }

    pub fn resource(&mut self, name: &str) -> u32 {
        self.resources.intern(name)
    }

    /// Adds a completed item by names, and returns its number for [`Self::set_item_attribute`].
    pub fn add(
        &mut self,
        case: &str,
        activity: &str,
        resource: Option<&str>,
        enabled: Option<Micros>,
        start: Option<Micros>,
        end: Micros,
    ) -> usize {
        let (case, activity) = (self.case(case), self.activity(activity));
        let resource = resource.map(|name| self.resource(name));
        self.push(NewItem {
            case,
            activity,
            resource,
            enabled,
            start,
            end,
            suspended: 0,
            outcome: Outcome::Completed,
        })
    }

    /// Adds an item by indices, and returns its number for [`Self::set_item_attribute`].
    pub fn push(&mut self, item: NewItem) -> usize {
        self.items.push(item.into());
        self.items.len() - 1
    }

    pub fn set_case_attribute(&mut self, case: u32, name: &str, value: Value<'_>) {
        self.case_attributes.column(name).set(case as usize, value);
    }

    pub fn set_item_attribute(&mut self, item: usize, name: &str, value: Value<'_>) {
        self.item_attributes.column(name).set(item, value);
    }

    /// Sorts the items and estimates the enabled and start times that are missing.
    pub fn finish(self) -> WorkLog {
        let mut log = WorkLog {
            items: self.items,
            activities: self.activities.to_strings(),
            resources: self.resources.to_strings(),
            timezone: self.timezone,
            ..WorkLog::default()
        };
        let origins = arrange(&mut log, true, |case| self.cases.get(case).map_or("", |id| id));
        log.case_attributes = self.case_attributes.select(&origins.cases);
        log.item_attributes = self.item_attributes.select(&origins.items);
        log
    }
}

impl WorkLog {
    /// Forgets the times that are flagged as estimated and estimates them as a reader would. Flagging a
    /// simulated log like a real one and calling this puts the two on an equal footing.
    pub fn estimate_again(&mut self) {
        for item in &mut self.items {
            let enabled = (!item.enabled_estimated).then_some(item.enabled);
            let start = (!item.start_estimated).then_some(item.start);
            let WorkItem { case, activity, resource, end, suspended, outcome, .. } = *item;
            *item = NewItem { case, activity, resource, enabled, start, end, suspended, outcome }.into();
        }
        self.rearrange(true);
    }

    /// Restores the order of cases and items after their times have changed.
    pub(crate) fn rearrange(&mut self, estimates: bool) {
        let cases = std::mem::take(&mut self.cases);
        let origins = arrange(self, estimates, |case| cases.get(case as usize).map_or("", |case| &case.id));
        for (attributes, rows) in
            [(&mut self.case_attributes, origins.cases), (&mut self.item_attributes, origins.items)]
        {
            let rows: Vec<_> = rows.into_iter().map(|row| row as usize).collect();
            attributes.iter_mut().for_each(|attribute| attribute.values = attribute.values.select(&rows));
        }
    }
}

impl From<NewItem> for WorkItem {
    /// A missing time takes the next later one and is marked for estimation.
    fn from(item: NewItem) -> Self {
        let NewItem { case, activity, resource, end, outcome, .. } = item;
        let known_start = item.start.filter(|&start| start <= end);
        let start = known_start.unwrap_or(end);
        let known_enabled = item.enabled.filter(|&enabled| enabled <= start);
        Self {
            case,
            activity,
            resource,
            enabled: known_enabled.unwrap_or(start),
            start,
            end,
            suspended: item.suspended.clamp(0, end.saturating_sub(start)),
            enabled_estimated: known_enabled.is_none(),
            start_estimated: known_start.is_none(),
            outcome,
        }
    }
}

/// The index that each case and item had before [`arrange`].
pub(crate) struct Origins {
    pub cases: Vec<u32>,
    pub items: Vec<u32>,
}

/// Estimates missing times if asked to, then orders `log.items` and fills `log.cases` as [`WorkLog`] promises.
pub(crate) fn arrange<'a>(log: &mut WorkLog, estimates: bool, case_id: impl Fn(u32) -> &'a str) -> Origins {
    let items = &mut log.items;
    let mut origins: Vec<u32> = (0..items.len() as u32).collect();
    sort(items, &mut origins);
    if estimates && estimate::missing_times(items) {
        sort(items, &mut origins);
    }

    let mut firsts: Vec<_> =
        items.chunk_by(|a, b| a.case == b.case).map(|case| (case[0].start, case[0].case)).collect();
    // Ties go by id, numbers in their natural order, so that the order of a file's rows does not matter.
    let id_order = |case: u32| (case_id(case).len(), case_id(case));
    firsts.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| id_order(a.1).cmp(&id_order(b.1))));
    let cases: Vec<u32> = firsts.into_iter().map(|(_, case)| case).collect();
    let mut renumbered = vec![None; items.last().map_or(0, |item| item.case as usize + 1)];
    for (number, &case) in cases.iter().enumerate() {
        renumbered[case as usize] = Some(number as u32);
    }
    for item in items.iter_mut() {
        item.case = renumbered[item.case as usize].unwrap_or_default();
    }
    sort(items, &mut origins);

    let mut next = 0;
    for (group, &case) in items.chunk_by(|a, b| a.case == b.case).zip(&cases) {
        log.cases.push(Case { id: case_id(case).into(), items: next..next + group.len() });
        next += group.len();
    }
    let renumber =
        |item: &OpenItem| Some(OpenItem { case: (*renumbered.get(item.case as usize)?)?, ..*item });
    log.open_items = log.open_items.iter().filter_map(renumber).collect();
    log.open_items.sort_by_key(|item| item.case);
    Origins { cases, items: origins }
}

/// Orders items by case, start, end and origin, in place: a second copy would double a large log.
fn sort(items: &mut [WorkItem], origins: &mut [u32]) {
    let key = |index: u32| (items[index as usize].start, items[index as usize].end, origins[index as usize]);
    let mut groups = crate::groups::Groups::new(items.iter().map(|item| Some(item.case)));
    groups.for_each_mut(|group| group.sort_unstable_by_key(|&index| key(index)));
    let mut sources = groups.into_members();
    for first in 0..sources.len() {
        let mut target = first;
        loop {
            let source = std::mem::replace(&mut sources[target], target as u32) as usize;
            if source == first || source == target {
                break;
            }
            items.swap(target, source);
            origins.swap(target, source);
            target = source;
        }
    }
}
