//! What the page can change in a model, from its file and from one short run.

use flowtwin::{Diagnostic, DiagnosticKind, Model, Monitor, Report, SimulateOptions, ValidateOptions};
use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::answers::limits;
use super::routing::Net;

const CASES: u64 = 1000;

/// The parts of a model file that are needed here.
#[derive(Deserialize)]
struct ModelFile {
    net: Net,
    #[serde(default)]
    subnets: IndexMap<String, Net>,
    activities: IndexMap<String, Activity>,
    #[serde(default)]
    resources: IndexMap<String, Resource>,
    #[serde(default)]
    teams: IndexMap<String, Capacity>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Activity {
    roles: Vec<String>,
    resources: IndexMap<String, IgnoredAny>,
    also_needs: Option<String>,
    outside_waits: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Resource {
    roles: Vec<String>,
    team: Option<String>,
    count: Option<u32>,
    calendar: Option<String>,
    leaves: Option<IgnoredAny>,
    other_work: Option<PartTime>,
    chunks: Option<PartTime>,
}

#[derive(Clone, Copy, Deserialize)]
struct PartTime {
    availability: f64,
}

#[derive(Deserialize, serde::Serialize)]
struct Capacity {
    evidence: String,
    demand: f64,
    capacity: f64,
    least_capacity: f64,
    greatest_capacity: f64,
}

/// Its teams, activities and choices, the busiest first, and its warnings.
pub fn of(model: &Model, monitor: &Monitor) -> anyhow::Result<Value> {
    let file: ModelFile = serde_json::from_str(&model.to_json())?;
    let run: Value = serde_json::from_str(&short_run(monitor).replications(1).run(model)?.to_json())?;
    let mean = |activity: &str, figure: &str| run["kpis"]["activities"][activity][figure]["mean"].as_f64();
    let items = |activity: &str| mean(activity, "items").unwrap_or(0.0);
    let mut activities = Vec::from_iter(&file.activities);
    activities.sort_by(|a, b| items(b.0).total_cmp(&items(a.0)));
    let described = activities.iter().map(|(name, activity)| {
        json!({
            "name": name,
            "per_case": items(name) / CASES as f64,
            "service_time": mean(name, "service_time"),
            "outside_wait": mean(name, "waiting_outside"),
            "has_outside_wait": !activity.outside_waits.is_empty(),
            "needs_people": !activity.roles.is_empty() || !activity.resources.is_empty(),
        })
    });
    let subnets = file.subnets.values().flat_map(|net| net.choices(false));
    let diagnostics = model.diagnostics();
    let warnings = diagnostics.iter().filter(|diagnostic| diagnostic.is_warning());
    Ok(json!({
        "teams": teams(&file, &activities),
        "activities": Vec::from_iter(described),
        "choices": Vec::from_iter(file.net.choices(true).into_iter().chain(subnets)),
        "has_failed": diagnostics.iter().any(|diagnostic| diagnostic.kind == DiagnosticKind::PoorMatch),
        "warnings": Vec::from_iter(warnings.map(Diagnostic::to_string)),
        "notes": model.notes(),
    }))
}

/// A report with the model's own map, since the log's shows the past and the answers are of today.
/// A map is drawn from two logs, so one short run stands for both.
pub fn map_report(model: &Model, monitor: &Monitor) -> Result<String, flowtwin::Error> {
    let log = short_run(monitor).log(model)?;
    ValidateOptions::new().monitor(monitor).run(&log, &log)?.document().to_html_fragment()
}

fn short_run(monitor: &Monitor) -> SimulateOptions {
    SimulateOptions::new().cases(CASES).limits(limits()).monitor(monitor)
}

fn teams(file: &ModelFile, activities: &[(&String, &Activity)]) -> Vec<Value> {
    let mut teams: IndexMap<&String, Vec<(&String, &Resource)>> = IndexMap::new();
    // A scenario's `size` counts those who stay.
    let stays = |resource: &Resource| resource.leaves.is_none() && resource.count != Some(0);
    for (name, resource) in file.resources.iter().filter(|(_, resource)| stays(resource)) {
        let team = resource.team.as_ref().or(resource.roles.first()).unwrap_or(name);
        teams.entry(team).or_default().push((name, resource));
    }
    let demand = |team: &String| file.teams.get(team).map_or(0.0, |capacity| capacity.demand);
    teams.sort_by(|a, _, b, _| demand(b).total_cmp(&demand(a)));
    let describe = |(name, members): (&String, Vec<(&String, &Resource)>)| {
        let does = |activity: &Activity| {
            members.iter().any(|(member, resource)| {
                let mut roles = activity.roles.iter().chain(&activity.also_needs);
                activity.resources.contains_key(*member) || roles.any(|role| resource.roles.contains(role))
            })
        };
        let resources = || members.iter().map(|(_, resource)| resource);
        let heads = |resource: &Resource| resource.count.unwrap_or(1);
        let share =
            |resource: &Resource| resource.other_work.or(resource.chunks).map(|part| part.availability);
        let size: u32 = resources().map(|resource| heads(resource)).sum();
        let time: f64 = resources().map(|one| f64::from(heads(one)) * share(one).unwrap_or(1.0)).sum();
        json!({
            "name": name,
            "size": size,
            "activities": Vec::from_iter(activities.iter().filter(|one| does(one.1)).map(|one| one.0)),
            "has_hours": resources().any(|resource| resource.calendar.is_some()),
            "availability": time / f64::from(size),
            "in_log": file.teams.get(name),
        })
    };
    teams.into_iter().map(describe).collect()
}
