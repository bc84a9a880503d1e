//! The analysis for other programs and for spreadsheets.

use flowtwin_fit::workload::{Analysis, Effect, Finding, Grouping, Regression};
use indexmap::IndexMap;
use serde::Serialize;

use super::words;
use crate::spreadsheet::spreadsheet_csv;

#[derive(Serialize)]
struct Named<'a> {
    #[serde(flatten)]
    name: IndexMap<&'static str, &'a str>,
    #[serde(flatten)]
    finding: &'a Finding,
}

pub fn json(analysis: &Analysis) -> serde_json::Value {
    let list = match analysis.by {
        Grouping::Resource => "resources",
        Grouping::Activity => "activities",
        Grouping::Role => "roles",
    };
    let noun = words::noun(analysis.by);
    let rows =
        analysis.findings.iter().map(|finding| Named { name: [(noun, &*finding.name)].into(), finding });
    serde_json::json!({
        "summary": words::summary(analysis),
        "horizon_seconds": analysis.horizon.seconds(),
        "own_queues": analysis.own_queues,
        "shared_queues": analysis.shared_queues,
        list: rows.collect::<Vec<_>>(),
        "notes": words::caveats(analysis),
    })
}

const EFFECT: [&str; 14] = [
    "shape",
    "withheld",
    "n",
    "factor_per_item",
    "factor_low",
    "factor_high",
    "peak",
    "peak_low",
    "peak_high",
    "factor_before",
    "factor_after",
    "p",
    "workload_low",
    "workload_high",
];
const PLAIN: [&str; 4] =
    ["service_on_queue", "service_on_how_busy", "waiting_on_queue", "waiting_on_how_busy"];
const REGRESSION: [&str; 4] = ["slope", "r", "r_squared", "p"];

/// One row for each finding.
pub fn csv(analysis: &Analysis) -> Result<Vec<u8>, crate::Error> {
    let mut header = vec![words::noun(analysis.by).to_owned(), "items".to_owned()];
    header.extend(["", "how_busy_"].iter().flat_map(|prefix| EFFECT.map(|name| format!("{prefix}{name}"))));
    header.extend(PLAIN.iter().flat_map(|prefix| REGRESSION.map(|name| format!("{prefix}_{name}"))));
    let row = |Finding { name, items, queue, how_busy, plain }: &Finding| {
        let mut row = vec![name.clone(), items.to_string()];
        row.extend([queue, how_busy].into_iter().flat_map(effect_cells));
        let fits = [
            plain.service_on_queue,
            plain.service_on_how_busy,
            plain.waiting_on_queue,
            plain.waiting_on_how_busy,
        ];
        row.extend(fits.into_iter().flat_map(regression_cells));
        row
    };
    spreadsheet_csv(header, analysis.findings.iter().map(row))
}

fn effect_cells(effect: &Effect) -> impl Iterator<Item = String> {
    let withheld = effect.withheld.map(|reason| reason.to_string()).unwrap_or_default();
    let ends = |interval: Option<[f64; 2]>| [0, 1].map(|end| interval.map(|interval| interval[end]));
    let numbers = [
        &[effect.factor_per_item][..],
        &ends(effect.factor_interval),
        &[effect.peak],
        &ends(effect.peak_interval),
        &[effect.factor_before, effect.factor_after, effect.p],
        &ends(effect.range),
    ];
    [effect.shape.to_string(), withheld, effect.n.to_string()]
        .into_iter()
        .chain(numbers.concat().into_iter().map(cell))
}

fn regression_cells(fit: Option<Regression>) -> [String; 4] {
    fit.map_or([None; 4], |fit| [fit.slope, fit.r, fit.r_squared, fit.p].map(Some)).map(cell)
}

/// `Debug` gives tiny p-values an exponent rather than 200 zeros.
fn cell(number: Option<f64>) -> String {
    number.map(|number| format!("{number:?}")).unwrap_or_default()
}
