//! Makes events of a table that has one row for each case and a time column for each step.

use super::keys::{FITTING_NAME, Ranking, case_name_score};
use super::plausibility::Sample;
use super::{Mapping, clocks};
use crate::ReadOptions;
use crate::columns::{Column, has_word, is_plan, place, words};
use crate::error::{Result, list};
use crate::findings::Findings;
use crate::table::{Cells, Pick, Table, Texts, check_room};

// The columns that the events get.
const STEP: &str = "step";
const START: &str = "step start";
const TIME: &str = "step time";
const PERFORMER: &str = "step resource";
const ROW: &str = "row";

/// A time that each later change overwrites marks no step.
const OVERWRITTEN: &str = "updated modified viewed last exported extracted";
const STARTS: &str = "start started begin began beginn début inicio";
const ENDS: &str = "end ended finish finished complete completed stop done ende einde fin";
const PERFORMERS: &str = "by user resource agent clerk employee person von durch bearbeiter par por door";
/// With less structure than this, a column of repeating values is no activity.
const LEAST_STRUCTURE: f64 = 0.3;

struct Step {
    name: String,
    start: Option<usize>,
    end: usize,
    performer: Option<usize>,
}

/// The columns of the steps, unless the table reads better with a row for each event.
pub(super) fn find(
    table: &Table,
    mapping: &Mapping,
    time_columns: &[usize],
    ranking: &Ranking,
) -> Option<Vec<usize>> {
    let is_step = |&index: &usize| !is_plan(table.name(index)) && !has_word(table.name(index), OVERWRITTEN);
    let columns = Vec::from_iter(time_columns.iter().copied().filter(is_step));
    let is_open =
        [Column::Activity, Column::Start, Column::End].into_iter().all(|column| mapping.is_open(column));
    let is_interval = columns.iter().all(|&index| stem(table.name(index)).is_empty());
    if columns.len() < 2 || !is_open {
        return None;
    }
    let Some(best) = ranking.readings.first() else { return (!is_interval).then_some(columns) };
    // Rows of one case repeat its dates, whereas the cases of one customer have their own.
    let sample = Sample::new(&table.columns[best.case.index].as_texts(), None);
    let repeats_a_date =
        || columns.iter().any(|&index| sample.change_rate(|row| table.columns[index].get(row)) == 0.0);
    let is_surely_case = !mapping.is_open(Column::Case)
        || best.case.name_score > FITTING_NAME
        || row_id(table, mapping).is_none();
    let has_events =
        best.case.is_plausible && (is_surely_case || best.structure >= LEAST_STRUCTURE || repeats_a_date());
    let names_activity = best.activity.name_score > FITTING_NAME - 0.5 && best.activity.is_plausible;
    (!has_events && !names_activity && !is_interval).then_some(columns)
}

/// The best-named column that has a value of its own in nearly every row.
fn row_id(table: &Table, mapping: &Mapping) -> Option<usize> {
    let unique = mapping.free(table).filter(|(_, _, cells)| {
        !matches!(cells, Cells::Time(_))
            && !super::times::holds_times(cells, None, false)
            && 20 * cells.as_texts().names.len() >= 19 * table.rows
    });
    unique.min_by(|a, b| case_name_score(b.1).total_cmp(&case_name_score(a.1))).map(|(index, ..)| index)
}

/// "check" for "Check start", "Check end time" and "Check by".
fn stem(name: &str) -> Vec<String> {
    let is_filler = |word: &String| {
        [STARTS, ENDS, PERFORMERS, "at on am timestamp ts"].iter().any(|list| place(list, word).is_some())
    };
    clocks::subject(&Vec::from_iter(words(name).into_iter().filter(|word| !is_filler(word))).join(" "))
}

fn steps(table: &Table, columns: &[usize]) -> Vec<Step> {
    let (name, mut steps) = (|index: usize| table.name(index), vec![]);
    let is_start = |index: usize| has_word(name(index), STARTS);
    let end_of = |start: usize| {
        let is_its_end = |&end: &usize| {
            !is_start(end) && !stem(name(end)).is_empty() && stem(name(end)) == stem(name(start))
        };
        columns.iter().copied().find(is_its_end).filter(|_| is_start(start))
    };
    for &end in columns.iter().filter(|&&index| end_of(index).is_none()) {
        let start = columns.iter().copied().find(|&start| end_of(start) == Some(end));
        let own = stem(name(end));
        // "Approved by" and "Approver" both go with "Approved".
        let root = |stem: &[String]| {
            stem.concat().trim_end_matches(['d', 'r']).trim_end_matches(['e', 'o']).to_owned()
        };
        let performs = |&index: &usize| {
            let is_person = has_word(name(index), PERFORMERS) || name(index).ends_with('r');
            let is_same = if own.is_empty() {
                words(name(index)).first() == words(name(end)).first()
            } else {
                root(&stem(name(index))) == root(&own)
            };
            !columns.contains(&index) && is_person && is_same && table.columns[index].len() > 0
        };
        let shared =
            start.map(|start| shared_text(name(start), name(end))).filter(|shared| !shared.is_empty());
        steps.push(Step {
            name: shared.unwrap_or_else(|| name(end).into()),
            start,
            end,
            performer: (0..table.columns.len()).find(performs),
        });
    }
    steps
}

