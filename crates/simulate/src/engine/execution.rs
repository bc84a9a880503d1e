//! A task that has joined and not yet completed, with its work item if it has one.

use smallvec::{Array, SmallVec};

use super::event_list::Event;
use super::instances::InstanceCounts;
use super::{Engine, Step};
use crate::compiled::{Body, Task};
use crate::random::Key;
use crate::{Error, Micros};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stage {
    /// Between two of the others.
    #[default]
    Passing,
    Signal,
    Delay,
    Instances,
    Subnet(u32),
    Outside,
    Batched,
    /// In the queue of this performer, or else in the shared one.
    Queued(Option<u32>),
    Working,
    Paused,
}

#[derive(Debug, Default)]
pub(super) struct Execution {
    /// That of its one valid handle or event; 0 if it has none.
    pub stamp: u64,
    pub key: Key,
    pub case: usize,
    pub scope: usize,
    pub node: usize,
    pub stage: Stage,
    /// The execution that it is one instance of.
    pub parent: Option<u32>,
    pub offer: Option<Box<Offer>>,
    pub instance_counts: Option<Box<InstanceCounts>>,
    pub item: Work,
}

/// Until its work starts, an execution in a race or under a milestone can be withdrawn.
#[derive(Debug, Default)]
pub(super) struct Offer {
    /// Places of deferred choices, whose tokens stay there for now.
    pub claimed: SmallVec<[usize; 2]>,
    /// Places to which tokens go back.
    pub taken: SmallVec<[usize; 2]>,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Work {
    pub activity: usize,
    pub enabled: Micros,
    /// When its outside wait ended, and when its batch was released.
    pub ready: Micros,
    pub queued: Micros,
    pub start: Option<Micros>,
    /// While it is queued, less the reading of its queue's off-duty clock when it joined.
    pub off_duty: Micros,
    /// When the present stretch of work began.
    pub resumed: Micros,
    pub worked: Micros,
    /// Of its service time, as of `resumed`.
    pub remaining: Micros,
    /// It cannot end within the present shift, so its end is not planned.
    pub outlasts_shift: bool,
    pub cost: f64,
    pub resource: Option<u32>,
    pub partner: Option<u32>,
    pub batch: Option<u32>,
    /// It is done together with another item, which takes up the resource.
    pub joins_batch: bool,
}

/// Refers to an execution for as long as that stays where it was put.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Handle {
    pub stamp: u64,
    id: u32,
}

impl Handle {
    #[inline(always)]
    pub fn id(self) -> usize {
        self.id as usize
    }
}

/// The list's last execution takes the place of this one.
#[inline(always)]
pub(super) fn remove_execution<A: Array<Item = u32>>(list: &mut SmallVec<A>, id: usize) {
    match list.pop() {
        Some(last) if last as usize != id => match list.iter_mut().find(|other| **other as usize == id) {
            Some(place) => *place = last,
            None => list.push(last),
        },
        _ => {}
    }
}

impl<'a> Engine<'a> {
    #[inline(always)]
    pub(super) fn open_execution(&mut self, scope: usize, node: usize, key: Key) -> Result<usize, Error> {
        let most = self.run.limits.open_items;
        if self.executions.len() as u64 >= most.min(u32::MAX.into()) {
            return Err(Error::TooManyOpenItems(most));
        }
        let id = self.executions.claim();
        let execution = &mut self.executions[id];
        (execution.key, execution.case, execution.scope, execution.node) =
            (key, self.scopes[scope].case, scope, node);
        (execution.stage, execution.parent) = (Stage::Passing, None);
        self.scopes[scope].executions.push(id as u32);
        Ok(id)
    }

    /// Its scope looks at its tokens again.
    #[inline(always)]
    pub(super) fn close_execution(&mut self, id: usize) {
        let execution = &mut self.executions[id];
        let scope = &mut self.scopes[execution.scope];
        execution.stamp = 0;
        execution.instance_counts = None;
        scope.offers -= u32::from(execution.offer.take().is_some());
        self.containers -= usize::from(matches!(execution.stage, Stage::Instances | Stage::Subnet(_)));
        execution.stage = Stage::Passing;
        remove_execution(&mut scope.executions, id);
        self.steps.push_back(Step::Settle(execution.scope));
        self.executions.release(id);
    }

    /// Moves it to a stage, which voids its earlier handle or event.
    #[inline(always)]
    pub(super) fn enter_stage(&mut self, id: usize, stage: Stage) -> Handle {
        let execution = &mut self.executions[id];
        (execution.stage, execution.stamp) = (stage, self.event_list.stamp());
        Handle { stamp: execution.stamp, id: id as u32 }
    }

    #[inline(always)]
    pub(super) fn is_valid(&self, handle: Handle) -> bool {
        self.executions[handle.id()].stamp == handle.stamp
    }

    #[inline(always)]
    pub(super) fn wait_until(&mut self, id: usize, stage: Stage, time: Micros) {
        if self.rehearsal.is_some() {
            let handle = self.enter_stage(id, stage);
            self.rehearsal.iter_mut().for_each(|waits| waits.push((handle, time)));
        } else {
            let execution = &mut self.executions[id];
            (execution.stage, execution.stamp) =
                (stage, self.event_list.plan(time, Event::Execution(id as u32)));
        }
    }

    #[inline(always)]
    pub(super) fn task_of(&self, id: usize) -> Option<&'a Task> {
        self.model.nets.nodes[self.executions[id].node].task.as_ref()
    }

    #[inline(always)]
    pub(super) fn body_of(&self, id: usize) -> Body {
        self.task_of(id).map_or(Body::Silent, |task| task.body)
    }

    /// The executions of a scope that will yet send tokens on.
    pub(super) fn awaited(&self, scope: usize) -> impl Iterator<Item = (usize, &Execution)> {
        let all =
            self.scopes[scope].executions.iter().map(|&id| (id as usize, &self.executions[id as usize]));
        all.filter(|(_, execution)| {
            execution.parent.is_none()
                && execution
                    .instance_counts
                    .as_ref()
                    .is_none_or(|instance_counts| !instance_counts.has_gone_on)
        })
    }
}
