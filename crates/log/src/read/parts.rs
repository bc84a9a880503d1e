//! Makes one log of several files or sheets that have like columns.

use super::{Raw, Traces};
use crate::ReadOptions;
use crate::columns::{Column, same};
use crate::error::{Cause, Refusal, Result, list, shorten};
use crate::findings::{Fault, Findings};
use crate::table::{Cells, NO_TEXT, Pick, Table, check_room};

pub(super) struct Part {
    pub name: String,
    pub raw: Raw,
    pub findings: Findings,
}

impl Part {
    pub fn read(name: &str, read: impl FnOnce(&mut Findings) -> Result<Raw>) -> Result<Self> {
        let mut findings = Findings::default();
        let raw = read(&mut findings).map_err(|refusal| findings.in_its_part(refusal).within(name))?;
        Ok(Self { name: name.into(), raw, findings })
    }

    fn is_like(&self, other: &Self) -> bool {
        match (&self.raw.traces, &other.raw.traces) {
            (None, None) => are_alike(self.raw.events.names.iter(), other.raw.events.names.iter()),
            (ours, theirs) => ours.is_some() && theirs.is_some(),
        }
    }

    /// How much it looks like a log, from 0 to 3.
    fn promise(&self, options: &ReadOptions) -> usize {
        let names =
            |column: Column| self.raw.events.names.iter().any(|name| column.suits(name, &options.columns));
        let has = [
            self.raw.traces.is_some() || names(Column::Case),
            names(Column::Activity),
            Column::TIMES.into_iter().any(names),
        ];
        has.into_iter().filter(|&has| has).count()
    }
}

/// Whether two headers share more than two thirds of their names, as a later export may have a further column.
pub(super) fn are_alike<'a, 'b>(
    ours: impl Iterator<Item = &'a str>,
    theirs: impl Iterator<Item = &'b str>,
) -> bool {
    let (ours, theirs) = (Vec::from_iter(ours), Vec::from_iter(theirs));
    let shared = ours
        .iter()
        .filter(|name| theirs.contains(name) || theirs.iter().take(100).any(|other| same(name, other)))
        .count();
    3 * shared > 2 * ours.len().max(theirs.len())
}

