//! Recognises columns by what they hold.

use rustc_hash::FxHashMap;

use super::Mapping;
use crate::columns::{Column, Fit, case_attribute_name, is_identifier};
use crate::findings::Findings;
use crate::table::{Cells, Table, Texts};
use crate::transition::Transition;

/// Content is judged on this many rows.
const SAMPLE: usize = 50_000;

/// A column such as "status" must have starts and completions to be a lifecycle.
pub(super) fn is_lifecycle(cells: &Cells, fit: Fit) -> bool {
    let Some(words) = cells.texts() else { return false };
    let meanings: Vec<_> = words.names.iter().map(|word| Transition::of(word).0).collect();
    let filled = || (0..words.codes.len()).filter_map(|row| words.code(row));
    let known = filled().filter(|&code| meanings[code as usize] != Transition::Unknown).count();
    let has = |transition| meanings.contains(&transition);
    if fit.is_exact() {
        2 * known >= filled().count()
    } else {
        10 * known >= 9 * filled().count() && has(Transition::Start) && has(Transition::Complete)
    }
}

pub(super) fn marks_estimates(cells: &Cells) -> bool {
    let is_mark = |word: &str| ["enabled", "start", "enabled start"].contains(&word);
    cells.texts().is_some_and(|words| words.names.iter().all(is_mark))
}

/// Finds the lifecycle, case, activity and resource where no name tells.
pub(super) fn fill_by_content(
    table: &Table,
    times: &[usize],
    mapping: &mut Mapping,
    findings: &mut Findings,
) {
    let lifecycle = mapping.free(table).find(|(_, _, cells)| is_lifecycle(cells, Fit::Word(0)));
    mapping.offer(Column::Lifecycle, lifecycle.map(|(index, ..)| index));
    if !mapping.is_open(Column::Case) && !mapping.is_open(Column::Activity) {
        return;
    }
    let sample = |index: usize| table.columns[index].first_texts(SAMPLE);
    let others = |mapping: &Mapping| -> Vec<(usize, Texts)> {
        let free = mapping
            .free(table)
            .filter(|(index, name, _)| !times.contains(index) && case_attribute_name(name).is_none());
        free.map(|(index, ..)| (index, sample(index))).collect()
    };
    let mut offer = |mapping: &mut Mapping, column: Column, index: Option<usize>| {
        if let Some(index) = index.filter(|_| mapping.is_open(column)) {
            let (name, kind) = (table.name(index), column.name());
            findings.note(format!(
                "No column is named for the {kind}; {name:?} was taken by its content. --{kind}-column \
                 names another."
            ));
            mapping.offer(column, Some(index));
        }
    };
    let names_tell_nothing = mapping.is_open(Column::Activity);
    let case = case_column(table, &others(mapping));
    offer(mapping, Column::Case, case);
    let Some(cases) = mapping.get(Column::Case).map(sample).filter(|_| names_tell_nothing) else { return };

    let is_name = |texts: &Texts| texts.names.iter().any(|name| name.chars().any(char::is_alphabetic));
    let mut varying = others(mapping);
    varying.retain(|(_, texts)| {
        is_name(texts) && repeats(texts) && varies_within(&cases, |row| texts.code(row))
    });
    let scored = varying.iter().rev().map(|(index, texts)| (foreseeability(&cases, texts), *index));
    offer(mapping, Column::Activity, scored.max_by_key(|&(score, _)| score).map(|(_, index)| index));
    varying.retain(|(index, _)| !mapping.is_taken(*index));
    // With several left, or one that has a name of its own, a guess would invent staff.
    if let [(only, _)] = varying.as_slice()
        && table.name(*only).trim_end_matches(|letter: char| letter.is_ascii_digit()).trim().len()
            <= "column".len()
        && !["status", "state", "type", "result"].contains(&table.name(*only).to_lowercase().as_str())
    {
        offer(mapping, Column::Resource, Some(*only));
    }
}

fn repeats(texts: &Texts) -> bool {
    texts.names.len() > 1 && texts.names.len() < texts.codes.len().max(10)
}

/// A filled column whose values repeat: the first named like an identifier, or else the most varied.
fn case_column(table: &Table, columns: &[(usize, Texts)]) -> Option<usize> {
    let rows = table.rows.min(SAMPLE);
    let is_filled = |texts: &Texts| 10 * (0..rows).filter_map(|row| texts.code(row)).count() >= 9 * rows;
    let usable = || columns.iter().filter(|(_, texts)| is_filled(texts) && texts.names.len() < rows);
    let named = usable().find(|(index, _)| is_identifier(table.name(*index)));
    named.or_else(|| usable().rev().max_by_key(|(_, texts)| lifespan_score(texts))).map(|(index, _)| *index)
}

/// Rows are mostly in order of case or of time, so a case's rows lie close together.
fn lifespan_score(texts: &Texts) -> (bool, usize) {
    let mut spans = vec![(usize::MAX, 0); texts.names.len()];
    for (row, code) in (0..texts.codes.len()).filter_map(|row| Some((row, texts.code(row)?))) {
        spans[code as usize] = (spans[code as usize].0.min(row), row);
    }
    let total: usize = spans.iter().map(|&(first, last)| last.saturating_sub(first)).sum();
    let is_compact = 2 * total < texts.codes.len() * spans.len();
    let is_amount = texts.names.iter().any(|name| name.contains('.') && name.parse::<f64>().is_ok());
    (is_compact && !is_amount && 4 * spans.len() <= 3 * texts.codes.len(), spans.len())
}

/// Whether some case has two values.
pub(super) fn varies_within<T: PartialEq>(cases: &Texts, value: impl Fn(usize) -> Option<T>) -> bool {
    let mut first_rows = vec![None; cases.names.len()];
    (0..cases.codes.len()).any(|row| {
        let (Some(case), Some(own)) = (cases.code(row), value(row)) else { return false };
        value(*first_rows[case as usize].get_or_insert(row)) != Some(own)
    })
}

/// How many more values are guessed right from the case's previous one than blindly. Staying the same, as
/// a resource does, does not count; an activity follows from the one before.
fn foreseeability(cases: &Texts, texts: &Texts) -> i64 {
    let (mut previous, mut steps) = (vec![None; cases.names.len()], FxHashMap::<_, i64>::default());
    for row in 0..cases.codes.len() {
        let (Some(case), Some(code)) = (cases.code(row), texts.code(row)) else { continue };
        let before = previous[case as usize].replace(code);
        if before != Some(code) {
            *steps.entry((before, code)).or_default() += 1;
        }
    }
    let (mut likeliest, mut totals) = (FxHashMap::<_, i64>::default(), FxHashMap::<_, i64>::default());
    for (&(before, code), &count) in &steps {
        likeliest.entry(before).and_modify(|most| *most = count.max(*most)).or_insert(count);
        *totals.entry(code).or_default() += count;
    }
    likeliest.values().map(|count| count - 1).sum::<i64>() - totals.into_values().max().unwrap_or(0)
}
