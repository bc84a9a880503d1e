//! A smaller model that keeps a given share of the moves that cases make, and what that costs in accuracy.

mod pruning;
mod routing;
mod selection;

use flowtwin_model::units::{count, duration, percent};
use flowtwin_model::{Diagnostic, Kind, Model};
use flowtwin_simulate::{Estimate, Kpis, Run, Simulator};
use serde::Serialize;

use crate::Error;
use crate::error::require;
use crate::traffic::{self, Graph};
pub(crate) use pruning::clauses;
use selection::{Kept, Selector};

const COUNTING_RUNS: u64 = 5;
const COMPARING_RUNS: u64 = 10;
/// How many branches may turn out to be indispensable before the search settles for what it has.
const MOST_SETBACKS: usize = 12;
/// How often the search aims higher because flows that it kept are no longer taken.
const MOST_AIMS: usize = 5;
/// A flow is no longer taken if at most this share of its moves is left.
const IDLE: f64 = 0.05;

#[derive(Debug, Clone, Serialize)]
pub struct Simplification {
    #[serde(skip)]
    pub model: Model,
    pub share_wanted: f64,
    /// Of the moves along flows that the full model's cases make.
    pub moves_kept: f64,
    pub activities: Size,
    pub flows: Size,
    /// The commonest first.
    pub removed_activities: Vec<String>,
    /// In seconds, as is the work on a case.
    pub flow_time: Change,
    pub work: Change,
    pub items_per_case: Change,
    pub cases: u64,
    pub replications: u64,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Size {
    pub full: usize,
    pub simplified: usize,
}

/// A mean over cases in both models.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Change {
    pub full: f64,
    pub simplified: f64,
    /// As a share of the full model's, with its 95% interval.
    pub change: Estimate,
}

impl Change {
    fn of([full, simplified]: [&[Kpis]; 2], figure: fn(&Kpis) -> f64) -> Self {
        let mean = |runs: &[Kpis]| runs.iter().map(figure).sum::<f64>() / runs.len() as f64;
        let base = mean(full);
        let change = |(a, b)| if figure(a) == figure(b) { 0.0 } else { (figure(b) - figure(a)) / base };
        let changes = Vec::from_iter(full.iter().zip(simplified).map(change));
        Self { full: base, simplified: mean(simplified), change: Estimate::of(&changes, 0.95) }
    }

    /// "-3.1% ± 1.2%"
    pub fn words(&self) -> String {
        let sign = if self.change.mean >= 0.0005 { "+" } else { "" };
        format!("{sign}{} ± {}", percent(self.change.mean), percent(self.change.half_width.unwrap_or(0.0)))
    }
}

