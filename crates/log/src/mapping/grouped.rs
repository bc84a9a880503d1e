//! Fills in the rows of a table that are grouped under their case's first row.

use super::keys::case_name_score;
use crate::ReadOptions;
use crate::columns::Column;
use crate::findings::Findings;
use crate::table::{Cells, NO_TEXT, Table};

/// A report, or a sheet with merged cells that was saved as text, gives a case's id and data only in its first row.
pub(super) fn fill_down(table: &mut Table, options: &ReadOptions, findings: &mut Findings) {
    let is_case = |&index: &usize| Column::Case.suits(table.name(index), &options.columns);
    let best =
        |a: &usize, b: &usize| case_name_score(table.name(*b)).total_cmp(&case_name_score(table.name(*a)));
    let index = (0..table.columns.len()).filter(is_case).min_by(best).unwrap_or(0);
    let Some(ids) = table.columns.get(index).and_then(Cells::texts) else { return };
    let heads = ids.filled().count();
    if ids.code(0).is_none() || heads != ids.names.len() || heads < 2 || 10 * heads > 7 * table.rows {
        return;
    }
    let is_head = Vec::from_iter((0..table.rows).map(|row| ids.code(row).is_some()));
    findings.note(format!(
        "{:?} is filled only in each case's first row, and was repeated in the rows below.",
        table.name(index)
    ));
    for cells in &mut table.columns {
        let Cells::Text(texts) = cells else { continue };
        if texts.filled().next().is_some() && texts.filled().all(|(row, _)| is_head[row]) {
            texts.codes.resize(table.rows, NO_TEXT);
            (1..table.rows)
                .filter(|&row| !is_head[row])
                .for_each(|row| texts.codes[row] = texts.codes[row - 1]);
        }
    }
}
