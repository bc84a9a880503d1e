//! Puts the cases of a state into the run, given how long they have waited and worked so far.
//!
//! What a quiet token has been waiting for is drawn by rejection: its recent past is rehearsed until a
//! route and an outside wait come up with which none of its work would have started yet.

use flowtwin_model::{Datum, Join};

use super::execution::{Handle, Stage, Work};
use super::{Done, Engine, Step};
use crate::compiled::Body;
use crate::random::{Key, Purpose};
use crate::time::{micros, seconds};
use crate::{Error, Micros, OpenCase, OpenItem, Position, Progress, QueueWaits, State};

/// After so many, the attempt that explains most of the silence stands, and its work is taken to be queued.
const MOST_ATTEMPTS: u64 = 200;

/// A token or an item of an open case, with its nodes found.
#[derive(Clone, Copy)]
struct Thread<'a> {
    since: Micros,
    node: usize,
    spot: Spot<'a>,
    attempt: u64,
}

#[derive(Clone, Copy)]
enum Spot<'a> {
    At,
    After,
    Place(usize),
    Item(&'a OpenItem),
}

/// An open case with its names turned into positions.
struct Opening<'a> {
    number: u64,
    arrival: Micros,
    data: Vec<(usize, Datum<'a>)>,
    history: Vec<(u32, Option<u32>)>,
    threads: Vec<Thread<'a>>,
}

impl<'a> Engine<'a> {
    pub(super) fn resume(&mut self, state: &'a State) -> Done {
        let mut executing = Vec::new();
        for (number, open) in (0..).zip(&state.cases) {
            let mut opening = self.look_up_names(number, open)?;
            self.draw_past(&mut opening, &state.queue_waits)?;
            let (case, _) = self.rehearse(&opening, &state.queue_waits, &mut executing)?;
            for (handle, due) in self.rehearsal.take().unwrap_or_default() {
                if self.is_valid(handle) {
                    self.wait_until(handle.id(), self.executions[handle.id()].stage, due);
                }
            }
            self.statistics.running.change(1, self.now);
            let root = self.cases[case].root;
            let inner = self.awaited(root).filter_map(|(_, call)| {
                if let Stage::Subnet(inner) = call.stage { Some(inner as usize) } else { None }
            });
            let scopes: Vec<usize> = inner.chain([root]).collect();
            self.steps.extend(scopes.into_iter().map(Step::Settle));
            executing
                .drain(..)
                .try_for_each(|(handle, start, resource)| self.resume_work(handle, start, resource))?;
            self.take_steps()?;
        }
        Ok(())
    }

