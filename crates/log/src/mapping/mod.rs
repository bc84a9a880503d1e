//! Decides what each column means: by the user's word, then by its name and by the log that it would give.

mod clocks;
mod durations;
mod grouped;
mod history;
mod keys;
mod lifecycle;
mod plausibility;
mod resource;
mod sorting;
mod steps;
mod times;

use crate::columns::{Column, Fit, same, xes};
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::read::Raw;
use crate::table::{Cells, Table, Texts};
use crate::{ColumnNames, DurationUnit, Micros, ReadOptions, Value};

/// Which of a table's columns is each standard column.
#[derive(Debug, Default)]
pub(crate) struct Mapping {
    columns: [Option<usize>; Column::ALL.len()],
    /// Those that the user filled or left empty.
    settled: Vec<Column>,
    /// For each row, if there is a duration column.
    pub durations: Vec<Option<Micros>>,
    pub duration_unit: Option<DurationUnit>,
    /// The columns that were made into events, if the table had one row for each case.
    pub steps: Vec<String>,
}

impl Mapping {
    pub fn get(&self, column: Column) -> Option<usize> {
        self.columns[column as usize]
    }

    pub fn is_taken(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
    }

    pub fn names(&self, table: &Table) -> ColumnNames {
        let name = |column| self.get(column).map(|index| table.name(index).to_owned());
        ColumnNames {
            case: name(Column::Case),
            activity: name(Column::Activity),
            resource: name(Column::Resource),
            lifecycle: name(Column::Lifecycle),
            instance: name(Column::Instance),
            enabled: name(Column::Enabled),
            start: name(Column::Start),
            end: name(Column::End),
            duration: name(Column::Duration),
            sort: name(Column::Sort),
        }
    }

    fn is_open(&self, column: Column) -> bool {
        self.get(column).is_none() && !self.settled.contains(&column)
    }

    fn offer(&mut self, column: Column, index: Option<usize>) {
        if self.is_open(column) {
            self.columns[column as usize] = index;
        }
    }

    fn free<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = (usize, &'a str, &'a Cells)> {
        let columns = table.iter().enumerate().map(|(index, (name, cells))| (index, name, cells));
        columns.filter(|&(index, _, cells)| !self.is_taken(index) && cells.len() > 0)
    }

    /// Takes the best-named free column that `fits`.
    fn offer_by_name(&mut self, column: Column, table: &Table, fits: impl Fn(usize, Fit) -> bool) {
        let ranked = self.free(table).filter_map(|(index, name, _)| Some((column.fit(name)?, index)));
        let best = ranked.filter(|&(fit, index)| fits(index, fit)).min();
        self.offer(column, best.map(|(_, index)| index));
    }
}

/// Also reshapes the table where it does not have one row for each event or work item.
pub(crate) fn assign(raw: &mut Raw, options: &ReadOptions, findings: &mut Findings) -> Result<Mapping> {
    let is_table = raw.traces.is_none();
    let mut joins = vec![];
    if is_table {
        joins = clocks::join(&mut raw.events, options, findings);
        grouped::fill_down(&mut raw.events, options, findings);
    }
    let mut steps = vec![];
    if !options.step_columns.is_empty() {
        if !is_table {
            return Err(Cause::Malformed(
                "--step-column is for tables, and this log has events already".into(),
            )
            .into());
        }
        let columns: Result<Vec<_>> = options
            .step_columns
            .iter()
            .map(|name| look_up(raw, Column::End, name, &joins, options))
            .collect();
        steps = steps::unfold(&mut raw.events, &columns?, options, findings)?;
    }
    let mut mapping = by_options(raw, &joins, options)?;
    let mut candidates = times::candidates(&raw.events, &mapping, options)?;
    lifecycle::by_exact_name(&raw.events, &mut mapping);
    mapping.offer_by_name(Column::Estimated, &raw.events, |index, _| {
        marks_estimates(&raw.events.columns[index])
    });
    mapping.offer_by_name(Column::Instance, &raw.events, |_, _| true);
    mapping.offer_by_name(Column::Suspended, &raw.events, |_, _| true);
    if is_table {
        history::keep_status_changes(&mut raw.events, &mut mapping, &candidates, findings);
        let ranking = keys::rank(&raw.events, &mapping, &candidates, options);
        if steps.is_empty()
            && let Some(columns) = steps::find(&raw.events, &mapping, &candidates, &ranking)
        {
            steps = steps::unfold(&mut raw.events, &columns, options, findings)?;
            mapping = by_options(raw, &joins, options)?;
            candidates = times::candidates(&raw.events, &mapping, options)?;
        }
        if steps.is_empty() {
            keys::take_best(&raw.events, &ranking, &mut mapping, findings)?;
        } else {
            steps::map(&raw.events, &mut mapping);
        }
    }
    mapping.offer_by_name(Column::Activity, &raw.events, |_, fit| fit.is_exact());
    let Some(activity) = mapping.get(Column::Activity) else {
        return Err(Cause::NoColumn { column: "activity", columns: list(raw.events.names.iter()) }.into());
    };

    let case = mapping.get(Column::Case).map(|index| raw.events.columns[index].as_texts());
    let Some(cases) = case.as_deref().or(raw.traces.as_ref().map(|traces| &traces.ids)) else {
        return Err(Cause::NoColumn { column: "case", columns: list(raw.events.names.iter()) }.into());
    };
    let table = &raw.events;
    let sample =
        plausibility::Sample::new(cases, times::telling(table, &mapping, &candidates, options).as_deref());
    let respelled = lifecycle::by_content(table, &sample, activity, &mut mapping, findings);
    resource::choose(table, &sample, &candidates, is_table, &mut mapping, findings);
    let has_start_events = respelled.is_some() || lifecycle::has_start_events(table, &mapping);
    times::assign(
        table,
        cases,
        &candidates,
        times::Shape { is_table, has_start_events },
        &mut mapping,
        options,
        findings,
    )?;
    durations::choose(table, &sample, is_table && !has_start_events, &mut mapping, options, findings)?;
    sorting::choose(table, &sample, is_table, &mut mapping, options);
    times::note_missing_end(table, &mapping, findings);
    if let Some((index, words)) = mapping.get(Column::Lifecycle).zip(respelled) {
        raw.events.columns[index] = Cells::Text(words);
    }
    mapping.steps = steps;
    Ok(mapping)
}

