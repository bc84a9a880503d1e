//! An account of what was read.

use serde::Serialize;

use crate::columns::Column;
use crate::events::Events;
use crate::findings::Findings;
use crate::{
    Attribute, ColumnNames, DateOrder, DurationUnit, FilterEffect, Format, OpenCases, Outcome, Problem,
    ValueType, WorkItem, WorkLog, format_time, timezone_name,
};

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    pub format: Format,
    /// Traces or distinct case ids in the file, whether or not they have work items, less those that
    /// filters removed.
    pub cases: usize,
    /// XML events or table rows, including faulty ones, less those that filters removed.
    pub events: usize,
    pub work_items: usize,
    pub aborted_items: usize,
    pub open_items: usize,
    pub activities: usize,
    pub resources: usize,
    pub items_without_resource: usize,
    pub estimated_enabled_times: usize,
    pub estimated_start_times: usize,
    pub period: Period,
    pub timezone: String,
    pub columns: ColumnNames,
    pub case_attributes: Vec<AttributeSummary>,
    pub event_attributes: Vec<AttributeSummary>,
    pub problems: Vec<Problem>,
    #[serde(skip)]
    pub guesses: Guesses,
    /// What each filter did, in the order in which they were applied.
    pub filters: Vec<FilterEffect>,
    /// Whatever was guessed, in sentences.
    pub notes: Vec<String>,
}

/// What was settled about a log beside its columns, whether by an option or by its content.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guesses {
    pub date_order: Option<DateOrder>,
    pub duration_unit: Option<DurationUnit>,
    pub step_columns: Vec<String>,
}

/// The first and last recorded time, in RFC 3339.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Period {
    pub start: String,
    pub end: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct AttributeSummary {
    pub name: String,
    #[serde(rename = "type")]
    pub value_type: ValueType,
}

impl Summary {
    pub(crate) fn new(
        events: &Events,
        log: &WorkLog,
        open_cases: &OpenCases,
        filters: Vec<FilterEffect>,
        findings: Findings,
    ) -> Self {
        let count = |test: fn(&WorkItem) -> bool| log.items.iter().filter(|item| test(item)).count();
        let describe = |attributes: &[Attribute]| {
            let one =
                |a: &Attribute| AttributeSummary { name: a.name.clone(), value_type: a.values.value_type() };
            attributes.iter().map(one).collect()
        };
        let (first, last) = events.period();
        Self {
            format: events.format,
            cases: events.case_count(),
            events: events.len() - filters.iter().map(|effect| effect.events_removed).sum::<usize>(),
            work_items: log.items.len(),
            aborted_items: count(|item| item.outcome == Outcome::Aborted),
            open_items: log.open_items.len() + open_cases.items.len(),
            activities: log.activities.len(),
            resources: log.resources.len(),
            items_without_resource: count(|item| item.resource.is_none()),
            estimated_enabled_times: count(|item| item.enabled_estimated),
            estimated_start_times: count(|item| item.start_estimated),
            period: Period {
                start: format_time(first, &log.timezone),
                end: format_time(last, &log.timezone),
            },
            timezone: timezone_name(&log.timezone),
            columns: events.sources.clone(),
            case_attributes: describe(&log.case_attributes),
            event_attributes: describe(&log.item_attributes),
            problems: findings.problems(),
            guesses: events.guesses.clone(),
            filters,
            notes: findings.notes,
        }
    }

    /// Without what concerns only work items, for when the events are passed on as they are.
    pub fn of_events(self) -> Self {
        Self { estimated_start_times: 0, estimated_enabled_times: 0, ..self }
    }

    /// The columns that were taken, such as `case = "Order", activity = "Step", end = "Time"`.
    pub fn column_line(&self) -> String {
        let taken = Column::ALL
            .into_iter()
            .filter_map(|column| Some(format!("{} = {:?}", column.name(), column.chosen(&self.columns)?)));
        taken.collect::<Vec<_>>().join(", ")
    }

    /// Everything a user should hear about the reading: guesses, estimates, data problems and filters.
    pub fn warnings(&self) -> Vec<String> {
        let mut lines = self.notes.clone();
        let (items, starts, enabled) =
            (self.work_items, self.estimated_start_times, self.estimated_enabled_times);
        if starts > 0 {
            lines.push(format!(
                "{starts} of {items} work items have no recorded start. It was estimated from the case's and the \
                 resource's previous items, so their split into waiting and service is uncertain."
            ));
        }
        if enabled > 0 {
            lines.push(format!(
                "{enabled} of {items} work items have no recorded enabled time. It was estimated from their \
                 causal predecessors."
            ));
        }
        if self.resources == 0 {
            lines.push(
                "The log names no resources, so it says nothing of staffing, utilisation or workload.".into(),
            );
        }
        lines.extend(self.problems.iter().map(Problem::to_string));
        lines.extend(self.filters.iter().map(FilterEffect::to_string));
        lines
    }
}
