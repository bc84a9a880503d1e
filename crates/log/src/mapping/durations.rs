//! Reads a column of durations, in a table that has only the start or only the end of each item.

use super::Mapping;
use super::plausibility::Sample;
use crate::columns::{Column, has_word, place, words};
use crate::error::{Cause, Result, shorten};
use crate::findings::Findings;
use crate::table::{Table, Texts, means_missing};
use crate::{DAY, DurationUnit, HOUR, Micros, ReadOptions};

/// For each unit, in the order of [`DurationUnit::ALL`].
const UNIT_WORDS: [&str; 5] = [
    "ms msec millis millisecond milliseconds",
    "s sec secs second seconds sek sekunden secondes segundos seconden",
    "m min mins minute minutes minuten minutos minuti мин",
    "h hr hrs hour hours std stunden heures horas ore uur uren",
    "d day days tage jours días dias dagen",
];
/// Durations of something else than the work.
const OTHER_SPANS: &str =
    "wait waiting queue idle total case lead cycle throughput since age loan contract term";
/// Most work items take less than this.
const USUAL_ITEM: Micros = 4 * HOUR;
/// A longer one is a slip, and would overflow.
const LONGEST: Micros = 36_500 * DAY;

#[derive(Clone, Copy)]
enum Length {
    Known(f64),
    InUnits(f64),
}

/// Whether a column's name says that it holds lengths of time.
pub(super) fn is_named(name: &str) -> bool {
    Column::Duration.fit(name).is_some()
        || matches!(&words(name)[..], [_, .., unit] if place("ms sec min hr", unit).is_some())
        || has_word(name, OTHER_SPANS)
        || has_word(name, "minutes mins hours hrs seconds secs minuten stunden")
}

