//! One log of the real past and a simulated future.

use flowtwin_log::{Attribute, NewItem, Value, WorkLog, WorkLogBuilder};
use flowtwin_simulate::{Item, Simulator, Sink, State};
use jiff::tz::TimeZone;

use super::future::Future;
use crate::Error;
use flowtwin_validate::simulated::{new_item, value_of};

/// The attribute that tells the future's items from the past's.
const MARK: &str = "simulated";

pub fn join(
    past: Option<&WorkLog>,
    zone: TimeZone,
    simulator: &Simulator,
    state: &State,
    future: &Future,
) -> Result<WorkLog, Error> {
    let mut builder = WorkLogBuilder::new(zone);
    if let Some(past) = past {
        add_past(&mut builder, past, future);
    }
    let cases = future.stays(simulator, state, 0)?.len();
    let ids = past
        .iter()
        .flat_map(|past| &past.cases)
        .map(|case| &case.id)
        .chain(state.cases.iter().map(|case| &case.id));
    let mut prefix = "new-".to_owned();
    while ids.clone().any(|id| id.starts_with(&prefix)) {
        prefix.insert_str(0, "new-");
    }
    let new = (1..).map(|number| format!("{prefix}{number}"));
    let ids = state.cases.iter().map(|case| case.id.clone()).chain(new).take(cases).collect();
    let of_cases = past.map_or(&[][..], |past| &past.case_attributes);
    let mut sink = Recorder { builder, simulator, ids, of_cases, ended: 0 };
    simulator.run(&future.run(state, 0), &mut sink)?;
    Ok(sink.builder.finish())
}

fn add_past(builder: &mut WorkLogBuilder, log: &WorkLog, future: &Future) {
    for (number, case) in log.cases.iter().enumerate() {
        let id = builder.case(&case.id);
        values(&log.case_attributes, number)
            .for_each(|(name, value)| builder.set_case_attribute(id, name, value));
        for (row, item) in
            case.items.clone().zip(log.items_of(case)).filter(|(_, item)| item.end <= future.at)
        {
            let item = NewItem {
                case: id,
                activity: builder.activity(&log.activities[item.activity as usize]),
                resource: item.resource.map(|resource| builder.resource(&log.resources[resource as usize])),
                enabled: (!item.enabled_estimated).then_some(item.enabled),
                start: (!item.start_estimated).then_some(item.start),
                end: item.end,
                suspended: item.suspended,
                outcome: item.outcome,
            };
            let added = builder.push(item);
            values(&log.item_attributes, row)
                .for_each(|(name, value)| builder.set_item_attribute(added, name, value));
            if log.item_attributes.iter().all(|attribute| attribute.name != MARK) {
                builder.set_item_attribute(added, MARK, Value::Boolean(false));
            }
        }
    }
}

fn values(attributes: &[Attribute], row: usize) -> impl Iterator<Item = (&str, Value<'_>)> {
    attributes.iter().filter_map(move |attribute| Some((attribute.name.as_str(), attribute.values.get(row)?)))
}

struct Recorder<'a> {
    builder: WorkLogBuilder,
    simulator: &'a Simulator,
    /// Of the cases to record, by number.
    ids: Vec<String>,
    /// The past's case attributes, which stay such.
    of_cases: &'a [Attribute],
    ended: usize,
}

impl Sink for Recorder<'_> {
    fn item(&mut self, item: &Item) {
        let Some(id) = self.ids.get(item.case as usize) else { return };
        let (builder, simulator) = (&mut self.builder, self.simulator);
        let new = NewItem {
            case: builder.case(id),
            activity: builder.activity(&simulator.activities()[item.activity as usize]),
            resource: item
                .resource
                .map(|resource| builder.resource(&simulator.resources()[resource as usize])),
            ..new_item(0, item)
        };
        let added = builder.push(new);
        for (name, datum) in simulator.attributes().iter().zip(item.data).filter(|(name, _)| *name != MARK) {
            let Some(value) = value_of(*datum) else { continue };
            if self.of_cases.iter().any(|attribute| attribute.name == *name) {
                builder.set_case_attribute(new.case, name, value);
            } else {
                builder.set_item_attribute(added, name, value);
            }
        }
        builder.set_item_attribute(added, MARK, Value::Boolean(true));
    }

    fn case(&mut self, case: &flowtwin_simulate::CaseEnd) {
        self.ended += usize::from((case.case as usize) < self.ids.len());
    }

    fn has_enough(&self) -> bool {
        self.ended == self.ids.len()
    }
}
