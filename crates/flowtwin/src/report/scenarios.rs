//! A study on the page: scenarios, sweeps, sensitivity and staffing.

use flowtwin_model::units::{duration, percent};
use flowtwin_report::{Answer, Block, Cell, Fact, Figure, List, Section, Table, Tone};
use flowtwin_simulate::study::{self, Alternative, Kpi, SweepResult, Unit, Verdict};
use indexmap::IndexSet;

use super::sentence;
use crate::study::{Results, charts, method};

const MOST_FACTS: usize = 6;

fn flow_time(scenario: &Alternative) -> Option<&study::Figure> {
    scenario.kpis.get(&Kpi::FlowTime)
}

pub(super) fn answer(results: &Results) -> Answer {
    let findings = &results.findings;
    let (as_is, others) = (results.as_is(Kpi::FlowTime), findings.scenarios.get(1..).unwrap_or_default());
    let scale = results.scale(Unit::Seconds, as_is);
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
        tone: if findings.warnings.is_empty() { Tone::Neutral } else { Tone::Caution },
        headline,
        text: findings
            .staffing
            .as_ref()
            .map(|staffing| results.staffing_words(staffing).join(": "))
            .unwrap_or_default(),
        lists: vec![
            list("Faster", Tone::Good, with(&[Verdict::Lower])),
            list("Slower", Tone::Bad, slower),
            list(
                "No significant difference",
                Tone::Neutral,
                with(&[Verdict::NotSignificant, Verdict::Same, Verdict::Untested]),
            ),
            list(
                "Take care",
                Tone::Caution,
                findings.warnings.iter().map(|warning| sentence(warning)).collect(),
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
    let (findings, mut sections) = (&results.findings, Vec::new());
    let how = Block::Text(format!(
        "{} All variants share their random numbers; n.s. marks a difference that is not significant.",
        method(&findings.settings)
    ));
    if findings.compares_scenarios() {
        let mut blocks = vec![
            how.clone(),
            Block::Figures(vec![Figure::Chart(charts::scenarios(findings))]),
            Block::Table(side_by_side(results)),
        ];
        blocks.extend(
            findings
                .staffing
                .as_ref()
                .map(|staffing| Block::Text(results.staffing_words(staffing).join(": "))),
        );
        sections.push(Section { id: "scenarios", title: "Scenarios".into(), blocks });
    }
    if !findings.sweeps.is_empty() {
        let charts =
            Block::Figures(findings.sweeps.iter().map(|sweep| Figure::Chart(charts::sweep(sweep))).collect());
        let blocks = [how, charts]
            .into_iter()
            .chain(findings.sweeps.iter().map(|sweep| Block::Table(sweep_table(results, sweep))));
        sections.push(Section { id: "sweeps", title: "Sweeps".into(), blocks: blocks.collect() });
    }
    if let Some(strongest) = findings.sensitivity.first() {
        let scale = results.scale(Unit::Seconds, strongest.swing.estimate.mean / 2.0);
        let rows = findings.sensitivity.iter().map(|influence| {
            let changes = [&influence.lower, &influence.higher]
                .map(|change| Cell::number(change.estimate.mean, |_| scale.difference(Some(change))));
            Vec::from_iter([Cell::text(&influence.parameter)].into_iter().chain(changes))
        });
        let table = Table::new("Change in mean flow time", ["Parameter", "10% less", "10% more"], rows);
        let blocks =
            vec![Block::Figures(vec![Figure::Chart(charts::sensitivity(findings))]), Block::Table(table)];
        sections.push(Section { id: "sensitivity", title: "Sensitivity".into(), blocks });
    }
    sections
}

fn side_by_side(results: &Results) -> Table {
    let scenarios = &results.findings.scenarios;
    let roles: IndexSet<_> =
        scenarios.iter().flat_map(|scenario| scenario.utilisation_by_role.keys()).collect();
    let row = |label: String, unit, figures: Vec<Option<&study::Figure>>| {
        let scale = results.scale(
            unit,
            figures.iter().flatten().map(|figure| figure.estimate.mean).find(|mean| *mean != 0.0)?,
        );
        let mut cells = vec![Cell::text(label)];
        for (column, figure) in figures.into_iter().enumerate() {
            let (estimate, difference) =
                (figure.map(|figure| &figure.estimate), figure.and_then(|figure| figure.difference.as_ref()));
            cells.push(Cell::number(estimate.map_or(f64::NAN, |estimate| estimate.mean), |_| {
                scale.estimate(estimate)
            }));
            let is_real = difference
                .is_some_and(|difference| matches!(difference.verdict, Verdict::Higher | Verdict::Lower));
            let change =
                Cell::number(difference.map_or(f64::NAN, |difference| difference.estimate.mean), |_| {
                    scale.difference(difference)
                });
            cells.extend((column > 0).then(|| change.strong(is_real)));
        }
        Some(cells)
    };
    let kpis = Kpi::ALL.into_iter().filter_map(|kpi| {
        row(
            kpi.label().into(),
            kpi.unit(),
            scenarios.iter().map(|scenario| scenario.kpis.get(&kpi)).collect(),
        )
    });
    let roles = roles.into_iter().filter_map(|role| {
        row(
            format!("Utilisation of {role}"),
            Unit::Share,
            scenarios.iter().map(|scenario| scenario.utilisation_by_role.get(role)).collect(),
        )
    });
    let columns = scenarios
        .iter()
        .enumerate()
        .flat_map(|(column, scenario)| [Some(scenario.name.as_str()), (column > 0).then_some("Difference")])
        .flatten();
    Table::new("Side by side", ["Figure"].into_iter().chain(columns), kpis.chain(roles))
}

fn sweep_table(results: &Results, sweep: &SweepResult) -> Table {
    let scale = results.sweep_scale(sweep);
    let names = sweep
        .series
        .iter()
        .map(|series| if series.name.is_empty() { sweep.kpi.label() } else { &series.name });
    let rows =
        sweep.series.iter().take(1).flat_map(|series| &series.points).enumerate().map(|(row, first)| {
            let cells = sweep.series.iter().filter_map(|series| series.points.get(row)).map(|point| {
                let estimate = point.kpis.get(&sweep.kpi);
                Cell::number(estimate.map_or(f64::NAN, |estimate| estimate.mean), |_| {
                    scale.estimate(estimate) + if point.steady_state { "" } else { " (growing)" }
                })
            });
            Vec::from_iter([Cell::text(&first.value)].into_iter().chain(cells))
        });
    Table::new(&sweep.name, [sweep.label.as_str()].into_iter().chain(names), rows)
}
