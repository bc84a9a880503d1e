//! Values, names and lengths of time as XML formats write them.

use flowtwin_model::{Duration, Value};
use jiff::Span;

/// As BIMP and Prosimos write them, in the order of `Weekday::ALL`.
pub(crate) const WEEKDAYS: [&str; 7] =
    ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];

/// The value that untyped text stands for. `007` stays text, since it is an id.
pub(crate) fn value(text: &str) -> Value {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let numeric = digits.starts_with(|c: char| c.is_ascii_digit())
        && !digits.strip_prefix('0').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    match (text.to_ascii_lowercase().parse(), text.parse(), text.parse::<f64>()) {
        (Ok(boolean), ..) => Value::Boolean(boolean),
        (_, Ok(integer), _) if numeric => Value::Integer(integer),
        (.., Ok(number)) if numeric && number.is_finite() => Value::Number(number),
        _ => Value::Text(text.to_owned()),
    }
}

/// An ISO 8601 duration such as `P3DT2H`. A month has 30 days and a year 365.
pub(crate) fn iso_duration(text: &str) -> Option<Duration> {
    let span: Span = text.trim().parse().ok().filter(|span: &Span| !span.is_negative())?;
    let days = i64::from(span.get_years()) * 365
        + i64::from(span.get_months()) * 30
        + i64::from(span.get_weeks()) * 7
        + i64::from(span.get_days());
    let minutes = (days * 24 + i64::from(span.get_hours())) * 60 + span.get_minutes();
    let seconds = minutes * 60 + span.get_seconds();
    Some(Duration::from_seconds(seconds as f64 + span.get_milliseconds() as f64 / 1e3))
}

pub(crate) fn number(value: &Value) -> Option<f64> {
    match *value {
        Value::Integer(integer) => Some(integer as f64),
        Value::Number(number) => Some(number),
        _ => None,
    }
}

/// A name without its case, spaces and punctuation, which tools change when they make ids of names.
pub fn bare(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
