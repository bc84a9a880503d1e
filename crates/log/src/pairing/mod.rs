//! Makes a [`WorkLog`] from events.

mod items;
mod lifecycle;
mod teams;

use crate::builder::arrange;
use crate::columns::Column;
use crate::error::{Cause, Result};
use crate::events::{Events, View};
use crate::findings::{Fault, Findings};
use crate::names::Names;
use crate::{Attribute, OpenCases, OpenItem, WorkItem, WorkLog};

pub(crate) fn work_log(events: &Events, findings: &mut Findings) -> Result<(WorkLog, OpenCases)> {
    let items::Items { mut finished, rows, mut open } = items::collect(events, findings);
    if finished.is_empty() {
        return Err(Cause::NoWorkItems.into());
    }
    let activities = alphabetical(&Vec::from_iter(events.column(Column::Activity).words()), |visit| {
        finished.iter_mut().map(|item| &mut item.activity).for_each(&mut *visit);
        open.iter_mut().map(|item| &mut item.activity).for_each(visit);
    });
    let (people, mut helpers) = first_named(events, &mut finished, &mut open);
    let resources = alphabetical(&Vec::from_iter(people.iter()), |visit| {
        finished.iter_mut().filter_map(|item| item.resource.as_mut()).for_each(&mut *visit);
        helpers.iter_mut().map(|(_, person)| person).for_each(&mut *visit);
        open.iter_mut().filter_map(|item| item.resource.as_mut()).for_each(visit);
    });
    let mut log = WorkLog {
        items: finished,
        open_items: open.clone(),
        activities,
        resources,
        timezone: events.timezone.clone(),
        ..WorkLog::default()
    };
    let ids = events.column(Column::Case);
    let mut origins = arrange(&mut log, true, |case| ids.word(case).unwrap_or_default());
    if !helpers.is_empty() {
        share_items(&mut log, &mut origins.items, &helpers, findings);
    }
    log.case_attributes = events.case_attributes.attributes(&origins.cases);
    log.item_attributes = item_attributes(events, origins.items.iter().map(|&item| rows[item as usize]));

    let mut has_work = vec![false; ids.words().count()];
    origins.cases.iter().for_each(|&case| has_work[case as usize] = true);
    let is_trace = events.sources.case.is_none();
    for case in (0..has_work.len()).filter(|&case| !has_work[case]) {
        let mut rows = events.by_case.get(case).iter().map(|&row| row as usize);
        let first = rows.find(|&row| events.column(Column::Activity).code(row).is_some());
        if first.is_some() || is_trace {
            findings.count_at(Fault::CaseWithoutWork, first.and_then(|row| findings.place_of(row)));
        }
    }
    open.retain(|item| !has_work[item.case as usize]);
    Ok((log, open_cases(events, open)))
}

/// Gives each item to the first person that its resource names. Returns all people, and each finished item's
/// index with each further person on it.
fn first_named(
    events: &Events,
    finished: &mut [WorkItem],
    open: &mut [OpenItem],
) -> (Names, Vec<(u32, u32)>) {
    let (mut people, mut helpers) = (Names::default(), vec![]);
    let members = teams::members(&Vec::from_iter(events.column(Column::Resource).words()));
    let teams = Vec::from_iter(
        members.iter().map(|team| Vec::from_iter(team.iter().map(|name| people.intern(name)))),
    );
    for (index, item) in (0..).zip(finished) {
        let Some((&first, others)) = item.resource.and_then(|code| teams[code as usize].split_first()) else {
            continue;
        };
        item.resource = Some(first);
        helpers.extend(others.iter().map(|&person| (index, person)));
    }
    for item in open {
        item.resource = item.resource.and_then(|code| teams[code as usize].first().copied());
    }
    (people, helpers)
}

/// Gives each further person a copy of the item, once its missing times have been estimated.
fn share_items(log: &mut WorkLog, origins: &mut Vec<u32>, helpers: &[(u32, u32)], findings: &mut Findings) {
    let (items, old_origins) = (std::mem::take(&mut log.items), std::mem::take(origins));
    for case in &mut log.cases {
        let first = log.items.len();
        for (&item, &origin) in items[case.items.clone()].iter().zip(&old_origins[case.items.clone()]) {
            let own = helpers[helpers.partition_point(|helper| helper.0 < origin)..]
                .iter()
                .take_while(|helper| helper.0 == origin);
            log.items.push(item);
            log.items.extend(own.map(|&(_, person)| WorkItem { resource: Some(person), ..item }));
            origins.resize(log.items.len(), origin);
        }
        case.items = first..log.items.len();
    }
    findings.note(format!(
        "Events that name several people: {}. Each of them has a work item with the same times.",
        helpers.chunk_by(|a, b| a.0 == b.0).count()
    ));
}

/// Renumbers the names in use in sorted order, so that the order of a file's rows changes nothing.
fn alphabetical(words: &[&str], mut each_use: impl FnMut(&mut dyn FnMut(&mut u32))) -> Vec<String> {
    let mut numbers = vec![None; words.len()];
    each_use(&mut |code| numbers[*code as usize] = Some(0));
    let mut used: Vec<_> = (0..words.len()).filter(|&code| numbers[code].is_some()).collect();
    used.sort_unstable_by_key(|&code| words[code]);
    used.iter().enumerate().for_each(|(number, &code)| numbers[code] = Some(number as u32));
    each_use(&mut |code| *code = numbers[*code as usize].unwrap_or_default());
    used.into_iter().map(|code| words[code].into()).collect()
}

/// Each item takes a value from the last of its events that has one. Copies of a standard column are left out.
fn item_attributes(events: &Events, rows: impl Iterator<Item = [u32; 3]> + Clone) -> Vec<Attribute> {
    let standard = [Column::Case, Column::Activity, Column::Resource].map(|column| events.column(column));
    let is_copy = |view: View<'_>| {
        standard.iter().any(|column| (0..events.len()).all(|row| column.get(row) == view.get(row)))
    };
    let attribute = |(name, view): (&str, View<'_>)| {
        let filled = |rows: [u32; 3]| {
            rows.into_iter().find(|&row| view.bits(row as usize).is_some()).unwrap_or(rows[0])
        };
        view.attribute(name, rows.clone().map(|rows| filled(rows) as usize))
    };
    events.attributes.views().filter(|&(_, view)| !is_copy(view)).map(attribute).collect()
}

fn open_cases(events: &Events, mut items: Vec<OpenItem>) -> OpenCases {
    let mut codes = vec![];
    for case in items.chunk_by_mut(|a, b| a.case == b.case) {
        codes.push(case[0].case);
        case.iter_mut().for_each(|item| item.case = codes.len() as u32 - 1);
    }
    let ids = events.column(Column::Case);
    let ids = codes.iter().map(|&code| ids.word(code).unwrap_or_default().into()).collect();
    OpenCases { ids, items, attributes: events.case_attributes.attributes(&codes) }
}
