//! Puts each case's events in order of time, and decides the order of those that have the same time.

use rustc_hash::FxHashMap;

use super::View;
use crate::findings::Findings;
use crate::groups::Groups;
use crate::{Micros, Value};

/// How many events of one moment are compared with those of the next.
const REACH: usize = 16;

pub(super) struct Keys<'a> {
    /// Enabled, start and end.
    pub times: [View<'a>; 3],
    pub sort: View<'a>,
    pub activity: View<'a>,
}

impl Keys<'_> {
    fn time(&self, row: u32) -> Option<Micros> {
        self.times.iter().rev().find_map(|times| times.time(row as usize))
    }

    fn rank(&self, row: u32) -> f64 {
        match self.sort.get(row as usize) {
            Some(Value::Integer(rank)) => rank as f64,
            Some(Value::Number(rank)) => rank,
            _ => f64::INFINITY,
        }
    }
}

/// The groups come in the order of the file. `may_be_reversed` is false where the format fixes the order.
pub(super) fn sort(by_case: &mut Groups, keys: &Keys<'_>, may_be_reversed: bool, findings: &mut Findings) {
    let is_reversed = may_be_reversed && !keys.sort.is_present() && is_newest_first(by_case, keys);
    by_case.for_each_mut(|rows| rows.sort_by_key(|&row| keys.time(row)));
    let same_time = |a: &u32, b: &u32| keys.time(*a) == keys.time(*b);
    if keys.sort.is_present() {
        let words = |row: u32| keys.sort.text(row as usize);
        let by_rank =
            |&a: &u32, &b: &u32| keys.rank(a).total_cmp(&keys.rank(b)).then_with(|| words(a).cmp(&words(b)));
        by_case.for_each_mut(|rows| rows.chunk_by_mut(same_time).for_each(|tied| tied.sort_by(by_rank)));
    } else if is_reversed && ties_run_backwards(by_case, keys) {
        by_case.for_each_mut(|rows| rows.chunk_by_mut(same_time).for_each(<[u32]>::reverse));
        findings.note(
            "The rows run from newest to oldest, so events with the same time were read from the bottom up.",
        );
    }
}

/// By the rows within cases or, where those have too few different times, by the whole file.
fn is_newest_first(by_case: &Groups, keys: &Keys<'_>) -> bool {
    let tally = |(up, down): (usize, usize), (a, b): (u32, u32)| match keys.time(a).zip(keys.time(b)) {
        Some((a, b)) => (up + usize::from(a < b), down + usize::from(a > b)),
        None => (up, down),
    };
    let descends = |(up, down): (usize, usize)| down >= 3 && down >= 9 * up;
    let within =
        by_case.iter().flat_map(|rows| rows.windows(2)).map(|pair| (pair[0], pair[1])).fold((0, 0), tally);
    let last = || by_case.iter().filter_map(<[u32]>::last).copied().max().unwrap_or(0);
    descends(within) || (within.0 == 0 && descends((0..last()).map(|row| (row, row + 1)).fold((0, 0), tally)))
}

/// A descending sort may have left ties in their true order. Events with different times show which that is.
fn ties_run_backwards(by_case: &Groups, keys: &Keys<'_>) -> bool {
    let moments = |rows| <[u32]>::chunk_by(rows, |a, b| keys.time(*a) == keys.time(*b));
    let pair = |a: u32, b: u32| (keys.activity.code(a as usize), keys.activity.code(b as usize));
    let mut precedes = FxHashMap::<_, usize>::default();
    for (earlier, later) in by_case.iter().flat_map(|rows| moments(rows).zip(moments(rows).skip(1))) {
        for (&a, &b) in earlier.iter().take(REACH).flat_map(|a| later.iter().take(REACH).map(move |b| (a, b)))
        {
            *precedes.entry(pair(a, b)).or_default() += 1;
        }
    }
    let ties = by_case.iter().flat_map(moments).flat_map(|tied| tied.windows(2));
    let votes = Vec::from_iter(
        ties.map(|tie| precedes.get(&pair(tie[1], tie[0])).cmp(&precedes.get(&pair(tie[0], tie[1]))) as i64),
    );
    !votes.is_empty() && votes.iter().sum::<i64>() >= 0
}
