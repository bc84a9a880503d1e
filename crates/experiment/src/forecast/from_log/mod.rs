//! The running cases at a moment, as a log shows them.

mod cases;
mod endings;

use flowtwin_discover::{CaseState, case_states};
use flowtwin_log::{Import, Micros, Outcome, WorkItem, WorkLog, format_time};
use flowtwin_model::units::counted;
use flowtwin_model::{Model, Value};
use flowtwin_simulate::{Completed, OpenCase, OpenItem, Position, Progress, Token};

use super::Snapshot;
use super::future::Stay;
use super::score::Actual;
use crate::Error;
pub use cases::{Known, NEVER};
pub use endings::Cases;

impl Snapshot {
    /// At the log's end, unless `at` says otherwise. Events after `at` tell only which cases were open.
    pub fn from_log(
        model: &Model,
        import: &Import,
        at: Option<Micros>,
        end_activities: &[String],
    ) -> Result<Self, Error> {
        let cases = Cases::new(import, Some(model), end_activities)?;
        Self::from_cases(model, &cases, at.unwrap_or(cases.end))
    }

    pub(super) fn from_cases(model: &Model, cases: &Cases, at: Micros) -> Result<Self, Error> {
        let log = &cases.import.log;
        let time = |time| format_time(time, &log.timezone);
        let first = cases.all.iter().map(|case| case.arrival).min().unwrap_or(at);
        if at < first {
            return Err(Error::State(format!(
                "{} is before the log's first event, at {}",
                time(at),
                time(first)
            )));
        }
        let open: Vec<&Known> = cases.all.iter().filter(|case| case.is_open(at)).collect();
        let so_far: Vec<Vec<WorkItem>> = open.iter().map(|case| case.items_at(at)).collect();
        let states = case_states(model, &log.activities, &so_far, at)?;
        let mut snapshot = Self { at, warnings: cases.warnings.clone(), ..Self::default() };
        for ((case, items), state) in open.iter().zip(&so_far).zip(states) {
            snapshot.unfit += usize::from(!state.fits || state.threads.is_empty());
            snapshot.state.cases.push(open_case(model, log, case, items, state, at));
        }
        if snapshot.unfit > 0 {
            let (unfit, open) = (snapshot.unfit, counted(open.len(), "open case"));
            snapshot.warnings.push(format!(
                "{unfit} of {open} do not fit the model's net and start from the nearest state"
            ));
        }
        if at > cases.end {
            snapshot.warnings.push(format!(
                "the log ends at {}; no work is taken to have happened since",
                time(cases.end)
            ));
        }
        snapshot.actual =
            (at < cases.end).then(|| cases.actual(at, open.iter().map(|case| case.end).collect()));
        Ok(snapshot)
    }
}

impl Cases<'_> {
    pub(super) fn actual(&self, at: Micros, completions: Vec<Micros>) -> Actual {
        let running = self.all.iter().filter(|case| case.end > at);
        Actual {
            completions,
            overlooked: Vec::new(),
            stays: running.map(|case| Stay { arrival: case.arrival, end: case.end }).collect(),
            known_until: self.last_arrival(),
            log_end: self.end,
        }
    }
}

fn open_case(
    model: &Model,
    log: &WorkLog,
    case: &Known,
    items: &[WorkItem],
    state: CaseState,
    at: Micros,
) -> OpenCase {
    let resource = |item: &WorkItem| log.resources.get(item.resource? as usize).cloned();
    let mut done: Vec<&WorkItem> =
        items.iter().filter(|item| item.end <= at && item.outcome == Outcome::Completed).collect();
    done.sort_by_key(|item| item.end);
    let completed = |item: &&WorkItem| {
        let activity =
            log.activities.get(item.activity as usize).filter(|name| model.activities.contains_key(*name))?;
        Some(Completed { activity: activity.clone(), resource: resource(item) })
    };
    let mut open = OpenCase {
        id: case.id.to_owned(),
        arrival: case.arrival,
        data: case
            .data_at(log, at)
            .filter_map(|(name, value)| Some((name.to_owned(), model_value(value)?)))
            .collect(),
        history: done.iter().filter_map(completed).collect(),
        ..OpenCase::default()
    };
    for flowtwin_discover::Thread { position, since } in state.threads {
        let position = match position {
            flowtwin_discover::Position::At(node) => Position::At(node),
            flowtwin_discover::Position::After(task) => Position::After(task),
            flowtwin_discover::Position::Joining { from, to } => Position::Between(from, to),
            flowtwin_discover::Position::Working { task, item } => {
                let item = &items[item];
                let executing = Progress::Executing { start: item.start, resource: resource(item) };
                let progress = if item.start <= at { executing } else { Progress::Waiting };
                open.items.push(OpenItem { task, enabled: since, progress });
                continue;
            }
        };
        open.tokens.push(Token { position, since });
    }
    open
}

fn model_value(value: flowtwin_log::Value) -> Option<Value> {
    match value {
        flowtwin_log::Value::Text(text) => Some(Value::Text(text.to_owned())),
        flowtwin_log::Value::Integer(integer) => Some(Value::Integer(integer)),
        flowtwin_log::Value::Number(number) => Some(Value::Number(number)),
        flowtwin_log::Value::Boolean(boolean) => Some(Value::Boolean(boolean)),
        flowtwin_log::Value::Time(_) => None,
    }
}
