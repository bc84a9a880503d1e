//! Aborting what is under way.

use flowtwin_model::Ends;

use super::execution::Stage;
use super::{Engine, Step};
use crate::compiled::Task;

impl Engine<'_> {
    /// Does what a completing task's `cancels`, `completes` and `ends` say.
    pub(super) fn apply_cancellations(&mut self, scope: usize, task: &Task) {
        if !task.cancels.is_empty() {
            self.scopes[scope].marking.cancel(&self.model.nets, task);
            self.abort_in(scope, |node, _| task.cancels.contains(&node));
        }
        let under_way = self
            .awaited(scope)
            .filter(|(_, other)| task.completes.contains(&other.node) && other.offer.is_none());
        for id in under_way.map(|(id, _)| id).collect::<Vec<_>>() {
            self.abort_in(scope, |_, parent| parent == Some(id));
            let inner = self.stop(id);
            self.abort_scopes(inner);
            self.later(id, Step::Complete);
        }
        if let Some(ends) = task.ends {
            let scope = if ends == Ends::Case { self.cases[self.scopes[scope].case].root } else { scope };
            self.empty(scope);
        }
    }

    /// Leaves the scope open, so that it ends in the usual way.
    pub(super) fn empty(&mut self, scope: usize) {
        self.abort_in(scope, |_, _| true);
        self.scopes[scope].marking.tokens.clear();
        self.steps.push_back(Step::Settle(scope));
    }

    /// `chosen` is told each execution's task, and the execution that it is an instance of.
    pub(super) fn abort_in(&mut self, scope: usize, chosen: impl Fn(usize, Option<usize>) -> bool) {
        for id in self.scopes[scope].executions.clone() {
            let execution = &self.executions[id as usize];
            if chosen(execution.node, execution.parent.map(|parent| parent as usize)) {
                self.abort(id as usize);
            }
        }
    }

    pub(super) fn abort(&mut self, id: usize) {
        let inner = self.stop(id);
        self.close_execution(id);
        self.abort_scopes(inner);
    }

    fn abort_scopes(&mut self, first: Option<usize>) {
        let mut scopes = Vec::from_iter(first);
        while let Some(scope) = scopes.pop() {
            for id in self.scopes[scope].executions.clone() {
                scopes.extend(self.stop(id as usize));
                self.close_execution(id as usize);
            }
            self.close_scope(scope);
        }
    }

    /// Takes an execution out of whatever it waits or works in. Returns the scope that it had called.
    fn stop(&mut self, id: usize) -> Option<usize> {
        let stage = self.executions[id].stage;
        match stage {
            Stage::Passing | Stage::Signal | Stage::Delay => {}
            Stage::Instances | Stage::Subnet(_) => self.containers -= 1,
            _ => self.abort_item(id),
        }
        self.enter_stage(id, Stage::Passing);
        if let Stage::Subnet(scope) = stage { Some(scope as usize) } else { None }
    }
}
