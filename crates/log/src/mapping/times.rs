//! Finds the columns that hold the enabled, start and end times.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Mapping;
use crate::columns::{Column, Fit, case_attribute_name, has_word, is_plan, xes};
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::table::{Cells, Stamps, Table, Texts, means_missing};
use crate::time::{parse_clock, parse_number, parse_pattern, parse_text};
use crate::{DateOrder, ReadOptions};

/// Distinct values looked at to tell whether a column holds times.
const VALUES: usize = 200;
/// Rows looked at to tell which of two columns is earlier.
const ROWS: usize = 20_000;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub is_table: bool,
    /// Whether start times come from events of their own.
    pub has_start_events: bool,
}

/// A column's times in the order of day and month that it shows by itself: enough to order its rows.
pub(super) fn in_evident_order<'a>(cells: &'a Cells, options: &ReadOptions) -> Cow<'a, Stamps> {
    let mut stamps = cells.as_stamps(options.time_format.as_deref());
    if options.date_order == Some(DateOrder::MonthFirst) || stamps.examples.month_first.is_some() {
        stamps.to_mut().take_month_first();
    } else if options.date_order == Some(DateOrder::YearFirst) {
        stamps.to_mut().take_year_first();
    }
    stamps
}

/// The times that best tell the rows apart, which are likely those of the events.
pub(super) fn telling<'a>(
    table: &'a Table,
    mapping: &Mapping,
    candidates: &[usize],
    options: &ReadOptions,
) -> Option<Cow<'a, Stamps>> {
    let distinct = |&index: &usize| {
        let stamps = table.columns[index].first_stamps(ROWS / 10, options.time_format.as_deref());
        FxHashSet::from_iter(stamps.times().map(|(_, time)| time)).len()
    };
    let chosen = mapping.get(Column::End).or(mapping.get(Column::Start));
    chosen
        .or_else(|| candidates.iter().copied().max_by_key(distinct))
        .map(|index| in_evident_order(&table.columns[index], options))
}

/// The columns that may hold an event's time, including well-named ones that cannot be read.
pub(super) fn candidates(table: &Table, mapping: &Mapping, options: &ReadOptions) -> Result<Vec<usize>> {
    let pattern = options.time_format.as_deref();
    let is_named =
        |name: &str| Column::TIMES.iter().any(|column| column.fit(name).is_some_and(Fit::is_exact));
    let is_key = |name: &str| {
        [Column::Case, Column::Activity].iter().any(|column| column.fit(name).is_some_and(Fit::is_exact))
    };
    let columns = |test: &dyn Fn(&str, &Cells) -> bool| -> Vec<usize> {
        let free =
            mapping.free(table).filter(|(_, name, _)| case_attribute_name(name).is_none() && !is_key(name));
        free.filter(|(_, name, cells)| test(name, cells)).map(|(index, ..)| index).collect()
    };
    let looks_dated = |cells: &Cells| {
        let is_dated = |text: &str| text.len() >= 8 && text.bytes().filter(u8::is_ascii_digit).count() >= 5;
        let first = cells.texts().and_then(|texts| texts.names.iter().find(|text| !means_missing(text)));
        first
            .is_some_and(|text| is_dated(text) && parse_clock(text).is_none() && text.parse::<f64>().is_err())
    };
    let mut found = columns(&|name, cells| {
        holds_times(cells, pattern, is_named(name)) || (is_named(name) && looks_dated(cells))
    });
    if found.is_empty() && Column::TIMES.iter().all(|&column| mapping.get(column).is_none()) {
        found = columns(&|name, cells| {
            let hinted =
                name.starts_with("column ") || Column::TIMES.iter().any(|column| column.fit(name).is_some());
            is_named(name)
                || (hinted
                    && holds_times(cells, pattern, true)
                    && !cells.as_stamps(pattern).may_be_quantities())
        });
        if found.is_empty() {
            let hint = format!(
                "; if one of its columns ({}) holds them, name it with --end-column and give --time-format",
                list(table.names.iter())
            );
            return Err(Cause::NoTimestamps(hint).into());
        }
    }
    Ok(found)
}

pub(super) fn holds_times(cells: &Cells, pattern: Option<&str>, may_be_numbers: bool) -> bool {
    let is_time = |text: &str| {
        pattern.is_some_and(|pattern| parse_pattern(pattern, text).is_some())
            || parse_text(text).is_some()
            || (may_be_numbers && parse_number(text).is_some())
    };
    let mostly = |texts: &Texts| {
        let values = || texts.names.iter().filter(|text| !means_missing(text)).take(VALUES);
        2 * values().filter(|text| is_time(text)).count() > values().count()
    };
    match cells {
        Cells::Time(_) => true,
        Cells::Text(texts) => mostly(texts),
        _ => may_be_numbers && mostly(&cells.first_texts(ROWS)),
    }
}

struct Candidate {
    index: usize,
    stamps: Stamps,
    /// False for a date that belongs to the whole case, such as its deadline.
    varies: bool,
}

impl Candidate {
    fn filled(&self) -> usize {
        self.stamps.times().count()
    }

    fn equals(&self, other: &Self) -> bool {
        self.stamps.times().eq(other.stamps.times())
    }

    fn precedes(&self, other: &Self) -> bool {
        let pairs = || (0..ROWS).filter_map(|row| Some((self.stamps.rough(row)?, other.stamps.rough(row)?)));
        4 * pairs().filter(|(a, b)| a <= b).count() >= 3 * pairs().count()
    }
}

