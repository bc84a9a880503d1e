//! Absences within the weekly hours. Doing nothing is no proof of absence: there may have been nothing
//! to do. A silence counts only if work was waiting and the silence is far longer than usual.

use flowtwin_log::{DAY, HOUR, Micros, WorkItem};
use rayon::prelude::*;

use crate::index::Index;
use crate::local_time::SLOTS_PER_DAY;
use crate::spans::{Span, Spans};
use crate::summary::{mean, median};
use crate::week::OpenHours;

/// As a multiple of the median silence. Random silences exceed it once in 2,000.
const UNUSUAL: f64 = 11.0;
const SHORTEST_ABSENCE: Micros = HOUR;
/// Fewer items than this taken by colleagues prove nothing.
const LEAST_MISSED: usize = 5;
/// The activities of a resource that are examined; the rest add little.
const MAIN_ACTIVITIES: usize = 6;
/// The number of silences among which "usual" is judged, as volume changes over a log.
const STRETCH: usize = 200;

pub(super) struct Evidence {
    /// For each activity, the starts of its items, and of those that had waited.
    starts: Vec<Vec<Micros>>,
    awaited_starts: Vec<Vec<Micros>>,
    usual_length: Vec<Micros>,
    all_starts: Vec<Micros>,
    /// When nobody at all was there.
    shut: Spans,
}

/// A time in which a resource had nothing in hand, with the item that ended it.
struct Silence<'a> {
    span: Span,
    next: Option<&'a WorkItem>,
}

impl Evidence {
    pub fn gather(index: &Index, process_hours: &Spans) -> Self {
        let awaited = |items: &Vec<u32>| {
            index.items(items).filter(|item| index.waited(item)).map(|item| item.start).collect()
        };
        let usual =
            |items: &Vec<u32>| median(index.items(items).map(|item| item.end - item.start)).unwrap_or(0);
        let mut starts: Vec<(Micros, Micros)> =
            index.log.items.iter().map(|item| (item.start, item.enabled)).collect();
        starts.par_sort_unstable();
        Self {
            starts: index
                .by_activity
                .iter()
                .map(|items| index.items(items).map(|item| item.start).collect())
                .collect(),
            awaited_starts: index.by_activity.iter().map(awaited).collect(),
            usual_length: index.by_activity.iter().map(usual).collect(),
            shut: shut(index, &starts, process_hours),
            all_starts: starts.into_iter().map(|start| start.0).collect(),
        }
    }

    /// Days without any start, on a weekday that has plenty in the weeks before and after.
    pub fn holidays(&self, index: &Index, days: &[i64], hours: &OpenHours) -> Vec<i64> {
        let starts =
            |day: i64| count(&self.all_starts, (index.local.midnight(day), index.local.midnight(day + 1)));
        let opens =
            |day: i64| hours.0[day.rem_euclid(7) as usize * SLOTS_PER_DAY..][..SLOTS_PER_DAY].contains(&true);
        let plenty = |day: i64, way: i64| (1..=3).filter(|weeks| starts(day + way * 7 * weeks) >= 15).count();
        let usually_busy =
            |day: i64| plenty(day, -1).min(plenty(day, 1)) >= 1 && plenty(day, -1) + plenty(day, 1) >= 4;
        days.iter().copied().filter(|&day| opens(day) && starts(day) == 0 && usually_busy(day)).collect()
    }

    pub fn absences(&self, index: &Index, resource: usize, scheduled: &Spans) -> Spans {
        let silences = silences(index, resource);
        let in_hand: Spans =
            index.items(&index.by_resource[resource]).map(|item| (item.start, item.end)).collect();
        let passed_over = self.while_colleagues_worked(index, resource, &silences);
        let days_off = self.whole_days(index, resource, &silences, scheduled);
        let idle_and_away: Spans = passed_over.into_iter().chain(days_off).chain(self.shut.iter()).collect();
        idle_and_away
            .without(&in_hand)
            .iter()
            .chain(self.days_with_work_laid_aside(index, resource))
            .collect()
    }

    /// Silences in which colleagues took far more of the resource's kind of work than they usually do.
    fn while_colleagues_worked(&self, index: &Index, resource: usize, silences: &[Silence]) -> Vec<Span> {
        let mut repertoire = index.repertoire(resource);
        repertoire.truncate(MAIN_ACTIVITIES);
        let missed = |silence: &Silence| {
            let inside = (silence.span.0 + 1, silence.span.1);
            repertoire.iter().fold((0, 0.0), |(items, expected), &(activity, own)| {
                let taken = count(&self.awaited_starts[activity], inside);
                (items + taken, expected + (taken * own) as f64 / index.by_activity[activity].len() as f64)
            })
        };
        let missed: Vec<(usize, f64)> = silences.iter().map(missed).collect();
        let colleagues_worked = |silence: &Silence| {
            let inside = (silence.span.0 + 1, silence.span.1);
            repertoire.iter().any(|&(activity, _)| count(&self.starts[activity], inside) > 0)
        };
        let telling = silences.iter().zip(&missed).filter(|(silence, _)| colleagues_worked(silence));
        let usual = median(telling.map(|(_, missed)| missed.1)).unwrap_or(0.0);
        // Someone there all along takes one item for each that is expected of it, so no more than that is usual.
        let limit = UNUSUAL * usual.min(1.0);
        let absent = |(silence, missed): &(&Silence, &(usize, f64))| {
            silence.span.1 - silence.span.0 >= SHORTEST_ABSENCE
                && missed.0 >= LEAST_MISSED
                && missed.1 > limit
        };
        silences.iter().zip(&missed).filter(absent).map(|(silence, _)| silence.span).collect()
    }

