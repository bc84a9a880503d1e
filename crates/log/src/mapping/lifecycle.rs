//! Finds the column that says whether an event starts or completes its work item.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mapping;
use super::plausibility::Sample;
use crate::columns::Column;
use crate::error::shorten;
use crate::findings::Findings;
use crate::table::{Table, Texts};
use crate::transition::Transition;

/// No lifecycle has more words.
const MOST_WORDS: usize = 50;

/// The share of the filled rows whose word is known.
fn share_known(words: &Texts, is_known: impl Fn(&str) -> bool) -> f64 {
    let known = Vec::from_iter(words.names.iter().map(is_known));
    words.filled().filter(|&(_, code)| known[code as usize]).count() as f64
        / words.filled().count().max(1) as f64
}

pub(super) fn by_exact_name(table: &Table, mapping: &mut Mapping) {
    mapping.offer_by_name(Column::Lifecycle, table, |index, fit| {
        let words = table.columns[index].texts().filter(|_| fit.is_exact());
        words.is_some_and(|words| {
            share_known(words, |word| Transition::of_lifecycle_word(word).is_some() || Transition::of(word).1)
                >= 0.5
        })
    });
}

/// Whether nearly all values are lifecycle words, with starts and completions among them.
pub(super) fn has_its_words(words: &Texts) -> bool {
    let has = |transition| words.names.iter().any(|word| Transition::of(word).0 == transition);
    words.names.len() <= MOST_WORDS
        && has(Transition::Start)
        && has(Transition::Complete)
        && share_known(words, |word| Transition::of(word).0 != Transition::Unknown) >= 0.9
}

/// A column such as "status" is a lifecycle if an activity's starts are followed by its completions. If its words
/// are unknown, their order tells what they mean, and the column is returned with the standard words.
pub(super) fn by_content(
    table: &Table,
    sample: &Sample,
    activity: usize,
    mapping: &mut Mapping,
    findings: &mut Findings,
) -> Option<Texts> {
    let activities = table.columns[activity].as_texts();
    let words = |index: usize| table.columns[index].texts();
    let pairs = |index: usize| {
        words(index)
            .is_some_and(|words| has_its_words(words) && starts_are_completed(sample, &activities, words))
    };
    mapping.offer_by_name(Column::Lifecycle, table, |index, _| pairs(index));
    let unnamed = mapping
        .is_open(Column::Lifecycle)
        .then(|| mapping.free(table).map(|(index, ..)| index).find(|&index| pairs(index)));
    mapping.offer(Column::Lifecycle, unnamed.flatten());

    let cycle_of = |index: usize| cycle(sample, &activities, words(index)?);
    mapping.offer_by_name(Column::Lifecycle, table, |index, _| cycle_of(index).is_some());
    let index = mapping.get(Column::Lifecycle)?;
    let cycle = cycle_of(index)
        .filter(|cycle| cycle.iter().any(|word| Transition::of(word).0 == Transition::Unknown))?;
    let meanings = &["schedule", "start", "complete"][3 - cycle.len()..];
    let read = Vec::from_iter(
        cycle.iter().zip(meanings).map(|(word, meaning)| format!("{:?} as {meaning}", shorten(word, 40))),
    );
    findings.note(format!(
        "Each activity goes through the values of {:?} in turn, which were read so: {}. --lifecycle-column '' keeps them apart.",
        table.name(index),
        read.join(", ")
    ));
    let mut respelled = words(index)?.clone();
    respelled.translate(|word| Some(meanings[cycle.iter().position(|other| *other == word)?]));
    Some(respelled)
}

/// A table of tasks with their present status has starts too, but no later row completes them.
fn starts_are_completed(sample: &Sample, activities: &Texts, words: &Texts) -> bool {
    let meanings = Vec::from_iter(words.names.iter().map(|word| Transition::of(word).0));
    let (mut starts, mut completed) = (0, 0);
    for rows in sample.cases() {
        let with = |transition| {
            let meanings = &meanings;
            rows.clone()
                .filter(move |&row| words.code(row).is_some_and(|code| meanings[code as usize] == transition))
                .map(|row| activities.code(row))
        };
        let done = FxHashSet::from_iter(with(Transition::Complete));
        starts += with(Transition::Start).count();
        completed += with(Transition::Start).filter(|activity| done.contains(activity)).count();
    }
    starts > 0 && 2 * completed >= starts
}

/// The column's two or three words, if each activity of a case goes through them in one order.
fn cycle<'a>(sample: &Sample, activities: &Texts, words: &'a Texts) -> Option<Vec<&'a str>> {
    let count = Some(words.names.len()).filter(|count| (2..=3).contains(count))?;
    // The last row stands for "no word yet".
    let mut follows = [[0_usize; 3]; 4];
    for rows in sample.cases() {
        let mut latest = FxHashMap::default();
        for (activity, word) in
            rows.filter_map(|row| Some((activities.code(row)?, words.code(row)? as usize)))
        {
            follows[latest.insert(activity, word).unwrap_or(3)][word] += 1;
        }
    }
    let (mut order, mut steps) = (Vec::<usize>::new(), vec![]);
    for _ in 0..count {
        let after = follows[order.last().copied().unwrap_or(3)];
        let next = (0..count).filter(|word| !order.contains(word)).max_by_key(|&word| after[word])?;
        order.push(next);
        steps.push(after[next]);
    }
    let in_turn = steps.iter().sum::<usize>() + follows[order[count - 1]][order[0]];
    let is_cycle = 10 * in_turn >= 9 * follows.iter().flatten().sum::<usize>()
        && steps[0] >= 5
        && 4 * steps[count - 1] >= 3 * steps[0];
    order
        .into_iter()
        .map(|code| words.names.get(code as u32).filter(|_| is_cycle).map(|word| &**word))
        .collect()
}

/// Whether start times come from events of their own.
pub(super) fn has_start_events(table: &Table, mapping: &Mapping) -> bool {
    let words = mapping.get(Column::Lifecycle).and_then(|index| table.columns[index].texts());
    words.is_some_and(|words| words.names.iter().any(|word| Transition::of(word).0 == Transition::Start))
}
