//! Makes one timestamp of a column of dates and a column of times of day, whatever their order and language.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::durations;
use super::times::holds_times;
use crate::columns::{Column, is_plan, place, words};
use crate::error::{Cause, Result};
use crate::findings::Findings;
use crate::table::{Cells, Stamps, Table, Texts, means_missing};
use crate::time::{parse_clock, time_of_day};
use crate::{DAY, HOUR, Micros, ReadOptions};

/// Longest first, as they are also cut from the ends of words such as "Startzeit" and SAP's "ERDAT".
const CLOCK_WORDS: &str = "uhrzeit godzina orario heure время clock time zeit tijd hora uzeit zet tim ora čas tm 时间 時間 時刻 시간";
const DATE_WORDS: &str = "datum fecha date data дата jour dato day dag tag dat dia dt 日期 日付 날짜";
/// Rows looked at to tell whether a column holds times of day.
const SAMPLE: usize = 1000;

/// The times of day in `clock` were given the dates of `date`, which is now empty.
pub(super) struct Join {
    pub date: usize,
    pub clock: usize,
}

#[derive(Clone, Copy)]
enum Form {
    /// `09:31:00`
    Written,
    /// `093100`, perhaps without its leading zeros.
    Seconds,
    /// `0931`
    Minutes,
    /// A spreadsheet's part of a day.
    Fraction,
}

impl Form {
    fn read(self, text: &str) -> Option<Micros> {
        let digits = |most: usize| text.parse::<u32>().ok().filter(|_| text.len() <= most).map(i64::from);
        match self {
            Self::Written => parse_clock(text),
            Self::Seconds => {
                digits(6).and_then(|number| time_of_day(number / 10_000, number / 100 % 100, number % 100))
            }
            Self::Minutes => digits(4).and_then(|number| time_of_day(number / 100, number % 100, 0)),
            Self::Fraction => {
                let part =
                    text.replace(',', ".").parse::<f64>().ok().filter(|part| (0.0..1.0).contains(part))?;
                Some((part * (DAY / 1000) as f64).round() as Micros * 1000)
            }
        }
    }

    /// The form of nearly all the values, and their first and third quartiles.
    fn of(cells: &Cells) -> Option<(Self, [Micros; 2])> {
        let texts = if matches!(cells, Cells::Time(_) | Cells::Boolean(_)) {
            return None;
        } else {
            cells.first_texts(SAMPLE)
        };
        let values = Vec::from_iter(texts.names.iter().filter(|text| !means_missing(text)));
        let packed = if values.iter().all(|text| text.len() <= 4) { Self::Minutes } else { Self::Seconds };
        [Self::Written, packed, Self::Fraction].into_iter().find_map(|form| {
            let mut times = Vec::from_iter(values.iter().filter_map(|text| form.read(text)));
            times.sort_unstable();
            (!times.is_empty() && 20 * times.len() >= 19 * values.len())
                .then(|| (form, [1, 3].map(|quarter| times[times.len() * quarter / 4])))
        })
    }
}

fn has_width(cells: &Cells, digits: usize) -> bool {
    let is_it = |text: &str| {
        means_missing(text) || (text.len() == digits && text.bytes().all(|byte| byte.is_ascii_digit()))
    };
    cells.first_texts(SAMPLE / 10).names.iter().all(is_it)
}

/// The name without the words of a list, and whether it had any.
fn without(name: &str, list: &str) -> (Vec<String>, bool) {
    let cut = |word: &String| {
        let rest =
            |part| word.strip_suffix(part).or_else(|| word.strip_prefix(part).filter(|_| str::len(part) > 3));
        list.split(' ').find_map(rest).unwrap_or(word).to_owned()
    };
    let all = words(name);
    let rest = Vec::from_iter(all.iter().map(cut));
    let had_any = rest != all;
    (
        rest.into_iter()
            .filter(|word| !word.is_empty() && place("de di of du d la", word).is_none())
            .collect(),
        had_any,
    )
}

/// "Check" for both "Check date" and "Check time".
pub(super) fn subject(name: &str) -> Vec<String> {
    without(&without(name, CLOCK_WORDS).0.join(" "), DATE_WORDS).0
}

fn side(name: &str) -> Option<Column> {
    Column::TIMES
        .into_iter()
        .find(|column| column.is_named_in(name) || column.is_named_in(&subject(name).join(" ")))
}

