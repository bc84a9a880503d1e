//! Sums up a run as it goes, in memory that does not grow with it.

use super::Engine;
use super::duty::Times;
use super::integral::TimeIntegral;
use crate::time::{DAY, HOUR, seconds};
use crate::{ActivityKpis, CaseEnd, Item, Kpis, Micros, Outcome, ResourceKpis};

/// Flow times are counted by the leading bits of their floating-point form: 128 bins for each doubling.
const DROPPED_BITS: u32 = 45;

#[derive(Debug, Default)]
pub(super) struct Statistics {
    pub running: TimeIntegral,
    deadline: Option<Micros>,
    ended: u64,
    cases: CaseSums,
    flow_times: Vec<u64>,
    activities: Vec<ItemSums>,
    /// At the start and at the end of the measured period.
    opening: Option<Snapshot>,
    closing: Option<Snapshot>,
}

#[derive(Debug, Default)]
struct CaseSums {
    count: u64,
    in_time: u64,
    flow_time: f64,
    waiting: f64,
    service: f64,
    cost: f64,
}

#[derive(Debug, Clone, Default)]
struct ItemSums {
    completed: u64,
    aborted: u64,
    /// Outside, batch, off duty and busy.
    waits: [f64; 4],
    waits_of_aborted: [f64; 4],
    service: f64,
    cost: f64,
}

#[derive(Debug, Clone)]
struct Snapshot {
    time: Micros,
    ended: u64,
    running: i128,
    waiting: Vec<i128>,
    resources: Vec<Times>,
}

impl Statistics {
    pub fn new(activities: usize, start: Micros, deadline: Option<Micros>) -> Self {
        Self {
            running: TimeIntegral::new(0, start),
            deadline,
            activities: vec![ItemSums::default(); activities],
            ..Self::default()
        }
    }

    #[inline]
    pub fn item_ends(&mut self, item: &Item, cost: f64) {
        let sums = &mut self.activities[item.activity as usize];
        let waits = if item.outcome == Outcome::Completed {
            sums.completed += 1;
            sums.service += item.service as f64;
            sums.cost += cost;
            &mut sums.waits
        } else {
            sums.aborted += 1;
            &mut sums.waits_of_aborted
        };
        let own = [item.waits.outside, item.waits.batch, item.waits.off_duty, item.waits.busy];
        waits.iter_mut().zip(own).for_each(|(sum, wait)| *sum += wait as f64);
    }

    #[inline]
    pub fn case_ends(&mut self, case: &CaseEnd) {
        self.running.change(-1, case.end);
        self.ended += 1;
        if !case.measured {
            return;
        }
        let (sums, flow_time) = (&mut self.cases, case.end - case.arrival);
        sums.count += 1;
        sums.in_time += u64::from(Some(flow_time) <= self.deadline);
        sums.flow_time += flow_time as f64;
        sums.waiting += case.waiting as f64;
        sums.service += case.service as f64;
        sums.cost += case.cost;
        let bin = (((flow_time.max(1) as f64).to_bits() - 1.0_f64.to_bits()) >> DROPPED_BITS) as usize;
        if bin >= self.flow_times.len() {
            self.flow_times.resize(bin + 1, 0);
        }
        self.flow_times[bin] += 1;
    }

    fn flow_time_at(&self, share: f64) -> f64 {
        let mut left = share * self.cases.count as f64;
        let bin = self.flow_times.iter().position(|&count| {
            left -= count as f64;
            left <= 0.0
        });
        bin.map_or(f64::NAN, |bin| {
            f64::from_bits(1.0_f64.to_bits() + ((2 * bin as u64 + 1) << (DROPPED_BITS - 1))).floor() / 1e6
        })
    }
}

