//! Brings waiting items and free resources together.

use super::execution::{Handle, Stage};
use super::integral::TimeIntegral;
use super::queue::{Head, Queue, rank_of};
use super::{Done, Engine};
use crate::compiled::{Activity, Order};
use crate::time::{NEVER, timestamp};
use crate::{Error, Micros};

/// A reason to look for a match.
#[derive(Debug, Clone, Copy)]
pub(super) enum DispatchRequest {
    Resource(usize),
    Activity(usize),
}

/// The state of an activity.
#[derive(Debug, Default)]
pub(super) struct Pool {
    pub shared: Queue,
    /// The performers who can take an item now.
    pub free: Vec<usize>,
    /// Resources that have not left for good, and those on duty.
    pub staff: usize,
    pub on_duty: usize,
    /// No dormant resource is on duty before this.
    pub dormant_from: Micros,
    /// The last such time for which an event was planned.
    pub awaits: Micros,
    /// At level 1 while nobody is on duty.
    pub closed: TimeIntegral,
    /// The items in all its queues.
    pub waiting: TimeIntegral,
    /// Among its performers, the next in a round.
    pub turn: usize,
    pub batch: Vec<Handle>,
    pub batch_stamp: u64,
}

impl Pool {
    pub fn new(staff: usize, start: Micros) -> Self {
        Self {
            staff,
            dormant_from: NEVER,
            awaits: NEVER,
            closed: TimeIntegral::new(1, start),
            waiting: TimeIntegral::new(0, start),
            ..Self::default()
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct PerformerState {
    pub own: Queue,
    /// Where it is listed among its activity's free performers.
    listed_at: usize,
}

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn enqueue(&mut self, id: usize, performer: Option<usize>, is_urgent: bool) -> Done {
        let activity = self.executions[id].item.activity;
        let resource = performer.map(|performer| self.model.staff.performers[performer].resource);
        resource.map_or(Ok(()), |resource| self.wake_resource(resource))?;
        let performer =
            performer.filter(|_| resource.is_some_and(|resource| !self.resources[resource].has_left()));
        if self.pools[activity].staff == 0 {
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
        let (handle, closed) = (
            self.enter_stage(id, Stage::Queued(performer.map(|performer| performer as u32))),
            self.time_closed(activity, performer),
        );
        let item = &mut self.executions[id].item;
        item.off_duty -= if item.start.is_none() { closed } else { 0 };
        let pool = &mut self.pools[activity];
        pool.waiting.change(1, self.now);
        match performer {
            Some(performer) => {
                let resource = self.model.staff.performers[performer].resource;
                self.performers[performer].own.push(handle, rank, is_urgent);
                self.resources[resource].queued += 1;
                self.requests.push_back(DispatchRequest::Resource(resource));
            }
            None => {
                pool.shared.push(handle, rank, is_urgent);
                if !pool.free.is_empty() || pool.dormant_from != NEVER {
                    self.requests.push_back(DispatchRequest::Activity(activity));
                }
            }
        }
        Ok(())
    }

    /// Whether nothing else can happen at this moment, so that a free resource need not wait to choose.
    #[inline(always)]
    pub(super) fn has_no_rival(&self, id: usize, activity: &Activity) -> bool {
        let execution = &self.executions[id];
        self.requests.is_empty()
            && self.steps.is_empty()
            && self.now > self.start
            && self.event_list.next_time().min(self.arrivals.next) > self.now
            && self.scopes[execution.scope].marking.tokens.is_empty()
            && execution.offer.is_none()
            && execution.parent.is_none()
            && activity.order == Order::Fcfs
            && activity.batch.is_none()
            && activity.starts_surely
    }

    #[cold]
    pub(super) fn unstaffed(&self, activity: usize) -> Error {
        Error::Unstaffed {
            activity: self.model.activities()[self.model.work[activity].number].clone(),
            at: timestamp(self.now),
        }
    }

    /// The caller gives the item its next stage.
    #[inline(always)]
    pub(super) fn leave_queue(&mut self, id: usize) {
        let Stage::Queued(performer) = self.executions[id].stage else { return };
        let (activity, performer) =
            (self.executions[id].item.activity, performer.map(|performer| performer as usize));
        let closed = self.time_closed(activity, performer);
        let item = &mut self.executions[id].item;
        item.off_duty += if item.start.is_none() { closed } else { 0 };
        self.pools[activity].waiting.change(-1, self.now);
        match performer {
            Some(performer) => {
                self.performers[performer].own.len -= 1;
                self.resources[self.model.staff.performers[performer].resource].queued -= 1;
            }
            None => self.pools[activity].shared.len -= 1,
        }
    }

    /// For how long so far nobody who serves a queue was on duty.
    #[inline(always)]
    fn time_closed(&self, activity: usize, performer: Option<usize>) -> Micros {
        match performer {
            Some(performer) => {
                self.now
                    - self.start
                    - self.resources[self.model.staff.performers[performer].resource].duty_clock(self.now)
            }
            None => self.pools[activity].closed.total(self.now) as Micros,
        }
    }

    /// Starts one item, if any can start.
    #[inline(always)]
    pub(super) fn dispatch(&mut self) -> Done {
        while let Some(&request) = self.requests.front() {
            if let Some((id, performer)) = self.answer(request)? {
                let activity = self.executions[id].item.activity;
                if !self.model.work[activity].starts_surely
                    && self.is_found_away(id, self.model.staff.performers[performer].resource)
                {
                    self.requests.push_back(DispatchRequest::Activity(activity));
                    continue;
                }
                self.leave_queue(id);
                let batch = self.executions[id].item.batch.take();
                self.start(id, Some(performer));
                if let Some(batch) = batch {
                    self.take_batch(id, batch as usize, performer)?;
                }
                return Ok(());
            }
            self.requests.pop_front();
        }
        Ok(())
    }

    /// An item in a shared queue goes to one drawn among all who are free, who then takes its own first choice.
    #[inline(always)]
    fn answer(&mut self, request: DispatchRequest) -> Result<Option<(usize, usize)>, Error> {
        let activity = match request {
            DispatchRequest::Resource(resource) if !self.resources[resource].is_free => return Ok(None),
            DispatchRequest::Activity(activity) if self.pools[activity].shared.len == 0 => return Ok(None),
            DispatchRequest::Activity(activity) => activity,
            DispatchRequest::Resource(resource) => {
                let Some((id, performer)) = self.first_choice(resource) else { return Ok(None) };
                let execution = &self.executions[id];
                let pool = &self.pools[execution.item.activity];
                if execution.stage != Stage::Queued(None)
                    || (pool.free.len() == 1 && pool.dormant_from > self.now)
                {
                    return Ok(Some((id, performer)));
                }
                execution.item.activity
            }
        };
        let Some(performer) = self.draw_free_performer(activity)? else {
            self.await_dormant(activity);
            return Ok(None);
        };
        Ok(self.first_choice(self.model.staff.performers[performer].resource))
    }

    /// Between queues with different orders, the item that has waited longer goes first.
    #[inline(always)]
    fn first_choice(&mut self, resource: usize) -> Option<(usize, usize)> {
        let mut best: Option<(Head, &Order, usize)> = None;
        let has_own = self.resources[resource].queued > 0;
        for &performer in &self.model.staff.resources[resource].performers {
            let activity = self.model.staff.performers[performer].activity;
            if (!has_own && self.pools[activity].shared.len == 0) || self.lacks_partner(activity, resource) {
                continue;
            }
            let order = &self.model.work[activity].order;
            let own = if has_own {
                self.performers[performer].own.head(order, &self.executions, &mut self.chance)
            } else {
                None
            };
            let shared = self.pools[activity].shared.head(order, &self.executions, &mut self.chance);
            for head in [own, shared].into_iter().flatten() {
                let goes_before = |(other, other_order, _): (Head, &Order, usize)| {
                    if order == other_order {
                        head < other
                    } else {
                        (head.can_wait, head.handle) < (other.can_wait, other.handle)
                    }
                };
                if best.is_none_or(goes_before) {
                    best = Some((head, order, performer));
                }
            }
        }
        best.map(|(head, _, performer)| (head.handle.id(), performer))
    }

    #[inline(always)]
    pub(super) fn list_as_free(&mut self, resource: usize, is_free: bool) {
        let (state, pools, performers) =
            (&mut self.resources[resource], &mut self.pools[..], &mut self.performers[..]);
        if std::mem::replace(&mut state.is_free, is_free) == is_free {
            return;
        }
        let mut has_work = state.queued > 0;
        for &performer in &self.model.staff.resources[resource].performers {
            let pool = &mut pools[self.model.staff.performers[performer].activity];
            if is_free {
                has_work |= pool.shared.len > 0;
                performers[performer].listed_at = pool.free.len();
                pool.free.push(performer);
            } else {
                let position = performers[performer].listed_at;
                pool.free.swap_remove(position);
                if let Some(&moved) = pool.free.get(position) {
                    performers[moved].listed_at = position;
                }
            }
        }
        if is_free && !self.model.staff.resources[resource].joins_in.is_empty() {
            self.offer_as_partner(resource);
        }
        if is_free && has_work {
            self.requests.push_back(DispatchRequest::Resource(resource));
        }
    }

    /// Hands the own queues of someone who has left to the others.
    pub(super) fn hand_back(&mut self, performer: usize) -> Done {
        let order = &self.model.work[self.model.staff.performers[performer].activity].order;
        while let Some(head) = self.performers[performer].own.head(order, &self.executions, &mut self.chance)
        {
            self.leave_queue(head.handle.id());
            self.executions[head.handle.id()].item.batch = None;
            self.enqueue(head.handle.id(), None, !head.can_wait)?;
        }
        Ok(())
    }
}
