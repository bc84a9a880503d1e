//! The ways in which a study's figures may mislead.

use flowtwin_model::units::{duration, number, percent};
use flowtwin_model::{Diagnostic, Kind, Subject};
use flowtwin_simulate::{Estimate, NEAR_SATURATION};
use jiff::Timestamp;

use super::layout::Layout;
use super::observation::{Observation, keeps_growing, values};
use super::plan::shifted;
use super::{Alternative, Difference, Findings, Kpi, Method, Overload, Verdict};

pub(super) fn about(
    findings: &Findings,
    layout: &Layout,
    dates: Option<(Timestamp, Timestamp)>,
    runs: &[Vec<Observation>],
) -> Vec<Diagnostic> {
    let shown = || layout.variants.iter().zip(runs).skip(usize::from(!findings.compares_scenarios()));
    let those = |test: &dyn Fn(&[Observation]) -> bool| {
        let names: Vec<_> =
            shown().filter(|(_, runs)| test(runs)).map(|(name, _)| format!("\"{name}\"")).collect();
        match names.len() {
            0 => None,
            1..=5 => Some(names.join(", ")),
            count => Some(format!("{} and {} more", names[..4].join(", "), count - 4)),
        }
    };
    let mut warnings = of_scenarios(layout, runs);
    let mut warn = |kind, message: String| warnings.push(Diagnostic::warning(kind, message));
    if let Some(names) = those(&|runs| Overload::of(runs.iter()).is_some()) {
        warn(
            Kind::NoSteadyState,
            format!(
                "no steady state in {names}: work in progress keeps growing, so the figures hold for runs of this length only"
            ),
        );
    }
    let is_filling = |runs: &[Observation]| {
        Overload::of(runs.iter()).is_none() && keeps_growing(runs.iter().map(|run| &run.quarters[..]))
    };
    if let Some(names) = those(&is_filling) {
        warn(
            Kind::Precision,
            format!(
                "in {names}, the process was still filling although no team is overloaded; give a longer warm-up"
            ),
        );
    }
    if let Some(names) = those(&|runs| runs.iter().any(|run| run.cases == 0.0)) {
        warn(
            Kind::Precision,
            format!("no case arrived in the measured period in some runs of {names}; simulate for longer"),
        );
    }
    let (Method::Replications(count) | Method::Batches(count)) = findings.settings.method;
    if matches!(findings.settings.method, Method::Batches(_))
        && let Some(names) = those(&|runs| neighbours_correlate(&values(runs, Kpi::FlowTime)))
    {
        warn(
            Kind::Precision,
            format!(
                "neighbouring batches of {names} resemble each other, so the intervals are too narrow; simulate more cases"
            ),
        );
    }
    if count < 5 {
        warn(
            Kind::Precision,
            format!("{count} replications or batches are too few to trust an interval; use 10 or more"),
        );
    }
    warnings.extend(
        missed_dates(findings, dates, runs).map(|message| Diagnostic::warning(Kind::NoEffect, message)),
    );
    if findings.compares_scenarios() {
        warnings.extend(findings.scenarios.iter().filter_map(saturation));
        warnings.extend(findings.scenarios.iter().skip(1).filter_map(no_effect));
    }
    warnings
}

/// What each scenario warned of, with what the runs add to it.
fn of_scenarios(layout: &Layout, runs: &[Vec<Observation>]) -> Vec<Diagnostic> {
    let (mut warnings, as_is) = (Vec::new(), runs.first().map_or(&[][..], Vec::as_slice));
    for (&variant, description) in &layout.descriptions {
        let Some((name, own)) = layout.variants.get(variant).zip(runs.get(variant)) else { continue };
        let side_effects = description.recounted.as_ref().and_then(|meant| side_effect(as_is, own, meant));
        for mut warning in description.warnings.iter().cloned().chain(side_effects) {
            if let (Kind::OutsideWait, Some(Subject::Activity(activity))) = (warning.kind, &warning.subject) {
                let waits =
                    Vec::from_iter(as_is.iter().filter_map(|run| run.outside_waiting.get(activity).copied()));
                if !waits.is_empty() {
                    let mean = duration(Estimate::of(&waits, 0.9).mean);
                    warning.message += &format!(" As it is, that wait takes {mean} on average.");
                }
            }
            warnings.push(crate::in_scenario(name, &warning));
        }
    }
    warnings
}

