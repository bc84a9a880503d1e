//! The cheapest additions to the staff that meet a service level.

use flowtwin_model::{Model, Scenario};
use indexmap::IndexMap;
use serde::Serialize;

use super::observation::{means_of_others, values};
use super::search::{Outcome, Search, Trial};
use super::{Error, Kpi, Settings, Study, Watcher};
use crate::Plausible;
use crate::error::require;
use flowtwin_simulate::{Estimate, Kpis};

#[derive(Debug, Clone, PartialEq)]
pub struct StaffingGoal {
    /// The share of cases that must meet the deadline.
    pub service_level: f64,
    /// Whom new people may be like. If empty, the busiest member of each role.
    pub candidates: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Staffing {
    pub goal: f64,
    /// In seconds.
    pub deadline: f64,
    pub candidates: Vec<String>,
    /// Whether the whole interval of the service level is at or above the goal. If not, there are no
    /// additions, and the figures are those with far more staff than could ever be busy.
    pub met: bool,
    pub additions: Vec<Addition>,
    /// Absent if a candidate has no cost; the search then counts heads.
    pub added_cost_per_day: Option<f64>,
    pub service_level: Estimate,
    pub flow_time: Estimate,
    /// Whether every cheaper choice was ruled out.
    pub cheapest: bool,
    pub choices_simulated: usize,
    /// The service level with these additions, over the models that the log allows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plausible_service_level: Option<Plausible>,
    /// What each of those models would need.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_needs: Vec<OtherNeed>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct OtherNeed {
    pub model: String,
    pub met: bool,
    pub additions: Vec<Addition>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Addition {
    pub like: String,
    pub count: u32,
}

impl StaffingGoal {
    pub(super) fn check(&self, model: &Model) -> Result<(), Error> {
        require(
            self.service_level > 0.0 && self.service_level <= 1.0,
            "the service level must be from 0% to 100%",
        )?;
        Scenario::adding(self.candidates.iter().map(|name| (name.as_str(), 1))).apply(model)?;
        Ok(())
    }

    pub(super) fn search(
        &self,
        study: &Study,
        settings: &Settings,
        watcher: &dyn Watcher,
    ) -> Result<Staffing, Error> {
        let model = study.model();
        let candidates = match self.candidates.as_slice() {
            [] => busiest_of_each_role(model, &one_run(study, 0, settings)?),
            named => named.to_vec(),
        };
        let alone = Model { alternatives: Vec::new(), ..model.clone() };
        let mut staffing = self.search_in(&alone, candidates.clone(), settings, watcher)?;
        for (alternative, other) in model.alternatives.iter().zip(model.plausible_models()) {
            let Staffing { met, additions, .. } =
                self.search_in(&other, candidates.clone(), settings, watcher)?;
            staffing.other_needs.push(OtherNeed { model: alternative.name.clone(), met, additions });
        }
        if staffing.met && !model.alternatives.is_empty() {
            let added = staffing.additions.iter().map(|added| (added.like.as_str(), added.count));
            let runs = with_more_staff(model, added)?.observe(
                1,
                settings,
                &Vec::from_iter(0..settings.runs()),
                watcher,
            )?;
            let others = means_of_others(&runs, |runs| values(runs, Kpi::ServiceLevel));
            staffing.plausible_service_level =
                Plausible::around(staffing.service_level, others).map(|range| range.within(0.0, 1.0));
        }
        Ok(staffing)
    }

    fn search_in(
        &self,
        model: &Model,
        candidates: Vec<String>,
        settings: &Settings,
        watcher: &dyn Watcher,
    ) -> Result<Staffing, Error> {
        let with = |counts: &[u32]| {
            with_more_staff(model, candidates.iter().map(String::as_str).zip(counts.iter().copied()))
        };
        let pay = daily_pay(&with(&vec![1; candidates.len()])?, settings)?;
        let has_costs = pay.iter().all(|&pay| pay > 0.0);
        let costs = if has_costs { pay } else { vec![1.0; candidates.len()] };
        let replications: Vec<u64> = (0..settings.runs()).collect();
        let evaluate = |counts: &[u32]| {
            watcher.begin(&format!("Trying {} more staff", counts.iter().sum::<u32>()), settings.runs());
            let runs = with(counts)?.observe(1, settings, &replications, watcher)?;
            let [service_level, flow_time] = [Kpi::ServiceLevel, Kpi::FlowTime]
                .map(|kpi| Estimate::of(&values(&runs, kpi), settings.confidence));
            let met = service_level.mean - service_level.half_width.unwrap_or(0.0) >= self.service_level;
            Ok(Trial { met, service_level, flow_time })
        };
        let staff =
            model.resources.values().fold(0u32, |staff, resource| staff.saturating_add(resource.count));
        let plenty = staff.saturating_mul(4).clamp(32, 1024);
        let Outcome { counts, trial, cheapest, tried } = Search::new(&costs, plenty, evaluate).run()?;
        let counts = if trial.met { counts } else { Vec::new() };
        let additions = candidates.iter().zip(&counts).filter(|(_, count)| **count > 0);
        let cost = counts.iter().zip(&costs).fold(0.0, |sum, (&count, cost)| sum + f64::from(count) * cost);
        Ok(Staffing {
            goal: self.service_level,
            deadline: settings
                .deadline
                .or(model.deadline.map(|deadline| deadline.seconds()))
                .unwrap_or(f64::NAN),
            met: trial.met,
            additions: additions.map(|(like, &count)| Addition { like: like.clone(), count }).collect(),
            added_cost_per_day: has_costs.then_some(cost),
            service_level: trial.service_level,
            flow_time: trial.flow_time,
            cheapest,
            choices_simulated: tried,
            plausible_service_level: None,
            other_needs: Vec::new(),
            candidates,
        })
    }
}

fn with_more_staff<'a>(model: &Model, added: impl Iterator<Item = (&'a str, u32)>) -> Result<Study, Error> {
    let mut scenario = Scenario::adding(added);
    scenario.name = "more staff".to_owned();
    let mut study = Study::new(model.clone());
    study.add_scenario(scenario).map(|()| study)
}

