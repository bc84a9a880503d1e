//! A study's results as files: all of it in JSON, and each table as CSV with its chart as SVG.

use std::path::Path;

use flowtwin_report::Chart;
use flowtwin_simulate::Estimate;
use flowtwin_simulate::study::{Difference, Findings, SweepResult};
use serde::Serialize;

use super::{Results, charts};
use crate::output::{Outputs, spreadsheet_csv};

impl Results {
    pub const FILE: &str = "study.json";

    pub fn write(&self, outputs: &mut Outputs, folder: &Path) -> anyhow::Result<()> {
        let findings = &self.findings;
        outputs.write_json(&folder.join(Self::FILE), self)?;
        let mut write = |stem: &str, table: Vec<u8>, chart: Chart| {
            outputs.write_bytes(&folder.join(format!("{stem}.csv")), table)?;
            outputs.write_bytes(&folder.join(format!("{stem}.svg")), chart.to_svg()?)
        };
        if findings.compares_scenarios() {
            write("scenarios", scenario_table(findings)?, charts::scenarios(findings))?;
        }
        for (number, sweep) in (1..).zip(&findings.sweeps) {
            write(&format!("sweep-{number}"), sweep_table(sweep)?, charts::sweep(sweep))?;
        }
        if !findings.sensitivity.is_empty() {
            write("sensitivity", sensitivity_table(findings)?, charts::sensitivity(findings))?;
        }
        Ok(())
    }
}

fn scenario_table(findings: &Findings) -> anyhow::Result<Vec<u8>> {
    let header = [
        "scenario",
        "kpi",
        "mean",
        "half_width",
        "difference",
        "difference_half_width",
        "verdict",
        "steady_state",
    ];
    let rows = findings.scenarios.iter().flat_map(|scenario| {
        scenario.kpis.iter().map(|(kpi, figure)| {
            let difference = figure.difference.as_ref().map(difference_cells).unwrap_or_default();
            let steady = [scenario.steady_state.to_string()];
            [&[scenario.name.clone(), key(kpi)][..], &cells(&figure.estimate), &difference, &steady].concat()
        })
    });
    spreadsheet_csv(header, rows)
}

fn sweep_table(sweep: &SweepResult) -> anyhow::Result<Vec<u8>> {
    let points =
        sweep.series.iter().flat_map(|series| series.points.iter().map(move |point| (series, point)));
    let rows = points.flat_map(|(series, point)| {
        point.kpis.iter().map(move |(kpi, estimate)| {
            let place = [series.name.clone(), point.value.clone(), key(kpi)];
            [&place[..], &cells(estimate), &[point.steady_state.to_string()]].concat()
        })
    });
    spreadsheet_csv(["series", "value", "kpi", "mean", "half_width", "steady_state"], rows)
}

fn sensitivity_table(findings: &Findings) -> anyhow::Result<Vec<u8>> {
    let rows = findings.sensitivity.iter().flat_map(|influence| {
        [("0.9", &influence.lower), ("1.1", &influence.higher)].map(|(factor, difference)| {
            [&[influence.parameter.clone(), factor.to_owned()][..], &difference_cells(difference)].concat()
        })
    });
    spreadsheet_csv(["parameter", "factor", "difference", "difference_half_width", "verdict"], rows)
}

fn cells(estimate: &Estimate) -> [String; 2] {
    [Some(estimate.mean), estimate.half_width]
        .map(|value| value.map(|value| value.to_string()).unwrap_or_default())
}

fn difference_cells(difference: &Difference) -> [String; 3] {
    let [mean, half_width] = cells(&difference.estimate);
    [mean, half_width, key(&difference.verdict)]
}

/// The word that stands for a value in JSON.
fn key(value: &impl Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|word| word.as_str().map(str::to_owned)).unwrap_or_default()
}
