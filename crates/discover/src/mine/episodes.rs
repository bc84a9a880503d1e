//! A concurrent block, and the episodes in which traces pass through it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::traces::{Event, Trace, Traces};

/// At most this share of episodes may overlap the events around them.
const MOST_UNTIDY: f64 = 0.25;

#[derive(Debug)]
pub struct Block {
    branches: [BTreeSet<u32>; 2],
    /// The block can follow itself directly, so a repeated activity begins a new episode.
    in_rounds: bool,
    /// This branch, when it runs alone, is the block with its other branch skipped. Otherwise work
    /// that runs alone gets tasks of its own, which keeps apart what comes before and after it.
    runs_alone: Option<usize>,
}

impl Block {
    /// `None` if the traces do not pass through such a block in an orderly way.
    pub fn new(branches: [BTreeSet<u32>; 2], traces: &[Trace]) -> Option<Self> {
        let mut block = Self { branches, in_rounds: false, runs_alone: None };
        block.in_rounds = block.repeats_in_rounds(traces);
        block.runs_alone = block.branch_that_runs_alone(traces);
        block.is_tidy(traces).then_some(block)
    }

    pub fn branch_of(&self, symbol: u32) -> Option<usize> {
        self.branches.iter().position(|branch| branch.contains(&symbol))
    }

    /// The traces with `symbol` in place of each episode, and what happened in each branch.
    pub fn extract(&self, traces: &Traces, symbol: u32) -> (Traces, [Traces; 2]) {
        let (mut outer, mut inner) = (Traces::default(), [Traces::default(), Traces::default()]);
        for trace in traces.iter() {
            let (mut events, mut copied) = (Vec::new(), 0);
            for range in self.episodes(trace.events) {
                let episode = &trace.events[range.clone()];
                let unfinished = trace.unfinished && range.end == trace.events.len();
                if !unfinished && self.only_branch(episode).is_some_and(|only| Some(only) != self.runs_alone)
                {
                    continue;
                }
                for (branch, traces) in self.branches.iter().zip(&mut inner) {
                    traces.push(
                        episode.iter().filter(|event| branch.contains(&event.symbol)).copied(),
                        unfinished,
                    );
                }
                events.extend_from_slice(&trace.events[copied..range.start]);
                events.push(Event { symbol, resource: None, ..span(episode) });
                copied = range.end;
            }
            events.extend_from_slice(&trace.events[copied..]);
            outer.push(events, trace.unfinished);
        }
        (outer, inner)
    }

    /// The unbroken runs of the block's activities.
    fn runs(&self, events: &[Event]) -> Vec<Range<usize>> {
        let inside = |event: &Event| self.branch_of(event.symbol).is_some();
        let (mut runs, mut first) = (Vec::new(), 0);
        for chunk in events.chunk_by(|a, b| inside(a) == inside(b)) {
            if inside(&chunk[0]) {
                runs.push(first..first + chunk.len());
            }
            first += chunk.len();
        }
        runs
    }

    fn episodes(&self, events: &[Event]) -> Vec<Range<usize>> {
        let runs = self.runs(events);
        if self.in_rounds { runs.into_iter().flat_map(|run| rounds(events, run)).collect() } else { runs }
    }

    fn only_branch(&self, episode: &[Event]) -> Option<usize> {
        let first = self.branch_of(episode.first()?.symbol)?;
        episode.iter().all(|event| self.branches[first].contains(&event.symbol)).then_some(first)
    }

    fn repeats_in_rounds(&self, traces: &[Trace]) -> bool {
        let (mut repeating, mut in_step) = (0.0, 0.0);
        for Trace { events, .. } in traces {
            for rounds in
                self.runs(events).into_iter().map(|run| rounds(events, run)).filter(|rounds| rounds.len() > 1)
            {
                let whole = |round: &Range<usize>| {
                    self.only_branch(&events[round.clone()]).is_none() && stands_apart(events, round)
                };
                repeating += 1.0;
                in_step += f64::from(rounds.iter().all(whole));
            }
        }
        in_step >= 3.0 && in_step >= 0.8 * repeating
    }

    /// The branch that often runs without the other, between the same neighbours as both together.
    fn branch_that_runs_alone(&self, traces: &[Trace]) -> Option<usize> {
        let mut neighbours: [BTreeMap<[Option<u32>; 2], f64>; 3] = Default::default();
        for Trace { events, .. } in traces.iter().filter(|trace| !trace.unfinished) {
            for episode in self.episodes(events) {
                let around =
                    [events[..episode.start].last(), events.get(episode.end)].map(|e| e.map(|e| e.symbol));
                *neighbours[self.only_branch(&events[episode]).unwrap_or(2)].entry(around).or_default() +=
                    1.0;
            }
        }
        let totals = neighbours.each_ref().map(|counts| counts.values().sum::<f64>());
        let branch = usize::from(totals[1] > totals[0]);
        let common = |(around, count): (_, &f64)| {
            (count / totals[branch]).min(neighbours[2].get(around).unwrap_or(&0.0) / totals[2])
        };
        let alike = neighbours[branch].iter().map(common).sum::<f64>() >= 0.8;
        (alike && totals[1 - branch] <= 0.05 * totals[branch]).then_some(branch)
    }

    fn is_tidy(&self, traces: &[Trace]) -> bool {
        let (mut joint, mut untidy) = (0.0, 0.0);
        for Trace { events, .. } in traces {
            for episode in self.episodes(events) {
                if self.only_branch(&events[episode.clone()]).is_none() {
                    joint += 1.0;
                    untidy +=
                        f64::from(!stands_apart(events, &episode) || self.overlaps_itself(&events[episode]));
                }
            }
        }
        joint >= (0.005 * traces.len() as f64).max(3.0) && untidy <= MOST_UNTIDY * joint
    }

    /// A branch has one token, so it cannot do an activity twice at once.
    fn overlaps_itself(&self, episode: &[Event]) -> bool {
        let mut latest = BTreeMap::new();
        episode
            .iter()
            .any(|event| latest.insert(event.symbol, event).is_some_and(|last| last.overlaps(event)))
    }
}

/// Cuts a run wherever an activity comes again.
fn rounds(events: &[Event], run: Range<usize>) -> Vec<Range<usize>> {
    let (mut rounds, mut first, mut seen) = (Vec::new(), run.start, BTreeSet::new());
    for position in run.clone() {
        if !seen.insert(events[position].symbol) {
            rounds.push(first..position);
            first = position;
            seen = BTreeSet::from([events[position].symbol]);
        }
    }
    rounds.push(first..run.end);
    rounds
}

/// One event from the start of a non-empty episode to its end.
fn span(episode: &[Event]) -> Event {
    Event { end: episode.iter().map(|event| event.end).max().unwrap_or_default(), ..episode[0] }
}

fn stands_apart(events: &[Event], episode: &Range<usize>) -> bool {
    let whole = span(&events[episode.clone()]);
    [events[..episode.start].last(), events.get(episode.end)]
        .into_iter()
        .flatten()
        .all(|event| !event.overlaps(&whole))
}
