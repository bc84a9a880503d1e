//! Start times for logs that record only completions.
//!
//! The time since a person's previous completion holds the item, other work and idleness alike. Only its
//! lower quartile is taken as service, so that idleness never passes for work. The capacity estimate
//! then finds how much of the rest an item costs.

use flowtwin_log::{Micros, WorkLog};

use crate::duty::Duty;
use crate::index::Index;
use crate::summary::quantile;

/// Replaces the estimated starts of items that name a resource.
pub fn settle_estimated_starts(log: &mut WorkLog) {
    let mut done: Vec<usize> = (0..log.items.len()).filter(|&at| log.items[at].resource.is_some()).collect();
    // Where most starts are recorded, the others are of momentary steps.
    if done.iter().filter(|&&at| log.items[at].start_estimated).count() * 2 <= done.len() {
        return;
    }
    let opens_case = |log: &WorkLog, at: usize| {
        log.items[at].enabled_estimated && log.cases[log.items[at].case as usize].items.start == at
    };
    if Index::of(log).dates_only {
        return;
    }
    let first_guess: Vec<Micros> = log.items.iter().map(|item| item.start).collect();
    for &at in &done {
        let item = &mut log.items[at];
        item.start = if item.start_estimated { item.end } else { item.start };
    }
    let duty = Duty::observe(log);
    done.sort_by_key(|&at| (log.items[at].resource, log.items[at].end));

    let mut spans = vec![Vec::new(); log.activities.len()];
    let mut bounded = Vec::with_capacity(done.len());
    for (position, &at) in done.iter().enumerate() {
        let item = &log.items[at];
        let Some(resource) = item.resource.filter(|_| item.start_estimated) else { continue };
        let before = position.checked_sub(1).map(|before| &log.items[done[before]]);
        let free = before.filter(|before| before.resource == item.resource).map_or(item.enabled, |it| it.end);
        let from = if opens_case(log, at) { free.max(first_guess[at]) } else { free.max(item.enabled) };
        let span = duty.on_duty(resource, from, item.end);
        spans[item.activity as usize].push(span);
        bounded.push((at, resource, from, span));
    }
    let longest: Vec<Micros> = spans.into_iter().map(|spans| quantile(spans, 0.25).unwrap_or(0)).collect();
    for (at, resource, from, span) in bounded {
        let (opens, roster) = (opens_case(log, at), &duty.rosters[resource as usize]);
        let item = &mut log.items[at];
        let service = span.min(longest[item.activity as usize]);
        if service > 0 {
            let start = roster.present.time_at(roster.present.clock(item.end) - service).max(from);
            // An item that reached back over an absence would turn all of it into work.
            item.start = roster.absent.last_in(start, item.end).unwrap_or(start).min(item.end);
        }
        item.enabled = if opens { item.start } else { item.enabled.min(item.start) };
    }
}
