//! Reads times that are written as numbers.

use super::{Reading, midnight, time_of_day};
use crate::{DAY, Micros, SECOND};

/// Reads a number as the one kind of time that its size allows, and names that kind.
pub(crate) fn parse_number(text: &str) -> Option<(Reading, &'static str)> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (number, fraction) = (whole.parse::<i64>().ok()?, format!("0.{fraction}").parse::<f64>().ok()?);
    let reading = Reading::plain;
    let part_of = |unit: Micros| (fraction * unit as f64).round() as Micros;
    if let Some(local) = packed_digits(number, whole.len()) {
        return Some((reading(local + part_of(SECOND), None), "digits in the order year, month, day"));
    }
    let (instant, kind) = match number.checked_ilog10()? {
        4 if (20_000..80_000).contains(&number) => {
            // A day's fraction in a double is not exact below the millisecond.
            let local = (number - 25_569) * DAY + part_of(DAY / 1000) * 1000;
            return Some((reading(local, None), "spreadsheet day numbers"));
        }
        8..=9 => (number * SECOND + part_of(SECOND), "seconds since 1970"),
        11..=12 => (number * 1000 + part_of(1000), "milliseconds since 1970"),
        14..=15 => (number, "microseconds since 1970"),
        17..=18 => (number / 1000, "nanoseconds since 1970"),
        _ => return None,
    };
    Some((reading(instant, Some(0)), kind))
}

/// `20240131`, `202401311405` or `20240131140559`.
fn packed_digits(number: i64, digits: usize) -> Option<Micros> {
    let padded = number.checked_mul(match digits {
        8 => 1_000_000,
        12 => 100,
        14 => 1,
        _ => return None,
    })?;
    let (date, clock) = (padded / 1_000_000, padded % 1_000_000);
    let day = midnight(date / 10_000, date / 100 % 100, date % 100)?;
    let clock = time_of_day(clock / 10_000, clock / 100 % 100, clock % 100)?;
    (1900..2300).contains(&(date / 10_000)).then_some(day + clock)
}
