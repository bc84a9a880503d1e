//! The waiting that resources do not explain.
//!
//! While someone who could do an item is idle, the item cannot be ready. So its outside wait lasted at
//! least until the last such moment and at most until its start. The rest of the wait is left to the
//! engine's queues and calendars.

mod contexts;
mod limit;
mod outlook;
pub(crate) mod situation;
pub(crate) mod turnbull;

use flowtwin_discover::recency::{Cohorts, Forecasts, Recency};
use flowtwin_log::{HOUR, Micros, SECOND, WorkItem};
use flowtwin_model::{Duration, Wait, WeeklyProfile};
use rayon::prelude::*;

use crate::duty::Duty;
use crate::index::Index;
use crate::local_time::{seconds, timestamp};
use crate::pace::{Pace, recent_events};
use crate::spans::Spans;
use crate::staff::Staff;
use crate::summary::{mean, quantile, share};
use crate::week::OpenHours;
use crate::{Censoring, Ending, distribution};
use limit::Limit;
use situation::Situation;

/// Unexplained waiting below this share of an activity's is put down to errors in the calendars.
const NEGLIGIBLE: f64 = 0.02;
/// An activity with fewer long waits follows the weekly pace of the whole process.
const OWN_PACE: usize = 200;

/// For each of an activity's items, the last moment at which it was known not to be ready.
pub(crate) fn not_ready_until(
    index: &Index,
    staff: &Staff,
    activity: usize,
    own_queues: bool,
) -> Vec<Micros> {
    let anyone = staff.anyone_idle(activity);
    let moment = |item: &WorkItem| {
        let Some(own) = item.resource.filter(|_| !staff.performers[activity].is_empty()) else {
            return item.start;
        };
        let last_idle = |idle: &Spans| idle.last_in(item.enabled, item.start);
        let last =
            last_idle(&staff.idle[own as usize]).max(if own_queues { None } else { last_idle(&anyone) });
        last.filter(|&last| last == item.start || last - item.enabled > index.tolerance)
            .unwrap_or(item.enabled)
    };
    index.items(&index.by_activity[activity]).map(moment).collect()
}

#[derive(Debug, Clone, Default)]
pub(crate) struct OutsideWaits {
    pub waits: Vec<Wait>,
    pub profile: WeeklyProfile,
    pub limit: Option<Duration>,
    pub fading: f64,
    /// The mean wait after the log over that within it, if it drifted.
    pub recent: Option<f64>,
    /// The share of the activity's waiting that is outside.
    pub share: f64,
    /// The factor at which the items that have an outside wait would have no other.
    pub greatest_factor: f64,
}

pub(crate) struct Fitter<'a> {
    index: &'a Index<'a>,
    duty: &'a Duty,
    staff: &'a Staff,
    cut: &'a Censoring,
    not_ready_until: &'a [Vec<Micros>],
    situations: Vec<Situation>,
    process_pace: Pace,
    /// For each activity, those from which its own pace is fitted.
    long_wait_ends: Vec<Vec<Micros>>,
    limit: Option<Limit>,
    cohorts: Cohorts,
    /// For each activity.
    recencies: Vec<Option<Recency>>,
}

impl<'a> Fitter<'a> {
    pub fn new(
        index: &'a Index,
        duty: &'a Duty,
        staff: &'a Staff,
        cut: &'a Censoring,
        not_ready_until: &'a [Vec<Micros>],
    ) -> Self {
        let ends = recent_events(&ends_of_long_waits(index, not_ready_until), |end| end.0, &index.local);
        let process_pace =
            Pace::fit(&Vec::from_iter(ends.iter().map(|end| end.0)), &OpenHours::ALWAYS, &index.local);
        let mut long_wait_ends = vec![Vec::new(); not_ready_until.len()];
        ends.into_iter().for_each(|(time, activity)| long_wait_ends[activity as usize].push(time));
        let cohorts = cut.cohorts(index.log);
        let situations = situation::of_items(index.log);
        let mut fitter = Self {
            recencies: Vec::new(),
            cohorts,
            limit: Limit::of(index, cut, &situations, not_ready_until),
            index,
            duty,
            staff,
            cut,
            not_ready_until,
            situations,
            process_pace,
            long_wait_ends,
        };
        let forecasts = |activity: usize| {
            let wait = |(position, until): (u32, Micros)| {
                let item = index.item(position);
                let waited = if until - item.enabled > index.tolerance { until - item.enabled } else { 0 };
                (item.case as usize, fitter.situations[position as usize].after[0], seconds(waited))
            };
            outlook::forecasts(fitter.fully_observed(activity).into_iter().map(wait).collect(), cohorts)
        };
        let forecasts: Vec<Forecasts> = (0..not_ready_until.len()).into_par_iter().map(forecasts).collect();
        fitter.recencies = Recency::of_parts(&forecasts, cohorts);
        fitter
    }

