//! Which activities run side by side, judged over the whole log.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::WorkItem;

/// The share of a pair's meetings that must show concurrency; below it, that is taken as noise.
const LEAST_SHARE: f64 = 0.1;
/// How many later items are checked for an overlap with each item.
const LOOK_AHEAD: usize = 32;
/// An activity that comes back within this many other activities is in a short loop.
const LOOP_REACH: usize = 2;

pub(super) struct Concurrency(FxHashSet<(u32, u32)>);

#[derive(Default)]
struct Meetings {
    overlaps: u64,
    /// One directly after the other, in either order.
    successions: u64,
    /// Successions outside short loops: lower index first, and higher index first.
    orders: [u64; 2],
}

type Pairs = FxHashMap<(u32, u32), Meetings>;

impl Concurrency {
    pub fn of(items: &[WorkItem]) -> Self {
        let (mut pairs, mut runs) = (Pairs::default(), vec![]);
        for case in items.chunk_by(|a, b| a.case == b.case) {
            count_overlaps(case, &mut pairs);
            runs.clear();
            runs.extend(case.chunk_by(|a, b| a.activity == b.activity));
            count_successions(&runs, &mut pairs);
        }
        Self(
            pairs
                .into_iter()
                .filter(|(_, meetings)| meetings.show_concurrency())
                .map(|(pair, _)| pair)
                .collect(),
        )
    }

    pub fn holds(&self, a: u32, b: u32) -> bool {
        self.0.contains(&pair(a, b))
    }
}

impl Meetings {
    fn show_concurrency(&self) -> bool {
        let evidence = self.overlaps + 2 * self.orders[0].min(self.orders[1]);
        evidence as f64 >= LEAST_SHARE * (self.overlaps + self.successions) as f64
    }
}

fn pair(a: u32, b: u32) -> (u32, u32) {
    (a.min(b), a.max(b))
}

fn overlap(earlier: &WorkItem, later: &WorkItem) -> bool {
    later.start < earlier.end && earlier.start < later.end
}

fn count_overlaps(case: &[WorkItem], pairs: &mut Pairs) {
    for (index, item) in case.iter().enumerate() {
        let running = case[index + 1..].iter().take(LOOK_AHEAD).take_while(|later| later.start < item.end);
        for other in running.filter(|other| other.activity != item.activity && overlap(item, other)) {
            pairs.entry(pair(item.activity, other.activity)).or_default().overlaps += 1;
        }
    }
}

/// Each run is one activity, done once or several times in a row.
fn count_successions(runs: &[&[WorkItem]], pairs: &mut Pairs) {
    for (index, neighbours) in runs.windows(2).enumerate() {
        let [[.., first], [second, ..]] = neighbours else { continue };
        if overlap(first, second) {
            continue;
        }
        let is = |run: &&[WorkItem], item: &WorkItem| run[0].activity == item.activity;
        let in_loop = runs[index + 2..].iter().take(LOOP_REACH).any(|run| is(run, first))
            || runs[..index].iter().rev().take(LOOP_REACH).any(|run| is(run, second));
        let meetings = pairs.entry(pair(first.activity, second.activity)).or_default();
        meetings.successions += 1;
        // The order of two items at one instant is only the file's.
        if !in_loop && first.start < second.end {
            meetings.orders[usize::from(first.activity > second.activity)] += 1;
        }
    }
}
