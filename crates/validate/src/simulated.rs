//! A run's work items as a log that can be mined like a real one.

use flowtwin_log::{Micros, NewItem, WorkLog, WorkLogBuilder};
use flowtwin_simulate::{CaseEnd, Error, Item, Kpis, Run, Simulator, Sink};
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

/// Leaves out the cases of the warm-up, and items that end after `until`.
pub fn record(
    simulator: &Simulator,
    run: &Run,
    zone: &TimeZone,
    until: Micros,
) -> Result<(WorkLog, Kpis), Error> {
    let mut recorder = Recorder { items: Vec::new(), warming_up: 0 };
    let kpis = simulator.run(run, &mut recorder)?;
    let mut builder = WorkLogBuilder::new(zone.clone());
    simulator.activities().iter().for_each(|name| _ = builder.activity(name));
    simulator.resources().iter().for_each(|name| _ = builder.resource(name));
    (1..=kpis.cases as u64).for_each(|number| _ = builder.case(&number.to_string()));
    for item in
        recorder.items.into_iter().filter(|item| item.case >= recorder.warming_up && item.end <= until)
    {
        builder.push(NewItem { case: item.case - recorder.warming_up, ..item });
    }
    Ok((builder.finish(), kpis))
}

struct Recorder {
    items: Vec<NewItem>,
    /// These cases have the lowest numbers.
    warming_up: u32,
}

impl Sink for Recorder {
    fn item(&mut self, item: &Item) {
        self.items.push(new_item(item.case as u32, item));
    }

    fn case(&mut self, case: &CaseEnd) {
        self.warming_up += u32::from(!case.measured);
    }
}
