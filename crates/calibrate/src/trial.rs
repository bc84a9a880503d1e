//! Waiting for each activity, as the log shows it and as a model gives it for the same arrivals.

use flowtwin_fit::{Adjustment, Censoring, Ending};
use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::Model;
use flowtwin_simulate::{Budget, Error, Excess, Inflow, Item, Run, Simulator, Sink};
use rayon::prelude::*;

use crate::WaitingShares;

/// Enough for the means of all but rare activities.
pub(crate) const ITEMS: usize = 120_000;
const MOST_REPLICATIONS: usize = 40;

/// Times are in microseconds; activities are numbered as in the log.
pub(crate) struct Observed<'a> {
    pub names: &'a [String],
    pub activities: Vec<ObservedActivity>,
    pub cases: f64,
    pub mean_flow_time: f64,
    pub period: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ObservedActivity {
    pub items_per_case: f64,
    pub mean_wait: f64,
    /// The share of its items that open a case whose arrival is not recorded, so that their wait is unseen.
    pub unseen: f64,
}

impl<'a> Observed<'a> {
    pub fn of(log: &'a WorkLog, cut: &Censoring) -> Self {
        let mut activities = vec![ObservedActivity::default(); log.activities.len()];
        for (position, item) in log.cases.iter().flat_map(|case| log.items_of(case).iter().enumerate()) {
            let sums = &mut activities[item.activity as usize];
            sums.items_per_case += 1.0;
            sums.mean_wait += (item.start - item.enabled) as f64;
            sums.unseen += f64::from(position == 0 && item.enabled_estimated);
        }
        let cases = log.cases.len().max(1) as f64;
        for sums in &mut activities {
            let items = sums.items_per_case.max(1.0);
            *sums = ObservedActivity {
                items_per_case: sums.items_per_case / cases,
                mean_wait: sums.mean_wait / items,
                unseen: sums.unseen / items,
            };
        }
        let flow_time: f64 =
            log.cases.iter().map(|case| (log.completion(case) - log.arrival(case)) as f64).sum();
        let period = (cut.end - log.period().start) as f64;
        Self { names: &log.activities, activities, cases, mean_flow_time: flow_time / cases, period }
    }
}

/// Sums over an activity's simulated items.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Waited {
    items: f64,
    outside: f64,
    outside_squared: f64,
    batch: f64,
    off_duty: f64,
    busy: f64,
}

impl Waited {
    fn add(&mut self, other: &Self) {
        self.items += other.items;
        self.outside += other.outside;
        self.outside_squared += other.outside_squared;
        self.batch += other.batch;
        self.off_duty += other.off_duty;
        self.busy += other.busy;
    }

    pub fn mean_outside(&self) -> f64 {
        self.outside / self.items.max(1.0)
    }

    /// The standard error of [`Self::mean_outside`].
    pub fn outside_error(&self) -> f64 {
        let items = self.items.max(1.0);
        ((self.outside_squared / items - self.mean_outside().powi(2)).max(0.0) / items).sqrt()
    }

    /// The mean wait that the engine produced from resources and piles.
    pub fn mean_inside(&self) -> f64 {
        (self.batch + self.off_duty + self.busy) / self.items.max(1.0)
    }
}

pub(crate) struct Trial {
    pub waited: Vec<Waited>,
    /// Why one of its runs was cut short.
    pub excess: Option<Excess>,
    cases: usize,
}

impl Trial {
    pub fn items_per_case(&self, activity: usize) -> f64 {
        self.waited[activity].items / self.cases as f64
    }

    pub fn shares(&self) -> WaitingShares {
        let mut all = Waited::default();
        self.waited.iter().for_each(|waited| all.add(waited));
        let total = (all.outside + all.batch + all.off_duty + all.busy).max(1.0);
        WaitingShares {
            outside: all.outside / total,
            batch: all.batch / total,
            off_duty: all.off_duty / total,
            busy: all.busy / total,
        }
    }
}

struct Tally {
    by_activity: Vec<Waited>,
    /// A log that breaks off does not show the items that are open then, so they are left out here too.
    breaks_off: bool,
}

impl Sink for Tally {
    fn item(&mut self, item: &Item) {
        if let Some(sums) = self.by_activity.get_mut(item.activity as usize) {
            let outside = item.waits.outside as f64;
            sums.add(&Waited {
                items: 1.0,
                outside,
                outside_squared: outside * outside,
                batch: item.waits.batch as f64,
                off_duty: item.waits.off_duty as f64,
                busy: item.waits.busy as f64,
            });
        }
    }

    fn open_item(&mut self, item: &Item) {
        if !self.breaks_off {
            self.item(item);
        }
    }
}

/// Runs the model that some adjustments give. All runs share their random numbers.
pub(crate) struct Trials<'a> {
    log: &'a WorkLog,
    assemble: &'a (dyn Fn(&[Adjustment]) -> Model + Sync),
    arrivals: Vec<Micros>,
    budget: Budget,
    until: Option<Micros>,
    future: Micros,
    seed: u64,
}

impl<'a> Trials<'a> {
    pub fn new(
        log: &'a WorkLog,
        cut: &Censoring,
        future: Micros,
        seed: u64,
        assemble: &'a (dyn Fn(&[Adjustment]) -> Model + Sync),
    ) -> Self {
        let mut arrivals: Vec<Micros> = log.cases.iter().map(|case| log.arrival(case)).collect();
        arrivals.sort_unstable();
        let until = (cut.ending == Ending::BrokenOff).then_some(cut.end);
        Self {
            log,
            assemble,
            arrivals,
            budget: flowtwin_validate::simulated::budget(log),
            until,
            future,
            seed,
        }
    }

    /// With the log's own arrivals, repeated until there are about `items` items.
    pub fn past(&self, adjustments: &[Adjustment], items: usize) -> Result<Trial, Error> {
        self.run(adjustments, Run { stop: self.until, ..Run::new(Inflow::At(&self.arrivals)) }, items)
    }

    /// With as many cases again after the log's end.
    pub fn future(&self, adjustments: &[Adjustment], items: usize) -> Result<Trial, Error> {
        let run = Run { start: Some(self.future), ..Run::cases(self.arrivals.len() as u64) };
        self.run(adjustments, run, items)
    }

    pub fn replications(&self, items: usize) -> usize {
        (items / self.log.items.len().max(1)).clamp(1, MOST_REPLICATIONS)
    }

    fn run(&self, adjustments: &[Adjustment], run: Run, items: usize) -> Result<Trial, Error> {
        let model = (self.assemble)(adjustments);
        let simulator = Simulator::new(&model)?;
        let replicate = |replication: usize| {
            let mut tally = Tally {
                by_activity: vec![Waited::default(); model.activities.len()],
                breaks_off: run.stop.is_some(),
            };
            let run = Run { seed: self.seed, replication: replication as u64, ..run };
            let (_, excess) = simulator.run_within(&self.budget, &run, &mut tally)?;
            Ok((tally.by_activity, excess))
        };
        let replications = self.replications(items);
        let runs: Vec<Result<_, Error>> = (0..replications).into_par_iter().map(replicate).collect();
        let mut sums = vec![Waited::default(); self.log.activities.len()];
        let mut excess = None;
        for run in runs {
            let (run, own_excess) = run?;
            excess = excess.or(own_excess);
            for (sum, name) in sums.iter_mut().zip(&self.log.activities) {
                model.activities.get_index_of(name).into_iter().for_each(|activity| sum.add(&run[activity]));
            }
        }
        Ok(Trial { waited: sums, excess, cases: replications * self.arrivals.len() })
    }
}
