//! Reads one date and time. Whether day or month comes first is left to the whole column.

use super::midnight;
use crate::{DAY, HOUR, MINUTE, Micros, SECOND};

/// What a clock showed, and its offset from UTC in minutes where that is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reading {
    /// Taken day first where both orders give a date.
    pub local: Micros,
    pub offset: Option<i16>,
    pub order: Order,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Plain,
    DayFirst,
    MonthFirst,
    Either,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Only abbreviations that mean one offset all over the world.
const ZONES: [(&str, i16); 13] = [
    ("Z", 0),
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 60),
    ("CET", 60),
    ("CEST", 120),
    ("EET", 120),
    ("EEST", 180),
    ("EST", -300),
    ("EDT", -240),
    ("MDT", -360),
    ("PDT", -420),
];

pub(crate) fn parse_text(text: &str) -> Option<Reading> {
    let mut cursor = Cursor(text.as_bytes());
    let (day, order) = cursor.iso_date().or_else(|| cursor.other_date())?;
    cursor.skip(b"Tt ,:_-");
    if cursor.0.is_empty() {
        return Some(Reading { local: day, offset: None, order });
    }
    let local = day + cursor.clock()?;
    let offset = if cursor.0.is_empty() { None } else { Some(cursor.offset()?) };
    Some(Reading { local, offset, order })
}

/// Reads a time of day without a date.
pub(crate) fn parse_clock(text: &str) -> Option<Micros> {
    let mut cursor = Cursor(text.as_bytes());
    cursor.clock().filter(|_| cursor.0.is_empty() && text.contains(':'))
}

/// Reads by a strptime pattern.
pub(crate) fn parse_pattern(pattern: &str, text: &str) -> Option<Reading> {
    let fields = jiff::fmt::strtime::parse(pattern, text).ok()?;
    if let Ok(instant) = fields.to_timestamp() {
        let offset = fields.offset().map_or(0, |offset| offset.seconds() / 60);
        let local = instant.as_microsecond() + i64::from(offset) * MINUTE;
        return Some(Reading { local, offset: Some(offset as i16), order: Order::Plain });
    }
    let local = jiff::tz::Offset::UTC.to_timestamp(fields.to_datetime().ok()?).ok()?.as_microsecond();
    Some(Reading { local, offset: None, order: Order::Plain })
}

