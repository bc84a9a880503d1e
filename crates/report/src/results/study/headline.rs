//! What matters most in a study: overload first, and never a difference too small to act on.

use flowtwin_experiment::study::{Alternative, Difference, Overload, Results, Verdict};
use flowtwin_model::units::{duration, number, percent};

use super::{as_is_flow_time, flow_time};

/// A smaller share of the flow time is within what a model can be wrong by.
pub(super) const MATTERS: f64 = 0.03;

pub(super) fn change(scenario: &Alternative) -> Option<Difference> {
    flow_time(scenario)?.difference
}

/// Whether the change is both beyond chance and large enough to act on.
pub(super) fn matters(change: &Difference, as_is: f64) -> bool {
    matches!(change.verdict, Verdict::Higher | Verdict::Lower)
        && change.estimate.mean.abs() >= MATTERS * as_is
}

/// Whether its range leaves room for a change that would clearly matter.
pub(super) fn is_open(change: &Difference, as_is: f64) -> bool {
    let by_chance = change.estimate.mean.abs() + change.estimate.half_width.unwrap_or(0.0);
    change.plausible.map_or(by_chance, |range| range.high.max(-range.low)) >= 3.0 * MATTERS * as_is
}

fn falls_behind(overload: &Overload) -> String {
    format!("the backlog grows by {} cases a day", number(overload.backlog_growth_per_day))
}

/// A sentence for each scenario in which a team cannot keep up, the worst first, and then for those in
/// which it may not.
pub(super) fn overloads(results: &Results) -> Vec<String> {
    let scenarios = || results.findings.scenarios.iter().filter(|_| results.findings.compares_scenarios());
    let mut certain = Vec::from_iter(scenarios().filter_map(|one| Some((&one.name, one.overload.as_ref()?))));
    certain.sort_by(|a, b| b.1.backlog_growth_per_day.total_cmp(&a.1.backlog_growth_per_day));
    let certain = certain.into_iter().map(|(name, overload)| {
        format!("In \"{name}\", {} cannot keep up; {}", overload.team, falls_behind(overload))
    });
    let plausible = scenarios().filter_map(|scenario| {
        let overload = scenario.plausible_overload.as_ref()?;
        let (name, team) = (&scenario.name, &overload.team);
        Some(format!(
            "In \"{name}\", {team} may not keep up; at the least capacity that the log allows, {}",
            falls_behind(overload)
        ))
    });
    certain.chain(plausible).collect()
}

pub(super) fn headline(results: &Results) -> String {
    let (findings, as_is) = (&results.findings, as_is_flow_time(results));
    let others = findings.scenarios.get(1..).unwrap_or_default();
    let changes = || others.iter().filter_map(|scenario| Some((&scenario.name, change(scenario)?)));
    let real = || {
        changes()
            .filter(|(_, change)| matters(change, as_is))
            .map(|(name, change)| (name, change.estimate.mean))
    };
    let most = if others.len() > 1 { " most" } else { "" };
    if let Some(overload) = overloads(results).into_iter().next() {
        overload
    } else if let Some((name, gain)) =
        real().filter(|change| change.1 < 0.0).min_by(|a, b| a.1.total_cmp(&b.1))
    {
        format!("\"{name}\" shortens the mean flow time{most}, by {}", percent(-gain / as_is))
    } else if let Some((name, loss)) = real().max_by(|a, b| a.1.total_cmp(&b.1)) {
        format!("\"{name}\" lengthens the mean flow time{most}, by {}", percent(loss / as_is))
    } else if let Some((name, _)) =
        changes().find(|(_, change)| change.plausible.is_some() && is_open(change, as_is))
    {
        format!("The log cannot tell whether \"{name}\" changes the mean flow time")
    } else if changes().any(|(_, change)| change.estimate.mean.abs() >= MATTERS * as_is) {
        "No scenario changes the mean flow time by more than chance".into()
    } else if !others.is_empty() {
        format!("No scenario changes the mean flow time by as much as {:.0}%", MATTERS * 100.0)
    } else if let Some(strongest) = findings.sensitivity.first().filter(|first| matters(&first.swing, as_is))
    {
        format!("The {} moves flow time most", strongest.parameter)
    } else if let Some(span) =
        findings.staffing_front.as_ref().and_then(|front| super::front::headline(results, front))
    {
        span
    } else if !findings.sweeps.is_empty() {
        "How the process responds as parameters change".into()
    } else {
        format!("Cases take {} on average", duration(as_is))
    }
}
