//! Tokens, and when they let a task join. The engine and the search for deadlocks share these rules.

use std::collections::BTreeSet;

use flowtwin_model::Join;
use smallvec::SmallVec;

use crate::compiled::{Input, Nets, Task};
use crate::outlook::Outlook;

/// A small multiset.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Counts(SmallVec<[(u32, u32); 4]>);

impl Counts {
    #[inline(always)]
    pub fn get(&self, of: usize) -> u32 {
        self.0.iter().find(|entry| entry.0 == of as u32).map_or(0, |entry| entry.1)
    }

    /// Returns the count before.
    #[inline(always)]
    pub fn add(&mut self, of: usize) -> u32 {
        match self.0.iter_mut().find(|entry| entry.0 == of as u32) {
            Some((_, count)) => std::mem::replace(count, count.saturating_add(1)),
            None => {
                self.0.push((of as u32, 1));
                0
            }
        }
    }

    /// False if there was none.
    #[inline(always)]
    pub fn take(&mut self, of: usize) -> bool {
        let entries = self.0.as_mut_slice();
        let Some(position) = entries.iter().position(|entry| entry.0 == of as u32) else { return false };
        match entries[position].1 {
            2.. => entries[position].1 -= 1,
            _ if position + 1 == entries.len() => _ = self.0.pop(),
            _ => _ = self.0.remove(position),
        }
        true
    }

    pub fn take_all(&mut self, of: usize) {
        self.0.retain(|entry| entry.0 != of as u32);
    }

    /// In the order in which they came.
    #[inline(always)]
    pub fn nth(&self, position: usize) -> Option<usize> {
        self.0.get(position).map(|entry| entry.0 as usize)
    }