impl Simplification {
    /// `share` is above 0 and at most 1.
    pub fn of(full: &Model, share: f64, seed: u64) -> Result<Self, Error> {
        require(share > 0.0 && share <= 1.0, "the share to keep must be above 0% and at most 100%")?;
        let simulator = Simulator::new(full)?;
        let cases = traffic::sample_size(&simulator, seed)?;
        let run = Run { seed, ..Run::cases(cases) };
        let full_runs = simulator.replicate(&run, 0..COMPARING_RUNS, || {})?;
        let graph = Graph::of(full);
        let moves = traffic::of_flows(full, &graph, &run, COUNTING_RUNS)?;
        let steps = routing::remaining_steps(&graph, &moves);
        let selector = Selector::new(full, &graph, &moves);
        let faults = simulator.soundness();
        let trial = |kept: &Kept| {
            let model = pruning::pruned(full, &graph, kept, (&moves, &steps));
            let simulator = Simulator::new(&model).ok()?;
            let own = simulator.soundness();
            let is_as_sound = (own.deadlocks.is_empty() || !faults.deadlocks.is_empty())
                && own.dead_tasks.iter().all(|task| faults.dead_tasks.contains(task) || !faults.complete);
            let runs = is_as_sound.then(|| simulator.replicate(&run, 0..COMPARING_RUNS, || {}).ok())??;
            // An early exit has few moves, but without it its cases would make many that they never made.
            let length = Change::of([&full_runs, &runs], items_per_case).change;
            (length.mean.abs() <= 1.0 - share + length.half_width.unwrap_or(0.0)).then_some((model, runs))
        };
        let mut best = (selector.everything(), (full.clone(), full_runs.clone()));
        let (whole, mut aim) = (best.clone(), share);
        // Even a flow that no simulated case took is behaviour, so all of it means the whole model.
        for _ in (0..MOST_AIMS).filter(|_| share < 1.0) {
            best = smallest(&selector, aim.min(1.0), whole.clone(), trial);
            // Rules may take a flow only after a branch that has gone. Then its moves are lost too.
            let (kept, (model, _)) = &best;
            let taken = traffic::of_flows(model, &Graph::of(model), &run, COUNTING_RUNS)?;
            let flows = (0..kept.flows.len()).filter(|&flow| kept.flows[flow]).zip(taken);
            let idle = flows.filter(|&(flow, left)| {
                left <= IDLE * moves[flow] && graph.nodes[graph.flows[flow].0].chooses()
            });
            let used =
                idle.fold(kept.clone(), |kept, (flow, _)| selector.without(&kept, flow).unwrap_or(kept));
            if selector.share(&used) >= share {
                best = (used != *kept).then(|| trial(&used)).flatten().map_or(best, |passed| (used, passed));
                break;
            }
            aim = aim.max(selector.share(kept)) + share - selector.share(&used);
        }
        let (kept, (model, runs)) = best;

        let lost = pruning::lost_activities(&graph, &kept);
        let mut removed = Vec::from_iter(lost.iter().map(|&name| name.to_owned()));
        let items = |name: &String| -> f64 {
            full_runs.iter().filter_map(|run| run.activities.get(name)).map(|own| own.items).sum()
        };
        removed.sort_by(|a, b| items(b).total_cmp(&items(a)));
        let activities =
            indexmap::IndexSet::<&str>::from_iter(graph.nodes.iter().filter_map(|node| node.activity()));
        let both = [&full_runs[..], &runs[..]];
        let mut simplification = Self {
            model,
            share_wanted: share,
            moves_kept: selector.share(&kept),
            activities: Size { full: activities.len(), simplified: activities.len() - lost.len() },
            flows: Size { full: kept.flows.len(), simplified: kept.flows.iter().filter(|&&is| is).count() },
            removed_activities: removed,
            flow_time: Change::of(both, |run| run.flow_time),
            work: Change::of(both, |run| run.service_time),
            items_per_case: Change::of(both, items_per_case),
            cases,
            replications: COMPARING_RUNS,
        };
        let diagnostic = simplification.diagnostic();
        if diagnostic.is_warning() {
            simplification.model.report(diagnostic);
        }
        Ok(simplification)
    }

    /// What was lost, in a few sentences. It is a warning if anything was.
    pub fn diagnostic(&self) -> Diagnostic {
        if self.flows.simplified == self.flows.full {
            let share = percent(self.share_wanted);
            let message = format!(
                "Nothing was simplified: no path can go from a sound model that keeps {share} of the moves."
            );
            return Diagnostic::note(Kind::Simplified, message);
        }
        let of = |size: Size| format!("{} of {}", count(size.simplified as u64), count(size.full as u64));
        let change = |change: &Change| {
            format!("{} ({} to {})", change.words(), duration(change.full), duration(change.simplified))
        };
        let message = format!(
            "The model is simplified: it keeps {} activities and {} paths between steps, which carry {:.1}% of all \
             moves. Against the full model, mean flow time changes by {} and the work on a case by {}.",
            of(self.activities),
            of(self.flows),
            100.0 * self.moves_kept,
            change(&self.flow_time),
            change(&self.work)
        );
        Diagnostic::warning(Kind::Simplified, message)
    }
}

fn items_per_case(run: &Kpis) -> f64 {
    run.items / run.cases
}

/// The graph cannot show that a task is needed to cancel a loop, say. So each selection stands `trial`, and the
/// branch whose loss fails it is kept from then on.
fn smallest<T>(
    selector: &Selector,
    share: f64,
    mut best: (Kept, T),
    trial: impl Fn(&Kept) -> Option<T>,
) -> (Kept, T) {
    let mut pinned = Vec::new();
    while pinned.len() < MOST_SETBACKS {
        let (first, removals) = (best.0.clone(), selector.removals(best.0.clone(), share, &pinned));
        let after = |count: usize| {
            let kept = removals[..count]
                .iter()
                .try_fold(first.clone(), |kept, &flow| selector.without(&kept, flow))?;
            trial(&kept).map(|passed| (kept, passed))
        };
        let (mut passed, mut failed, mut next) = (0, removals.len() + 1, removals.len());
        while passed + 1 < failed {
            match after(next) {
                Some(smaller) => (best, passed) = (smaller, next),
                None => failed = next,
            }
            next = (passed + failed) / 2;
        }
        let Some(&needed) = removals.get(passed) else { break };
        pinned.push(needed);
    }
    best
}
