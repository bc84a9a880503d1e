//! Items that are held back and done in batches.

use flowtwin_model::{Batch, BatchMode};

use super::event_list::Event;
use super::execution::{Handle, Stage};
use super::{Done, Engine};
use crate::time::micros;

impl Engine<'_> {
    pub(super) fn add_to_batch(&mut self, id: usize, rule: &Batch) -> Done {
        let (handle, activity) = (self.enter_stage(id, Stage::Batched), self.executions[id].item.activity);
        let batch = &mut self.pools[activity].batch;
        batch.push(handle);
        self.batched += 1;
        if rule.size.is_some_and(|size| batch.len() >= size as usize) {
            return self.release_batch(activity);
        }
        if batch.len() == 1 {
            self.set_batch_timer(activity);
        }
        Ok(())
    }

    pub(super) fn leave_batch(&mut self, id: usize) {
        let activity = self.executions[id].item.activity;
        self.pools[activity].batch.retain(|handle| handle.id() != id);
        self.batched -= 1;
        self.set_batch_timer(activity);
    }

    fn set_batch_timer(&mut self, activity: usize) {
        let pool = &mut self.pools[activity];
        let max_wait = self.model.work[activity].batch.as_ref().and_then(|batch| batch.max_wait);
        let due = pool
            .batch
            .first()
            .zip(max_wait)
            .map(|(oldest, wait)| self.executions[oldest.id()].item.ready + micros(wait.seconds()));
        pool.batch_stamp = due.map_or(0, |due| self.event_list.plan(due, Event::Batch(activity as u32)));
    }

    /// Once nothing else can happen, a batch that will never fill goes ahead as it is.
    #[inline]
    pub(super) fn release_last_batch(&mut self) -> Result<bool, crate::Error> {
        if self.batched == 0 || self.batched + self.containers < self.executions.len() {
            return Ok(false);
        }
        let batches = || self.pools.iter().enumerate().filter(|(_, pool)| !pool.batch.is_empty());
        let oldest = batches()
            .min_by_key(|(_, pool)| pool.batch[0])
            .filter(|_| batches().all(|(_, pool)| pool.batch_stamp == 0));
        match oldest {
            Some((activity, _)) => self.release_batch(activity).map(|()| true),
            None => Ok(false),
        }
    }

    pub(super) fn release_batch(&mut self, activity: usize) -> Done {
        let mut handles = std::mem::take(&mut self.pools[activity].batch);
        self.pools[activity].batch_stamp = 0;
        self.batched -= handles.len();
        let Some(first) = handles.first().map(|handle| handle.id()) else { return Ok(()) };
        for handle in &mut handles {
            self.executions[handle.id()].item.queued = self.now;
            *handle = self.enter_stage(handle.id(), Stage::Passing);
        }
        if self.model.work[activity].performers.is_empty() {
            self.start(first, None);
            self.follow(first, &handles, None)?;
            return Ok(());
        }
        let (performer, batch) = (self.allocate(first), self.batches.claim());
        for handle in &mut handles {
            self.executions[handle.id()].item.batch = Some(batch as u32);
            self.enqueue(handle.id(), performer, false)?;
            handle.stamp = self.executions[handle.id()].stamp;
        }
        self.batches[batch] = handles;
        Ok(())
    }

    /// Whoever has started one item of a batch takes the others too.
    pub(super) fn take_batch(&mut self, first: usize, batch: usize, performer: usize) -> Done {
        let handles = std::mem::take(&mut self.batches[batch]);
        self.batches.release(batch);
        self.follow(first, &handles, Some(performer))
    }

    fn follow(&mut self, first: usize, batch: &[Handle], performer: Option<usize>) -> Done {
        let leader = self.executions[first].item;
        let together = self.model.work[leader.activity]
            .batch
            .as_ref()
            .is_some_and(|batch| batch.mode == BatchMode::Together);
        for &handle in batch {
            // Starting one item may withdraw another.
            if !self.is_valid(handle) {
                continue;
            }
            let id = handle.id();
            self.leave_queue(id);
            let item = &mut self.executions[id].item;
            item.batch = None;
            if together {
                (item.joins_batch, item.start, item.remaining) = (true, leader.start, leader.remaining);
                item.off_duty += leader.start.map_or(0, |start| start - self.now);
            }
            if together || performer.is_none() {
                self.start(id, performer);
                if together && leader.resumed > self.now {
                    self.suspend_work(id);
                    self.wait_until(id, Stage::Paused, leader.resumed);
                }
            } else {
                self.enqueue(id, performer, true)?;
            }
        }
        Ok(())
    }
}
