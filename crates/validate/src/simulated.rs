//! A run's work items as a log that can be mined like a real one.

use flowtwin_log::{DAY, Micros, NewItem, Value, WorkLog, WorkLogBuilder};
use flowtwin_model::Datum;
use flowtwin_simulate::{Budget, CaseEnd, Error, Excess, Item, Kpis, LogSize, Run, Simulator, Sink};
use jiff::tz::TimeZone;
use rustc_hash::FxHashSet;

/// With the simulator's own numbers for its activity and resource.
pub fn new_item(case: u32, item: &Item) -> NewItem {
    let Item { activity, resource, enabled, start, end, .. } = *item;
    NewItem {
        case,
        activity,
        resource,
        enabled: Some(enabled),
        start: Some(start),
        end,
        suspended: 0,
        outcome: outcome_of(item),
    }
}

pub fn outcome_of(item: &Item) -> flowtwin_log::Outcome {
    match item.outcome {
        flowtwin_simulate::Outcome::Completed => flowtwin_log::Outcome::Completed,
        flowtwin_simulate::Outcome::Aborted => flowtwin_log::Outcome::Aborted,
    }
}

pub fn value_of(datum: Datum<'_>) -> Option<Value<'_>> {
    match datum {
        Datum::Unset => None,
        Datum::Boolean(boolean) => Some(Value::Boolean(boolean)),
        Datum::Integer(integer) => Some(Value::Integer(integer)),
        Datum::Number(number) => Some(Value::Number(number)),
        Datum::Text(text) => Some(Value::Text(text)),
    }
}

/// What a trial that imitates this log may use.
pub fn budget(log: &WorkLog) -> Budget {
    let period = log.period();
    Budget::new(LogSize {
        items: log.items.len() as u64,
        items_of_longest_case: log
            .cases
            .iter()
            .map(|case| log.items_of(case).len() as u64)
            .max()
            .unwrap_or(0),
        days_in_hand: log.items.iter().map(|item| ((item.end - item.start) / DAY) as u64).sum(),
        period: period.end - period.start,
    })
}

pub struct Recorded<T = WorkLog> {
    pub log: T,
    pub kpis: Kpis,
    pub excess: Option<Excess>,
}

/// Leaves out the cases of the warm-up, and items that have not ended when the run does.
pub fn record(simulator: &Simulator, budget: &Budget, run: &Run, zone: &TimeZone) -> Result<Recorded, Error> {
    let Recorded { log, kpis, excess } = record_cases(simulator, budget, run)?;
    Ok(Recorded { log: log.into_log(simulator.activities(), simulator.resources(), zone), kpis, excess })
}

/// Like [`record`], for cases that are still to be censored.
pub fn record_cases(simulator: &Simulator, budget: &Budget, run: &Run) -> Result<Recorded<Cases>, Error> {
    record_followed(simulator, budget, run, &[])
}

/// Stops once as many cases have arrived as `follow_up` has times, and each has been followed for its own.
/// With no times it does not stop early, nor before half of the cases have ended, so that a stall is still found.
pub(crate) fn record_followed(
    simulator: &Simulator,
    budget: &Budget,
    run: &Run,
    follow_up: &[Micros],
) -> Result<Recorded<Cases>, Error> {
    let measured_from = simulator.start(run) + (run.warm_up.seconds() * 1e6).round() as Micros;
    let mut recorder = Recorder {
        cases: Cases::default(),
        warming_up: 0,
        measured_from,
        follow_up,
        followed_until: Micros::MIN,
        now: Micros::MIN,
        ended: 0,
    };
    let (kpis, excess) = simulator.run_within(budget, run, &mut recorder)?;
    let excess = excess.filter(|_| !recorder.has_enough());
    Ok(Recorded { log: recorder.cases, kpis, excess })
}

/// Numbered in order of arrival.
#[derive(Debug, Default)]
pub struct Cases {
    pub(crate) items: Vec<NewItem>,
    pub(crate) arrivals: Vec<Micros>,
    /// The greatest time for a case that has not ended.
    pub(crate) ends: Vec<Micros>,
}

impl Cases {
    pub fn into_log<'a>(
        self,
        activities: impl IntoIterator<Item = &'a String>,
        resources: impl IntoIterator<Item = &'a String>,
        zone: &TimeZone,
    ) -> WorkLog {
        let mut builder = WorkLogBuilder::new(zone.clone());
        activities.into_iter().for_each(|name| _ = builder.activity(name));
        resources.into_iter().for_each(|name| _ = builder.resource(name));
        (1..=self.arrivals.len()).for_each(|number| _ = builder.case(&number.to_string()));
        self.items.into_iter().for_each(|item| _ = builder.push(item));
        builder.finish()
    }
}

struct Recorder<'a> {
    cases: Cases,
    /// These cases have the lowest numbers.
    warming_up: u64,
    measured_from: Micros,
    follow_up: &'a [Micros],
    followed_until: Micros,
    now: Micros,
    ended: usize,
}

impl Sink for Recorder<'_> {
    fn arrival(&mut self, _case: u64, time: Micros) {
        if time < self.measured_from {
            self.warming_up += 1;
        } else {
            if let Some(follow_up) = self.follow_up.get(self.cases.arrivals.len()) {
                self.followed_until = self.followed_until.max(time + follow_up);
            }
            self.cases.arrivals.push(time);
            self.cases.ends.push(Micros::MAX);
        }
    }

    fn item(&mut self, item: &Item) {
        self.now = item.end;
        self.cases
            .items
            .extend(item.case.checked_sub(self.warming_up).map(|case| new_item(case as u32, item)));
    }

    fn case(&mut self, case: &CaseEnd) {
        let number = case.case.checked_sub(self.warming_up);
        if let Some(end) = number.and_then(|number| self.cases.ends.get_mut(number as usize)) {
            *end = case.end;
            self.ended += 1;
        }
    }

    fn has_enough(&self) -> bool {
        let arrived = self.cases.arrivals.len();
        self.now > self.followed_until
            && (1..=arrived).contains(&self.follow_up.len())
            && 2 * self.ended >= arrived
    }
}

/// What a simulation of this log costs, in plain items; at least 1. An item costs more if its person looks
/// through many queues, or if many people must be asked for it.
pub fn cost(log: &WorkLog) -> usize {
    const QUEUES_THAT_DOUBLE: usize = 50;
    const PEOPLE_THAT_DOUBLE: usize = 150;
    let done: FxHashSet<(u32, u32)> =
        log.items.iter().filter_map(|item| Some((item.resource?, item.activity))).collect();
    let (mut queues, mut people) = (vec![0; log.resources.len()], vec![0; log.activities.len()]);
    for (resource, activity) in done {
        queues[resource as usize] += 1;
        people[activity as usize] += 1;
    }
    let queues: usize = log.items.iter().filter_map(|item| Some(queues[item.resource? as usize])).sum();
    let people: usize = log.items.iter().map(|item| people[item.activity as usize]).sum();
    (log.items.len() + queues / QUEUES_THAT_DOUBLE + people / PEOPLE_THAT_DOUBLE).max(1)
}
