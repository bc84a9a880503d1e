//! The quarter hours of the week in which something happens at all.

use flowtwin_model::{Shift, TimeOfDay, Weekday};

use crate::local_time::{SLOTS, SLOTS_PER_DAY, slot_of};
use crate::summary::mean;

/// A stretch is closed when this many events were to be expected in it and none came: chance does
/// that once in 8,000.
const EXPECTED_TO_CLOSE: f64 = 9.0;
/// Shorter breaks cannot be told from the spacing of regular work.
const SHORTEST_BREAK: usize = 2;
const NEIGHBOURS: usize = 6;

/// For each slot of the week, the number of weeks in which something was seen in it.
#[derive(Debug, Clone)]
pub(crate) struct SlotCounts([f64; SLOTS]);

impl SlotCounts {
    /// Counts running quarter hours, each once, since events come in clusters.
    pub fn of(quarters: impl Iterator<Item = i64>) -> Self {
        let mut distinct: Vec<i64> = quarters.collect();
        distinct.dedup();
        distinct.sort_unstable();
        distinct.dedup();
        let mut counts = [0.0; SLOTS];
        for quarter in distinct {
            counts[slot_of(quarter)] += 1.0;
        }
        Self(counts)
    }

    pub fn sum<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        parts.fold(Self([0.0; SLOTS]), |sum, part| {
            Self(std::array::from_fn(|slot| sum.0[slot] + part.0[slot]))
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct OpenHours(pub [bool; SLOTS]);

impl OpenHours {
    pub const ALWAYS: Self = Self([true; SLOTS]);

    /// Closes the stretches that are empty beyond chance. With few events nothing closes, so a rare
    /// resource keeps the hours of its role.
    pub fn narrowed(&self, seen: &SlotCounts) -> Self {
        let mut open = self.clone();
        // Each closing raises the rate in what is left, which can expose a further one.
        for _ in 0..4 {
            open.close_times_of_day(seen);
            open.trim_edges(seen);
            let slots: Vec<usize> = (0..SLOTS).filter(|&slot| open.0[slot]).collect();
            let counts: Vec<f64> = slots.iter().map(|&slot| seen.0[slot]).collect();
            for empty in empty_stretches(&counts) {
                open.0[slots[empty]] = false;
            }
        }
        open
    }

    /// Looks at all weekdays together, which shows a lunch break or a half day in a fifth of the data.
    fn close_times_of_day(&mut self, seen: &SlotCounts) {
        let on_all_days = |time: usize| (0..7).map(move |day| day * SLOTS_PER_DAY + time);
        let times: Vec<usize> =
            (0..SLOTS_PER_DAY).filter(|&time| on_all_days(time).any(|slot| self.0[slot])).collect();
        let counts: Vec<f64> =
            times.iter().map(|&time| on_all_days(time).map(|slot| seen.0[slot]).sum()).collect();
        for slot in empty_stretches(&counts).into_iter().flat_map(|empty| on_all_days(times[empty])) {
            self.0[slot] = false;
        }
    }

    /// A single empty quarter hour is no break, but it may be one too many at opening or closing time.
    fn trim_edges(&mut self, seen: &SlotCounts) {
        for (inward, outward) in [(1, SLOTS - 1), (SLOTS - 1, 1)] {
            for time in 0..SLOTS_PER_DAY {
                let on_all_days = (time..SLOTS).step_by(SLOTS_PER_DAY);
                let edges: Vec<usize> =
                    on_all_days.filter(|&slot| self.0[slot] && !self.0[(slot + outward) % SLOTS]).collect();
                let count = |step: usize| edges.iter().map(|slot| seen.0[(slot + step) % SLOTS]).sum::<f64>();
                if count(0) == 0.0 && count(inward) >= EXPECTED_TO_CLOSE {
                    edges.iter().for_each(|&slot| self.0[slot] = false);
                }
            }
        }
    }

    /// All hours of each day that is open at all.
    pub fn whole_days(&self) -> Self {
        let opens = |day: usize| self.0[day * SLOTS_PER_DAY..][..SLOTS_PER_DAY].contains(&true);
        Self(std::array::from_fn(|slot| opens(slot / SLOTS_PER_DAY)))
    }

    /// The open stretches of one weekday, as slots of that day.
    pub fn stretches(&self, weekday: usize) -> Vec<(usize, usize)> {
        runs(&self.0[weekday * SLOTS_PER_DAY..][..SLOTS_PER_DAY])
            .filter(|run| run.2)
            .map(|run| (run.0, run.1))
            .collect()
    }

    pub fn share(&self) -> f64 {
        mean(self.0.map(f64::from))
    }

    /// One shift for each stretch of equal probability, with the days that share it.
    pub fn shifts(&self, probability: impl Fn(usize) -> f64) -> Vec<Shift> {
        let time = |slot: usize| TimeOfDay::from_seconds((slot * 86_400 / SLOTS_PER_DAY) as u32);
        let by_slot: Vec<f64> =
            (0..SLOTS).map(|slot| if self.0[slot] { probability(slot) } else { 0.0 }).collect();
        let mut shifts: Vec<Shift> = Vec::new();
        for (day, slots) in Weekday::ALL.into_iter().zip(by_slot.chunks(SLOTS_PER_DAY)) {
            for (from, until, probability) in runs(slots).filter(|run| run.2 > 0.0) {
                let (from, until) = (time(from), time(until));
                match shifts
                    .iter_mut()
                    .find(|s| (s.from, s.until, s.probability) == (from, until, probability))
                {
                    Some(shift) => shift.days.push(day),
                    None => shifts.push(Shift { days: vec![day], from, until, probability }),
                }
            }
        }
        shifts
    }
}

/// Runs of equal values, as (from, until, value).
fn runs<T: Copy + PartialEq>(values: &[T]) -> impl Iterator<Item = (usize, usize, T)> + '_ {
    values.chunk_by(|a, b| a == b).scan(0, |from, run| {
        *from += run.len();
        Some((*from - run.len(), *from, run[0]))
    })
}

/// The positions in those runs of zeros, in circular `counts`, that chance does not explain.
fn empty_stretches(counts: &[f64]) -> Vec<usize> {
    let Some(first_seen) = counts.iter().position(|&count| count > 0.0) else { return Vec::new() };
    let size = counts.len();
    let at = |position: usize| counts[(first_seen + position) % size];
    let overall = mean(counts.iter().copied());
    let empty: Vec<bool> = (0..size).map(|position| at(position) == 0.0).collect();
    let mut closed = Vec::new();
    for (from, until, _) in runs(&empty).filter(|run| run.2 && run.1 - run.0 >= SHORTEST_BREAK) {
        // A quiet afternoon must be judged by its own rate, not by the morning's.
        let reach = NEIGHBOURS.max((until - from) / 2).min(size);
        let before = mean((1..=reach).map(|step| at(from + size - step)));
        let after = mean((0..reach).map(|step| at(until + step)));
        if overall.min(before.min(after).max(overall / 8.0)) * (until - from) as f64 >= EXPECTED_TO_CLOSE {
            closed.extend((from..until).map(|position| (first_seen + position) % size));
        }
    }
    closed
}
