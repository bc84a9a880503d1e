//! What one run of one variant contributes to a study.

use flowtwin_model::Model;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::overload::TeamLoad;
use super::timeline::{Timeline, Totals};
use super::{Kpi, Method, Settings, overload};
use flowtwin_simulate::{ActivityKpis, Estimate, Kpis, Simulator};

/// A figure that the run gives no value for is left out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Observation {
    /// One value, or one for each batch where the figure is a mean over cases.
    pub kpis: IndexMap<Kpi, Vec<Option<f64>>>,
    /// By role, and by resource for those without one.
    pub utilisation: IndexMap<String, f64>,
    /// By activity.
    pub waiting_time: IndexMap<String, f64>,
    #[serde(default)]
    pub outside_waiting: IndexMap<String, f64>,
    #[serde(default)]
    pub items_per_case: IndexMap<String, f64>,
    /// The mean work in progress in each quarter of the measured period.
    pub quarters: Vec<f64>,
    pub cases: f64,
    pub period: f64,
    #[serde(default)]
    pub teams: IndexMap<String, TeamLoad>,
    #[serde(default)]
    pub is_saturated: bool,
    /// The same run in each of the model's alternatives.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub others: Vec<Observation>,
}

impl Observation {
    pub fn make(
        model: &Model,
        simulator: &Simulator,
        settings: &Settings,
        replication: u64,
    ) -> Result<Self, flowtwin_simulate::Error> {
        let run = settings.run(replication);
        let deadline = run.deadline.or(model.deadline).map(|deadline| deadline.seconds());
        let mut timeline = Timeline::new(simulator.start(&run), deadline);
        let kpis = simulator.run(&run, &mut timeline)?;
        let batches = match settings.method {
            Method::Replications(_) => Vec::new(),
            Method::Batches(count) => timeline.batches(count as usize),
        };
        let values = |kpi: Kpi| {
            let by_batch: Vec<_> = batches.iter().filter_map(|batch| of_batch(kpi, batch)).collect();
            let values = if by_batch.is_empty() { vec![kpi.of(&kpis)] } else { by_batch };
            values.into_iter().map(|value| value.is_finite().then_some(value)).collect()
        };
        let by_activity = |figure: &dyn Fn(&ActivityKpis) -> f64| {
            let figures = kpis.activities.iter().map(|(name, activity)| (name.clone(), figure(activity)));
            figures.filter(|(_, figure)| figure.is_finite()).collect()
        };
        Ok(Self {
            kpis: Kpi::ALL.into_iter().map(|kpi| (kpi, values(kpi))).collect(),
            utilisation: utilisation_by_role(model, &kpis),
            waiting_time: by_activity(&|activity| activity.waiting_time),
            outside_waiting: by_activity(&|activity| activity.waiting_outside),
            items_per_case: by_activity(&|activity| activity.items / kpis.cases),
            quarters: timeline.work_in_progress(settings.warm_up, timeline.last_arrival(), 4),
            teams: overload::teams(model, &kpis),
            is_saturated: overload::is_saturated(model, &kpis),
            others: Vec::new(),
            cases: kpis.cases,
            period: if kpis.period.is_finite() { kpis.period } else { 0.0 },
        })
    }
}

fn of_batch(kpi: Kpi, batch: &Totals) -> Option<f64> {
    let total = match kpi {
        Kpi::FlowTime => batch.flow_time,
        Kpi::WaitingTime => batch.waiting,
        Kpi::ServiceTime => batch.service,
        Kpi::ServiceLevel => batch.in_time,
        Kpi::CostPerCase => batch.cost,
        _ => return None,
    };
    Some(total / batch.cases)
}

fn utilisation_by_role(model: &Model, kpis: &Kpis) -> IndexMap<String, f64> {
    let mut groups: IndexMap<&String, (f64, f64)> = IndexMap::new();
    for (name, resource) in &model.resources {
        let members = resource.member_names(name).filter_map(|member| kpis.resources.get(&member));
        for member in members.filter(|member| member.utilisation.is_finite()) {
            for group in resource.roles.iter().chain(resource.roles.is_empty().then_some(name)) {
                let (worked, on_duty) = groups.entry(group).or_default();
                *worked += member.utilisation * member.duty_time;
                *on_duty += member.duty_time;
            }
        }
    }
    let shares = groups.into_iter().map(|(group, (worked, on_duty))| (group.clone(), worked / on_duty));
    shares.filter(|(_, share)| share.is_finite()).collect()
}

/// A KPI's value in each replication or batch, NaN where there is none.
pub(super) fn values(runs: &[Observation], kpi: Kpi) -> Vec<f64> {
    let values = runs.iter().filter_map(|run| run.kpis.get(&kpi)).flatten();
    values.map(|value| value.unwrap_or(f64::NAN)).collect()
}

/// For each of the model's alternatives, its runs.
pub(super) fn in_other_models(
    runs: &[Observation],
) -> impl Iterator<Item = impl Iterator<Item = &Observation> + Clone> {
    let count = runs.first().map_or(0, |run| run.others.len());
    (0..count).map(move |other| runs.iter().filter_map(move |run| run.others.get(other)))
}

/// For each of the model's alternatives, the mean of a figure's `values`.
pub(super) fn means_of_others(runs: &[Observation], values: impl Fn(&[Observation]) -> Vec<f64>) -> Vec<f64> {
    let mean = |runs| {
        Estimate::of(&Vec::from_iter(Iterator::flat_map(runs, |run| values(std::slice::from_ref(run)))), 0.9)
            .mean
    };
    in_other_models(runs).map(mean).collect()
}

/// Whether work in progress rises through the run by more than chance explains. The first quarter is
/// left aside, since it may still hold some of the start-up.
pub(super) fn keeps_growing<'a>(quarters: impl Iterator<Item = &'a [f64]>) -> bool {
    let runs: Vec<_> = quarters.filter_map(|quarters| <[f64; 4]>::try_from(quarters).ok()).collect();
    let [second, third, fourth] = [1, 2, 3].map(|quarter| over_runs(runs.iter().map(|q| q[quarter])).mean);
    let growth = over_runs(runs.iter().map(|q| q[3] - q[1]));
    let rising = second < third && third < fourth && growth.mean > 1.0;
    let unmistakable = fourth > 1.6 * second && growth.mean > 20.0;
    rising && (unmistakable || (is_clearly_above(growth, 0.0) && fourth > 1.1 * second))
}

/// At the confidence that a sign of overload needs.
pub(super) fn over_runs(values: impl Iterator<Item = f64>) -> Estimate {
    Estimate::of(&Vec::from_iter(values), 0.98)
}

/// By more than chance explains, which a single run cannot show.
pub(super) fn is_clearly_above(estimate: Estimate, bound: f64) -> bool {
    estimate.half_width.is_some_and(|half_width| estimate.mean - half_width > bound)
}
