//! Lengths of time, written with units.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A length of time such as `90s`, `1.5h` or `1d 4h`. The units are ms, s, m, h, d (24 h) and w.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
pub struct Duration(f64);

impl Duration {
    pub const ZERO: Self = Self(0.0);

    pub const fn from_seconds(seconds: f64) -> Self {
        Self(seconds)
    }

    pub const fn from_minutes(minutes: f64) -> Self {
        Self(minutes * 60.0)
    }

    pub const fn from_hours(hours: f64) -> Self {
        Self(hours * 3600.0)
    }

    pub const fn seconds(self) -> f64 {
        self.0
    }

    /// A duration within 0.3% of this one that is short to write. Whole minutes stay as they are.
    pub fn rounded(self) -> Self {
        let (unit, _) = self.unit();
        let step = match self.0 {
            seconds if seconds < 100.0 => return Self((seconds * 1e3).round() / 1e3),
            seconds if seconds < 3600.0 => 100.0,
            _ => 1000.0,
        };
        if (self.0 / 60.0).fract() == 0.0 || (self.0 < 3600.0 && self.0.fract() == 0.0) {
            return self;
        }
        Self((self.0 / unit * step).round() / step * unit)
    }

    fn unit(self) -> (f64, &'static str) {
        UNITS.into_iter().find(|&(unit, _)| self.0 >= unit).unwrap_or((1.0, "s"))
    }
}

const UNITS: [(f64, &str); 4] = [(86_400.0, "d"), (3600.0, "h"), (60.0, "m"), (1.0, "s")];

fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit.to_ascii_lowercase().as_str() {
        "ms" => 0.001,
        "s" | "sec" | "second" | "seconds" => 1.0,
        "m" | "min" | "minute" | "minutes" => 60.0,
        "h" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        "w" | "week" | "weeks" => 604_800.0,
        _ => return None,
    })
}

impl FromStr for Duration {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let refusal =
            || format!("\"{text}\" is not a duration; write a number and a unit, as in 90s, 15m, 1.5h or 2d");
        let (mut rest, mut seconds) = (text.trim(), 0.0);
        loop {
            let (number, tail) = rest.split_at(rest.find(char::is_alphabetic).ok_or_else(refusal)?);
            let (unit, tail) = tail.split_at(tail.find(|c: char| !c.is_alphabetic()).unwrap_or(tail.len()));
            let number: f64 = number.trim().parse().ok().filter(|n| *n >= 0.0).ok_or_else(refusal)?;
            seconds += number * seconds_in(unit).ok_or_else(refusal)?;
            rest = tail.trim_start();
            if rest.is_empty() {
                return if seconds.is_finite() { Ok(Self(seconds)) } else { Err(refusal()) };
            }
        }
    }
}

/// Uses the largest unit in which three decimals are exact, so that reading gives the same value.
impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (unit, symbol) in UNITS {
            let count = (self.0 / unit * 1e3).round() / 1e3;
            if count >= 1.0 && count * unit == self.0 {
                return write!(f, "{count}{symbol}");
            }
        }
        write!(f, "{}s", self.0)
    }
}

impl TryFrom<String> for Duration {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Duration> for String {
    fn from(duration: Duration) -> Self {
        duration.to_string()
    }
}
