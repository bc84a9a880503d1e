//! Writes work items one by one, in memory that does not grow with their number.

use std::io::{self, Write};

use jiff::tz::TimeZone;
use polars_core::frame::DataFrame;

use super::OutputFormat;
use super::table::TableWriter;
use super::xml::{Entry, Schema, XmlWriter};
use crate::columns::{Column, xes};
use crate::{Micros, Outcome, SECOND, Value, ValueType};

/// What a log will hold. A table's columns must be known before its first row.
#[derive(Debug, Clone)]
pub struct Layout {
    /// Times are written with this zone's offsets.
    pub timezone: TimeZone,
    pub fields: Vec<Field>,
    /// Adds the column `lifecycle`, with `complete` or `ate_abort`.
    pub may_abort: bool,
    /// Adds the column `estimated`, which names the row's times that were not recorded.
    pub has_estimates: bool,
    /// Adds the column `suspended_seconds`.
    pub has_suspensions: bool,
}

/// A data attribute.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub value_type: ValueType,
    /// In XML it is written once on the trace, with the value of the case's last item.
    pub of_case: bool,
}

/// One work item. One that is still open has no `end`; one that was withdrawn may have no `start`.
#[derive(Debug, Clone, Copy)]
pub struct Record<'a> {
    pub case: &'a str,
    pub activity: &'a str,
    pub resource: Option<&'a str>,
    pub enabled: Option<Micros>,
    pub start: Option<Micros>,
    pub end: Option<Micros>,
    pub suspended: Micros,
    pub enabled_estimated: bool,
    pub start_estimated: bool,
    pub outcome: Outcome,
    /// One for each of the layout's fields.
    pub values: &'a [Option<Value<'a>>],
}

impl Layout {
    pub fn new(timezone: TimeZone, fields: Vec<Field>) -> Self {
        Self { timezone, fields, may_abort: false, has_estimates: false, has_suspensions: false }
    }
}

impl<'a> Record<'a> {
    /// A completed item with nothing but its names, to fill in with `..`.
    pub fn new(case: &'a str, activity: &'a str) -> Self {
        Self {
            case,
            activity,
            resource: None,
            enabled: None,
            start: None,
            end: None,
            suspended: 0,
            enabled_estimated: false,
            start_estimated: false,
            outcome: Outcome::Completed,
            values: &[],
        }
    }
}

/// Tables get a row for each item; XES and MXML get its schedule, start and end events, but no estimated ones.
pub struct LogWriter<W: Write> {
    layout: Layout,
    target: Target<W>,
}

#[allow(clippy::large_enum_variant, reason = "a log has one writer")]
enum Target<W: Write> {
    Table(TableWriter<W>),
    Xml(XmlWriter<W>),
}

impl<W: Write> LogWriter<W> {
    /// Buffers by itself, so `out` need not.
    pub fn new(out: W, format: OutputFormat, layout: Layout) -> Self {
        Self::open(out, Some(format), layout)
    }

