//! What a study says: scenarios, sweeps, sensitivity and staffing.

mod charts;
mod files;
mod tables;
mod words;

use flowtwin_experiment::study::{self, Alternative, Kpi, Results, Unit, Verdict};
use flowtwin_model::units::{duration, percent};

use super::scale::Scale;
use crate::{Answer, Block, Fact, Figure, List, Section, Tone};
pub use files::files;

const MOST_FACTS: usize = 6;

fn scale(results: &Results, unit: Unit, typical: f64) -> Scale {
    Scale::new(unit, results.heading.time_unit, typical)
}

fn as_is_flow_time(results: &Results) -> f64 {
    results.findings.scenarios.first().and_then(flow_time).map_or(f64::NAN, |figure| figure.estimate.mean)
}

fn flow_time(scenario: &Alternative) -> Option<&study::Figure> {
    scenario.kpis.get(&Kpi::FlowTime)
}

pub(super) fn answer(results: &Results) -> Answer {
    let findings = &results.findings;
    let (as_is, others) = (as_is_flow_time(results), findings.scenarios.get(1..).unwrap_or_default());
    let scale = scale(results, Unit::Seconds, as_is);
    let change = |scenario: &Alternative| flow_time(scenario).and_then(|figure| figure.difference);
    let with = |wanted: &[Verdict]| -> Vec<String> {
        let chosen = others.iter().filter_map(|scenario| {
            Some((scenario, change(scenario).filter(|change| wanted.contains(&change.verdict))?))
        });
        let growing =
            |scenario: &Alternative| if scenario.steady_state { "" } else { ", and queues keep growing" };
        chosen
            .map(|(scenario, change)| {
                format!("{}: {}{}", scenario.name, scale.change(&change.estimate), growing(scenario))
            })
            .collect()
    };
    let gains = others.iter().filter_map(|scenario| {
        Some((scenario, change(scenario).filter(|change| change.verdict == Verdict::Lower)?.estimate.mean))
    });
    let slower = with(&[Verdict::Higher]);
    let headline = match (gains.min_by(|a, b| a.1.total_cmp(&b.1)), findings.sensitivity.first()) {
        (Some((best, gain)), _) => format!(
            "\"{}\" shortens the mean flow time{}, by {}",
            best.name,
            if others.len() > 1 { " most" } else { "" },
            percent(-gain / as_is)
        ),
        _ if !slower.is_empty() => "No scenario shortens the mean flow time".into(),
        _ if !others.is_empty() => "No scenario changes the mean flow time by more than chance".into(),
        (_, Some(strongest)) => format!("The {} moves flow time most", strongest.parameter),
        _ if !findings.sweeps.is_empty() => "How the process responds as parameters change".into(),
        _ => format!("Cases take {} on average", duration(as_is)),
    };
    let fact = |scenario: &Alternative| {
        Fact::new(
            &scenario.name,
            scale.estimate(flow_time(scenario).map(|figure| &figure.estimate)),
            "mean flow time",
        )
    };
    let list = |title: &str, tone, items| List { title: title.into(), tone, items };
    Answer {
        tone: Tone::Neutral,
        headline,
        text: findings
            .staffing
            .as_ref()
            .map(|staffing| words::staffing(results, staffing).join(": "))
            .unwrap_or_default(),
        lists: vec![
            list("Faster", Tone::Good, with(&[Verdict::Lower])),
            list("Slower", Tone::Bad, slower),
            list(
                "No significant difference",
                Tone::Neutral,
                with(&[Verdict::NotSignificant, Verdict::Same, Verdict::Untested]),
            ),
        ],
        facts: findings
            .scenarios
            .iter()
            .filter(|_| findings.compares_scenarios())
            .take(MOST_FACTS)
            .map(fact)
            .collect(),
    }
}

pub(super) fn sections(results: &Results) -> Vec<Section> {
    let Results { heading, findings } = results;
    let method = format!(
        "{}\nAll variants share their random numbers; n.s. marks a difference that may be chance.",
        words::method(&findings.settings)
    );
    let mut sections = Vec::new();
    if findings.compares_scenarios() {
        let mut blocks = vec![
            Block::Figures(vec![Figure::Chart(charts::scenarios(findings))]),
            Block::Table(tables::flow_times(results)),
        ];
        let agreements =
            tables::references(results).into_iter().map(|source| words::agreement(results, source));
        blocks.extend(agreements.map(Block::Text));
        blocks.extend((heading.show != [Kpi::FlowTime]).then(|| Block::Table(tables::side_by_side(results))));
        sections.push(Section { id: "scenarios", title: "Scenarios".into(), blocks });
    }
    if !findings.sweeps.is_empty() {
        let charts = findings.sweeps.iter().map(|sweep| Figure::Chart(charts::sweep(sweep)));
        let mut blocks = vec![Block::Figures(charts.collect())];
        blocks.extend(findings.sweeps.iter().map(|sweep| Block::Table(tables::sweep(results, sweep))));
        sections.push(Section { id: "sweeps", title: "Sweeps".into(), blocks });
    }
    if !findings.sensitivity.is_empty() {
        let chart = Block::Figures(vec![Figure::Chart(charts::sensitivity(findings))]);
        let blocks = vec![chart, Block::Table(tables::sensitivity(results))];
        sections.push(Section { id: "sensitivity", title: "Sensitivity".into(), blocks });
    }
    if let Some(first) = sections.first_mut() {
        let name = Block::Heading { title: heading.name.clone(), text: heading.notes.join("\n") };
        first.blocks.splice(0..0, [name.in_text(), Block::Text(method)]);
    }
    sections
}
