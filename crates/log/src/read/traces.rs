//! The tables that XES and MXML are read into: one row for each event, and one for each trace.

use super::text::Text;
use super::{Raw, Traces};
use crate::error::Cause;
use crate::findings::{Fault, Findings};
use crate::table::{self, Cells, NO_TEXT, Table};
use crate::{Format, ReadOptions};

pub(super) struct TraceTables<'a> {
    options: &'a ReadOptions,
    findings: &'a mut Findings,
    events: Table,
    traces: Traces,
    /// The open trace's id.
    pub id: String,
    trace_line: Option<u32>,
    in_trace: bool,
    in_event: bool,
    /// For each event column, the one that came after it last time. Events repeat their order of keys.
    successors: Vec<usize>,
    previous: usize,
}

impl<'a> TraceTables<'a> {
    pub fn new(options: &'a ReadOptions, findings: &'a mut Findings) -> Self {
        let (events, traces, id, successors) = Default::default();
        let (trace_line, in_trace, in_event, previous) = (Some(1), false, false, 0);
        Self { options, findings, events, traces, id, trace_line, in_trace, in_event, successors, previous }
    }

    pub fn open_trace(&mut self) {
        (self.in_trace, self.trace_line) = (true, None);
        self.traces.attributes.rows += 1;
        self.id.clear();
    }

    pub fn close_trace(&mut self) {
        self.in_trace = false;
        let names = &mut self.traces.ids.names;
        if self.id.trim().is_empty() {
            self.findings.note("Traces without an id were numbered.");
            self.id = format!("trace {}", names.len() + 1);
        } else if names.find(self.id.trim()).is_some() {
            self.findings
                .count_at(Fault::RepeatedCaseId, self.trace_line.map(|line| self.findings.place(line)));
        }
        names.add_unique(self.id.trim());
    }

    pub fn open_event(&mut self) -> Result<(), Cause> {
        table::check_room(self.events.rows)?;
        self.in_event = true;
        self.events.rows += 1;
        self.traces.ids.codes.push(if self.in_trace { self.traces.ids.names.len() as u32 } else { NO_TEXT });
        Ok(())
    }

    pub fn close_event(&mut self) {
        self.in_event = false;
    }

    /// Records the line of an event or trace that was just opened.
    #[inline]
    pub fn locate(&mut self, text: &mut Text<'_>) -> Result<(), Cause> {
        if self.findings.places.len() < self.events.rows {
            self.findings.places.push(text.line());
        } else if self.trace_line.is_none() {
            self.trace_line = Some(text.line());
        } else {
            return Ok(());
        }
        table::check_sparseness(
            self.events.cells() + self.traces.attributes.cells(),
            text.consumed(),
            &self.options.limits,
        )
    }

    /// The column and row for an attribute of the open event, or else of the open trace.
    #[inline]
    pub fn cell(&mut self, key: &str) -> Result<(&mut Cells, usize), Cause> {
        let table = if self.in_event { &mut self.events } else { &mut self.traces.attributes };
        let expected = self.successors.get(self.previous).copied().filter(|_| self.in_event);
        let index = match expected
            .filter(|&index| table.names.get(index as u32).is_some_and(|name| **name == *key))
        {
            Some(index) => index,
            None => table.index(key),
        };
        if index >= self.options.limits.columns {
            return Err(self.options.limits.too_wide());
        }
        if self.in_event {
            table::put(&mut self.successors, self.previous, index, 0);
            self.previous = index;
        }
        Ok((&mut table.columns[index], table.rows.saturating_sub(1)))
    }

    pub fn set_time(&mut self, key: &str, text: &str) -> Result<(), Cause> {
        let pattern = self.options.time_format.as_deref();
        let (cells, row) = self.cell(key)?;
        match cells.stamps() {
            Some(stamps) => stamps.set_text(row, text, pattern),
            None => cells.set(row, crate::Value::Text(text)),
        }
        Ok(())
    }

    pub fn note(&mut self, note: String) {
        self.findings.note(note);
    }

    pub fn into_raw(self, format: Format) -> Raw {
        Raw { traces: Some(self.traces), ..Raw::new(format, self.events) }
    }
}