fn by_options(raw: &mut Raw, joins: &[clocks::Join], options: &ReadOptions) -> Result<Mapping> {
    let mut mapping = Mapping::default();
    for column in Column::ALL {
        let Some(name) = column.chosen(&options.columns) else { continue };
        if !name.is_empty() {
            mapping.columns[column as usize] = Some(look_up(raw, column, name, joins, options)?);
        }
        mapping.settled.push(column);
    }
    if raw.traces.is_some() {
        mapping.settled.push(Column::Case);
        if let (true, None, Some((name, _))) = (
            mapping.is_open(Column::Activity),
            raw.events.names.find(xes::NAME),
            raw.classifiers.first().cloned(),
        ) {
            mapping.offer(Column::Activity, classify(raw, &name));
        }
    }
    Ok(mapping)
}

fn find(table: &Table, name: &str) -> Option<usize> {
    let loosely = || table.names.iter().position(|other| same(other, name));
    table.names.find(name).map(|index| index as usize).or_else(loosely)
}

/// A column by its name, the name of an XES classifier, or several names with [`ColumnNames::JOINER`] between.
fn look_up(
    raw: &mut Raw,
    column: Column,
    name: &str,
    joins: &[clocks::Join],
    options: &ReadOptions,
) -> Result<usize> {
    let is_time = Column::TIMES.contains(&column);
    if let Some(index) = find(&raw.events, name) {
        // Of the times of day that took this column's dates, an end is the last and anything else the first.
        let mut clocks = joins.iter().filter(|join| is_time && join.date == index).map(|join| join.clock);
        return Ok(if column == Column::End { clocks.next_back() } else { clocks.next() }.unwrap_or(index));
    }
    if let Some(index) = (column == Column::Activity).then(|| classify(raw, name)).flatten() {
        return Ok(index);
    }
    let part = |name: &str| {
        find(&raw.events, name).ok_or_else(|| {
            let classifiers = raw.classifiers.iter().map(|(name, _)| name.as_str());
            Cause::unknown(
                "column",
                name,
                Vec::from_iter(raw.events.names.iter().chain(classifiers)).into_iter(),
            )
        })
    };
    let parts: Vec<usize> = name.split(ColumnNames::JOINER).map(part).collect::<Result<_, _>>()?;
    if is_time {
        return clocks::join_named(&mut raw.events, &parts, joins, options);
    }
    Ok(join_texts(&mut raw.events, name, &parts, ColumnNames::JOINER))
}

/// The column of an XES classifier: its keys' values joined by `+`. The lifecycle is paired instead.
fn classify(raw: &mut Raw, classifier: &str) -> Option<usize> {
    let (name, keys) = raw.classifiers.iter().find(|(name, _)| same(name, classifier))?;
    let table = &mut raw.events;
    let find = |key: &str| table.names.find(key).map(|index| index as usize);
    let separate = || keys.iter().filter(|key| *key != xes::TRANSITION).map(|key| find(key)).collect();
    let columns: Vec<usize> = find(&keys.join(" ")).map(|index| vec![index]).or_else(separate)?;
    if columns.len() < 2 { columns.first().copied() } else { Some(join_texts(table, name, &columns, "+")) }
}

/// Adds a column of the given columns' values, and returns its index.
fn join_texts(table: &mut Table, name: &str, columns: &[usize], joiner: &str) -> usize {
    let mut joined = Texts::default();
    for row in 0..table.rows {
        let parts = columns.iter().filter_map(|&index| table.columns[index].get(row));
        let parts = parts
            .map(|value: Value<'_>| value.to_string())
            .filter(|part| !crate::table::is_placeholder(part));
        let text = Vec::from_iter(parts).join(joiner);
        if !text.is_empty() {
            joined.set(row, &text);
        }
    }
    table.add(name, Cells::Text(joined));
    table.columns.len() - 1
}

fn marks_estimates(cells: &Cells) -> bool {
    let is_mark = |word: &str| ["enabled", "start", "enabled start"].contains(&word);
    cells.texts().is_some_and(|words| words.names.iter().all(is_mark))
}
