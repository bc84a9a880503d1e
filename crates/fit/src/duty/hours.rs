//! Weekly hours, narrowed from the whole process to each role and then to each resource.

use flowtwin_log::{DAY, HOUR, MINUTE};
use flowtwin_model::ShiftEnd;
use rayon::prelude::*;

use crate::index::Index;
use crate::local_time::{LocalTime, SLOT, WEEK, slot_of};
use crate::roles::Role;
use crate::spans::{Span, Spans};
use crate::summary::share;
use crate::week::{OpenHours, SlotCounts};

/// Days further than this from every event are left out, so that one stray year costs nothing.
const REACH_IN_DAYS: i64 = 180;
const FEWEST_WAITS: usize = 10;

/// The hours of the process, and each resource's hours and what it does when they end.
pub(super) fn weekly(index: &Index, roles: &[Role]) -> (OpenHours, Vec<(OpenHours, ShiftEnd)>) {
    let slot_counts = |positions: &[u32], with_ends: bool| {
        let quarters = index.items(positions).flat_map(|item| {
            // An end on the stroke of five belongs to the quarter hour before.
            let end = (with_ends && item.end > item.start).then(|| index.local.quarter(item.end - 1));
            std::iter::once(index.local.quarter(item.start)).chain(end)
        });
        SlotCounts::of(quarters)
    };
    let (starts, events): (Vec<SlotCounts>, Vec<SlotCounts>) = index
        .by_resource
        .par_iter()
        .map(|items| (slot_counts(items, false), slot_counts(items, true)))
        .unzip();
    let by_activity: Vec<SlotCounts> =
        index.by_activity.par_iter().map(|items| slot_counts(items, true)).collect();
    let process = OpenHours::ALWAYS.narrowed(&SlotCounts::sum(by_activity.iter()));

    let mut weekly = vec![(process.clone(), ShiftEnd::Pause); index.by_resource.len()];
    for role in roles {
        let narrowed =
            |seen: &[SlotCounts]| process.narrowed(&SlotCounts::sum(role.members.iter().map(|&m| &seen[m])));
        let starting_hours = narrowed(&starts);
        let at_shift_end = shift_end(index, role, &starting_hours);
        // Ends in overtime say nothing about the hours in which work is taken on.
        let (hours, seen) = match at_shift_end {
            ShiftEnd::Pause => (narrowed(&events), &events),
            ShiftEnd::Finish => (starting_hours, &starts),
        };
        for &member in &role.members {
            weekly[member] = (hours.narrowed(&seen[member]), at_shift_end);
        }
    }
    if index.dates_only {
        weekly.iter_mut().for_each(|(hours, _)| *hours = hours.whole_days());
        return (process.whole_days(), weekly);
    }
    (process, weekly)
}

/// Quiet hours may show only that nothing came. So a resource that never left an item waiting is taken
/// to be always there, unless it works at a person's speed and the log repeats its hours over weeks.
pub(super) fn is_always_there(index: &Index, resource: usize) -> bool {
    let shows_its_wait = |position: &&u32| {
        let item = index.item(**position);
        !item.enabled_estimated || index.log.cases[item.case as usize].items.start != **position as usize
    };
    let items =
        || index.by_resource[resource].iter().filter(shows_its_wait).map(|&position| index.item(position));
    let count = items().count();
    let never_waits = share(items().map(|item| item.start - item.enabled < SLOT)) >= 0.999;
    let is_machine =
        count >= 3 * FEWEST_WAITS && share(items().map(|item| item.end - item.enabled < MINUTE)) >= 0.95;
    let is_short = count >= FEWEST_WAITS
        && index.period.1 - index.period.0 < WEEK
        && items().all(|item| item.end - item.enabled < HOUR);
    !index.dates_only && never_waits && (is_machine || is_short)
}

/// Work is paused if items that reach a closing time mostly end in open hours again, and that is no
/// rarer than their lengths imply; people who take no work late in the day show neither sign.
fn shift_end(index: &Index, role: &Role, hours: &OpenHours) -> ShiftEnd {
    let open = |quarter: i64| hours.0[slot_of(quarter)];
    let (mut resumed, mut overtime, mut quarters_worked) = (0.0, 0.0, 0.0);
    for item in role.members.iter().flat_map(|&member| index.items(&index.by_resource[member])) {
        let (first, last) =
            (index.local.quarter(item.start), index.local.quarter(item.start.max(item.end - 1)));
        match (first..=last).take(hours.0.len()).position(|quarter| !open(quarter)) {
            None => quarters_worked += (item.end - item.start) as f64 / SLOT as f64,
            Some(_) if open(last) => resumed += 1.0,
            Some(_) => overtime += 1.0,
        }
    }
    let closings = (0..hours.0.len() as i64).filter(|&quarter| open(quarter) && !open(quarter + 1)).count();
    let expected = quarters_worked * closings as f64 / (hours.share() * hours.0.len() as f64);
    if resumed >= overtime && resumed >= 0.25 * expected { ShiftEnd::Pause } else { ShiftEnd::Finish }
}

/// Whether far fewer items span a time away than if the resource left whatever it had in hand. Short
/// breaks do not count: they may be no more than a quiet spell in the middle of long items.
pub(super) fn finishes_before_leaving(index: &Index, resource: usize, present: &Spans) -> bool {
    let times_away = |(from, until): Span| {
        present.overlapping(from, until).windows(2).filter(|pair| pair[1].0 - pair[0].1 > 2 * HOUR).count()
            as f64
    };
    let (mut interrupted, mut busy) = (0.0, 0.0);
    for item in index.items(&index.by_resource[resource]) {
        interrupted += times_away((item.start, item.end)).min(1.0);
        busy += present.length_in(item.start, item.end) as f64;
    }
    let there = present.length_in(index.period.0, index.period.1).max(1) as f64;
    interrupted < 0.25 * (busy / there).min(1.0) * times_away(index.period)
}

/// The running numbers of the log's days.
pub(super) fn days_of(index: &Index) -> Vec<i64> {
    let mut seen: Vec<i64> = index.log.items.iter().map(|item| index.local.day(item.start)).collect();
    seen.dedup();
    let near: Spans = seen.into_iter().map(|day| (day - REACH_IN_DAYS, day + REACH_IN_DAYS)).collect();
    let (first, last) = (index.local.day(index.period.0), index.local.day(index.period.1));
    near.iter().flat_map(|(from, until)| from.max(first)..until.min(last + 1)).collect()
}

pub(super) fn lay_out(hours: &OpenHours, days: &[i64], local: &LocalTime) -> Spans {
    let stretches: [_; 7] = std::array::from_fn(|weekday| hours.stretches(weekday));
    let of_day = |&day: &i64| {
        let at = move |slot: usize| local.utc(day * DAY + slot as i64 * SLOT);
        stretches[day.rem_euclid(7) as usize].iter().map(move |&(from, until)| (at(from), at(until)))
    };
    days.iter().flat_map(of_day).collect()
}
