//! Idle resources cost nothing. One for which nothing waits lies dormant: its calendar is not followed,
//! and is looked up only when an item could go to it.

use rand::RngExt;

use super::duty::Times;
use super::event_list::Event;
use super::{Done, Engine};
use crate::time::NEVER;
use crate::{Error, Micros};

const LEAST_DRAWS: usize = 8;
/// Against that of passing one performer in a search of all.
const COST_OF_A_DRAW: usize = 16;

impl Engine<'_> {
    pub(super) fn can_lie_dormant(&self, number: usize) -> bool {
        let (staff, resource) = (&self.model.staff, &self.resources[number]);
        let is_between_chunks = || resource.needs_chunk && self.next_horizon(number).is_none();
        let has_chunks = staff.terms_of(number).chunks.is_some();
        // Someone without chunks goes before colleagues who would have to begin one, so must stay listed.
        let is_needed = |activity: usize| {
            self.pools[activity].shared.len > 0 || (!has_chunks && self.model.work[activity].has_chunks)
        };
        resource.in_hand.is_empty()
            && resource.queued == 0
            && staff.resources[number].joins_in.is_empty()
            && (!has_chunks || is_between_chunks())
            && !staff.resources[number]
                .performers
                .iter()
                .any(|&performer| is_needed(staff.performers[performer].activity))
    }

    pub(super) fn make_dormant(&mut self, number: usize) {
        if std::mem::take(&mut self.resources[number].on_duty) {
            self.change_duty(number, false, false);
        }
        self.list_as_free(number, false);
        let resource = &mut self.resources[number];
        (resource.is_dormant, resource.stamp) = (true, 0);
        for &performer in &self.model.staff.resources[number].performers {
            let pool = &mut self.pools[self.model.staff.performers[performer].activity];
            pool.dormant_from = pool.dormant_from.min(resource.span.0);
        }
    }

    /// Someone who attends by slots has no one course of duty, so the calendar's mean stands in for it.
    pub(super) fn reported_times(&self, number: usize) -> Times {
        let (times, zone) = (self.times_of(number), &self.model.zone);
        let Some(slots) = &self.model.staff.terms_of(number).slots else { return times };
        let attended = slots.shifts.mean_time((zone.local(self.start), zone.local(self.now)));
        let on_duty = (attended * times.on_duty as f64 / (self.now - self.start).max(1) as f64) as Micros;
        Times { on_duty, paid: on_duty, ..times }
    }

    /// Its times so far, whether it is dormant or not.
    pub(super) fn times_of(&self, number: usize) -> Times {
        let (resource, now) = (&self.resources[number], self.now);
        if !resource.is_dormant {
            return resource.times(now);
        }
        let (from, until) = resource.span;
        let mut on_duty = (until.min(now) - from.max(resource.since).min(now)).max(0);
        if until < now {
            let roster = &self.model.staff.terms_of(number).roster;
            on_duty += roster.mean_time_on_duty((until, now), &self.model.zone, resource.attendance);
        }
        let Times { on_duty: before, paid, worked } = resource.times;
        Times { on_duty: before + on_duty, paid: paid + on_duty, worked }
    }

    /// When a dormant resource is next on duty. One that turns out to have left is woken, to be struck off.
    #[inline]
    fn next_duty(&mut self, number: usize) -> Result<Micros, Error> {
        if self.resources[number].span.1 <= self.now {
            let (times, roster) = (self.times_of(number), &self.model.staff.terms_of(number).roster);
            let resource = &mut self.resources[number];
            let Some(span) = roster.next(self.now, &self.model.zone, resource.attendance) else {
                return self.wake_resource(number).map(|()| NEVER);
            };
            (resource.times, resource.since, resource.span) = (times, self.now, span);
        }
        Ok(self.resources[number].span.0)
    }

    #[inline]
    pub(super) fn wake_resource(&mut self, number: usize) -> Done {
        if self.resources[number].is_dormant {
            let times = self.times_of(number);
            let resource = &mut self.resources[number];
            (resource.times, resource.since, resource.is_dormant) = (times, self.now, false);
            self.update_duty(number)?;
            self.plan_duty_change(number);
        }
        Ok(())
    }

    /// Draws by share among all of an activity's performers until one is free, so that only those drawn are
    /// looked up. If that fails, all who are on duty are woken, and the list of free performers is complete.
    pub(super) fn draw_among_dormant(&mut self, number: usize) -> Result<Option<usize>, Error> {
        let (activity, staff) = (&self.model.work[number], &self.model.staff);
        let total = activity.summed_shares.last().copied().unwrap_or(0.0);
        let count = activity.performers.len();
        let draws = if total > 0.0 { count.min(LEAST_DRAWS + count / COST_OF_A_DRAW) } else { 0 };
        for _ in 0..draws {
            let draw = self.chance.random::<f64>() * total;
            let position = activity.summed_shares.partition_point(|&sum| sum <= draw);
            let performer = (activity.performers.start + position).min(activity.performers.end - 1);
            let resource = staff.performers[performer].resource;
            if self.resources[resource].is_dormant && self.next_duty(resource)? <= self.now {
                self.wake_resource(resource)?;
            }
            if self.resources[resource].is_free {
                return Ok(Some(performer));
            }
        }
        let mut dormant_from = NEVER;
        for resource in
            staff.performers[activity.performers.clone()].iter().map(|performer| performer.resource)
        {
            if self.resources[resource].is_dormant {
                match self.next_duty(resource)? {
                    from if from <= self.now => self.wake_resource(resource)?,
                    from => dormant_from = dormant_from.min(from),
                }
            }
        }
        self.pools[number].dormant_from = dormant_from;
        Ok(None)
    }

    /// Items wait and nobody is free, so the activity looks again when a dormant resource comes on duty.
    pub(super) fn await_dormant(&mut self, activity: usize) {
        let pool = &mut self.pools[activity];
        if pool.dormant_from != NEVER && pool.awaits != pool.dormant_from {
            pool.awaits = pool.dormant_from;
            self.event_list.plan(pool.awaits, Event::ShiftBegins(activity as u32));
        }
    }
}