    /// Without a format, the items are kept for [`Self::close`].
    pub(super) fn open(out: W, format: Option<OutputFormat>, layout: Layout) -> Self {
        let target = if let Some(format) = format.filter(|format| format.is_xml()) {
            let keys = |of_case| {
                layout.fields.iter().filter(move |field| field.of_case == of_case).map(|field| &*field.name)
            };
            let schema = Schema {
                case_keys: keys(true).collect(),
                event_keys: [Column::Suspended.header()].into_iter().chain(keys(false)).collect(),
                lifecycle_key: xes::TRANSITION,
                header: &Default::default(),
            };
            Target::Xml(XmlWriter::new(out, format, &schema, &layout.timezone))
        } else {
            let texts = [Column::Case, Column::Activity, Column::Resource]
                .map(|column| (column.header(), ValueType::Text));
            let times = Column::TIMES.map(|column| (column.header(), ValueType::Time));
            let marks = [
                layout.may_abort.then_some((Column::Lifecycle.header(), ValueType::Text)),
                layout.has_estimates.then_some((Column::Estimated.header(), ValueType::Text)),
                layout.has_suspensions.then_some((Column::Suspended.header(), ValueType::Number)),
            ];
            // An attribute gives way to a mark of the same name, though it comes first.
            let fields = layout.fields.iter().map(|field| {
                match marks.iter().flatten().any(|mark| mark.0 == field.name) {
                    true => (format!("{} (2)", field.name), field.value_type),
                    false => (field.name.clone(), field.value_type),
                }
            });
            let owned = |(name, value_type): (&str, ValueType)| (name.to_owned(), value_type);
            let columns = texts
                .into_iter()
                .chain(times)
                .map(owned)
                .chain(fields)
                .chain(marks.into_iter().flatten().map(owned));
            Target::Table(TableWriter::new(out, format, &columns.collect::<Vec<_>>(), &layout.timezone))
        };
        Self { layout, target }
    }

    pub fn item(&mut self, record: &Record<'_>) -> io::Result<()> {
        let Layout { fields, may_abort, has_estimates, has_suspensions, .. } = &self.layout;
        let values = (0..fields.len()).map(|index| record.values.get(index).copied().flatten());
        let transition = if record.outcome == Outcome::Aborted { "ate_abort" } else { "complete" };
        let suspended =
            (record.suspended > 0).then(|| Value::Number(record.suspended as f64 / SECOND as f64));
        match &mut self.target {
            Target::Table(_) if record.outcome == Outcome::Aborted && !may_abort => {
                Err(io::Error::other("an item was aborted, but the table has no column to say so"))
            }
            Target::Table(table) => {
                let texts = [Some(record.case), Some(record.activity), record.resource]
                    .map(|text| text.map(Value::Text));
                let times = [record.enabled, record.start, record.end].map(|time| time.map(Value::Time));
                let estimated = match (record.enabled_estimated, record.start_estimated) {
                    (false, false) => None,
                    (true, false) => Some("enabled"),
                    (false, true) => Some("start"),
                    (true, true) => Some("enabled start"),
                };
                let marks = [
                    may_abort.then_some(record.end.map(|_| Value::Text(transition))),
                    has_estimates.then_some(estimated.map(Value::Text)),
                    has_suspensions.then_some(suspended),
                ];
                table.row(texts.into_iter().chain(times).chain(values).chain(marks.into_iter().flatten()))
            }
            Target::Xml(xml) => {
                let of = |of_case| {
                    fields
                        .iter()
                        .zip(values.clone())
                        .filter(move |(field, _)| field.of_case == of_case)
                        .map(|(_, value)| value)
                };
                let Record { case, activity, resource, end, .. } = *record;
                let recorded = [
                    record.enabled.filter(|_| !record.enabled_estimated),
                    record.start.filter(|_| !record.start_estimated),
                ];
                xml.case(case, of(true));
                let last =
                    Entry { activity: Some(activity), resource, transition, instance: None, time: end };
                xml.item(case, last, recorded, [suspended].into_iter().chain(of(false)));
                Ok(())
            }
        }
    }

    /// Says that no more items of the case follow. XML holds a case's items until then.
    pub fn end_case(&mut self, case: &str) -> io::Result<()> {
        match &mut self.target {
            Target::Table(_) => Ok(()),
            Target::Xml(xml) => xml.end_case(case),
        }
    }

    /// Ends the cases that are still open and flushes. Without this the file is incomplete.
    pub fn finish(self) -> io::Result<W> {
        self.close().map(|(out, _)| out)
    }

    pub(super) fn close(self) -> io::Result<(W, DataFrame)> {
        match self.target {
            Target::Table(table) => table.finish(),
            Target::Xml(xml) => Ok((xml.finish()?, DataFrame::empty())),
        }
    }
}
