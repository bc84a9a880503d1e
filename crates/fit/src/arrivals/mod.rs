//! When cases arrive: opening hours, weekly pace, level and spacing.

mod outlook;
mod volume;

use flowtwin_log::{DAY, Micros};
use flowtwin_model::{Arrivals, Calendar, Distribution, Duration, Level};

use crate::index::Index;
use crate::local_time::{SLOT, SLOTS, date, seconds, timestamp};
use crate::pace::{Pace, recent_events};
use crate::summary::{mode, share, significant};
use crate::week::{OpenHours, SlotCounts};
use crate::{Censoring, distribution};
use volume::Volume;

pub(crate) const CALENDAR: &str = "Arrivals";

#[derive(Debug, Clone)]
pub(crate) struct FittedArrivals {
    pub arrivals: Arrivals,
    pub calendar: Option<Calendar>,
    /// The first midnight after the last arrival.
    pub future: Micros,
}

pub(crate) fn fit(
    index: &Index,
    holidays: &[i64],
    censoring: &Censoring,
    notes: &mut Vec<String>,
) -> FittedArrivals {
    let mut all = index.arrivals.clone();
    all.sort_unstable();
    let times = without_strays(&all);
    if times.len() < all.len() {
        notes.push(format!(
            "Arrivals: {} cases far outside the log's period were left out.",
            all.len() - times.len()
        ));
    }
    let (first, last) = (times.first().copied().unwrap_or(0), times.last().copied().unwrap_or(0));
    let future = index.local.midnight(index.local.day(last) + 1);
    if first == last {
        notes.push(
            "Arrivals: all cases arrived at one moment, so the rate is unknown; one case a day is assumed."
                .into(),
        );
        let arrivals = Arrivals::every(Distribution::exponential(Duration::from_seconds(seconds(DAY))));
        return FittedArrivals { arrivals, calendar: None, future };
    }

    let seen =
        OpenHours::ALWAYS.narrowed(&SlotCounts::of(times.iter().map(|&time| index.local.quarter(time))));
    let (open, pace) = match regular_hours(index, times, &seen) {
        Some(open) => (open.clone(), Pace::even(&open)),
        None => {
            (seen.clone(), Pace::fit(&recent_events(times, |time| time, &index.local), &seen, &index.local))
        }
    };
    let holidays: Vec<i64> =
        holidays.iter().copied().filter(|&day| index.local.midnight(day) < last).collect();
    let volume = Volume::fit(&index.local, times, &pace, &holidays, censoring);
    notes.extend(volume.note());

    let mut gap = distribution::fit(volume.gaps(times));
    if gap.mean() < 1e-3 {
        gap = Distribution::exponential(Duration::from_seconds(1e-3));
    }
    let calendar = (open != OpenHours::ALWAYS || !holidays.is_empty()).then(|| Calendar {
        shifts: open.shifts(|_| 1.0),
        holidays: holidays.into_iter().map(date).collect(),
    });
    let arrivals = Arrivals {
        when_closed: Default::default(),
        calendar: calendar.as_ref().map(|_| CALENDAR.to_owned()),
        profile: pace.profile(),
        levels: with_lead_in(
            volume.levels(future),
            &all[..all.partition_point(|&time| time < first)],
            first,
            &gap,
        ),
        ..Arrivals::every(gap)
    };
    FittedArrivals { arrivals, calendar, future }
}

/// Drops the few times at either end that a gap longer than the whole bulk parts from it: typing errors.
fn without_strays(sorted: &[Micros]) -> &[Micros] {
    let few = if sorted.len() < 20 { 0 } else { sorted.len().div_ceil(100) };
    let bulk = &sorted[few..sorted.len() - few];
    let limit = bulk.last().zip(bulk.first()).map_or(0, |(last, first)| last - first).max(180 * DAY);
    let parted = |at: &usize| sorted[*at] - sorted[at - 1] > limit;
    let from = (1..=few).rev().find(parted).unwrap_or(0);
    &sorted[from..(sorted.len() - few..sorted.len()).find(parted).unwrap_or(sorted.len())]
}

/// Keeps a simulation that starts at an early stray as quiet as the log was until its bulk began.
fn with_lead_in(
    mut levels: Vec<Level>,
    strays: &[Micros],
    first: Micros,
    gap: &Distribution<Duration>,
) -> Vec<Level> {
    let Some(&earliest) = strays.first() else { return levels };
    if levels.is_empty() {
        levels.push(Level { from: timestamp(first), factor: 1.0 });
    }
    let factor = significant(strays.len() as f64 * gap.mean() / seconds(first - earliest), 2);
    levels.insert(0, Level { from: timestamp(earliest - DAY), factor });
    levels
}

/// If cases come at a fixed spacing, the opening hours in which that spacing also holds overnight. They
/// end up to one spacing after the day's last arrival, which the arrivals alone cannot show.
fn regular_hours(index: &Index, times: &[Micros], seen: &OpenHours) -> Option<OpenHours> {
    let gaps = times.windows(2).map(|pair| (pair[1] - pair[0] + 500_000) / 1_000_000);
    let (spacing, count) =
        mode(gaps).filter(|&(spacing, count)| spacing > 0 && count * 5 >= times.len() * 3)?;
    let on_beat = |open: &OpenHours| {
        let pace = Pace::even(open);
        let gap = |pair: &[Micros]| pace.between(index.local.local(pair[0]), index.local.local(pair[1]));
        share(times.windows(2).take(5000).map(|pair| (gap(pair) - spacing as f64).abs() <= 1.0))
    };
    let lengthened = |slots: usize| {
        OpenHours(std::array::from_fn(|slot| (0..=slots).any(|back| seen.0[(slot + SLOTS - back) % SLOTS])))
    };
    let candidates = (0..=(spacing * 1_000_000 / SLOT).min(96) as usize).rev().map(lengthened);
    let best = candidates.map(|open| (on_beat(&open), open)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|_| count >= 10).map(|best| best.1)
}
