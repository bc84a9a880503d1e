//! Each of a study's tables as CSV, with its chart as SVG.

use flowtwin_experiment::Plausible;
use flowtwin_experiment::study::{Difference, Findings, Front, SweepResult};
use flowtwin_simulate::Estimate;
use serde::Serialize;

use super::charts;
use crate::spreadsheet::spreadsheet_csv;
use crate::{Chart, Error};

/// Names and contents.
pub fn files(findings: &Findings) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let mut files = Vec::new();
    let mut add = |stem: &str, table: Vec<u8>, chart: Chart| {
        chart
            .to_svg()
            .map(|svg| files.extend([(format!("{stem}.csv"), table), (format!("{stem}.svg"), svg.into())]))
    };
    if findings.compares_scenarios() {
        add("scenarios", scenario_table(findings)?, charts::scenarios(findings))?;
    }
    for (number, sweep) in (1..).zip(&findings.sweeps) {
        add(&format!("sweep-{number}"), sweep_table(sweep)?, charts::sweep(sweep))?;
    }
    if !findings.sensitivity.is_empty() {
        add("sensitivity", sensitivity_table(findings)?, charts::sensitivity(findings))?;
    }
    if let Some(front) = &findings.staffing_front {
        add("staffing", staffing_table(front)?, super::front::chart(front))?;
        let plans = (1..).zip(&front.plans).filter(|(_, plan)| !plan.is_present());
        files.extend(plans.map(|(place, plan)| (format!("plan-{place}.toml"), plan.scenario.clone().into())));
    }
    Ok(files)
}

fn scenario_table(findings: &Findings) -> Result<Vec<u8>, Error> {
    let header = [
        "scenario",
        "kpi",
        "mean",
        "half_width",
        "difference",
        "difference_half_width",
        "verdict",
        "steady_state",
        "plausible_low",
        "plausible_high",
    ];
    let rows = findings.scenarios.iter().flat_map(|scenario| {
        scenario.kpis.iter().map(|(kpi, figure)| {
            let difference = figure.difference.as_ref().map(difference_cells).unwrap_or_default();
            let steady = [scenario.steady_state.to_string()];
            [
                &[scenario.name.clone(), key(kpi)][..],
                &cells(&figure.estimate),
                &difference,
                &steady,
                &range_cells(figure.plausible),
            ]
            .concat()
        })
    });
    spreadsheet_csv(header, rows)
}

fn sweep_table(sweep: &SweepResult) -> Result<Vec<u8>, Error> {
    let points =
        sweep.series.iter().flat_map(|series| series.points.iter().map(move |point| (series, point)));
    let rows = points.flat_map(|(series, point)| {
        point.kpis.iter().map(move |(kpi, figure)| {
            let place = [series.name.clone(), point.value.clone(), key(kpi)];
            let steady = [point.steady_state.to_string()];
            [&place[..], &cells(&figure.estimate), &steady, &range_cells(figure.plausible)].concat()
        })
    });
    let header =
        ["series", "value", "kpi", "mean", "half_width", "steady_state", "plausible_low", "plausible_high"];
    spreadsheet_csv(header, rows)
}

fn staffing_table(front: &Front) -> Result<Vec<u8>, Error> {
    let rows = front.plans.iter().flat_map(|plan| {
        plan.outcome.kpis.iter().map(|(kpi, figure)| {
            let place = [
                plan.outcome.name.clone(),
                plan.cost.to_string(),
                plan.outcome.headcount.to_string(),
                key(kpi),
            ];
            [&place[..], &cells(&figure.estimate), &range_cells(figure.plausible)].concat()
        })
    });
    spreadsheet_csv(
        ["plan", "cost", "headcount", "kpi", "mean", "half_width", "plausible_low", "plausible_high"],
        rows,
    )
}

fn sensitivity_table(findings: &Findings) -> Result<Vec<u8>, Error> {
    let rows = findings.sensitivity.iter().flat_map(|influence| {
        [("0.9", &influence.lower), ("1.1", &influence.higher)].map(|(factor, difference)| {
            [
                &[influence.parameter.clone(), factor.to_owned()][..],
                &difference_cells(difference),
                &range_cells(difference.plausible),
            ]
            .concat()
        })
    });
    spreadsheet_csv(
        [
            "parameter",
            "factor",
            "difference",
            "difference_half_width",
            "verdict",
            "plausible_low",
            "plausible_high",
        ],
        rows,
    )
}

fn cells(estimate: &Estimate) -> [String; 2] {
    [Some(estimate.mean), estimate.half_width]
        .map(|value| value.map(|value| value.to_string()).unwrap_or_default())
}

fn range_cells(range: Option<Plausible>) -> [String; 2] {
    range.map(|range| [range.low, range.high].map(|end| end.to_string())).unwrap_or_default()
}

fn difference_cells(difference: &Difference) -> [String; 3] {
    let [mean, half_width] = cells(&difference.estimate);
    [mean, half_width, key(&difference.verdict)]
}

/// The word that stands for a value in JSON.
fn key(value: &impl Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|word| word.as_str().map(str::to_owned)).unwrap_or_default()
}
