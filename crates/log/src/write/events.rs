//! Writes a log's events as they were read, without pairing them or estimating anything.

use std::io::{self, Write};

use polars_core::frame::DataFrame;

use super::OutputFormat;
use super::table::TableWriter;
use super::xml::{Entry, Schema, XmlWriter};
use crate::Format;
use crate::columns::{Column, xes};
use crate::events::{Events, View};

/// In XES and MXML, a row with a start and an end becomes two events, and one without a case is left out.
pub fn write_events(events: &Events, format: OutputFormat, out: impl Write) -> io::Result<()> {
    if format.is_xml() {
        write_xml(events, format, out)
    } else {
        write_table(events, Some(format), out).map(drop)
    }
}

impl Events {
    /// One row for each event that no filter removed, with the columns that a table of them has.
    pub fn to_frame(&self) -> io::Result<DataFrame> {
        write_table(self, None, io::sink())
    }

    /// What their XES file has, and a file of this format lacks.
    pub fn left_out(&self, format: OutputFormat) -> Vec<String> {
        match format.format() {
            Format::Xes => self.header.lost_in_xes(|scope, key| self.schema().has(scope, key)),
            _ => self.header.lost_elsewhere(),
        }
    }

    fn schema(&self) -> Schema<'_> {
        let has_states = self.sources.lifecycle.as_deref() == Some(xes::STATE) && self.format == Format::Xes;
        let attributes = self.attributes.views().map(|(name, _)| name);
        Schema {
            case_keys: self.case_attributes.views().map(|(name, _)| name).collect(),
            event_keys: [Column::Suspended.header()].into_iter().chain(attributes).collect(),
            lifecycle_key: if has_states { xes::STATE } else { xes::TRANSITION },
            header: &self.header,
        }
    }
}

fn write_table(events: &Events, format: Option<OutputFormat>, out: impl Write) -> io::Result<DataFrame> {
    let has_intervals = events.column(Column::Start).is_present();
    let header =
        |column: Column| if column == Column::End && !has_intervals { "timestamp" } else { column.header() };
    let standard = Column::ALL.into_iter().map(|column| (header(column), events.column(column)));
    let of_events: Vec<_> =
        standard.filter(|(_, view)| view.is_present()).chain(events.attributes.views()).collect();
    let of_cases: Vec<_> = events.case_attributes.views().collect();
    let columns = [("", &of_events), ("case:", &of_cases)].into_iter().flat_map(|(prefix, views)| {
        views.iter().map(move |(name, view)| (format!("{prefix}{name}"), view.value_type()))
    });
    let mut table = TableWriter::new(out, format, &columns.collect::<Vec<_>>(), &events.timezone);
    let cases = events.column(Column::Case);
    for row in (0..events.len()).filter(|&row| events.is_kept(row as u32)) {
        let of_case = of_cases.iter().map(|(_, view)| view.get(cases.code(row)? as usize));
        table.row(of_events.iter().map(|(_, view)| view.get(row)).chain(of_case))?;
    }
    table.finish().map(|(_, frame)| frame)
}

fn write_xml(events: &Events, format: OutputFormat, out: impl Write) -> io::Result<()> {
    let attributes = events.attributes.views().map(|(_, view)| view);
    let of_events: Vec<View<'_>> = [events.column(Column::Suspended)].into_iter().chain(attributes).collect();
    let of_cases: Vec<View<'_>> = events.case_attributes.views().map(|(_, view)| view).collect();
    let mut xml = XmlWriter::new(out, format, &events.schema(), &events.timezone);
    let views = Column::ALL.map(|column| events.column(column));
    for (code, case) in
        events.column(Column::Case).words().enumerate().filter(|&(code, _)| events.is_case_kept(code))
    {
        xml.case(case, of_cases.iter().map(|view| view.get(code)));
        for row in events.rows_of(code) {
            let text = |column: Column| views[column as usize].text(row);
            let [enabled, start, time] = Column::TIMES.map(|column| views[column as usize].time(row));
            let transition = text(Column::Lifecycle).unwrap_or("complete");
            let (activity, resource, instance) =
                (text(Column::Activity), text(Column::Resource), text(Column::Instance));
            let entry = Entry { activity, resource, transition, instance, time };
            let values = of_events.iter().map(|view| view.get(row));
            if enabled.or(start).is_some() {
                xml.item(case, entry, [enabled, start], values);
            } else {
                xml.event(case, entry, values);
            }
        }
        xml.end_case(case)?;
    }
    xml.finish().map(drop)
}
