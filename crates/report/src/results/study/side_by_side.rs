//! Every figure of every scenario.

use flowtwin_experiment::study::{Alternative, Figure, Kpi, Results, Unit};
use indexmap::{IndexMap, IndexSet};

use super::super::scale::Scale;
use super::scale;
use super::tables::{difference_cell, estimate_cell, is_real};
use crate::{Block, Cell, Table};

/// Scenarios that fit beside the as-is model, in a terminal and on a page.
const ABREAST_IN_TEXT: usize = 2;
const ABREAST_ON_PAGE: usize = 6;
const ROLES_IN_TEXT: usize = 8;

/// One figure in each scenario.
struct Line<'a> {
    label: String,
    scale: Scale,
    figures: Vec<Option<&'a Figure>>,
}

pub(super) fn blocks(results: &Results) -> Vec<Block> {
    let (lines, main) = lines(results);
    let names = Vec::from_iter(results.findings.scenarios.iter().map(|scenario| scenario.name.as_str()));
    let others = Vec::from_iter(1..names.len());
    let groups = others.chunks(ABREAST_ON_PAGE).chain(others.is_empty().then_some(&[][..]));
    let pages = groups.map(|group| Block::Table(on_page(&lines, &names, &[&[0], group].concat())).on_page());
    let text =
        in_text(&lines, &names).split_in_text(2, 2 * ABREAST_IN_TEXT).rows_in_text(main + ROLES_IN_TEXT);
    pages.chain([Block::Table(text).in_text()]).collect()
}

/// Each difference stands below its figure.
fn on_page(lines: &[Line], names: &[&str], columns: &[usize]) -> Table {
    let row = |Line { label, scale, figures }: &Line| {
        let cells = columns.iter().map(|&column| {
            let difference = figures[column].and_then(|figure| figure.difference.as_ref());
            estimate_cell(scale, figures[column].map(|figure| &figure.estimate))
                .with_detail(difference.map(|_| scale.difference(difference)).unwrap_or_default())
                .strong(difference.is_some_and(is_real))
        });
        Vec::from_iter([Cell::text(label)].into_iter().chain(cells))
    };
    let header = ["Figure"].into_iter().chain(columns.iter().map(|&column| names[column]));
    Table::new("Side by side, with the difference from as-is", header, lines.iter().map(row)).stacking()
}

fn in_text(lines: &[Line], names: &[&str]) -> Table {
    let row = |Line { label, scale, figures }: &Line| {
        let mut cells = vec![Cell::text(label)];
        for (column, figure) in figures.iter().enumerate() {
            cells.push(estimate_cell(scale, figure.map(|figure| &figure.estimate)));
            let difference = figure.and_then(|figure| figure.difference.as_ref());
            cells.extend((column > 0).then(|| difference_cell(scale, difference)));
        }
        cells
    };
    let columns = names
        .iter()
        .enumerate()
        .flat_map(|(column, name)| [Some(*name), (column > 0).then_some("Difference")]);
    Table::new("Side by side", ["Figure"].into_iter().chain(columns.flatten()), lines.iter().map(row))
}

/// The figures that the study asks to show, and then the roles, busiest first. Tells how many come before the roles.
fn lines(results: &Results) -> (Vec<Line<'_>>, usize) {
    let scenarios = &results.findings.scenarios;
    let line = |label: String, unit, figures: Vec<_>| {
        let typical = figures
            .iter()
            .flatten()
            .map(|figure: &&Figure| figure.estimate.mean)
            .find(|mean| *mean != 0.0)?;
        Some(Line { label, scale: scale(results, unit, typical), figures })
    };
    let shown = if results.heading.show.is_empty() { &Kpi::ALL[..] } else { &results.heading.show };
    let of_kpi = |kpi: &Kpi| {
        line(kpi.label().into(), kpi.unit(), scenarios.iter().map(|one| one.kpis.get(kpi)).collect())
    };
    let by_name =
        |label: &str, part: fn(&Alternative) -> &IndexMap<String, Figure>, wanted: fn(&Figure) -> bool| {
            let mut figures = Vec::from_iter(scenarios.iter().flat_map(part));
            figures.retain(|(_, figure)| wanted(figure) && shown.contains(&Kpi::Utilisation));
            figures.sort_by(|a, b| b.1.estimate.mean.total_cmp(&a.1.estimate.mean));
            let names: IndexSet<_> = figures.into_iter().map(|(name, _)| name).collect();
            Vec::from_iter(names.into_iter().filter_map(|name| {
                line(
                    format!("{label} of {name}"),
                    Unit::Share,
                    scenarios.iter().map(|one| part(one).get(name)).collect(),
                )
            }))
        };
    let mut lines = Vec::from_iter(shown.iter().filter_map(of_kpi));
    // Without other work, a team's load is its utilisation.
    let loads = by_name("Demand over capacity", |one| &one.load_by_team, |load| load.plausible.is_some());
    lines.extend(loads.into_iter().take(ROLES_IN_TEXT));
    let main = lines.len();
    lines.extend(by_name("Utilisation", |one| &one.utilisation_by_role, |_| true));
    (lines, main)
}
