//! A column of times as written, until the log's date order and zone are known.

use jiff::tz::{AmbiguousOffset, TimeZone};

use super::{Pick, Texts, means_missing, put};
use crate::time::{
    EARLIEST, OffsetsSeen, Order, Reading, ShortYear, civil, full_year, midnight, parse_number,
    parse_pattern, parse_text,
};
use crate::{DAY, MINUTE, Micros, SECOND};

pub(crate) const BLANK: Micros = Micros::MIN;
const NO_OFFSET: i16 = i16::MIN;
/// An instant that says nothing of local time.
const INSTANT: i16 = i16::MIN + 1;
/// What databases and spreadsheets write for "no date": 1753-01-01, 1899-12-30 and 1900-01-01.
const PLACEHOLDERS: [Micros; 3] = [-79_257 * DAY, -25_569 * DAY, -25_567 * DAY];
/// Dates from the year 2900 on mean "not yet".
const FAR_FUTURE: Micros = 339_676 * DAY;

/// What is known of how a row's time was written.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Mark {
    /// Day and month may be read in either order.
    EitherOrder = 1,
    /// Day and month came before the year, and only one order gives a date.
    OneOrder = 2,
    /// The year has two digits and may be first or last.
    EitherYear = 4,
    BareDate = 8,
    Placeholder = 16,
    SharedZone = 32,
}

/// A value to quote in a message.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Example {
    pub row: usize,
    pub text: String,
}

/// The first value of each kind that bears on the order of day, month and year.
#[derive(Debug, Clone, Default)]
pub(crate) struct Examples {
    pub day_first: Option<Example>,
    pub month_first: Option<Example>,
    pub either_order: Option<Example>,
    pub year_first: Option<Example>,
    pub year_last: Option<Example>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Stamps {
    local: Vec<Micros>,
    offsets: Vec<i16>,
    marks: Vec<u8>,
    pub examples: Examples,
    /// Every value that is no time, in the order of the rows.
    pub unreadable: Vec<Example>,
    /// How the column's numbers were read, if it has any.
    pub number_kind: Option<&'static str>,
    /// An abbreviation in the column that several zones use.
    pub shared_zone: Option<&'static str>,
    /// The column that gave the dates, if this one had only times of day.
    pub dates_from: Option<String>,
}

/// Instants, and the rows whose local time a change of the clocks skipped or repeated.
#[derive(Debug, Default)]
pub(crate) struct Resolved {
    times: Vec<Micros>,
    pub skipped: Vec<usize>,
    /// Each has its earlier instant in the column, and its later one here.
    pub repeated: Vec<(usize, Micros)>,
}

impl Examples {
    fn each(&mut self) -> [&mut Option<Example>; 5] {
        [
            &mut self.day_first,
            &mut self.month_first,
            &mut self.either_order,
            &mut self.year_first,
            &mut self.year_last,
        ]
    }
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
        let here = rows.min(self.len());
        Self {
            local: self.local[..here].to_vec(),
            offsets: self.offsets[..here].to_vec(),
            marks: self.marks[..rows.min(self.marks.len())].to_vec(),
            examples: self.examples.clone(),
            unreadable: self.unreadable.iter().take_while(|bad| bad.row < rows).cloned().collect(),
            dates_from: self.dates_from.clone(),
            ..*self
        }
    }

    /// A column of the picked cells of other columns.
    pub fn gather(sources: &[&Self], picks: &[Pick]) -> Self {
        let mut all = Self::default();
        for (row, pick) in picks.iter().enumerate() {
            let (source, from) = (sources[pick.source as usize], pick.row as usize);
            all.local.push(source.local.get(from).copied().unwrap_or(BLANK));
            all.offsets.push(source.offsets.get(from).copied().unwrap_or(NO_OFFSET));
            all.marks.push(source.marks.get(from).copied().unwrap_or(0));
            if let Ok(index) = source.unreadable.binary_search_by_key(&from, |bad| bad.row) {
                all.unreadable.push(Example { row, ..source.unreadable[index].clone() });
            }
        }
        for (number, source) in (0..).zip(sources) {
            for (kept, example) in all.examples.each().into_iter().zip(source.examples.clone().each()) {
                let Some(Example { row, text }) = example.take().filter(|_| kept.is_none()) else { continue };
                let row = picks.iter().position(|pick| pick.source == number && pick.row as usize == row);
                *kept = Some(Example { row: row.unwrap_or(0), text });
            }
            all.number_kind = all.number_kind.or(source.number_kind);
            all.shared_zone = all.shared_zone.or(source.shared_zone);
            all.dates_from = all.dates_from.or_else(|| source.dates_from.clone());
        }
        all
    }

    /// Whether the values are numbers that an amount or a duration might be as well.
    pub fn may_be_quantities(&self) -> bool {
        self.number_kind.is_some_and(|kind| !kind.ends_with("1970"))
    }

    /// Whether no value has a time of day.
    pub fn are_dates(&self) -> bool {
        self.local.iter().all(|&local| local == BLANK || local % DAY == 0)
    }

