//! A resource's shifts and chunks, and what it has in hand.

use std::collections::VecDeque;

use flowtwin_model::{BatchMode, WorkloadMeasure};
use smallvec::SmallVec;

use super::agenda::Event;
use super::execution::{Stage, strike_off};
use super::{Done, Engine};
use crate::Micros;
use crate::random::Key;
use crate::time::{NEVER, Span, micros};

#[derive(Debug, Default)]
pub(super) struct Member {
    pub attendance: Key,
    pub stamp: u64,
    /// The present or next stretch of duty.
    span: Span,
    pub on_duty: bool,
    pub is_free: bool,
    in_hand: SmallVec<[u32; 2]>,
    /// Of those, the ones that take up capacity, and the ones being worked on.
    held: u32,
    load: i64,
    /// In its own queues.
    pub queued: u32,
    pub needs_chunk: bool,
    /// On the clock that runs while it is on duty, as are horizons.
    chunk_until: Micros,
    /// A horizon's number and the chunks begun in it.
    chunks_used: (i64, u32),
    completions: VecDeque<Micros>,
    pub items: u64,
    since: Micros,
    times: Times,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Times {
    pub on_duty: Micros,
    /// Overtime included.
    pub paid: Micros,
    /// Summed over items.
    pub worked: f64,
}

impl Member {
    pub fn new(attendance: Key, start: Micros) -> Self {
        Self { attendance, span: (start, start), since: start, ..Self::default() }
    }

    #[inline(always)]
    pub fn times(&self, now: Micros) -> Times {
        let passed = now - self.since;
        Times {
            on_duty: self.duty_clock(now),
            paid: self.times.paid + if self.on_duty || self.load > 0 { passed } else { 0 },
            worked: self.times.worked + self.load as f64 * passed as f64,
        }
    }

    #[inline(always)]
    pub fn duty_clock(&self, now: Micros) -> Micros {
        self.times.on_duty + if self.on_duty { now - self.since } else { 0 }
    }

    #[inline(always)]
    pub fn change_load(&mut self, by: i64, now: Micros) {
        (self.times, self.since) = (self.times(now), now);
        self.load += by;
    }

    pub fn has_left(&self) -> bool {
        self.span.0 == NEVER
    }

    pub fn backlog(&self) -> u32 {
        self.queued + self.held
    }

    #[inline(always)]
    pub fn note_completion(&mut self, now: Micros, memory: Option<Micros>) {
        if let Some(memory) = memory {
            while self.completions.pop_front_if(|time| *time < now - memory).is_some() {}
            self.completions.push_back(now);
        }
    }
}

impl Engine<'_> {
    /// Brings a member up to date with its roster and its chunks.
    pub(super) fn review(&mut self, number: usize) -> Done {
        let (now, terms, member) = (self.now, self.model.staff.terms_of(number), &mut self.members[number]);
        member.change_load(0, now);
        let had_left = member.has_left();
        if member.span.1 <= now {
            member.span =
                terms.roster.next(now, &self.model.zone, member.attendance).unwrap_or((NEVER, NEVER));
        }
        let (on_duty, leaves) = (member.span.0 <= now, member.has_left() && !had_left);
        if on_duty != std::mem::replace(&mut member.on_duty, on_duty) {
            // Someone who will not be back finishes what is in hand.
            self.change_duty(number, on_duty, terms.pauses && !leaves);
        }
        if leaves {
            self.leave(number)?;
        }
        let member = &mut self.members[number];
        if terms.chunks.is_some() && member.duty_clock(now) >= member.chunk_until {
            member.needs_chunk = true;
            if on_duty {
                self.interrupt(number)?;
            }
        }
        self.look_up(number);
        self.plan_turn(number);
        Ok(())
    }

    fn change_duty(&mut self, member: usize, on_duty: bool, pauses: bool) {
        for &seat in &self.model.staff.members[member].seats {
            let desk = &mut self.desks[self.model.staff.seats[seat].activity];
            let was_closed = desk.on_duty == 0;
            desk.on_duty = if on_duty { desk.on_duty + 1 } else { desk.on_duty - 1 };
            desk.closed.change(i64::from(desk.on_duty == 0) - i64::from(was_closed), self.now);
        }
        for id in self.members[member].in_hand.clone().into_iter().map(|id| id as usize) {
            if on_duty && self.executions[id].stage == Stage::Paused {
                self.work_on(id);
            } else if !on_duty && pauses && self.goes_beyond_now(id) {
                self.lay_down(id);
                self.ticket(id, Stage::Paused);
            }
        }
    }

    fn goes_beyond_now(&self, id: usize) -> bool {
        let execution = &self.executions[id];
        execution.stage == Stage::Working && execution.item.resumed + execution.item.remaining > self.now
    }

