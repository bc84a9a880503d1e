//! What was wrong with a log and what was guessed about it.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::error::{Cause, Place, Refusal, Result, shorten};
use crate::table::Pick;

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
    PlaceholderTime,
    PlaceholderName,
    StrayTime,
    SwappedDayAndMonth,
    AmbiguousYear,
    DateWithoutTime,
    AlwaysMidnight,
    RoundedCaseId,
    ImplausibleColumns,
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
            Self::PlaceholderTime => {
                ("placeholder for a time, such as 1970-01-01 or NULL", "read as missing")
            }
            Self::PlaceholderName => {
                ("placeholder for a case, activity or resource, such as NULL or ?", "read as missing")
            }
            Self::StrayTime => {
                ("time that lies more than 15 years from the rest of the log", "read as missing")
            }
            Self::SwappedDayAndMonth => (
                "date whose day and month seem to have been swapped, as a spreadsheet does to days up to 12",
                "swapped back, which is a guess; export the log again",
            ),
            Self::AmbiguousYear => (
                "date whose year has two digits and may stand first or last",
                "read in the likelier order; --date-order settles it",
            ),
            Self::DateWithoutTime => (
                "date without a time of day among full times",
                "read as midnight, or as the time of the case's previous row if that is on the same day",
            ),
            Self::AlwaysMidnight => (
                "time at midnight in an activity that has hardly any other",
                "kept, though it is likely a date alone, which comes too early among that day's events",
            ),
            Self::RoundedCaseId => (
                "case id that a spreadsheet has rounded, such as 4.50090E+11",
                "kept, though different cases may now share an id; export the ids as text",
            ),
            Self::ImplausibleColumns => (
                "choice of columns that gives an implausible log",
                "kept; name the columns to confirm or change it",
            ),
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
    /// The file or sheet of that place, in a log that was made of several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
    pub description: &'static str,
    pub treatment: &'static str,
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.occurrences(), self.treatment)
    }
}

impl Problem {
    fn occurrences(&self) -> String {
        let part = self.part.as_ref().map_or(String::new(), |part| format!(" of {}", shorten(part, 200)));
        let place = self.first.map_or(String::new(), |place| format!(" (first at {place}{part})"));
        format!("{} × {}{place}", self.count, self.description)
    }
}

/// One of several files or sheets. Their lines are numbered through, so that a place stays one number.
#[derive(Debug, Clone)]
struct Part {
    name: String,
    /// The number before that of its first line.
    offset: u32,
    in_rows: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Findings {
    faults: BTreeMap<Fault, (usize, Option<Place>)>,
    pub notes: Vec<String>,
    /// Where each event is in the file.
    pub places: Vec<u32>,
    pub in_rows: bool,
    parts: Vec<Part>,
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

    /// Adds what was found in one more file or sheet, whose events follow those that are here.
    pub fn add_part(&mut self, name: &str, other: Self) {
        let latest = self.faults.values().filter_map(|&(_, place)| Some(place?.number()));
        let offset = latest
            .chain(self.places.last().copied())
            .chain(self.parts.last().map(|part| part.offset))
            .max()
            .unwrap_or(0);
        self.places.extend(other.places.iter().map(|number| number.saturating_add(offset)));
        if other.parts.is_empty() {
            self.parts.push(Part { name: name.into(), offset, in_rows: other.in_rows });
        }
        let within = |part: Part| Part {
            name: format!("{name}/{}", part.name),
            offset: part.offset.saturating_add(offset),
            ..part
        };
        self.parts.extend(other.parts.into_iter().map(within));
        for (fault, (count, place)) in other.faults {
            let place = place.map(|place| self.place(place.number().saturating_add(offset)));
            let (total, first) = self.faults.entry(fault).or_default();
            (*total, *first) = (*total + count, first.or(place));
        }
        other.notes.into_iter().for_each(|note| self.note(note));
    }

    pub fn has_parts(&self) -> bool {
        self.parts.len() > 1
    }

    /// The number of the file or sheet that an event is in.
    pub fn part_of(&self, event: usize) -> usize {
        self.places.get(event).map_or(0, |&number| self.parts.partition_point(|part| part.offset < number))
    }

    fn locate(&self, place: Option<Place>) -> (Option<String>, Option<Place>) {
        let number = place.map_or(0, Place::number);
        match self.parts.iter().rfind(|part| part.offset < number) {
            Some(Part { name, offset, in_rows: true }) => {
                (Some(name.clone()), Some(Place::Row(number - offset)))
            }
            Some(Part { name, offset, .. }) => (Some(name.clone()), Some(Place::Line(number - offset))),
            None => (None, place),
        }
    }

    /// Names the file or sheet that a refusal's place is in.
    pub fn in_its_part(&self, refusal: Refusal) -> Refusal {
        let (part, place) = if refusal.part.is_none() { self.locate(refusal.place) } else { return refusal };
        Refusal { part: part.map(Into::into), place, ..refusal }
    }

    /// Follows a table whose rows were picked.
    pub fn keep(&mut self, picks: &[Pick]) {
        self.places =
            picks.iter().map(|pick| self.places.get(pick.row as usize).copied().unwrap_or(0)).collect();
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
            let (part, first) = self.locate(first);
            Problem { kind, count, first, part, description, treatment }
        };
        self.faults.iter().map(problem).collect()
    }

    /// Duplicates that the user asked to drop are no reason to refuse.
    pub fn refuse_any(&self) -> Result<()> {
        let mut problems = self.problems();
        problems.retain(|problem| problem.kind != Fault::DuplicateDropped);
        let Some(earliest) = problems.first() else { return Ok(()) };
        let all: Vec<_> = problems.iter().map(Problem::occurrences).collect();
        Err(Cause::Strict(all.join("; ")).at(self.faults.get(&earliest.kind).and_then(|&(_, place)| place)))
    }
}
