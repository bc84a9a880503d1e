//! A log's events as polars frames, with columns, types and zone settled, before they are paired.

mod artificial;
mod attributes;
mod build;
mod damage;
mod dates;
mod frame;
mod numbers;
mod order;
mod times;

use std::hash::{Hash, Hasher};

pub(crate) use frame::View;
use frame::{Frame, Typed};
use jiff::tz::TimeZone;

use crate::columns::Column;
use crate::error::Result;
use crate::findings::{Fault, Findings};
use crate::groups::Groups;
use crate::table::{NO_TEXT, Texts};
use crate::transition::Transition;
use crate::xes_header::XesHeader;
use crate::{ColumnNames, Format, Guesses, Micros};

#[derive(Debug)]
pub struct Events {
    pub(crate) format: Format,
    pub(crate) sources: ColumnNames,
    pub(crate) guesses: Guesses,
    pub(crate) timezone: TimeZone,
    pub(crate) header: XesHeader,
    /// The codes of the activities that only mark where a case starts or ends.
    pub(crate) artificial: Vec<u32>,
    /// One row for each event, and the standard columns that the log has.
    standard: Frame,
    pub(crate) attributes: Frame,
    /// One row for each case code.
    pub(crate) case_attributes: Frame,
    /// Each case's events in order of time.
    pub(crate) by_case: Groups,
    /// For each event, whether it was dropped as a duplicate or by a filter.
    left_out: Vec<bool>,
    /// For each case code, whether a filter removed it.
    cases_left_out: Vec<bool>,
}

impl Events {
    pub(crate) fn len(&self) -> usize {
        self.standard.rows()
    }

    pub(crate) fn column(&self, column: Column) -> View<'_> {
        self.standard.view(column.header())
    }

    #[inline]
    pub(crate) fn is_kept(&self, row: u32) -> bool {
        !self.left_out[row as usize]
    }

    pub(crate) fn is_case_kept(&self, case: usize) -> bool {
        !self.cases_left_out[case]
    }

    /// The case's events that are kept, in order of time.
    pub(crate) fn rows_of(&self, case: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        self.by_case.get(case).iter().filter(|&&row| self.is_kept(row)).map(|&row| row as usize)
    }

    /// Whether the event completes or aborts a work item.
    pub(crate) fn ends_item(&self, row: usize) -> bool {
        let transition = self.column(Column::Lifecycle).text(row).map(|word| Transition::of(word).0);
        self.column(Column::End).time(row).is_some()
            && matches!(transition, None | Some(Transition::Complete | Transition::Abort))
    }

    /// The earliest and the latest of an event's recorded times.
    pub(crate) fn spans(&self) -> impl Fn(usize) -> Option<(Micros, Micros)> {
        let columns = Column::TIMES.map(|column| self.column(column));
        move |row| {
            let times = || columns.iter().filter_map(|view| view.time(row));
            times().min().zip(times().max())
        }
    }

    /// Leaves out the events, and the cases that have none left. Returns how many cases those are.
    pub(crate) fn leave_out(&mut self, rows: &[usize]) -> usize {
        let before = self.case_count();
        rows.iter().for_each(|&row| self.left_out[row] = true);
        for case in 0..self.cases_left_out.len() {
            let is_empty = self.rows_of(case).next().is_none();
            self.cases_left_out[case] = is_empty;
        }
        before - self.case_count()
    }

    /// Gives each of a text column's words a new one, in the order of their codes. Equal ones merge.
    pub(crate) fn rename(&mut self, column: Column, words: &[Option<String>]) -> Result<()> {
        let (view, mut texts) = (self.column(column), Texts::default());
        let codes = Vec::from_iter(words.iter().map(|word| Some(texts.names.intern(word.as_ref()?))));
        texts.codes = (0..self.len())
            .map(|row| view.code(row).and_then(|code| codes[code as usize]).unwrap_or(NO_TEXT))
            .collect();
        self.standard.replace(column.header(), Typed::texts(texts, self.len()))
    }

    /// A footer such as "Total" in a table's case column is no case.
    pub(crate) fn case_count(&self) -> usize {
        if self.format.has_traces() {
            return self.cases_left_out.iter().filter(|&&left_out| !left_out).count();
        }
        let activity = self.column(Column::Activity);
        (0..self.cases_left_out.len())
            .filter(|&case| self.rows_of(case).any(|row| activity.code(row).is_some()))
            .count()
    }

    pub(crate) fn period(&self) -> (Micros, Micros) {
        let spans = (0..self.len()).filter(|&row| !self.left_out[row]).filter_map(self.spans());
        spans.fold((Micros::MAX, Micros::MIN), |(first, last), (from, to)| (first.min(from), last.max(to)))
    }

    /// Finds events that equal an earlier one in every column.
    pub(crate) fn find_duplicates(&mut self, drop: bool, findings: &mut Findings) {
        let views: Vec<_> =
            self.standard.views().chain(self.attributes.views()).map(|(_, view)| view).collect();
        let values = |row: u32| views.iter().map(move |view| view.bits(row as usize));
        let (end, mut hashed) = (self.column(Column::End), vec![]);
        let mut dropped = vec![];
        let moments = self
            .by_case
            .iter()
            .flat_map(|rows| rows.chunk_by(|&a, &b| end.time(a as usize) == end.time(b as usize)));
        for rows in moments.filter(|rows| rows.len() > 1) {
            hashed.clear();
            hashed.extend(rows.iter().map(|&row| {
                let mut hasher = rustc_hash::FxHasher::default();
                values(row).for_each(|value| value.hash(&mut hasher));
                (hasher.finish(), row)
            }));
            hashed.sort_unstable();
            for pair in hashed
                .windows(2)
                .filter(|pair| pair[0].0 == pair[1].0 && values(pair[0].1).eq(values(pair[1].1)))
            {
                findings
                    .count(if drop { Fault::DuplicateDropped } else { Fault::Duplicate }, pair[1].1 as usize);
                dropped.extend(drop.then_some(pair[1].1));
            }
        }
        dropped.into_iter().for_each(|row| self.left_out[row as usize] = true);
    }
}
