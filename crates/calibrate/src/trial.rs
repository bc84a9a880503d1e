//! Runs of a model in the making, with the waiting for each activity and the load on each team.

use std::sync::Mutex;

use flowtwin_fit::{Adjustment, Censoring, Ending, Parameters, Team};
use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::{Alternative, Model};
use flowtwin_simulate::{Budget, Error, Excess, Inflow, Item, Run, Simulator, Sink};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::WaitingShares;
pub(crate) use crate::observed::Observed;

/// Enough for the means of all but rare activities.
pub(crate) const ITEMS: usize = 110_000;
/// Enough to tell a queue that is far too long.
pub(crate) const QUICK_ITEMS: usize = 20_000;
const MOST_REPLICATIONS: usize = 40;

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

/// Sums over the simulated items of a person or a team. Times are in seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Workload {
    pub items: f64,
    waiting: f64,
    pub service: f64,
    /// With the other work between the items.
    claimed: f64,
    /// While cases arrived.
    pub on_duty: f64,
    /// The items that would have filled that time. A team's is the sum of its members', whose items
    /// can differ a thousandfold in the time that they claim.
    pub capacity: f64,
}

impl Workload {
    fn add(&mut self, other: &Self) {
        self.items += other.items;
        self.waiting += other.waiting;
        self.service += other.service;
        self.claimed += other.claimed;
        self.on_duty += other.on_duty;
        self.capacity += other.capacity;
    }

    /// In microseconds.
    pub fn mean_wait(&self) -> f64 {
        self.waiting * 1e6 / self.items.max(1.0)
    }

    pub fn load(&self) -> f64 {
        self.items / self.capacity.max(1e-9)
    }
}

/// What a trial differs from others in, with its replications.
type Setup = (Alternative, Vec<Adjustment>, usize);

#[derive(Clone)]
pub(crate) struct Trial {
    pub people: FxHashMap<String, Workload>,
    pub teams: Vec<Workload>,
    /// In which cases arrived, over all its runs.
    pub weeks: f64,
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
    by_resource: Vec<Workload>,
    /// A log that breaks off does not show the items that are open then, so they are left out here too.
    breaks_off: bool,
}

impl Sink for Tally {
    fn item(&mut self, item: &Item) {
        if let Some(sums) = item.resource.and_then(|resource| self.by_resource.get_mut(resource as usize)) {
            let (waiting, service) = ((item.start - item.enabled) as f64 / 1e6, item.service as f64 / 1e6);
            sums.add(&Workload { items: 1.0, waiting, service, ..Workload::default() });
        }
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
    /// What is changed in every model that is tried, unless a trial says otherwise.
    pub variant: Alternative,
    teams: &'a [Team],
    log: &'a WorkLog,
    assemble: &'a (dyn Fn(&[Adjustment]) -> Model + Sync),
    arrivals: Vec<Micros>,
    /// Of one run, in plain items.
    cost: usize,
    /// The latest trial with the log's arrivals. One step often ends with the trial that the next begins with.
    latest: Mutex<Option<(Setup, Trial)>>,
    budget: Budget,
    until: Option<Micros>,
    future: Micros,
    seed: u64,
}

impl<'a> Trials<'a> {
    pub fn new(
        log: &'a WorkLog,
        cut: &Censoring,
        parameters: &'a Parameters,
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
            cost: flowtwin_validate::simulated::cost(log),
            latest: Mutex::new(None),
            until,
            future: parameters.future(),
            teams: parameters.teams(),
            variant: Alternative::named(""),
            seed,
        }
    }

    /// With the log's own arrivals, repeated until there are about `items` items.
    pub fn past(&self, adjustments: &[Adjustment], items: usize) -> Result<Trial, Error> {
        self.past_as(&self.variant, adjustments, items)
    }

