//! Moves a scope's tokens as far as they go in no time.

use flowtwin_model::Join;
use smallvec::SmallVec;

use super::case::Scope;
use super::execution::Offer;
use super::{Done, Engine, Step};
use crate::compiled::{Arc, Input, Node, Target, Task};
use crate::marking::Taken;
use crate::random::{Key, Purpose, weighted};
use crate::{Error, Limits};

/// Of one case in one net, not counting multiple instances.
const MOST_THREADS: usize = 1000;

impl<'a> Engine<'a> {
    #[inline(always)]
    pub(super) fn settle(&mut self, id: usize) -> Done {
        // OR joins look last, when it is known what else will come.
        let with_or_joins = self.model.nets.has_or_joins && self.rehearsal.is_none();
        if self.scopes[id].executions.len() > MOST_THREADS {
            self.refuse_multiplying_tokens(id)?;
        }
        loop {
            if !self.scopes[id].is_open {
                return Ok(());
            }
            if self.scopes[id].offers > 0 {
                self.withdraw_lapsed(id);
            }
            if !(self.move_one(id, false)? || (with_or_joins && self.move_one(id, true)?)) {
                break;
            }
        }
        let scope = &self.scopes[id];
        if self.model.nets.has_messages {
            self.maybe_over.push(self.cases[scope.case].root);
        }
        let Scope { caller, case, .. } = *scope;
        let (is_busy, has_tokens) = (!scope.executions.is_empty(), !scope.marking.tokens.is_empty());
        match caller {
            _ if is_busy => {}
            _ if has_tokens && self.stop_looking_ahead(id)? => {}
            _ if self.scopes[id].marking.is_unfinished(&self.model.nets) => return self.get_stuck(id),
            Some(caller) => {
                self.close_scope(id);
                self.complete(caller)?;
            }
            None if self.rehearsal.is_some() => {}
            None => self.end_case(case),
        }
        Ok(())
    }