    fn leave(&mut self, member: usize) -> Done {
        for &seat in &self.model.staff.members[member].seats {
            let activity = self.model.staff.seats[seat].activity;
            let desk = &mut self.desks[activity];
            desk.staff -= 1;
            if desk.staff == 0 && desk.shared.len > 0 {
                return Err(self.unstaffed(activity));
            }
            self.hand_back(seat)?;
        }
        Ok(())
    }

    /// A pile that is done together cannot be divided, so it is finished.
    fn interrupt(&mut self, member: usize) -> Done {
        for id in self.members[member].in_hand.clone().into_iter().map(|id| id as usize) {
            let batch = &self.model.work[self.executions[id].item.activity].batch;
            if self.goes_beyond_now(id)
                && batch.as_ref().is_none_or(|batch| batch.mode != BatchMode::Together)
            {
                self.lay_down(id);
                self.let_go(id);
                self.enqueue(id, None, true)?;
            }
        }
        Ok(())
    }

    /// Lists the member as free or not.
    #[inline(always)]
    fn look_up(&mut self, number: usize) {
        let (terms, member) = (self.model.staff.terms_of(number), &self.members[number]);
        let is_free = member.on_duty
            && member.held < terms.capacity
            && !(member.needs_chunk && self.next_horizon(number).is_some());
        self.list_as_free(number, is_free);
    }

    /// If the member has used up this horizon's chunks, its time on duty until the next.
    fn next_horizon(&self, number: usize) -> Option<Micros> {
        let (chunks, member) = (self.model.staff.terms_of(number).chunks?, &self.members[number]);
        let clock = member.duty_clock(self.now);
        (member.chunks_used >= (clock / chunks.horizon, chunks.per_horizon))
            .then(|| chunks.horizon - clock % chunks.horizon)
    }

    fn plan_turn(&mut self, number: usize) {
        let member = &self.members[number];
        let chunk_change = match self.model.staff.terms_of(number).chunks {
            Some(_) if member.needs_chunk => self.next_horizon(number),
            Some(_) => Some(member.chunk_until - member.duty_clock(self.now)),
            None => None,
        };
        let time = if member.on_duty {
            member.span.1.min(chunk_change.map_or(NEVER, |left| self.now + left))
        } else {
            member.span.0
        };
        self.members[number].stamp =
            if time == NEVER { 0 } else { self.agenda.plan(time, Event::Turn(number as u32)) };
    }

    #[inline(always)]
    pub(super) fn take_in_hand(&mut self, id: usize, number: usize) {
        let (item, member) = (&mut self.executions[id].item, &mut self.members[number]);
        item.member = Some(number as u32);
        member.in_hand.push(id as u32);
        member.held += u32::from(!item.rides);
        if member.needs_chunk
            && let Some(chunks) = self.model.staff.terms_of(number).chunks
        {
            let clock = member.duty_clock(self.now);
            let (horizon, (last, used)) = (clock / chunks.horizon, member.chunks_used);
            member.chunks_used = (horizon, if horizon == last { used + 1 } else { 1 });
            (member.chunk_until, member.needs_chunk) = (clock + chunks.length, false);
            self.plan_turn(number);
        }
        self.look_up(number);
    }

    #[inline(always)]
    pub(super) fn let_go(&mut self, id: usize) {
        let item = &self.executions[id].item;
        let Some(number) = item.member.map(|member| member as usize) else { return };
        let member = &mut self.members[number];
        strike_off(&mut member.in_hand, id);
        member.held -= u32::from(!item.rides);
        self.look_up(number);
    }

    pub(super) fn has_room(&self, member: usize) -> bool {
        !self.members[member].has_left()
            && self.members[member].held < self.model.staff.terms_of(member).capacity
    }

    /// The factor on the service time of an item that the member has just taken from a queue.
    #[inline(always)]
    pub(super) fn speed_factor(&self, number: usize) -> f64 {
        let (staff, member) = (&self.model.staff, &self.members[number]);
        let workload = |measure: WorkloadMeasure| match measure {
            WorkloadMeasure::QueueLength => {
                let desks =
                    staff.members[number].seats.iter().map(|&seat| &self.desks[staff.seats[seat].activity]);
                f64::from(1 + member.queued)
                    + desks.map(|desk| f64::from(desk.shared.len) / desk.staff.max(1) as f64).sum::<f64>()
            }
            WorkloadMeasure::HowBusy(horizon) => {
                let from = self.now - micros(horizon.seconds());
                (member.completions.len() - member.completions.partition_point(|&time| time < from)) as f64
            }
        };
        staff.terms_of(number).speed.iter().map(|speed| speed.factor(workload(speed.measure))).product()
    }
}
