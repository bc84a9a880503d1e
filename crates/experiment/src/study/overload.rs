//! Whether a team cannot keep up. Work in progress also grows while a process fills, so growth alone
//! does not show it: some people must have more work than time.

use flowtwin_model::Model;
use flowtwin_simulate::{Kpis, NEAR_SATURATION};
use indexmap::IndexMap;
use serde::Serialize;

use super::observation::{Observation, keeps_growing};

/// People who do less of the work than this cannot make the whole process fall behind by much.
const NOTABLE_SHARE: f64 = 0.01;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Overload {
    /// The one with the most work for its time.
    pub team: String,
    /// Its demand over its capacity.
    pub load: f64,
    /// In cases, for each day of the calendar.
    pub backlog_growth_per_day: f64,
}

impl Overload {
    pub(super) fn of<'a>(runs: impl Iterator<Item = &'a Observation> + Clone) -> Option<Self> {
        let mean = |figure: &dyn Fn(&Observation) -> f64| {
            runs.clone().map(figure).sum::<f64>() / runs.clone().count() as f64
        };
        if mean(&|run| f64::from(run.is_saturated)) < 0.5
            || !keeps_growing(runs.clone().map(|run| &run.quarters[..]))
        {
            return None;
        }
        let teams = runs.clone().next()?.load.keys();
        let loads = teams.map(|team| (team, mean(&|run| run.load.get(team).copied().unwrap_or(0.0))));
        let (team, load) = loads.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let growth = |run: &Observation| match run.quarters[..] {
            [_, second, _, fourth] => (fourth - second) / (run.period / 2.0) * 86_400.0,
            _ => 0.0,
        };
        Some(Self { team: team.clone(), load, backlog_growth_per_day: mean(&growth) })
    }
}

pub(super) fn is_saturated(kpis: &Kpis) -> bool {
    let saturated = kpis.resources.values().filter(|resource| resource.load >= NEAR_SATURATION);
    saturated.map(|resource| resource.items).sum::<f64>() > NOTABLE_SHARE * kpis.items
}

/// Of the teams that do a notable share of the work. A resource without a team is its own.
pub(super) fn load_by_team(model: &Model, kpis: &Kpis) -> IndexMap<String, f64> {
    let mut teams: IndexMap<&String, [f64; 3]> = IndexMap::new();
    for (name, resource) in &model.resources {
        let members = resource.member_names(name).filter_map(|member| kpis.resources.get(&member));
        for member in members.filter(|member| member.load.is_finite()) {
            let sums = teams.entry(resource.team().unwrap_or(name)).or_default();
            let on_duty = member.duty_time * f64::from(resource.capacity);
            *sums = [sums[0] + member.load * on_duty, sums[1] + on_duty, sums[2] + member.items];
        }
    }
    let notable = teams.into_iter().filter(|(_, sums)| sums[2] > NOTABLE_SHARE * kpis.items);
    notable.map(|(team, [claimed, on_duty, _])| (team.clone(), claimed / on_duty)).collect()
}
