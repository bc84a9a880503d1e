//! Chooses the case and the activity together, by how plausible the log is that they give. Names are a hint.

use std::borrow::Cow;

use flowtwin_model::units::counted;

use super::plausibility::Sample;
use super::{Mapping, history, lifecycle, times};
use crate::ReadOptions;
use crate::columns::{Column, Fit, case_attribute_name, has_word, is_identifier, words};
use crate::error::{Cause, Result, list, shorten};
use crate::findings::{Fault, Findings};
use crate::table::{Cells, Table, Texts, is_placeholder};

/// A table with fewer rows may well be one case, or have a new activity in each row.
const FEW_ROWS: usize = 20;
/// The most columns that are tried as the case, and as the activity.
const TRIED: usize = 12;

// A reading's score is a sum of these points.
const EXACT_NAME: f64 = 6.0;
pub(super) const FITTING_NAME: f64 = 3.0;
/// A name that scores more than this says something of its column.
const NAMED: f64 = 1.5;
const NAME_OF_ANOTHER: f64 = -3.0;
const BRIEF_CASES: f64 = 2.0;
const STRUCTURE: f64 = 4.0;
const IMPLAUSIBLE: f64 = -7.0;
/// A reading this close to the best is shown as an alternative.
const CLOSE: f64 = 0.75;

/// A column as a candidate for the case or the activity.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub index: usize,
    pub distinct: usize,
    pub name_score: f64,
    score: f64,
    pub is_plausible: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub case: Candidate,
    pub activity: Candidate,
    pub structure: f64,
    /// Whether any case has two activities.
    varies: bool,
    score: f64,
}

#[derive(Default)]
pub(super) struct Ranking {
    /// Best first.
    pub readings: Vec<Reading>,
    /// A column that splits the best reading's cases into more plausible ones, and how many those are.
    finer_case: Option<(usize, usize)>,
}

struct Profile<'a> {
    index: usize,
    name: &'a str,
    texts: Cow<'a, Texts>,
    filled: usize,
}

pub(super) fn case_name_score(name: &str) -> f64 {
    match Column::Case.fit(name) {
        Some(Fit::Exact(place)) => EXACT_NAME - 0.01 * place as f64,
        Some(Fit::Word(place)) => FITTING_NAME - 0.01 * place as f64,
        _ if Column::Activity.fit(name).is_some() && is_identifier(name) => 0.0,
        _ if Column::Resource.fit(name).is_some() || Column::Activity.fit(name).is_some() => NAME_OF_ANOTHER,
        _ => f64::from(is_identifier(name)),
    }
}

fn activity_name_score(name: &str) -> f64 {
    // Of a name and a code for the same thing, people read the name.
    let code = if is_identifier(name) || has_word(name, "code") { 1.0 } else { 0.0 };
    match Column::Activity.fit(name) {
        Some(Fit::Exact(place)) => EXACT_NAME - 0.01 * place as f64,
        Some(Fit::Word(place)) => FITTING_NAME - code - 0.01 * place as f64,
        _ if history::is_old(name) || Column::Resource.fit(name).is_some() => NAME_OF_ANOTHER,
        _ if has_word(name, "duration minutes seconds hours") => NAME_OF_ANOTHER,
        _ if history::is_new(name) => FITTING_NAME - code,
        _ if history::is_status(name) || has_word(name, "activity event action task step") => {
            FITTING_NAME - 1.0 - code
        }
        _ if words(name) == ["name"] => NAMED,
        _ => -code,
    }
}

