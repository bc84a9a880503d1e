//! Finds the column that says who did the work.

use super::plausibility::Sample;
use super::{Mapping, history};
use crate::columns::{Column, case_attribute_name, has_word, is_identifier};
use crate::findings::Findings;
use crate::table::Table;

/// These name a person only together with "by".
const DEEDS: &str = "edited changed updated modified completed processed handled done created geändert";

pub(super) fn choose(
    table: &Table,
    sample: &Sample,
    time_columns: &[usize],
    is_table: bool,
    mapping: &mut Mapping,
    findings: &mut Findings,
) {
    mapping.offer_by_name(Column::Resource, table, |_, fit| fit.is_exact());
    if mapping.is_open(Column::Resource) && is_table {
        let varies = |index: usize| sample.change_rate(|row| table.columns[index].get(row)) > 0.0;
        let repeats =
            |index: usize| table.rows < 50 || 2 * table.columns[index].as_texts().names.len() <= table.rows;
        let others = || mapping.free(table).filter(|(index, ..)| !time_columns.contains(index));
        // Whoever changes from row to row made the rows. Whoever created the case did not.
        let named = others().filter_map(|(index, name, _)| {
            let (fit, is_deed) = (Column::Resource.fit(name)?, has_word(name, DEEDS));
            let is_person = (!is_deed || has_word(name, "by von durch"))
                && (varies(index) || !(is_deed || has_word(name, "owner provider")));
            (is_person && repeats(index)).then(|| (!varies(index), fit, is_identifier(name), index))
        });
        let is_unnamed = |column| {
            mapping.get(column).is_some_and(|index| {
                column.fit(table.name(index)).is_none()
                    && !history::is_status(table.name(index))
                    && !history::is_new(table.name(index))
            })
        };
        let could_be_people = others().filter(|&(index, name, cells)| {
            let has_letters = cells
                .texts()
                .is_some_and(|texts| texts.names.iter().any(|name| name.contains(char::is_alphabetic)));
            has_letters && case_attribute_name(name).is_none() && varies(index) && repeats(index)
        });
        let chosen = named.min().map(|(.., index)| index).or_else(|| {
            let [(index, name, _)] = Vec::from_iter(could_be_people)[..] else { return None };
            if history::is_status(name) || history::is_old(name) || has_word(name, "type result") {
                return None;
            }
            // Where the column has a name of its own, a guess would invent staff.
            let says_nothing = !name.is_ascii() || name.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim().len() <= "column".len();
            let is_taken = says_nothing && is_unnamed(Column::Activity);
            findings.note(match is_taken {
                true => format!("No column is named for the resource; {name:?} was taken by its content. --resource-column names another."),
                false => format!("No column is named for the resource. If {name:?} says who did the work, name it with --resource-column."),
            });
            is_taken.then_some(index)
        });
        mapping.offer(Column::Resource, chosen);
    }
    if mapping.is_open(Column::Resource) && table.names.find("org:group").is_some() {
        findings.note(
            "Events name a group but no resource; --resource-column org:group takes each group as one.",
        );
    }
}