    /// Settles on an attempt for each thread in turn.
    fn draw_past(&mut self, opening: &mut Opening<'a>, queue_waits: &QueueWaits) -> Done {
        let (mut thread, mut best) = (0, (Micros::MIN, 0));
        while thread < opening.threads.len() {
            let (case, quiet_until) = self.rehearse(opening, queue_waits, &mut Vec::new())?;
            let root = self.cases[case].root;
            self.empty(root);
            self.close_scope(root);
            self.cases.release(case);
            self.steps.clear();
            while let Some(own) = opening.threads.get_mut(thread) {
                best = best.max((quiet_until[thread], own.attempt));
                let is_explained = quiet_until[thread] >= self.start;
                if !is_explained && own.attempt + 1 < MOST_ATTEMPTS {
                    own.attempt += 1;
                    break;
                }
                own.attempt = best.1;
                (thread, best) = (thread + 1, (Micros::MIN, 0));
                if !is_explained {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Sets the case up. Tells for each thread until when nothing would have been seen of it.
    fn rehearse(
        &mut self,
        opening: &Opening<'a>,
        queue_waits: &QueueWaits,
        executing: &mut Vec<(Handle, Micros, Option<usize>)>,
    ) -> Result<(usize, Vec<Micros>), Error> {
        let key = self.key.to(Purpose::OpenCases).with(opening.number);
        let case = self.open_case(opening.number, key, opening.arrival, &opening.data);
        self.cases[case].history.extend(&opening.history);
        self.rehearsal = Some(Vec::new());
        let mut quiet_until = Vec::new();
        for (number, thread) in (0_u64..).zip(&opening.threads) {
            let earlier = self.rehearsal.as_ref().map_or(0, Vec::len);
            self.cases[case].key = key.to(Purpose::Attempt).with(number).with(thread.attempt);
            self.now = thread.since;
            let scope = self.scope_for(case, self.model.nets.nodes[thread.node].net, 0)?;
            let is_known = self.place_thread(scope, thread, executing)?;
            self.run_timers(earlier)?;
            let waits = self.rehearsal.iter().flatten().skip(earlier).filter(|wait| self.is_valid(wait.0));
            let first_sign =
                waits.map(|&(handle, due)| due + self.usual_queueing(handle.id(), queue_waits)).min();
            let is_last = number + 1 == opening.threads.len() as u64;
            let has_ended = is_last && self.scopes[self.cases[case].root].executions.is_empty();
            quiet_until.push(if is_known {
                Micros::MAX
            } else {
                first_sign.unwrap_or(if has_ended { self.now.min(self.start - 1) } else { Micros::MAX })
            });
        }
        (self.cases[case].key, self.now) = (key, self.start);
        Ok((case, quiet_until))
    }

    /// Lets the timers run out that would have before the run's start.
    fn run_timers(&mut self, earlier: usize) -> Done {
        loop {
            self.take_steps()?;
            let is_timer = |handle: Handle| {
                self.is_valid(handle) && self.executions[handle.id()].stage != Stage::Outside
            };
            let timers = self
                .rehearsal
                .iter()
                .flatten()
                .skip(earlier)
                .filter(|wait| wait.1 < self.start && is_timer(wait.0));
            let Some(&(handle, due)) = timers.min_by_key(|wait| wait.1) else { return Ok(()) };
            self.now = due;
            self.end_wait(handle.id(), due)?;
        }
    }

    fn usual_queueing(&self, id: usize, queue_waits: &QueueWaits) -> Micros {
        let execution = &self.executions[id];
        let samples = (execution.stage == Stage::Outside)
            .then(|| {
                queue_waits.get(&self.model.activities()[self.model.work[execution.item.activity].number])
            })
            .flatten();
        let draw = execution.key.to(Purpose::Attempt).uniform();
        samples.and_then(|samples| samples.get((draw * samples.len() as f64) as usize)).copied().unwrap_or(0)
    }

    /// True if the state itself says what the thread waits for.
    fn place_thread(
        &mut self,
        scope: usize,
        thread: &Thread,
        executing: &mut Vec<(Handle, Micros, Option<usize>)>,
    ) -> Result<bool, Error> {
        let (node, task) = (thread.node, self.model.nets.nodes[thread.node].task.as_ref());
        self.steps.push_back(Step::Settle(scope));
        let tokens = &mut self.scopes[scope].marking.tokens;
        match (thread.spot, task) {
            (Spot::Place(place), _) => _ = tokens.add(place),
            (_, None) => _ = tokens.add(node),
            (Spot::After, Some(_)) => {
                let key = self.pass(self.scopes[scope].case, node)?;
                self.split(scope, node, key)?;
            }
            (Spot::At, Some(task)) => {
                let free = task
                    .inputs
                    .iter()
                    .find(|input| tokens.get(input.place) == 0)
                    .filter(|_| task.join != Join::Xor);
                match free {
                    Some(input) => _ = tokens.add(input.place),
                    None => self.execute(scope, node).and_then(|id| self.await_signal(id))?,
                }
            }
            (Spot::Item(open), Some(task)) => {
                let id = self.execute(scope, node)?;
                let activity = match task.body {
                    Body::Activity(activity)
                        if open.progress != Progress::Waiting && !self.model.work[activity].skipped =>
                    {
                        activity
                    }
                    _ => return self.perform(id).map(|()| false),
                };
                let activity = self.queue_for(id, activity);
                self.executions[id].item = Work { activity, enabled: self.now, ..Work::default() };
                if let Progress::Executing { start, resource } = &open.progress {
                    let resource =
                        resource.as_ref().and_then(|name| self.model.resources().get_index_of(name));
                    executing.push((
                        self.enter_stage(id, Stage::Passing),
                        (*start).clamp(self.now, self.start),
                        resource,
                    ));
                } else {
                    self.wait_until(id, Stage::Outside, self.now);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The case's open call of a net, which is set up if there is none.
    fn scope_for(&mut self, case: usize, net: usize, depth: usize) -> Result<usize, Error> {
        if net == 0 {
            return Ok(self.cases[case].root);
        }
        let nodes = &self.model.nets.nodes;
        let calls = |node: &usize| {
            nodes[*node].net != net
                && nodes[*node].task.as_ref().is_some_and(|task| task.body == Body::Subnet(net))
        };
        let Some(caller) =
            (0..nodes.len()).find(calls).filter(|_| depth < self.model.nets.starts.len().min(64))
        else {
            return Err(Error::State {
                case: self.case_name(case),
                cause: "it is in a subnet that no task calls".to_owned(),
            });
        };
        let outer = self.scope_for(case, nodes[caller].net, depth + 1)?;
        let open = self.awaited(outer).find_map(|(_, call)| match call.stage {
            Stage::Subnet(inner) if call.node == caller => Some(inner as usize),
            _ => None,
        });
        open.map_or_else(|| self.execute(outer, caller).map(|id| self.call_subnet(id)), Ok)
    }

    fn resume_work(&mut self, handle: Handle, start: Micros, resource: Option<usize>) -> Done {
        if !self.is_valid(handle) {
            return Ok(());
        }
        let (id, model) = (handle.id(), self.model);
        let (key, number) = (self.executions[id].key, self.executions[id].item.activity);
        let performer = resource.and_then(|resource| model.staff.performer(resource, number));
        resource.map_or(Ok(()), |resource| self.wake_resource(resource))?;
        let pauses = resource.filter(|&resource| model.staff.terms_of(resource).pauses);
        let worked = pauses.map_or(self.now - start, |resource| {
            model.staff.terms_of(resource).roster.time_on_duty(
                (start, self.now),
                &model.zone,
                self.resources[resource].attendance,
            )
        });
        let (service, factor) =
            model.work[number].service_of(performer.map(|performer| &model.staff.performers[performer]));
        let setup = self.setup_time(id, performer);
        let served = seconds((worked - setup).max(0)) / factor.max(1e-9);
        let remaining = seconds((setup - worked).max(0)) + remaining_service(service, served, key) * factor;
        let item = &mut self.executions[id].item;
        (item.ready, item.queued) = (item.enabled, item.enabled);
        (item.start, item.worked, item.remaining) = (Some(start), worked, micros(remaining));
        match resource.filter(|&resource| performer.is_some() && self.has_room(resource)) {
            Some(resource) if pauses.is_some() && !self.resources[resource].on_duty => {
                self.seize_resource(id, resource);
                self.enter_stage(id, Stage::Paused);
            }
            Some(_) => self.start(id, performer),
            None if model.work[number].performers.is_empty() => self.start(id, None),
            None => self.enqueue(id, None, true)?,
        }
        Ok(())
    }

    fn look_up_names(&self, number: u64, open: &'a OpenCase) -> Result<Opening<'a>, Error> {
        let (model, nodes) = (self.model, &self.model.nets.nodes);
        let refusal = |cause: String| Error::State { case: open.id.clone(), cause };
        let find = |name: &String| {
            nodes
                .iter()
                .position(|node| node.name == *name)
                .ok_or_else(|| refusal(format!("it has no task or condition \"{name}\"")))
        };
        let arrival = open.arrival.min(self.start);
        let thread = |since: Micros, node, spot| Thread {
            since: since.clamp(arrival, self.start),
            node,
            spot,
            attempt: 0,
        };
        let mut threads = Vec::new();
        for item in &open.items {
            threads.push(thread(item.enabled, find(&item.task)?, Spot::Item(item)));
        }
        for token in &open.tokens {
            threads.push(match &token.position {
                Position::At(node) => thread(token.since, find(node)?, Spot::At),
                Position::After(node) => thread(token.since, find(node)?, Spot::After),
                Position::Between(from, to) => {
                    let arc = nodes[find(from)?].next.iter().find(|arc| nodes[arc.to].name == *to);
                    let arc =
                        arc.ok_or_else(|| refusal(format!("no flow leads from \"{from}\" to \"{to}\"")))?;
                    thread(token.since, arc.to, Spot::Place(arc.place))
                }
            });
        }
        threads.sort_by_key(|thread| thread.since);
        let data = open
            .data
            .iter()
            .filter_map(|(name, value)| Some((model.attributes().get_index_of(name)?, value.into())));
        let history = open.history.iter().filter_map(|done| {
            let resource = done.resource.as_ref().and_then(|name| model.resources().get_index_of(name));
            Some((
                model.activities().get_index_of(&done.activity)? as u32,
                resource.map(|resource| resource as u32),
            ))
        });
        Ok(Opening { number, arrival, data: data.collect(), history: history.collect(), threads })
    }
}

/// Work that has outlasted all that the model knows of begins anew, as far as its time goes.
fn remaining_service(service: &flowtwin_model::Sampler, worked: f64, key: Key) -> f64 {
    let (done, draw) = (service.cdf(worked), key.to(Purpose::Service).uniform());
    if done < 1.0 - 1e-6 {
        (service.quantile(done + draw * (1.0 - done)) - worked).max(0.0)
    } else {
        service.quantile(draw)
    }
}
