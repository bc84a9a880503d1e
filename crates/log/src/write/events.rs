//! Writes a log's events as they were read, without pairing them or estimating anything.

use std::io::{self, Write};

use super::OutputFormat;
use super::table::TableWriter;
use super::xml::{Entry, XmlWriter};
use crate::events::{Events, View};
use crate::roles::Role;

/// In XES and MXML, a row with a start and an end becomes two events, and one without a case is left out.
pub fn write_events(events: &Events, format: OutputFormat, out: impl Write) -> io::Result<()> {
    if format.is_xml() { write_xml(events, format, out) } else { write_table(events, format, out) }
}

fn write_table(events: &Events, format: OutputFormat, out: impl Write) -> io::Result<()> {
    let has_intervals = events.role(Role::Start).is_present();
    let header = |role: Role| if role == Role::End && !has_intervals { "timestamp" } else { role.header() };
    let roles = Role::ALL.into_iter().map(|role| (header(role), events.role(role)));
    let of_events: Vec<_> =
        roles.filter(|(_, view)| view.is_present()).chain(events.attributes.views()).collect();
    let of_cases: Vec<_> = events.case_attributes.views().collect();
    let columns = [("", &of_events), ("case:", &of_cases)].into_iter().flat_map(|(prefix, views)| {
        views.iter().map(move |(name, view)| (format!("{prefix}{name}"), view.value_type()))
    });
    let mut table = TableWriter::new(out, format, &columns.collect::<Vec<_>>(), &events.timezone);
    let cases = events.role(Role::Case);
    for row in (0..events.len()).filter(|&row| !events.duplicates_dropped.contains(&(row as u32))) {
        let of_case = of_cases.iter().map(|(_, view)| view.get(cases.code(row)? as usize));
        table.row(of_events.iter().map(|(_, view)| view.get(row)).chain(of_case))?;
    }
    table.finish().map(drop)
}

fn write_xml(events: &Events, format: OutputFormat, out: impl Write) -> io::Result<()> {
    let suspended = (Role::Suspended.header(), events.role(Role::Suspended));
    let (event_keys, of_events): (Vec<_>, Vec<View<'_>>) =
        [suspended].into_iter().chain(events.attributes.views()).unzip();
    let (case_keys, of_cases): (Vec<_>, Vec<View<'_>>) = events.case_attributes.views().unzip();
    let mut xml = XmlWriter::new(out, format, &case_keys, &event_keys, &events.timezone);
    let views = Role::ALL.map(|role| events.role(role));
    for (code, case) in events.role(Role::Case).words().enumerate() {
        xml.case(case, of_cases.iter().map(|view| view.get(code)));
        let rows = events.by_case.get(code).iter().filter(|row| !events.duplicates_dropped.contains(row));
        for row in rows.map(|&row| row as usize) {
            let text = |role: Role| views[role as usize].text(row);
            let [enabled, start, time] = Role::TIMES.map(|role| views[role as usize].time(row));
            let transition = text(Role::Lifecycle).unwrap_or("complete");
            let (activity, resource, instance) =
                (text(Role::Activity), text(Role::Resource), text(Role::Instance));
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