pub(super) fn assign(
    table: &Table,
    cases: &Texts,
    candidates: &[usize],
    Shape { is_table, has_start_events }: Shape,
    mapping: &mut Mapping,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<()> {
    let study = |index: usize| {
        let mut stamps = table.columns[index].first_stamps(ROWS, options.time_format.as_deref());
        if stamps.examples.month_first.is_some() {
            stamps.take_month_first();
        }
        let is_unread = stamps.unreadable.len() > stamps.times().count();
        Candidate { index, varies: is_unread || varies_within(cases, &stamps), stamps }
    };
    let chosen = Column::TIMES.iter().filter_map(|&column| mapping.get(column));
    let all: Vec<_> = candidates.iter().copied().chain(chosen).map(study).collect();
    let find = |index: usize| all.iter().find(|candidate| candidate.index == index);
    let any_varies = all.iter().any(|candidate| candidate.varies);
    let plausible = |index: usize, fit: Fit| {
        find(index)
            .is_some_and(|candidate| candidate.varies || !any_varies || matches!(fit, Fit::Exact(..=1)))
    };
    let names_start = |index: usize| {
        [Column::Start, Column::Enabled].iter().any(|column| column.fit(table.name(index)).is_some())
    };

    // In XES, this key is the event's time whatever else there is.
    mapping.offer(
        Column::End,
        table.names.find(xes::TIMESTAMP).filter(|_| !is_table).map(|index| index as usize),
    );
    mapping.offer_by_name(Column::End, table, |index, fit| {
        // "Closed at" is filled only in a case's last rows, and "Updated at" in all.
        let is_sparse = || {
            find(index)
                .is_some_and(|own| all.iter().any(|other| other.varies && other.filled() > 2 * own.filled()))
        };
        // Of "Time in" and "Time out", only their order tells which is the end.
        let is_one_of_two =
            fit == Fit::TimeWord && all.iter().filter(|other| other.stamps.dates_from.is_some()).count() == 2;
        plausible(index, fit) && !is_one_of_two && (fit.is_exact() || (!names_start(index) && !is_sparse()))
    });
    let left = |mapping: &Mapping| -> Vec<&Candidate> {
        let left = || all.iter().filter(|c| !mapping.is_taken(c.index) && plausible(c.index, Fit::TimeWord));
        let records = Vec::from_iter(left().filter(|c| !is_plan(table.name(c.index))));
        if records.is_empty() && mapping.get(Column::End).or(mapping.get(Column::Start)).is_none() {
            left().collect()
        } else {
            records
        }
    };
    let latest = |candidates: Vec<&Candidate>| {
        candidates
            .into_iter()
            .reduce(|latest, next| if latest.precedes(next) { next } else { latest })
            .map(|candidate| candidate.index)
    };
    let by_order = mapping.get(Column::End).is_none();
    if by_order {
        let start = mapping.get(Column::Start);
        let may_guess =
            start.is_none() || (mapping.is_open(Column::End) && mapping.get(Column::Duration).is_none());
        mapping.columns[Column::End as usize] = latest(left(mapping)).filter(|_| may_guess).or(start);
    }
    let end = mapping.get(Column::End).and_then(find).ok_or(Cause::NoTimestamps(String::new()))?;
    if mapping.get(Column::Start) == Some(end.index) {
        mapping.columns[Column::Start as usize] = None;
    }
    if has_start_events {
        return Ok(());
    }
    if mapping.get(Column::Duration).is_some() {
        mapping.settled.push(Column::Start);
    }
    for column in [Column::Start, Column::Enabled] {
        mapping.offer_by_name(column, table, |index, fit| {
            let is_earlier = (is_table || fit.is_exact()) && find(index).is_some_and(|c| c.precedes(end));
            plausible(index, fit) && ((is_table && fit.is_exact()) || is_earlier)
        });
    }
    // Beside a column named as the end, a plain "timestamp" is the start; so is the other of two unnamed columns.
    let is_plain = |index: usize| matches!(Column::End.fit(table.name(index)), Some(Fit::AnyTime(_)));
    let is_clock = |candidate: &Candidate| candidate.stamps.dates_from.is_some();
    let could_start = |c: &&Candidate| {
        (by_order || is_plain(c.index) || (is_clock(c) && is_clock(end)))
            && c.precedes(end)
            && !c.equals(end)
            && (!c.stamps.are_dates() || end.stamps.are_dates())
    };
    let start = latest(left(mapping).into_iter().filter(could_start).collect());
    if let Some(start) = start.filter(|_| is_table && mapping.is_open(Column::Start)) {
        let (first, second) = (table.name(start), table.name(end.index));
        findings.note(format!(
            "{first:?} comes before {second:?} and was taken as the start; --start-column overrides."
        ));
        mapping.offer(Column::Start, Some(start));
    }
    // A task that is created and later finished was enabled when it was created.
    let is_creation = |c: &&Candidate| {
        has_word(table.name(c.index), "created create") && c.varies && c.precedes(end) && !c.equals(end)
    };
    let created = left(mapping).into_iter().find(is_creation).map(|candidate| candidate.index);
    mapping.offer(
        Column::Enabled,
        created.filter(|_| is_table && Column::End.is_named_in(table.name(end.index))),
    );
    Ok(())
}

pub(super) fn note_missing_end(table: &Table, mapping: &Mapping, findings: &mut Findings) {
    let end = mapping
        .get(Column::End)
        .filter(|_| mapping.get(Column::Start).is_none())
        .map(|index| table.name(index));
    if let Some(name) =
        end.filter(|name| Column::Start.is_named_in(name) || Column::Enabled.is_named_in(name))
    {
        findings.note(format!("There is no end time, so each item is taken to end at its {name:?}."));
    }
}

/// Whether some case has two times.
fn varies_within(cases: &Texts, stamps: &Stamps) -> bool {
    let mut firsts = rustc_hash::FxHashMap::default();
    stamps
        .times()
        .any(|(row, time)| cases.code(row).is_some_and(|case| *firsts.entry(case).or_insert(time) != time))
}
