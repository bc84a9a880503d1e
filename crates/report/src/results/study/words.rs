//! A study's method and its staffing search in sentences.

use flowtwin_experiment::study::{Kpi, Length, Method, Results, Settings, Staffing, Unit};
use flowtwin_model::units::{count, duration, number, percent};
use flowtwin_simulate::Estimate;

use super::scale;

/// The goal and the answer.
pub(super) fn staffing(results: &Results, staffing: &Staffing) -> [String; 2] {
    let goal =
        format!("Staffing for {} of cases within {}", percent(staffing.goal), duration(staffing.deadline));
    let show = |unit, estimate: &Estimate| scale(results, unit, estimate.mean).estimate(Some(estimate));
    let outcome = format!(
        "the service level is {} and the mean flow time {}",
        show(Unit::Share, &staffing.service_level),
        show(Unit::Seconds, &staffing.flow_time)
    );
    let additions: Vec<_> =
        staffing.additions.iter().map(|a| format!("{} like {}", a.count, a.like)).collect();
    let answer = if !staffing.met {
        let kinds = staffing.candidates.join(", ");
        format!("More staff like {kinds} cannot meet this. However many there are, {outcome}.")
    } else if additions.is_empty() {
        format!("The present staff meets this: {outcome}.")
    } else {
        let cost = staffing.added_cost_per_day.map_or_else(
            || "Not every candidate has a cost, so the search counted heads.".to_owned(),
            |cost| format!("That costs {} a day more.", number(cost)),
        );
        let proof =
            if staffing.cheapest { "Nothing cheaper meets it" } else { "Something cheaper may exist" };
        let tried = staffing.choices_simulated;
        format!(
            "Add {}: then {outcome}.\n{cost} {proof} ({tried} choices simulated).",
            additions.join(" and ")
        )
    };
    [goal, answer]
}

pub(super) fn method(settings: &Settings) -> String {
    let length = match settings.length {
        Length::Cases(cases) => format!("{} cases", count(cases)),
        Length::Seconds(seconds) => duration(seconds),
    };
    let runs = match settings.method {
        Method::Replications(runs) => format!("{} replications of {length}", count(runs)),
        Method::Batches(batches) => format!("One run of {length} in {batches} batches"),
    };
    let warm_up = match (settings.warm_up, settings.warm_up_detected) {
        (0.0, _) => "an empty start".to_owned(),
        (seconds, true) => format!("a detected warm-up of {}", duration(seconds)),
        (seconds, false) => format!("a warm-up of {}", duration(seconds)),
    };
    let (from, level) =
        (settings.measured_from().strftime("%Y-%m-%d %H:%M UTC"), percent(settings.confidence));
    format!("{runs} from {from}, after {warm_up}. ± gives {level} intervals.")
}

pub(super) fn agreement(results: &Results, source: &str) -> String {
    let overlaps = results.findings.scenarios.iter().filter_map(|scenario| {
        let (ours, theirs) = (scenario.kpis.get(&Kpi::FlowTime)?.estimate, scenario.references.get(source)?);
        let reach = ours.half_width.unwrap_or(0.0) + theirs.half_width.unwrap_or(0.0);
        Some((ours.mean - theirs.mean).abs() <= reach)
    });
    let overlaps: Vec<_> = overlaps.collect();
    let agreeing = overlaps.iter().filter(|overlap| **overlap).count();
    format!("{source}: {agreeing} of {} intervals overlap the simulated ones.", overlaps.len())
}
