//! The section with the validation's figures.

use crate::{Block, Cell, Section, Table};
use flowtwin_model::units;
use flowtwin_validate::{Check, Finding, Status, Validation};

use super::{LOG, SIMULATION};
use crate::capitalised;

/// Each validation comes with the name of the cases that it is about.
pub(super) fn section(validations: &[(&str, &Validation)]) -> Section {
    let guide = "The simulated cases were mined with the same code as the real ones. A figure differs only if the gap \
                 is both large enough to matter and larger than chance.";
    let mut blocks = vec![Block::Text(guide.into()).on_page()];
    for &(cases, validation) in validations {
        let title = format!(
            "{cases} ({}): {}",
            units::count(validation.real_cases as u64),
            validation.verdict.grade.label()
        );
        let mut rows: Vec<(bool, Vec<Cell>)> = Vec::new();
        for finding in &validation.second_pass {
            rows.push((false, overall(finding)));
            let differing = finding.details.iter().filter(|check| check.status == Status::Mismatch);
            rows.extend(differing.map(|check| (true, row(finding, check))));
        }
        rows.sort_by_key(|(is_detail, _)| *is_detail);
        let columns = ["Aspect", "Measure", LOG, SIMULATION, "Result"];
        let table = Table::new(title, columns, rows.into_iter().map(|row| row.1));
        blocks.push(Block::Table(table.rows_in_text(validation.second_pass.len())));
    }
    blocks.push(Block::Table(distances(validations)));
    let yardstick = "Lower is closer. The distance between the earlier and the later half of the real cases shows how \
                     much the process differs from itself.";
    blocks.push(Block::Text(yardstick.into()).on_page());
    blocks.extend(validations.iter().filter_map(|(_, validation)| validation.naive.as_ref()).map(|naive| {
        Block::Text(format!("The naive forecast needs no model. {}", naive.describe())).on_page()
    }));
    Section { id: "checks", title: "Checks".into(), blocks }
}

fn overall(finding: &Finding) -> Vec<Cell> {
    let aspect = Cell::text(capitalised(finding.aspect.label()));
    let mut cells = match &finding.overall {
        Some(check) => row(finding, check),
        None => vec![aspect, Cell::text("all its parts"), Cell::missing(), Cell::missing(), Cell::text("")],
    };
    let only_parts = finding.status == Status::Mismatch
        && finding.overall.as_ref().is_some_and(|check| check.status != Status::Mismatch);
    let is_calibrated = finding.overall.as_ref().is_some_and(|check| check.calibrated);
    let result = match finding.status {
        _ if only_parts => "differs in its parts",
        Status::Match if is_calibrated => "set by calibration; its spread matches",
        Status::Unclear if is_calibrated => "set by calibration; its spread is unclear",
        status => status.label(),
    };
    cells[4] = Cell::text(result).strong(finding.status == Status::Mismatch);
    cells
}

fn row(finding: &Finding, check: &Check) -> Vec<Cell> {
    let [real, simulated] = check.values();
    vec![
        Cell::text(capitalised(finding.aspect.label())),
        Cell::text(&check.measure),
        Cell::number(check.real, |_| real),
        Cell::number(check.simulated, |_| simulated),
        Cell::text(check.status.label()),
    ]
}

fn distances(validations: &[(&str, &Validation)]) -> Table {
    let headings = validations
        .iter()
        .flat_map(|(cases, _)| [format!("{cases}: to the simulation"), "Between their halves".into()]);
    let naive = validations.iter().find_map(|(_, validation)| validation.naive.as_ref());
    let headings = headings.chain(naive.map(|_| "To the naive forecast".into()));
    let names = validations.first().map(|(_, validation)| validation.distances.named()).into_iter().flatten();
    let rows = names.enumerate().map(|(position, (short, meaning, _))| {
        let sides =
            validations.iter().flat_map(|(_, validation)| [Some(validation.distances), validation.halves]);
        let values = sides
            .chain(naive.map(|naive| Some(naive.distances)))
            .map(|side| Cell::number(side.map_or(f64::NAN, |side| side.named()[position].2), units::number));
        [Cell::text(format!("{} · {short}", capitalised(meaning)))]
            .into_iter()
            .chain(values)
            .collect::<Vec<_>>()
    });
    Table::new("Distances between logs", ["Distance".to_owned()].into_iter().chain(headings), rows)
}
