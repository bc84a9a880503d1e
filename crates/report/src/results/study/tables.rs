//! A study's tables.

use flowtwin_experiment::study::{
    Alternative, Difference, Influence, Kpi, Results, SweepResult, Unit, Verdict,
};
use flowtwin_model::units::percent;
use flowtwin_simulate::Estimate;
use indexmap::IndexSet;

use super::headline::matters;
use super::{as_is_flow_time, scale};
use crate::results::scale::Scale;
use crate::{Cell, Table};
use flowtwin_experiment::Plausible;

const PARAMETERS_IN_TEXT: usize = 15;

pub(super) fn estimate_cell(scale: &Scale, estimate: Option<&Estimate>) -> Cell {
    Cell::number(estimate.map_or(f64::NAN, |estimate| estimate.mean), |_| scale.estimate(estimate))
}

pub(super) fn range_cell(scale: &Scale, range: Option<Plausible>) -> Cell {
    range.map_or(Cell::missing(), |range| Cell::number(range.high, |_| scale.range(range)))
}

pub(super) fn is_real(change: &Difference) -> bool {
    matches!(change.verdict, Verdict::Higher | Verdict::Lower)
}

pub(super) fn difference_cell(scale: &Scale, difference: Option<&Difference>) -> Cell {
    let mean = difference.map_or(f64::NAN, |change| change.estimate.mean);
    Cell::number(mean, |_| scale.difference(difference)).strong(difference.is_some_and(is_real))
}

/// Where the flow times come from that stand beside the simulated ones.
pub(super) fn references(results: &Results) -> IndexSet<&String> {
    results.findings.scenarios.iter().flat_map(|scenario| scenario.references.keys()).collect()
}

pub(super) fn flow_times(results: &Results) -> Table {
    let (as_is, sources) = (as_is_flow_time(results), references(results));
    let scale = scale(results, Unit::Seconds, as_is);
    let has_ranges = results
        .findings
        .scenarios
        .iter()
        .filter_map(super::flow_time)
        .any(|figure| figure.plausible.is_some());
    let has_people = results.findings.scenarios.iter().any(|scenario| scenario.headcount > 0);
    let row = |scenario: &Alternative| {
        let figure = scenario.kpis.get(&Kpi::FlowTime);
        let difference = figure.and_then(|figure| figure.difference);
        let verdict = difference.map(|difference| {
            let share = percent(difference.estimate.mean.abs() / as_is);
            match difference.verdict {
                Verdict::Higher | Verdict::Lower if !matters(&difference, as_is) => {
                    "too small to matter".to_owned()
                }
                Verdict::Higher => format!("{share} slower"),
                Verdict::Lower => format!("{share} faster"),
                Verdict::NotSignificant => "not significant".to_owned(),
                Verdict::Same => "no change".to_owned(),
                Verdict::Untested => "too few runs to tell".to_owned(),
            }
        });
        let overload = scenario
            .overload
            .as_ref()
            .map(|_| "no steady state")
            .or(scenario.plausible_overload.as_ref().map(|_| "may be overloaded"));
        let remarks = verdict.into_iter().chain(overload.map(str::to_owned));
        let mut row = vec![Cell::text(&scenario.name)];
        row.extend(has_people.then(|| super::super::whole(scenario.headcount as usize)));
        row.push(estimate_cell(&scale, figure.map(|figure| &figure.estimate)));
        row.extend(has_ranges.then(|| range_cell(&scale, figure.and_then(|figure| figure.plausible))));
        row.extend(sources.iter().map(|source| estimate_cell(&scale, scenario.references.get(*source))));
        row.push(difference.map_or(Cell::figure(""), |change| {
            Cell::number(change.estimate.mean, |_| scale.change(&change.estimate))
        }));
        row.push(Cell::text(remarks.collect::<Vec<_>>().join(", ")));
        row
    };
    let columns = ["Scenario"]
        .into_iter()
        .chain(has_people.then_some("People"))
        .chain(["Mean flow time"])
        .chain(has_ranges.then_some("Plausible"))
        .chain(sources.iter().map(|source| source.as_str()));
    Table::new("", columns.chain(["Difference", "Verdict"]), results.findings.scenarios.iter().map(row))
        .stacking()
}

pub(super) fn sensitivity(results: &Results) -> Table {
    let influences = &results.findings.sensitivity;
    let strongest = influences.first().map_or(0.0, |influence| influence.swing.estimate.mean / 2.0);
    let scale = scale(results, Unit::Seconds, strongest);
    let has_ranges = influences.iter().any(|influence| influence.swing.plausible.is_some());
    let row = |Influence { parameter, lower, higher, .. }: &Influence| {
        let cells = |change: &Difference| {
            [
                Some(difference_cell(&scale, Some(change))),
                has_ranges.then(|| range_cell(&scale, change.plausible)),
            ]
        };
        Vec::from_iter(
            [Cell::text(parameter)].into_iter().chain([lower, higher].into_iter().flat_map(cells).flatten()),
        )
    };
    let columns =
        ["10% less", "10% more"].into_iter().flat_map(|name| [Some(name), has_ranges.then_some("Plausible")]);
    Table::new(
        "Change in mean flow time",
        ["Parameter"].into_iter().chain(columns.flatten()),
        influences.iter().map(row),
    )
    .rows_in_text(PARAMETERS_IN_TEXT)
}

pub(super) fn sweep(results: &Results, sweep: &SweepResult) -> Table {
    let points = sweep.series.iter().flat_map(|series| &series.points);
    let least =
        points.filter_map(|point| Some(point.kpis.get(&sweep.kpi)?.estimate.mean)).fold(f64::NAN, f64::min);
    let scale = scale(results, sweep.kpi.unit(), least);
    let names = sweep
        .series
        .iter()
        .map(|series| if series.name.is_empty() { sweep.kpi.label() } else { &series.name });
    let rows =
        sweep.series.iter().take(1).flat_map(|series| &series.points).enumerate().map(|(row, first)| {
            let cells = sweep.series.iter().filter_map(|series| series.points.get(row)).map(|point| {
                let figure = point.kpis.get(&sweep.kpi);
                let estimate = figure.map(|figure| &figure.estimate);
                let range = figure.and_then(|figure| figure.plausible);
                let range =
                    range.map(|range| format!(", plausibly {}", scale.range(range))).unwrap_or_default();
                Cell::number(estimate.map_or(f64::NAN, |estimate| estimate.mean), |_| {
                    scale.estimate(estimate) + &range + if point.steady_state { "" } else { " (growing)" }
                })
            });
            Vec::from_iter([Cell::text(&first.value)].into_iter().chain(cells))
        });
    let title = match sweep.series.iter().any(|series| !series.name.is_empty()) {
        true => format!("{} ({})", sweep.name, sweep.kpi.label().to_lowercase()),
        false => sweep.name.clone(),
    };
    Table::new(title, [sweep.label.as_str()].into_iter().chain(names), rows)
}