    pub fn distinct(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().map(|entry| entry.0 as usize)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn sort(&mut self) {
        self.0.sort_unstable();
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Marking {
    /// By place.
    pub tokens: Counts,
    /// The inputs of partial joins that have fired without them. Their next token is swallowed.
    pub owed: Counts,
}

/// Positions among a task's inputs, one for each token.
pub(crate) type Taken = SmallVec<[u32; 4]>;

impl Marking {
    /// The tokens with which the task can join now, given one at the input `via`. `usable` tells how many
    /// at an input the task may have, and `running` lists the tasks that are under way.
    pub fn joining(
        &self,
        nets: &Nets,
        task: &Task,
        via: usize,
        usable: impl Fn(&Input) -> u32,
        running: impl Iterator<Item = usize>,
    ) -> Option<Taken> {
        // Two arcs from one condition need two tokens.
        let twins = |at: usize| task.inputs[at].earlier_twins;
        let marked = || {
            (0..task.inputs.len())
                .filter(|&at| usable(&task.inputs[at]) as usize > twins(at))
                .map(|at| at as u32)
        };
        let taken: Taken = match task.join {
            _ if usable(&task.inputs[via]) == 0 => return None,
            Join::Xor => return Some(Taken::from_slice(&[via as u32])),
            Join::Every(count) => {
                let inputs = (0..task.inputs.len()).filter(|&at| twins(at) == 0);
                let all =
                    inputs.flat_map(|at| std::iter::repeat_n(at as u32, usable(&task.inputs[at]) as usize));
                all.take(count as usize).collect()
            }
            _ => marked().collect(),
        };
        let joins = match task.join {
            Join::Xor => true,
            Join::And => taken.len() == task.inputs.len(),
            Join::Every(count) => taken.len() == count as usize,
            Join::First(count) => {
                taken.len() >= count as usize && task.inputs.iter().all(|input| self.owed.get(input.id) == 0)
            }
            // As in BPMN: a token that could also reach a marked input belongs to a later round.
            Join::Or => !self.tokens.distinct().map(|place| nets.node_at(place)).chain(running).any(|node| {
                let reached = || (0..).zip(&task.inputs).filter(|(_, input)| input.upstream[node]);
                reached().next().is_some() && reached().all(|(at, _)| !taken.contains(&at))
            }),
            Join::GeneralOr => {
                let inputs = |marked: bool| {
                    let (all, taken) = ((0..).zip(&task.inputs), &taken);
                    all.filter(move |(at, _)| taken.contains(at) == marked).map(|(_, input)| input)
                };
                // A token whose guard is closed lies in a place without being an input.
                let empty = || inputs(false).filter(|input| self.tokens.get(input.place) == 0);
                let has_more = |tokens: &Counts| {
                    inputs(true).all(|input| tokens.get(input.place) > 0)
                        && empty().any(|input| tokens.get(input.place) > 0)
                };
                let outlook = Outlook::new(self.tokens.clone(), running);
                !(empty().any(|input| outlook.leads_to(nets, input))
                    && outlook.can_reach(nets, task, has_more))
            }
        };
        joins.then_some(taken)
    }

    /// Whether an AND join can get all else that it needs, while a token at the input `via` waits for it.
    pub fn can_join_later(
        &self,
        nets: &Nets,
        task: &Task,
        via: usize,
        running: impl Iterator<Item = usize>,
    ) -> bool {
        let mut others = self.tokens.clone();
        others.take(task.inputs[via].place);
        let lacking = |tokens: &Counts| {
            let mut tokens = tokens.clone();
            let inputs = task.inputs.iter().enumerate();
            inputs.filter(move |&(at, input)| at != via && !tokens.take(input.place)).map(|(_, input)| input)
        };
        let (mut now, outlook) = (lacking(&others).peekable(), Outlook::new(others, running));
        now.peek().is_some()
            && now.all(|input| outlook.leads_to(nets, input))
            && outlook.can_reach(nets, task, |tokens| lacking(tokens).next().is_none())
    }

    /// Whether tokens are left that keep the net from ending.
    #[inline(always)]
    pub fn is_unfinished(&self, nets: &Nets) -> bool {
        self.tokens.distinct().any(|place| !nets.may_remain(place))
    }

    /// Notes the inputs that a partial join fires without.
    pub fn note_debts(&mut self, task: &Task, taken: &Taken) {
        if matches!(task.join, Join::First(_)) {
            for (_, input) in (0..).zip(&task.inputs).filter(|(at, _)| !taken.contains(at)) {
                self.owed.add(input.id);
            }
        }
    }

    pub fn forgive(&mut self, task: &Task) {
        task.inputs.iter().for_each(|input| self.owed.take_all(input.id));
    }

    /// Empties the conditions that a task cancels and the flows into the tasks that it cancels.
    pub fn cancel(&mut self, nets: &Nets, by: &Task) {
        // The branches that a cancelling partial join cuts off will never deliver.
        self.forgive(by);
        for &node in &by.cancels {
            self.tokens.take_all(node);
            if let Some(task) = &nets.nodes[node].task {
                self.forgive(task);
                let flows = task.inputs.iter().filter(|input| nets.node_at(input.place) == node);
                flows.for_each(|input| self.tokens.take_all(input.place));
            }
        }
    }

    /// What the AND joins that hold tokens lack, as the end of a message.
    pub fn describe_missing(&self, nets: &Nets) -> String {
        let joins = self.tokens.distinct().filter_map(|place| nets.nodes[nets.node_at(place)].task.as_ref());
        let empty = joins.filter(|task| task.join == Join::And).flat_map(|task| &task.inputs);
        let sources = empty.filter(|input| self.tokens.get(input.place) == 0).filter_map(|input| input.from);
        let names: BTreeSet<_> = sources.map(|(from, _)| format!("\"{}\"", nets.nodes[from].name)).collect();
        match Vec::from_iter(names).join(" and ") {
            names if names.is_empty() => names,
            names => format!("; it joins all its flows, and nothing comes from {names}"),
        }
    }

    /// The places with tokens, for a message.
    pub fn describe(&self, nets: &Nets) -> String {
        let mut names: Vec<_> = self
            .tokens
            .distinct()
            .filter(|&place| !nets.may_remain(place))
            .map(|place| format!("\"{}\"", nets.nodes[nets.node_at(place)].name))
            .collect();
        names.sort();
        names.dedup();
        names.join(" and ")
    }
}
