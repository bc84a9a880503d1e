//! Takes the work items of the events that filters left out from a log, and keeps them as other work.

use crate::{Attribute, Micros, OpenCases, OpenItem, OtherWork, WorkItem, WorkLog};

/// How many earlier items of a case are searched for the one that enabled an item.
const LOOK_BACK: usize = 256;

/// `activities` tells for each of the log's whether it stays.
pub(super) fn retain(
    log: &mut WorkLog,
    open_cases: &mut OpenCases,
    has_case: impl Fn(&str) -> bool,
    activities: &[bool],
) {
    if activities.contains(&false) {
        log.items.chunk_by_mut(|a, b| a.case == b.case).for_each(|case| close_gaps(case, activities));
    }
    let cases = Vec::from_iter(log.cases.iter().map(|case| has_case(&case.id)));
    let stays = |item: &WorkItem| cases[item.case as usize] && activities[item.activity as usize];
    let removed = log.items.iter().filter(|item| !stays(item));
    let as_other_work =
        |item: &WorkItem| Some(OtherWork { resource: item.resource?, start: item.start, end: item.end });
    log.other_work.extend(removed.filter_map(as_other_work));
    log.other_work.sort_unstable();

    log.open_items.retain(|item| cases[item.case as usize] && activities[item.activity as usize]);
    let ids = &open_cases.ids;
    open_cases.items.retain(|item| has_case(&ids[item.case as usize]) && activities[item.activity as usize]);
    // A case whose finished items all go may still have an open one.
    let has_work = Vec::from_iter(log.cases.iter().map(|case| log.items_of(case).iter().any(stays)));
    let offset = log.cases.len() as u32;
    let orphans = log.open_items.iter().copied().filter(|item| !has_work[item.case as usize]);
    let open = open_cases.items.iter().map(|item| OpenItem { case: item.case + offset, ..*item });
    *open_cases = regroup(orphans.chain(open).collect(), log, open_cases);
    *log = log.filter(stays);
    log.rearrange(false);
    forget_unused_names(log, open_cases);
}

/// An item that followed a dropped one has waited since that one was enabled, so flow times stay whole.
fn close_gaps(case: &mut [WorkItem], activities: &[bool]) {
    let stays = |item: &WorkItem| activities[item.activity as usize];
    let mut first_end = Micros::MAX;
    for index in 0..case.len() {
        let (earlier, enabled) = (&case[index.saturating_sub(LOOK_BACK)..index], case[index].enabled);
        let before =
            earlier.iter().filter(|other| other.end <= enabled).max_by_key(|other| (other.end, stays(other)));
        if let Some(dropped) = before.filter(|other| !stays(other) && first_end <= enabled) {
            (case[index].enabled, case[index].enabled_estimated) = (dropped.enabled.max(first_end), true);
        }
        if stays(&case[index]) {
            first_end = first_end.min(case[index].end);
        }
    }
}

/// The items' cases are numbered through the log's cases and then the open ones.
fn regroup(mut items: Vec<OpenItem>, log: &WorkLog, open_cases: &OpenCases) -> OpenCases {
    let mut numbers = vec![];
    for case in items.chunk_by_mut(|a, b| a.case == b.case) {
        numbers.push(case[0].case as usize);
        case.iter_mut().for_each(|item| item.case = numbers.len() as u32 - 1);
    }
    let ids = Vec::from_iter(log.cases.iter().map(|case| &case.id).chain(&open_cases.ids));
    let attribute = |(of_log, of_open): (&Attribute, &Attribute)| Attribute {
        name: of_log.name.clone(),
        values: of_log.values.followed_by(&of_open.values).select(&numbers),
    };
    OpenCases {
        ids: numbers.iter().map(|&number| ids[number].clone()).collect(),
        attributes: log.case_attributes.iter().zip(&open_cases.attributes).map(attribute).collect(),
        items,
    }
}

fn forget_unused_names(log: &mut WorkLog, open_cases: &mut OpenCases) {
    let open = log
        .open_items
        .iter_mut()
        .chain(&mut open_cases.items)
        .map(|item| (&mut item.activity, &mut item.resource));
    let (activities, resources): (Vec<_>, Vec<_>) =
        log.items.iter_mut().map(|item| (&mut item.activity, &mut item.resource)).chain(open).unzip();
    renumber(&mut log.activities, activities);
    let numbers = renumber(&mut log.resources, resources.into_iter().flatten().collect());
    log.other_work
        .retain_mut(|work| numbers[work.resource as usize].map(|number| work.resource = number).is_some());
}

/// Keeps the names in use, and returns the new number of each old one.
fn renumber(names: &mut Vec<String>, uses: Vec<&mut u32>) -> Vec<Option<u32>> {
    let mut numbers = vec![None; names.len()];
    uses.iter().for_each(|index| numbers[**index as usize] = Some(0));
    numbers.iter_mut().flatten().zip(0..).for_each(|(number, next)| *number = next);
    uses.into_iter().for_each(|index| *index = numbers[*index as usize].unwrap_or_default());
    let mut kept = numbers.iter();
    names.retain(|_| kept.next().is_some_and(Option::is_some));
    numbers
}
