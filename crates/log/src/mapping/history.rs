//! Reads the change history of a record, in which each row has a field, its old value and its new value.

use flowtwin_model::units::counted;

use super::Mapping;
use crate::columns::{Column, Fit, has_word, place, words};
use crate::error::list;
use crate::findings::Findings;
use crate::table::{Cells, Pick, Table, Texts};

const OLD: &str =
    "old from previous prev prior former before alt alter altes von ancien ancienne anterior oud oude vorige";
const NEW: &str = "new to next after neu neuer neues nach nouveau nouvelle nuevo novo nieuw nieuwe";
const STATUS: &str =
    "status state stage stagename phase statut estado stato zustand статус 状态 ステータス 상태";
const VALUE: &str = "value string val wert valeur valor waarde name id";
const FIELD: &str = "field fieldname fname attribute property feld feldname champ campo veld";

pub(super) fn is_status(name: &str) -> bool {
    has_word(name, STATUS)
}

pub(super) fn is_old(name: &str) -> bool {
    is_value_of(name, OLD)
}

pub(super) fn is_new(name: &str) -> bool {
    is_value_of(name, NEW)
}

/// "Old Value", "fromString", "VALUE_OLD" and "oldvalue", but not "From Warehouse".
fn is_value_of(name: &str, sides: &str) -> bool {
    let is_value = |word: &str| place(VALUE, word).or(place(STATUS, word)).is_some();
    let words = words(name);
    let is_attached =
        |word: &String| sides.split(' ').any(|side| word.strip_prefix(side).is_some_and(is_value));
    let has_side = words.iter().any(|word| place(sides, word).is_some());
    words.iter().any(is_attached)
        || (has_side && (words.len() == 1 || words.iter().any(|word| is_value(word))))
}

/// Where the history covers several fields, the changes of the status are the process, and the new status is
/// the activity. A row that records the creation stays too, as the case begins with it.
pub(super) fn keep_status_changes(
    table: &mut Table,
    mapping: &mut Mapping,
    time_columns: &[usize],
    findings: &mut Findings,
) {
    let is_exact = |name| matches!(Column::Activity.fit(name), Some(Fit::Exact(_)));
    let has_letters = |index: usize| {
        table.columns[index]
            .texts()
            .is_some_and(|texts| texts.names.iter().any(|text| text.contains(char::is_alphabetic)))
    };
    let named = || {
        mapping
            .free(table)
            .filter(|(index, name, _)| is_new(name) && !time_columns.contains(index))
            .map(|(index, ..)| index)
    };
    let new = match mapping.get(Column::Activity) {
        Some(index) => Some(index).filter(|&index| is_new(table.name(index))),
        None if mapping.is_open(Column::Activity) && !table.names.iter().any(is_exact) => {
            named().min_by_key(|&index| (!has_word(table.name(index), "string"), !has_letters(index)))
        }
        None => None,
    };
    let field =
        mapping.free(table).filter(|(_, name, _)| has_word(name, FIELD)).find_map(|(index, _, cells)| {
            cells
                .texts()
                .filter(|fields| fields.names.len() > 1 && fields.names.iter().any(is_status))
                .map(|fields| (index, fields))
        });
    let (Some(new), Some((field, fields))) = (new, field) else { return };
    let mut counts = vec![0; fields.names.len()];
    fields.filled().for_each(|(_, code)| counts[code as usize] += 1);
    let statuses = fields.names.iter().zip(counts).filter(|(name, _)| is_status(name));
    let Some((status, _)) = statuses.max_by_key(|&(name, count)| (words(name).len() == 1, count)) else {
        return;
    };

    let (values, mut activities, mut rows) = (table.columns[new].as_texts(), Texts::default(), vec![]);
    for row in 0..table.rows {
        let Some(name) = fields
            .get(row)
            .filter(|name| ***name == *status || name.trim_end_matches('.').eq_ignore_ascii_case("created"))
        else {
            continue;
        };
        if let Some(activity) = if **name == *status { values.get(row) } else { Some(name) } {
            activities.set(rows.len(), activity);
        }
        rows.push(row as u32);
    }
    if rows.len() < table.rows {
        findings.note(format!(
            "The table is a history of changes to several fields ({}). Those of {status:?} are the activities, and {} \
             left out; --activity-column {:?} keeps all, with each field as an activity.",
            list(fields.names.iter()),
            counted(table.rows - rows.len(), "other row") + if table.rows - rows.len() == 1 { " was" } else { " were" },
            table.name(field)
        ));
    }
    let picks = Pick::rows(rows);
    table.keep(&picks);
    findings.keep(&picks);
    table.columns[new] = Cells::Text(activities);
    mapping.offer(Column::Activity, Some(new));
}
