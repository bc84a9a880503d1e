//! Makes a [`WorkLog`] from events.

mod items;
mod lifecycle;

use crate::builder::arrange;
use crate::columns::Column;
use crate::error::{Cause, Result};
use crate::events::{Events, View};
use crate::findings::{Fault, Findings};
use crate::{Attribute, OpenCases, OpenItem, WorkLog};

pub(crate) fn work_log(events: &Events, findings: &mut Findings) -> Result<(WorkLog, OpenCases)> {
    let items::Items { mut finished, rows, mut open } = items::collect(events, findings);
    if finished.is_empty() {
        return Err(Cause::NoWorkItems.into());
    }
    let activities = alphabetical(events.column(Column::Activity), |visit| {
        finished.iter_mut().map(|item| &mut item.activity).for_each(&mut *visit);
        open.iter_mut().map(|item| &mut item.activity).for_each(visit);
    });
    let resources = alphabetical(events.column(Column::Resource), |visit| {
        finished.iter_mut().filter_map(|item| item.resource.as_mut()).for_each(&mut *visit);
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
    let origins = arrange(&mut log, true, |case| ids.word(case).unwrap_or_default());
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

/// Renumbers the names in use in sorted order, so that the order of a file's rows changes nothing.
fn alphabetical(view: View<'_>, mut each_use: impl FnMut(&mut dyn FnMut(&mut u32))) -> Vec<String> {
    let words: Vec<_> = view.words().collect();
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