    pub fn fit(&self, activity: usize) -> OutsideWaits {
        let index = self.index;
        let observed = self.fully_observed(activity);
        let waited = mean(
            observed.iter().map(|&(item, _)| seconds(index.item(item).start - index.item(item).enabled)),
        );
        let unexplained =
            mean(observed.iter().map(|&(item, until)| seconds(until - index.item(item).enabled)));
        if unexplained <= NEGLIGIBLE * waited {
            return OutsideWaits::default();
        }

        let pace = self.pace(activity);
        let bounds = |&(item, until): &(u32, Micros)| {
            let item = index.item(item);
            let since_enabled =
                |time: Micros| pace.between(index.local.local(item.enabled), index.local.local(time));
            (since_enabled(until), since_enabled(item.start))
        };
        let bounds: Vec<(f64, f64)> = observed.iter().map(bounds).collect();
        let situations: Vec<Situation> =
            observed.iter().map(|&(item, _)| self.situations[item as usize]).collect();
        let fading = |&(item, _): &(u32, Micros)| self.limit.as_ref().map_or(1.0, |limit| limit.factor(item));
        let levels: Vec<f64> = observed.iter().map(fading).collect();

        let values = bounds.iter().zip(&levels).map(|(bounds, level)| (bounds.0 / level).sqrt()).collect();
        let activities = &index.log.activities;
        let weights = vec![1.0; observed.len()];
        let tree = contexts::Tree {
            situations: &situations,
            values,
            weights,
            activity: &activities[activity],
            activities,
            dated: true,
        };
        let groups = tree.groups();
        let mut imputed: Vec<(usize, f64)> =
            observed.iter().map(|&(item, _)| (index.item(item).case as usize, 0.0)).collect();
        let (mut waits, mut outside, mut at_most) = (Vec::new(), 0.0, 0.0);
        for group in &groups {
            let members = &group.members;
            let steady: Vec<_> =
                members.iter().map(|&at| (bounds[at].0 / levels[at], bounds[at].1 / levels[at])).collect();
            let times = turnbull::impute(&steady);
            for (&at, time) in members.iter().zip(&times).filter(|(_, time)| **time > 0.0) {
                outside += time * levels[at];
                imputed[at].1 = *time;
                at_most += bounds[at].1;
            }
            waits.push(Wait { context: tree.context(group), time: distribution::fit(times) });
        }
        if outside <= 0.0 {
            return OutsideWaits::default();
        }
        let share = outside / bounds.iter().map(|bounds| bounds.1).sum::<f64>();
        let after_the_log =
            index.arrivals.iter().max().map_or(0, |last| (last.div_euclid(SECOND) + 1) * SECOND);
        let is_dated = groups.iter().any(contexts::Group::is_dated);
        let mut recent = None;
        if let Some(recency) = self.recencies[activity].or(is_dated.then(|| Recency::even(self.cohorts))) {
            let tree = contexts::Tree { dated: false, ..tree };
            let groups = if is_dated { tree.groups() } else { groups };
            let (lasting, ratio) =
                outlook::waits_from(timestamp(after_the_log), recency, tree, groups, &imputed);
            waits.splice(0..0, lasting);
            recent = recency.follows_drift().then_some(ratio);
        }
        let (limit, fading) =
            self.limit.as_ref().map_or((None, 0.0), |limit| (Some(limit.time), limit.fading));
        OutsideWaits {
            waits,
            profile: pace.profile(),
            limit,
            fading,
            recent,
            share,
            greatest_factor: at_most / outside,
        }
    }

    /// Near the end of a log that breaks cases off, only the short waits have ended.
    fn fully_observed(&self, activity: usize) -> Vec<(u32, Micros)> {
        let items = &self.index.by_activity[activity];
        let mut observed: Vec<(u32, Micros)> =
            items.iter().copied().zip(self.not_ready_until[activity].iter().copied()).collect();
        if self.cut.ending == Ending::BrokenOff {
            let long =
                quantile(self.index.items(items).map(|item| item.start - item.enabled).collect(), 0.99);
            let half = quantile(self.index.items(items).map(|item| item.enabled).collect(), 0.5);
            let latest = long.map(|long| self.cut.end - long).max(half);
            observed.retain(|&(item, _)| Some(self.index.item(item).enabled) <= latest);
        }
        observed
    }

    /// Waits that run through the night pile up at opening time. If they do not, they end when people
    /// act, and are counted at the pace of their ends.
    fn pace(&self, activity: usize) -> Pace {
        let index = self.index;
        let on_duty = |&(resource, _): &(usize, usize)| self.duty.rosters[resource].present.iter();
        let staffed: Spans = self.staff.performers[activity].iter().flat_map(on_duty).collect();
        let closed_in = |from: Micros, until: Micros| until - from - staffed.length_in(from, until);
        let items = || index.items(&index.by_activity[activity]).zip(&self.not_ready_until[activity]);
        let overnight = items().filter(|(item, _)| closed_in(item.enabled, item.start) > 4 * HOUR);
        let piled_up = share(overnight.map(|(item, &until)| closed_in(until, item.start) > 4 * HOUR));
        let closed = closed_in(index.period.0, index.period.1) as f64
            / (index.period.1 - index.period.0).max(1) as f64;
        if !index.dates_only && (0.1..1.0).contains(&closed) && piled_up > 0.6 * closed {
            return Pace::even(&OpenHours::ALWAYS);
        }
        let ends = &self.long_wait_ends[activity];
        if ends.len() < OWN_PACE {
            self.process_pace.clone()
        } else {
            Pace::fit(ends, &OpenHours::ALWAYS, &index.local)
        }
    }
}

/// In order of time, each with its activity.
fn ends_of_long_waits(index: &Index, not_ready_until: &[Vec<Micros>]) -> Vec<(Micros, u32)> {
    let items =
        index.by_activity.iter().flat_map(|items| index.items(items)).zip(not_ready_until.iter().flatten());
    let long = items.filter(|(item, until)| **until - item.enabled > HOUR);
    let mut ends: Vec<(Micros, u32)> = long.map(|(item, _)| (item.start, item.activity)).collect();
    ends.sort_unstable();
    ends
}
