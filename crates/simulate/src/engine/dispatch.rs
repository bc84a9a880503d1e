//! Brings waiting items and free resources together.

use super::execution::{Stage, Ticket};
use super::meter::Meter;
use super::queue::{Head, Queue, rank_of};
use super::{Done, Engine};
use crate::compiled::{Activity, Order};
use crate::time::timestamp;
use crate::{Error, Micros};

/// A reason to look for a match.
#[derive(Debug, Clone, Copy)]
pub(super) enum Call {
    Member(usize),
    Activity(usize),
}

/// The state of an activity.
#[derive(Debug, Default)]
pub(super) struct Desk {
    pub shared: Queue,
    /// The seats whose members can take an item now.
    pub free: Vec<usize>,
    /// Members that have not left for good, and those on duty.
    pub staff: usize,
    pub on_duty: usize,
    /// At level 1 while nobody is on duty.
    pub closed: Meter,
    /// The items in all its queues.
    pub waiting: Meter,
    /// Among its seats, the next in a round.
    pub turn: usize,
    pub pile: Vec<Ticket>,
    pub pile_stamp: u64,
}

impl Desk {
    pub fn new(staff: usize, start: Micros) -> Self {
        Self { staff, closed: Meter::new(1, start), waiting: Meter::new(0, start), ..Self::default() }
    }
}

