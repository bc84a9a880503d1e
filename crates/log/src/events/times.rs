//! Settles the order of day and month and the time zone for a whole log, and makes its times instants.

use jiff::tz::TimeZone;

use crate::error::{Cause, Result};
use crate::findings::{Fault, Findings};
use crate::table::{BLANK, Example, Resolved, Stamps, Texts};
use crate::time::OffsetsSeen;
use crate::{ColumnNames, DateOrder, ReadOptions};

/// How the log's times were read, for its attributes to follow.
pub(super) struct Clock {
    pub zone: TimeZone,
    pub order: Option<DateOrder>,
}

pub(super) struct Labels<'a> {
    pub sources: &'a ColumnNames,
    pub case: &'a Texts,
    pub activity: &'a Texts,
    pub estimated: Option<&'a Texts>,
}

/// Takes and gives the enabled, start and end columns.
pub(super) fn resolve(
    mut stamps: [Option<Stamps>; 3],
    named_zone: Option<TimeZone>,
    labels: &Labels<'_>,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<(Clock, [Option<Resolved>; 3])> {
    let names = [&labels.sources.enabled, &labels.sources.start, &labels.sources.end];
    let named = names.into_iter().zip(&stamps);
    let columns: Vec<_> =
        named.filter_map(|(name, stamps)| Some((name.as_deref()?, stamps.as_ref()?))).collect();
    for &(name, stamps) in &columns {
        // A row of totals has no case or activity, and is left out anyway.
        let is_event = |row: usize| labels.case.code(row).and(labels.activity.code(row)).is_some();
        if let Some(Example { row, text }) = stamps.unreadable.iter().find(|example| is_event(example.row)) {
            let text = crate::error::shorten(text, 60);
            return Err(Cause::BadTime { column: name.into(), text }.at(findings.place_of(*row)));
        }
        if let Some(kind) = stamps.number_kind {
            findings.note(format!("The numbers in {name:?} were read as {kind}."));
        }
    }
    if !columns.iter().any(|(_, stamps)| (0..stamps.len()).any(|row| stamps.rough(row).is_some())) {
        return Err(Cause::NoTimestamps(String::new()).into());
    }
    let order = date_order(&columns, options.date_order, findings)?;
    if let (None, Some(order)) = (options.date_order, order) {
        let first = if order == DateOrder::DayFirst { "day" } else { "month" };
        findings.note(format!("Dates were read {first} first, as some of them allow no other reading."));
    }
    if columns.iter().all(|(_, stamps)| stamps.are_dates()) {
        findings.note(
            "The timestamps are dates without a time of day, so nothing shorter than a day can be seen.",
        );
    }
    let mut offsets = OffsetsSeen::default();
    for stamps in stamps.iter_mut().flatten() {
        if order == Some(DateOrder::MonthFirst) {
            stamps.take_month_first();
        }
        stamps.record_offsets(&mut offsets);
    }
    let zone = options.timezone.clone().or(named_zone).unwrap_or_else(|| {
        let (zone, reason) = offsets.implied_zone();
        findings.notes.extend(reason);
        zone
    });
    let mut resolved = stamps.map(|stamps| stamps.map(|stamps| stamps.resolve(&zone)));
    settle_clock_changes(&mut resolved, labels.case, findings);
    if let Some(marks) = labels.estimated {
        forget_estimates(&mut resolved, marks);
    }
    Ok((Clock { zone, order }, resolved))
}

/// The one order that all the columns allow, if any of them needs one.
pub(super) fn date_order(
    columns: &[(&str, &Stamps)],
    chosen: Option<DateOrder>,
    findings: &Findings,
) -> Result<Option<DateOrder>> {
    let first = |pick: fn(&Stamps) -> &Option<Example>| {
        let examples = columns.iter().filter_map(|&(name, stamps)| Some((name, pick(stamps).clone()?)));
        examples.min_by_key(|(_, example)| example.row)
    };
    let contradiction = |(column, Example { row, text }): (&str, Example), other: String| {
        Err(Cause::MixedDates { column: column.into(), text, other }.at(findings.place_of(row)))
    };
    match (chosen, first(|stamps| &stamps.day_first), first(|stamps| &stamps.month_first)) {
        (Some(DateOrder::DayFirst), _, Some(date)) => contradiction(date, "--date-order dmy".into()),
        (Some(DateOrder::MonthFirst), Some(date), _) => contradiction(date, "--date-order mdy".into()),
        (Some(order), ..) => Ok(Some(order)),
        (None, Some(day), Some(month)) => {
            let (earlier, later) = if day.1.row <= month.1.row { (day, month) } else { (month, day) };
            contradiction(later, format!("{:?} on whether day or month comes first", earlier.1.text))
        }
        (None, Some(_), None) => Ok(Some(DateOrder::DayFirst)),
        (None, None, Some(_)) => Ok(Some(DateOrder::MonthFirst)),
        (None, None, None) => match first(|stamps| &stamps.either_order) {
            Some((column, Example { row, text })) => {
                Err(Cause::AmbiguousDates { column: column.into(), text }.at(findings.place_of(row)))
            }
            None => Ok(None),
        },
    }
}

/// A repeated time is its second instant if the first lies before its row's earlier time or its case's last row.
fn settle_clock_changes(columns: &mut [Option<Resolved>; 3], case: &Texts, findings: &mut Findings) {
    /// How far back the previous row of a case is looked for.
    const REACH: usize = 10_000;
    for index in 0..columns.len() {
        let (earlier, [Some(times), ..]) = columns.split_at_mut(index) else { continue };
        times.skipped.iter().for_each(|&row| findings.count(Fault::SkippedHour, row));
        for (row, second) in std::mem::take(&mut times.repeated) {
            findings.count(Fault::RepeatedHour, row);
            let in_row = earlier.iter().flatten().filter_map(|times| times.get(row)).max();
            let in_case =
                || times.get((0..row).rev().take(REACH).find(|&other| case.code(other) == case.code(row))?);
            if in_row.or_else(in_case).is_some_and(|bound| Some(bound) > times.get(row) && bound <= second) {
                times.set(row, second);
            }
        }
    }
}

/// An estimate in a converted log is made again, not taken for a record.
fn forget_estimates([enabled, start, _]: &mut [Option<Resolved>; 3], marks: &Texts) {
    for (word, times) in [("enabled", enabled), ("start", start)] {
        let Some(times) = times else { continue };
        for row in
            (0..marks.codes.len()).filter(|&row| marks.get(row).is_some_and(|mark| mark.contains(word)))
        {
            times.set(row, BLANK);
        }
    }
}
