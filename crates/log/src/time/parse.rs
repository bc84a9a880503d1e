//! Reads one date and time. Whether day or month comes first is left to the whole column.

use super::{midnight, words};
use crate::{DAY, HOUR, MINUTE, Micros, SECOND};

/// What a clock showed, and its offset from UTC in minutes where that is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reading {
    /// Taken day first where several orders give a date.
    pub local: Micros,
    pub offset: Option<i16>,
    pub order: Order,
    pub short_year: ShortYear,
    /// A date that was written without a time of day.
    pub is_bare_date: bool,
    /// The abbreviation that gave the offset, if other zones use it too.
    pub shared_zone: Option<&'static str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Plain,
    DayFirst,
    MonthFirst,
    Either,
}

/// Where a year of two digits may stand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ShortYear {
    None,
    First,
    Last,
    Either,
}

impl Reading {
    pub(super) fn plain(local: Micros, offset: Option<i16>) -> Self {
        Self {
            local,
            offset,
            order: Order::Plain,
            short_year: ShortYear::None,
            is_bare_date: false,
            shared_zone: None,
        }
    }
}

pub(crate) fn parse_text(text: &str) -> Option<Reading> {
    let mut cursor = Cursor(text.as_bytes());
    let mut reading = match cursor.iso_date() {
        Some(day) => Reading::plain(day, None),
        None => return written_out(text).or_else(|| written_out(after_weekday(text)?)),
    };
    cursor.time_after_date(&mut reading)?;
    Some(reading)
}

/// Any form but ISO 8601.
fn written_out(text: &str) -> Option<Reading> {
    let usual = || {
        let mut cursor = Cursor(text.as_bytes());
        let mut reading = cursor.other_date()?;
        cursor.time_after_date(&mut reading).map(|()| reading)
    };
    usual().or_else(|| year_after_clock(text)).or_else(|| east_asian(text))
}

fn after_weekday(text: &str) -> Option<&str> {
    let (word, rest) = text.split_once([',', '.', ' '])?;
    words::is_weekday(word).then(|| rest.trim_start_matches([',', '.', ' ']))
}

/// `Feb 19 09:31:00 CET 2024`, as Java and C write it.
fn year_after_clock(text: &str) -> Option<Reading> {
    let (rest, year) = text.rsplit_once(' ').filter(|(_, year)| year.len() == 4)?;
    let (date, clock) = rest.split_at(rest[..rest.find(':')?].rfind(' ')?);
    let reordered = format!("{date} {year}{clock}");
    let mut cursor = Cursor(reordered.as_bytes());
    let mut reading = cursor.other_date()?;
    cursor.time_after_date(&mut reading).map(|()| reading)
}

/// `2024年2月19日 9:31` and `2024. 2. 19. 오후 2:05`.
fn east_asian(text: &str) -> Option<Reading> {
    if !text.get(..4)?.bytes().all(|byte| byte.is_ascii_digit()) || text.len() > 60 {
        return None;
    }
    let afternoon = ["下午", "午後", "오후"].iter().any(|word| text.contains(word));
    let morning = ["上午", "午前", "오전"].iter().any(|word| text.contains(word));
    if !(afternoon || morning || text.contains(['年', '년']) || text[4..].starts_with(". ")) {
        return None;
    }
    let numbers = text.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty());
    let numbers: Vec<i64> =
        numbers.map(|digits| digits.parse::<u16>().ok().map(i64::from)).collect::<Option<_>>()?;
    let (&[year, month, day], clock) = numbers.split_first_chunk()?;
    let [hour, minute, second] = [0, 1, 2].map(|index| clock.get(index).copied().unwrap_or(0));
    let hour = if afternoon || morning { hour % 12 + if afternoon { 12 } else { 0 } } else { hour };
    let local = midnight(year, month, day)? + time_of_day(hour, minute, second)?;
    (clock.len() <= 3).then_some(Reading { is_bare_date: clock.is_empty(), ..Reading::plain(local, None) })
}

/// The year that two digits mean.
pub(crate) fn full_year(short: i64) -> i64 {
    if short < 69 { 2000 + short } else { 1900 + short }
}

/// Reads a time of day without a date.
pub(crate) fn parse_clock(text: &str) -> Option<Micros> {
    let mut cursor = Cursor(text.as_bytes());
    let is_clock = text.contains([':', 'h']) || text.matches('.').count() == 2 || text.ends_with("Uhr");
    cursor.clock().filter(|_| is_clock && matches!(cursor.0, [] | b"Uhr"))
}

/// Reads by a strptime pattern.
pub(crate) fn parse_pattern(pattern: &str, text: &str) -> Option<Reading> {
    let fields = jiff::fmt::strtime::parse(pattern, text).ok()?;
    if let Ok(instant) = fields.to_timestamp() {
        let offset = fields.offset().map_or(0, |offset| offset.seconds() / 60);
        let local = instant.as_microsecond() + i64::from(offset) * MINUTE;
        return Some(Reading::plain(local, Some(offset as i16)));
    }
    let local = jiff::tz::Offset::UTC.to_timestamp(fields.to_datetime().ok()?).ok()?.as_microsecond();
    Some(Reading::plain(local, None))
}