    /// Whole days on which its own next item was waiting and the process ran as usual. This also shows
    /// the absences of someone who has no colleagues.
    fn whole_days(
        &self,
        index: &Index,
        resource: usize,
        silences: &[Silence],
        scheduled: &Spans,
    ) -> Vec<Span> {
        let day_of = |day: i64| (index.local.midnight(day), index.local.midnight(day + 1));
        let days: Vec<i64> =
            index.items(&index.by_resource[resource]).map(|item| index.local.day(item.start)).collect();
        let worked = || days.chunk_by(|a, b| a == b);
        let usual_items = mean(worked().map(|day| day.len() as f64));
        let usual_volume = mean(worked().map(|day| count(&self.all_starts, day_of(day[0])) as f64));
        let usual_hours =
            mean(worked().map(|day| day_of(day[0])).map(|day| scheduled.length_in(day.0, day.1) as f64));
        let mut absent = Vec::new();
        for silence in silences.iter().filter(|silence| silence.span.1 - silence.span.0 >= DAY) {
            let waiting_since = silence.next.map_or(Micros::MAX, |next| next.enabled.max(silence.span.0));
            let whole = inner_days(index, (waiting_since.min(silence.span.1), silence.span.1));
            let volume = (count(&self.all_starts, whole) as f64 / usual_volume)
                .min(scheduled.length_in(whole.0, whole.1) as f64 / usual_hours);
            // On the days it is away, its own items are missing from the volume.
            let alone = usual_items >= usual_volume / 2.0;
            let days =
                if alone { scheduled.length_in(whole.0, whole.1) as f64 / usual_hours } else { volume };
            if (usual_items - 1.0) * days >= 6.0 {
                absent.push(whole);
            }
        }
        absent
    }

    /// Whole days inside an item that usually takes a few hours at most, with no event of the resource.
    fn days_with_work_laid_aside(&self, index: &Index, resource: usize) -> Vec<Span> {
        let items = || index.items(&index.by_resource[resource]);
        let mut events: Vec<Micros> = items().flat_map(|item| [item.start, item.end]).collect();
        events.sort_unstable();
        let drawn_out = items().filter(|item| {
            item.end - item.start > DAY && self.usual_length[item.activity as usize] < 2 * HOUR
        });
        drawn_out
            .map(|item| inner_days(index, (item.start, item.end)))
            .filter(|&days| count(&events, days) == 0)
            .collect()
    }
}

/// An absence without the days on which it began and ended, unless the log did so too.
pub(super) fn whole_days_of(index: &Index, (from, until): Span) -> Span {
    match inner_days(index, (from - 1, until)) {
        (first, last) if first == last => (first, last),
        (first, last) => (
            if from <= index.period.0 { from } else { first },
            if until >= index.period.1 { until } else { last },
        ),
    }
}

/// From the first midnight in the span to the last; empty if no whole day lies in it.
fn inner_days(index: &Index, (from, until): Span) -> Span {
    let first = index.local.midnight(index.local.day(from) + 1);
    (first, index.local.midnight(index.local.day(until)).max(first))
}

fn count(times: &[Micros], (from, until): Span) -> usize {
    times.partition_point(|&time| time < until).saturating_sub(times.partition_point(|&time| time < from))
}

fn silences<'a>(index: &Index<'a>, resource: usize) -> Vec<Silence<'a>> {
    let mut quiet_since = index.period.0;
    let mut silences = Vec::new();
    for item in index.items(&index.by_resource[resource]) {
        if item.start - quiet_since > index.tolerance {
            silences.push(Silence { span: (quiet_since, item.start), next: Some(item) });
        }
        quiet_since = quiet_since.max(item.end);
    }
    silences.push(Silence { span: (quiet_since, index.period.1), next: None });
    silences
}

/// Unusually long times without any start, through which the next item was already waiting.
fn shut(index: &Index, starts: &[(Micros, Micros)], hours: &Spans) -> Spans {
    let gaps: Vec<(Span, Micros, bool)> = starts
        .windows(2)
        .filter(|pair| pair[1].0 - pair[0].0 > index.tolerance)
        .map(|pair| {
            ((pair[0].0 + 1, pair[1].0), hours.length_in(pair[0].0, pair[1].0), pair[1].1 <= pair[0].0)
        })
        .collect();
    let unusual = gaps.chunks(STRETCH).flat_map(|gaps| {
        let limit = 2.0 * UNUSUAL * median(gaps.iter().map(|gap| gap.1)).unwrap_or(0) as f64;
        gaps.iter()
            .filter(move |&&(_, open, awaited)| awaited && open >= SHORTEST_ABSENCE && open as f64 > limit)
    });
    unusual.map(|gap| gap.0).collect()
}
