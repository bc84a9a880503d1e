//! A run's work items as a log that can be mined like a real one.

use flowtwin_log::{DAY, Micros, NewItem, Value, WorkLog, WorkLogBuilder};
use flowtwin_model::Datum;
use flowtwin_simulate::{Budget, Error, Excess, Item, Kpis, LogSize, Run, Simulator, Sink};
use jiff::tz::TimeZone;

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

pub struct Recorded {
    pub log: WorkLog,
    pub kpis: Kpis,
    pub excess: Option<Excess>,
}

/// Leaves out the cases of the warm-up, and items that have not ended when the run does.
pub fn record(simulator: &Simulator, budget: &Budget, run: &Run, zone: &TimeZone) -> Result<Recorded, Error> {
    let measured_from = simulator.start(run) + (run.warm_up.seconds() * 1e6) as Micros;
    let mut recorder = Recorder { items: Vec::new(), first_measured: u32::MAX, measured_from };
    let (kpis, excess) = simulator.run_within(budget, run, &mut recorder)?;
    let mut builder = WorkLogBuilder::new(zone.clone());
    simulator.activities().iter().for_each(|name| _ = builder.activity(name));
    simulator.resources().iter().for_each(|name| _ = builder.resource(name));
    let first = recorder.first_measured;
    let cases = recorder.items.iter().map(|item| (item.case + 1).saturating_sub(first)).max().unwrap_or(0);
    (1..=cases).for_each(|number| _ = builder.case(&number.to_string()));
    for item in recorder.items.into_iter().filter(|item| item.case >= first) {
        builder.push(NewItem { case: item.case - first, ..item });
    }
    Ok(Recorded { log: builder.finish(), kpis, excess })
}

struct Recorder {
    items: Vec<NewItem>,
    /// The cases of the warm-up have the lowest numbers.
    first_measured: u32,
    measured_from: Micros,
}

impl Sink for Recorder {
    fn arrival(&mut self, case: u64, time: Micros) {
        if time >= self.measured_from {
            self.first_measured = self.first_measured.min(case as u32);
        }
    }

    fn item(&mut self, item: &Item) {
        self.items.push(new_item(item.case as u32, item));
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