impl Engine<'_> {
    fn snapshot(&self) -> Snapshot {
        let mut waiting = vec![0; self.model.activities().len()];
        for (pool, activity) in self.pools.iter().zip(&self.model.work) {
            waiting[activity.number] += pool.waiting.total(self.now);
        }
        Snapshot {
            time: self.now,
            ended: self.statistics.ended,
            running: self.statistics.running.total(self.now),
            waiting,
            resources: (0..self.resources.len()).map(|resource| self.reported_times(resource)).collect(),
        }
    }

    pub(super) fn open_window(&mut self) {
        self.statistics.opening = Some(self.snapshot());
    }

    pub(super) fn close_window(&mut self) {
        self.arrivals.closes_later = false;
        let is_long_enough = self.statistics.opening.as_ref().is_some_and(|opening| opening.time < self.now);
        self.statistics.closing = is_long_enough.then(|| self.snapshot());
    }

    pub(super) fn kpis(&self) -> Kpis {
        let Statistics { cases, activities, opening, closing, .. } = &self.statistics;
        let [from, until] =
            [opening, closing].map(|snapshot| snapshot.clone().unwrap_or_else(|| self.snapshot()));
        let (period, count) = ((until.time - from.time) as f64, cases.count as f64);
        let queue_length =
            |activity: usize| (until.waiting[activity] - from.waiting[activity]) as f64 / period;
        let activity = |(number, sums): (usize, &ItemSums)| {
            let mean = |sum: f64| sum / sums.completed as f64;
            let [waiting_outside, waiting_batch, waiting_off_duty, waiting_busy] =
                sums.waits.map(|wait| mean(wait) / 1e6);
            ActivityKpis {
                items: sums.completed as f64,
                aborted_items: sums.aborted as f64,
                waiting_time: mean(sums.waits.iter().sum()) / 1e6,
                waiting_outside,
                waiting_batch,
                waiting_off_duty,
                waiting_busy,
                service_time: mean(sums.service) / 1e6,
                queue_length: queue_length(number),
                cost: mean(sums.cost),
            }
        };
        let terms = |resource: usize| self.model.staff.terms_of(resource);
        let resource = |(number, (from, until)): (usize, (&Times, &Times))| {
            let (paid, worked) = (until.paid - from.paid, until.worked - from.worked);
            ResourceKpis {
                items: self.resources[number].items as f64,
                utilisation: worked / paid as f64 / f64::from(terms(number).capacity),
                load: self.resources[number].availability.claimed
                    / seconds(paid)
                    / f64::from(terms(number).capacity),
                working_time: worked / 1e6,
                duty_time: seconds(paid),
                cost: terms(number).cost_per_hour * paid as f64 / HOUR as f64,
            }
        };
        let resources: Vec<_> =
            from.resources.iter().zip(&until.resources).enumerate().map(resource).collect();
        let capacity: f64 = resources
            .iter()
            .enumerate()
            .map(|(number, own)| own.duty_time * f64::from(terms(number).capacity))
            .sum();
        let waiting = |cause: usize| {
            activities.iter().map(|sums| sums.waits[cause] + sums.waits_of_aborted[cause]).sum::<f64>()
                / count
                / 1e6
        };
        Kpis {
            cases: count,
            unfinished_cases: self.cases.len() as f64,
            items: activities.iter().map(|sums| sums.completed).sum::<u64>() as f64,
            aborted_items: activities.iter().map(|sums| sums.aborted).sum::<u64>() as f64,
            flow_time: cases.flow_time / count / 1e6,
            flow_time_median: self.statistics.flow_time_at(0.5),
            flow_time_p90: self.statistics.flow_time_at(0.9),
            waiting_time: cases.waiting / count / 1e6,
            waiting_outside: waiting(0),
            waiting_batch: waiting(1),
            waiting_off_duty: waiting(2),
            waiting_busy: waiting(3),
            service_time: cases.service / count / 1e6,
            service_level: self.statistics.deadline.map_or(f64::NAN, |_| cases.in_time as f64 / count),
            utilisation: resources.iter().map(|own| own.working_time).sum::<f64>() / capacity,
            queue_length: (0..activities.len()).map(queue_length).sum(),
            work_in_progress: (until.running - from.running) as f64 / period,
            throughput_per_day: (until.ended - from.ended) as f64 / period * DAY as f64,
            cost_per_case: cases.cost / count,
            staff_cost_per_day: resources.iter().fold(0.0, |sum, own| sum + own.cost) / period * DAY as f64,
            period: period / 1e6,
            activities: self
                .model
                .activities()
                .iter()
                .cloned()
                .zip(activities.iter().enumerate().map(activity))
                .collect(),
            resources: self.model.resources().iter().cloned().zip(resources).collect(),
        }
    }
}
