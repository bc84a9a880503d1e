//! Writes all the work items of a log.

use std::io::{self, Write};

use polars_core::frame::DataFrame;

use super::{Field, Layout, LogWriter, OutputFormat, Record};
use crate::{Attribute, Import, OpenCases, OpenItem, Outcome, Value, WorkItem, WorkLog};

pub fn write_log(log: &WorkLog, format: OutputFormat, out: impl Write) -> io::Result<()> {
    write(log, &OpenCases::default(), Some(format), out).map(drop)
}

/// Also writes the cases in which no item has ended.
pub fn write_import(import: &Import, format: OutputFormat, out: impl Write) -> io::Result<()> {
    write(&import.log, &import.open_cases, Some(format), out).map(drop)
}

impl Import {
    /// One row for each work item, finished or open, with the columns that a table of them has.
    pub fn to_frame(&self) -> io::Result<DataFrame> {
        write(&self.log, &self.open_cases, None, io::sink())
    }
}

fn write(
    log: &WorkLog,
    open_cases: &OpenCases,
    format: Option<OutputFormat>,
    out: impl Write,
) -> io::Result<DataFrame> {
    let mut writer = LogWriter::open(out, format, layout(log, format.unwrap_or(OutputFormat::CSV)));
    let (mut values, mut open_items) = (vec![], log.open_items.clone());
    open_items.sort_by_key(|item| item.case);
    let mut open_items = open_items.into_iter().peekable();
    for (number, case) in log.cases.iter().enumerate() {
        for (index, item) in case.items.clone().zip(log.items_of(case)) {
            values.clear();
            values.extend(row(&log.case_attributes, number).chain(row(&log.item_attributes, index)));
            let WorkItem { suspended, enabled_estimated, start_estimated, outcome, .. } = *item;
            let names = named(log, &case.id, item.activity, item.resource);
            let (enabled, start, end, values) =
                (Some(item.enabled), Some(item.start), Some(item.end), &values[..]);
            writer.item(&Record {
                enabled,
                start,
                end,
                suspended,
                enabled_estimated,
                start_estimated,
                outcome,
                values,
                ..names
            })?;
        }
        values.truncate(log.case_attributes.len());
        while let Some(item) = open_items.next_if(|item| item.case as usize == number) {
            writer.item(&open(log, &case.id, &item, &values))?;
        }
        writer.end_case(&case.id)?;
    }
    for item in &open_cases.items {
        let values: Vec<_> = row(&open_cases.attributes, item.case as usize).collect();
        writer.item(&open(log, open_cases.ids.get(item.case as usize).map_or("", |id| id), item, &values))?;
    }
    writer.close().map(|(_, frame)| frame)
}

fn layout(log: &WorkLog, format: OutputFormat) -> Layout {
    let field = |attribute: &Attribute, of_case: bool| {
        let prefix = if of_case && !format.is_xml() { "case:" } else { "" };
        Field {
            name: format!("{prefix}{}", attribute.name),
            value_type: attribute.values.value_type(),
            of_case,
        }
    };
    let of_cases = log.case_attributes.iter().map(|attribute| field(attribute, true));
    Layout {
        timezone: log.timezone.clone(),
        fields: of_cases.chain(log.item_attributes.iter().map(|attribute| field(attribute, false))).collect(),
        may_abort: log.items.iter().any(|item| item.outcome == Outcome::Aborted),
        has_estimates: log.items.iter().any(|item| item.enabled_estimated || item.start_estimated),
        has_suspensions: log.items.iter().any(|item| item.suspended > 0),
    }
}

fn row(attributes: &[Attribute], row: usize) -> impl Iterator<Item = Option<Value<'_>>> {
    attributes.iter().map(move |attribute| attribute.values.get(row))
}

fn named<'a>(log: &'a WorkLog, case: &'a str, activity: u32, resource: Option<u32>) -> Record<'a> {
    let resource = resource.and_then(|resource| log.resources.get(resource as usize)).map(String::as_str);
    Record { resource, ..Record::new(case, log.activities.get(activity as usize).map_or("", |name| name)) }
}

fn open<'a>(log: &'a WorkLog, case: &'a str, item: &OpenItem, values: &'a [Option<Value<'a>>]) -> Record<'a> {
    Record {
        enabled: item.enabled,
        start: item.start,
        values,
        ..named(log, case, item.activity, item.resource)
    }
}
