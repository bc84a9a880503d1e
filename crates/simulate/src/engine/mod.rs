//! One run of a model.
//!
//! Events at the same moment happen in the order in which they were planned, and arrivals after them.
//! Tokens move on after each event. Resources take work only when all events of a moment are past, so
//! they choose among everything that is there.

mod agenda;
mod allocation;
mod cancel;
mod case;
mod dispatch;
mod duty;
mod execution;
mod inflow;
mod instances;
mod item;
mod meter;
mod pile;
mod queue;
mod resume;
mod slab;
mod tally;
mod task;
mod tokens;

use std::collections::VecDeque;

use rand_xoshiro::SplitMix64;

use crate::random::{Key, Purpose};
use crate::time::{END_OF_TIME, NEVER, micros};
use crate::{Error, Kpis, Micros, Run, Simulator, Sink};
use agenda::{Agenda, Event};
use case::{Case, Scope};
use dispatch::{Call, Desk, Seat};
use duty::Member;
use execution::{Execution, Stage, Ticket};
use inflow::Newcomers;
use slab::Slab;
use tally::Tally;

type Done = Result<(), Error>;

/// What follows from an event in no time. A list of these stands in for recursion, which a model
/// could make as deep as it likes.
#[derive(Debug, Clone, Copy)]
enum Step {
    Settle(usize),
    Perform(Ticket),
    Complete(Ticket),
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
    agenda: Agenda,
    steps: VecDeque<Step>,
    calls: VecDeque<Call>,
    newcomers: Newcomers<'a>,
    cases: Slab<Case<'a>>,
    scopes: Slab<Scope>,
    executions: Slab<Execution>,
    /// Executions that only hold instances or a subnet.
    containers: usize,
    piles: Slab<Vec<Ticket>>,
    /// Items in piles that have not been released.
    piled: usize,
    desks: Vec<Desk>,
    seats: Vec<Seat>,
    members: Vec<Member>,
    tally: Tally,
    /// While the recent past of an open case is drawn: the waits that it comes to, with their ends.
    rehearsal: Option<Vec<(Ticket, Micros)>>,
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
            agenda: Agenda::default(),
            steps: VecDeque::new(),
            calls: VecDeque::new(),
            newcomers: Newcomers::new(model, run, start, key),
            cases: Slab::default(),
            scopes: Slab::default(),
            executions: Slab::default(),
            containers: 0,
            piles: Slab::default(),
            piled: 0,
            desks: model.work.iter().map(|activity| Desk::new(activity.seats.len(), start)).collect(),
            seats: model.staff.seats.iter().map(|_| Seat::default()).collect(),
            members: model
                .resources()
                .iter()
                .map(|name| Member::new(attendance.named(name), start))
                .collect(),
            tally: Tally::new(model.work.len(), start, deadline),
            rehearsal: None,
        }
    }

    pub fn run(mut self) -> Result<Kpis, Error> {
        (0..self.members.len()).try_for_each(|member| self.review(member))?;
        self.plan_inflow()?;
        if let Some(state) = self.run.state {
            self.resume(state)?;
        }
        while self.advance()? && !self.sink.has_enough() {}
        Ok(self.kpis())
    }

    /// False once the run is over.
    #[inline(always)]
    fn advance(&mut self) -> Result<bool, Error> {
        self.take_steps()?;
        let (planned, arrival) = (self.agenda.next_time(), self.newcomers.next);
        let next = planned.min(arrival);
        if next > self.now && (self.dispatch()? || (arrival == NEVER && self.release_last_pile()?)) {
            return Ok(true);
        }
        if arrival == NEVER && self.cases.is_empty() && !self.newcomers.closes_later {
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
        } else if let Some((stamp, event)) = self.agenda.pop() {
            self.handle(event, stamp, planned)?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn count_event(&mut self) -> Done {
        self.events += 1;
        let most = self.run.limits.events;
        if self.events > most { Err(Error::TooManyEvents(most)) } else { Ok(()) }
    }

    /// `due` lies before now only for what an open case had been waiting for.
    #[inline(always)]
    fn handle(&mut self, event: Event, stamp: u64, due: Micros) -> Done {
        match event {
            Event::Execution(id) if self.executions[id as usize].stamp == stamp => {
                self.wake(id as usize, due)
            }
            Event::Turn(member) if self.members[member as usize].stamp == stamp => {
                self.review(member as usize)
            }
            Event::Pile(activity) if self.desks[activity as usize].pile_stamp == stamp => {
                self.release(activity as usize)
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
    fn wake(&mut self, id: usize, due: Micros) -> Done {
        match self.executions[id].stage {
            Stage::Signal => self.await_signal(id),
            Stage::Delay => self.begin(id),
            Stage::Outside => self.make_ready(id, due),
            Stage::Working => self.finish_item(id),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn take_steps(&mut self) -> Done {
        while let Some(step) = self.steps.pop_front() {
            match step {
                Step::Settle(scope) => self.settle(scope)?,
                Step::Perform(ticket) if self.is_valid(ticket) => self.perform(ticket.id())?,
                Step::Complete(ticket) if self.is_valid(ticket) => self.complete(ticket.id())?,
                _ => {}
            }
        }
        Ok(())
    }
}
