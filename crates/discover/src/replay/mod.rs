//! Replays a log on any net: when items were enabled, which choices were made, how well it fits.

mod align;
mod moves;
mod petri;
mod precision;
mod state;
mod translate;
mod walk;

use flowtwin_log::{Micros, WorkLog};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::mine::in_order;
use crate::nodes::{Graph, Nets};
use crate::{Error, Options};
use align::{Alignment, align, trace};
use moves::Moves;
use petri::{Petri, Place};
pub use state::{CaseState, Position, Thread, case_states};
use walk::Walk;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Took(u32),
    /// An OR split left this flow out.
    Left(u32),
    /// The log ends here, but the case is known to have gone on.
    WentOn,
}

#[derive(Debug, Clone, Copy)]
pub struct Decision {
    pub case: u32,
    /// How many items the case had completed.
    pub done: u32,
    pub verdict: Verdict,
}

#[derive(Debug, Default)]
pub struct Replay {
    /// For each item of the log.
    pub enabled: Vec<Micros>,
    /// The rows of the log's items, each case's in the order in which they let it move on.
    pub completions: Vec<u32>,
    /// For each node of the net.
    pub decisions: Vec<Vec<Decision>>,
    /// For each case, whether it reached the net's end.
    pub ended: Vec<bool>,
    pub fitness: f64,
    pub fitting_cases: usize,
    pub precision: f64,
}

/// The cases that did the same activities in the same order.
struct Variant {
    activities: Vec<u32>,
    alignment: Alignment,
    cases: usize,
}

pub fn replay(log: &WorkLog, nets: &Nets, options: &Options) -> Result<Replay, Error> {
    let graph = Graph::of(nets)?;
    let petri = translate::translate(nets, &graph, &log.activities)?;
    let mut moves = Moves::new(&petri);
    let (variants, variant_of) = variants(log, options, &mut moves);
    let mut replay = Replay {
        enabled: vec![0; log.items.len()],
        decisions: vec![Vec::new(); graph.nodes.len()],
        precision: precision::precision(&mut moves, &variants),
        ..Replay::default()
    };
    let (mut walk, mut rows) = (Walk::default(), Vec::new());
    let (mut deviations, mut steps) = (0, 0);
    for (number, case) in log.cases.iter().enumerate() {
        let items = log.items_of(case);
        in_order(items, &mut rows);
        walk.run(&moves, &variants[variant_of[number]].alignment, items, &rows);
        rows.iter_mut().for_each(|row| *row += case.items.start);
        let unfinished = options.is_unfinished(number);
        replay.record(number as u32, &walk, &rows, unfinished.then_some(&petri));
        replay.ended.push(!unfinished && walk.tokens.is_empty());
        let missing = walk.skipped + if unfinished { 0 } else { walk.tokens.len() };
        deviations += walk.unexplained + missing;
        steps += items.len() + missing;
        replay.fitting_cases += usize::from(walk.unexplained + missing == 0);
    }
    replay.fitness = 1.0 - deviations as f64 / steps.max(1) as f64;
    Ok(replay)
}

fn variants(log: &WorkLog, options: &Options, moves: &mut Moves) -> (Vec<Variant>, Vec<usize>) {
    let (mut counts, mut rows) = (IndexMap::<(Vec<u32>, bool), usize, FxBuildHasher>::default(), Vec::new());
    let number_variant = |(number, case)| {
        let items = log.items_of(case);
        in_order(items, &mut rows);
        let entry = counts.entry((trace(moves.petri, items, &rows), !options.is_unfinished(number)));
        let index = entry.index();
        *entry.or_default() += 1;
        index
    };
    let variant_of = log.cases.iter().enumerate().map(number_variant).collect();
    let aligned = |((activities, finished), cases): ((Vec<u32>, bool), usize)| Variant {
        alignment: align(moves, &activities, finished),
        activities,
        cases,
    };
    (counts.into_iter().map(aligned).collect(), variant_of)
}

impl Replay {
    /// The rows of the first `done` items that the case completed.
    pub fn history(&self, log: &WorkLog, case: u32, done: u32) -> &[u32] {
        let first = log.cases[case as usize].items.start;
        self.completions.get(first..first + done as usize).unwrap_or_default()
    }

    /// `rows` gives the log's row for each event. An unfinished case comes with the net it stopped in.
    fn record(&mut self, case: u32, walk: &Walk, rows: &[usize], stopped_in: Option<&Petri>) {
        let mut passed = walk.passed.clone();
        passed.sort_unstable();
        self.completions.extend(passed.iter().filter_map(|token| Some(rows[token.event?] as u32)));
        for (&row, &enabled) in rows.iter().zip(&walk.enabled) {
            self.enabled[row] = enabled;
        }
        let mut decide = |node: u32, token, verdict| {
            let done = passed.partition_point(|earlier| *earlier <= token) as u32;
            self.decisions[node as usize].push(Decision { case, done, verdict });
        };
        for &(choice, token) in &walk.choices {
            decide(
                choice.node,
                token,
                if choice.taken { Verdict::Took(choice.flow) } else { Verdict::Left(choice.flow) },
            );
        }
        if let (Some(petri), &[(place, token)]) = (stopped_in, walk.tokens.as_slice())
            && let Place::At(node) | Place::After(node) = petri.places[place as usize]
            && petri.consumers[place as usize]
                .iter()
                .all(|&next| petri.transitions[next as usize].choice.is_some())
        {
            decide(node, token, Verdict::WentOn);
        }
    }
}