impl Profile<'_> {
    fn has_letters(&self) -> bool {
        self.texts
            .names
            .iter()
            .take(100)
            .any(|name| name.chars().any(char::is_alphabetic) && !is_placeholder(name))
    }

    fn candidate(&self, name_score: f64, score: f64, is_plausible: bool, rows: usize) -> Candidate {
        let is_excused = rows < FEW_ROWS && name_score > FITTING_NAME - 1.0;
        let is_plausible = is_plausible || is_excused;
        let blanks = 1.0 - self.filled as f64 / rows as f64;
        let score = name_score + score - 4.0 * blanks + if is_plausible { 0.0 } else { IMPLAUSIBLE };
        Candidate { index: self.index, distinct: self.texts.names.len(), name_score, score, is_plausible }
    }

    fn as_case(&self, rows: usize) -> Candidate {
        let distinct = self.texts.names.len();
        let is_amount = self.texts.names.iter().take(100).any(|name| {
            !name.ends_with(".0")
                && name.contains('.')
                && !name.contains(['e', 'E'])
                && name.parse::<f64>().is_ok()
        });
        let is_category = 100 * distinct < rows && distinct < 20;
        let score = -3.0 * f64::from(is_amount) - 2.0 * f64::from(is_category);
        self.candidate(
            case_name_score(self.name),
            score,
            distinct > 1 && 20 * distinct < 19 * self.filled,
            rows,
        )
    }

    fn as_activity(&self, rows: usize) -> Candidate {
        let distinct = self.texts.names.len();
        let is_varied =
            if rows < 10 * FEW_ROWS { 5 * distinct >= 4 * self.filled } else { 2 * distinct > self.filled };
        let score = -1.5 * f64::from(!self.has_letters())
            - 1.0 * f64::from(distinct > 500)
            - 2.0 * f64::from(lifecycle::has_its_words(&self.texts));
        let name_score = activity_name_score(self.name);
        // A single queue is a process too, if its column says so.
        let is_plausible = (!is_varied || rows < FEW_ROWS / 2) && (distinct > 1 || name_score > FITTING_NAME);
        self.candidate(name_score, score, is_plausible, rows)
    }
}

pub(super) fn rank(
    table: &Table,
    mapping: &Mapping,
    time_columns: &[usize],
    options: &ReadOptions,
) -> Ranking {
    let profile = |index: usize| {
        let texts = table.columns[index].as_texts();
        Profile { index, name: table.name(index), filled: texts.filled().count(), texts }
    };
    let usable = Vec::from_iter(
        mapping
            .free(table)
            .filter(|(index, _, cells)| !time_columns.contains(index) && !matches!(cells, Cells::Time(_)))
            .map(|(index, ..)| index),
    );
    let shortlist =
        |column: Column, judge: fn(&Profile<'_>, usize) -> Candidate, name_score: fn(&str) -> f64| {
            let judged = |indices: Vec<usize>| {
                let mut all = Vec::from_iter(
                    indices.into_iter().map(profile).map(|profile| (judge(&profile, table.rows), profile)),
                );
                all.sort_by(|a, b| b.0.score.total_cmp(&a.0.score));
                all.truncate(TRIED);
                all
            };
            if !mapping.is_open(column) {
                return judged(Vec::from_iter(mapping.get(column)));
            }
            let named = |least: f64| {
                let is_own = |name: &str| column == Column::Case || case_attribute_name(name).is_none();
                judged(
                    usable
                        .iter()
                        .copied()
                        .filter(|&index| name_score(table.name(index)) >= least && is_own(table.name(index)))
                        .collect(),
                )
            };
            // A column that says what it is gives way only to another with a fitting name, and only if it must.
            match named(FITTING_NAME + 1.0) {
                exact if exact.iter().any(|(candidate, _)| candidate.is_plausible) => exact,
                exact if exact.is_empty() => named(f64::MIN),
                _ => {
                    let mut all = named(f64::MIN);
                    all.iter_mut()
                        .filter(|(other, _)| other.name_score <= NAMED)
                        .for_each(|(other, _)| other.score += 10.0 * IMPLAUSIBLE);
                    all
                }
            }
        };
    let cases = shortlist(Column::Case, |profile, rows| profile.as_case(rows), case_name_score);
    let activities =
        shortlist(Column::Activity, |profile, rows| profile.as_activity(rows), activity_name_score);
    let times = times::telling(table, mapping, time_columns, options);
    let mut readings = vec![];
    for (case, ids) in &cases {
        let sample = Sample::new(&ids.texts, times.as_deref());
        for (activity, names) in activities
            .iter()
            .filter(|(activity, _)| activity.index != case.index || !mapping.is_open(Column::Case))
        {
            let (structure, varies) =
                (sample.structure(&names.texts), sample.change_rate(|row| names.texts.code(row)) > 0.0);
            let score =
                case.score + activity.score + BRIEF_CASES * (1.0 - sample.lifespan) + STRUCTURE * structure
                    - 2.0 * f64::from(!varies);
            readings.push(Reading { case: *case, activity: *activity, structure, varies, score });
        }
    }
    readings.sort_by(|a, b| b.score.total_cmp(&a.score));
    let guessed =
        readings.first().filter(|best| mapping.is_open(Column::Case) && best.case.name_score <= FITTING_NAME);
    let finer_case = guessed.and_then(|best| {
        let (ids, names) = (profile(best.case.index).texts, profile(best.activity.index).texts);
        let is_part = |index: &usize| {
            *index != best.case.index && has_word(table.name(*index), "item line position pos posnr ebelp")
        };
        usable.iter().copied().filter(is_part).find_map(|index| {
            let (part, mut joined) = (profile(index).texts, Texts::default());
            ids.filled().for_each(|(row, id)| joined.set(row, &format!("{id} {:?}", part.code(row))));
            let is_better = Sample::new(&joined, times.as_deref()).structure(&names) > best.structure + 0.1;
            is_better.then_some((index, joined.names.len()))
        })
    });
    Ranking { readings, finer_case }
}

