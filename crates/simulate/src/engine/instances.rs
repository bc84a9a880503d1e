//! Tasks that run several times at once.

use super::execution::Stage;
use super::{Done, Engine, Step};
use crate::compiled::Instances;
use crate::random::{Key, Purpose};

#[derive(Debug, Default)]
pub(super) struct InstanceCounts {
    wanted: u32,
    started: u32,
    completed: u32,
    pub has_gone_on: bool,
}

impl<'a> Engine<'a> {
    pub(super) fn start_instances(&mut self, id: usize, instances: &'a Instances) -> Done {
        self.commit(id);
        let execution = &self.executions[id];
        let count = instances
            .count
            .draw(execution.key.to(Purpose::Instances), &self.cases[execution.case].at(self.now));
        let wanted = count.number().unwrap_or(0.0).round() as u32;
        self.executions[id].instance_counts =
            Some(Box::new(InstanceCounts { wanted, ..InstanceCounts::default() }));
        self.enter_stage(id, Stage::Instances);
        self.containers += 1;
        self.advance_instances(id, instances, false)
    }

    /// One of its instances, which had this key, has completed.
    pub(super) fn count_instance(&mut self, id: usize, key: Key) -> Done {
        let Some(instances) = self.task_of(id).and_then(|task| task.instances.as_ref()) else {
            return Ok(());
        };
        let case = self.cases[self.executions[id].case].at(self.now);
        let is_enough = instances.until.as_ref().is_some_and(|until| until.holds(&case));
        let one_more = instances.more.as_ref().is_some_and(|(probability, when)| {
            key.to(Purpose::Instances).uniform() < *probability
                && when.as_ref().is_none_or(|when| when.holds(&case))
        });
        if let Some(instance_counts) = &mut self.executions[id].instance_counts {
            instance_counts.completed += 1;
            let has_enough = is_enough
                || instance_counts.has_gone_on
                || instances.wait_for.is_some_and(|count| instance_counts.completed >= count);
            instance_counts.wanted =
                instance_counts.wanted.saturating_add(u32::from(one_more && !has_enough));
        }
        self.advance_instances(id, instances, is_enough)
    }

    fn advance_instances(&mut self, id: usize, instances: &Instances, is_enough: bool) -> Done {
        let execution = &mut self.executions[id];
        let (case, scope, node, key) = (execution.case, execution.scope, execution.node, execution.key);
        let Some(instance_counts) = &mut execution.instance_counts else { return Ok(()) };
        let goes_on = !instance_counts.has_gone_on
            && (is_enough
                || instance_counts.completed
                    >= instances.wait_for.unwrap_or(u32::MAX).min(instance_counts.wanted));
        instance_counts.has_gone_on |= goes_on;
        let is_over =
            instance_counts.completed == instance_counts.wanted || (goes_on && instances.cancel_rest);
        let allowed = if instances.sequential {
            instance_counts.wanted.min(instance_counts.completed + 1)
        } else {
            instance_counts.wanted
        };
        let new = std::mem::replace(&mut instance_counts.started, allowed)..allowed;
        if is_over {
            self.abort_in(scope, |_, parent| parent == Some(id));
            self.close_execution(id);
        } else {
            for number in new {
                self.take_step(case, node)?;
                let instance = self.open_execution(scope, node, key.with(number))?;
                self.executions[instance].parent = Some(id as u32);
                self.later(instance, Step::Perform);
            }
        }
        if goes_on {
            self.steps.push_back(Step::Settle(scope));
            self.go_on(scope, node, key)?;
        }
        Ok(())
    }
}
