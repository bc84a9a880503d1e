//! A checked model, set up once for any number of runs.

use flowtwin_model::Model;
use indexmap::IndexSet;
use jiff::civil::Date;
use rayon::prelude::*;

use crate::compiled::{Activity, Compiler, Nets, Source, Staff};
use crate::engine::Engine;
use crate::time::{ArrivalPlan, DAY, Levels, Shifts, WeeklyPace, Zone, micros};
use crate::{Budget, Error, Excess, Inflow, Item, Kpis, Limits, Micros, QueueWaits, Run, Sink, Soundness};

#[derive(Debug)]
pub struct Simulator {
    pub(crate) nets: Nets,
    pub(crate) work: Vec<Activity>,
    pub(crate) staff: Staff,
    pub(crate) arrivals: ArrivalPlan,
    pub(crate) case_data: Vec<(usize, Source)>,
    pub(crate) zone: Zone,
    pub(crate) deadline: Option<Micros>,
    start: Micros,
    activities: IndexSet<String>,
    resources: IndexSet<String>,
    attributes: IndexSet<String>,
}

impl Simulator {
    pub fn new(model: &Model) -> Result<Self, Error> {
        model.check()?;
        let compiler = Compiler { model, attributes: model.attributes() };
        let zone =
            Zone::new(model.time_zone().map_err(|cause| flowtwin_model::Error::new("timezone", cause))?);
        let (work, staff) = compiler.work()?;
        let arrivals = &model.arrivals;
        let first_monday = || zone.utc(Zone::day_of(Date::constant(2024, 1, 1)) * DAY);
        Ok(Self {
            nets: compiler.nets()?,
            work,
            staff,
            arrivals: ArrivalPlan {
                gap: compiler.sampler(&arrivals.gap)?,
                shifts: arrivals
                    .calendar
                    .as_ref()
                    .and_then(|name| model.calendars.get(name))
                    .map(Shifts::new),
                when_closed: arrivals.when_closed,
                pace: WeeklyPace::new(&arrivals.profile),
                levels: Levels::new(&arrivals.levels),
            },
            case_data: compiler.assignments(&model.case_data)?,
            deadline: model.deadline.map(|deadline| micros(deadline.seconds())),
            start: model.start.map_or_else(first_monday, |start| start.as_microsecond()),
            zone,
            activities: model.activities.keys().cloned().collect(),
            resources: model
                .resources
                .iter()
                .flat_map(|(name, resource)| resource.member_names(name))
                .collect(),
            attributes: compiler.attributes.iter().map(|&name| name.to_owned()).collect(),
        })
    }

    pub fn activities(&self) -> &IndexSet<String> {
        &self.activities
    }

    /// Each individual, in the model's order.
    pub fn resources(&self) -> &IndexSet<String> {
        &self.resources
    }

    pub fn attributes(&self) -> &IndexSet<String> {
        &self.attributes
    }

    /// When the run begins.
    pub fn start(&self, run: &Run) -> Micros {
        let first_given = if let Inflow::At(times) = run.inflow { times.first().copied() } else { None };
        run.start.or(first_given).unwrap_or(self.start)
    }

    pub fn run(&self, run: &Run, sink: &mut dyn Sink) -> Result<Kpis, Error> {
        let (kpis, done) = Engine::new(self, run, sink).run();
        done.map(|()| kpis)
    }

    /// A trial of a fitted model. If it exceeds the budget, that is a finding, and what happened until then stands.
    pub fn run_within(
        &self,
        budget: &Budget,
        run: &Run,
        sink: &mut dyn Sink,
    ) -> Result<(Kpis, Option<Excess>), Error> {
        let last_arrival = if let Inflow::At(times) = run.inflow { times.last().copied() } else { None };
        let horizon = last_arrival.unwrap_or(self.start(run) + micros(run.warm_up.seconds())) + budget.time;
        let stop = run.stop.unwrap_or(horizon);
        let (kpis, done) =
            Engine::new(self, &Run { stop: Some(stop), limits: budget.limits, ..*run }, sink).run();
        let excess = match done {
            Ok(()) => Excess::of_time(&kpis).filter(|_| run.stop.is_none()),
            Err(error) => Some(Excess::of(error)?),
        };
        Ok((kpis, excess))
    }

    /// Runs these replications side by side, and calls `done` after each.
    pub fn replicate(
        &self,
        run: &Run,
        replications: std::ops::Range<u64>,
        done: impl Fn() + Sync,
    ) -> Result<Vec<Kpis>, Error> {
        let one = |replication| self.run(&Run { replication, ..*run }, &mut ()).inspect(|_| done());
        // Collecting in order first makes the error the same at any thread count.
        replications.into_par_iter().map(one).collect::<Vec<_>>().into_iter().collect()
    }

    /// How long items usually wait for their batch and their resource in the time after `start`.
    pub fn queue_waits(&self, start: Micros) -> Result<QueueWaits, Error> {
        struct Samples(Vec<Vec<Micros>>);

        impl Sink for Samples {
            fn item(&mut self, item: &Item) {
                self.0[item.activity as usize].push(item.start - item.enabled - item.waits.outside);
            }
        }

        let mut samples = Samples(vec![Vec::new(); self.work.len()]);
        match self.run(&Run { start: Some(start), ..Run::cases(3000) }, &mut samples) {
            Ok(_) | Err(Error::ArrivalsEnd { .. } | Error::Unstaffed { .. } | Error::EndOfTime) => {
                Ok(self.activities.iter().cloned().zip(samples.0).collect())
            }
            Err(error) => Err(error),
        }
    }

    /// Searches the nets' markings for deadlocks and for tasks that can never run.
    pub fn soundness(&self) -> Soundness {
        let mut soundness = Soundness::of(&self.nets);
        if self.nets.has_messages {
            // The search takes each net alone, so only a run shows what messages do.
            let limits = Limits { events: 200_000, case_steps: 5000, ..Limits::default() };
            let nodes = Engine::new(self, &Run { limits, ..Run::cases(300) }, &mut ()).unanswered();
            soundness.unanswered = nodes.into_iter().map(|node| self.nets.nodes[node].name.clone()).collect();
        }
        soundness
    }
}
