//! What was wrong with a log and what was guessed about it.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::error::{Cause, Place, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    BlankCase,
    BlankActivity,
    EmptyTimestamp,
    BlankStart,
    EndBeforeStart,
    EnabledAfterStart,
    NeverCompleted,
    NeverStarted,
    CompleteWithoutStart,
    UnpairedSuspension,
    NonstandardLifecycle,
    UnknownLifecycle,
    Duplicate,
    DuplicateDropped,
    ShortRow,
    RepeatedCaseId,
    CaseWithoutWork,
    SkippedHour,
    RepeatedHour,
}

impl Fault {
    /// What is wrong, and what is done about it.
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::BlankCase => ("event without a case id", "left out"),
            Self::BlankActivity => ("event without an activity", "left out"),
            Self::EmptyTimestamp => ("event with an empty timestamp", "left out"),
            Self::BlankStart => ("blank start time", "the start is estimated"),
            Self::EndBeforeStart => ("end before its start", "the end is kept and the start is estimated"),
            Self::EnabledAfterStart => ("enabled time after its start", "the enabled time is estimated"),
            Self::NeverCompleted => ("start never completed", "kept as an open item, not fitted"),
            Self::NeverStarted => ("scheduled but never started", "kept as an open item, not fitted"),
            Self::CompleteWithoutStart => ("completion without its start event", "the start is estimated"),
            Self::UnpairedSuspension => ("suspend or resume without its counterpart", "left out"),
            Self::NonstandardLifecycle => {
                ("nonstandard lifecycle word, such as \"end\"", "read as the standard word of that meaning")
            }
            Self::UnknownLifecycle => ("unknown lifecycle value", "left out"),
            Self::Duplicate => ("duplicate of another event", "kept; --drop-duplicates leaves them out"),
            Self::DuplicateDropped => ("duplicate of another event", "left out"),
            Self::ShortRow => ("row with fewer fields than the header", "the missing fields are blank"),
            Self::RepeatedCaseId => {
                ("trace with the id of an earlier one", "a case of its own, with a numbered id")
            }
            Self::CaseWithoutWork => ("case without a finished work item", "not fitted"),
            Self::SkippedHour => {
                ("local time that daylight saving skipped", "read by the clock before the change")
            }
            Self::RepeatedHour => (
                "local time that daylight saving repeated",
                "the first, unless its case would go back in time",
            ),
        }
    }
}

/// All occurrences of one fault.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    pub kind: Fault,
    pub count: usize,
    pub first: Option<Place>,
    pub description: &'static str,
    pub treatment: &'static str,
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} × {}", self.count, self.description)?;
        if let Some(place) = self.first {
            write!(out, " (first at {place})")?;
        }
        write!(out, ": {}", self.treatment)
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Findings {
    faults: BTreeMap<Fault, (usize, Option<Place>)>,
    pub notes: Vec<String>,
    /// Where each event is in the file.
    pub places: Vec<u32>,
    pub in_rows: bool,
}

impl Findings {
    pub fn place(&self, number: u32) -> Place {
        if self.in_rows { Place::Row(number) } else { Place::Line(number) }
    }

    pub fn place_of(&self, event: usize) -> Option<Place> {
        self.places.get(event).map(|&number| self.place(number))
    }

    pub fn count(&mut self, fault: Fault, event: usize) {
        self.count_at(fault, self.place_of(event));
    }

    pub fn count_at(&mut self, fault: Fault, place: Option<Place>) {
        let (count, first) = self.faults.entry(fault).or_default();
        *count += 1;
        *first = first.iter().copied().chain(place).min();
    }

    pub fn total(&self, fault: Fault) -> usize {
        self.faults.get(&fault).map_or(0, |&(count, _)| count)
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn problems(&self) -> Vec<Problem> {
        let problem = |(&kind, &(count, first)): (&Fault, &(usize, Option<Place>))| {
            let (description, treatment) = kind.wording();
            Problem { kind, count, first, description, treatment }
        };
        self.faults.iter().map(problem).collect()
    }

    /// Duplicates that the user asked to drop are no reason to refuse.
    pub fn refuse_any(&self) -> Result<()> {
        let mut problems = self.problems();
        problems.retain(|problem| problem.kind != Fault::DuplicateDropped);
        let Some(earliest) = problems.first() else { return Ok(()) };
        let describe = |problem: &Problem| match problem.first {
            Some(place) => format!("{} × {} (first at {place})", problem.count, problem.description),
            None => format!("{} × {}", problem.count, problem.description),
        };
        let all: Vec<_> = problems.iter().map(describe).collect();
        Err(Cause::Strict(all.join("; ")).at(earliest.first))
    }
}