/// The words of the end's name that the start's name has too, as they are written, without those of time.
fn shared_text(start: &str, end: &str) -> String {
    let is_shared = |word: &&str| start.contains(word) && !stem(word).is_empty();
    Vec::from_iter(end.split([' ', '_', '-', '.', ':']).filter(is_shared)).join(" ")
}

/// Gives the table one row for each step that has a time. Returns the names of the steps' columns.
pub(super) fn unfold(
    table: &mut Table,
    columns: &[usize],
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Vec<String>> {
    let (steps, pattern) = (steps(table, columns), options.time_format.as_deref());
    let names = Vec::from_iter(columns.iter().map(|&index| table.name(index).to_owned()));
    for &index in columns {
        table.columns[index] =
            Cells::Time(Box::new(std::mem::take(&mut table.columns[index]).into_stamps(pattern)));
    }
    if options.columns.case.as_deref().is_none_or(|name| name == ROW && table.names.find(ROW).is_none())
        && row_id(table, &Mapping::default()).is_none()
        && !table.names.iter().any(|name| case_name_score(name) > 2.0)
    {
        table.add(ROW, Cells::Integer((1..=table.rows as i64).map(Some).collect()));
        findings.note("No column identifies the cases, so the rows were numbered.");
    }
    let id = table
        .names
        .iter()
        .enumerate()
        .filter(|(index, name)| case_name_score(name) > FITTING_NAME && !columns.contains(index))
        .map(|(index, _)| index)
        .next();
    let id = id
        .or_else(|| row_id(table, &Mapping::default()))
        .or_else(|| table.names.iter().position(|name| case_name_score(name) > 2.0));

    let is_filled = |index: usize, row: usize| match &table.columns[index] {
        Cells::Time(stamps) => {
            stamps.local(row).is_some() || stamps.unreadable.binary_search_by_key(&row, |bad| bad.row).is_ok()
        }
        _ => false,
    };
    let mut picks = vec![];
    for row in 0..table.rows {
        let taken = (0..).zip(&steps).filter(|(_, step)| {
            [step.start, Some(step.end)].into_iter().flatten().any(|index| is_filled(index, row))
        });
        let before = picks.len();
        picks.extend(taken.map(|(source, _)| Pick { source, row: row as u32 }));
        // A case without any time stays as an event, so that it is counted among the problems.
        picks.extend((picks.len() == before).then_some(Pick { source: 0, row: row as u32 }));
    }
    check_room(picks.len())?;

    let blank = Cells::default();
    let gather = |column: fn(&Step) -> Option<usize>| {
        let sources = Vec::from_iter(
            steps.iter().map(|step| column(step).map_or(&blank, |index| &table.columns[index])),
        );
        steps.iter().any(|step| column(step).is_some()).then(|| Cells::gather(&sources, &picks, pattern))
    };
    let mut activities = Texts::default();
    picks.iter().enumerate().for_each(|(row, pick)| activities.set(row, &steps[pick.source as usize].name));
    let added = [
        (STEP, Some(Cells::Text(activities))),
        (
            START,
            steps
                .iter()
                .any(|step| step.start.is_some())
                .then(|| gather(|step| step.start.or(Some(step.end))))
                .flatten(),
        ),
        (TIME, gather(|step| Some(step.end))),
        (PERFORMER, gather(|step| step.performer)),
    ];
    let used = Vec::from_iter(columns.iter().copied().chain(steps.iter().filter_map(|step| step.performer)));
    let rows = Pick::rows(picks.iter().map(|pick| pick.row));
    let mut events = Table { rows: rows.len(), ..Table::default() };
    // The case's id comes first, where `map` finds it.
    let others = (0..table.columns.len()).filter(|index| !used.contains(index) && Some(*index) != id);
    let kept =
        |index: usize| (table.name(index), Some(Cells::gather(&[&table.columns[index]], &rows, pattern)));
    for (name, cells) in id.map(kept).into_iter().chain(added).chain(others.map(kept)) {
        cells.into_iter().for_each(|cells| events.add(name, cells));
    }
    *table = events;
    findings.keep(&rows);
    findings.note(format!(
        "The table has one row for each case, and these columns were read as its steps: {}. --step-column names others.",
        list(names.iter().map(String::as_str))
    ));
    Ok(names)
}

/// Maps the columns that [`unfold`] made. A person named for the whole case is not taken to have done each step.
pub(super) fn map(table: &Table, mapping: &mut Mapping) {
    mapping.offer(Column::Case, Some(0));
    for (column, name) in
        [(Column::Activity, STEP), (Column::Start, START), (Column::End, TIME), (Column::Resource, PERFORMER)]
    {
        mapping.offer(column, table.names.find(name).map(|index| index as usize));
    }
    mapping.settled.extend(Column::ALL);
}