fn one_run(study: &Study, variant: usize, settings: &Settings) -> Result<Kpis, Error> {
    study.build(variant)?.1.run(&settings.run(0), &mut ()).map_err(|cause| study.failure(variant, cause))
}

/// Resources count as one kind if they have the same roles or, without any, the same activities.
fn busiest_of_each_role(model: &Model, as_is: &Kpis) -> Vec<String> {
    let mut kinds: IndexMap<Vec<&String>, (&String, f64)> = IndexMap::new();
    for (name, resource) in &model.resources {
        let mut kind: Vec<_> = resource.roles.iter().collect();
        if kind.is_empty() {
            let own = model.activities.iter().filter(|(_, activity)| activity.resources.contains_key(name));
            kind.extend(own.map(|(title, _)| title));
        }
        kind.sort();
        let members = resource.member_names(name).filter_map(|member| as_is.resources.get(&member));
        let worked = members.map(|member| member.working_time).fold(0.0, f64::max);
        if worked > kinds.get(&kind).map_or(0.0, |busiest| busiest.1) {
            kinds.insert(kind, (name, worked));
        }
    }
    kinds.into_values().map(|(name, _)| name.clone()).collect()
}

/// What each resource that the study's one scenario adds costs a day.
fn daily_pay(study: &Study, settings: &Settings) -> Result<Vec<f64>, Error> {
    let (model, run) = (study.variant(1)?, one_run(study, 1, settings)?);
    let added = model.resources.keys().skip(study.model().resources.len());
    Ok(added
        .map(|name| run.resources.get(name).map_or(0.0, |added| added.cost / run.period * 86_400.0))
        .collect())
}
