//! Applies the user's filters. They pick rows of the events' frames, and the work items follow.

mod condition;
mod items;
mod pattern;

use std::fmt;

use flowtwin_model::units::counted;
use jiff::tz::TimeZone;
use serde::Serialize;

use crate::columns::Column;
use crate::error::{Cause, Refusal, Result, list};
use crate::events::Events;
use crate::findings::Findings;
use crate::table::Stamps;
use crate::time::{Order, parse_text};
use crate::{DAY, Filters, Micros, OpenCases, WorkLog, format_time};

/// What one filter did to a log.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FilterEffect {
    /// As it is written on the command line.
    pub filter: String,
    pub cases_removed: usize,
    pub events_removed: usize,
    /// In words, such as "removed 3 cases and 12 events".
    pub effect: String,
}

impl fmt::Display for FilterEffect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "The filter {} {}.", self.filter, self.effect)
    }
}

impl FilterEffect {
    fn removing_nothing(filter: String, effect: String) -> Self {
        Self { filter, cases_removed: 0, events_removed: 0, effect }
    }
}

/// Each activity takes the new name of the first rule that matches it.
pub(crate) fn rename(
    events: &mut Events,
    filters: &Filters,
    findings: &mut Findings,
) -> Result<Vec<FilterEffect>> {
    if filters.rename_activities.is_empty() {
        return Ok(vec![]);
    }
    let names = Vec::from_iter(events.column(Column::Activity).words());
    let (mut renamed, mut effects) = (vec![None; names.len()], vec![]);
    for (old, new) in &filters.rename_activities {
        let filter = written("--rename-activity", &[format!("{old}={new}")]);
        if new.trim().is_empty() {
            return Err(refusal(filter, "gives no new name; --drop-activity removes an activity"));
        }
        let matched = pattern::matching("--rename-activity", std::slice::from_ref(old), &names, findings);
        let open = renamed.iter_mut().zip(matched).filter(|(name, matches)| *matches && name.is_none());
        let count = open.map(|(name, _)| *name = Some(new.trim())).count();
        effects
            .push(FilterEffect::removing_nothing(filter, format!("renamed {}", counted(count, "activity"))));
    }
    let words =
        Vec::from_iter(renamed.iter().zip(&names).map(|(new, old)| Some(new.unwrap_or(old).to_owned())));
    events.rename(Column::Activity, &words)?;
    Ok(effects)
}

pub(crate) fn apply(
    filters: &Filters,
    events: &mut Events,
    log: &mut WorkLog,
    open_cases: &mut OpenCases,
    findings: &mut Findings,
) -> Result<Vec<FilterEffect>> {
    events.timezone = log.timezone.clone();
    let mut selection = Selection { events, findings, effects: vec![], dropped: vec![] };
    for (flag, moment) in [("--from", &filters.from), ("--until", &filters.until)] {
        moment.iter().try_for_each(|moment| selection.period(flag, moment))?;
    }
    filters.conditions.iter().try_for_each(|expression| selection.condition(expression))?;
    selection.activities("--keep-activity", &filters.keep_activities, true)?;
    selection.activities("--drop-activity", &filters.drop_activities, false)?;
    selection.ends("--starts-with", &filters.start_activities, false)?;
    selection.ends("--ends-with", &filters.end_activities, true)?;

    let Selection { events, findings, mut effects, dropped } = selection;
    if let Some(last) = effects.last() {
        let ids = events.column(Column::Case);
        let has_case = |id: &str| ids.code_of(id).is_some_and(|case| events.is_case_kept(case as usize));
        let activities =
            Vec::from_iter(log.activities.iter().map(|name| dropped.binary_search(name).is_err()));
        items::retain(log, open_cases, has_case, &activities);
        if log.items.is_empty() {
            return Err(refusal(last.filter.clone(), "leaves no finished work item"));
        }
    }
    if !filters.systems.is_empty() {
        let names = Vec::from_iter(log.resources.iter().map(String::as_str));
        let marked = pattern::matching("--system", &filters.systems, &names, findings);
        log.systems =
            (0..).zip(marked).filter_map(|(resource, is_system)| is_system.then_some(resource)).collect();
        let effect =
            format!("marked {} as always available, without a queue", counted(log.systems.len(), "resource"));
        effects.push(FilterEffect::removing_nothing(written("--system", &filters.systems), effect));
    }
    Ok(effects)
}

struct Selection<'a> {
    events: &'a mut Events,
    findings: &'a mut Findings,
    effects: Vec<FilterEffect>,
    /// The activities that were removed, sorted.
    dropped: Vec<String>,
}

