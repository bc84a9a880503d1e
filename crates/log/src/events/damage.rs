//! Finds what databases and spreadsheets do to a log's values: placeholders, swapped dates, lost digits.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use crate::columns::Column;
use crate::error::shorten;
use crate::findings::{Fault, Findings};
use crate::table::{Mark, Stamps, Texts, is_placeholder};
use crate::time::{civil, midnight};
use crate::{DAY, MINUTE, Micros, SECOND};

/// A date such as 1970-01-01 is a placeholder if no ordinary date is within this many days.
const PLACEHOLDER_GAP: i64 = 2 * 365;
/// A few dates that are this many days from all others are slips of the hand.
const STRAY_GAP: i64 = 15 * 365;
/// Rows looked at to tell whether days and months are swapped.
const SAMPLE: usize = 20_000;

/// Blanks the names that mean "none". An activity may well be called "Unassigned".
pub(super) fn forget_placeholder_names(column: Column, texts: &mut Texts, findings: &mut Findings) {
    let is_nobody = |name: &str| {
        ["-", "--", "none", "(none)", "unassigned", "unknown"]
            .iter()
            .any(|word| name.eq_ignore_ascii_case(word))
    };
    let is_missing =
        |name: &str| is_placeholder(name) || name == "-" || (column != Column::Activity && is_nobody(name));
    for row in texts.translate(|name| Some(name).filter(|name| !is_missing(name))) {
        findings.count(Fault::PlaceholderName, row);
    }
}

/// Names that differ only as typing or another program makes them differ are likely meant as one. They are kept
/// apart, since `a` and `A` may well be two.
pub(super) fn note_nearly_equal_names(column: Column, texts: &Texts, findings: &mut Findings) {
    let mut plain_forms = FxHashMap::<String, &str>::default();
    let pairs = Vec::from_iter(texts.names.iter().filter_map(|name| {
        if column == Column::Case {
            // There may be millions of ids, and nearly all are plain.
            let is_odd = !name.is_ascii() || name.ends_with(".0") || name.contains(',');
            let plain = is_odd.then(|| {
                String::from_iter(name.trim_end_matches(".0").nfkc().filter(|&letter| letter != ','))
            })?;
            return Some((&**texts.names.get(texts.names.find(&plain).filter(|_| plain != name)?)?, name));
        }
        let letters = name.trim_end_matches('.').nfkc().filter(|letter| !letter.is_whitespace());
        Some((plain_forms.insert(letters.flat_map(char::to_lowercase).collect(), name)?, name))
    }));
    let Some((first, second)) = pairs.first() else { return };
    let example = format!(", such as {:?} and {:?}", shorten(first, 60), shorten(second, 60));
    let (kind, example, advice) = match column {
        Column::Case => ("case ids", &*example, ""),
        Column::Activity => ("activities", &*example, "; --rename-activity merges them"),
        // A person's name must not reach a pseudonymised report this way.
        _ => ("resources", "", ""),
    };
    findings.note(format!(
        "Pairs of {kind} that are spelled nearly alike{example}: {}. They were kept apart{advice}.",
        pairs.len()
    ));
}

/// A spreadsheet shows a long number as 4.50090E+11, and keeps 15 of its digits.
pub(super) fn count_rounded_ids(ids: &Texts, findings: &mut Findings) {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_scientific = |id: &str| {
        let parts = id.split_once("E+").or_else(|| id.split_once("e+"));
        parts.is_some_and(|(digits, power)| {
            is_digits(power) && digits.len() < 14 && digits.split(['.', ',']).all(is_digits)
        })
    };
    // Saved again as a number, what is left ends in zeros.
    let keeps_only = |digits: usize, shortest: usize| {
        let long = || ids.names.iter().filter(|id| id.len() >= shortest && is_digits(id));
        let is_rounded =
            long().take(3).count() == 3 && long().all(|id| id[digits..].bytes().all(|digit| digit == b'0'));
        is_rounded.then_some(shortest)
    };
    let shortest = keeps_only(6, 12).or_else(|| keeps_only(15, 16)).unwrap_or(usize::MAX);
    let rounded = Vec::from_iter(ids.names.iter().map(|id| is_scientific(id) || id.len() >= shortest));
    if rounded.contains(&true) {
        ids.filled()
            .filter(|&(_, code)| rounded[code as usize])
            .for_each(|(row, _)| findings.count(Fault::RoundedCaseId, row));
    }
}

/// Blanks the times that stand for "none" or cannot be meant. A simulated log may truly begin in 1970, so such
/// a date counts only where it stands apart.
pub(super) fn forget_placeholders(columns: &mut [&mut Stamps], strays_too: bool, findings: &mut Findings) {
    let all = || columns.iter().flat_map(|stamps| stamps.times()).map(|(_, local)| local);
    if all().min().zip(all().max()).is_some_and(|(first, last)| last - first > PLACEHOLDER_GAP * DAY) {
        let mut days = BTreeMap::<i64, usize>::new();
        all()
            .filter(|&local| !may_be_placeholder(local))
            .for_each(|local| *days.entry(local.div_euclid(DAY)).or_default() += 1);
        let strays = if strays_too { stray_days(&days) } else { FxHashSet::default() };
        days.retain(|day, _| !strays.contains(day));
        for stamps in columns.iter_mut().filter(|_| !days.is_empty()) {
            let is_apart = |day: i64| {
                strays.contains(&day)
                    || days.range(day - PLACEHOLDER_GAP..=day + PLACEHOLDER_GAP).next().is_none()
            };
            for (row, local) in
                Vec::from_iter(stamps.times().filter(|&(_, local)| is_apart(local.div_euclid(DAY))))
            {
                stamps.forget(row);
                if may_be_placeholder(local) {
                    stamps.mark(row, Mark::Placeholder)
                } else {
                    findings.count(Fault::StrayTime, row)
                }
            }
        }
    }
    columns
        .iter()
        .flat_map(|stamps| stamps.marked(Mark::Placeholder))
        .for_each(|row| findings.count(Fault::PlaceholderTime, row));
}

