//! A resource's shifts and chunks, and what it has in hand.

use std::collections::VecDeque;

use flowtwin_model::{BatchMode, WorkloadMeasure};
use smallvec::SmallVec;

use super::availability::Availability;
use super::event_list::Event;
use super::execution::{Stage, remove_execution};
use super::{Done, Engine};
use crate::Micros;
use crate::random::Key;
use crate::time::{NEVER, Span, micros};

#[derive(Debug, Default)]
pub(super) struct ResourceState {
    pub attendance: Key,
    pub stamp: u64,
    /// The present or next stretch of duty.
    pub span: Span,
    /// Nothing waits for it, so it has no events, and counts neither as on duty nor as free.
    pub is_dormant: bool,
    pub on_duty: bool,
    pub is_free: bool,
    pub in_hand: SmallVec<[u32; 2]>,
    /// Of those, the ones that take up capacity, and the ones being worked on.
    pub held: u32,
    load: i64,
    /// In its own queues.
    pub queued: u32,
    /// The model's activity that it last took up.
    pub last_activity: Option<u32>,
    /// When the work that was given to it as the earliest free should end.
    pub booked_until: Option<Micros>,
    pub availability: Availability,
    pub needs_chunk: bool,
    /// On the clock that runs while it is on duty, as are horizons.
    chunk_until: Micros,
    /// A horizon's number and the chunks begun in it.
    chunks_used: (i64, u32),
    completions: VecDeque<Micros>,
    pub items: u64,
    pub since: Micros,
    pub times: Times,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Times {
    pub on_duty: Micros,
    /// Overtime included.
    pub paid: Micros,
    /// Summed over items.
    pub worked: f64,
}

impl ResourceState {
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
    /// Its shift, chunk or horizon changes.
    pub(super) fn review(&mut self, number: usize) -> Done {
        self.update_duty(number)?;
        if self.next_duty_change(number) != NEVER && self.can_lie_dormant(number) {
            self.make_dormant(number);
        } else {
            self.plan_duty_change(number);
        }
        Ok(())
    }

    /// Brings a resource up to date with its roster and its chunks.
    pub(super) fn update_duty(&mut self, number: usize) -> Done {
        let (now, terms, resource) =
            (self.now, self.model.staff.terms_of(number), &mut self.resources[number]);
        resource.change_load(0, now);
        let had_left = resource.has_left();
        if resource.span.1 <= now {
            resource.span =
                terms.roster.next(now, &self.model.zone, resource.attendance).unwrap_or((NEVER, NEVER));
        }
        let (on_duty, leaves) = (resource.span.0 <= now, resource.has_left() && !had_left);
        let was_on_duty = std::mem::replace(&mut resource.on_duty, on_duty);
        if on_duty != was_on_duty {
            // Someone who will not be back finishes what is in hand.
            self.change_duty(number, on_duty, terms.pauses && !leaves);
        }
        if was_on_duty && (on_duty || leaves) {
            // The shift's end has not paused its work after all.
            for id in self.resources[number].in_hand.clone().into_iter().map(|id| id as usize) {
                if self.executions[id].stage == Stage::Working && self.executions[id].item.outlasts_shift {
                    self.plan_end(id);
                }
            }
        }
        if leaves {
            self.leave(number)?;
        }
        let resource = &mut self.resources[number];
        if terms.chunks.is_some() && resource.duty_clock(now) >= resource.chunk_until {
            resource.needs_chunk = true;
            if on_duty {
                self.interrupt(number)?;
            }
        }
        self.update_availability(number);
        Ok(())
    }

    pub(super) fn change_duty(&mut self, resource: usize, on_duty: bool, pauses: bool) {
        for &performer in &self.model.staff.resources[resource].performers {
            let pool = &mut self.pools[self.model.staff.performers[performer].activity];
            let was_closed = pool.on_duty == 0;
            pool.on_duty = if on_duty { pool.on_duty + 1 } else { pool.on_duty - 1 };
            pool.closed.change(i64::from(pool.on_duty == 0) - i64::from(was_closed), self.now);
        }
        for id in self.resources[resource].in_hand.clone().into_iter().map(|id| id as usize) {
            if on_duty && self.executions[id].stage == Stage::Paused {
                self.work_on(id);
            } else if !on_duty && pauses && self.goes_beyond_now(id) {
                self.suspend_work(id);
                self.enter_stage(id, Stage::Paused);
            }
        }
    }

    fn goes_beyond_now(&self, id: usize) -> bool {
        let execution = &self.executions[id];
        execution.stage == Stage::Working && execution.item.resumed + execution.item.remaining > self.now
    }

    fn leave(&mut self, resource: usize) -> Done {
        for &performer in &self.model.staff.resources[resource].performers {
            let activity = self.model.staff.performers[performer].activity;
            let pool = &mut self.pools[activity];
            pool.staff -= 1;
            if pool.staff == 0 && pool.shared.len > 0 {
                return Err(self.unstaffed(activity));
            }
            self.hand_back(performer)?;
        }
        Ok(())
    }

