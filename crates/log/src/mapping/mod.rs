//! Decides what each column means: by the user's word, then by its name, then by its content.

mod content;
mod times;

use crate::columns::{Column, Fit, same, xes};
use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::read::Raw;
use crate::table::{Cells, Table, Texts};
use crate::transition::Transition;
use crate::{ReadOptions, Value};

/// Which of a table's columns is each standard column.
#[derive(Debug, Default)]
pub(crate) struct Mapping {
    columns: [Option<usize>; Column::ALL.len()],
    /// Those that the user filled or left empty.
    settled: Vec<Column>,
}

impl Mapping {
    pub fn get(&self, column: Column) -> Option<usize> {
        self.columns[column as usize]
    }

    pub fn is_taken(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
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

pub(crate) fn assign(raw: &mut Raw, options: &ReadOptions, findings: &mut Findings) -> Result<Mapping> {
    times::join_dates_and_clocks(&mut raw.events, options, findings);
    let mut mapping = Mapping::default();
    for column in Column::ALL {
        let Some(name) = column.chosen(&options.columns) else { continue };
        if !name.is_empty() {
            mapping.columns[column as usize] = Some(look_up(raw, column, name)?);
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
    let (table, is_table) = (&raw.events, raw.traces.is_none());
    let candidates = times::candidates(table, &mapping, options)?;
    mapping.offer_by_name(Column::Lifecycle, table, |index, fit| {
        content::is_lifecycle(&table.columns[index], fit)
    });
    mapping
        .offer_by_name(Column::Estimated, table, |index, _| content::marks_estimates(&table.columns[index]));
    for column in [Column::Case, Column::Activity, Column::Resource, Column::Instance, Column::Suspended] {
        let usable = |index, fit: Fit| fit.is_exact() || (is_table && !candidates.contains(&index));
        mapping.offer_by_name(column, table, usable);
    }
    let traces = raw.traces.as_ref().map(|traces| &traces.ids);
    if is_table {
        content::fill_by_content(table, &candidates, &mut mapping, findings);
    }
    for column in [Column::Case, Column::Activity] {
        if mapping.get(column).is_none() && (column == Column::Activity || is_table) {
            return Err(Cause::NoColumn { column: column.name(), columns: list(table.names.iter()) }.into());
        }
    }
    times::assign(table, traces, &candidates, &mut mapping, options, findings)?;
    if mapping.is_open(Column::Resource) && table.names.find("org:group").is_some() {
        findings.note(
            "Events name a group but no resource; --resource-column org:group takes each group as one.",
        );
    }
    Ok(mapping)
}

fn look_up(raw: &mut Raw, column: Column, name: &str) -> Result<usize> {
    let names = &raw.events.names;
    let loosely = || names.iter().position(|other| same(other, name));
    let found = names.find(name).map(|index| index as usize).or_else(loosely);
    found.or_else(|| if column == Column::Activity { classify(raw, name) } else { None }).ok_or_else(|| {
        let classifiers = raw.classifiers.iter().map(|(name, _)| name.as_str());
        let known: Vec<_> = raw.events.names.iter().chain(classifiers).collect();
        Cause::unknown("column", name, known.into_iter()).into()
    })
}

/// The column of an XES classifier: its keys' values joined by `+`. The lifecycle is paired instead.
fn classify(raw: &mut Raw, classifier: &str) -> Option<usize> {
    let (name, keys) = raw.classifiers.iter().find(|(name, _)| same(name, classifier))?;
    let table = &mut raw.events;
    let find = |key: &str| table.names.find(key).map(|index| index as usize);
    let separate = || keys.iter().filter(|key| *key != xes::TRANSITION).map(|key| find(key)).collect();
    let columns: Vec<usize> = find(&keys.join(" ")).map(|index| vec![index]).or_else(separate)?;
    if columns.len() < 2 {
        return columns.first().copied();
    }
    let mut joined = Texts::default();
    for row in 0..table.rows {
        let parts = columns.iter().filter_map(|&index| table.columns[index].get(row));
        let text = parts.map(|value: Value<'_>| value.to_string()).collect::<Vec<_>>().join("+");
        if !text.is_empty() {
            joined.set(row, &text);
        }
    }
    table.add(name, Cells::Text(joined));
    Some(table.columns.len() - 1)
}

/// Whether start times come from events of their own.
fn has_start_events(table: &Table, mapping: &Mapping) -> bool {
    let words = mapping.get(Column::Lifecycle).and_then(|index| table.columns[index].texts());
    words.is_some_and(|words| words.names.iter().any(|word| Transition::of(word).0 == Transition::Start))
}
