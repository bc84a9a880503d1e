//! A column of times as written, until the log's date order and zone are known.

use jiff::tz::{AmbiguousOffset, TimeZone};

use super::{Texts, means_missing, put};
use crate::time::{
    EARLIEST, LATEST, OffsetsSeen, Order, Reading, civil, midnight, parse_number, parse_pattern, parse_text,
};
use crate::{DAY, MINUTE, Micros, SECOND};

pub(crate) const BLANK: Micros = Micros::MIN;
const NO_OFFSET: i16 = i16::MIN;
/// An instant that says nothing of local time.
const INSTANT: i16 = i16::MIN + 1;
/// What databases and spreadsheets write for "no date": 1753-01-01, 1899-12-30 and 1900-01-01.
const PLACEHOLDERS: [Micros; 3] = [-79_257 * DAY, -25_569 * DAY, -25_567 * DAY];

/// A value to quote in a message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Example {
    pub row: usize,
    pub text: String,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Stamps {
    local: Vec<Micros>,
    offsets: Vec<i16>,
    either_order_rows: Vec<u32>,
    /// The first value of each kind.
    pub day_first: Option<Example>,
    pub month_first: Option<Example>,
    pub either_order: Option<Example>,
    /// Every value that is no time.
    pub unreadable: Vec<Example>,
    /// How the column's numbers were read, if it has any.
    pub number_kind: Option<&'static str>,
}

/// Instants, and the rows whose local time a change of the clocks skipped or repeated.
#[derive(Debug, Default)]
pub(crate) struct Resolved {
    times: Vec<Micros>,
    pub skipped: Vec<usize>,
    /// Each has its earlier instant in the column, and its later one here.
    pub repeated: Vec<(usize, Micros)>,
}

impl Stamps {
    pub fn len(&self) -> usize {
        self.local.len()
    }

    pub fn of_texts(texts: &Texts, rows: usize, pattern: Option<&str>) -> Self {
        let mut stamps = Self::default();
        for (row, text) in (0..texts.codes.len().min(rows)).filter_map(|row| Some((row, texts.get(row)?))) {
            stamps.set_text(row, text, pattern);
        }
        stamps
    }

    pub fn first(&self, rows: usize) -> Self {
        let rows_here = rows.min(self.len());
        Self {
            local: self.local[..rows_here].to_vec(),
            offsets: self.offsets[..rows_here].to_vec(),
            either_order_rows: self
                .either_order_rows
                .iter()
                .copied()
                .take_while(|&row| (row as usize) < rows)
                .collect(),
            day_first: self.day_first.clone(),
            month_first: self.month_first.clone(),
            either_order: self.either_order.clone(),
            unreadable: self.unreadable.iter().take_while(|bad| bad.row < rows).cloned().collect(),
            number_kind: self.number_kind,
        }
    }

    /// Whether the values are numbers that an amount or a duration might be as well.
    pub fn may_be_quantities(&self) -> bool {
        self.number_kind.is_some_and(|kind| !kind.ends_with("1970"))
    }

    /// Whether no value has a time of day.
    pub fn are_dates(&self) -> bool {
        self.local.iter().all(|&local| local == BLANK || local % DAY == 0)
    }

    /// These dates at the given times of day; a date without one is blank.
    pub fn with_clocks(&self, clock: impl Fn(usize) -> Option<Micros>) -> Self {
        let mut joined = self.clone();
        for (row, local) in joined.local.iter_mut().enumerate().filter(|(_, local)| **local != BLANK) {
            *local = clock(row).map_or(BLANK, |clock| *local + clock);
        }
        joined
    }

    pub fn set_instant(&mut self, row: usize, time: Micros) {
        self.set(row, time, INSTANT);
    }

    pub fn set_local(&mut self, row: usize, local: Micros) {
        self.set(row, local, NO_OFFSET);
    }

    pub fn set_text(&mut self, row: usize, text: &str, pattern: Option<&str>) {
        let by_pattern = pattern.and_then(|pattern| parse_pattern(pattern, text));
        match by_pattern.or_else(|| parse_text(text)).or_else(|| self.number(text)) {
            Some(reading) => self.set_reading(row, reading, text),
            None if means_no_time(text) => {}
            None => self.unreadable.push(Example { row, text: text.into() }),
        }
    }

