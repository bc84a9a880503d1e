//! Which queue an item joins, and which of several resources is drawn.

use flowtwin_model::{Allocation, Formula};
use rand::RngExt;
use rand_xoshiro::SplitMix64;

use super::Engine;
use crate::compiled::Activity;
use crate::random::{Purpose, weighted};
use crate::time::{END_OF_TIME, NEVER};
use crate::{Error, Micros};

/// Trying at random beats adding up all shares only in a crowd.
const TRIES: usize = 8;

impl Engine<'_> {
    /// The activity itself, or its separate queue for this case.
    #[inline(always)]
    pub(super) fn queue_for(&self, id: usize, activity: usize) -> usize {
        let holds = |(test, queue): &&(Formula, usize)| {
            self.pools[*queue].staff > 0 && test.holds(&self.cases[self.executions[id].case].at(self.now))
        };
        self.model.work[activity].queues.iter().find(holds).map_or(activity, |queue| queue.1)
    }

    /// The performer in whose own queue the item waits, if any. Nobody who is away gets one.
    pub(super) fn allocate(&mut self, id: usize) -> Option<usize> {
        let (execution, staff) = (&self.executions[id], &self.model.staff);
        let number = execution.item.activity;
        let activity = &self.model.work[number];
        let is_around = |performer: &usize| {
            let resource = staff.performers[*performer].resource;
            !self.resources[resource].has_left()
                && self.resources[resource].availability.is_back_soon(self.now)
                && staff.terms_of(resource).roster.is_around(self.now, self.resources[resource].attendance)
        };
        let performers = activity.performers.clone();
        let in_turn = || {
            (performers.start + self.pools[number].turn..performers.end)
                .chain(performers.clone())
                .take(performers.len())
                .filter(is_around)
        };
        let mut before = self.cases[execution.case].history.iter().rev().filter(|_| activity.stays_with_case);
        let owner = before.find_map(|done| staff.performer(done.1? as usize, number)).filter(is_around);
        if owner.is_some() {
            return owner;
        }
        let performer = match activity.allocation {
            Allocation::SharedQueue | Allocation::SameAsBefore => return None,
            Allocation::RoundRobin => in_turn().next(),
            Allocation::ShortestQueue => in_turn()
                .min_by_key(|&performer| self.resources[staff.performers[performer].resource].backlog()),
            Allocation::EarliestFree => {
                in_turn().min_by_key(|&performer| self.free_from(staff.performers[performer].resource))
            }
            Allocation::Shares => {
                let mut chance = execution.key.to(Purpose::Allocation).rng();
                self.draw_performer(
                    activity,
                    performers.len(),
                    |position| Some(performers.start + position).filter(is_around),
                    &mut chance,
                )
            }
        }?;
        self.pools[number].turn = performer + 1 - activity.performers.start;
        if activity.allocation == Allocation::EarliestFree {
            self.book(id, performer);
        }
        Some(performer)
    }

    /// Someone who has had no work yet is free from their first shift on.
    fn free_from(&self, number: usize) -> Micros {
        let (resource, terms, zone) =
            (&self.resources[number], self.model.staff.terms_of(number), &self.model.zone);
        let first_shift = || match &terms.slots {
            Some(slots) => {
                self.start + slots.time_away(self.start, 0, zone, resource.attendance).before_start
            }
            None => terms.roster.next(self.start, zone, resource.attendance).map_or(NEVER, |shift| shift.0),
        };
        let booked = resource.booked_until.unwrap_or_else(first_shift);
        // Work that came by another rule, or took longer than planned, is not in the books.
        if resource.backlog() > 0 { booked.max(self.now) } else { booked }
    }

    fn book(&mut self, id: usize, performer: usize) {
        let (number, zone) = (self.model.staff.performers[performer].resource, &self.model.zone);
        let terms = self.model.staff.terms_of(number);
        let from = self.resources[number].booked_until.map_or(self.now, |booked| booked.max(self.now));
        let work = self.setup_time(id, Some(performer)) + self.service_time(id, Some(performer));
        let until = match &terms.slots {
            Some(slots) => {
                let away = slots.time_away(from, work, zone, self.executions[id].key);
                Some(from + away.before_start + away.meanwhile + work)
            }
            None => terms.roster.after_time_on_duty(from, work, zone, self.resources[number].attendance),
        };
        self.resources[number].booked_until = Some(until.unwrap_or(NEVER).min(END_OF_TIME));
    }

    /// One of the activity's free performers; one in a chunk if there is any.
    #[inline]
    pub(super) fn draw_free_performer(&mut self, number: usize) -> Result<Option<usize>, Error> {
        if self.pools[number].dormant_from <= self.now
            && !self.has_one_in_chunk(number)
            && let Some(performer) = self.draw_among_dormant(number)?
        {
            return Ok(Some(performer));
        }
        let (activity, free) = (&self.model.work[number], &self.pools[number].free);
        if free.len() <= 1 {
            return Ok(free.first().copied());
        }
        let mut chance = self.chance.clone();
        let any_will_do = !self.has_one_in_chunk(number);
        let performer = self.draw_performer(
            activity,
            free.len(),
            |at| Some(free[at]).filter(|&performer| any_will_do || self.is_in_chunk(performer)),
            &mut chance,
        );
        self.chance = chance;
        Ok(performer)
    }

    /// Someone who does not work in chunks is always in one.
    fn is_in_chunk(&self, performer: usize) -> bool {
        !self.resources[self.model.staff.performers[performer].resource].needs_chunk
    }

    #[inline]
    fn has_one_in_chunk(&self, activity: usize) -> bool {
        self.model.work[activity].has_chunks
            && self.pools[activity].free.iter().any(|&performer| self.is_in_chunk(performer))
    }

    #[inline]
    fn draw_performer(
        &self,
        activity: &Activity,
        count: usize,
        performer_at: impl Fn(usize) -> Option<usize>,
        chance: &mut SplitMix64,
    ) -> Option<usize> {
        let share = |performer: usize| self.model.staff.performers[performer].share;
        for _ in 0..TRIES.min(count) {
            let draw = chance.random::<f64>() * count as f64;
            let position = draw as usize;
            let performer = performer_at(position)
                .filter(|&performer| (draw - position as f64) * activity.greatest_share < share(performer));
            if performer.is_some() {
                return performer;
            }
        }
        weighted(
            (0..count).filter_map(&performer_at).map(|performer| (performer, share(performer))),
            chance.random(),
        )
    }
}