impl Selection<'_> {
    /// Cases stay whole, as one that is cut at the edge of a period would look quick.
    fn period(&mut self, flag: &str, moment: &str) -> Result<()> {
        let (filter, is_end) = (written(flag, &[moment]), flag == "--until");
        let Some(bound) = instant(moment, is_end, &self.events.timezone) else {
            return Err(refusal(filter, "is not a date or time; write it as 2024-03-31 or 2024-03-31T17:00"));
        };
        let (events, (first, last)) = (&*self.events, self.events.period());
        let stays = {
            let span = events.spans();
            let begins = |case| events.rows_of(case).filter_map(&span).map(|(first, _)| first).min();
            self.each_case(|case| begins(case).is_some_and(|time| (time < bound) == is_end))
        };
        let [first, last] = [first, last].map(|time| format_time(time, &events.timezone));
        self.keep_cases(filter, &stays, format!("; the log runs from {first} to {last}"))
    }

    fn condition(&mut self, expression: &str) -> Result<()> {
        let filter = written("--where", &[expression]);
        let stays = condition::holds(expression, self.events)
            .map_err(|problem| refusal(filter.clone(), &format!("cannot be used: {problem}")))?;
        self.keep_cases(filter, &stays, condition::text_hint(expression, self.events))
    }

    fn activities(&mut self, flag: &str, patterns: &[String], keeps: bool) -> Result<()> {
        if patterns.is_empty() {
            return Ok(());
        }
        let (matched, hint) = self.matching_activities(flag, patterns);
        let activity = self.events.column(Column::Activity);
        let names = activity.words().zip(&matched).filter(|&(_, &matches)| matches != keeps);
        self.dropped.extend(names.map(|(name, _)| name.to_owned()));
        self.dropped.sort_unstable();
        let goes = |&row: &usize| {
            self.events.is_kept(row as u32)
                && activity.code(row).is_some_and(|code| matched[code as usize] != keeps)
        };
        let rows = Vec::from_iter((0..self.events.len()).filter(goes));
        self.remove(written(flag, patterns), &rows, hint)
    }

    /// Keeps the cases whose first or last activity matches. A case whose last item is still open has not ended.
    fn ends(&mut self, flag: &str, patterns: &[String], at_end: bool) -> Result<()> {
        if patterns.is_empty() {
            return Ok(());
        }
        let (matched, hint) = self.matching_activities(flag, patterns);
        let events = &*self.events;
        let [activity, start, end] =
            [Column::Activity, Column::Start, Column::End].map(|column| events.column(column));
        let stays = self.each_case(|case| {
            let timed =
                |row: usize| Some((row, activity.code(row)? as usize, start.time(row).or(end.time(row))?));
            let mut steps = events
                .rows_of(case)
                .filter_map(timed)
                .filter(|step| !events.artificial.contains(&(step.1 as u32)));
            match at_end {
                true => {
                    steps.next_back().is_some_and(|(row, code, _)| matched[code] && events.ends_item(row))
                }
                false => steps.min_by_key(|&(.., time)| time).is_some_and(|(_, code, _)| matched[code]),
            }
        });
        self.keep_cases(written(flag, patterns), &stays, hint)
    }

    fn matching_activities(&mut self, flag: &str, patterns: &[String]) -> (Vec<bool>, String) {
        let names = Vec::from_iter(self.events.column(Column::Activity).words());
        let hint = format!("; the activities are {}", list(names.iter().copied()));
        (pattern::matching(flag, patterns, &names, self.findings), hint)
    }

    fn each_case(&self, stays: impl Fn(usize) -> bool) -> Vec<bool> {
        (0..self.events.column(Column::Case).words().count()).map(stays).collect()
    }

    fn keep_cases(&mut self, filter: String, stays: &[bool], hint: String) -> Result<()> {
        let leaving = (0..stays.len()).filter(|&case| !stays[case]);
        let rows = Vec::from_iter(leaving.flat_map(|case| self.events.rows_of(case)));
        self.remove(filter, &rows, hint)
    }

    /// `hint` helps to see why the filter left nothing, if it does.
    fn remove(&mut self, filter: String, rows: &[usize], hint: String) -> Result<()> {
        let (cases_removed, events_removed) = (self.events.leave_out(rows), rows.len());
        if self.events.case_count() == 0 {
            return Err(refusal(filter, &format!("leaves no case{hint}")));
        }
        let effect = match (cases_removed, events_removed) {
            (0, 0) => "removed nothing".into(),
            (0, events) => format!("removed {}", counted(events, "event")),
            (cases, events) => format!("removed {} and {}", counted(cases, "case"), counted(events, "event")),
        };
        self.effects.push(FilterEffect { filter, cases_removed, events_removed, effect });
        Ok(())
    }
}

/// A time without an offset is local. A date is its first moment, or the one after its last.
fn instant(text: &str, is_end: bool, zone: &TimeZone) -> Option<Micros> {
    let reading = parse_text(text.trim()).filter(|reading| reading.order != Order::Either)?;
    let mut stamps = Stamps::default();
    match reading.offset {
        Some(_) => stamps.set_text(0, text.trim(), None),
        None if is_end && !text.contains(':') && reading.local % DAY == 0 => {
            stamps.set_local(0, reading.local + DAY)
        }
        None => stamps.set_local(0, reading.local),
    }
    Some(stamps.resolve(zone).get(0).unwrap_or(reading.local))
}

fn written(flag: &str, values: &[impl AsRef<str>]) -> String {
    Vec::from_iter(values.iter().map(|value| format!("{flag} '{}'", value.as_ref()))).join(" ")
}

fn refusal(filter: String, problem: &str) -> Refusal {
    Cause::Filter { filter, problem: problem.into() }.into()
}
