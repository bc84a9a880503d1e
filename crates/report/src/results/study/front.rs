//! What the front of staffing plans says.

use flowtwin_experiment::Plausible;
use flowtwin_experiment::study::{self, CostUnit, Figure, Front, FrontPlan, Kpi, Results};
use flowtwin_model::units::{duration, number, percent};

use super::charts::axis;
use super::headline::{MATTERS, matters};
use super::tables::{estimate_cell, range_cell};
use super::{as_is_flow_time, flow_time, scale};
use crate::{Axis, Block, Cell, Chart, Mark, Point, Section, Series, Table, Unit};

fn cost_label(front: &Front) -> &'static str {
    match front.cost_unit {
        CostUnit::PayPerDay => "Staff cost a day",
        CostUnit::People => "People at present hours",
    }
}

fn figure<'a>(front: &Front, plan: &'a FrontPlan) -> Option<&'a Figure> {
    plan.outcome.kpis.get(&front.kpi)
}

pub(super) fn chart(front: &Front) -> Chart {
    let point = |plan: &FrontPlan| {
        let figure = figure(front, plan)?;
        let (mean, reach) = (figure.estimate.mean, figure.estimate.half_width.unwrap_or(0.0));
        let (low, high) =
            figure.plausible.map_or((mean - reach, mean + reach), |range| (range.low, range.high));
        Some(Point::new(plan.cost, mean).within(low, high))
    };
    let kinds = [
        ("The present staff", (true, false)),
        ("Other sizes", (false, false)),
        ("Other hours too", (false, true)),
    ];
    let series = kinds.into_iter().filter_map(|(name, kind)| {
        let plans = front.plans.iter().filter(|plan| (plan.is_present(), plan.changes_hours()) == kind);
        let points = Vec::from_iter(plans.filter_map(point));
        (!points.is_empty()).then(|| Series::new(name, Mark::Dots, points))
    });
    let title = format!("{} against the cost of staff", front.kpi.label());
    Chart::new(&title, Axis::new(cost_label(front), Unit::Number), axis(front.kpi), series.collect())
}

pub(super) fn section(results: &Results, front: &Front) -> Section {
    let counting = match front.cost_unit {
        CostUnit::PayPerDay => "Every hour on duty costs the same, overtime too.",
        CostUnit::People => "Not everyone has a cost_per_hour, so cost is counted in people.",
    };
    let warm_up = match front.warm_up == results.findings.settings.warm_up {
        true => String::new(),
        false => format!(" The plans have a warm-up of {}.", duration(front.warm_up)),
    };
    let method = format!(
        "Of {} plans tried, these were not beaten by a cheaper one; a plan that keeps the hours is measured only\n\
         against others that do. Someone who is added or moved works like an average member from the first day.\n\
         {counting}{warm_up}",
        front.plans_simulated
    );
    let blocks = vec![
        Block::Text(method),
        Block::Figures(vec![crate::Figure::Chart(chart(front))]),
        Block::Table(table(results, front)),
    ];
    Section { id: "staffing", title: "Staffing".into(), blocks }
}

fn table(results: &Results, front: &Front) -> Table {
    let time = scale(results, study::Unit::Seconds, as_is_flow_time(results));
    let own = scale(results, front.kpi.unit(), as_is_flow_time(results));
    let has_ranges =
        front.plans.iter().filter_map(|plan| figure(front, plan)).any(|figure| figure.plausible.is_some());
    let by_service_level = front.kpi == Kpi::ServiceLevel;
    let row = |(place, plan): (usize, &FrontPlan)| {
        let figure = figure(front, plan);
        let mut row = vec![
            Cell::text(format!("{place}. {}", plan.outcome.name)).strong(plan.is_present()),
            Cell::number(plan.cost, number),
            estimate_cell(&own, figure.map(|figure| &figure.estimate)),
        ];
        row.extend(has_ranges.then(|| range_cell(&own, figure.and_then(|figure| figure.plausible))));
        row.extend(
            by_service_level
                .then(|| estimate_cell(&time, flow_time(&plan.outcome).map(|time| &time.estimate))),
        );
        row.push(Cell::text(remark(plan)));
        row
    };
    let columns =
        [Some("Plan"), Some(cost_label(front)), Some(front.kpi.label()), has_ranges.then_some("Plausible")];
    let columns =
        columns.into_iter().chain([by_service_level.then_some(Kpi::FlowTime.label()), Some("Remark")]);
    Table::new("", columns.flatten(), (1..).zip(&front.plans).map(row)).stacking()
}

