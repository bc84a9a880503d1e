//! An axis' extent, and ticks at values that are round in its unit.

use std::ops::Range;

use flowtwin_model::units;
use jiff::Timestamp;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::{Axis, Unit};
use crate::document::names::shorten;

const DAY: f64 = 86_400.0;
const MOST_TICKS: usize = 6;

#[derive(Debug, Clone)]
pub(super) struct Scale {
    pub title: String,
    pub ticks: Vec<(f64, String)>,
    from: f64,
    to: f64,
    logarithmic: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Bottom,
    Left,
}

impl Scale {
    /// `measures` tells the axis of the measured values, which starts from zero.
    pub fn of(axis: &Axis, side: Side, measures: bool, values: impl Iterator<Item = f64>) -> Self {
        let usable = values.filter(|value| value.abs() < 1e100 && (!axis.logarithmic || *value > 1e-100));
        let anchor = match axis.unit {
            Unit::Factor => Some(1.0),
            Unit::Date => None,
            _ => (measures && !axis.logarithmic).then_some(0.0),
        };
        let extent =
            usable.chain(anchor).map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = extent.unwrap_or((1.0, 1.0));
        let mut scale = match &axis.unit {
            Unit::Categories(names) => Self::categories(names, side),
            Unit::Date => Self::dates(low, high.max(low + 3600.0)),
            unit if axis.logarithmic => Self::logarithmic(unit, low / 1.15, high * 1.15),
            unit => Self::linear(unit, low, high, measures),
        };
        scale.title = format!("{}{}", shorten(&axis.label, 56), scale.title);
        scale
    }

    fn new(from: f64, to: f64, ticks: impl Iterator<Item = (f64, String)>) -> Self {
        Self { title: String::new(), ticks: ticks.collect(), from, to, logarithmic: false }
    }

    fn categories(names: &[String], side: Side) -> Self {
        let last = names.len().max(1) as f64 - 0.5;
        let (step, width) = match side {
            Side::Left => (1, 26),
            Side::Bottom => (names.len() / 10 + 1, 56 / names.len().clamp(1, 10)),
        };
        let ticks =
            names.iter().enumerate().step_by(step).map(|(at, name)| (at as f64, shorten(name, width)));
        if side == Side::Left { Self::new(last, -0.5, ticks) } else { Self::new(-0.5, last, ticks) }
    }

    fn linear(unit: &Unit, low: f64, high: f64, measures: bool) -> Self {
        let (low, high) = match unit {
            Unit::Factor => (low.min(0.9), high.max(1.1)),
            _ if high - low <= 1e-12 * high.abs() => (low, low + low.abs().max(1.0)),
            _ => (low, high),
        };
        let (size, name) =
            if *unit == Unit::Seconds { time_unit(low.abs().max(high.abs()) / 2.0) } else { (1.0, "") };
        let rough = (high - low) / size / (MOST_TICKS - 1) as f64;
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|times| times * power >= rough * 0.85).unwrap_or(10.0)
            * power
            * size;
        let margin = (high - low) * if measures { 0.05 } else { 0.02 };
        let (from, to) = (if low == 0.0 { low } else { low - margin }, high + margin);
        let origin = f64::from(*unit == Unit::Factor);
        let ticks = multiples(step, from - origin, to - origin)
            .map(|value| (value + origin, label(unit, value / size + origin)));
        Self {
            title: if name.is_empty() { String::new() } else { format!(" ({name})") },
            ..Self::new(from, to, ticks)
        }
    }

    fn logarithmic(unit: &Unit, from: f64, to: f64) -> Self {
        let decades = |within: &'static [f64]| -> Vec<f64> {
            let powers = from.log10().floor() as i32..=to.log10().ceil() as i32;
            powers.flat_map(|power| within.iter().map(move |times| times * 10_f64.powi(power))).collect()
        };
        let choices = if *unit == Unit::Seconds {
            let fine = [1.0, 3.0, 10.0, 30.0, 60.0, 180.0, 600.0, 1800.0, 3600.0, 10_800.0, 28_800.0];
            let medium =
                vec![1.0, 10.0, 60.0, 600.0, 3600.0, 21_600.0, DAY, 7.0 * DAY, 30.0 * DAY, 365.0 * DAY];
            let days = [1.0, 3.0, 7.0, 30.0, 90.0, 365.0].map(|days| days * DAY);
            vec![
                [&fine[..], &days].concat(),
                medium,
                vec![0.01, 1.0, 60.0, 3600.0, DAY, 30.0 * DAY, 1000.0 * DAY],
            ]
        } else {
            vec![decades(&[1.0, 2.0, 5.0]), decades(&[1.0])]
        };
        let inside = |ticks: Vec<f64>| {
            ticks.into_iter().filter(|tick| (from..=to).contains(tick)).collect::<Vec<f64>>()
        };
        let choices: Vec<Vec<f64>> = choices.into_iter().map(inside).collect();
        let chosen = choices.iter().find(|ticks| ticks.len() < MOST_TICKS).or(choices.last());
        let ticks =
            chosen.filter(|ticks| ticks.len() > 1).cloned().unwrap_or_else(|| vec![from * 1.15, to / 1.15]);
        let text = |value: f64| if *unit == Unit::Seconds { time_label(value) } else { label(unit, value) };
        let ticks = ticks.iter().step_by(ticks.len().div_ceil(MOST_TICKS)).map(|&value| (value, text(value)));
        Self { title: " (log scale)".into(), logarithmic: true, ..Self::new(from, to, ticks) }
    }

    fn dates(from: f64, to: f64) -> Self {
        let written = |seconds: f64, pattern: &str| {
            Timestamp::from_second(seconds as i64)
                .map_or_else(|_| String::new(), |at| at.strftime(pattern).to_string())
        };
        let mut steps =
            [1.0 / 24.0, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 7.0, 14.0, 28.0].into_iter().map(|days| days * DAY);
        if let Some(step) = steps.find(|step| (to - from) / step < (MOST_TICKS - 1) as f64) {
            // Weeks begin on Monday, the fifth day of 1970.
            let ticks = multiples(step, from - 4.0 * DAY, to - 4.0 * DAY).map(|value| value + 4.0 * DAY);
            let pattern = if step < DAY { "%a %H:%M" } else { "%-d %b" };
            return Self::new(from, to, ticks.map(|value| (value, written(value, pattern))));
        }
        let mean_month = 365.2425 * DAY / 12.0;
        let needed = (to - from) / mean_month / (MOST_TICKS - 1) as f64;
        let months = [1.0, 2.0, 3.0, 6.0]
            .into_iter()
            .find(|&months| months >= needed)
            .unwrap_or((needed / 12.0).ceil() * 12.0);
        let pattern = if months < 12.0 { "%b %Y" } else { "%Y" };
        let ticks = multiples(months * mean_month, from, to)
            .map(|value| (value, written(value + 15.0 * DAY, pattern)));
        Self::new(from, to, ticks)
    }
}