pub(super) fn join(table: &mut Table, options: &ReadOptions, findings: &mut Findings) -> Vec<Join> {
    let is_chosen = |name: &str| {
        Column::TIMES.iter().filter_map(|column| column.chosen(&options.columns)).any(|chosen| chosen == name)
    };
    let is_other = |name: &str| {
        let is_key = [Column::Case, Column::Activity, Column::Resource]
            .iter()
            .any(|column| column.suits(name, &options.columns));
        (is_key && side(name).is_none() && !without(name, CLOCK_WORDS).1)
            || durations::is_named(name)
            || options.columns.duration.as_deref() == Some(name)
    };
    let mut clocks = Vec::from_iter(
        table
            .iter()
            .enumerate()
            .filter(|(_, (name, _))| is_chosen(name) || !is_other(name))
            .filter_map(|(index, (_, cells))| Some((index, Form::of(cells)?))),
    );
    clocks.retain(|&(index, (form, [low, high]))| {
        let name = table.name(index);
        // Six digits that are all valid times, all over the day, are no ids.
        let is_evident =
            matches!(form, Form::Seconds) && high - low >= 2 * HOUR && has_width(&table.columns[index], 6);
        matches!(form, Form::Written)
            || is_evident
            || without(name, CLOCK_WORDS).1
            || side(name).is_some()
            || is_chosen(name)
    });
    if clocks.is_empty() {
        return vec![];
    }
    let pattern = options.time_format.as_deref();
    let dated = table.iter().enumerate().filter(|(_, (name, cells))| {
        holds_times(cells, pattern, without(name, DATE_WORDS).1 || has_width(cells, 8))
    });
    let dated: Vec<(usize, Cow<'_, Stamps>)> =
        dated.map(|(index, (_, cells))| (index, cells.as_stamps(pattern))).collect();
    let dates = Vec::from_iter(dated.iter().filter(|(_, stamps)| stamps.are_dates()));

    let mut joined = vec![];
    for (rank, &(clock, (form, [_, high]))) in clocks.iter().enumerate() {
        let (name, own) = (table.name(clock), subject(table.name(clock)));
        let kinship = |&(date_rank, (date, _)): &(usize, &&(usize, Cow<'_, Stamps>))| {
            let (date_name, other) = (table.name(*date), subject(table.name(*date)));
            let shared = own.iter().filter(|word| other.contains(word)).count()
                + usize::from(side(name).is_some() && side(name) == side(date_name));
            let in_turn = side(name).is_none() && dates.len() == clocks.len() && date_rank == rank;
            (
                own == other,
                is_plan(name) == is_plan(date_name),
                shared,
                other.is_empty(),
                in_turn,
                Reverse(2 * clock.abs_diff(*date) + usize::from(*date > clock)),
            )
        };
        // An end that is only a time of day belongs to the day of its start.
        let other_side = || {
            dated.iter().find(|(index, _)| {
                side(name).is_some()
                    && side(table.name(*index)).is_some_and(|other| Some(other) != side(name))
            })
        };
        let Some((date, stamps)) =
            dates.iter().enumerate().max_by_key(kinship).map(|(_, date)| *date).or_else(other_side)
        else {
            continue;
        };
        // Durations are written like times of day, but most of them are short.
        let is_evident =
            is_chosen(name) || side(name).is_some() || own.is_empty() || own == subject(table.name(*date));
        if is_evident || high >= 6 * HOUR {
            findings
                .note(format!("The times in {name:?} were joined to the dates in {:?}.", table.name(*date)));
            joined.push((*date, stamps.are_dates(), clock, with_clocks(table, *date, stamps, clock, form)));
        }
    }
    let mut joins = vec![];
    for (date, is_used_up, clock, cells) in joined {
        table.columns[clock] = cells;
        if is_used_up {
            table.columns[date] = Cells::default();
            joins.push(Join { date, clock });
        }
    }
    joins
}

/// The column of a date and a time of day that the user named together, in either order.
pub(super) fn join_named(
    table: &mut Table,
    parts: &[usize],
    joins: &[Join],
    options: &ReadOptions,
) -> Result<usize> {
    if let Some(join) =
        joins.iter().find(|join| parts == [join.date, join.clock] || parts == [join.clock, join.date])
    {
        return Ok(join.clock);
    }
    if let &[first, second] = parts {
        for (date, clock) in [(first, second), (second, first)] {
            let (Some((form, _)), pattern) =
                (Form::of(&table.columns[clock]), options.time_format.as_deref())
            else {
                continue;
            };
            if holds_times(&table.columns[date], pattern, true) {
                let cells = with_clocks(table, date, &table.columns[date].as_stamps(pattern), clock, form);
                table.columns[clock] = cells;
                return Ok(clock);
            }
        }
    }
    Err(Cause::Malformed(
        "two columns make one time only if one holds dates and the other times of day".into(),
    )
    .into())
}

fn with_clocks(table: &Table, date: usize, dates: &Stamps, clock: usize, form: Form) -> Cells {
    let texts: Cow<'_, Texts> = table.columns[clock].as_texts();
    let time =
        |row| texts.get(row).filter(|text| !means_missing(text)).map(|text| form.read(text).ok_or(&**text));
    let mut joined = dates.with_clocks(time);
    joined.dates_from = Some(table.name(date).into());
    Cells::Time(Box::new(joined))
}
