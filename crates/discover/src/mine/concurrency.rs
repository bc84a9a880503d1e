//! The evidence that two activities run independently of each other.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::traces::{Event, Trace};

/// Disorder from this share on shows concurrency in any log.
pub const CLEAR: f64 = 0.3;
/// In a log that is otherwise in perfect order, this share of overlaps shows it too.
const CLEAR_WITHOUT_NOISE: f64 = 0.03;
/// Bounds the work for one event in cases with very many activities or simultaneous items.
const NEIGHBOURS: usize = 48;

pub type Pair = (u32, u32);

pub fn pair(a: u32, b: u32) -> Pair {
    (a.min(b), a.max(b))
}

/// Counts of the traces that hold both activities of a pair.
#[derive(Debug, Default, Clone, Copy)]
struct Counts {
    together: f64,
    /// A trace counts by the share of its executions that overlap.
    overlapping: f64,
    /// Each ran once, one after the other: the lower symbol first, or the higher.
    orders: [f64; 2],
    /// The overlaps that chance would have made, if the two were independent.
    overlaps_by_chance: f64,
    repeated: [f64; 2],
    adjacent: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Disorder {
    /// The share of traces with both activities that contradict a fixed order.
    pub share: f64,
    /// The evidence is enough to start a block from.
    pub clear: bool,
}

#[derive(Debug)]
pub struct Concurrency {
    pub pairs: BTreeMap<Pair, Disorder>,
    /// Disorder below this share is as common between activities in sequence.
    pub noise: f64,
}

impl Concurrency {
    /// Looks at the symbols below `activities`.
    pub fn of(traces: &[Trace], activities: u32) -> Self {
        let mut tally = Tally::default();
        for trace in traces {
            let events: Vec<Event> = trace.events.iter().filter(|e| e.symbol < activities).copied().collect();
            tally.add(&events);
        }
        let noise = tally.noise(traces.len() as f64);
        let enough_overlap = if noise > 0.0 { CLEAR } else { CLEAR_WITHOUT_NOISE };
        let judge = |(&pair, counts): (&Pair, &Counts)| {
            let (traces, share) = tally.disorder(pair, counts);
            let clear =
                traces >= 3.0 && (share >= CLEAR || counts.overlapping / counts.together >= enough_overlap);
            (traces >= 2.0).then_some((pair, Disorder { share, clear }))
        };
        Self { pairs: tally.pairs.iter().filter_map(judge).collect(), noise }
    }

    pub fn share(&self, a: u32, b: u32) -> f64 {
        self.pairs.get(&pair(a, b)).map_or(0.0, |disorder| disorder.share)
    }
}

#[derive(Default)]
struct Tally {
    pairs: FxHashMap<Pair, Counts>,
    /// For each activity, the traces in which it ran more than once.
    repeated: FxHashMap<u32, f64>,
    overlapping_itself: f64,
}

impl Tally {
    fn add(&mut self, events: &[Event]) {
        let overlaps = overlaps(events);
        self.overlapping_itself += f64::from(overlaps.keys().any(|(a, b)| a == b));
        let executions = executions(events);
        for (position, &(first, first_count)) in executions.iter().enumerate() {
            *self.repeated.entry(first.symbol).or_default() += f64::from(first_count > 1);
            for (gap, &(second, second_count)) in
                executions[position + 1..].iter().take(NEIGHBOURS).enumerate()
            {
                let key = pair(first.symbol, second.symbol);
                let side = usize::from(first.symbol > second.symbol);
                let counts = self.pairs.entry(key).or_default();
                counts.together += 1.0;
                counts.adjacent += f64::from(gap == 0);
                counts.repeated[side] += f64::from(first_count > 1);
                counts.repeated[1 - side] += f64::from(second_count > 1);
                if let Some(&overlapping) = overlaps.get(&key) {
                    counts.overlapping += (overlapping / f64::from(first_count.min(second_count))).min(1.0);
                } else if first_count == 1 && second_count == 1 && first.start < second.end {
                    counts.orders[side] += 1.0;
                    counts.overlaps_by_chance += chance_of_overlap(&first, &second);
                }
            }
        }
    }

    /// The number of traces that contradict a fixed order, and the share of disorder.
    fn disorder(&self, (a, b): Pair, counts: &Counts) -> (f64, f64) {
        // A loop over a choice shows both orders too, but then each activity also repeats alone.
        let alone = |symbol, side: usize| self.repeated.get(&symbol).unwrap_or(&0.0) - counts.repeated[side];
        let by_looping = 2.0 * alone(a, 0).min(alone(b, 1));
        let take_turns =
            counts.overlaps_by_chance >= 10.0 && counts.overlapping < 0.05 * counts.overlaps_by_chance;
        let swapped =
            if take_turns { 0.0 } else { (counts.orders[0].min(counts.orders[1]) - by_looping).max(0.0) };
        (counts.overlapping + swapped, (counts.overlapping + 2.0 * swapped) / counts.together)
    }

    /// Zero if the activities that mostly follow each other tend to do so without exception.
    fn noise(&self, traces: f64) -> f64 {
        let frequent = self.pairs.iter().filter(|(_, counts)| counts.adjacent >= 0.05 * traces);
        let mut shares: Vec<f64> = frequent
            .map(|(&pair, counts)| self.disorder(pair, counts).1)
            .filter(|&share| share < CLEAR)
            .collect();
        shares.sort_by(f64::total_cmp);
        let usual = shares.get(shares.len().saturating_sub(1) * 2 / 5).copied().unwrap_or(0.0);
        if usual > 0.0 || self.overlapping_itself > 0.01 * traces {
            (3.0 * usual).clamp(0.05, CLEAR)
        } else {
            0.0
        }
    }
}

/// Each activity's first event and its number of executions, in order of appearance.
fn executions(events: &[Event]) -> Vec<(Event, u32)> {
    let mut found: indexmap::IndexMap<u32, (Event, u32), rustc_hash::FxBuildHasher> = Default::default();
    for event in events {
        found.entry(event.symbol).or_insert((*event, 0)).1 += 1;
    }
    found.into_values().collect()
}

fn overlaps(events: &[Event]) -> FxHashMap<Pair, f64> {
    let mut found = FxHashMap::default();
    for (position, event) in events.iter().enumerate() {
        let during =
            events[position + 1..].iter().take(NEIGHBOURS).take_while(|later| later.start < event.end);
        for later in during.filter(|later| event.overlaps(later)) {
            *found.entry(pair(event.symbol, later.symbol)).or_default() += 1.0;
        }
    }
    found
}

/// One person cannot do both at once, however independent they are.
fn chance_of_overlap(first: &Event, second: &Event) -> f64 {
    if first.resource.is_none() || first.resource == second.resource {
        return 0.0;
    }
    let length = |from: i64, to: i64| to as f64 - from as f64;
    let work = length(first.start, first.end) + length(second.start, second.end);
    0.5 * work / length(first.start, second.end)
}
