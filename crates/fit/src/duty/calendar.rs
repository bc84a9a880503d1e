//! From observed duty to what the model holds: tenure, long absences and a probability for each hour.

use flowtwin_log::{DAY, HOUR, Micros};
use flowtwin_model::Shift;

use super::Roster;
use crate::index::Index;
use crate::local_time::{HOURS, SLOT, SLOTS_PER_DAY, SLOTS_PER_HOUR, slot_of};
use crate::spans::{Span, Spans};
use crate::summary::quantile;

/// Shorter absences go into the probabilities; longer ones keep their dates.
const LONG_ABSENCE: Micros = 9 * DAY;
/// Attendance this high is full: the rest is misjudged silences.
const FULL: f64 = 0.93;

#[derive(Debug, Clone)]
pub(crate) struct Attendance {
    pub joins: Option<Micros>,
    pub leaves: Option<Micros>,
    pub absences: Vec<Span>,
    /// For each hour of the week.
    probability: Vec<f64>,
    /// Its time on duty in the model over that in the log, which differ by rounding and by rare absences.
    pub overstatement: f64,
    /// Its mean hours and days on duty in a week.
    pub week: (f64, f64),
}

impl Attendance {
    pub fn of(index: &Index, roster: &Roster) -> Self {
        let (first, end) = index.period;
        // After its last arrival a log lacks the work of newer cases, so a silence there is no absence.
        let last = index.arrivals.iter().copied().max().unwrap_or(end);
        let is_edge = |span: &Span| span.0 <= first || span.1 >= end;
        let known = |span: &Span| span.1.min(last) - span.0;
        let inner: Vec<Micros> = roster
            .absent
            .iter()
            .filter(|span| !is_edge(span) && span.0 < last)
            .map(|span| known(&span))
            .collect();
        // Someone who is often away for weeks has not left, or gone on leave, by being so once more.
        let long = LONG_ABSENCE.max(if inner.len() >= 4 { 2 * quantile(inner, 0.7).unwrap_or(0) } else { 0 });
        let dated: Spans = roster.absent.iter().filter(|span| known(span) >= long).collect();
        let midnight = |time: Micros, days_on: i64| index.local.midnight(index.local.day(time) + days_on);
        let expected = roster
            .scheduled
            .without(&dated)
            .without(&[(Micros::MIN / 2, first), (last, Micros::MAX / 2)].into_iter().collect());
        let (hours, present) = (by_hour(index, &expected), by_hour(index, &expected.without(&roster.absent)));
        let probability = probabilities(&hours, &present);
        let modelled: f64 =
            hours.iter().zip(&probability).map(|(hours, &chance)| hours * rounded(chance)).sum();
        Self {
            overstatement: Some(modelled / present.iter().sum::<f64>())
                .filter(|ratio| ratio.is_normal())
                .unwrap_or(1.0),
            week: week(roster, &probability),
            joins: dated.iter().find(|span| span.0 <= first && span.1 < end).map(|span| midnight(span.1, 0)),
            leaves: dated.iter().find(|span| span.1 >= end).map(|span| midnight(span.0 - 1, 1)),
            absences: dated
                .iter()
                .filter(|span| !is_edge(span))
                .map(|span| (midnight(span.0 - 1, 1), midnight(span.1.min(last), 0)))
                .collect(),
            probability,
        }
    }

    pub fn is_irregular(&self) -> bool {
        self.probability.iter().any(|&probability| probability < 1.0)
    }

    /// The share `cover` of its short absences is left out, as when people come in because work is waiting.
    pub fn shifts(&self, roster: &Roster, cover: f64) -> Vec<Shift> {
        let shifts = roster.hours.shifts(|slot| {
            let seen = self.probability[slot / SLOTS_PER_HOUR];
            rounded(if seen > 0.0 { seen + cover * (1.0 - seen) } else { 0.0 })
        });
        if shifts.is_empty() { roster.hours.shifts(|_| 1.0) } else { shifts }
    }
}

fn rounded(probability: f64) -> f64 {
    if probability > 0.0 { ((probability * 10.0).round() / 10.0).max(0.05) } else { 0.0 }
}

fn week(roster: &Roster, probability: &[f64]) -> (f64, f64) {
    let chance =
        |(slot, &open): (usize, &bool)| if open { rounded(probability[slot / SLOTS_PER_HOUR]) } else { 0.0 };
    let slots: Vec<f64> = roster.hours.0.iter().enumerate().map(chance).collect();
    let days = slots.chunks(SLOTS_PER_DAY).map(|day| day.iter().copied().fold(0.0, f64::max));
    (slots.iter().sum::<f64>() / SLOTS_PER_HOUR as f64, days.sum())
}

/// The time that the spans hold in each hour of the week.
fn by_hour(index: &Index, spans: &Spans) -> Vec<f64> {
    let mut time = vec![0.0; HOURS];
    for (from, until) in spans.iter() {
        let mut at = index.local.local(from);
        let end = at + until - from;
        while at < end {
            let next = ((at.div_euclid(HOUR) + 1) * HOUR).min(end);
            time[slot_of(at.div_euclid(SLOT)) / SLOTS_PER_HOUR] += (next - at) as f64 / HOUR as f64;
            at = next;
        }
    }
    time
}

fn probabilities(expected: &[f64], present: &[f64]) -> Vec<f64> {
    let (all_expected, all_present): (f64, f64) = (expected.iter().sum(), present.iter().sum());
    if all_present >= FULL * all_expected {
        return vec![1.0; HOURS];
    }
    let overall = all_present / all_expected;
    let of_hour = |(&expected, &present): (&f64, &f64)| match present / expected {
        _ if expected == 0.0 => overall,
        share if share >= FULL => 1.0,
        share if share < 0.02 => 0.0,
        share => share,
    };
    expected.iter().zip(present).map(of_hour).collect()
}
