//! One run of a model.
//!
//! Events at the same moment happen in the order in which they were planned, and arrivals after them.
//! Tokens move on after each event. Resources take work only when all events of a moment are past, so
//! they choose among everything that is there.

mod allocation;
mod availability;
mod batch;
mod cancel;
mod case;
mod dispatch;
mod dormancy;
mod duty;
mod event_list;
mod execution;
mod inflow;
mod instances;
mod integral;
mod item;
mod messages;
mod partners;
mod queue;
mod resume;
mod slab;
mod statistics;
mod task;
mod tokens;

use std::collections::{BTreeSet, VecDeque};

use rand_xoshiro::SplitMix64;

use crate::random::{Key, Purpose};
use crate::time::{END_OF_TIME, NEVER, micros};
use crate::{Error, Kpis, Micros, Run, Simulator, Sink};
use case::{Case, Scope};
use dispatch::{DispatchRequest, PerformerState, Pool};
use duty::ResourceState;
use event_list::{Event, EventList};
use execution::{Execution, Handle, Stage};
use inflow::Arrivals;
use slab::Slab;
use statistics::Statistics;

type Done = Result<(), Error>;

/// What follows from an event in no time. A list of these stands in for recursion, which a model
/// could make as deep as it likes.
#[derive(Debug, Clone, Copy)]
enum Step {
    Settle(usize),
    Perform(Handle),
    Complete(Handle),
    /// Hands a message to the case with this main scope.
    Deliver(usize, usize),
    GoOn(Handle),
}

pub(crate) struct Engine<'a> {
    model: &'a Simulator,
    run: &'a Run<'a>,
    sink: &'a mut dyn Sink,
    key: Key,
    /// For the choices that belong to no one case.
    chance: SplitMix64,
    start: Micros,
    now: Micros,
    events: u64,
    event_list: EventList,
    steps: VecDeque<Step>,
    requests: VecDeque<DispatchRequest>,
    arrivals: Arrivals<'a>,
    cases: Slab<Case<'a>>,
    scopes: Slab<Scope>,
    executions: Slab<Execution>,
    /// Executions that only hold instances or a subnet.
    containers: usize,
    batches: Slab<Vec<Handle>>,
    /// Items in batches that have not been released.
    batched: usize,
    pools: Vec<Pool>,
    performers: Vec<PerformerState>,
    resources: Vec<ResourceState>,
    statistics: Statistics,
    /// While the recent past of an open case is drawn: the waits that it comes to, with their ends.
    rehearsal: Option<Vec<(Handle, Micros)>>,
    /// The main scopes of cases that may have nothing left to do but wait for messages.
    maybe_over: Vec<usize>,
    /// The tasks that cases left waiting for a message.
    unanswered: BTreeSet<usize>,
    /// How many cases have taken suspiciously many steps; absent while one of them is run alone.
    long_cases: Option<u64>,
}

impl<'a> Engine<'a> {
    pub fn new(model: &'a Simulator, run: &'a Run<'a>, sink: &'a mut dyn Sink) -> Self {
        let (key, start) = (Key::new(run.seed, run.replication), model.start(run));
        let attendance = key.to(Purpose::Attendance);
        let deadline = run.deadline.map(|deadline| micros(deadline.seconds())).or(model.deadline);
        Self {
            model,
            run,
            sink,
            key,
            chance: key.to(Purpose::Dispatch).rng(),
            start,
            now: start,
            events: 0,
            event_list: EventList::default(),
            steps: VecDeque::new(),
            requests: VecDeque::new(),
            arrivals: Arrivals::new(model, run, start, key),
            cases: Slab::default(),
            scopes: Slab::default(),
            executions: Slab::default(),
            containers: 0,
            batches: Slab::default(),
            batched: 0,
            pools: model.work.iter().map(|activity| Pool::new(activity.performers.len(), start)).collect(),
            performers: model.staff.performers.iter().map(|_| PerformerState::default()).collect(),
            resources: model
                .resources()
                .iter()
                .map(|name| ResourceState::new(attendance.named(name), start))
                .collect(),
            statistics: Statistics::new(model.activities().len(), start, deadline),
            rehearsal: None,
            maybe_over: Vec::new(),
            unanswered: BTreeSet::new(),
            long_cases: Some(0),
        }
    }

