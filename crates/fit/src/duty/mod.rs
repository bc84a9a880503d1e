//! When each resource was on duty, as far as its events show.

mod absence;
mod calendar;
mod chunks;
mod hours;
pub(crate) mod time_off;

use flowtwin_log::{Micros, WorkItem, WorkLog};
use flowtwin_model::{Chunks, ShiftEnd};
use rayon::prelude::*;

use crate::index::Index;
use crate::roles::{self, Role};
use crate::spans::Spans;
use crate::week::OpenHours;

pub(crate) use calendar::Attendance;

/// The observed time on duty of every resource in a log.
#[derive(Debug, Clone)]
pub struct Duty {
    pub(crate) rosters: Vec<Roster>,
    /// Whole days, by running number, on which the process was shut although it usually runs.
    pub(crate) holidays: Vec<i64>,
    pub(crate) process_hours: OpenHours,
}

#[derive(Debug, Clone)]
pub(crate) struct Roster {
    pub hours: OpenHours,
    pub at_shift_end: ShiftEnd,
    role_at_shift_end: ShiftEnd,
    /// The weekly hours laid out over the log's period, holidays aside.
    pub scheduled: Spans,
    pub absent: Spans,
    /// Scheduled, not absent and, if it works in chunks, in one.
    pub present: Spans,
    pub chunks: Option<Chunks>,
    /// It has neither hours nor other work.
    pub is_machine: bool,
}

impl Roster {
    fn always(scheduled: Spans) -> Self {
        Self {
            hours: OpenHours::ALWAYS,
            at_shift_end: ShiftEnd::default(),
            role_at_shift_end: ShiftEnd::default(),
            present: scheduled.clone(),
            scheduled,
            absent: Spans::default(),
            chunks: None,
            is_machine: true,
        }
    }
}

impl Duty {
    pub fn observe(log: &WorkLog) -> Self {
        let index = Index::of(log);
        Self::of(&index, &roles::discover(&index))
    }

    pub(crate) fn of(index: &Index, roles: &[Role]) -> Self {
        let (process_hours, weekly) = hours::weekly(index, roles);
        let days = hours::days_of(index);
        let evidence = absence::Evidence::gather(index, &hours::lay_out(&process_hours, &days, &index.local));
        let holidays = evidence.holidays(index, &days, &process_hours);
        let days: Vec<i64> = days.into_iter().filter(|day| holidays.binary_search(day).is_err()).collect();
        let rosters = weekly.into_par_iter().enumerate().map(|(resource, (hours, at_shift_end))| {
            if index.log.is_system(resource as u32) || hours::is_always_there(index, resource) {
                return Roster::always(hours::lay_out(&OpenHours::ALWAYS, &days, &index.local));
            }
            let scheduled = hours::lay_out(&hours, &days, &index.local);
            if let Some((chunks, present)) = chunks::detect(index, resource, &scheduled) {
                return Roster {
                    hours,
                    at_shift_end,
                    role_at_shift_end: at_shift_end,
                    scheduled,
                    absent: Spans::default(),
                    present,
                    chunks: Some(chunks),
                    is_machine: false,
                };
            }
            let absent = evidence.absences(index, resource, &scheduled);
            let present = scheduled.without(&absent);
            let finishes = hours::finishes_before_leaving(index, resource, &present);
            let role_at_shift_end = at_shift_end;
            let at_shift_end = if finishes { ShiftEnd::Finish } else { at_shift_end };
            Roster {
                hours,
                at_shift_end,
                role_at_shift_end,
                present,
                scheduled,
                absent,
                chunks: None,
                is_machine: false,
            }
        });
        Self { rosters: rosters.collect(), holidays, process_hours }
    }

    /// The same, but people are absent only for whole days. Shorter silences may as well be other work.
    pub(crate) fn by_whole_days(&self, index: &Index) -> Self {
        let roster = |(resource, roster): (usize, &Roster)| {
            if roster.is_machine || roster.chunks.is_some() {
                return roster.clone();
            }
            let absent: Spans =
                roster.absent.iter().map(|span| absence::whole_days_of(index, span)).collect();
            let present = roster.scheduled.without(&absent);
            let finishes = hours::finishes_before_leaving(index, resource, &present);
            let at_shift_end = if finishes { ShiftEnd::Finish } else { roster.role_at_shift_end };
            Roster { absent, present, at_shift_end, ..roster.clone() }
        };
        let rosters = self.rosters.par_iter().enumerate().map(roster).collect();
        Self { rosters, holidays: self.holidays.clone(), process_hours: self.process_hours.clone() }
    }

    /// The resource's time on duty between two moments.
    pub fn on_duty(&self, resource: u32, from: Micros, until: Micros) -> Micros {
        self.rosters
            .get(resource as usize)
            .map_or(until - from, |roster| roster.present.length_in(from, until))
    }

    /// The item's working time: nights, days off and suspensions within it do not count, overtime does.
    pub fn service_time(&self, item: &WorkItem) -> Micros {
        let elapsed = item.end - item.start;
        let roster = item.resource.and_then(|resource| self.rosters.get(resource as usize));
        let stretches = roster.map_or(&[][..], |roster| roster.present.overlapping(item.start, item.end));
        let off_duty: Micros = stretches.windows(2).map(|pair| pair[1].0 - pair[0].1).sum();
        // A suspension usually covers the same night, so the two are not added.
        (elapsed - off_duty.max(item.suspended)).max(0)
    }
}
