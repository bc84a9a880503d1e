//! The gaps between one person's items. While something was ready, a gap is time that the process did not get.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use flowtwin_log::Micros;

use super::backlog::Backlog;
use crate::index::Index;
use crate::local_time::seconds;
use crate::spans::Spans;
use crate::summary::mean;

/// Lengths are in seconds on duty.
#[derive(Debug, Clone, Copy)]
pub(super) struct Gap {
    /// By position in the team.
    pub member: usize,
    pub from: Micros,
    pub until: Micros,
    pub length: f64,
    /// The backlog when it began. Nothing later may choose among gaps, or short ones would be favoured.
    pub backlog: f64,
    /// The part of it in which something was ready.
    pub occupied: f64,
}

/// Someone who has several items in hand at once has a gap wherever there was room for another.
/// `last_of_day` are the items, in order, with which a daily limit was reached.
pub(super) fn of_person(
    index: &Index,
    (member, resource): (usize, usize),
    present: &Spans,
    room: u32,
    last_of_day: &[u32],
) -> Vec<Gap> {
    let (mut ends, mut gaps) = (BinaryHeap::<Reverse<(Micros, bool)>>::new(), Vec::new());
    for &position in &index.by_resource[resource] {
        let item = index.item(position);
        if ends.len() >= room as usize
            && let Some(Reverse((from, is_done_for_the_day))) = ends.pop()
            && !is_done_for_the_day
        {
            let length = seconds(present.length_in(from, item.start));
            gaps.push(Gap { member, from, until: item.start, length, backlog: 0.0, occupied: length });
        }
        ends.push(Reverse((item.end, last_of_day.binary_search(&position).is_ok())));
    }
    gaps
}

/// The gaps that began while something was ready, cut where nothing was any more.
pub(super) fn under_backlog(gaps: &mut [Gap], backlog: &Backlog, ready: &Spans, present: &Spans) -> Vec<Gap> {
    let cut = |gap: &mut Gap| {
        gap.backlog = backlog.at(gap.from);
        let until = ready.overlapping(gap.from, gap.from + 1).first()?.1.min(gap.until);
        Some(Gap { occupied: seconds(present.length_in(gap.from, until)), ..*gap })
    };
    gaps.iter_mut().filter_map(cut).collect()
}

/// Gaps as they would have been had the list never run empty (Kaplan and Meier).
#[derive(Debug, Clone, Default)]
pub(super) struct Sample {
    /// Each with its expected length.
    pub gaps: Vec<(Gap, f64)>,
    pub mean: f64,
    pub mean_square: f64,
    /// The share of items after which the person turned to something else.
    pub pauses: f64,
    /// The gaps that were seen to their end.
    pub whole: f64,
}

impl Sample {
    pub fn of(gaps: impl Iterator<Item = Gap>, tolerance: f64) -> Self {
        let is_cut = |gap: &Gap| gap.occupied < gap.length;
        let mut gaps: Vec<(Gap, f64)> = gaps.map(|gap| (gap, 0.0)).collect();
        gaps.sort_by(|(a, _), (b, _)| b.occupied.total_cmp(&a.occupied).then(is_cut(b).cmp(&is_cut(a))));
        // A gap that was cut is like the mean of all longer ones.
        let mut sums = [0.0; 3];
        for (longer, (gap, expected)) in gaps.iter_mut().enumerate() {
            let own = if is_cut(gap) && longer > 0 {
                sums.map(|sum| sum / longer as f64)
            } else {
                [gap.occupied, gap.occupied.powi(2), f64::from(gap.occupied > tolerance)]
            };
            *expected = own[0];
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += own);
        }
        let [mean, mean_square, pauses] = sums.map(|sum| sum / gaps.len().max(1) as f64);
        let whole = gaps.iter().filter(|(gap, _)| !is_cut(gap)).count() as f64;
        Self { gaps, mean, mean_square, pauses, whole }
    }

    pub fn variance(&self) -> f64 {
        (self.mean_square - self.mean.powi(2)).max(0.0)
    }

    /// Of the mean.
    pub fn error(&self) -> f64 {
        (self.variance() / self.whole.max(1.0)).sqrt()
    }

    pub fn mean_backlog(&self) -> f64 {
        mean(self.gaps.iter().map(|(gap, _)| gap.backlog))
    }
}
