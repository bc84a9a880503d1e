//! What a study says: scenarios, sweeps, sensitivity and staffing.

mod charts;
mod files;
mod front;
mod headline;
mod side_by_side;
mod tables;
mod words;

use flowtwin_experiment::study::{self, Alternative, Difference, Kpi, Results, Unit, Verdict};
use flowtwin_simulate::Estimate;

use super::scale::Scale;
use crate::{Answer, Block, Fact, Figure, List, Section, Tone};
pub use files::files;

/// The as-is model and six scenarios.
const MOST_FACTS: usize = 7;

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
    let with = |wanted: &dyn Fn(&Difference) -> bool| -> Vec<String> {
        let line = |scenario: &Alternative| {
            let change = headline::change(scenario).filter(wanted)?;
            let range = change
                .plausible
                .map(|range| format!(", plausibly {}", scale.range(range)))
                .unwrap_or_default();
            Some(format!("{}: {}{range}", scenario.name, scale.change(&change.estimate)))
        };
        others.iter().filter_map(line).collect()
    };
    let matters = |change: &Difference| headline::matters(change, as_is);
    let is_open = |change: &Difference| headline::is_open(change, as_is);
    let overloads = headline::overloads(results);
    let fact = |scenario: &Alternative| {
        Fact::new(
            &scenario.name,
            scale.estimate(
                flow_time(scenario).map(|figure| Estimate { half_width: None, ..figure.estimate }).as_ref(),
            ),
            flow_time(scenario)
                .and_then(|figure| figure.plausible)
                .map_or("mean flow time".to_owned(), |range| {
                    format!("mean flow time, plausibly {}", scale.range(range))
                }),
        )
    };
    let list = |title: &str, tone, items| List { title: title.into(), tone, items };
    let additions = findings.staffing.iter().map(|staffing| words::staffing(results, staffing).join(": "));
    let advice = findings.staffing_front.iter().flat_map(|front| front::advice(results, front));
    Answer {
        tone: if overloads.is_empty() { Tone::Neutral } else { Tone::Bad },
        headline: headline::headline(results),
        text: Vec::from_iter(additions.chain(advice)).join("\n\n"),
        lists: vec![
            list("Overload", Tone::Bad, overloads.into_iter().skip(1).collect()),
            list("Faster", Tone::Good, with(&|change| matters(change) && change.verdict == Verdict::Lower)),
            list("Slower", Tone::Bad, with(&|change| matters(change) && change.verdict == Verdict::Higher)),
            list("Cannot be told", Tone::Neutral, with(&|change| !matters(change) && is_open(change))),
            list(
                "No difference that matters",
                Tone::Neutral,
                with(&|change| !matters(change) && !is_open(change)),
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
        "{}\nAll variants share their random numbers; n.s. marks a difference that may be chance.{}",
        words::method(&findings.settings),
        words::ranges(results)
    );
    let mut sections = Vec::new();
    if findings.compares_scenarios() {
        let mut blocks = vec![
            Block::Figures(vec![Figure::Chart(charts::scenarios(findings))]),
            Block::Table(tables::flow_times(results)),
        ];
        let scenarios = findings.scenarios.iter();
        blocks.extend(super::changes::of_each(
            scenarios.map(|one| (&one.name, &one.changes[..], &one.headcount_by_team)),
        ));
        let agreements =
            tables::references(results).into_iter().map(|source| words::agreement(results, source));
        blocks.extend(agreements.map(Block::Text));
        if heading.show != [Kpi::FlowTime] {
            blocks.extend(side_by_side::blocks(results));
        }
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
    if let Some(front) = &findings.staffing_front {
        // Without scenarios, the plans are what was asked for.
        sections.insert(
            if findings.scenarios.len() == 1 { 0 } else { sections.len() },
            front::section(results, front),
        );
    }
    if let Some(first) = sections.first_mut() {
        let name = Block::Heading { title: heading.name.clone(), text: heading.notes.join("\n") };
        let overloads = headline::overloads(results).into_iter().map(|overload| overload + ".");
        let overloads =
            overloads.reduce(|all, next| format!("{all}\n{next}")).map(|lines| Block::Text(lines).in_text());
        first.blocks.splice(0..0, [name.in_text()].into_iter().chain(overloads).chain([Block::Text(method)]));
    }
    sections
}
