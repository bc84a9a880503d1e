//! The front of staff cost against flow time or service level: plans that add, remove and move people and
//! change their hours, none of which is beaten by a cheaper one.

mod plan;
mod search;

use flowtwin_model::Model;
use flowtwin_simulate::Estimate;
use indexmap::IndexMap;
use serde::Serialize;

use super::observation::values;
use super::{Alternative, Error, Findings, Kpi, Overload, Settings, StaffingGoal, Study, Watcher};
use crate::error::require;
pub use plan::TeamPlan;
use plan::{Plan, Teams};
use search::{Score, Search};

/// Trials have streams of their own, so that the figures shown are not those that won by luck.
const FIRST_TRIAL: u64 = 1 << 41;
/// A trial has about so many cases in all its runs.
const CASES_IN_A_TRIAL: f64 = 20_000.0;
const MOST_TEAMS: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Front {
    /// What cost is set against.
    pub kpi: Kpi,
    /// The service level that is asked for.
    pub goal: Option<f64>,
    pub cost_unit: CostUnit,
    /// The teams whose size and hours were varied.
    pub teams: Vec<String>,
    /// From the cheapest on. The present staff is always among them, and a plan that keeps all hours is
    /// measured only against others that do.
    pub plans: Vec<FrontPlan>,
    pub plans_simulated: usize,
    /// Of the runs that are shown, in seconds.
    pub warm_up: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum CostUnit {
    /// For the hours on duty, as a mean over the week.
    PayPerDay,
    /// Not everyone has a cost, so a person counts as 1 at the present hours.
    People,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FrontPlan {
    pub cost: f64,
    /// Those that it changes.
    pub teams: IndexMap<String, TeamPlan>,
    /// The text of a scenario file that gives this plan.
    pub scenario: String,
    /// Whether the whole interval of its service level is at or above the goal.
    pub meets_goal: Option<bool>,
    /// The same for its whole plausible range.
    pub surely_meets_goal: Option<bool>,
    #[serde(flatten)]
    pub outcome: Alternative,
}

impl FrontPlan {
    pub fn is_present(&self) -> bool {
        self.teams.is_empty()
    }

    pub fn changes_hours(&self) -> bool {
        self.teams.values().any(|team| team.hours_factor != 1.0)
    }

    fn score(&self) -> Score {
        let mean = |kpi| self.outcome.kpis.get(&kpi).map_or(f64::NAN, |figure| figure.estimate.mean);
        let (flow_time, service_level) = (mean(Kpi::FlowTime), mean(Kpi::ServiceLevel));
        Score { cost: self.cost, flow_time, service_level, keeps_up: self.outcome.steady_state }
    }
}

impl Study {
    /// `as_is` has the results of the study's own model.
    pub(super) fn front(
        &self,
        as_is: &Alternative,
        settings: &Settings,
        watcher: &dyn Watcher,
    ) -> Result<Front, Error> {
        let goal = self.staffing.as_ref().map(|goal| goal.service_level);
        let teams = Teams::new(&self.model, teams_to_vary(&self.model, as_is, self.staffing.as_ref()));
        require(
            !teams.names.is_empty(),
            "no team does a notable share of the work, so staffing changes nothing",
        )?;
        let alone = Model { alternatives: Vec::new(), ..self.model.clone() };
        let runs = (CASES_IN_A_TRIAL / settings.cases_in_a_run(&alone)).ceil().clamp(2.0, 10.0) as u64;
        let runs = Vec::from_iter((FIRST_TRIAL..).take(runs.min(settings.runs()) as usize));
        let try_out = |plan: &Plan| {
            // A plan can ask for more hours than a day has.
            let Ok(model) = teams.scenario(plan)?.apply(&alone) else { return Ok(None) };
            watcher.begin(&format!("Trying {}", teams.name(plan)), runs.len() as u64);
            let cost = teams.cost(plan, &model);
            let runs = Study::new(model).observe(0, settings, &runs, watcher)?;
            let [flow_time, service_level] =
                [Kpi::FlowTime, Kpi::ServiceLevel].map(|kpi| Estimate::of(&values(&runs, kpi), 0.9).mean);
            Ok(Some(Score { cost, flow_time, service_level, keeps_up: Overload::of(runs.iter()).is_none() }))
        };
        let found = Search::new(teams.present(), teams.has_hours.clone(), goal, try_out).run()?;

        let mut study = Study::new(self.model.clone());
        let others = Vec::from_iter(found.plans.into_iter().filter(|(plan, _)| *plan != teams.present()));
        for (plan, _) in &others {
            study.add_scenario(teams.scenario(plan)?)?;
        }
        // An overloaded process never settles, so it told nothing of the warm-up that the plans need.
        let mut settings = *settings;
        if settings.warm_up_detected && !as_is.steady_state {
            settings.warm_up = settings.warm_up.max(study.detect_warm_up(&settings, watcher)?);
        }
        let runs = study.observe_all(&settings, 0..settings.runs(), watcher)?;
        let outcomes = Findings::of(&study.layout, settings, None, &runs).scenarios;
        let costs = [(teams.present(), teams.cost(&teams.present(), &self.model))].into_iter().chain(others);
        let mut plans = Vec::from_iter(costs.zip(outcomes).map(|((plan, cost), outcome)| {
            let level = outcome.kpis.get(&Kpi::ServiceLevel).filter(|_| outcome.steady_state);
            let least = level.map(|level| level.estimate.mean - level.estimate.half_width.unwrap_or(0.0));
            let surely = level.and_then(|level| level.plausible).map(|range| range.low).or(least);
            let surely = surely.filter(|_| outcome.plausible_overload.is_none());
            let [meets_goal, surely_meets_goal] =
                [least, surely].map(|level| goal.map(|goal| level.is_some_and(|level| level >= goal)));
            FrontPlan {
                cost,
                teams: teams.changed(&plan),
                scenario: teams.text(&plan),
                meets_goal,
                surely_meets_goal,
                outcome,
            }
        }));
        plans.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let plans = unbeaten(&plans, goal.is_some());
        Ok(Front {
            kpi: if goal.is_some() { Kpi::ServiceLevel } else { Kpi::FlowTime },
            goal,
            cost_unit: teams.unit,
            teams: teams.names,
            plans,
            plans_simulated: found.tried,
            warm_up: settings.warm_up,
        })
    }
}

/// Those that still hold their place in the full runs. `plans` go from the cheapest on.
fn unbeaten(plans: &[FrontPlan], by_service_level: bool) -> Vec<FrontPlan> {
    let mut kept: Vec<FrontPlan> = Vec::new();
    for plan in plans {
        let is_rival = |other: &&FrontPlan| {
            other.outcome.steady_state && (plan.changes_hours() || !other.changes_hours())
        };
        let is_beaten =
            plans.iter().filter(is_rival).any(|other| other.score().beats(&plan.score(), by_service_level));
        let adds_to = |cheaper: &FrontPlan| {
            plan.score().gains_on(&cheaper.score(), by_service_level)
                || (plan.meets_goal, plan.surely_meets_goal) > (cheaper.meets_goal, cheaper.surely_meets_goal)
        };
        if plan.is_present()
            || (plan.outcome.steady_state && !is_beaten && kept.iter().filter(is_rival).all(adds_to))
        {
            kept.push(plan.clone());
        }
    }
    kept
}

/// Those of the candidates, or else those that do a notable share of the work, the busiest first.
fn teams_to_vary(model: &Model, as_is: &Alternative, goal: Option<&StaffingGoal>) -> Vec<String> {
    let candidates = goal.map_or(&[][..], |goal| &goal.candidates);
    let is_named = |name: &str, resource: &flowtwin_model::Resource| {
        candidates.iter().any(|one| one == name || resource.member_names(name).any(|member| member == *one))
    };
    let named = Vec::from_iter(
        model.teams_by_member().filter(|member| is_named(member.1, member.2)).map(|one| one.0),
    );
    let load = |team: &String| as_is.load_by_team.get(team).map(|load| load.estimate.mean);
    let mut teams = Vec::from_iter(model.headcount().into_keys());
    teams.retain(|team| if named.is_empty() { load(team).is_some() } else { named.contains(&team) });
    teams.sort_by(|a, b| load(b).unwrap_or(0.0).total_cmp(&load(a).unwrap_or(0.0)));
    teams.truncate(MOST_TEAMS);
    teams
}