/// Rules that go by the order of steps or by a case's age route otherwise when the timing changes.
fn side_effect(as_is: &[Observation], own: &[Observation], meant: &[String]) -> Option<Diagnostic> {
    const NOTABLE: f64 = 0.05;
    let shifted =
        as_is.first()?.items_per_case.keys().filter(|name| !meant.contains(name)).filter_map(|name| {
            let [before, after] = [as_is, own].map(|runs| {
                Vec::from_iter(runs.iter().map(|run| run.items_per_case.get(name).copied().unwrap_or(0.0)))
            });
            let (usual, change) =
                (Estimate::of(&before, 0.99).mean, Difference::between(&before, &after, 0.99));
            let is_real = matches!(change.verdict, Verdict::Higher | Verdict::Lower);
            (is_real && usual >= NOTABLE && change.estimate.mean.abs() >= NOTABLE * usual).then_some((
                name,
                usual,
                change.estimate.mean,
            ))
        });
    let (name, usual, change) = shifted.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))?;
    let message = format!(
        "\"{name}\" is done {} times a case in place of {}, because the model's routing rules go by the order of \
         steps or the age of a case. Part of the difference in flow time comes from that.",
        number(usual + change),
        number(usual)
    );
    Some(Diagnostic::warning(Kind::SideEffect, message).about(Subject::Activity(name.clone())))
}

/// Von Neumann's test, one-sided at about 1%.
fn neighbours_correlate(values: &[f64]) -> bool {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let spread: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let steps: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    1.0 - steps / (2.0 * spread) > 2.33 * ((count - 2.0) / (count * count - 1.0)).sqrt()
}

fn missed_dates(
    findings: &Findings,
    dates: Option<(Timestamp, Timestamp)>,
    runs: &[Vec<Observation>],
) -> Option<String> {
    let (first, last) = dates?;
    let from = findings.settings.measured_from();
    let period = runs.iter().flatten().map(|run| run.period).fold(0.0, f64::max);
    let until = shifted(from, period);
    (first < from || last > shifted(until, period / 20.0)).then(|| {
        format!(
            "the scenarios have dates from {first:.0} to {last:.0}, but only cases that arrive from {from:.0} to \
             {until:.0} are measured; set the start and the duration to cover them"
        )
    })
}

fn saturation(scenario: &Alternative) -> Option<Diagnostic> {
    let shares = scenario.load_by_team.iter().map(|(role, figure)| (role, figure.estimate.mean));
    let (role, share) = shares.max_by(|a, b| a.1.total_cmp(&b.1))?;
    (share >= NEAR_SATURATION && scenario.steady_state).then(|| {
        let message = format!(
            "in \"{}\", {role} is at {} of its capacity; so near saturation, small errors in the model make large ones in waiting",
            scenario.name,
            percent(share)
        );
Diagnostic::warning(Kind::Saturation, message).about(Subject::Role(role.clone()))
    })
}

fn no_effect(scenario: &Alternative) -> Option<Diagnostic> {
    let mut verdicts =
        scenario.kpis.values().map(|figure| figure.difference.map(|difference| difference.verdict));
    verdicts.all(|verdict| verdict == Some(Verdict::Same)).then(|| {
        let message = format!(
            "\"{}\" gives the same runs as the as-is model: what it changes plays no part in this period",
            scenario.name
        );
        Diagnostic::warning(Kind::NoEffect, message).about(Subject::Scenario(scenario.name.clone()))
    })
}
