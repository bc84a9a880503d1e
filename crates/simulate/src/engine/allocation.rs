//! Which queue an item joins, and which of several resources is drawn.

use flowtwin_model::Allocation;
use rand::RngExt;
use rand_xoshiro::SplitMix64;

use super::Engine;
use crate::compiled::Activity;
use crate::random::{Purpose, weighted};

/// Trying at random beats adding up all shares only in a crowd.
const TRIES: usize = 8;

impl Engine<'_> {
    /// The seat in whose own queue the item waits, if any. Nobody who is away gets one.
    pub(super) fn allocate(&mut self, id: usize) -> Option<usize> {
        let (execution, staff) = (&self.executions[id], &self.model.staff);
        let number = execution.item.activity;
        let activity = &self.model.work[number];
        let is_around = |seat: &usize| {
            let member = staff.seats[*seat].member;
            !self.members[member].has_left() && staff.terms_of(member).roster.is_around(self.now)
        };
        let seats = activity.seats.clone();
        let in_turn = || {
            (seats.start + self.desks[number].turn..seats.end)
                .chain(seats.clone())
                .take(seats.len())
                .filter(is_around)
        };
        let seat = match activity.allocation {
            Allocation::SharedQueue => return None,
            Allocation::RoundRobin => in_turn().next(),
            Allocation::ShortestQueue => {
                in_turn().min_by_key(|&seat| self.members[staff.seats[seat].member].backlog())
            }
            Allocation::Shares => {
                let mut chance = execution.key.to(Purpose::Allocation).rng();
                self.draw_seat(
                    activity,
                    seats.len(),
                    |position| Some(seats.start + position).filter(is_around),
                    &mut chance,
                )
            }
            Allocation::SameAsBefore => {
                let mut before = self.cases[execution.case].history.iter().rev();
                before.find_map(|done| staff.seat(done.1? as usize, number)).filter(is_around)
            }
        }?;
        self.desks[number].turn = seat + 1 - activity.seats.start;
        Some(seat)
    }

    /// One of the activity's free seats; one in a chunk if there is any.
    #[inline]
    pub(super) fn draw_free_seat(&mut self, number: usize) -> Option<usize> {
        let (activity, free) = (&self.model.work[number], &self.desks[number].free);
        if free.len() <= 1 {
            return free.first().copied();
        }
        let mut chance = self.chance.clone();
        let is_ready = |seat: &usize| !self.members[self.model.staff.seats[*seat].member].needs_chunk;
        let any_will_do = !activity.has_chunks || !free.iter().any(is_ready);
        let seat = self.draw_seat(
            activity,
            free.len(),
            |at| Some(free[at]).filter(|seat| any_will_do || is_ready(seat)),
            &mut chance,
        );
        self.chance = chance;
        seat
    }

    #[inline]
    fn draw_seat(
        &self,
        activity: &Activity,
        count: usize,
        seat_at: impl Fn(usize) -> Option<usize>,
        chance: &mut SplitMix64,
    ) -> Option<usize> {
        let share = |seat: usize| self.model.staff.seats[seat].share;
        for _ in 0..TRIES.min(count) {
            let draw = chance.random::<f64>() * count as f64;
            let position = draw as usize;
            let seat = seat_at(position)
                .filter(|&seat| (draw - position as f64) * activity.greatest_share < share(seat));
            if seat.is_some() {
                return seat;
            }
        }
        weighted((0..count).filter_map(&seat_at).map(|seat| (seat, share(seat))), chance.random())
    }
}
