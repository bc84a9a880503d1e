//! A work item from its enabling to its end.

use flowtwin_model::Allocation;

use super::execution::{Stage, Work};
use super::{Done, Engine};
use crate::random::Purpose;
use crate::time::{HOUR, micros};
use crate::{Item, Micros, Outcome, Waits};

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn enable(&mut self, id: usize, activity: usize) -> Done {
        self.executions[id].item = Work { activity, enabled: self.now, ..Work::default() };
        let ready = self.end_of_outside_wait(id);
        if ready > self.now || self.rehearsal.is_some() {
            self.wait_until(id, Stage::Outside, ready);
            return Ok(());
        }
        self.make_ready(id, ready)
    }

    #[inline(always)]
    fn end_of_outside_wait(&mut self, id: usize) -> Micros {
        let execution = &self.executions[id];
        let (activity, case) = (&self.model.work[execution.item.activity], &mut self.cases[execution.case]);
        let Some((_, time)) = activity.outside_waits.iter().find(|wait| case.at(self.now).is_in(&wait.0))
        else {
            return self.now;
        };
        let mut seconds = time.sample(&mut execution.key.to(Purpose::Outside).rng())
            * activity.outside_levels.at(case.arrival).0;
        if let Some(limit) = activity.outside_limit.filter(|&limit| limit > 0.0 && self.rehearsal.is_none()) {
            let left = (1.0 - case.outside_used).max(0.0);
            let fades = activity.outside_fading > 0.0 && left < 1.0;
            seconds =
                (seconds * if fades { left.powf(activity.outside_fading) } else { 1.0 }).min(left * limit);
            case.outside_used += seconds / limit;
        }
        match &activity.outside_pace {
            Some(pace) if seconds > 0.0 => pace.after(self.now, seconds, &self.model.zone),
            _ => self.now + micros(seconds),
        }
    }

    #[inline(always)]
    pub(super) fn make_ready(&mut self, id: usize, since: Micros) -> Done {
        let item = &mut self.executions[id].item;
        (item.ready, item.queued) = (since, since);
        let activity = item.activity;
        match &self.model.work[activity].batch {
            Some(batch) => self.add_to_pile(id, batch),
            None => self.offer(id),
        }
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, id: usize) -> Done {
        let number = self.executions[id].item.activity;
        let activity = &self.model.work[number];
        let seat = if activity.seats.is_empty() {
            None
        } else if activity.allocation != Allocation::SharedQueue {
            let seat = self.allocate(id);
            return self.enqueue(id, seat, false);
        } else if !self.desks[number].free.is_empty() && self.has_no_rival(id, activity) {
            self.draw_free_seat(number)
        } else {
            return self.enqueue(id, None, false);
        };
        self.start(id, seat);
        Ok(())
    }

    /// Begins or goes on with an item that is in no queue.
    #[inline(always)]
    pub(super) fn start(&mut self, id: usize, seat: Option<usize>) {
        if self.executions[id].offer.is_some() {
            self.ticket(id, Stage::Passing);
            self.commit(id);
        }
        if self.executions[id].item.start.is_none() {
            let service = self.service_time(id, seat);
            let item = &mut self.executions[id].item;
            (item.start, item.remaining) = (Some(self.now), service);
        }
        if let Some(seat) = seat {
            self.take_in_hand(id, self.model.staff.seats[seat].member);
        }
        self.work_on(id);
    }

    #[inline(always)]
    pub(super) fn service_time(&self, id: usize, seat: Option<usize>) -> Micros {
        let (execution, seat) = (&self.executions[id], seat.map(|seat| &self.model.staff.seats[seat]));
        let (service, factor) = self.model.work[execution.item.activity].service_of(seat);
        let speed = seat.map_or(1.0, |seat| self.speed_factor(seat.member));
        micros(service.sample(&mut execution.key.to(Purpose::Service).rng()) * factor * speed)
    }

    #[inline(always)]
    pub(super) fn work_on(&mut self, id: usize) {
        let item = &mut self.executions[id].item;
        item.resumed = self.now;
        let end = self.now + item.remaining;
        if let Some(member) = item.member.filter(|_| !item.rides) {
            self.members[member as usize].change_load(1, self.now);
        }
        self.wait_until(id, Stage::Working, end);
    }

    /// Counts the stretch of work that ends now.
    #[inline(always)]
    pub(super) fn lay_down(&mut self, id: usize) {
        let item = &mut self.executions[id].item;
        let stretch = self.now - item.resumed;
        item.worked += stretch;
        item.remaining -= stretch;
        if let Some(member) = item.member.filter(|_| !item.rides) {
            item.cost += self.model.staff.terms_of(member as usize).cost_per_hour
                * (stretch as f64 * (1.0 / HOUR as f64));
            self.members[member as usize].change_load(-1, self.now);
        }
    }

    #[inline(always)]
    pub(super) fn finish_item(&mut self, id: usize) -> Done {
        self.lay_down(id);
        self.let_go(id);
        let (case, item) = (self.executions[id].case, &mut self.executions[id].item);
        item.cost += self.model.work[item.activity].cost;
        self.cases[case].history.push((item.activity as u32, item.member));
        if let Some(member) = item.member.map(|member| member as usize) {
            self.members[member].note_completion(self.now, self.model.staff.terms_of(member).memory);
        }
        self.set_data(id);
        self.record(id, Outcome::Completed);
        self.conclude(id)
    }

    pub(super) fn abort_item(&mut self, id: usize) {
        let Self { now, executions, .. } = self;
        let (stage, item) = (executions[id].stage, &mut executions[id].item);
        match stage {
            Stage::Outside => (item.ready, item.queued) = (*now, *now),
            Stage::Piled => {
                item.queued = *now;
                self.leave_pile(id);
            }
            Stage::Queued(_) => self.leave_queue(id),
            _ => {
                if stage == Stage::Working {
                    self.lay_down(id);
                }
                self.let_go(id);
            }
        }
        if self.executions[id].offer.is_none() && self.rehearsal.is_none() {
            self.record(id, Outcome::Aborted);
        }
    }

    #[inline(always)]
    fn record(&mut self, id: usize, outcome: Outcome) {
        let (case, work) = (&mut self.cases[self.executions[id].case], &self.executions[id].item);
        let start = work.start.unwrap_or(self.now);
        case.waiting += start - work.enabled;
        case.service += work.worked;
        case.cost += work.cost;
        let item = Item {
            case: case.number,
            activity: work.activity as u32,
            resource: work.member,
            enabled: work.enabled,
            start,
            end: self.now,
            service: work.worked,
            waits: Waits {
                outside: work.ready - work.enabled,
                batch: work.queued - work.ready,
                off_duty: work.off_duty,
                busy: start - work.queued - work.off_duty,
            },
            outcome,
            data: &case.data,
        };
        if case.measured {
            self.tally.item_ends(&item, work.cost);
            if let Some(member) = work.member.filter(|_| outcome == Outcome::Completed) {
                self.members[member as usize].items += 1;
            }
        }
        self.sink.item(&item);
    }
}