fn multiples(step: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
    let first = (from / step - 1e-9).ceil();
    (0..12).map(move |next| (first + f64::from(next)) * step).take_while(move |&value| value <= to)
}

fn label(unit: &Unit, value: f64) -> String {
    match unit {
        Unit::Share => format!("{}%", short(value * 100.0)),
        Unit::Factor => format!("{}{}%", if value > 1.0 { "+" } else { "" }, short((value - 1.0) * 100.0)),
        _ => short(value),
    }
}

fn time_unit(seconds: f64) -> (f64, &'static str) {
    let larger = [(DAY, "days"), (3600.0, "hours"), (60.0, "min")];
    larger.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1.0, "s"))
}

fn time_label(seconds: f64) -> String {
    let (size, name) = time_unit(seconds);
    format!(
        "{} {}",
        short(seconds / size),
        if seconds == size && size > 1.0 { name.trim_end_matches('s') } else { name }
    )
}

/// Four significant digits at most, and no zeros at the end.
fn short(value: f64) -> String {
    let size: f64 = format!("{:.3e}", value.abs()).parse().unwrap_or_default();
    let sign = if value < 0.0 { "−" } else { "" };
    match size {
        ..1e-12 => "0".into(),
        1e-5..1000.0 => format!("{sign}{size}"),
        1000.0..1e9 => format!("{sign}{}", units::count(size as u64)),
        _ => format!("{sign}{size:e}"),
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let along = |value: f64| if self.logarithmic { value.max(f64::MIN_POSITIVE).ln() } else { value };
        let share = (along(*value) - along(self.from)) / (along(self.to) - along(self.from));
        first + (share.clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.ticks.iter().map(|tick| tick.0).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.from..self.to
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: [f64; 2]) -> (String, Vec<String>) {
        let scale = Scale::of(axis, Side::Bottom, true, values.into_iter());
        (scale.title, scale.ticks.into_iter().map(|tick| tick.1).collect())
    }

    #[test]
    fn ticks_are_round_in_the_unit_shown() {
        let time = Axis::new("Wait", Unit::Seconds);
        let (title, ticks) = labels(&time, [600.0, 9.0 * DAY]);
        assert_eq!(title, "Wait (days)");
        assert_eq!(ticks, ["0", "2", "4", "6", "8"]);
        assert_eq!(labels(&time.logarithmic(), [1.0, 2.0 * DAY]).1, ["1 s", "1 min", "1 hour", "1 day"]);
        assert_eq!(labels(&Axis::new("", Unit::Factor), [0.6, 1.3]).1, ["−40%", "−20%", "0%", "+20%"]);
        assert_eq!(labels(&Axis::new("", Unit::Date), [0.0, 20.0 * DAY]).1, ["5 Jan", "12 Jan", "19 Jan"]);
    }
}