/// Reads a number as the one kind of time that its size allows, and names that kind.
pub(crate) fn parse_number(text: &str) -> Option<(Reading, &'static str)> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    if !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (number, fraction) = (whole.parse::<i64>().ok()?, format!("0.{fraction}").parse::<f64>().ok()?);
    let reading = |local, offset| Reading { local, offset, order: Order::Plain };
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

fn time_of_day(hour: i64, minute: i64, second: i64) -> Option<Micros> {
    let clock = hour * HOUR + minute * MINUTE + second * SECOND;
    (minute < 60 && second <= 60 && clock <= DAY).then_some(clock)
}

fn position_by_prefix(words: &[&str], word: &[u8]) -> Option<usize> {
    let starts =
        |full: &&str| full.as_bytes().get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    words.iter().position(starts).filter(|_| word.len() >= 3)
}

#[derive(Clone, Copy)]
enum Part {
    /// A value and its count of digits.
    Digits(i64, usize),
    Month(i64),
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    fn take_while(&mut self, accept: impl Fn(&u8) -> bool) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(self.0.iter().take_while(|byte| accept(byte)).count());
        self.0 = rest;
        taken
    }

    #[inline]
    fn skip(&mut self, bytes: &[u8]) {
        while self.eat(bytes) {}
    }

    #[inline]
    fn eat(&mut self, any_of: &[u8]) -> bool {
        let Some((_, rest)) = self.0.split_first().filter(|(first, _)| any_of.iter().any(|b| b == *first))
        else {
            return false;
        };
        self.0 = rest;
        true
    }

    /// Up to `most` digits, and how many there were.
    #[inline]
    fn digits(&mut self, most: usize) -> Option<(i64, usize)> {
        let (mut value, mut count) = (0, 0);
        while let (true, [digit @ b'0'..=b'9', rest @ ..]) = (count < most, self.0) {
            (value, count, self.0) = (value * 10 + i64::from(digit - b'0'), count + 1, rest);
        }
        (count > 0).then_some((value, count))
    }

    fn iso_date(&mut self) -> Option<(Micros, Order)> {
        let mut ahead = Cursor(self.0);
        let (year, _) = ahead.digits(4).filter(|&(_, count)| count == 4)?;
        let separated = ahead.eat(b"-/.");
        let (month, _) = ahead.digits(2)?;
        (ahead.eat(b"-/.") == separated).then_some(())?;
        let (day, count) = ahead.digits(2)?;
        let ends = ahead.0.first().map_or(separated, |next| !next.is_ascii_digit());
        (ends && (separated || count == 2 && matches!(ahead.0, [b'T' | b' ' | b'_', ..]))).then_some(())?;
        let date = midnight(year, month, day)?;
        self.0 = ahead.0;
        Some((date, Order::Plain))
    }

    fn other_date(&mut self) -> Option<(Micros, Order)> {
        let mut ahead = Cursor(self.0);
        if position_by_prefix(&WEEKDAYS, ahead.take_while(u8::is_ascii_alphabetic)).is_some() {
            ahead.skip(b"., ");
            self.0 = ahead.0;
        }
        let first = self.part()?;
        let [second, third] = [self.next_part()?, self.next_part()?];
        let year = |value: i64, count: usize| match count {
            2 => Some(if value < 69 { 2000 + value } else { 1900 + value }),
            4 => Some(value),
            _ => None,
        };
        match (first, second, third) {
            (Part::Digits(y, 4), Part::Month(m), Part::Digits(d, ..=2)) => {
                Some((midnight(y, m, d)?, Order::Plain))
            }
            (Part::Digits(d, ..=2), Part::Month(m), Part::Digits(y, count))
            | (Part::Month(m), Part::Digits(d, ..=2), Part::Digits(y, count)) => {
                Some((midnight(year(y, count)?, m, d)?, Order::Plain))
            }
            (Part::Digits(a, ..=2), Part::Digits(b, ..=2), Part::Digits(y, count)) => {
                let year = year(y, count)?;
                match (midnight(year, b, a), midnight(year, a, b)) {
                    (Some(date), Some(_)) => Some((date, if a == b { Order::Plain } else { Order::Either })),
                    (Some(date), None) => Some((date, Order::DayFirst)),
                    (None, date) => Some((date?, Order::MonthFirst)),
                }
            }
            _ => None,
        }
    }

    fn next_part(&mut self) -> Option<Part> {
        self.eat(b"-/., ").then_some(())?;
        self.skip(b", ");
        self.part()
    }

    fn part(&mut self) -> Option<Part> {
        match self.digits(5) {
            Some((value, count)) => Some(Part::Digits(value, count)),
            None => Some(Part::Month(
                position_by_prefix(&MONTHS, self.take_while(u8::is_ascii_alphabetic))? as i64 + 1,
            )),
        }
    }

    fn clock(&mut self) -> Option<Micros> {
        let (mut hour, _) = self.digits(2)?;
        let separated = self.eat(b":.h");
        let (minute, _) = self.digits(2).filter(|&(_, count)| count == 2 || separated)?;
        let second =
            if separated && self.eat(b":.") { self.digits(2)?.0 } else { self.digits(2).map_or(0, |s| s.0) };
        let fraction = if self.eat(b".,:") { self.fraction()? } else { 0 };
        if let Some(afternoon) = self.half_of_day() {
            hour = (hour <= 12).then_some(hour % 12 + if afternoon { 12 } else { 0 })?;
        }
        Some(time_of_day(hour, minute, second)? + fraction)
    }

    fn fraction(&mut self) -> Option<Micros> {
        let (value, count) = self.digits(6)?;
        self.take_while(u8::is_ascii_digit);
        Some(value * 10_i64.pow(6 - count as u32))
    }

    fn half_of_day(&mut self) -> Option<bool> {
        // Newer systems put a no-break space, plain or narrow, before AM and PM.
        self.take_while(|&byte| byte == b' ' || byte >= 0x80);
        let mut ahead = Cursor(self.0);
        let afternoon = ahead.eat(b"Pp");
        (afternoon || ahead.eat(b"Aa")).then_some(())?;
        ahead.skip(b". ");
        ahead.eat(b"Mm").then_some(())?;
        ahead.skip(b". ");
        self.0 = ahead.0;
        Some(afternoon)
    }

    fn offset(&mut self) -> Option<i16> {
        let name = self.take_while(u8::is_ascii_alphabetic);
        let known = || ZONES.iter().find(|(zone, _)| zone.as_bytes().eq_ignore_ascii_case(name));
        let named = if name.is_empty() { None } else { Some(known()?.1) };
        let behind = self.eat(b"-");
        let minutes = if behind || self.eat(b"+") {
            let (hours, _) = self.digits(2)?;
            let minutes = if self.eat(b":") { self.digits(2)?.0 } else { self.digits(2).map_or(0, |m| m.0) };
            (hours < 24 && minutes < 60 && named.unwrap_or(0) == 0).then_some(())?;
            (hours * 60 + minutes) as i16 * if behind { -1 } else { 1 }
        } else {
            named?
        };
        matches!(self.0, [] | [b'[', .., b']']).then_some(minutes)
    }
}