/// `may_guess` is false where only the user's word counts.
pub(super) fn choose(
    table: &Table,
    sample: &Sample,
    may_guess: bool,
    mapping: &mut Mapping,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<()> {
    let is_chosen = mapping.get(Column::Duration).is_some();
    let (Some(time), None) = (mapping.get(Column::End), mapping.get(Column::Start)) else {
        let problem = "--duration-column has nothing to add to a start and an end; give --end-column '' or --start-column ''";
        return if is_chosen { Err(Cause::Malformed(problem.into()).into()) } else { Ok(()) };
    };
    let is_start = Column::Start.is_named_in(table.name(time))
        || Column::Start.chosen(&options.columns).is_some_and(|name| !name.is_empty());
    if may_guess && mapping.is_open(Column::Duration) && (is_start || mapping.is_open(Column::Start)) {
        let fits = mapping.free(table).filter(|&(_, name, cells)| {
            // A few bad values do not hide the column. They are refused by their line.
            let is_readable = || {
                let texts = cells.as_texts();
                let values =
                    Vec::from_iter(texts.names.iter().filter(|text| !means_missing(text)).take(1000));
                2 * values.iter().filter(|text| parse(text).is_some()).count() > values.len()
            };
            let is_of_items =
                || sample.neighbours().next().is_none() || sample.change_rate(|row| cells.get(row)) > 0.0;
            is_named(name)
                && !has_word(name, OTHER_SPANS)
                && !crate::columns::is_plan(name)
                && is_readable()
                && is_of_items()
        });
        let best = fits
            .min_by_key(|(_, name, _)| Column::Duration.fit(name).map_or((1, None), |fit| (0, Some(fit))));
        mapping.offer(Column::Duration, best.map(|(index, ..)| index));
    }
    let Some(index) = mapping.get(Column::Duration) else { return Ok(()) };
    let (name, texts) = (table.name(index), table.columns[index].as_texts());
    let lengths = lengths(&texts).map_err(|code| {
        let text = shorten(texts.names.get(code).map_or("", |text| text), 60);
        let problem = format!(
            "{text:?} in column {name:?} is not a duration; write it as a number, as 1:30:00 or as 1h 30m"
        );
        Cause::Malformed(problem)
            .at(texts.filled().find(|cell| cell.1 == code).and_then(|(row, _)| findings.place_of(row)))
    })?;
    let length = |row: usize, unit: DurationUnit| {
        let micros = match lengths[texts.code(row)? as usize]? {
            Length::Known(micros) => micros,
            Length::InUnits(number) => number * unit.length() as f64,
        };
        Some(micros.round() as Micros)
    };

    // A case's items seldom overlap, which tells both the unit and the side on which the time is.
    let times = super::times::in_evident_order(&table.columns[time], options);
    let gaps = Vec::from_iter(
        sample
            .neighbours()
            .filter_map(|(a, b)| Some((a, b, times.rough(b)? - times.rough(a)?)))
            .filter(|gap| gap.2 > 0),
    );
    let overlaps = |unit, is_start: bool| {
        gaps.iter().filter(|&&(a, b, gap)| length(if is_start { a } else { b }, unit) > Some(gap)).count()
    };
    let is_end =
        !is_start && (Column::End.is_named_in(table.name(time)) || mapping.settled.contains(&Column::End));
    let side = |unit| is_start || (!is_end && overlaps(unit, true) <= overlaps(unit, false));
    let stated = options.duration_unit.or_else(|| words(name).iter().rev().find_map(|word| unit_of(word)));
    let needs_unit = lengths.iter().any(|length| matches!(length, Some(Length::InUnits(_))));
    let fitting = || {
        let units = || {
            DurationUnit::ALL
                .into_iter()
                .filter(|&unit| !gaps.is_empty() && 5 * overlaps(unit, side(unit)) <= gaps.len())
        };
        // Where cases wait for days, seconds would fit between their items as minutes too.
        let is_brief = |&unit: &DurationUnit| {
            2 * gaps.iter().filter(|gap| length(gap.0, unit) > Some(USUAL_ITEM)).count() <= gaps.len()
        };
        units().rfind(is_brief).or_else(|| units().next())
    };
    let Some(unit) = stated.or((!needs_unit).then_some(DurationUnit::Seconds)).or_else(fitting) else {
        let advice = format!("the unit of the durations in {name:?} is not known; --duration-unit gives it");
        if is_chosen {
            return Err(Cause::Malformed(advice).into());
        }
        findings.note(format!("No durations were read, as {advice}."));
        mapping.columns[Column::Duration as usize] = None;
        return Ok(());
    };
    let is_start = side(unit);
    let in_unit = match (needs_unit, stated) {
        (false, _) => String::new(),
        (true, Some(_)) => format!(", in {}", unit.name()),
        (true, None) => format!(
            ", in {}, the largest unit in which most items take under four hours and those of a case seldom overlap (--duration-unit overrides)",
            unit.name()
        ),
    };
    findings.note(format!(
        "{:?} was taken as each item's {}, and {name:?} as its duration{in_unit}.",
        table.name(time),
        if is_start { "start" } else { "end" }
    ));
    if is_start {
        mapping.columns.swap(Column::Start as usize, Column::End as usize);
    }
    mapping.durations = (0..table.rows)
        .map(|row| length(row, unit).filter(|length| (-LONGEST..LONGEST).contains(length)))
        .collect();
    mapping.duration_unit = needs_unit.then_some(unit);
    Ok(())
}

fn unit_of(word: &str) -> Option<DurationUnit> {
    DurationUnit::ALL.into_iter().find(|&unit| place(UNIT_WORDS[unit as usize], word).is_some())
}

/// The length for each of the column's codes, or the code of a text that is none.
fn lengths(texts: &Texts) -> Result<Vec<Option<Length>>, u32> {
    let one = |(code, text): (u32, &str)| {
        if means_missing(text) { Ok(None) } else { parse(text).map(Some).ok_or(code) }
    };
    (0..).zip(texts.names.iter()).map(one).collect()
}

/// `9`, `1,5`, `0:09:00`, `1h 30m`, `PT9M` or `2 days 01:30:00`.
fn parse(text: &str) -> Option<Length> {
    let number =
        |digits: &str| digits.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    if let Some(number) = number(text) {
        return Some(Length::InUnits(number));
    }
    let text = text.to_lowercase();
    let text = text.strip_prefix('p').map_or(text.clone(), |period| period.replace('t', " "));
    let (mut rest, mut total) = (text.trim(), 0.0);
    while !rest.is_empty() {
        let (digits, after) = rest.split_at(
            rest.find(|letter: char| !letter.is_ascii_digit() && !".,:".contains(letter))
                .unwrap_or(rest.len()),
        );
        let after = after.trim_start();
        let (word, after) =
            after.split_at(after.find(|letter: char| !letter.is_alphabetic()).unwrap_or(after.len()));
        if digits.contains(':') {
            let units = [DurationUnit::Hours, DurationUnit::Minutes, DurationUnit::Seconds];
            let parts: Vec<f64> = digits
                .split(':')
                .map(number)
                .collect::<Option<_>>()
                .filter(|parts: &Vec<f64>| parts.len() <= 3 && word.is_empty())?;
            total += parts.iter().zip(units).map(|(part, unit)| part * unit.length() as f64).sum::<f64>();
        } else {
            total += number(digits)? * unit_of(word)?.length() as f64;
        }
        rest = after.trim_start_matches([' ', ',']);
    }
    Some(Length::Known(total))
}