/// For files that the user named, each of which must belong to the log.
pub(super) fn read_all(
    names: &[String],
    mut read: impl FnMut(usize, &mut Findings) -> Result<Raw>,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Raw> {
    let parts =
        names.iter().enumerate().map(|(index, name)| Part::read(name, |findings| read(index, findings)));
    let parts: Vec<Part> = parts.collect::<Result<_>>()?;
    if let Some(odd) = parts.iter().find(|part| !part.is_like(&parts[0])) {
        let problem = format!(
            "its columns ({}) are not like those of {}, so the two cannot be one log",
            list(odd.raw.events.names.iter()),
            parts[0].name
        );
        return Err(Refusal::from(Cause::Malformed(problem)).within(&odd.name));
    }
    merge(parts, options, findings)
}

/// For the files of a folder or archive, among which there may be other things.
pub(super) fn read_alike(
    names: &[String],
    mut read: impl FnMut(usize, &mut Findings) -> Result<Raw>,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Raw> {
    let (mut groups, mut skipped, mut first_refusal) = (Vec::<Vec<Part>>::new(), vec![], None);
    for (index, name) in names.iter().enumerate() {
        match Part::read(name, |findings| read(index, findings)) {
            Ok(part) => match groups.iter_mut().find(|group| group[0].is_like(&part)) {
                Some(group) => group.push(part),
                None => groups.push(vec![part]),
            },
            Err(refusal) if matches!(refusal.cause, Cause::NotALog(_) | Cause::Empty | Cause::NoEvents) => {
                skipped.push(name.clone());
                first_refusal.get_or_insert(refusal);
            }
            Err(refusal) => return Err(refusal),
        }
    }
    let Some(best) = groups.iter().map(|group| group[0].promise(options)).max() else {
        return Err(first_refusal.unwrap_or(Cause::NoEvents.into()));
    };
    let (mut logs, others): (Vec<_>, Vec<_>) =
        groups.into_iter().partition(|group| group[0].promise(options) == best);
    if logs.len() > 1 {
        let files = list(logs.iter().map(|group| group[0].name.as_str()));
        return Err(Cause::Malformed(format!(
            "there are several files with different columns ({files}); pick one with --part"
        ))
        .into());
    }
    skipped.extend(others.into_iter().flatten().map(|part| part.name));
    if !skipped.is_empty() {
        findings.note(format!(
            "Files that are not part of the log were skipped: {}.",
            list(skipped.iter().map(String::as_str))
        ));
    }
    merge(logs.pop().unwrap_or_default(), options, findings)
}

pub(super) fn merge(parts: Vec<Part>, options: &ReadOptions, findings: &mut Findings) -> Result<Raw> {
    if parts.len() > 1 {
        findings.note(format!(
            "These {} were read as one log: {}.",
            parts.len(),
            list(parts.iter().map(|part| part.name.rsplit('/').next().unwrap_or_default()))
        ));
    }
    let tables = Vec::from_iter(parts.iter().map(|part| &part.raw.events));
    let events = stack(&tables, options)?;
    let is_table = parts.iter().all(|part| part.raw.traces.is_none());
    for name in events.names.iter().filter(|_| is_table) {
        if let Some(part) =
            parts.iter().find(|part| part.raw.events.rows > 0 && column(&part.raw.events, name).is_none())
        {
            findings.note(format!(
                "{} has no column {:?}, so it is blank there.",
                part.name,
                shorten(name, 60)
            ));
        }
    }
    let traces = Vec::from_iter(parts.iter().filter_map(|part| part.raw.traces.as_ref()));
    let traces = (!is_table).then(|| stack_traces(&traces, options, findings)).transpose()?;
    let mut first = None::<Raw>;
    for Part { name, raw, findings: found } in parts {
        findings.add_part(&name, found);
        match &mut first {
            Some(first) => first.header.add_part(raw.header),
            None => first = Some(raw),
        }
    }
    Ok(Raw { events, traces, ..first.ok_or(Cause::NoEvents)? })
}

fn column<'a>(table: &'a Table, name: &str) -> Option<&'a Cells> {
    let index = table
        .names
        .find(name)
        .map(|index| index as usize)
        .or_else(|| table.names.iter().position(|other| same(other, name)));
    table.columns.get(index?)
}

/// The rows of all the tables, with columns matched by name.
fn stack(tables: &[&Table], options: &ReadOptions) -> Result<Table> {
    let mut all = Table { rows: tables.iter().map(|table| table.rows).sum(), ..Table::default() };
    check_room(all.rows)?;
    let picks = Vec::from_iter(
        (0..)
            .zip(tables)
            .flat_map(|(source, table)| (0..table.rows as u32).map(move |row| Pick { source, row })),
    );
    let blank = Cells::default();
    for (number, name) in tables
        .iter()
        .enumerate()
        .flat_map(|(number, table)| table.names.iter().map(move |name| (number, name)))
    {
        if number > 0 && column(&all, name).is_some() {
            continue;
        }
        if all.columns.len() >= options.limits.columns {
            return Err(options.limits.too_wide().into());
        }
        let sources = Vec::from_iter(tables.iter().map(|table| column(table, name).unwrap_or(&blank)));
        all.add(name, Cells::gather(&sources, &picks, options.time_format.as_deref()));
    }
    Ok(all)
}

/// Each trace is a case, as it is within one file.
fn stack_traces(parts: &[&Traces], options: &ReadOptions, findings: &mut Findings) -> Result<Traces> {
    let mut all = Traces {
        attributes: stack(&Vec::from_iter(parts.iter().map(|part| &part.attributes)), options)?,
        ..Traces::default()
    };
    for Traces { ids, .. } in parts {
        let before = all.ids.names.len() as u32;
        for id in ids.names.iter() {
            if all.ids.names.find(id).is_some() {
                findings.count_at(Fault::RepeatedCaseId, None);
            }
            all.ids.names.add_unique(id);
        }
        all.ids
            .codes
            .extend(ids.codes.iter().map(|&code| if code == NO_TEXT { code } else { code + before }));
    }
    Ok(all)
}
