//! Settles the order of day and month and the time zone for a whole log, and makes its times instants.

use jiff::tz::TimeZone;

use super::{damage, dates};
use crate::columns::Column;
use crate::error::{Cause, Result};
use crate::findings::{Fault, Findings};
use crate::table::{BLANK, Example, Resolved, Stamps, Texts};
use crate::time::OffsetsSeen;
use crate::{ColumnNames, DAY, DateOrder, Format, HOUR, Micros, ReadOptions};

/// An end that is earlier in the day than its start is on the next day, unless that makes the work longer than this.
const LONGEST_SHIFT: Micros = 20 * HOUR;

/// How the log's times were read, for its attributes to follow.
pub(super) struct Clock {
    pub zone: TimeZone,
    pub order: Option<DateOrder>,
}

pub(super) struct Labels<'a> {
    pub format: Format,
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
    check(&columns, labels, findings)?;
    let order = dates::settle_order(&columns, options.date_order, findings)?;

    let mut present = Vec::from_iter(stamps.iter_mut().flatten());
    present.iter_mut().for_each(|stamps| dates::apply(order, stamps));
    damage::forget_placeholders(&mut present, true, findings);
    if present.iter().all(|stamps| stamps.are_dates()) {
        findings.note(
            "The timestamps are dates without a time of day, so nothing shorter than a day can be seen.",
        );
    }
    if !labels.format.has_traces() {
        damage::swap_back_days_and_months(&mut present, findings);
        damage::place_bare_dates(&mut present, labels.case, labels.activity, findings);
    }
    if let [_, Some(start), Some(end)] = &mut stamps {
        carry_past_midnight(start, end, labels.sources, findings);
    }

    let mut offsets = OffsetsSeen::default();
    for stamps in stamps.iter_mut().flatten() {
        let is_settled = options.timezone.as_ref().is_some_and(|zone| stamps.follow_abbreviation(zone));
        if let Some(name) = stamps.shared_zone.filter(|_| !is_settled) {
            findings.note(format!(
                "Several zones are called {name}, and the commonest was taken; --timezone names another of them."
            ));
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

fn check(columns: &[(&str, &Stamps)], labels: &Labels<'_>, findings: &mut Findings) -> Result<()> {
    for &(name, stamps) in columns {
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
    let has_times = columns.iter().any(|(_, stamps)| stamps.times().next().is_some());
    if has_times { Ok(()) } else { Err(Cause::NoTimestamps(String::new()).into()) }
}

/// Where start and end share one date, work that runs past midnight seems to end before it starts.
fn carry_past_midnight(start: &mut Stamps, end: &mut Stamps, sources: &ColumnNames, findings: &mut Findings) {
    let Some(date) = start.dates_from.clone().or_else(|| end.dates_from.clone()) else { return };
    let has_date =
        |stamps: &Stamps, name: &Option<String>| stamps.dates_from.as_ref().or(name.as_ref()) == Some(&date);
    if !has_date(start, &sources.start) || !has_date(end, &sources.end) {
        return;
    }
    let overnight = |&(row, from): &(usize, Micros)| {
        end.local(row).is_some_and(|to| to < from && to + DAY - from <= LONGEST_SHIFT)
    };
    let rows = Vec::from_iter(start.times().filter(overnight).map(|(row, _)| row));
    let dates_the_end = end.dates_from.is_none() || Column::End.is_named_in(&date);
    let (moved, by, words) = if dates_the_end {
        (start, -DAY, "start on the day before")
    } else {
        (end, DAY, "end on the next day")
    };
    for &row in &rows {
        moved.move_to(row, moved.local(row).map_or(BLANK, |local| local + by));
    }
    if !rows.is_empty() {
        findings.note(format!(
            "Rows whose end is earlier in the day than their start were taken to {words}: {}.",
            rows.len()
        ));
    }
}

/// Gives the end from the start, or the start from the end.
pub(super) fn add_durations([_, start, end]: &mut [Option<Resolved>; 3], durations: &[Option<Micros>]) {
    let (known, other, sign) = if end.is_none() { (start, end, 1) } else { (end, start, -1) };
    let (Some(known), None) = (known, &other) else { return };
    let times = other.insert(Resolved::default());
    for (row, duration) in durations.iter().enumerate() {
        if let Some((time, duration)) = known.get(row).zip(*duration) {
            times.set(row, time + sign * duration);
        }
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
