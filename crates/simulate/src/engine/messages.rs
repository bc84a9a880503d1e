//! Messages between the tasks of one case.

use super::execution::Stage;
use super::{Done, Engine, Step};
use crate::compiled::Task;

impl Engine<'_> {
    /// The sender goes on only after the receivers have heard, since they may cancel it.
    pub(super) fn send(&mut self, id: usize, task: &Task) {
        let root = self.cases[self.executions[id].case].root;
        self.steps.extend(task.sends.iter().map(|&message| Step::Deliver(root, message)));
        // Of two messages that race, neither is always the first.
        let (steps, count) = (self.steps.make_contiguous(), task.sends.len());
        let first = steps.len() - count;
        steps[first..]
            .rotate_left((self.executions[id].key.with(u64::MAX).uniform() * count as f64) as usize);
        self.later(id, Step::GoOn);
    }

    /// False if the task has to wait for it.
    pub(super) fn take_message(&mut self, id: usize, task: &Task, message: usize) -> bool {
        let has_come = !task.for_each_message && self.cases[self.executions[id].case].messages.take(message);
        if has_come {
            self.commit(id);
        } else {
            self.enter_stage(id, Stage::Signal);
        }
        has_come
    }

    pub(super) fn deliver(&mut self, root: usize, message: usize) -> Done {
        if !self.is_running(root) {
            return Ok(());
        }
        let waiting = self.innermost(root).filter(|&id| self.awaited_message(id) == Some(message));
        let Some(id) = waiting.min_by_key(|&id| self.executions[id].stamp) else {
            self.cases[self.scopes[root].case].messages.add(message);
            return Ok(());
        };
        if self.listens(id) {
            let id = self.execute(self.executions[id].scope, self.executions[id].node)?;
            return self.await_delay(id);
        }
        self.receive(id)
    }

    /// Nobody is left to send what the case waits for.
    pub(super) fn end_if_only_waiting(&mut self, root: usize) -> Done {
        if self.rehearsal.is_some()
            || !self.is_running(root)
            || self.innermost(root).any(|id| self.awaited_message(id).is_none())
        {
            return Ok(());
        }
        let mut left: Vec<_> = self.innermost(root).filter(|&id| !self.listens(id)).collect();
        // A log does not show the messages that an open case has sent, so they count as sent.
        if let Some(&id) = left.first().filter(|_| self.is_from_state(self.scopes[root].case)) {
            return self.receive(id);
        }
        if left.is_empty() {
            left.extend(self.innermost(root).filter(|&id| self.executions[id].scope != root));
        }
        self.unanswered.extend(left.into_iter().map(|id| self.executions[id].node));
        self.empty(root);
        Ok(())
    }

    fn receive(&mut self, id: usize) -> Done {
        self.enter_stage(id, Stage::Passing);
        self.commit(id);
        self.await_delay(id)
    }

    fn is_running(&self, root: usize) -> bool {
        self.scopes[root].is_open && self.scopes[root].caller.is_none()
    }

    fn listens(&self, id: usize) -> bool {
        self.task_of(id).is_some_and(|task| task.for_each_message)
    }

    fn awaited_message(&self, id: usize) -> Option<usize> {
        self.task_of(id)?.receives.filter(|_| self.executions[id].stage == Stage::Signal)
    }

    /// A case's executions in all its nets, but for those that only hold others.
    fn innermost(&self, root: usize) -> impl Iterator<Item = usize> {
        let mut open = self.scopes[root].executions.clone();
        std::iter::from_fn(move || {
            loop {
                let id = open.pop()? as usize;
                match self.executions[id].stage {
                    Stage::Subnet(scope) => open.extend_from_slice(&self.scopes[scope as usize].executions),
                    Stage::Instances => {}
                    _ => return Some(id),
                }
            }
        })
    }
}