/// The epochs and limits of common systems, as seen from any zone.
fn may_be_placeholder(local: Micros) -> bool {
    let (date, clock) = (civil(local), local.rem_euclid(DAY));
    let is_round = clock % (15 * MINUTE) < SECOND || clock >= DAY - MINUTE;
    let is_epoch = |year: i16| {
        year <= 1970 || [1980, 1990, 2000, 2001, 2030, 2040, 2050].contains(&year) || year >= 2079
    };
    match (date.year(), date.month(), date.day()) {
        (1970 | 1900, 1, 1)
        | (1969 | 1899, 12, 30 | 31)
        | (2038, 1, 18 | 19)
        | (1901, 12, 13 | 14)
        | (2079, 6, 6) => true,
        (year, 1, 1) => is_round && is_epoch(year),
        (year, 12, 31) => is_round && (is_epoch(year) || is_epoch(year + 1)),
        _ => false,
    }
}

fn stray_days(days: &BTreeMap<i64, usize>) -> FxHashSet<i64> {
    let (total, days) = (days.values().sum::<usize>(), Vec::from_iter(days));
    let periods = days.chunk_by(|a, b| b.0 - a.0 <= STRAY_GAP);
    let is_few = |period: &&[(&i64, &usize)]| 40 * period.iter().map(|day| day.1).sum::<usize>() <= total;
    periods.filter(is_few).flatten().map(|day| *day.0).collect()
}

/// A spreadsheet that expects the month first turns 01/03 into 3 January, and leaves 19/02 as text. Rows are
/// mostly in order of case or time, so the right reading is the one in which neighbouring rows lie closest.
pub(super) fn swap_back_days_and_months(columns: &mut [&mut Stamps], findings: &mut Findings) {
    let swapped = |local: Micros| {
        let date = civil(local).date();
        let other = midnight(date.year().into(), date.day().into(), date.month().into());
        other.filter(|_| date.day() != date.month()).map(|day| day + local.rem_euclid(DAY))
    };
    let is_swapped = |stamps: &Stamps| {
        let sample =
            Vec::from_iter(stamps.times().take(SAMPLE).map(|(row, local)| (row, local, swapped(local))));
        let path = |time: fn(&(usize, Micros, Option<Micros>)) -> Micros| {
            sample.windows(2).map(|pair| (time(&pair[1]) - time(&pair[0])).abs() as f64).sum::<f64>()
        };
        let (as_read, turned) = (path(|time| time.1), path(|time| time.2.unwrap_or(time.1)));
        let late = Vec::from_iter(sample.iter().filter(|time| civil(time.1).day() > 12));
        let left_as_text = !late.is_empty()
            && late.iter().all(|time| stamps.has(time.0, Mark::OneOrder))
            && stamps.examples.either_order.is_none();
        let days = FxHashSet::from_iter(sample.iter().filter_map(|time| Some(time.2?.div_euclid(DAY))));
        let is_telling = sample.len() >= 20 && days.len() >= 3 && 10 * late.len() >= sample.len();
        (left_as_text && turned < as_read) || (is_telling && 3.0 * turned < as_read)
    };
    for stamps in columns.iter_mut().filter(|stamps| is_swapped(stamps)) {
        for (row, local) in
            Vec::from_iter(stamps.times().filter_map(|(row, local)| Some((row, swapped(local)?))))
        {
            stamps.move_to(row, local);
            findings.count(Fault::SwappedDayAndMonth, row);
        }
    }
}

/// Counts the dates that stand alone among full times. Midnight would put such an event before all others of
/// its day, so it keeps its place in the file instead. The columns are in the order enabled, start, end.
pub(super) fn place_bare_dates(
    columns: &mut [&mut Stamps],
    case: &Texts,
    activity: &Texts,
    findings: &mut Findings,
) {
    let all = || columns.iter().flat_map(|stamps| stamps.times());
    let midnights = all().filter(|(_, local)| local % DAY == 0).count();
    if midnights == 0 || midnights == all().count() {
        return;
    }
    for stamps in columns.iter() {
        let mut counts = vec![(0, 0); activity.names.len()];
        let rows = || {
            stamps
                .times()
                .filter_map(|(row, local)| Some((row, activity.code(row)? as usize, local % DAY == 0)))
        };
        rows().for_each(|(_, code, at_midnight)| {
            counts[code] = (counts[code].0 + usize::from(at_midnight), counts[code].1 + 1)
        });
        for (row, code, _) in
            rows().filter(|&(row, _, at_midnight)| at_midnight && !stamps.has(row, Mark::BareDate))
        {
            if counts[code].0 >= 5 && 10 * counts[code].0 >= 9 * counts[code].1 {
                findings.count(Fault::AlwaysMidnight, row);
            }
        }
    }
    let mut previous = vec![None; case.names.len()];
    for (row, code) in case.filled() {
        let latest: &mut Option<Micros> = &mut previous[code as usize];
        for stamps in columns.iter_mut() {
            let Some(mut local) = stamps.local(row) else { continue };
            if stamps.has(row, Mark::BareDate) {
                findings.count(Fault::DateWithoutTime, row);
                local = latest.filter(|time| time.div_euclid(DAY) == local.div_euclid(DAY)).unwrap_or(local);
                stamps.move_to(row, local);
            }
            *latest = Some(local);
        }
    }
}
