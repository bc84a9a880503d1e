//! A study's method and its staffing search in sentences.

use flowtwin_experiment::study::{
    Addition, Kpi, Length, Method, OtherNeed, Results, Settings, Staffing, Unit,
};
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
    let answer = if !staffing.met {
        let kinds = staffing.candidates.join(", ");
        format!("More staff like {kinds} cannot meet this. However many there are, {outcome}.")
    } else if staffing.additions.is_empty() {
        format!("The present staff meets this: {outcome}.")
    } else {
        let cost = staffing.added_cost_per_day.map_or_else(
            || "Not every candidate has a cost, so the search counted heads.".to_owned(),
            |cost| format!("That costs {} a day more.", number(cost)),
        );
        let proof =
            if staffing.cheapest { "No cheaper addition meets it" } else { "A cheaper addition may exist" };
        let tried = staffing.choices_simulated;
        format!(
            "Add {}: then {outcome}.\n{cost} {proof} ({tried} choices simulated).",
            additions(&staffing.additions)
        )
    };
    let need = |other: &OtherNeed| match &other.additions[..] {
        _ if !other.met => format!("no number of people meets it with the {}", other.model),
        [] => format!("nobody more is needed with the {}", other.model),
        added => format!("it takes {} with the {}", additions(added), other.model),
    };
    let needs = Vec::from_iter(staffing.other_needs.iter().map(need)).join(", and ");
    let range = staffing.plausible_service_level.map(|range| {
        format!(" The service level is plausibly {}.", scale(results, Unit::Share, 1.0).range(range))
    });
    let doubt =
        if needs.is_empty() { needs } else { format!("\nOf the models that the log allows, {needs}.") };
    [goal, answer + &doubt + &range.unwrap_or_default()]
}

fn additions(added: &[Addition]) -> String {
    Vec::from_iter(added.iter().map(|one| format!("{} like {}", one.count, one.like))).join(" and ")
}

/// What the plausible ranges mean, if there are any.
pub(super) fn ranges(results: &Results) -> &'static str {
    let has_ranges = results
        .findings
        .scenarios
        .iter()
        .filter_map(super::flow_time)
        .any(|figure| figure.plausible.is_some());
    if has_ranges {
        "\nA plausible range (90%) also covers the other models that the log allows; decide on that."
    } else {
        ""
    }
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
