//! The figures of results as data frames. They are cut from the JSON, so a new key is a new column.

mod columns;
mod rows;

use jiff::tz::TimeZone;
use serde_json::Value;

use crate::report::Content;
use crate::{
    Assessment, Backtest, Comparison, DataFrame, Discovery, Error, Explanation, Forecast, Log,
    PipelineResults, Report, Simplification, Simulation, Validation, Workload,
};

/// A result whose figures form tables.
///
/// The columns are the keys of its [JSON](Report::to_json), with nested keys joined by `_` and a nested
/// `mean` left unnamed, as in `difference` and `difference_half_width`. Lengths of time are seconds.
///
/// ```
/// use flowtwin::{Model, SimulateOptions, Tables};
///
/// let model = Model::load("../../sample-logs/claims.toml")?;
/// let tables = SimulateOptions::new().cases(50).run(&model)?.tables()?;
/// let (name, table) = &tables[0];
/// assert_eq!(*name, "kpis");
/// assert_eq!(table.get_column_names(), ["kpi", "mean", "half_width"]);
/// # Ok::<(), flowtwin::Error>(())
/// ```
pub trait Tables: Report {
    /// By name, the main one first. A table without rows has only the columns that would name them.
    fn tables(&self) -> Result<Vec<(&'static str, DataFrame)>, Error>;
}

/// A table's name, and the way to its rows as [`rows::find`] reads it.
type Layout = (&'static str, &'static str);

const LOG: &[Layout] = &[("variants", "common_variants"), ("problems", "problems")];
const DISCOVERY: &[Layout] = &[("teams", "teams:team -people"), ("people", "teams:team/people:resource")];
const VALIDATION: &[Layout] = &[
    ("checks", "second_pass:aspect"),
    ("details", "second_pass:aspect/details"),
    ("distances", "distances:distance"),
];
const ASSESSMENT: &[Layout] = &[
    ("checks", "fitted_period/second_pass:aspect"),
    ("held_out_checks", "held_out/second_pass:aspect"),
    ("teams", "model/teams:team -people"),
    ("weeks", "load_response/weeks"),
];
const SIMULATION: &[Layout] = &[
    ("kpis", "kpis:kpi -activities -resources"),
    ("activities", "kpis/activities:activity"),
    ("resources", "kpis/resources:resource"),
];
const COMPARISON: &[Layout] = &[
    ("scenarios", "scenarios:scenario/kpis:kpi"),
    ("load", "scenarios:scenario/load_by_team:team"),
    ("utilisation", "scenarios:scenario/utilisation_by_role:role"),
    ("waiting", "scenarios:scenario/waiting_time_by_activity:activity"),
    ("headcount", "scenarios:scenario/headcount_by_team:team"),
    ("changes", "scenarios:scenario/changes"),
    (
        "plans",
        "staffing_front/plans:plan -teams -headcount_by_team -load_by_team -utilisation_by_role -waiting_time_by_activity",
    ),
    ("sweeps", "sweeps:sweep/series:series/points:value/kpis:kpi"),
    ("sensitivity", "sensitivity:parameter"),
    ("additions", "staffing/additions"),
];
const FORECAST: &[Layout] = &[
    ("cases", "scenarios:scenario/cases:case_id"),
    ("outlook", "scenarios:scenario -headcount_by_team"),
    ("work_in_progress", "scenarios:scenario/work_in_progress"),
];
const EXPLANATION: &[Layout] = &[
    ("activities", "paths/activities:activity"),
    ("paths", "paths/commonest"),
    ("choices", "choices:after/branches"),
    ("rules", "rules"),
    ("teams", "teams:team -activities"),
    ("waits", "waits:activity"),
];
const SIMPLIFICATION: &[Layout] = &[("loss", "")];
const BACKTEST: &[Layout] = &[("cuts", "cuts")];
const WORKLOAD: &[Layout] =
    &[("resources", "resources:resource"), ("activities", "activities:activity"), ("roles", "roles:role")];

fn cut(json: &Value, layouts: &[Layout], zone: &TimeZone) -> Result<Vec<(&'static str, DataFrame)>, Error> {
    layouts.iter().map(|&(name, way)| Ok((name, columns::frame(&rows::find(json, way), zone)?))).collect()
}

macro_rules! tables {
    ($($result:ty => $layouts:expr;)*) => {$(
        impl Tables for $result {
            fn tables(&self) -> Result<Vec<(&'static str, DataFrame)>, Error> {
                cut(&self.json(), $layouts, &TimeZone::UTC)
            }
        }
    )*};
}

tables! {
    Discovery => DISCOVERY;
    Validation => VALIDATION;
    Assessment => ASSESSMENT;
    Simulation => SIMULATION;
    Backtest => BACKTEST;
    Explanation => EXPLANATION;
    Simplification => SIMPLIFICATION;
}

impl Tables for Log {
    fn tables(&self) -> Result<Vec<(&'static str, DataFrame)>, Error> {
        Ok([vec![("work_items", self.to_frame()?)], cut(&self.json(), LOG, &self.import.log.timezone)?]
            .concat())
    }
}

impl Tables for Comparison {
    fn tables(&self) -> Result<Vec<(&'static str, DataFrame)>, Error> {
        let mut json = self.json();
        for list in ["/scenarios", "/staffing_front/plans"] {
            for scenario in json.pointer_mut(list).and_then(Value::as_array_mut).into_iter().flatten() {
                let overloads = ["overload", "plausible_overload"].map(|key| scenario.get(key).is_some());
                scenario["may_be_overloaded"] = overloads.contains(&true).into();
            }
        }
        cut(&json, COMPARISON, &TimeZone::UTC)
    }
}

impl Tables for Forecast {
    fn tables(&self) -> Result<Vec<(&'static str, DataFrame)>, Error> {
        cut(&self.json(), FORECAST, &self.zone)
    }
}

impl Tables for Workload {
    /// Only those of the grouping that was asked for.
    fn tables(&self) -> Result<Vec<(&'static str, DataFrame)>, Error> {
        let json = self.json();
        let layouts = Vec::from_iter(WORKLOAD.iter().copied().filter(|(name, _)| json.get(name).is_some()));
        cut(&json, &layouts, &TimeZone::UTC)
    }
}

impl Tables for PipelineResults {
    fn tables(&self) -> Result<Vec<(&'static str, DataFrame)>, Error> {
        let parts = [
            self.comparison().map(Tables::tables),
            self.forecast().map(Tables::tables),
            self.assessment().map(Tables::tables),
        ];
        Ok(parts.into_iter().flatten().collect::<Result<Vec<_>, _>>()?.concat())
    }
}
