//! Availability, chunk and horizon of someone who gives the process only part of their time.
//!
//! When the chunks of a horizon are used up, work waits for the next horizon. Such stalls end a whole
//! number of horizons apart, which gives the horizon. The chunk is the length with which every stalled
//! horizon needs the same number of chunks to cover its work.

use flowtwin_log::{MINUTE, Micros, SECOND};
use flowtwin_model::{Chunks, Duration};

use crate::index::Index;
use crate::local_time::{SLOT, seconds};
use crate::spans::{Span, Spans};
use crate::summary::{mean, median, quantile, share};

const LEAST_STALLS: usize = 12;
/// Enough to fix the chunk; the search takes time in proportion.
const MOST_ITEMS: usize = 4000;

/// All times are on the clock that runs in the resource's weekly hours.
struct Work {
    items: Vec<Span>,
    /// From when an item waited for the idle resource until it began.
    stalls: Vec<Span>,
    horizon: Micros,
    /// A moment at which a horizon begins.
    origin: Micros,
    tolerance: Micros,
}

/// The parameters, and the times at which the resource was in a chunk.
pub(super) fn detect(index: &Index, resource: usize, scheduled: &Spans) -> Option<(Chunks, Spans)> {
    let (mut items, mut stalls, mut free_since) = (Vec::new(), Vec::new(), 0);
    for item in index.items(&index.by_resource[resource]) {
        let (start, waiting_since) =
            (scheduled.clock(item.start), scheduled.clock(item.enabled).max(free_since));
        if start - waiting_since > index.tolerance
            && scheduled.length_in(item.start - SLOT, item.start) == SLOT
        {
            stalls.push((waiting_since, start));
        }
        items.push((start, scheduled.clock(item.end)));
        free_since = free_since.max(scheduled.clock(item.end));
    }
    let tolerance = index.tolerance.min(5 * SECOND);
    let (horizon, origin) = horizon(&stalls, tolerance)?;
    let work = Work { items, stalls, horizon, origin, tolerance };
    let (chunk, count) = work.best_chunk()?;
    let active = work.chunks(chunk, count, work.items.len()).into_iter();
    let active: Spans =
        active.map(|(from, until)| (scheduled.time_at(from), scheduled.time_at(until))).collect();
    let (chunk, horizon) = (Duration::from_seconds(seconds(chunk)), Duration::from_seconds(seconds(horizon)));
    let availability = count as f64 * chunk.seconds() / horizon.seconds();
    (availability < 1.0)
        .then(|| (Chunks { availability, chunk, horizon }, scheduled.without(&scheduled.without(&active))))
}

/// The longest period on whose beat nearly all stalls end, and one such end.
fn horizon(stalls: &[Span], tolerance: Micros) -> Option<(Micros, Micros)> {
    let apart: Vec<Micros> = stalls.windows(2).map(|pair| pair[1].1 - pair[0].1).collect();
    let near = quantile(apart.clone(), 0.1).filter(|_| stalls.len() >= LEAST_STALLS)?;
    let longest_stall = quantile(stalls.iter().map(|stall| stall.1 - stall.0).collect(), 0.9)?;
    let periods = (1..=12).map(|parts| (near / parts + SECOND / 2) / SECOND * SECOND);
    // Timestamps rounded to minutes are all on the beat of a minute.
    periods.filter(|&period| period > longest_stall.max(4 * MINUTE)).find_map(|period| {
        let origin = median(stalls.iter().map(|stall| stall.1 % period))?;
        let on_beat = share(
            stalls.iter().map(|stall| (stall.1 - origin + tolerance).rem_euclid(period) <= 2 * tolerance),
        );
        (on_beat >= 0.85).then_some((period, origin))
    })
}

impl Work {
    fn horizon_of(&self, time: Micros) -> i64 {
        (time - self.origin + self.tolerance).div_euclid(self.horizon)
    }

