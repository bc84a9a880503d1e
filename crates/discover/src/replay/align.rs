//! Finds the likeliest way through the net for a sequence of activities, by beam search.

use flowtwin_log::{Outcome, WorkItem};

use super::moves::Moves;
use super::petri::{DEVIATION, Petri};

/// Stands for an item that was cancelled: it makes no move, and is no deviation.
const CANCELLED: u32 = u32::MAX;
/// How many readings of a trace are followed at once.
const BEAM: usize = 12;

#[derive(Debug, Default)]
pub struct Alignment {
    /// For each event, its move in [`Moves::found`]; none if the net cannot do it there.
    pub steps: Vec<Option<u32>>,
    /// The move that ends the case, if one was asked for and exists.
    pub finish: Option<u32>,
    /// The markings before each event and after the last.
    pub markings: Vec<u32>,
}

/// The activities of a case's items, in the order of `rows`.
pub fn trace(petri: &Petri, items: &[WorkItem], rows: &[usize]) -> Vec<u32> {
    let symbol = |item: &WorkItem| if is_cancelled(petri, item) { CANCELLED } else { item.activity };
    rows.iter().map(|&row| symbol(&items[row])).collect()
}

pub fn is_cancelled(petri: &Petri, item: &WorkItem) -> bool {
    petri.cancels && item.outcome == Outcome::Aborted
}

#[derive(Clone, Copy)]
struct Reading {
    marking: u32,
    cost: u64,
    step: Option<u32>,
    before: usize,
}

pub fn align(moves: &mut Moves, activities: &[u32], finished: bool) -> Alignment {
    let mut readings = vec![Reading { marking: Moves::START, cost: 0, step: None, before: 0 }];
    let (mut beam, mut next) = (0..1, Vec::new());
    for activity in activities.iter().copied().map(Some).chain(finished.then_some(None)) {
        for deviating in [false, true] {
            for (before, reading) in beam.clone().zip(&readings[beam.clone()]) {
                let steps = if activity == Some(CANCELLED) {
                    0..0
                } else {
                    moves.to(reading.marking, activity, deviating)
                };
                for step in steps {
                    let (marking, cost) = (moves.found[step].to, reading.cost + moves.found[step].cost);
                    next.push(Reading { marking, cost, step: Some(step as u32), before });
                }
                if deviating && (activity.is_some() || next.is_empty()) {
                    // A case that cannot finish at all is worse than one that skips tasks to do so.
                    let price = if activity.is_some() { DEVIATION } else { DEVIATION << 10 };
                    next.push(Reading { cost: reading.cost + price, step: None, before, ..*reading });
                }
            }
            if !next.is_empty() {
                break;
            }
        }
        next.sort_by_key(|reading| (reading.marking, reading.cost));
        next.dedup_by_key(|reading| reading.marking);
        next.sort_by_key(|reading| reading.cost);
        next.truncate(BEAM);
        beam = readings.len()..readings.len() + next.len();
        readings.append(&mut next);
    }
    trace_back(&readings, beam.start, finished)
}

fn trace_back(readings: &[Reading], mut at: usize, finished: bool) -> Alignment {
    let mut alignment = Alignment::default();
    if finished {
        alignment.finish = readings[at].step;
        at = readings[at].before;
    }
    while at > 0 {
        alignment.steps.push(readings[at].step);
        alignment.markings.push(readings[at].marking);
        at = readings[at].before;
    }
    alignment.markings.push(Moves::START);
    alignment.steps.reverse();
    alignment.markings.reverse();
    alignment
}