    /// The figures of what happened until the run ended or failed.
    pub fn run(mut self) -> (Kpis, Done) {
        let done = self.run_to_end();
        let kpis = self.kpis();
        if self.rehearsal.is_none() && !self.cases.is_empty() {
            self.report_open_items();
        }
        (kpis, done)
    }

    /// Runs for as long as it can, and gives the tasks that cases left waiting for a message.
    pub fn unanswered(mut self) -> BTreeSet<usize> {
        // A real run reports the error.
        _ = self.run_to_end();
        self.unanswered
    }

    fn run_to_end(&mut self) -> Done {
        (0..self.resources.len()).try_for_each(|resource| self.review(resource))?;
        self.plan_inflow()?;
        if let Some(state) = self.run.state {
            self.resume(state)?;
        }
        while self.advance()? && !self.sink.has_enough() {}
        Ok(())
    }

    /// False once the run is over.
    #[inline(always)]
    fn advance(&mut self) -> Result<bool, Error> {
        self.take_steps()?;
        let (planned, arrival) = (self.event_list.next_time(), self.arrivals.next);
        let next = planned.min(arrival);
        if next > self.now && !self.requests.is_empty() {
            return self.dispatch().map(|()| true);
        }
        if next > self.now && arrival == NEVER && self.release_last_batch()? {
            return Ok(true);
        }
        if arrival == NEVER && self.cases.is_empty() && !self.arrivals.closes_later {
            return Ok(false);
        }
        if let Some(stop) = self.run.stop.filter(|&stop| next > stop) {
            self.now = self.now.max(stop);
            return Ok(false);
        }
        if next >= END_OF_TIME {
            return Err(Error::EndOfTime);
        }
        self.count_event()?;
        self.now = self.now.max(next);
        if arrival < planned {
            self.arrive()?;
        } else if let Some((stamp, event)) = self.event_list.pop() {
            self.process(event, stamp, planned)?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn count_event(&mut self) -> Done {
        self.events += 1;
        if self.events % 4096 == 1 && crate::cancellation::is_cancelled() {
            return Err(Error::Cancelled);
        }
        let most = self.run.limits.events;
        if self.events > most { Err(Error::TooManyEvents(most)) } else { Ok(()) }
    }

    /// `due` lies before now only for what an open case had been waiting for.
    #[inline(always)]
    fn process(&mut self, event: Event, stamp: u64, due: Micros) -> Done {
        match event {
            Event::Execution(id) if self.executions[id as usize].stamp == stamp => {
                self.end_wait(id as usize, due)
            }
            Event::DutyChange(resource) if self.resources[resource as usize].stamp == stamp => {
                self.review(resource as usize)
            }
            Event::Batch(activity) if self.pools[activity as usize].batch_stamp == stamp => {
                self.release_batch(activity as usize)
            }
            Event::ShiftBegins(activity) => {
                self.requests.push_back(DispatchRequest::Activity(activity as usize));
                Ok(())
            }
            Event::Return(resource) => {
                self.return_from_other_work(resource as usize);
                Ok(())
            }
            Event::NewDay(resource) => {
                self.begin_new_day(resource as usize);
                Ok(())
            }
            Event::WarmedUp => {
                self.open_window();
                Ok(())
            }
            Event::ArrivalsEnd => {
                self.close_window();
                Ok(())
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn end_wait(&mut self, id: usize, due: Micros) -> Done {
        match self.executions[id].stage {
            Stage::Signal => self.await_signal(id),
            Stage::Delay => self.begin(id),
            Stage::Outside => self.make_ready(id, due),
            Stage::Working => self.finish_item(id),
            Stage::Paused => {
                self.work_on(id);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn take_steps(&mut self) -> Done {
        loop {
            let Some(step) = self.steps.pop_front() else {
                let Some(root) = self.maybe_over.pop() else { return Ok(()) };
                self.end_if_only_waiting(root)?;
                continue;
            };
            match step {
                Step::Settle(scope) => self.settle(scope)?,
                Step::Perform(handle) if self.is_valid(handle) => self.perform(handle.id())?,
                Step::Complete(handle) if self.is_valid(handle) => self.complete(handle.id())?,
                Step::Deliver(root, message) => self.deliver(root, message)?,
                Step::GoOn(handle) if self.is_valid(handle) => self.pass_on(handle.id())?,
                _ => {}
            }
        }
    }
}
