//! A bounded search of each net's markings for deadlocks and dead tasks.
//!
//! Any choice may go any way, whatever its guards and probabilities, and any task under way may be the
//! next to complete. Subnets and multiple instances count as one step.

use std::collections::VecDeque;

use flowtwin_model::{Join, Split};
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::compiled::{Nets, Node, Target, Task};
use crate::marking::{Counts, Marking};

const MOST_STATES: usize = 50_000;
/// For all nets together. It bounds the search where each marking is costly, with many flows or OR joins.
const MOST_WORK: usize = 1_500_000;
/// Looking ahead from a marking can cost as much as this many moves.
const WORK_OF_GENERAL_OR: usize = 500;
/// An OR split with more flows is tried with each alone and with all together.
const MOST_COMBINED: usize = 8;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Soundness {
    /// Where a case can get stuck.
    pub deadlocks: Vec<String>,
    /// Only those of nets whose search was complete.
    pub dead_tasks: Vec<String>,
    /// Tasks that were left waiting for a message in a trial run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unanswered: Vec<String>,
    /// Whether every reachable marking was seen.
    pub complete: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
struct State {
    marking: Marking,
    running: Counts,
}

impl Soundness {
    pub(crate) fn of(nets: &Nets) -> Self {
        let mut result = Self { complete: true, ..Self::default() };
        let mut work = 0;
        for (net, &start) in nets.starts.iter().enumerate() {
            let mut search = Search { nets, fired: vec![false; nets.nodes.len()], next: Vec::new(), work };
            let mut first = State::default();
            first.marking.tokens.add(start);
            let (mut seen, mut open) = (FxHashSet::default(), VecDeque::from([first]));
            while let Some(state) =
                open.pop_front().filter(|_| seen.len() < MOST_STATES && search.work < MOST_WORK)
            {
                search.expand(&state);
                if search.next.is_empty() && state.marking.is_unfinished(nets) {
                    result.deadlocks.push(state.marking.describe(nets));
                }
                search.work += search.next.len();
                for mut next in search.next.drain(..) {
                    [&mut next.marking.tokens, &mut next.marking.owed, &mut next.running]
                        .into_iter()
                        .for_each(Counts::sort);
                    open.extend(seen.insert(next.clone()).then_some(next));
                }
            }
            work = search.work;
            let complete = seen.len() < MOST_STATES && work < MOST_WORK;
            let dead = nets
                .nodes
                .iter()
                .zip(search.fired)
                .filter(|(node, fired)| node.net == net && node.task.is_some() && !fired);
            result.dead_tasks.extend(dead.filter(|_| complete).map(|(node, _)| node.name.clone()));
            result.complete &= complete;
        }
        result.deadlocks.sort();
        result.deadlocks.dedup();
        result
    }

    pub fn warnings(&self) -> Vec<String> {
        let deadlocks = self.deadlocks.iter().take(3).map(|places| {
            format!("a case can get stuck at {places}, unless guards or probabilities keep it from the choices that lead there")
        });
        let dead = self.dead_tasks.iter().map(|task| format!("the task \"{task}\" can never run"));
        let unanswered = self.unanswered.iter().map(|task| {
            format!("\"{task}\" can wait for a message that is never sent; such a case ends without the steps after it")
        });
        deadlocks.chain(dead).chain(unanswered).collect()
    }
}

/// Whether time can pass while a token lies there, though a task could take it.
fn can_wait(nets: &Nets, place: usize) -> bool {
    nets.is_deferred(place) || nets.looks_ahead(place)
}

struct Search<'a> {
    nets: &'a Nets,
    fired: Vec<bool>,
    next: Vec<State>,
    work: usize,
}

impl Search<'_> {
    /// As in the engine, tokens move before time passes, and OR joins look last.
    fn expand(&mut self, state: &State) {
        let nets = self.nets;
        for with_or_joins in [false, true] {
            for place in state.marking.tokens.distinct().filter(|&place| !can_wait(nets, place)) {
                self.move_on(state, place, with_or_joins, false);
            }
            if !self.next.is_empty() {
                return;
            }
        }
        state.marking.tokens.distinct().for_each(|place| self.move_on(state, place, true, true));
        for node in state.running.distinct() {
            let mut after = state.clone();
            after.running.take(node);
            self.complete(after, &nets.nodes[node]);
        }
    }

    fn move_on(&mut self, state: &State, place: usize, with_or_joins: bool, with_races: bool) {
        let nets = self.nets;
        let mut without = state.clone();
        without.marking.tokens.take(place);
        let ways: Vec<(usize, usize)> = match nets.target(place) {
            Target::Input { task, input } => vec![(task, input)],
            Target::Condition => nets.nodes[place].next.iter().map(|arc| (arc.to, arc.input)).collect(),
        };
        if ways.is_empty() {
            self.next.push(without.clone());
        }
        for (to, via) in ways {
            let mut after = without.clone();
            match &nets.nodes[to].task {
                None => _ = after.marking.tokens.add(to),
                Some(task) if after.marking.owed.take(task.inputs[via].id) => {}
                Some(task) if task.join.is_or() && !with_or_joins => continue,
                Some(task) => match self.fire(state, to, task, via, with_races) {
                    Some(fired) => after = fired,
                    None => continue,
                },
            }
            self.next.push(after);
        }
    }

    fn fire(
        &mut self,
        state: &State,
        node: usize,
        task: &Task,
        via: usize,
        with_races: bool,
    ) -> Option<State> {
        let State { marking, running } = state;
        self.work += if task.join == Join::GeneralOr { WORK_OF_GENERAL_OR } else { task.inputs.len() / 8 };
        let taken = marking.joining(
            self.nets,
            task,
            via,
            |input| marking.tokens.get(input.place),
            running.distinct(),
        )?;
        let places = || taken.iter().map(|&at| task.inputs[at as usize].place);
        let in_time = with_races || !places().any(|place| can_wait(self.nets, place));
        if !in_time || task.requires.iter().any(|&other| marking.tokens.get(other) + running.get(other) == 0)
        {
            return None;
        }
        let mut after = state.clone();
        places().for_each(|place| _ = after.marking.tokens.take(place));
        after.marking.note_debts(task, &taken);
        after.running.add(node);
        self.fired[node] = true;
        Some(after)
    }

    fn complete(&mut self, mut state: State, node: &Node) {
        if let Some(task) = &node.task {
            if task.ends.is_some() {
                return self.next.push(State::default());
            }
            if !task.cancels.is_empty() {
                state.marking.cancel(self.nets, task);
                task.cancels.iter().for_each(|&other| state.running.take_all(other));
            }
        }
        let count = node.next.len();
        let (all, singly) = ((0..count).collect::<Vec<_>>(), (0..count).map(|arc| vec![arc]));
        let choices: Vec<Vec<usize>> = match node.split {
            _ if count == 0 => vec![all],
            Split::And => vec![all],
            Split::Xor => singly.collect(),
            Split::Or if count > MOST_COMBINED => singly.chain([all]).collect(),
            Split::Or => {
                (1..1 << count).map(|set| (0..count).filter(|arc| set >> arc & 1 == 1).collect()).collect()
            }
        };
        for choice in choices {
            let mut after = state.clone();
            choice.into_iter().for_each(|arc| _ = after.marking.tokens.add(node.next[arc].place));
            self.next.push(after);
        }
    }
}
