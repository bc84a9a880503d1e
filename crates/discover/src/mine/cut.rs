//! Finds sets of concurrent activities and cuts each into two branches.

use std::collections::{BTreeMap, BTreeSet};

use super::concurrency::{CLEAR, Concurrency, Pair, pair};
use super::episodes::Block;
use super::traces::{Event, Trace};

/// The shares of disorder tried as "concurrent". Low ones find the true extent of a block's branches,
/// which rarely overlap at their far ends; high ones keep chance overlaps from joining everything.
const THRESHOLDS: [f64; 5] = [0.002, 0.05, 0.15, CLEAR, 0.6];
/// At most this share of a block's events may directly wait for an event in the other branch.
const MOST_CROSSING: f64 = 0.2;

/// Blocks over disjoint sets of the symbols below `activities`.
pub fn find_blocks(traces: &[Trace], activities: u32) -> Vec<Block> {
    let concurrency = Concurrency::of(traces, activities);
    let mut blocks: Vec<Block> = Vec::new();
    for threshold in THRESHOLDS.map(|threshold| threshold.max(concurrency.noise)) {
        let free = |symbol| blocks.iter().all(|block| block.branch_of(symbol).is_none());
        for members in components(&concurrency, threshold, free) {
            let concurrent = |a, b| concurrency.share(a, b) >= threshold;
            blocks
                .extend(cut(traces, &members, concurrent).and_then(|branches| Block::new(branches, traces)));
        }
    }
    blocks
}

/// The connected sets of concurrent activities that hold at least one clear pair.
fn components(concurrency: &Concurrency, threshold: f64, free: impl Fn(u32) -> bool) -> Vec<BTreeSet<u32>> {
    let edges: Vec<_> = concurrency
        .pairs
        .iter()
        .filter(|&(&(a, b), disorder)| disorder.share >= threshold && free(a) && free(b))
        .collect();
    let mut groups = Groups::of(edges.iter().flat_map(|&(&(a, b), _)| [a, b]));
    for &(&(a, b), _) in &edges {
        groups.merge(a, b);
    }
    let has_clear_pair =
        |set: &BTreeSet<u32>| edges.iter().any(|((a, _), disorder)| disorder.clear && set.contains(a));
    groups.0.into_iter().filter(has_clear_pair).collect()
}

/// Merges activities along their strongest causal links until two branches are left. A block of more
/// branches appears as a block within a branch.
fn cut(
    traces: &[Trace],
    members: &BTreeSet<u32>,
    concurrent: impl Fn(u32, u32) -> bool,
) -> Option<[BTreeSet<u32>; 2]> {
    let (links, executions) = causal_links(traces, members, &concurrent);
    let strength = |(a, b): Pair| {
        let rarer = [a, b]
            .map(|symbol| executions.get(&symbol).copied().unwrap_or(1.0))
            .into_iter()
            .fold(f64::MAX, f64::min);
        let linked = links.get(&(a, b)).map_or(0.0, |count| count / rarer);
        if concurrent(a, b) { -1.0 } else { linked }
    };
    let pairs = members.iter().flat_map(|&a| members.range(a + 1..).map(move |&b| (a, b)));
    let mut pairs: Vec<(f64, Pair)> = pairs.map(|pair| (strength(pair), pair)).collect();
    pairs.sort_by(|x, y| y.0.total_cmp(&x.0));
    let mut groups = Groups::of(members.iter().copied());
    for (_, (a, b)) in pairs {
        if groups.0.len() > 2 {
            groups.merge(a, b);
        }
    }
    let branches: [BTreeSet<u32>; 2] = groups.0.try_into().ok()?;
    let crosses = |(a, b): &Pair| branches[0].contains(a) != branches[0].contains(b);
    let crossing: f64 = links.iter().filter(|(pair, _)| crosses(pair)).map(|(_, count)| count).sum();
    (crossing <= MOST_CROSSING * executions.values().sum::<f64>()).then_some(branches)
}

/// How often an event was the last to end, of those that the next had to wait for; and how often each
/// activity ran.
fn causal_links(
    traces: &[Trace],
    members: &BTreeSet<u32>,
    concurrent: impl Fn(u32, u32) -> bool,
) -> (BTreeMap<Pair, f64>, BTreeMap<u32, f64>) {
    const LOOK_BACK: usize = 32;
    let (mut links, mut executions) = (BTreeMap::new(), BTreeMap::new());
    let is_member = |event: &Event| members.contains(&event.symbol);
    for trace in traces {
        for run in trace.events.split(|event| !is_member(event)) {
            for (position, event) in run.iter().enumerate() {
                *executions.entry(event.symbol).or_default() += 1.0;
                let earlier = run[position.saturating_sub(LOOK_BACK)..position].iter();
                let cause = earlier
                    .filter(|other| !concurrent(other.symbol, event.symbol))
                    .max_by_key(|other| other.end);
                if let Some(cause) = cause.filter(|cause| cause.symbol != event.symbol) {
                    *links.entry(pair(cause.symbol, event.symbol)).or_default() += 1.0;
                }
            }
        }
    }
    (links, executions)
}

struct Groups(Vec<BTreeSet<u32>>);

impl Groups {
    fn of(symbols: impl Iterator<Item = u32>) -> Self {
        Self(symbols.collect::<BTreeSet<_>>().into_iter().map(|symbol| BTreeSet::from([symbol])).collect())
    }

    fn merge(&mut self, a: u32, b: u32) {
        let find = |symbol| self.0.iter().position(|group| group.contains(&symbol));
        if let (Some(a), Some(b)) = (find(a), find(b))
            && a != b
        {
            let absorbed = self.0.remove(a.max(b));
            self.0[a.min(b)].extend(absorbed);
        }
    }
}