#[derive(Debug, Default)]
pub(super) struct Seat {
    pub own: Queue,
    /// Where it is listed among its activity's free seats.
    listed_at: usize,
}

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn enqueue(&mut self, id: usize, seat: Option<usize>, is_urgent: bool) -> Done {
        let activity = self.executions[id].item.activity;
        if self.desks[activity].staff == 0 {
            return Err(self.unstaffed(activity));
        }
        let rank = match &self.model.work[activity].order {
            Order::ShortestFirst => Some(self.service_time(id, None)),
            Order::Priority(priority) => {
                let case = self.cases[self.executions[id].case].at(self.now);
                Some(rank_of(-priority.value(&case).number().unwrap_or(0.0)))
            }
            _ => None,
        };
        let (ticket, closed) =
            (self.ticket(id, Stage::Queued(seat.map(|seat| seat as u32))), self.time_closed(activity, seat));
        let item = &mut self.executions[id].item;
        item.off_duty -= if item.start.is_none() { closed } else { 0 };
        let desk = &mut self.desks[activity];
        desk.waiting.change(1, self.now);
        match seat {
            Some(seat) => {
                let member = self.model.staff.seats[seat].member;
                self.seats[seat].own.push(ticket, rank, is_urgent);
                self.members[member].queued += 1;
                self.calls.push_back(Call::Member(member));
            }
            None => {
                desk.shared.push(ticket, rank, is_urgent);
                if !desk.free.is_empty() {
                    self.calls.push_back(Call::Activity(activity));
                }
            }
        }
        Ok(())
    }

    /// Whether nothing else can happen at this moment, so that a free resource need not wait to choose.
    #[inline(always)]
    pub(super) fn has_no_rival(&self, id: usize, activity: &Activity) -> bool {
        let execution = &self.executions[id];
        self.calls.is_empty()
            && self.steps.is_empty()
            && self.now > self.start
            && self.agenda.next_time().min(self.newcomers.next) > self.now
            && self.scopes[execution.scope].marking.tokens.is_empty()
            && execution.offer.is_none()
            && execution.parent.is_none()
            && activity.order == Order::Fcfs
            && activity.batch.is_none()
    }

    #[cold]
    pub(super) fn unstaffed(&self, activity: usize) -> Error {
        Error::Unstaffed { activity: self.model.activities()[activity].clone(), at: timestamp(self.now) }
    }

    /// The caller gives the item its next stage.
    #[inline(always)]
    pub(super) fn leave_queue(&mut self, id: usize) {
        let Stage::Queued(seat) = self.executions[id].stage else { return };
        let (activity, seat) = (self.executions[id].item.activity, seat.map(|seat| seat as usize));
        let closed = self.time_closed(activity, seat);
        let item = &mut self.executions[id].item;
        item.off_duty += if item.start.is_none() { closed } else { 0 };
        self.desks[activity].waiting.change(-1, self.now);
        match seat {
            Some(seat) => {
                self.seats[seat].own.len -= 1;
                self.members[self.model.staff.seats[seat].member].queued -= 1;
            }
            None => self.desks[activity].shared.len -= 1,
        }
    }

    /// For how long so far nobody who serves a queue was on duty.
    #[inline(always)]
    fn time_closed(&self, activity: usize, seat: Option<usize>) -> Micros {
        match seat {
            Some(seat) => {
                self.now - self.start - self.members[self.model.staff.seats[seat].member].duty_clock(self.now)
            }
            None => self.desks[activity].closed.total(self.now) as Micros,
        }
    }

    /// Starts one item, if any can start.
    #[inline(always)]
    pub(super) fn dispatch(&mut self) -> Result<bool, Error> {
        while let Some(&call) = self.calls.front() {
            if let Some((id, seat)) = self.answer(call) {
                self.leave_queue(id);
                let pile = self.executions[id].item.pile.take();
                self.start(id, Some(seat));
                if let Some(pile) = pile {
                    self.take_pile(id, pile as usize, seat)?;
                }
                return Ok(true);
            }
            self.calls.pop_front();
        }
        Ok(false)
    }

    /// An item in a shared queue goes to one drawn among all who are free, who then takes its own first choice.
    #[inline(always)]
    fn answer(&mut self, call: Call) -> Option<(usize, usize)> {
        let activity = match call {
            Call::Member(member) if !self.members[member].is_free => return None,
            Call::Activity(activity) if self.desks[activity].shared.len == 0 => return None,
            Call::Activity(activity) => activity,
            Call::Member(member) => {
                let (id, seat) = self.first_choice(member)?;
                let execution = &self.executions[id];
                if execution.stage != Stage::Queued(None)
                    || self.desks[execution.item.activity].free.len() == 1
                {
                    return Some((id, seat));
                }
                execution.item.activity
            }
        };
        let seat = self.draw_free_seat(activity)?;
        self.first_choice(self.model.staff.seats[seat].member)
    }

    /// Between queues with different orders, the item that has waited longer goes first.
    #[inline(always)]
    fn first_choice(&mut self, member: usize) -> Option<(usize, usize)> {
        let mut best: Option<(Head, &Order, usize)> = None;
        let has_own = self.members[member].queued > 0;
        for &seat in &self.model.staff.members[member].seats {
            let activity = self.model.staff.seats[seat].activity;
            if !has_own && self.desks[activity].shared.len == 0 {
                continue;
            }
            let order = &self.model.work[activity].order;
            let own = if has_own {
                self.seats[seat].own.head(order, &self.executions, &mut self.chance)
            } else {
                None
            };
            let shared = self.desks[activity].shared.head(order, &self.executions, &mut self.chance);
            for head in [own, shared].into_iter().flatten() {
                let goes_before = |(other, other_order, _): (Head, &Order, usize)| {
                    if order == other_order {
                        head < other
                    } else {
                        (head.can_wait, head.ticket) < (other.can_wait, other.ticket)
                    }
                };
                if best.is_none_or(goes_before) {
                    best = Some((head, order, seat));
                }
            }
        }
        best.map(|(head, _, seat)| (head.ticket.id(), seat))
    }

    #[inline(always)]
    pub(super) fn list_as_free(&mut self, member: usize, is_free: bool) {
        let (state, desks, seats) = (&mut self.members[member], &mut self.desks[..], &mut self.seats[..]);
        if std::mem::replace(&mut state.is_free, is_free) == is_free {
            return;
        }
        let mut has_work = state.queued > 0;
        for &seat in &self.model.staff.members[member].seats {
            let desk = &mut desks[self.model.staff.seats[seat].activity];
            if is_free {
                has_work |= desk.shared.len > 0;
                seats[seat].listed_at = desk.free.len();
                desk.free.push(seat);
            } else {
                let position = seats[seat].listed_at;
                desk.free.swap_remove(position);
                if let Some(&moved) = desk.free.get(position) {
                    seats[moved].listed_at = position;
                }
            }
        }
        if is_free && has_work {
            self.calls.push_back(Call::Member(member));
        }
    }

    /// Hands the own queues of someone who has left to the others.
    pub(super) fn hand_back(&mut self, seat: usize) -> Done {
        let order = &self.model.work[self.model.staff.seats[seat].activity].order;
        while let Some(head) = self.seats[seat].own.head(order, &self.executions, &mut self.chance) {
            self.leave_queue(head.ticket.id());
            self.executions[head.ticket.id()].item.pile = None;
            self.enqueue(head.ticket.id(), None, !head.can_wait)?;
        }
        Ok(())
    }
}