    /// These dates at the given times of day, each of which is blank, a time, or text that is neither.
    pub fn with_clocks<'a>(&self, clock: impl Fn(usize) -> Option<Result<Micros, &'a str>>) -> Self {
        let mut joined = self.clone();
        for (row, local) in self.times() {
            let marks = self.marks.get(row).map_or(0, |marks| marks & !(Mark::BareDate as u8));
            put(&mut joined.marks, row, marks, 0);
            joined.local[row] = BLANK;
            match clock(row) {
                Some(Ok(clock)) => joined.local[row] = local - local.rem_euclid(DAY) + clock,
                Some(Err(text)) => joined.unreadable.push(Example { row, text: text.into() }),
                None => {}
            }
        }
        joined.unreadable.sort_by_key(|bad| bad.row);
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
            None if text.is_empty() => {}
            None if means_no_time(text) => self.mark(row, Mark::Placeholder),
            None => self.unreadable.push(Example { row, text: text.into() }),
        }
    }

    fn set_reading(&mut self, row: usize, reading: Reading, text: &str) {
        self.set(row, reading.local, reading.offset.unwrap_or(NO_OFFSET));
        // 31/12/9999 and 01/01/1900 come from a program, whatever order the other dates have.
        if self.local[row] == BLANK {
            return;
        }
        let examples = &mut self.examples;
        let of_order = match reading.order {
            Order::Plain => None,
            Order::DayFirst => Some(&mut examples.day_first),
            Order::MonthFirst => Some(&mut examples.month_first),
            Order::Either => Some(&mut examples.either_order),
        };
        let of_year = match reading.short_year {
            ShortYear::First => Some(&mut examples.year_first),
            ShortYear::Last => Some(&mut examples.year_last),
            ShortYear::None | ShortYear::Either => None,
        };
        for first in [of_order, of_year].into_iter().flatten() {
            first.get_or_insert_with(|| Example { row, text: text.into() });
        }
        let marks = [
            (reading.order == Order::Either, Mark::EitherOrder),
            (matches!(reading.order, Order::DayFirst | Order::MonthFirst), Mark::OneOrder),
            (reading.short_year == ShortYear::Either, Mark::EitherYear),
            (reading.is_bare_date, Mark::BareDate),
            (reading.shared_zone.is_some(), Mark::SharedZone),
        ];
        marks.into_iter().filter(|mark| mark.0).for_each(|(_, mark)| self.mark(row, mark));
        self.shared_zone = self.shared_zone.or(reading.shared_zone);
    }

    /// All numbers of a column must be of one kind, or they are no times.
    fn number(&mut self, text: &str) -> Option<Reading> {
        let (reading, kind) = parse_number(text)?;
        (*self.number_kind.get_or_insert(kind) == kind).then_some(reading)
    }

    fn set(&mut self, row: usize, local: Micros, offset: i16) {
        put(&mut self.local, row, local, BLANK);
        put(&mut self.offsets, row, offset, NO_OFFSET);
        if !(EARLIEST..FAR_FUTURE).contains(&local) || PLACEHOLDERS.contains(&local) {
            self.forget(row);
            self.mark(row, Mark::Placeholder);
        }
    }

    pub fn forget(&mut self, row: usize) {
        self.move_to(row, BLANK);
    }

    /// Changes what the clock showed.
    pub fn move_to(&mut self, row: usize, local: Micros) {
        if let Some(slot) = self.local.get_mut(row) {
            *slot = local;
        }
    }

    pub fn mark(&mut self, row: usize, mark: Mark) {
        let marks = self.marks.get(row).copied().unwrap_or(0);
        put(&mut self.marks, row, marks | mark as u8, 0);
    }

    pub fn has(&self, row: usize, mark: Mark) -> bool {
        self.marks.get(row).is_some_and(|marks| marks & mark as u8 != 0)
    }

    pub fn marked(&self, mark: Mark) -> impl Iterator<Item = usize> {
        (0..self.marks.len()).filter(move |&row| self.has(row, mark))
    }

    /// What the clock showed.
    pub fn local(&self, row: usize) -> Option<Micros> {
        self.local.get(row).copied().filter(|&local| local != BLANK)
    }

    /// Each row that has a time, with what the clock showed.
    pub fn times(&self) -> impl Iterator<Item = (usize, Micros)> + Clone {
        self.local.iter().copied().enumerate().filter(|&(_, local)| local != BLANK)
    }

    /// The time taken as day first and, without an offset, as UTC: enough to tell columns apart.
    pub fn rough(&self, row: usize) -> Option<Micros> {
        let (local, offset) = (self.local(row)?, *self.offsets.get(row)?);
        Some(if offset > INSTANT { local - i64::from(offset) * MINUTE } else { local })
    }

    pub fn take_month_first(&mut self) {
        self.turn(Mark::EitherOrder, |year, month, day| midnight(year, day, month));
    }

    pub fn take_year_first(&mut self) {
        self.turn(Mark::EitherYear, |year, month, day| midnight(full_year(day), month, year % 100));
    }

    /// Reads the marked dates in another order, once.
    fn turn(&mut self, mark: Mark, other: fn(i64, i64, i64) -> Option<Micros>) {
        for (local, marks) in self.local.iter_mut().zip(&mut self.marks) {
            if *local != BLANK && *marks & mark as u8 != 0 {
                let date = civil(*local).date();
                let day = other(date.year().into(), date.month().into(), date.day().into());
                *local = day.map_or(*local, |day| day + local.rem_euclid(DAY));
                *marks &= !(Mark::EitherOrder as u8 | Mark::EitherYear as u8);
            }
        }
    }

    /// Gives the times that were written with a shared abbreviation the zone's offset, if it uses that too.
    /// Tells whether it does.
    pub fn follow_abbreviation(&mut self, zone: &TimeZone) -> bool {
        let mut is_used = false;
        for row in Vec::from_iter(self.marked(Mark::SharedZone)) {
            let Some(Ok(instant)) = self.rough(row).map(jiff::Timestamp::from_microsecond) else { continue };
            let info = zone.to_offset_info(instant);
            if Some(info.abbreviation()) == self.shared_zone {
                (self.offsets[row], is_used) = ((info.offset().seconds() / 60) as i16, true);
            }
        }
        is_used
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

fn means_no_time(text: &str) -> bool {
    means_missing(text)
        || text.bytes().all(|byte| b"0-/.: ".contains(&byte))
        || ["infinity", "-infinity", "99999999"].contains(&text)
}
