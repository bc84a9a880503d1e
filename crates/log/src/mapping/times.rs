//! Finds the columns that hold the enabled, start and end times.

use super::content::varies_within;
use super::{Mapping, has_start_events};
use crate::ReadOptions;
use crate::columns::{Column, Fit, case_attribute_name, xes};
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::table::{Cells, Stamps, Table, Texts, means_missing};
use crate::time::{parse_clock, parse_number, parse_pattern, parse_text};

/// Distinct values looked at to tell whether a column holds times.
const VALUES: usize = 200;
/// Rows looked at to tell which of two columns is earlier.
const ROWS: usize = 20_000;

/// Makes one timestamp of a column of dates and a column of clock times.
pub(super) fn join_dates_and_clocks(table: &mut Table, options: &ReadOptions, findings: &mut Findings) {
    let pattern = options.time_format.as_deref();
    let is_clock = |name: &str, cells: &Cells| {
        let named = name.starts_with("column ") || name.to_lowercase().contains("zeit");
        let lasts = ["processing", "waiting", "service", "handling", "lead", "cycle", "total", "duration"];
        (named || Column::TIMES.iter().any(|column| column.suits(name, &options.columns)))
            && !lasts.iter().any(|word| name.to_lowercase().contains(word))
            && cells.texts().is_some_and(|texts| {
                texts.names.len() > 0 && texts.names.iter().all(|t| parse_clock(t).is_some())
            })
    };
    let clocks: Vec<usize> =
        (0..table.columns.len()).filter(|&i| is_clock(table.name(i), &table.columns[i])).collect();
    if clocks.is_empty() {
        return;
    }
    let dates_of =
        |cells: &Cells| Some(cells).filter(|c| holds_times(c, pattern, false)).map(|c| c.to_stamps(pattern));
    let dates: Vec<_> = table.columns.iter().map(|cells| dates_of(cells).filter(Stamps::are_dates)).collect();
    let mut used = vec![];
    for clock in clocks {
        let mut nearest = (0..clock).rev().chain(clock..dates.len());
        let Some((date, stamps)) = nearest.find_map(|index| Some((index, dates[index].as_ref()?))) else {
            continue;
        };
        let times = table.columns[clock].texts();
        let joined = stamps.with_clocks(|row| parse_clock(times?.get(row)?));
        findings.note(format!(
            "The times in {:?} were joined to the dates in {:?}.",
            table.name(clock),
            table.name(date)
        ));
        table.columns[clock] = Cells::Time(Box::new(joined));
        used.push(date);
    }
    for date in used {
        table.columns[date] = Cells::default();
    }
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
                    && !cells.to_stamps(pattern).may_be_quantities())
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

fn holds_times(cells: &Cells, pattern: Option<&str>, may_be_numbers: bool) -> bool {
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
    fn precedes(&self, other: &Self) -> bool {
        let pairs = || (0..ROWS).filter_map(|row| Some((self.stamps.rough(row)?, other.stamps.rough(row)?)));
        4 * pairs().filter(|(a, b)| a <= b).count() >= 3 * pairs().count()
    }
}

pub(super) fn assign(
    table: &Table,
    traces: Option<&Texts>,
    candidates: &[usize],
    mapping: &mut Mapping,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<()> {
    let own_cases = mapping.get(Column::Case).map(|index| table.columns[index].first_texts(ROWS));
    let cases = own_cases.as_ref().or(traces);
    let study = |index: usize| {
        let stamps = table.columns[index].first_stamps(ROWS, options.time_format.as_deref());
        let varies =
            !stamps.unreadable.is_empty() || cases.is_some_and(|c| varies_within(c, |row| stamps.rough(row)));
        Candidate { index, stamps, varies }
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
    mapping.offer(Column::End, traces.and(table.names.find(xes::TIMESTAMP)).map(|index| index as usize));
    mapping.offer_by_name(Column::End, table, |index, fit| {
        plausible(index, fit) && (fit.is_exact() || !names_start(index))
    });
    let left = |mapping: &Mapping| -> Vec<&Candidate> {
        all.iter().filter(|c| !mapping.is_taken(c.index) && plausible(c.index, Fit::TimeWord)).collect()
    };
    let mut by_order = false;
    if mapping.get(Column::End).is_none() {
        let latest = left(mapping)
            .into_iter()
            .reduce(|latest, next| if latest.precedes(next) { next } else { latest });
        mapping.columns[Column::End as usize] =
            latest.map(|candidate| candidate.index).or(mapping.get(Column::Start));
        by_order = true;
    }
    let end = mapping.get(Column::End).and_then(find).ok_or(Cause::NoTimestamps(String::new()))?;
    if mapping.get(Column::Start) == Some(end.index) {
        mapping.columns[Column::Start as usize] = None;
    }
    if by_order && names_start(end.index) {
        findings.note(format!(
            "There is no end time, so each item is taken to end at its {:?}.",
            table.name(end.index)
        ));
    }
    if has_start_events(table, mapping) {
        return Ok(());
    }
    for column in [Column::Start, Column::Enabled] {
        mapping.offer_by_name(column, table, |index, fit| {
            let is_sure = traces.is_none() && fit.is_exact();
            let is_earlier =
                (traces.is_none() || fit.is_exact()) && find(index).is_some_and(|c| c.precedes(end));
            plausible(index, fit) && (is_sure || is_earlier)
        });
    }
    // Beside a column named as the end, a plain "timestamp" is the start; so is the other of two unnamed columns.
    let is_plain = |index: usize| matches!(Column::End.fit(table.name(index)), Some(Fit::AnyTime(_)));
    let earlier: Vec<_> =
        left(mapping).into_iter().filter(|c| (by_order || is_plain(c.index)) && c.precedes(end)).collect();
    let start = earlier.into_iter().reduce(|latest, next| if latest.precedes(next) { next } else { latest });
    if let Some(start) = start.filter(|_| traces.is_none() && mapping.is_open(Column::Start)) {
        let (first, second) = (table.name(start.index), table.name(end.index));
        findings.note(format!(
            "{first:?} comes before {second:?} and was taken as the start; --start-column overrides."
        ));
        mapping.offer(Column::Start, Some(start.index));
    }
    Ok(())
}
