//! The course of a task from its join to its split.

use flowtwin_model::Split;

use super::execution::Stage;
use super::{Done, Engine, Step};
use crate::Error;
use crate::compiled::Body;
use crate::random::{Key, Purpose};
use crate::time::micros;

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn await_signal(&mut self, id: usize) -> Done {
        let Some(task) = self.task_of(id) else { return Ok(()) };
        if task.trigger.is_some() && !self.take_signal(id)? {
            return Ok(());
        }
        if task.receives.is_some_and(|message| !self.take_message(id, task, message)) {
            return Ok(());
        }
        self.await_delay(id)
    }

    #[inline(always)]
    pub(super) fn await_delay(&mut self, id: usize) -> Done {
        match self.task_of(id).and_then(|task| task.delay.as_ref()) {
            Some(delay) => {
                let delay = micros(delay.sample(&mut self.executions[id].key.to(Purpose::Delay).rng()));
                self.wait_until(id, Stage::Delay, self.now + delay);
                Ok(())
            }
            None => self.begin(id),
        }
    }

    /// False if the task has to wait for it.
    fn take_signal(&mut self, id: usize) -> Result<bool, Error> {
        let Some((gap, persistent)) = self.task_of(id).and_then(|task| task.trigger.as_ref()) else {
            return Ok(true);
        };
        let (case, node) = (self.executions[id].case, self.executions[id].node);
        let key = self.cases[case].key.to(Purpose::Signal).with(node as u64);
        let following = |(node, time, number): (usize, i64, u64)| {
            (node, time + micros(gap.sample(&mut key.with(number).rng())).max(1), number + 1)
        };
        let signals = &mut self.cases[case].signals;
        let known = signals.iter().position(|signal| signal.0 == node).map(|at| signals.swap_remove(at));
        let mut signal = known.unwrap_or_else(|| following((node, self.cases[case].arrival, 0)));
        while !persistent && signal.1 < self.now {
            self.count_event()?;
            signal = following(signal);
        }
        let has_come = signal.1 <= self.now;
        self.cases[case].signals.push(if has_come { following(signal) } else { signal });
        if !has_come {
            self.wait_until(id, Stage::Signal, signal.1);
        }
        Ok(has_come)
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, id: usize) -> Done {
        match self.task_of(id).and_then(|task| task.instances.as_ref()) {
            Some(instances) => self.start_instances(id, instances),
            None => self.perform(id),
        }
    }

    #[inline(always)]
    pub(super) fn perform(&mut self, id: usize) -> Done {
        match self.body_of(id) {
            Body::Activity(activity) if !self.model.work[activity].skipped => self.enable(id, activity),
            Body::Subnet(net) => {
                self.commit(id);
                let scope = self.call_subnet(id);
                self.start_net(scope, net);
                Ok(())
            }
            body => {
                let skipped = if let Body::Activity(skipped) = body { Some(skipped) } else { None };
                self.add_to_history(id, skipped, None);
                self.commit(id);
                self.complete(id)
            }
        }
    }

    #[inline(always)]
    pub(super) fn add_to_history(&mut self, id: usize, activity: Option<usize>, resource: Option<u32>) {
        let counted =
            self.task_of(id).and_then(|task| task.counts_as.as_deref()).unwrap_or(activity.as_slice());
        let history = &mut self.cases[self.executions[id].case].history;
        counted.iter().for_each(|&activity| history.push((activity as u32, resource)));
    }

    pub(super) fn call_subnet(&mut self, id: usize) -> usize {
        let scope = self.open_scope(self.executions[id].case, Some(id));
        self.enter_stage(id, Stage::Subnet(scope as u32));
        self.containers += 1;
        scope
    }

    #[inline(always)]
    pub(super) fn complete(&mut self, id: usize) -> Done {
        self.set_data(id);
        self.conclude(id)
    }

    #[inline(always)]
    pub(super) fn set_data(&mut self, id: usize) {
        let Some(task) = self.task_of(id) else { return };
        let execution = &self.executions[id];
        let case = &mut self.cases[execution.case];
        for (attribute, source) in &task.sets {
            let key = execution.key.to(Purpose::Data).with(*attribute as u64);
            case.data[*attribute] = source.draw(key, &case.at(self.now));
        }
    }

    #[inline(always)]
    pub(super) fn conclude(&mut self, id: usize) -> Done {
        if self.model.nets.has_messages
            && let Some(task) = self.task_of(id).filter(|task| !task.sends.is_empty())
        {
            self.send(id, task);
            return Ok(());
        }
        self.pass_on(id)
    }

    #[inline(always)]
    pub(super) fn pass_on(&mut self, id: usize) -> Done {
        let execution = &self.executions[id];
        let (scope, node, key, parent) = (execution.scope, execution.node, execution.key, execution.parent);
        self.close_execution(id);
        match parent {
            Some(parent) => self.count_instance(parent as usize, key),
            None => self.go_on(scope, node, key),
        }
    }

    #[inline(always)]
    pub(super) fn go_on(&mut self, scope: usize, node: usize, key: Key) -> Done {
        let Some(task) = &self.model.nets.nodes[node].task else { return Ok(()) };
        if !task.cancels.is_empty() || !task.completes.is_empty() || task.ends.is_some() {
            self.apply_cancellations(scope, task);
        }
        self.split(scope, node, key)
    }

    #[inline(always)]
    pub(super) fn split(&mut self, scope: usize, node: usize, key: Key) -> Done {
        let (case, node) = (self.scopes[scope].case, &self.model.nets.nodes[node]);
        let mut is_split = node.next.is_empty();
        if node.split != Split::Xor {
            let weights = self.weights(case, node);
            let (mut default, mut is_decided) = (None, false);
            for (position, (arc, &chance)) in node.next.iter().zip(weights).enumerate() {
                if arc.is_default {
                    default = Some(arc);
                } else if self.is_open(case, arc)
                    && key.to(Purpose::Route).with(position as u64).uniform() < chance
                {
                    self.scopes[scope].marking.tokens.add(arc.place);
                    is_split = true;
                    is_decided |= arc.is_conditional;
                }
            }
            if let Some(arc) =
                default.filter(|arc| !is_decided || (arc.guard.is_some() && self.is_open(case, arc)))
            {
                self.scopes[scope].marking.tokens.add(arc.place);
                is_split = true;
            }
        }
        if !is_split {
            let arc = match node.next.as_slice() {
                [only] if only.guard.is_none() => Some(only),
                all => {
                    self.choose(case, node, (0..all.len()).filter(|&arc| self.is_open(case, &all[arc])), key)
                }
            };
            let arc =
                arc.ok_or_else(|| Error::NoOpenFlow { case: self.case_name(case), node: node.name.clone() })?;
            self.scopes[scope].marking.tokens.add(arc.place);
        }
        Ok(())
    }

    pub(super) fn later(&mut self, id: usize, step: fn(super::execution::Handle) -> Step) {
        let handle = self.enter_stage(id, Stage::Passing);
        self.steps.push_back(step(handle));
    }
}
