//! Draws a chart with plotters.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::scale::{Scale, Side};
use super::{Chart, Mark, Point, Series, Unit};
use crate::Error;
use crate::document::names::shorten;

/// plotters makes text this much smaller than it is asked to.
const TEXT_SCALE: f64 = 1.24;
const TEXT: RGBColor = RGBColor(68, 78, 90);
const GRID: RGBColor = RGBColor(228, 232, 236);
const AXIS: RGBColor = RGBColor(160, 168, 178);
const CHARACTER_WIDTH: f64 = 7.1;
const LINE_HEIGHT: u32 = 20;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;

pub(super) fn stand_alone(chart: &Chart) -> Result<String, Error> {
    let legend = chart.legend();
    let head = 44 + LINE_HEIGHT * legend.len() as u32;
    svg((680, head + height(chart, 360)), |area| {
        area.fill(&WHITE)?;
        let (top, rest) = area.split_vertically(head);
        top.draw_text(&shorten(&chart.title, 72), &font(15.0).style(FontStyle::Bold).color(&TEXT), (16, 14))?;
        for (y, key) in (42..).step_by(LINE_HEIGHT as usize).zip(&legend) {
            top.draw(&Rectangle::new([(16, y + 2), (32, y + 8)], rgb(key.colour).filled()))?;
            top.draw_text(&key.name, &font(12.0).color(&TEXT), (40, y))?;
        }
        draw(chart, &rest.margin(0, 8, 12, 8))
    })
}

/// A page may hold a thousand charts, so what its style sheet sets is not repeated on every element.
pub(super) fn embedded(chart: &Chart) -> Result<String, Error> {
    let text = format!(" fill=\"#{:02X}{:02X}{:02X}\"", TEXT.0, TEXT.1, TEXT.2);
    let defaults = [
        " font-family=\"sans-serif\"",
        " font-size=\"12\"",
        " opacity=\"1\"",
        " stroke-width=\"1\"",
        " stroke=\"none\"",
        &text,
        "\n",
    ];
    let full = svg((460, height(chart, 260)), |area| draw(chart, area))?;
    Ok(defaults.into_iter().fold(full, |svg, default| svg.replace(default, "")))
}

fn svg(size: (u32, u32), paint: impl FnOnce(&Area) -> Drawn) -> Result<String, Error> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    paint(&area).and_then(|()| area.present()).map_err(|error| Error::Chart(error.to_string()))?;
    drop(area);
    Ok(svg)
}

fn height(chart: &Chart, usual: u32) -> u32 {
    match &chart.y.unit {
        Unit::Categories(names) => 56 + 26 * names.len().clamp(2, 1000) as u32,
        _ => usual,
    }
}

fn font(size: f64) -> FontDesc<'static> {
    ("sans-serif", size * TEXT_SCALE).into_font()
}

fn rgb((red, green, blue): (u8, u8, u8)) -> RGBColor {
    RGBColor(red, green, blue)
}

fn finite(series: &Series) -> impl DoubleEndedIterator<Item = &Point> + Clone {
    series.points.iter().filter(|point| point.x.is_finite() && point.y.is_finite())
}

fn draw(chart: &Chart, area: &Area) -> Drawn {
    let sideways = matches!(chart.y.unit, Unit::Categories(_));
    let values = |measures: bool, of: fn(&Point) -> f64| {
        let with_interval =
            move |point: &Point| point.interval.filter(|_| measures).into_iter().flatten().chain([of(point)]);
        chart.series.iter().flat_map(finite).flat_map(with_interval)
    };
    let x = Scale::of(&chart.x, Side::Bottom, sideways, values(sideways, |point| point.x));
    let y = Scale::of(&chart.y, Side::Left, !sideways, values(!sideways, |point| point.y));
    let widest = y.ticks.iter().map(|tick| tick.1.chars().count()).max().unwrap_or(0);
    let left = widest as f64 * CHARACTER_WIDTH + if y.title.is_empty() { 12.0 } else { 32.0 };
    let titles = (x.title.clone(), y.title.clone());

    let mut builder = ChartBuilder::on(area);
    builder.margin_top(8).margin_right(24).x_label_area_size(42).y_label_area_size(left as u32);
    let mut plot = builder.build_cartesian_2d(x, y)?;
    let mut mesh = plot.configure_mesh();
    mesh.x_desc(titles.0)
        .y_desc(titles.1)
        .label_style(font(12.0).color(&TEXT))
        .axis_desc_style(font(12.0).color(&TEXT));
    mesh.bold_line_style(GRID).axis_style(AXIS).set_all_tick_mark_size(4);
    if sideways { mesh.disable_y_mesh() } else { mesh.disable_x_mesh() }.draw()?;

    for (series, colour) in chart.coloured_series().filter(|(series, _)| series.mark != Mark::Dots) {
        band(&mut plot, series, rgb(colour))?;
    }
    for (position, (series, colour)) in chart.coloured_series().enumerate() {
        // Series that share a category stand side by side.
        let aside =
            (position as f64 - (chart.series.len() - 1) as f64 / 2.0) * 0.6 / chart.series.len() as f64;
        marks(&mut plot, series, rgb(colour), sideways.then_some(aside))?;
    }
    Ok(())
}

fn band(plot: &mut Plot, series: &Series, colour: RGBColor) -> Drawn {
    let edge = |side: usize| finite(series).filter_map(move |point| Some((point.x, point.interval?[side])));
    let outline: Vec<(f64, f64)> = edge(0).chain(edge(1).rev()).collect();
    if !outline.is_empty() {
        plot.draw_series([Polygon::new(outline, colour.mix(0.18))])?;
    }
    Ok(())
}

/// `aside` is given when categories run down the left, and intervals therefore across.
fn marks(plot: &mut Plot, series: &Series, colour: RGBColor, aside: Option<f64>) -> Drawn {
    let at = |point: &Point| (point.x, point.y + aside.unwrap_or(0.0));
    if matches!(series.mark, Mark::Line | Mark::LineWithDots) {
        plot.draw_series(LineSeries::new(finite(series).map(at), colour.stroke_width(2)))?;
    }
    if series.mark == Mark::Dots {
        let whisker = |point: &Point| {
            let ends =
                point.interval?.map(|end| if aside.is_some() { (end, at(point).1) } else { (point.x, end) });
            Some(PathElement::new(ends, colour.stroke_width(if aside.is_some() { 2 } else { 1 })))
        };
        plot.draw_series(finite(series).filter_map(whisker))?;
    }
    if matches!(series.mark, Mark::Dots | Mark::LineWithDots) {
        let radius = if aside.is_some() { 4 } else { 3 };
        plot.draw_series(finite(series).map(|point| Circle::new(at(point), radius, colour.filled())))?;
    }
    Ok(())
}
