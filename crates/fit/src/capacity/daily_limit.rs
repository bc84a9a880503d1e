//! People who stop for the day after so many items or hours.

use flowtwin_log::WorkItem;
use flowtwin_model::{DailyLimit, Duration};

use crate::duty::Duty;
use crate::index::Index;
use crate::local_time::seconds;
use crate::summary::{mean, median, quantile, share};

const FEWEST_DAYS: usize = 25;
/// Without a limit, the fullest quarter of someone's days differ by more than this many items.
const SHARP: f64 = 0.9;

/// A limit, and the items with which it was reached, in order of position.
pub(super) type Found = (DailyLimit, Vec<u32>);

/// For each member. Where most have a limit, it also holds for those who never went beyond it.
pub(super) fn detect(index: &Index, duty: &Duty, members: &[usize]) -> Vec<Option<Found>> {
    let days: Vec<Days> = members.iter().map(|&resource| Days::of(index, duty, resource)).collect();
    let has_starts = days.iter().all(Days::has_starts);
    for measure in [Measure::Items, Measure::Work].into_iter().take(1 + usize::from(has_starts)) {
        let own: Vec<Option<f64>> = days.iter().map(|days| days.edge(measure)).collect();
        let found = own.iter().flatten().count();
        // In a large team, someone's days have a sharp edge by chance.
        if found * 3 >= members.len() {
            let usual = median(own.iter().flatten().copied()).filter(|_| found * 2 >= members.len());
            let limit = |(days, own): (&Days, Option<f64>)| {
                let edge = own.or(usual.filter(|&edge| days.before_last(measure, 0.75) <= Some(edge)))?;
                let limit = match measure {
                    Measure::Items => DailyLimit::Items(edge as u32 + 1),
                    Measure::Work => DailyLimit::Work(Duration::from_seconds(edge).rounded()),
                };
                Some((limit, days.reaching(measure, edge)))
            };
            return days.iter().zip(own).map(limit).collect();
        }
    }
    vec![None; members.len()]
}

#[derive(Clone, Copy)]
enum Measure {
    Items,
    Work,
}

/// One person's items, by the day on which they started.
struct Days<'a> {
    index: &'a Index<'a>,
    duty: &'a Duty,
    resource: usize,
    days: Vec<&'a [u32]>,
}

impl<'a> Days<'a> {
    fn of(index: &'a Index, duty: &'a Duty, resource: usize) -> Self {
        let day = |position: u32| index.local.day(index.item(position).start);
        Self {
            index,
            duty,
            resource,
            days: index.by_resource[resource].chunk_by(|&a, &b| day(a) == day(b)).collect(),
        }
    }

    fn has_starts(&self) -> bool {
        self.index.items(&self.index.by_resource[self.resource]).all(|item| !item.start_estimated)
    }

    fn sum(&self, measure: Measure, items: &[u32]) -> f64 {
        let service = |item: &WorkItem| seconds(self.duty.service_time(item));
        match measure {
            Measure::Items => items.len() as f64,
            Measure::Work => self.index.items(items).map(service).sum(),
        }
    }

    fn usual(&self, measure: Measure) -> f64 {
        let items = &self.index.by_resource[self.resource];
        self.sum(measure, items) / items.len() as f64
    }

    /// A quantile of how much was done before the day's last item began.
    fn before_last(&self, measure: Measure, below: f64) -> Option<f64> {
        quantile(self.days.iter().map(|items| self.sum(measure, &items[..items.len() - 1])).collect(), below)
    }

    fn reaching(&self, measure: Measure, edge: f64) -> Vec<u32> {
        let full = self.days.iter().filter(|items| self.sum(measure, items) > edge);
        let mut last: Vec<u32> = full.filter_map(|items| items.last().copied()).collect();
        last.sort_unstable();
        last
    }

    /// The most after which they still begin an item, if it is sharp and not set by closing time.
    fn edge(&self, measure: Measure) -> Option<f64> {
        // An item that was left overnight counts on the day of its completion if it has no start.
        let (top, near) = if self.has_starts() { (0.95, 0.75) } else { (0.78, 0.5) };
        let edge = self.before_last(measure, top).filter(|_| self.days.len() >= FEWEST_DAYS)?;
        let usual = self.usual(measure);
        (edge >= 2.0 * usual && edge - self.before_last(measure, near)? <= SHARP * usual).then_some(())?;
        (self.before_last(measure, 0.97)? <= edge + usual).then_some(())?;
        // Days are also alike where cases come on a beat. Only under a limit is work left for the next day.
        let full = self.days.windows(2).filter(|pair| self.sum(measure, pair[0]) > edge);
        let day = |time| self.index.local.day(time);
        let left_over = |pair: &[&[u32]]| {
            day(self.index.item(pair[1][0]).enabled) <= day(self.index.item(pair[0][0]).start)
        };
        (share(full.map(left_over)) >= 0.25).then_some(())?;
        let time_left = |position: u32| {
            let (item, local) = (self.index.item(position), &self.index.local);
            seconds(self.duty.on_duty(
                self.resource as u32,
                item.end,
                local.midnight(local.day(item.start) + 1),
            ))
        };
        let left = mean(self.reaching(measure, edge).into_iter().map(time_left));
        (left > 0.75 * self.usual(Measure::Work)).then_some(edge)
    }
}
