//! The choices that a log shows at one node, allowing for the cases that it broke off.

use flowtwin_log::Micros;

use super::Evidence;
use crate::replay::{Decision, Verdict};

/// A decision has had time to show once this share of the node's pauses would be over.
const SHOWN: f64 = 0.95;

/// A decision at an XOR split, with the flow that was taken.
#[derive(Debug, Clone, Copy)]
pub struct Choice {
    pub case: u32,
    pub done: u32,
    pub flow: u32,
}

/// A case that went on unseen is taken to do as the last case did that went on from the same activities.
/// Leaving it out would make ending look likelier than it is.
pub fn choices(decisions: &[Decision], ending: &[bool], evidence: &Evidence) -> Vec<Choice> {
    let latest = latest_shown(decisions, evidence);
    let decisions = Vec::from_iter(decisions.iter().filter(|one| end_of(one, 0, evidence) <= latest));
    let goes_on = |decision: &&Decision| match decision.verdict {
        Verdict::Took(flow) if !ending[flow as usize] => Some(flow),
        _ => None,
    };
    let earlier = |decision: &Decision| {
        let done = evidence.replay.history(evidence.log, decision.case, decision.done);
        done.iter().nth_back(1).map(|&row| evidence.log.items[row as usize].activity)
    };
    let choose = |(position, decision): (usize, &&Decision)| {
        let flow = match decision.verdict {
            Verdict::Took(flow) => flow,
            Verdict::WentOn if ending.contains(&true) => {
                let others = || decisions[..position].iter().rev().take(200);
                let mut alike = others().filter(|other| earlier(other) == earlier(decision));
                alike.find_map(goes_on).or_else(|| others().find_map(goes_on))?
            }
            Verdict::WentOn | Verdict::Left(_) => return None,
        };
        Some(Choice { case: decision.case, done: decision.done, flow })
    };
    decisions.iter().enumerate().filter_map(choose).collect()
}

/// When the item ended that came so many steps after a decision; step 0 is the one before it.
fn end_of(decision: &Decision, steps: u32, evidence: &Evidence) -> Option<Micros> {
    let done = decision.done + steps;
    let exists = done as usize <= evidence.log.cases[decision.case as usize].items.len();
    let history = exists.then(|| evidence.replay.history(evidence.log, decision.case, done))?;
    history.last().map(|&row| evidence.log.items[row as usize].end)
}

/// Near the end of a log that breaks cases off, only the ways with short pauses have shown. So those
/// decisions are left out whichever way they went, though never more than half of all.
fn latest_shown(decisions: &[Decision], evidence: &Evidence) -> Option<Micros> {
    if !decisions.iter().any(|decision| decision.verdict == Verdict::WentOn) {
        return Some(Micros::MAX);
    }
    let quantile = |share: f64, of: &dyn Fn(&Decision) -> Option<Micros>| {
        let mut values: Vec<Micros> = decisions.iter().filter_map(of).collect();
        values.sort_unstable();
        values.get((values.len() as f64 * share) as usize).copied()
    };
    let pause = quantile(SHOWN, &|one| Some(end_of(one, 1, evidence)? - end_of(one, 0, evidence)?));
    let middle = quantile(0.5, &|one| end_of(one, 0, evidence));
    middle.max(Some(evidence.end - pause.unwrap_or(0)))
}
