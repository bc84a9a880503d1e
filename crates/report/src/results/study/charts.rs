//! A study's results as charts.

use crate::{Axis, Chart, Mark, Point, Series, Unit};
use flowtwin_experiment::study::{self, Findings, Kpi, SweepResult};
use flowtwin_simulate::Estimate;
use indexmap::IndexSet;

const PARAMETERS_SHOWN: usize = 15;

/// Each scenario's flow time, beside those of the references.
pub fn scenarios(findings: &Findings) -> Chart {
    let rows = || findings.scenarios.iter().enumerate();
    let simulated = rows().filter_map(|(row, scenario)| {
        let figure = scenario.kpis.get(&Kpi::FlowTime)?;
        let point = across(row, &figure.estimate);
        Some(figure.plausible.map_or(point, |range| point.within(range.low, range.high)))
    });
    let sources: IndexSet<_> =
        findings.scenarios.iter().flat_map(|scenario| scenario.references.keys()).collect();
    let mut series =
        vec![Series::new(if sources.is_empty() { "" } else { "Simulated" }, Mark::Dots, simulated)];
    series.extend(sources.into_iter().map(|source| {
        let points = rows().filter_map(|(row, scenario)| Some(across(row, scenario.references.get(source)?)));
        Series::new(source, Mark::Dots, points)
    }));
    let names = Unit::Categories(rows().map(|(_, scenario)| scenario.name.clone()).collect());
    Chart::new("Mean flow time by scenario", axis(Kpi::FlowTime), Axis::new("", names), series)
}

pub fn sweep(sweep: &SweepResult) -> Chart {
    let values = || sweep.series.iter().take(1).flat_map(|series| &series.points);
    let numeric = values().all(|point| point.number.is_some());
    let unit = match numeric {
        true if sweep.values_are_durations => Unit::Seconds,
        true => Unit::Number,
        false => Unit::Categories(values().map(|point| point.value.clone()).collect()),
    };
    let series = sweep.series.iter().map(|series| {
        let points = series.points.iter().enumerate().filter_map(|(position, point)| {
            let figure = point.kpis.get(&sweep.kpi)?;
            let x = point.number.filter(|_| numeric).unwrap_or(position as f64);
            let point = with_interval(Point::new(x, figure.estimate.mean), &figure.estimate);
            Some(figure.plausible.map_or(point, |range| point.within(range.low, range.high)))
        });
        let mut points: Vec<_> = points.collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x));
        Series::new(&series.name, if numeric { Mark::LineWithDots } else { Mark::Dots }, points)
    });
    Chart::new(&sweep.name, Axis::new(&sweep.label, unit), axis(sweep.kpi), series.collect())
}

pub fn sensitivity(findings: &Findings) -> Chart {
    let rows = || findings.sensitivity.iter().take(PARAMETERS_SHOWN).enumerate();
    let series = vec![
        Series::new(
            "10% less",
            Mark::Dots,
            rows().map(|(row, influence)| across(row, &influence.lower.estimate)),
        ),
        Series::new(
            "10% more",
            Mark::Dots,
            rows().map(|(row, influence)| across(row, &influence.higher.estimate)),
        ),
    ];
    let names = Unit::Categories(rows().map(|(_, influence)| influence.parameter.clone()).collect());
    let change = Axis::new("Change in mean flow time", Unit::Seconds);
    Chart::new("What moves mean flow time most", change, Axis::new("", names), series)
}

pub(super) fn axis(kpi: Kpi) -> Axis {
    let unit = match kpi.unit() {
        study::Unit::Seconds => Unit::Seconds,
        study::Unit::Share => Unit::Share,
        study::Unit::Number => Unit::Number,
    };
    Axis::new(kpi.label(), unit)
}

fn across(row: usize, estimate: &Estimate) -> Point {
    with_interval(Point::new(estimate.mean, row as f64), estimate)
}

fn with_interval(point: Point, estimate: &Estimate) -> Point {
    estimate
        .half_width
        .map_or(point, |half_width| point.within(estimate.mean - half_width, estimate.mean + half_width))
}
