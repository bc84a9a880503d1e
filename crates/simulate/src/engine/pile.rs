//! Items that are held back and done in piles.

use flowtwin_model::{Batch, BatchMode};

use super::agenda::Event;
use super::execution::{Stage, Ticket};
use super::{Done, Engine};
use crate::time::micros;

impl Engine<'_> {
    pub(super) fn add_to_pile(&mut self, id: usize, batch: &Batch) -> Done {
        let (ticket, activity) = (self.ticket(id, Stage::Piled), self.executions[id].item.activity);
        let pile = &mut self.desks[activity].pile;
        pile.push(ticket);
        self.piled += 1;
        if batch.size.is_some_and(|size| pile.len() >= size as usize) {
            return self.release(activity);
        }
        if pile.len() == 1 {
            self.set_pile_timer(activity);
        }
        Ok(())
    }

    pub(super) fn leave_pile(&mut self, id: usize) {
        let activity = self.executions[id].item.activity;
        self.desks[activity].pile.retain(|ticket| ticket.id() != id);
        self.piled -= 1;
        self.set_pile_timer(activity);
    }

    fn set_pile_timer(&mut self, activity: usize) {
        let desk = &mut self.desks[activity];
        let max_wait = self.model.work[activity].batch.as_ref().and_then(|batch| batch.max_wait);
        let due = desk
            .pile
            .first()
            .zip(max_wait)
            .map(|(oldest, wait)| self.executions[oldest.id()].item.ready + micros(wait.seconds()));
        desk.pile_stamp = due.map_or(0, |due| self.agenda.plan(due, Event::Pile(activity as u32)));
    }

    /// Once nothing else can happen, a pile that will never fill goes ahead as it is.
    #[inline]
    pub(super) fn release_last_pile(&mut self) -> Result<bool, crate::Error> {
        if self.piled == 0 || self.piled + self.containers < self.executions.len() {
            return Ok(false);
        }
        let piles = || self.desks.iter().enumerate().filter(|(_, desk)| !desk.pile.is_empty());
        let oldest = piles()
            .min_by_key(|(_, desk)| desk.pile[0])
            .filter(|_| piles().all(|(_, desk)| desk.pile_stamp == 0));
        match oldest {
            Some((activity, _)) => self.release(activity).map(|()| true),
            None => Ok(false),
        }
    }

    pub(super) fn release(&mut self, activity: usize) -> Done {
        let mut tickets = std::mem::take(&mut self.desks[activity].pile);
        self.desks[activity].pile_stamp = 0;
        self.piled -= tickets.len();
        let Some(first) = tickets.first().map(|ticket| ticket.id()) else { return Ok(()) };
        for ticket in &mut tickets {
            self.executions[ticket.id()].item.queued = self.now;
            *ticket = self.ticket(ticket.id(), Stage::Passing);
        }
        if self.model.work[activity].seats.is_empty() {
            self.start(first, None);
            self.follow(first, &tickets, None)?;
            return Ok(());
        }
        let (seat, pile) = (self.allocate(first), self.piles.claim());
        for ticket in &mut tickets {
            self.executions[ticket.id()].item.pile = Some(pile as u32);
            self.enqueue(ticket.id(), seat, false)?;
            ticket.stamp = self.executions[ticket.id()].stamp;
        }
        self.piles[pile] = tickets;
        Ok(())
    }

    /// Whoever has started one item of a pile takes the others too.
    pub(super) fn take_pile(&mut self, first: usize, pile: usize, seat: usize) -> Done {
        let tickets = std::mem::take(&mut self.piles[pile]);
        self.piles.release(pile);
        self.follow(first, &tickets, Some(seat))
    }

    fn follow(&mut self, first: usize, pile: &[Ticket], seat: Option<usize>) -> Done {
        let leader = self.executions[first].item;
        let together = self.model.work[leader.activity]
            .batch
            .as_ref()
            .is_some_and(|batch| batch.mode == BatchMode::Together);
        for &ticket in pile {
            // Starting one item may withdraw another.
            if !self.is_valid(ticket) {
                continue;
            }
            let id = ticket.id();
            self.leave_queue(id);
            let item = &mut self.executions[id].item;
            item.pile = None;
            if together {
                (item.rides, item.start, item.remaining) = (true, Some(self.now), leader.remaining);
            }
            if together || seat.is_none() {
                self.start(id, seat);
            } else {
                self.enqueue(id, seat, true)?;
            }
        }
        Ok(())
    }
}