    pub fn past_as(
        &self,
        variant: &Alternative,
        adjustments: &[Adjustment],
        items: usize,
    ) -> Result<Trial, Error> {
        let run = Run { stop: self.until, ..Run::new(Inflow::At(&self.arrivals)) };
        let setup = (variant.clone(), adjustments.to_vec(), self.replications(items));
        let known =
            self.latest.lock().ok().and_then(|latest| latest.clone()).filter(|latest| latest.0 == setup);
        let trial = known
            .map_or_else(|| self.run(&self.model(variant, adjustments), run, items), |known| Ok(known.1))?;
        if let Ok(mut latest) = self.latest.lock() {
            *latest = Some((setup, trial.clone()));
        }
        Ok(trial)
    }

    pub fn future_as(
        &self,
        variant: &Alternative,
        adjustments: &[Adjustment],
        items: usize,
    ) -> Result<Trial, Error> {
        self.future_of(&self.model(variant, adjustments), items)
    }

    /// After the log's end, with no more cases than it has.
    pub fn future_of(&self, model: &Model, items: usize) -> Result<Trial, Error> {
        let cases = (self.arrivals.len() * items / self.cost).clamp(1, self.arrivals.len().max(1));
        self.run(model, Run { start: Some(self.future), ..Run::cases(cases as u64) }, items)
    }

    pub fn model(&self, variant: &Alternative, adjustments: &[Adjustment]) -> Model {
        let mut model = (self.assemble)(adjustments);
        variant.apply(&mut model);
        model
    }

    pub fn replications(&self, items: usize) -> usize {
        (items / self.cost).clamp(1, MOST_REPLICATIONS)
    }

    fn run(&self, model: &Model, run: Run, items: usize) -> Result<Trial, Error> {
        let simulator = Simulator::new(model)?;
        let replicate = |replication: usize| {
            let mut tally = Tally {
                by_activity: vec![Waited::default(); model.activities.len()],
                by_resource: vec![Workload::default(); simulator.resources().len()],
                breaks_off: run.stop.is_some(),
            };
            let run = Run { seed: self.seed, replication: replication as u64, ..run };
            let (kpis, excess) = simulator.run_within(&self.budget, &run, &mut tally)?;
            Ok((tally, kpis, excess))
        };
        let replications = self.replications(items);
        let runs: Vec<Result<_, Error>> = (0..replications).into_par_iter().map(replicate).collect();
        let mut trial = Trial {
            waited: vec![Waited::default(); self.log.activities.len()],
            people: FxHashMap::default(),
            teams: vec![Workload::default(); self.teams.len()],
            weeks: 0.0,
            excess: None,
            cases: replications * self.arrivals.len(),
        };
        for run in runs {
            let (tally, kpis, excess) = run?;
            trial.excess = trial.excess.or(excess);
            trial.weeks += kpis.period / (7.0 * 86_400.0);
            for (sum, name) in trial.waited.iter_mut().zip(&self.log.activities) {
                model
                    .activities
                    .get_index_of(name)
                    .into_iter()
                    .for_each(|activity| sum.add(&tally.by_activity[activity]));
            }
            for ((name, own), sums) in
                kpis.resources.into_iter().zip(tally.by_resource).filter(|(own, _)| own.1.duty_time > 0.0)
            {
                let on_duty =
                    own.duty_time * model.resources.get(&name).map_or(1.0, |one| one.capacity.into());
                trial.people.entry(name).or_default().add(&Workload {
                    claimed: own.load * on_duty,
                    on_duty,
                    ..sums
                });
            }
        }
        for own in trial.people.values_mut().filter(|own| own.claimed > 0.0) {
            own.capacity = own.items * own.on_duty / own.claimed;
        }
        for (sum, team) in trial.teams.iter_mut().zip(self.teams) {
            team.members
                .iter()
                .filter_map(|&member| trial.people.get(&self.log.resources[member]))
                .for_each(|own| sum.add(own));
        }
        Ok(trial)
    }
}
