//! Whether a task can still get the tokens that it lacks.
//!
//! This is the question that YAWL asks of an OR join. Any choice may go any way, an OR split takes all its
//! flows, other OR joins let each token through, and cancellations count.

use flowtwin_model::{Join, Split};
use rustc_hash::FxHashSet;

use crate::compiled::{Input, Nets, Node, Target, Task};
use crate::marking::{Counts, Marking};

/// Beyond this many the answer is yes. The task then waits, and is asked about again when less is under way.
const MOST_STATES: usize = 500;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Outlook {
    marking: Marking,
    running: Counts,
}

impl Outlook {
    pub fn new(tokens: Counts, under_way: impl Iterator<Item = usize>) -> Self {
        let mut running = Counts::default();
        under_way.for_each(|node| _ = running.add(node));
        Self { marking: Marking { tokens, ..Marking::default() }, running }
    }

    /// Whether anything has a path to this input, which is quicker to tell than whether it can get there.
    pub fn leads_to(&self, nets: &Nets, input: &Input) -> bool {
        let waiting = self.marking.tokens.distinct().map(|place| nets.node_at(place));
        waiting.chain(self.running.distinct()).any(|node| input.upstream[node])
    }

    /// Whether tokens can come to lie as `goal` wants them before `task` fires.
    pub fn can_reach(self, nets: &Nets, task: &Task, goal: impl Fn(&Counts) -> bool) -> bool {
        // What cannot lead to the task could only cancel, which never helps.
        let matters = |node: usize| task.inputs.iter().any(|input| input.upstream[node]);
        let (mut seen, mut open) = (FxHashSet::default(), vec![self]);
        while let Some(mut state) = open.pop() {
            if goal(&state.marking.tokens) || seen.len() >= MOST_STATES {
                return true;
            }
            state.marking.tokens.sort();
            state.running.sort();
            if !seen.insert(state.clone()) {
                continue;
            }
            for place in state.marking.tokens.distinct() {
                match nets.target(place) {
                    Target::Input { task, .. } => {
                        open.extend(matters(task).then(|| state.enter(nets, place, task)).flatten());
                    }
                    Target::Condition => {
                        let arcs = nets.nodes[place].next.iter().filter(|arc| matters(arc.to));
                        open.extend(arcs.filter_map(|arc| state.enter(nets, place, arc.to)));
                    }
                }
            }
            for node in state.running.distinct().filter(|&node| matters(node)) {
                let mut after = state.clone();
                after.running.take(node);
                after.complete(nets, &nets.nodes[node], &mut open);
            }
        }
        false
    }

    fn enter(&self, nets: &Nets, place: usize, node: usize) -> Option<Self> {
        let mut after = self.clone();
        let tokens = &mut after.marking.tokens;
        let is_enabled = match &nets.nodes[node].task {
            Some(task) if task.join == Join::And => task.inputs.iter().all(|input| tokens.take(input.place)),
            _ => tokens.take(place),
        };
        if nets.nodes[node].task.is_some() { &mut after.running } else { tokens }.add(node);
        is_enabled.then_some(after)
    }

    fn complete(mut self, nets: &Nets, node: &Node, open: &mut Vec<Self>) {
        let Some(task) = node.task.as_ref().filter(|task| task.ends.is_none()) else { return };
        self.marking.cancel(nets, task);
        task.cancels.iter().for_each(|&other| self.running.take_all(other));
        if node.split == Split::Xor {
            open.extend(node.next.iter().map(|arc| {
                let mut after = self.clone();
                after.marking.tokens.add(arc.place);
                after
            }));
        } else {
            node.next.iter().for_each(|arc| _ = self.marking.tokens.add(arc.place));
            open.push(self);
        }
    }
}
