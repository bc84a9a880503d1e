//! How the number of arrivals changed over the log.

use flowtwin_log::{DAY, Micros};
use flowtwin_model::Level;

use super::outlook::expected_gap;
use crate::Censoring;
use crate::local_time::{LocalTime, timestamp};
use crate::pace::Pace;
use crate::shifts::{self, Bin};
use crate::summary::significant;

const MOST_BINS: usize = 400;
/// A gradual change is followed in this many levels.
const TREND_STEPS: usize = 3;
/// Days of whose cases the log holds fewer say nothing about the future.
const MOSTLY_RECORDED: f64 = 0.6;

pub(super) struct Volume<'a> {
    local: &'a LocalTime,
    pace: &'a Pace,
    first_day: i64,
    /// For each day from the first; 0 on holidays.
    daily: Vec<f64>,
    /// The first day of each stretch and its level. Empty if the volume was steady.
    stretches: Vec<(i64, f64)>,
    future: f64,
}

impl<'a> Volume<'a> {
    /// Arrivals are reproduced as they are, but the future allows for the slow cases that the log left out.
    pub fn fit(
        local: &'a LocalTime,
        times: &[Micros],
        pace: &'a Pace,
        holidays: &[i64],
        censoring: &Censoring,
    ) -> Self {
        let edge = |time: Option<&Micros>| local.local(time.copied().unwrap_or(0));
        let (first, last) = (edge(times.first()), edge(times.last()));
        let days = first.div_euclid(DAY)..=last.div_euclid(DAY);
        let first_day = *days.start();
        let works = |day: i64| f64::from(holidays.binary_search(&day).is_err());
        let exposure =
            |day: i64| works(day) * pace.between((day * DAY).max(first), (day * DAY + DAY).min(last));
        let mut by_day: Vec<Bin> =
            days.clone().map(|day| Bin { observed: 0.0, expected: exposure(day) }).collect();
        for time in times.iter().skip(1) {
            if let Some(bin) = by_day.get_mut((local.day(*time) - first_day) as usize) {
                bin.observed += 1.0;
            }
        }
        let rate = Bin::sum(&by_day).level();
        let width = by_day.len().div_ceil(MOST_BINS).max(1);
        let starts = (first_day..).step_by(width);
        let (starts, bins): (Vec<i64>, Vec<Bin>) = starts
            .zip(by_day.chunks(width).map(Bin::sum))
            .filter(|(_, bin)| bin.expected > 0.0)
            .map(|(day, bin)| (day, Bin { expected: bin.expected * rate, ..bin }))
            .unzip();

        let mut found = shifts::stretches(&bins, 1.0, 2);
        if found.len() == 1 && bins.len() >= 4 * TREND_STEPS && shifts::has_trend(&bins) {
            let edge = |step: usize| step * bins.len() / TREND_STEPS;
            found = (0..TREND_STEPS).map(|step| edge(step)..edge(step + 1)).collect();
        }
        let mut volume = Self {
            local,
            pace,
            first_day,
            daily: days.map(works).collect(),
            stretches: Vec::new(),
            future: 1.0,
        };
        if found.len() > 1 {
            let level = |bins: &[Bin]| significant(Bin::sum(bins).level().max(0.001), 3);
            volume.stretches =
                found.iter().map(|range| (starts[range.start], level(&bins[range.clone()]))).collect();
            let recorded = times[1..].iter().map(|&time| censoring.share_recorded(time));
            let gaps = volume.gaps(times).into_iter().zip(recorded);
            let gaps =
                gaps.take_while(|&(_, share)| share >= MOSTLY_RECORDED).map(|(gap, share)| gap * share);
            let future = 1.0 / (rate * expected_gap(&Vec::from_iter(gaps)));
            volume.future = if future.is_finite() { significant(future.max(0.001), 3) } else { 1.0 };
            for (day, factor) in (first_day..).zip(&mut volume.daily) {
                let begun = volume.stretches.partition_point(|stretch| stretch.0 <= day);
                *factor *= volume.stretches[begun.saturating_sub(1)].1;
            }
        }
        volume
    }

    /// The gaps between arrivals on the clock that pace and level drive.
    pub fn gaps(&self, times: &[Micros]) -> Vec<f64> {
        let gap = |pair: &[Micros]| {
            let (from, until) = (self.local.local(pair[0]), self.local.local(pair[1]));
            let on_day = |day: i64| {
                let level = self.daily.get((day - self.first_day) as usize).copied().unwrap_or(1.0);
                level * self.pace.between((day * DAY).max(from), (day * DAY + DAY).min(until))
            };
            (from.div_euclid(DAY)..=until.div_euclid(DAY)).map(on_day).sum()
        };
        times.windows(2).map(gap).collect()
    }

    pub fn levels(&self, future: Micros) -> Vec<Level> {
        let past = self.stretches.iter().map(|&(day, factor)| (self.local.midnight(day), factor));
        let all = past.chain((!self.stretches.is_empty()).then_some((future, self.future)));
        all.map(|(from, factor)| Level { from: timestamp(from), factor }).collect()
    }

    pub fn note(&self) -> Option<String> {
        (!self.stretches.is_empty()).then(|| {
            format!(
                "Drift: the volume of arrivals had {} levels. After the log it is set to {:.0}% of the log's average, \
                 by weights on recent cases that best predicted the log's own later ones.",
                self.stretches.len(),
                self.future * 100.0
            )
        })
    }
}