    /// A batch that is done together cannot be divided, so it is finished.
    fn interrupt(&mut self, resource: usize) -> Done {
        for id in self.resources[resource].in_hand.clone().into_iter().map(|id| id as usize) {
            let batch = &self.model.work[self.executions[id].item.activity].batch;
            if self.goes_beyond_now(id)
                && batch.as_ref().is_none_or(|batch| batch.mode != BatchMode::Together)
            {
                self.suspend_work(id);
                self.release_resource(id);
                self.enqueue(id, None, true)?;
            }
        }
        Ok(())
    }

    /// Lists the resource as free or not.
    #[inline(always)]
    pub(super) fn update_availability(&mut self, number: usize) {
        let (terms, resource) = (self.model.staff.terms_of(number), &self.resources[number]);
        let is_free = resource.on_duty
            && resource.held + resource.availability.away < terms.capacity
            && !resource.availability.is_done_for_the_day
            && !(resource.needs_chunk && self.next_horizon(number).is_some());
        self.list_as_free(number, is_free);
    }

    /// If the resource has used up this horizon's chunks, its time on duty until the next.
    pub(super) fn next_horizon(&self, number: usize) -> Option<Micros> {
        let (chunks, resource) = (self.model.staff.terms_of(number).chunks?, &self.resources[number]);
        let clock = resource.duty_clock(self.now);
        (resource.chunks_used >= (clock / chunks.horizon, chunks.per_horizon))
            .then(|| chunks.horizon - clock % chunks.horizon)
    }

    fn next_duty_change(&self, number: usize) -> Micros {
        let resource = &self.resources[number];
        let chunk_change = match self.model.staff.terms_of(number).chunks {
            Some(_) if resource.needs_chunk => self.next_horizon(number),
            Some(_) => Some(resource.chunk_until - resource.duty_clock(self.now)),
            None => None,
        };
        if resource.on_duty {
            resource.span.1.min(chunk_change.map_or(NEVER, |left| self.now + left))
        } else {
            resource.span.0
        }
    }

    pub(super) fn plan_duty_change(&mut self, number: usize) {
        let time = self.next_duty_change(number);
        self.resources[number].stamp =
            if time == NEVER { 0 } else { self.event_list.plan(time, Event::DutyChange(number as u32)) };
    }

    #[inline(always)]
    pub(super) fn seize_resource(&mut self, id: usize, number: usize) {
        let (item, resource) = (&mut self.executions[id].item, &mut self.resources[number]);
        item.resource = Some(number as u32);
        resource.last_activity = Some(self.model.work[item.activity].number as u32);
        resource.in_hand.push(id as u32);
        resource.held += u32::from(!item.joins_batch);
        if resource.needs_chunk
            && let Some(chunks) = self.model.staff.terms_of(number).chunks
        {
            let clock = resource.duty_clock(self.now);
            let (horizon, (last, used)) = (clock / chunks.horizon, resource.chunks_used);
            resource.chunks_used = (horizon, if horizon == last { used + 1 } else { 1 });
            (resource.chunk_until, resource.needs_chunk) = (clock + chunks.length, false);
            self.plan_duty_change(number);
        }
        self.count_toward_daily_limit(id, number);
        self.update_availability(number);
        self.seize_partner(id, number);
    }

    #[inline(always)]
    pub(super) fn release_resource(&mut self, id: usize) {
        let item = &self.executions[id].item;
        let Some(number) = item.resource.map(|resource| resource as usize) else { return };
        let resource = &mut self.resources[number];
        remove_execution(&mut resource.in_hand, id);
        resource.held -= u32::from(!item.joins_batch);
        self.release_partner(id);
        self.update_availability(number);
    }

    pub(super) fn has_room(&self, resource: usize) -> bool {
        !self.resources[resource].has_left()
            && self.resources[resource].held < self.model.staff.terms_of(resource).capacity
    }

    /// The factor on the service time of an item that the resource has just taken from a queue.
    #[inline(always)]
    pub(super) fn speed_factor(&self, number: usize) -> f64 {
        let (staff, resource) = (&self.model.staff, &self.resources[number]);
        let workload = |measure: WorkloadMeasure| match measure {
            WorkloadMeasure::QueueLength => {
                let pools = staff.resources[number]
                    .performers
                    .iter()
                    .map(|&performer| &self.pools[staff.performers[performer].activity]);
                f64::from(1 + resource.queued)
                    + pools.map(|pool| f64::from(pool.shared.len) / pool.staff.max(1) as f64).sum::<f64>()
            }
            WorkloadMeasure::HowBusy(horizon) => {
                let from = self.now - micros(horizon.seconds());
                (resource.completions.len() - resource.completions.partition_point(|&time| time < from))
                    as f64
            }
        };
        staff.terms_of(number).speed.iter().map(|speed| speed.factor(workload(speed.measure))).product()
    }
}