    /// OR joins and messages look at all that is under way, so with them a loop that multiplies its tokens
    /// would take hours to reach the limit on steps. Raising that limit raises this one alike.
    #[cold]
    fn refuse_multiplying_tokens(&self, scope: usize) -> Done {
        let (nets, case) = (&self.model.nets, self.scopes[scope].case);
        let most = MOST_THREADS
            .saturating_mul((self.run.limits.case_steps / Limits::default().case_steps).max(1) as usize);
        match (nets.has_or_joins || nets.has_messages).then(|| self.awaited(scope).nth(most)).flatten() {
            Some((_, execution)) => Err(Error::EndlessLoop {
                case: self.case_name(case),
                node: nets.nodes[execution.node].name.clone(),
                steps: self.cases[case].steps,
            }),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn move_one(&mut self, scope: usize, with_or_joins: bool) -> Result<bool, Error> {
        let mut position = 0;
        while let Some(place) = self.scopes[scope].marking.tokens.nth(position) {
            let moved = match self.model.nets.target(place) {
                Target::Input { task, input } => self.enter(scope, task, input, with_or_joins)?,
                Target::Condition => self.leave_condition(scope, place, with_or_joins, true)?,
            };
            if moved {
                return Ok(true);
            }
            position += 1;
        }
        Ok(false)
    }

    #[inline(always)]
    fn enter(&mut self, scope: usize, node: usize, via: usize, with_or_joins: bool) -> Result<bool, Error> {
        let Some(task) = &self.model.nets.nodes[node].task else { return Ok(false) };
        let (input, marking) = (&task.inputs[via], &mut self.scopes[scope].marking);
        if task.join == Join::Xor && task.requires.is_empty() && !self.model.nets.is_deferred(input.place) {
            marking.tokens.take(input.place);
            let id = self.execute(scope, node)?;
            self.await_signal(id)?;
        } else if marking.owed.take(input.id) {
            marking.tokens.take(input.place);
        } else if let Some(taken) = self.joining(scope, node, task, via, with_or_joins) {
            self.fire(scope, node, task, &taken)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn leave_condition(
        &mut self,
        scope: usize,
        place: usize,
        with_or_joins: bool,
        may_wait: bool,
    ) -> Result<bool, Error> {
        let (condition, case) = (&self.model.nets.nodes[place], self.scopes[scope].case);
        if condition.next.is_empty() {
            return Ok(self.scopes[scope].marking.tokens.take(place));
        }
        let is_open = |&position: &usize| {
            let arc = &condition.next[position];
            self.is_open(case, arc)
                && self.model.nets.nodes[arc.to].task.as_ref().is_none_or(|task| {
                    self.scopes[scope].marking.owed.get(task.inputs[arc.input].id) > 0
                        || self.joining(scope, arc.to, task, arc.input, with_or_joins).is_some()
                })
        };
        let mut open: SmallVec<[usize; 16]> = (0..condition.next.len()).filter(is_open).collect();
        if condition.looks_ahead
            && may_wait
            && !open.is_empty()
            && let Some(drawn) = self.draw_ahead(scope, place, &open)
        {
            open.retain(|position| *position == drawn);
        }
        if open.is_empty() {
            return Ok(false);
        }
        let key = self.pass(case, place)?;
        let Some(arc) = self.choose(case, condition, open.iter().copied(), key) else { return Ok(false) };
        if self.model.nets.nodes[arc.to].task.is_some() {
            return self.enter(scope, arc.to, arc.input, with_or_joins);
        }
        let tokens = &mut self.scopes[scope].marking.tokens;
        tokens.take(place);
        tokens.add(arc.to);
        Ok(true)
    }

    /// A draw among the open flows and those that may open later. Each flow has a ticket of its own, so the
    /// outcome stands for as long as the drawn flow is possible.
    fn draw_ahead(&self, scope: usize, place: usize, open: &[usize]) -> Option<usize> {
        let (nets, Scope { case, marking, .. }) = (&self.model.nets, &self.scopes[scope]);
        let (condition, key) = (&nets.nodes[place], self.next_key(*case, place).to(Purpose::Route));
        let weights = self.weights(*case, condition).iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        let ticket = |(position, weight): (usize, &f64)| {
            (-(1.0 - key.with(position as u64).uniform()).ln() / weight, position)
        };
        let mut tickets: SmallVec<[_; 8]> = weights.map(ticket).collect();
        tickets.sort_by(|a, b| a.0.total_cmp(&b.0));
        tickets.into_iter().map(|(_, position)| position).find(|position| {
            let arc = &condition.next[*position];
            let join = nets.nodes[arc.to].task.as_ref().filter(|task| task.join == Join::And);
            let running = self.awaited(scope).map(|(_, execution)| execution.node);
            open.contains(position)
                || (self.is_open(*case, arc)
                    && join.is_some_and(|task| marking.can_join_later(nets, task, arc.input, running)))
        })
    }

    /// Tokens that look ahead may wait for each other. Then one of them takes what is there.
    #[cold]
    fn stop_looking_ahead(&mut self, scope: usize) -> Result<bool, Error> {
        let places: SmallVec<[usize; 8]> = self.scopes[scope].marking.tokens.distinct().collect();
        for place in places {
            if self.model.nets.looks_ahead(place) && self.leave_condition(scope, place, false, false)? {
                self.steps.push_back(Step::Settle(scope));
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(always)]
    pub(super) fn is_open(&self, case: usize, arc: &'a Arc) -> bool {
        arc.guard.as_ref().is_none_or(|guard| guard.holds(&self.cases[case].at(self.now)))
    }

    #[inline(always)]
    pub(super) fn weights(&self, case: usize, node: &'a Node) -> &'a [f64] {
        let case = self.cases[case].at(self.now);
        node.rules.iter().find(|rule| case.is_in(&rule.0)).map_or(&node.weights, |rule| &rule.1)
    }

    #[inline(always)]
    pub(super) fn choose(
        &self,
        case: usize,
        node: &'a Node,
        open: impl Iterator<Item = usize> + Clone,
        key: Key,
    ) -> Option<&'a Arc> {
        let weights = self.weights(case, node);
        weighted(open.map(|arc| (&node.next[arc], weights[arc])), key.to(Purpose::Route).uniform())
    }

    fn joining(
        &self,
        scope: usize,
        node: usize,
        task: &Task,
        via: usize,
        with_or_joins: bool,
    ) -> Option<Taken> {
        if (task.join.is_or() && !with_or_joins) || !self.meets_milestones(scope, task) {
            return None;
        }
        let (nets, marking) = (&self.model.nets, &self.scopes[scope].marking);
        let usable = |input: &Input| {
            let from_condition = input.from.filter(|from| from.0 == input.place);
            if from_condition.is_some_and(|(from, arc)| {
                !self.is_open(self.scopes[scope].case, &nets.nodes[from].next[arc])
            }) {
                return 0;
            }
            marking.tokens.get(input.place).saturating_sub(self.claims(scope, node, input.place))
        };
        let busy = self.awaited(scope).map(|(_, execution)| execution.node);
        let taken = marking.joining(nets, task, via, usable, busy)?;
        // Where tasks compete for a condition's token, the condition draws among them.
        let is_contested = |input: usize| nets.is_contested(task.inputs[input].place);
        let jumps_the_draw = task.join == Join::And
            && !is_contested(via)
            && taken.iter().any(|&input| is_contested(input as usize));
        (!jumps_the_draw).then_some(taken)
    }

    fn meets_milestones(&self, scope: usize, task: &Task) -> bool {
        task.requires.iter().all(|&milestone| {
            self.scopes[scope].marking.tokens.get(milestone) > 0
                || self.awaited(scope).any(|(_, other)| other.node == milestone && other.offer.is_none())
        })
    }

    /// How many of a deferred choice's tokens a task is already racing for.
    fn claims(&self, scope: usize, node: usize, place: usize) -> u32 {
        if self.scopes[scope].offers == 0 {
            return 0;
        }
        let offers = self
            .awaited(scope)
            .filter(|(_, other)| other.node == node)
            .filter_map(|(_, other)| other.offer.as_ref());
        offers.flat_map(|offer| &offer.claimed).filter(|&&claimed| claimed == place).count() as u32
    }

    fn fire(&mut self, scope: usize, node: usize, task: &Task, taken: &Taken) -> Done {
        let places = taken.iter().map(|&input| task.inputs[input as usize].place);
        let (claimed, places): (SmallVec<_>, SmallVec<_>) =
            places.partition(|&place| self.model.nets.is_deferred(place));
        let offer = Offer { claimed, taken: places };
        let marking = &mut self.scopes[scope].marking;
        marking.note_debts(task, taken);
        offer.taken.iter().for_each(|&place| _ = marking.tokens.take(place));
        let id = self.execute(scope, node)?;
        if !offer.claimed.is_empty() || !task.requires.is_empty() {
            self.executions[id].offer = Some(Box::new(offer));
            self.scopes[scope].offers += 1;
        }
        self.await_signal(id)
    }

    #[inline(always)]
    pub(super) fn execute(&mut self, scope: usize, node: usize) -> Result<usize, Error> {
        let key = self.pass(self.scopes[scope].case, node)?;
        self.open_execution(scope, node, key)
    }

    /// Its work starts, so it wins any race that it is in.
    #[inline(always)]
    pub(super) fn commit(&mut self, id: usize) {
        if let Some(offer) = self.executions[id].offer.take() {
            let scope = self.executions[id].scope;
            self.scopes[scope].offers -= 1;
            offer.claimed.iter().for_each(|&place| _ = self.scopes[scope].marking.tokens.take(place));
            self.withdraw_lapsed(scope);
            self.steps.push_back(Step::Settle(scope));
        }
    }

    fn withdraw_lapsed(&mut self, scope: usize) {
        loop {
            let lapsed = self.awaited(scope).filter_map(|(id, execution)| {
                let (offer, task) = (execution.offer.as_ref()?, self.task_of(id)?);
                let is_lost = |&place: &usize| {
                    self.claims(scope, execution.node, place) > self.scopes[scope].marking.tokens.get(place)
                };
                (offer.claimed.iter().any(is_lost) || !self.meets_milestones(scope, task))
                    .then(|| (id, offer.taken.clone()))
            });
            let Some((id, taken)) = lapsed.last() else { return };
            taken.into_iter().for_each(|place| _ = self.scopes[scope].marking.tokens.add(place));
            self.abort(id);
        }
    }

    /// A case from a log may have been put in the nearest state only, so its joins are let through.
    #[cold]
    fn get_stuck(&mut self, scope: usize) -> Done {
        let (case, nets) = (self.scopes[scope].case, &self.model.nets);
        if self.rehearsal.is_some() {
            return Ok(());
        }
        if !self.is_from_state(case) {
            return Err(Error::Deadlock {
                case: self.case_name(case),
                places: self.scopes[scope].marking.describe(nets)
                    + &self.scopes[scope].marking.describe_missing(nets),
            });
        }
        let tokens = &mut self.scopes[scope].marking.tokens;
        let Some(place) = tokens.nth(0) else { return Ok(()) };
        tokens.take(place);
        self.steps.push_back(Step::Settle(scope));
        let node = nets
            .nodes
            .get(place)
            .and_then(|condition| condition.next.first())
            .map_or(nets.node_at(place), |arc| arc.to);
        let Some(task) = &nets.nodes[node].task else { return Ok(()) };
        task.inputs.iter().for_each(|input| _ = tokens.take(input.place));
        let id = self.execute(scope, node)?;
        self.await_signal(id)
    }
}
