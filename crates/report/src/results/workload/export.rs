//! The analysis for other programs and for spreadsheets.

use flowtwin_fit::workload::{Analysis, Effect, Finding, Grouping, Regression};
use indexmap::IndexMap;
use serde::Serialize;

use super::{Results, words};
use crate::spreadsheet::spreadsheet_csv;

#[derive(Serialize)]
struct Named<'a> {
    #[serde(flatten)]
    name: IndexMap<&'static str, &'a str>,
    #[serde(flatten)]
    finding: &'a Finding,
}

pub fn json(Results { analysis, impact, .. }: Results) -> serde_json::Value {
    let list = match analysis.by {
        Grouping::Resource => "resources",
        Grouping::Activity => "activities",
        Grouping::Role => "roles",
    };
    let mut json = serde_json::json!({
        "summary": words::summary(analysis),
        "horizon_seconds": analysis.horizon.seconds(),
        "own_queues": analysis.own_queues,
        "shared_queues": analysis.shared_queues,
        "team_queues": analysis.team_queues,
        "flow_time": impact.and_then(|impact| impact.as_ref().ok()),
        list: named(analysis.by, &analysis.findings),
        "notes": words::caveats(analysis).into_iter().chain(impact.map(words::flow_time)).collect::<Vec<_>>(),
    });
    if analysis.by == Grouping::Resource {
        json["roles"] = serde_json::json!(named(Grouping::Role, &analysis.roles));
    }
    json
}

fn named(by: Grouping, findings: &[Finding]) -> Vec<Named<'_>> {
    findings
        .iter()
        .map(|finding| Named { name: [(words::noun(by), &*finding.name)].into(), finding })
        .collect()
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
/// These follow the plain regressions, so that earlier columns keep their places.
const SIZE: [&str; 9] = [
    "probability",
    "light_workload",
    "light_seconds",
    "peak_seconds",
    "heavy_workload",
    "heavy_seconds",
    "begins_at",
    "levels_off_at",
    "ruled_out",
];
const PLAIN: [&str; 4] =
    ["service_on_queue", "service_on_how_busy", "waiting_on_queue", "waiting_on_how_busy"];
const REGRESSION: [&str; 4] = ["slope", "r", "r_squared", "p"];

/// One row for each finding.
pub fn csv(analysis: &Analysis) -> Result<Vec<u8>, crate::Error> {
    let mut header = vec![words::noun(analysis.by).to_owned(), "items".to_owned()];
    header.extend(["", "how_busy_"].iter().flat_map(|prefix| EFFECT.map(|name| format!("{prefix}{name}"))));
    header.extend(PLAIN.iter().flat_map(|prefix| REGRESSION.map(|name| format!("{prefix}_{name}"))));
    header.extend(["basis", "role_of_resource"].map(String::from));
    header.extend(["", "how_busy_"].iter().flat_map(|prefix| SIZE.map(|name| format!("{prefix}{name}"))));
    let row = |Finding { name, role, items, basis, queue, how_busy, plain }: &Finding| {
        let mut row = vec![name.clone(), items.to_string()];
        row.extend([queue, how_busy].into_iter().flat_map(effect_cells));
        let fits = [
            plain.service_on_queue,
            plain.service_on_how_busy,
            plain.waiting_on_queue,
            plain.waiting_on_how_busy,
        ];
        row.extend(fits.into_iter().flat_map(regression_cells));
        row.extend([basis.to_string(), role.clone().unwrap_or_default()]);
        row.extend([queue, how_busy].into_iter().flat_map(size_cells));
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

fn size_cells(effect: &Effect) -> [String; 9] {
    [
        effect.probability,
        effect.light.map(|pace| pace.workload),
        effect.light.map(|pace| pace.seconds),
        effect.at_peak.map(|pace| pace.seconds),
        effect.heavy.map(|pace| pace.workload),
        effect.heavy.map(|pace| pace.seconds),
        effect.begins_at,
        effect.levels_off_at,
        effect.ruled_out,
    ]
    .map(cell)
}

fn regression_cells(fit: Option<Regression>) -> [String; 4] {
    fit.map_or([None; 4], |fit| [fit.slope, fit.r, fit.r_squared, fit.p].map(Some)).map(cell)
}

/// `Debug` gives tiny p-values an exponent rather than 200 zeros.
fn cell(number: Option<f64>) -> String {
    number.map(|number| format!("{number:?}")).unwrap_or_default()
}