fn remark(plan: &FrontPlan) -> String {
    let loads = plan.outcome.load_by_team.iter().map(|(team, load)| (team, load.estimate.mean));
    let busiest =
        loads.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|team| team.1 >= flowtwin_simulate::NEAR_SATURATION);
    let risk = match (&plan.outcome.overload, &plan.outcome.plausible_overload) {
        (Some(overload), _) => Some(format!("{} cannot keep up", overload.team)),
        (_, Some(overload)) => Some(format!("{} may not keep up", overload.team)),
        _ => busiest.map(|(team, load)| format!("{team} at {} of capacity", percent(load))),
    };
    let goal = match (plan.meets_goal, plan.surely_meets_goal) {
        (_, Some(true)) => Some("meets the goal"),
        (Some(true), _) => Some("may meet the goal"),
        _ => None,
    };
    Vec::from_iter(goal.map(str::to_owned).into_iter().chain(risk)).join("; ")
}

/// What the cheapest and the dearest plan give.
pub(super) fn headline(results: &Results, front: &Front) -> Option<String> {
    let [cheapest, .., dearest] = &front.plans[..] else { return None };
    let scale = scale(results, front.kpi.unit(), as_is_flow_time(results));
    let (low, high) = (figure(front, cheapest)?.estimate.mean, figure(front, dearest)?.estimate.mean);
    let costs = format!("{} to {}", number(cheapest.cost), number(dearest.cost));
    let costs = match front.cost_unit {
        CostUnit::PayPerDay => format!("staff that costs {costs} a day"),
        CostUnit::People => format!("the hours of {costs} people"),
    };
    Some(format!(
        "With {costs}, the {} goes from {}",
        front.kpi.label().to_lowercase(),
        scale.range(Plausible { low, high })
    ))
}

/// The plans that answer the usual questions, in sentences.
pub(super) fn advice(results: &Results, front: &Front) -> Vec<String> {
    let Some(present) = front.plans.iter().find(|plan| plan.is_present()) else { return Vec::new() };
    let cost = |plan: &FrontPlan| match plan.cost / present.cost - 1.0 {
        change if change.abs() < 0.0005 => "at the present cost".to_owned(),
        change => {
            format!("for {} {} cost", percent(change.abs()), if change < 0.0 { "less" } else { "more" })
        }
    };
    let named = |plan: &FrontPlan| match plan.is_present() {
        true => "the present staff".to_owned(),
        false => format!("\"{}\", {}", plan.outcome.name, cost(plan)),
    };
    if front.goal.is_some() {
        let meeting = front.plans.iter().find(|plan| plan.meets_goal == Some(true));
        let sure = front.plans.iter().find(|plan| plan.surely_meets_goal == Some(true));
        let Some(meeting) = meeting else {
            return vec!["No plan with other sizes or hours was found to meet it.".into()];
        };
        let doubt = match sure {
            Some(sure) if std::ptr::eq(sure, meeting) => None,
            Some(sure) => Some(format!(
                "The cheapest that meets it in every model that the log allows is {}.",
                named(sure)
            )),
            None => Some("No plan was found that meets it in every model that the log allows.".to_owned()),
        };
        let cheapest = format!(
            "With moves, cuts and other hours too, the cheapest plan found to meet it is {}.",
            named(meeting)
        );
        let same_hours =
            front.plans.iter().find(|plan| plan.meets_goal == Some(true) && !plan.changes_hours());
        let same_hours = same_hours.filter(|_| meeting.changes_hours());
        let same_hours = same_hours.map(|plan| format!("If hours must stay, it is {}.", named(plan)));
        return [cheapest].into_iter().chain(same_hours).chain(doubt).collect();
    }
    let as_is = as_is_flow_time(results);
    let change = |plan: &FrontPlan| flow_time(&plan.outcome)?.difference;
    let is_safe = |plan: &&FrontPlan| !plan.is_present() && plan.outcome.plausible_overload.is_none();
    let quicker = |plan: &&FrontPlan| {
        change(plan).is_some_and(|change| matters(&change, as_is) && change.estimate.mean < 0.0)
    };
    let gain =
        |plan: &FrontPlan| percent(change(plan).map_or(f64::NAN, |change| -change.estimate.mean / as_is));
    let safe = || front.plans.iter().filter(is_safe);
    let free = safe().rfind(|plan| plan.cost <= present.cost).filter(quicker);
    let is_harmless = |plan: &&FrontPlan| {
        let worst =
            change(plan).map(|change| change.plausible.map_or(change.estimate.mean, |range| range.high));
        plan.cost < present.cost && worst.is_some_and(|worst| worst < MATTERS * as_is)
    };
    let sentences = [
        free.map(|plan| {
            format!(
                "The quickest plan that costs no more is {}: it shortens the mean flow time by {}.",
                named(plan),
                gain(plan)
            )
        }),
        safe()
            .find(is_harmless)
            .map(|plan| format!("The cheapest plan that is no slower is {}.", named(plan))),
        safe().rfind(quicker).filter(|plan| plan.cost > present.cost).map(|plan| {
            format!("The quickest plan is {}: it shortens the mean flow time by {}.", named(plan), gain(plan))
        }),
    ];
    let sentences = Vec::from_iter(sentences.into_iter().flatten());
    if sentences.is_empty() {
        vec!["No plan was found that is surely quicker, or cheaper and surely no slower.".into()]
    } else {
        sentences
    }
}
