//! A work item from its enabling to its end.

use flowtwin_model::{Allocation, SetupBefore};

use super::case::Case;
use super::execution::{Stage, Work};
use super::{Done, Engine};
use crate::random::Purpose;
use crate::time::{HOUR, micros};
use crate::{Item, Micros, Outcome, Simulator, Waits};

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn enable(&mut self, id: usize, activity: usize) -> Done {
        let activity = self.queue_for(id, activity);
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
            Some(batch) => self.add_to_batch(id, batch),
            None => self.offer(id),
        }
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, id: usize) -> Done {
        let number = self.executions[id].item.activity;
        let activity = &self.model.work[number];
        let performer = if activity.performers.is_empty() {
            None
        } else if activity.allocation != Allocation::SharedQueue || activity.stays_with_case {
            let performer = self.allocate(id);
            return self.enqueue(id, performer, false);
        } else if !self.pools[number].free.is_empty() && self.has_no_rival(id, activity) {
            self.draw_free_performer(number)?
        } else {
            return self.enqueue(id, None, false);
        };
        self.start(id, performer);
        Ok(())
    }

    /// Begins or goes on with an item that is in no queue.
    #[inline(always)]
    pub(super) fn start(&mut self, id: usize, performer: Option<usize>) {
        if self.executions[id].offer.is_some() {
            self.enter_stage(id, Stage::Passing);
            self.commit(id);
        }
        let mut away = 0;
        if self.executions[id].item.start.is_none() {
            let service = self.setup_time(id, performer) + self.service_time(id, performer);
            let item = &mut self.executions[id].item;
            (item.start, item.remaining) = (Some(self.now), service);
            away = performer.map_or(0, |performer| self.draw_time_away(id, performer));
        }
        if let Some(performer) = performer {
            self.seize_resource(id, self.model.staff.performers[performer].resource);
        }
        if away > 0 {
            self.wait_until(id, Stage::Paused, self.now + away);
        } else {
            self.work_on(id);
        }
    }

    /// An item holds a resource that attends by slots through all the slots missed, which are spent first.
    #[inline(always)]
    fn draw_time_away(&mut self, id: usize, performer: usize) -> Micros {
        let staff = &self.model.staff;
        let Some(slots) = &staff.terms_of(staff.performers[performer].resource).slots else { return 0 };
        let execution = &mut self.executions[id];
        let item = &mut execution.item;
        let away = slots.time_away(self.now, item.remaining, &self.model.zone, execution.key);
        (item.start, item.resumed) =
            (Some(self.now + away.before_start), self.now + away.before_start + away.meanwhile);
        item.off_duty += away.before_start;
        item.resumed - self.now
    }

    #[inline(always)]
    pub(super) fn setup_time(&self, id: usize, performer: Option<usize>) -> Micros {
        let execution = &self.executions[id];
        let activity = &self.model.work[execution.item.activity];
        let Some((time, before)) = &activity.setup else { return 0 };
        let last = performer.and_then(|performer| {
            self.resources[self.model.staff.performers[performer].resource].last_activity
        });
        if *before == SetupBefore::Changeover && last == Some(activity.number as u32) {
            return 0;
        }
        micros(time.sample(&mut execution.key.to(Purpose::Setup).rng()))
    }

    #[inline(always)]
    pub(super) fn service_time(&self, id: usize, performer: Option<usize>) -> Micros {
        let (execution, performer) =
            (&self.executions[id], performer.map(|performer| &self.model.staff.performers[performer]));
        let (service, factor) = self.model.work[execution.item.activity].service_of(performer);
        let speed = performer.map_or(1.0, |performer| self.speed_factor(performer.resource));
        micros(service.sample(&mut execution.key.to(Purpose::Service).rng()) * factor * speed)
    }

    #[inline(always)]
    pub(super) fn work_on(&mut self, id: usize) {
        let item = &mut self.executions[id].item;
        item.resumed = self.now;
        for resource in item.resource.filter(|_| !item.joins_batch).into_iter().chain(item.partner) {
            self.resources[resource as usize].change_load(1, self.now);
        }
        self.plan_end(id);
    }

    /// An item that will be paused first gets no event yet. Weeks of work would leave a stale one for each shift.
    #[inline(always)]
    pub(super) fn plan_end(&mut self, id: usize) {
        let item = &mut self.executions[id].item;
        let end = item.resumed + item.remaining;
        item.outlasts_shift = item.resource.is_some_and(|number| {
            let resource = &self.resources[number as usize];
            resource.on_duty && end > resource.span.1 && self.model.staff.terms_of(number as usize).pauses
        });
        if item.outlasts_shift {
            self.enter_stage(id, Stage::Working);
        } else {
            self.wait_until(id, Stage::Working, end);
        }
    }

    /// Counts the stretch of work that ends now.
    #[inline(always)]
    pub(super) fn suspend_work(&mut self, id: usize) {
        let item = &mut self.executions[id].item;
        let stretch = self.now - item.resumed;
        item.worked += stretch;
        item.remaining -= stretch;
        for resource in item.resource.filter(|_| !item.joins_batch).into_iter().chain(item.partner) {
            item.cost += self.model.staff.terms_of(resource as usize).cost_per_hour
                * (stretch as f64 * (1.0 / HOUR as f64));
            self.resources[resource as usize].change_load(-1, self.now);
        }
    }

    #[inline(always)]
    pub(super) fn finish_item(&mut self, id: usize) -> Done {
        self.suspend_work(id);
        let Work { resource, partner, .. } = self.executions[id].item;
        for resource in resource.into_iter().chain(partner) {
            self.turn_to_other_work(id, resource as usize);
        }
        self.release_resource(id);
        self.executions[id].item.partner = partner;
        let item = &mut self.executions[id].item;
        item.cost += self.model.work[item.activity].cost;
        let (activity, done_by) = (self.model.work[item.activity].number, item.resource);
        self.add_to_history(id, Some(activity), done_by);
        if let Some(resource) = done_by.map(|resource| resource as usize) {
            self.resources[resource].note_completion(self.now, self.model.staff.terms_of(resource).memory);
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
            Stage::Batched => {
                item.queued = *now;
                self.leave_batch(id);
            }
            Stage::Queued(_) => self.leave_queue(id),
            _ => {
                if stage == Stage::Working {
                    self.suspend_work(id);
                }
                self.release_resource(id);
            }
        }
        if self.executions[id].offer.is_none() && self.rehearsal.is_none() {
            self.record(id, Outcome::Aborted);
        }
    }

    /// Tells the sink of the items that are still open when the run is cut off, with their times so far.
    pub(super) fn report_open_items(&mut self) {
        for id in 0..self.executions.slots() {
            let (stage, now) = (self.executions[id].stage, self.now);
            match stage {
                Stage::Queued(_) => self.leave_queue(id),
                Stage::Working => self.suspend_work(id),
                Stage::Outside | Stage::Batched | Stage::Paused => {}
                _ => continue,
            }
            let execution = &mut self.executions[id];
            let work = &mut execution.item;
            match stage {
                Stage::Outside => (work.ready, work.queued) = (now, now),
                Stage::Batched => work.queued = now,
                _ => {}
            }
            if execution.offer.is_none() {
                self.sink.open_item(&item_of(
                    self.model,
                    work,
                    &self.cases[execution.case],
                    now,
                    Outcome::Aborted,
                ));
            }
        }
    }

    #[inline(always)]
    fn record(&mut self, id: usize, outcome: Outcome) {
        let (case, work) = (&mut self.cases[self.executions[id].case], &self.executions[id].item);
        let start = work.start.unwrap_or(self.now).min(self.now);
        case.waiting += start - work.enabled;
        case.service += work.worked;
        case.cost += work.cost;
        let item = item_of(self.model, work, case, self.now, outcome);
        if case.measured {
            self.statistics.item_ends(&item, work.cost);
            for resource in
                work.resource.into_iter().chain(work.partner).filter(|_| outcome == Outcome::Completed)
            {
                self.resources[resource as usize].items += 1;
            }
        }
        self.sink.item(&item);
        // A log has a row for each person.
        if work.partner.is_some() {
            self.sink.item(&Item { resource: work.partner, ..item });
        }
    }
}

#[inline(always)]
fn item_of<'a>(model: &Simulator, work: &Work, case: &'a Case, now: Micros, outcome: Outcome) -> Item<'a> {
    let planned = work.start.unwrap_or(now);
    let start = planned.min(now);
    let off_duty = work.off_duty - (planned - start);
    Item {
        case: case.number,
        activity: model.work[work.activity].number as u32,
        resource: work.resource,
        enabled: work.enabled,
        start,
        end: now,
        service: work.worked,
        waits: Waits {
            outside: work.ready - work.enabled,
            batch: work.queued - work.ready,
            off_duty,
            busy: start - work.queued - off_duty,
        },
        outcome,
        data: &case.data,
    }
}