pub(crate) fn time_of_day(hour: i64, minute: i64, second: i64) -> Option<Micros> {
    let clock = hour * HOUR + minute * MINUTE + second * SECOND;
    (minute < 60 && second <= 60 && clock <= DAY).then_some(clock)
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

    fn iso_date(&mut self) -> Option<Micros> {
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
        Some(date)
    }

    fn other_date(&mut self) -> Option<Reading> {
        let first = self.part()?;
        let [second, third] = [self.next_part()?, self.next_part()?];
        let year = |value: i64, count: usize| match count {
            2 => Some(full_year(value)),
            4 => Some(value),
            _ => None,
        };
        let year_last = || match (first, second, third) {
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
        };
        let year_first = match (first, second, third) {
            (Part::Digits(y, 2), Part::Digits(m, 2) | Part::Month(m), Part::Digits(d, 2)) => {
                midnight(full_year(y), m, d)
            }
            _ => None,
        };
        let is_short = matches!((first, third), (Part::Digits(_, ..=2), Part::Digits(_, 2)));
        let ((day, order), short_year) = match (year_last(), year_first) {
            (Some(date), Some(_)) if date.1 != Order::MonthFirst => (date, ShortYear::Either),
            (Some(date), _) => (date, if is_short { ShortYear::Last } else { ShortYear::None }),
            (None, day) => ((day?, Order::Plain), ShortYear::First),
        };
        Some(Reading { order, short_year, ..Reading::plain(day, None) })
    }

    fn next_part(&mut self) -> Option<Part> {
        self.eat(b"-/., ").then_some(())?;
        self.skip(b"-/., ");
        self.skip_word(&["de", "of"]);
        self.part()
    }

    fn part(&mut self) -> Option<Part> {
        let Some((value, count)) = self.digits(5) else {
            return Some(Part::Month(words::month(
                self.take_while(|byte| byte.is_ascii_alphabetic() || *byte >= 0x80),
            )?));
        };
        if let [b's', b't', rest @ ..]
        | [b'n' | b'r', b'd', rest @ ..]
        | [b't', b'h', rest @ ..]
        | [b'e', b'r', rest @ ..] = self.0
        {
            self.0 = rest;
        }
        Some(Part::Digits(value, count))
    }

    /// Skips one of the words, and the spaces after it.
    fn skip_word(&mut self, words: &[&str]) {
        let after = |word: &&str| {
            self.0.strip_prefix(word.as_bytes()).filter(|rest| matches!(rest, [] | [b' ' | b',', ..]))
        };
        if let Some(rest) = words.iter().find_map(after) {
            self.0 = rest;
            self.skip(b", ");
        }
    }

    /// Adds the rest of the text, which is nothing or a time of day with or without a zone.
    #[inline]
    fn time_after_date(&mut self, reading: &mut Reading) -> Option<()> {
        self.skip(b"Tt ,:_-");
        if self.0.first().is_some_and(|next| !next.is_ascii_digit()) {
            self.skip_word(&["г.", "r."]);
            self.skip_word(&["at", "um", "à", "a las", "às", "alle", "om", "kl.", "kl", "klo", "в", "o"]);
        }
        if self.0.is_empty() {
            reading.is_bare_date = true;
            return Some(());
        }
        reading.local += self.clock()?;
        if self.0.first().is_some_and(u8::is_ascii_alphabetic) {
            self.skip_word(&["Uhr", "uur", "h", "hrs"]);
        }
        if !self.0.is_empty() {
            let (minutes, shared_zone) = self.offset()?;
            (reading.offset, reading.shared_zone) = (Some(minutes), shared_zone);
        }
        Some(())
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

    fn offset(&mut self) -> Option<(i16, Option<&'static str>)> {
        let name = self.take_while(u8::is_ascii_alphabetic);
        let (named, shared) = if name.is_empty() {
            (None, None)
        } else {
            words::zone(name).map(|(minutes, shared)| (Some(minutes), shared))?
        };
        let behind = self.eat(b"-");
        let minutes = if behind || self.eat(b"+") {
            let (hours, _) = self.digits(2)?;
            let minutes = if self.eat(b":") { self.digits(2)?.0 } else { self.digits(2).map_or(0, |m| m.0) };
            (hours < 24 && minutes < 60 && named.unwrap_or(0) == 0).then_some(())?;
            (hours * 60 + minutes) as i16 * if behind { -1 } else { 1 }
        } else {
            named?
        };
        matches!(self.0, [] | [b'[', .., b']'] | [b' ', b'(', .., b')'] | b" UTC")
            .then_some((minutes, shared))
    }
}
