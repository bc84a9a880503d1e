//! Decides the order of day, month and year for whole columns.

use crate::DateOrder;
use crate::error::{Cause, Result};
use crate::findings::{Fault, Findings};
use crate::table::{Example, Examples, Mark, Stamps};
use crate::time::civil;

type Named<'a> = (&'a str, &'a Stamps);

/// Like [`order`], and reports what was guessed.
pub(super) fn settle_order(
    columns: &[Named<'_>],
    chosen: Option<DateOrder>,
    findings: &mut Findings,
) -> Result<Option<DateOrder>> {
    let order = order(columns, chosen, findings)?;
    if chosen.is_some() {
        return Ok(order);
    }
    let is_doubtful = !short_years(columns).is_evident;
    for row in columns.iter().flat_map(|(_, stamps)| stamps.marked(Mark::EitherYear)).filter(|_| is_doubtful)
    {
        findings.count(Fault::AmbiguousYear, row);
    }
    findings.notes.extend(order.filter(|_| !is_doubtful).map(|order| {
        match order {
            DateOrder::DayFirst => "Dates were read day first, as some of them allow no other reading.",
            DateOrder::MonthFirst => "Dates were read month first, as some of them allow no other reading.",
            DateOrder::YearFirst => {
                "Dates were read year first, as their first number changes least; --date-order overrides."
            }
        }
        .into()
    }));
    Ok(order)
}

/// The one order that all the columns allow, if any of them needs one.
pub(super) fn order(
    columns: &[Named<'_>],
    chosen: Option<DateOrder>,
    findings: &Findings,
) -> Result<Option<DateOrder>> {
    let first = |pick| first(columns, pick);
    let contradiction = |(column, Example { row, text }): (&str, Example), other: String| {
        Err(Cause::MixedDates { column: column.into(), text, other }.at(findings.place_of(row)))
    };
    if chosen == Some(DateOrder::YearFirst) || (chosen.is_none() && short_years(columns).come_first) {
        return match first(|examples| &examples.year_last) {
            Some(date) => contradiction(date, "--date-order ymd".into()),
            None => Ok(Some(DateOrder::YearFirst)),
        };
    }
    if let Some((column, Example { row, text })) = first(|examples| &examples.year_first) {
        return Err(Cause::BadTime { column: column.into(), text }.at(findings.place_of(row)));
    }
    match (chosen, first(|examples| &examples.day_first), first(|examples| &examples.month_first)) {
        (Some(DateOrder::DayFirst), _, Some(date)) => contradiction(date, "--date-order dmy".into()),
        (Some(DateOrder::MonthFirst), Some(date), _) => contradiction(date, "--date-order mdy".into()),
        (Some(order), ..) => Ok(Some(order)),
        (None, Some(day), Some(month)) => {
            let (earlier, later) = if day.1.row <= month.1.row { (day, month) } else { (month, day) };
            contradiction(later, format!("{:?} on whether day or month comes first", earlier.1.text))
        }
        (None, Some(_), None) => Ok(Some(DateOrder::DayFirst)),
        (None, None, Some(_)) => Ok(Some(DateOrder::MonthFirst)),
        (None, None, None) => match first(|examples| &examples.either_order) {
            Some((column, Example { row, text })) => {
                Err(Cause::AmbiguousDates { column: column.into(), text }.at(findings.place_of(row)))
            }
            None => Ok(None),
        },
    }
}

pub(super) fn apply(order: Option<DateOrder>, stamps: &mut Stamps) {
    match order {
        Some(DateOrder::MonthFirst) => stamps.take_month_first(),
        Some(DateOrder::YearFirst) => stamps.take_year_first(),
        Some(DateOrder::DayFirst) | None => {}
    }
}

fn first<'a>(columns: &[Named<'a>], pick: fn(&Examples) -> &Option<Example>) -> Option<(&'a str, Example)> {
    let examples = columns.iter().filter_map(|&(name, stamps)| Some((name, pick(&stamps.examples).clone()?)));
    examples.min_by_key(|(_, example)| example.row)
}

struct ShortYears {
    come_first: bool,
    is_evident: bool,
}

/// A log has few years and many days of the month, so the number that changes least is the year.
fn short_years(columns: &[Named<'_>]) -> ShortYears {
    let (mut firsts, mut lasts) = (0_u128, 0_u128);
    for (_, stamps) in columns {
        for date in stamps.marked(Mark::EitherYear).filter_map(|row| stamps.local(row)).map(civil) {
            (firsts, lasts) = (firsts | 1 << date.day(), lasts | 1 << (date.year() % 100));
        }
    }
    let (firsts, lasts) = (firsts.count_ones(), lasts.count_ones());
    match (first(columns, |examples| &examples.year_first), first(columns, |examples| &examples.year_last)) {
        (_, Some(_)) => ShortYears { come_first: false, is_evident: true },
        (Some(_), None) => ShortYears { come_first: firsts < 2 * lasts.max(1), is_evident: true },
        (None, None) if lasts > 0 && lasts >= 2 * firsts => {
            ShortYears { come_first: true, is_evident: lasts >= 5 }
        }
        (None, None) => ShortYears { come_first: false, is_evident: firsts >= 2 * lasts },
    }
}
