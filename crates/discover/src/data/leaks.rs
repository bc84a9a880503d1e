//! Recognises case attributes that were filled in after the fact. Routing on one would explain
//! the log perfectly and predict nothing.

use flowtwin_log::{Case, WorkLog};

use super::column::{Column, Kind, words};

const OUTCOME_WORDS: [&str; 14] = [
    "status",
    "state",
    "outcome",
    "result",
    "variant",
    "duration",
    "final",
    "last",
    "end",
    "closed",
    "closure",
    "completed",
    "label",
    "resolution",
];
/// A number this closely tied to a case's length or duration was computed from it.
const DERIVED: f64 = 0.95;

/// `rows` gives the column's row for each case.
pub fn tells_outcome(log: &WorkLog, name: &str, column: &Column, rows: &[usize]) -> bool {
    if words(name).iter().any(|word| OUTCOME_WORDS.contains(&word.as_str())) {
        return true;
    }
    let known: Vec<(&Case, f64)> = log
        .cases
        .iter()
        .zip(rows)
        .filter_map(|(case, &row)| Some((case, column.get(row)?)))
        .take(20_000)
        .collect();
    if column.kind == Kind::Text {
        let names_last_activity = |&&(case, value): &&(&Case, f64)| {
            let last = log.items_of(case).last().and_then(|item| log.activities.get(item.activity as usize));
            last.is_some_and(|last| last.eq_ignore_ascii_case(column.label(value)))
        };
        return 2 * known.iter().filter(names_last_activity).count() > known.len();
    }
    let follows = |measure: &dyn Fn(&Case) -> f64| {
        correlation(&known.iter().map(|&(case, value)| (measure(case), value)).collect::<Vec<_>>()) > DERIVED
    };
    let duration = |case: &Case| log.completion(case) as f64 - log.first_start(case) as f64;
    column.is_ordered() && (follows(&|case| case.items.len() as f64) || follows(&duration))
}

fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let mean =
        |of: &dyn Fn(f64, f64) -> f64| pairs.iter().map(|&(x, y)| of(x, y)).sum::<f64>() / pairs.len() as f64;
    let (mean_x, mean_y) = (mean(&|x, _| x), mean(&|_, y| y));
    let spread = mean(&|x, _| (x - mean_x).powi(2)) * mean(&|_, y| (y - mean_y).powi(2));
    if spread > 0.0 { mean(&|x, y| (x - mean_x) * (y - mean_y)) / spread.sqrt() } else { 0.0 }
}
