//! Charts of lines, dots and their intervals.

mod draw;
mod scale;

use serde::{Serialize, Serializer, ser};

use crate::Error;
use crate::document::names::shorten;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [(u8, u8, u8); 8] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (70, 70, 70),
    (150, 150, 150),
];

#[derive(Debug, Clone)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// How to read it. Shown on the page only.
    pub note: String,
}

#[derive(Debug, Clone)]
pub struct Axis {
    pub label: String,
    pub unit: Unit,
    pub logarithmic: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Unit {
    Number,
    /// Shown in minutes, hours or days.
    Seconds,
    /// Shown in percent.
    Share,
    /// Shown as the change in percent; the axis includes 1.
    Factor,
    /// Seconds since 1970 on the local clock.
    Date,
    /// The value is a position in this list. Intervals run along the other axis.
    Categories(Vec<String>),
}

impl Axis {
    pub fn new(label: impl Into<String>, unit: Unit) -> Self {
        Self { label: label.into(), unit, logarithmic: false }
    }

    pub fn logarithmic(self) -> Self {
        Self { logarithmic: true, ..self }
    }
}

#[derive(Debug, Clone)]
pub struct Series {
    /// Left out of the legend if empty.
    pub name: String,
    pub mark: Mark,
    /// A position in the palette; the series' own position if absent.
    pub colour: Option<usize>,
    pub points: Vec<Point>,
}

impl Series {
    pub fn new(name: impl Into<String>, mark: Mark, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.into(), mark, colour: None, points: points.into_iter().collect() }
    }

    pub fn coloured(self, colour: usize) -> Self {
        Self { colour: Some(colour), ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// Intervals are a band.
    Line,
    LineWithDots,
    /// Intervals are whiskers.
    Dots,
    /// Only the band.
    Band,
}

/// Points that are not finite are left out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub interval: Option<[f64; 2]>,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, interval: None }
    }

    pub fn within(self, low: f64, high: f64) -> Self {
        Self { interval: (low.is_finite() && high.is_finite()).then_some([low, high]), ..self }
    }
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { title: title.into(), x, y, series, note: String::new() }
    }

    pub fn noted(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// An SVG file of its own, with title and legend.
    pub fn to_svg(&self) -> Result<String, Error> {
        draw::stand_alone(self)
    }

    fn coloured_series(&self) -> impl Iterator<Item = (&Series, (u8, u8, u8))> {
        let colour =
            |position: usize, series: &Series| COLOURS[series.colour.unwrap_or(position) % COLOURS.len()];
        self.series.iter().enumerate().map(move |(position, series)| (series, colour(position, series)))
    }

    fn legend(&self) -> Vec<Key> {
        let named = self.coloured_series().filter(|(series, _)| !series.name.is_empty());
        named
            .map(|(series, colour)| Key { name: shorten(&series.name, 60), mark: series.mark, colour })
            .collect()
    }
}

#[derive(Serialize)]
struct Key {
    name: String,
    mark: Mark,
    colour: (u8, u8, u8),
}

/// The page sets title and legend as text, which wraps on a phone.
impl Serialize for Chart {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Drawn<'a> {
            title: &'a str,
            note: &'a str,
            legend: Vec<Key>,
            svg: String,
        }
        let svg = draw::embedded(self).map_err(ser::Error::custom)?;
        Drawn { title: &self.title, note: &self.note, legend: self.legend(), svg }.serialize(serializer)
    }
}