    /// Replays the first `items`: work begins a chunk unless one is running or the horizon has had `most`.
    fn chunks(&self, chunk: Micros, most: usize, items: usize) -> Vec<Span> {
        let (mut chunks, mut used) = (Vec::<Span>::new(), (i64::MIN, 0));
        for &(start, end) in self.items.iter().take(items) {
            loop {
                let active_until = chunks.last().map_or(Micros::MIN / 2, |last| last.1);
                let mut from = start.max(active_until);
                if end <= active_until + self.tolerance {
                    break;
                }
                if used >= (self.horizon_of(from), most) {
                    from = self.origin + (used.0 + 1) * self.horizon;
                }
                if from >= end && from > start {
                    break;
                }
                used = (self.horizon_of(from), if used.0 == self.horizon_of(from) { used.1 + 1 } else { 1 });
                chunks.push((from, from + chunk));
            }
        }
        chunks
    }

    /// For each stalled horizon, its items cut to it and the moment from which work waited in vain.
    fn stalled_horizons(&self) -> Vec<(Vec<Span>, Micros)> {
        let mut budget = MOST_ITEMS;
        let of_stall = |&(since, until): &Span| {
            let begins = until - self.horizon;
            let first = self.items.partition_point(|item| item.1 <= begins + self.tolerance);
            let items = self.items[first..].iter().take_while(|item| item.0 < until - self.tolerance);
            let items: Vec<Span> = items.map(|item| (item.0.max(begins), item.1)).collect();
            (budget > 0).then_some(())?;
            budget = budget.saturating_sub(items.len() + 1);
            Some((items, since))
        };
        self.stalls.iter().map_while(of_stall).collect()
    }

    /// Tries lengths 1% apart and then whole seconds, preferring round ones.
    fn best_chunk(&self) -> Option<(Micros, usize)> {
        let horizons = self.stalled_horizons();
        let best = |lengths: Vec<Micros>| {
            let scored = lengths.into_iter().map(|chunk| (chunk, self.misfit(&horizons, chunk)));
            scored.min_by(|a, b| a.1.0.total_cmp(&b.1.0))
        };
        let lengths = std::iter::successors(Some(self.horizon as f64), |length| Some(length * 0.99));
        let lengths = lengths.take_while(|&length| length >= (self.horizon / 2000).max(30 * SECOND) as f64);
        let coarse: Vec<Micros> = lengths.map(|length| length as Micros / SECOND * SECOND).collect();
        let rounded =
            |unit: Micros| coarse.iter().map(move |length| length / unit * unit).filter(|&length| length > 0);
        let mut round: Vec<Micros> = rounded(5 * MINUTE).chain(rounded(MINUTE)).collect();
        round.dedup();
        let (near, _) = best(round.into_iter().chain(coarse.iter().copied()).collect())?;
        let step = (near / 2000 / SECOND).max(1) * SECOND;
        let fine = (1..=20)
            .flat_map(|steps| [near - steps * step, near + steps * step])
            .filter(|&length| length > 0);
        let (chunk, (misfit, count)) = best(std::iter::once(near).chain(fine).collect())?;
        (misfit < 0.25 && count > 0).then_some((chunk, count))
    }

    /// How badly a length explains the stalls, and the number of chunks in a horizon that it implies.
    fn misfit(&self, horizons: &[(Vec<Span>, Micros)], chunk: Micros) -> (f64, usize) {
        let cover = |(items, stalled_since): &(Vec<Span>, Micros)| {
            let (mut count, mut active_until) = (0, Micros::MIN / 2);
            for &(start, end) in items {
                if end > active_until + self.tolerance {
                    let from = start.max(active_until);
                    let more = (end - from - self.tolerance).max(0) / chunk + 1;
                    (count, active_until) = (count + more, from + more * chunk);
                }
            }
            (count, active_until > stalled_since + self.tolerance)
        };
        let covers: Vec<(i64, bool)> = horizons.iter().map(cover).collect();
        let usual = median(covers.iter().map(|cover| cover.0)).unwrap_or(0);
        let misfit = |&(count, idle_in_chunk): &(i64, bool)| {
            0.5 * f64::from(count != usual)
                + (count - usual).abs() as f64 / usual.max(1) as f64
                + f64::from(idle_in_chunk)
        };
        (mean(covers.iter().map(misfit)), usual as usize)
    }
}
