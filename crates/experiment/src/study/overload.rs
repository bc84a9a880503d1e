//! Whether a team cannot keep up. Work in progress also grows while a process fills, so growth alone
//! does not show it: some people must have more work than time.

use flowtwin_model::Model;
use flowtwin_simulate::{Kpis, NEAR_SATURATION};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::observation::{Observation, is_clearly_above, keeps_growing, over_runs};

/// People who do less of the work than this cannot make the whole process fall behind by much.
const NOTABLE_SHARE: f64 = 0.01;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Overload {
    /// The one that falls furthest behind.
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
        let teams = runs.clone().next()?.teams.keys();
        let backlog_growth_per_day = mean(&|run| match run.quarters[..] {
            [_, second, _, fourth] => (fourth - second) / (run.period / 2.0) * 86_400.0,
            _ => 0.0,
        });
        // A young backlog is lost among the cases that wait for other reasons, but the load shows it.
        let is_evident =
            backlog_growth_per_day > 0.0 && teams.clone().any(|team| exceeds_capacity(runs.clone(), team));
        let piles_up = mean(&|run| f64::from(run.is_saturated)) >= 0.5
            && keeps_growing(runs.clone().map(|run| &run.quarters[..]));
        if !is_evident && !piles_up {
            return None;
        }
        let of_team = |team: &String, figure: fn(&TeamLoad) -> f64| {
            mean(&|run| run.teams.get(team).map_or(0.0, figure))
        };
        // A large team that is a little short holds up more than a small one that is far too small.
        let strain = |team: &&String| of_team(team, |own| (own.items - own.capacity).max(0.0) + own.load());
        let team = teams.max_by(|a, b| strain(a).total_cmp(&strain(b)))?;
        Some(Self { team: team.clone(), load: of_team(team, TeamLoad::load), backlog_growth_per_day })
    }
}

/// Whether a team's demand is above its capacity by more than chance explains.
fn exceeds_capacity<'a>(runs: impl Iterator<Item = &'a Observation>, team: &str) -> bool {
    is_clearly_above(over_runs(runs.map(|run| run.teams.get(team).map_or(0.0, TeamLoad::load))), 1.0)
}

/// The items that a team got in a run, and those that it could have done while they came.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct TeamLoad {
    items: f64,
    capacity: f64,
}

impl TeamLoad {
    pub fn load(&self) -> f64 {
        self.items / self.capacity
    }
}

/// Whether a team is at its limit, or enough people with queues of their own are.
pub(super) fn is_saturated(model: &Model, kpis: &Kpis) -> bool {
    let beyond_limit = kpis.resources.values().filter(|resource| resource.load >= 1.0);
    beyond_limit.map(|resource| resource.items - resource.items / resource.load).sum::<f64>()
        > 5.0 * NOTABLE_SHARE * kpis.items
        || teams(model, kpis).values().any(|team| team.load() >= NEAR_SATURATION)
}

/// Those that do a notable share of the work. A resource without a team is its own.
pub(super) fn teams(model: &Model, kpis: &Kpis) -> IndexMap<String, TeamLoad> {
    let mut teams: IndexMap<String, TeamLoad> = IndexMap::new();
    for (name, resource) in &model.resources {
        let members = resource.member_names(name).filter_map(|member| kpis.resources.get(&member));
        for member in members.filter(|member| member.load > 0.0) {
            let team = teams.entry(resource.team().unwrap_or(name).clone()).or_default();
            *team = TeamLoad {
                items: team.items + member.items,
                capacity: team.capacity + member.items / member.load,
            };
        }
    }
    teams.retain(|_, team| team.items > NOTABLE_SHARE * kpis.items && team.capacity > 0.0);
    teams
}