/// Takes the best reading, and says so wherever another could be meant.
pub(super) fn take_best(
    table: &Table,
    ranking: &Ranking,
    mapping: &mut Mapping,
    findings: &mut Findings,
) -> Result<()> {
    let Some(best) = ranking.readings.first() else { return Ok(()) };
    let quoted = |index: usize| format!("{:?}", shorten(table.name(index), 60));
    let flags = |reading: &Reading| {
        let Reading { case, activity, .. } = reading;
        let (cases, activities) = (counted(case.distinct, "case"), counted(activity.distinct, "activity"));
        format!(
            "--case-column {} --activity-column {} ({cases}, {activities})",
            quoted(case.index),
            quoted(activity.index)
        )
    };
    let counts = |reading: &Reading| (reading.case.distinct, reading.activity.distinct);
    let alternatives = |margin: f64| {
        let is_sound =
            |reading: &&Reading| reading.case.is_plausible && reading.activity.is_plausible && reading.varies;
        let others = ranking
            .readings
            .iter()
            .filter(is_sound)
            .filter(|other| counts(other) != counts(best) && other.score > best.score - margin);
        Vec::from_iter(others.take(3).map(flags)).join("; ")
    };
    let mut is_doubtful = false;
    for (column, candidate, is_sound) in [
        (Column::Case, best.case, best.case.is_plausible),
        (
            Column::Activity,
            best.activity,
            best.activity.is_plausible && (best.varies || best.activity.name_score > 0.0),
        ),
    ] {
        let is_named = candidate.name_score > NAMED;
        if !mapping.is_open(column) {
            continue;
        } else if (!is_sound && !is_named)
            || (column == Column::Activity && candidate.name_score <= NAME_OF_ANOTHER)
        {
            return Err(Cause::NoColumn { column: column.name(), columns: list(table.names.iter()) }.into());
        } else if !is_named {
            let (kind, name) = (column.name(), quoted(candidate.index));
            findings.note(format!("No column is named for the {kind}; {name} was taken by its content. --{kind}-column names another."));
        }
        // A queue with one item for each case is a plain thing to record.
        is_doubtful |= !is_sound
            && (column == Column::Activity
                || candidate.distinct == 1
                || candidate.name_score <= FITTING_NAME);
        mapping.offer(column, Some(candidate.index));
    }
    if is_doubtful {
        findings.count_at(Fault::ImplausibleColumns, None);
    }
    let is_odd = table.rows >= FEW_ROWS
        && (!best.activity.is_plausible
            || (!best.case.is_plausible && best.activity.distinct > 1)
            || best.case.distinct == 1);
    let others = alternatives(if is_odd { f64::INFINITY } else { CLOSE });
    if is_odd || !others.is_empty() {
        let verdict = if is_odd { "is implausible" } else { "is not the only plausible one" };
        let others = if others.is_empty() { String::new() } else { format!(" Others are: {others}.") };
        findings.note(format!(
            "The reading of {} as {} {verdict}.{others}",
            counted(table.rows, "row"),
            flags(best)
        ));
    }
    if let Some((index, cases)) = ranking.finer_case {
        findings.note(format!(
            "Each {0} seems to hold several cases; --case-column {0} --case-column {1} gives {2}.",
            quoted(best.case.index),
            quoted(index),
            counted(cases, "case")
        ));
    }
    Ok(())
}