    fn set_reading(&mut self, row: usize, reading: Reading, text: &str) {
        match reading.order {
            Order::Plain => {}
            Order::DayFirst => remember(&mut self.day_first, row, text),
            Order::MonthFirst => remember(&mut self.month_first, row, text),
            Order::Either => {
                remember(&mut self.either_order, row, text);
                if self.either_order_rows.last() != Some(&(row as u32)) {
                    self.either_order_rows.push(row as u32);
                }
            }
        }
        self.set(row, reading.local, reading.offset.unwrap_or(NO_OFFSET));
    }

    /// All numbers of a column must be of one kind, or they are no times.
    fn number(&mut self, text: &str) -> Option<Reading> {
        let (reading, kind) = parse_number(text)?;
        (*self.number_kind.get_or_insert(kind) == kind).then_some(reading)
    }

    fn set(&mut self, row: usize, local: Micros, offset: i16) {
        let real = (EARLIEST..LATEST).contains(&local) && !PLACEHOLDERS.contains(&local);
        put(&mut self.local, row, if real { local } else { BLANK }, BLANK);
        put(&mut self.offsets, row, offset, NO_OFFSET);
    }

    /// The time taken as day first and, without an offset, as UTC: enough to tell columns apart.
    pub fn rough(&self, row: usize) -> Option<Micros> {
        let (local, offset) =
            (*self.local.get(row).filter(|&&local| local != BLANK)?, *self.offsets.get(row)?);
        Some(if offset > INSTANT { local - i64::from(offset) * MINUTE } else { local })
    }

    pub fn take_month_first(&mut self) {
        for row in std::mem::take(&mut self.either_order_rows) {
            let Some(local) = self.local.get_mut(row as usize).filter(|local| **local != BLANK) else {
                continue;
            };
            let date = civil(*local).date();
            if let Some(day) = midnight(date.year().into(), date.day().into(), date.month().into()) {
                *local = day + local.rem_euclid(DAY);
            }
        }
    }

    pub fn record_offsets(&self, seen: &mut OffsetsSeen) {
        for (&local, &offset) in self.local.iter().zip(&self.offsets).filter(|(local, _)| **local != BLANK) {
            match offset {
                NO_OFFSET => seen.without_offset += 1,
                INSTANT => {}
                _ => seen.record(local - i64::from(offset) * MINUTE, offset),
            }
        }
    }

    pub fn resolve(self, zone: &TimeZone) -> Resolved {
        let mut resolved = Resolved { times: self.local, ..Resolved::default() };
        let fixed = zone.to_fixed_offset().ok();
        let micros = |offset: jiff::tz::Offset| i64::from(offset.seconds()) * SECOND;
        for (row, (time, offset)) in resolved.times.iter_mut().zip(self.offsets).enumerate() {
            *time -= match (offset, fixed) {
                _ if *time == BLANK => 0,
                (INSTANT, _) => 0,
                (NO_OFFSET, Some(offset)) => micros(offset),
                (NO_OFFSET, None) => match zone.to_ambiguous_timestamp(civil(*time)).offset() {
                    AmbiguousOffset::Unambiguous { offset } => micros(offset),
                    AmbiguousOffset::Gap { before, .. } => {
                        resolved.skipped.push(row);
                        micros(before)
                    }
                    AmbiguousOffset::Fold { before, after } => {
                        resolved.repeated.push((row, *time - micros(after)));
                        micros(before)
                    }
                },
                (minutes, _) => i64::from(minutes) * MINUTE,
            };
        }
        resolved
    }
}

impl Resolved {
    pub fn get(&self, row: usize) -> Option<Micros> {
        self.times.get(row).copied().filter(|&time| time != BLANK)
    }

    pub fn into_times(self) -> Vec<Micros> {
        self.times
    }

    pub fn set(&mut self, row: usize, time: Micros) {
        put(&mut self.times, row, time, BLANK);
    }
}

fn remember(first: &mut Option<Example>, row: usize, text: &str) {
    first.get_or_insert_with(|| Example { row, text: text.into() });
}

fn means_no_time(text: &str) -> bool {
    means_missing(text) || text.bytes().all(|byte| b"0-/.: ".contains(&byte))
}
