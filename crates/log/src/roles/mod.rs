//! Decides what each column means: by the user's word, then by its name, then by its content.

mod content;
mod names;
mod times;

pub(crate) use names::{Role, case_attribute_name};

use crate::error::{Cause, Result, list};
use crate::findings::Findings;
use crate::pairing::Transition;
use crate::read::Raw;
use crate::table::{Cells, Table, Texts};
use crate::{ReadOptions, Value};

/// The keys of the XES standard extensions.
pub(crate) mod xes {
    pub const NAME: &str = "concept:name";
    pub const INSTANCE: &str = "concept:instance";
    pub const RESOURCE: &str = "org:resource";
    pub const TIMESTAMP: &str = "time:timestamp";
    pub const TRANSITION: &str = "lifecycle:transition";
}

/// The index of each role's column.
#[derive(Debug, Default)]
pub(crate) struct Assignment {
    columns: [Option<usize>; Role::ALL.len()],
    /// Roles that the user filled or left empty.
    settled: Vec<Role>,
}

impl Assignment {
    pub fn get(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub fn is_taken(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
    }

    fn is_open(&self, role: Role) -> bool {
        self.get(role).is_none() && !self.settled.contains(&role)
    }

    fn offer(&mut self, role: Role, column: Option<usize>) {
        if self.is_open(role) {
            self.columns[role as usize] = column;
        }
    }

    fn free<'a>(&'a self, table: &'a Table) -> impl Iterator<Item = (usize, &'a str, &'a Cells)> {
        let columns = table.iter().enumerate().map(|(index, (name, cells))| (index, name, cells));
        columns.filter(|&(index, _, cells)| !self.is_taken(index) && cells.len() > 0)
    }

    /// Fills a role with the best-named free column that `fits`.
    fn offer_by_name(&mut self, role: Role, table: &Table, fits: impl Fn(usize, names::Fit) -> bool) {
        let ranked = self.free(table).filter_map(|(index, name, _)| Some((role.fit(name)?, index)));
        let best = ranked.filter(|&(fit, index)| fits(index, fit)).min();
        self.offer(role, best.map(|(_, index)| index));
    }
}

pub(crate) fn assign(raw: &mut Raw, options: &ReadOptions, findings: &mut Findings) -> Result<Assignment> {
    times::join_dates_and_clocks(&mut raw.events, options, findings);
    let mut roles = Assignment::default();
    for role in Role::ALL {
        let Some(name) = role.chosen(&options.columns) else { continue };
        if !name.is_empty() {
            roles.columns[role as usize] = Some(look_up(raw, role, name)?);
        }
        roles.settled.push(role);
    }
    if raw.traces.is_some() {
        roles.settled.push(Role::Case);
        if let (true, None, Some((name, _))) = (
            roles.is_open(Role::Activity),
            raw.events.names.find(xes::NAME),
            raw.classifiers.first().cloned(),
        ) {
            roles.offer(Role::Activity, classify(raw, &name));
        }
    }
    let (table, is_table) = (&raw.events, raw.traces.is_none());
    let candidates = times::candidates(table, &roles, options)?;
    roles.offer_by_name(Role::Lifecycle, table, |index, fit| {
        content::is_lifecycle(&table.columns[index], fit)
    });
    roles.offer_by_name(Role::Estimated, table, |index, _| content::marks_estimates(&table.columns[index]));
    for role in [Role::Case, Role::Activity, Role::Resource, Role::Instance, Role::Suspended] {
        let usable = |index, fit: names::Fit| fit.is_exact() || (is_table && !candidates.contains(&index));
        roles.offer_by_name(role, table, usable);
    }
    let traces = raw.traces.as_ref().map(|traces| &traces.ids);
    if is_table {
        content::fill_by_content(table, &candidates, &mut roles, findings);
    }
    for role in [Role::Case, Role::Activity] {
        if roles.get(role).is_none() && (role == Role::Activity || is_table) {
            return Err(Cause::NoColumn { role: role.name(), columns: list(table.names.iter()) }.into());
        }
    }
    times::assign(table, traces, &candidates, &mut roles, options, findings)?;
    if roles.is_open(Role::Resource) && table.names.find("org:group").is_some() {
        findings.note(
            "Events name a group but no resource; --resource-column org:group takes each group as one.",
        );
    }
    Ok(roles)
}

fn look_up(raw: &mut Raw, role: Role, name: &str) -> Result<usize> {
    let names = &raw.events.names;
    let loosely = || names.iter().position(|other| names::same(other, name));
    let found = names.find(name).map(|index| index as usize).or_else(loosely);
    found.or_else(|| if role == Role::Activity { classify(raw, name) } else { None }).ok_or_else(|| {
        let classifiers = raw.classifiers.iter().map(|(name, _)| name.as_str());
        let known: Vec<_> = raw.events.names.iter().chain(classifiers).collect();
        Cause::unknown("column", name, known.into_iter()).into()
    })
}

/// The column of an XES classifier: its keys' values joined by `+`. The lifecycle is paired instead.
fn classify(raw: &mut Raw, classifier: &str) -> Option<usize> {
    let (name, keys) = raw.classifiers.iter().find(|(name, _)| names::same(name, classifier))?;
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
fn has_start_events(table: &Table, roles: &Assignment) -> bool {
    let words = roles.get(Role::Lifecycle).and_then(|index| table.columns[index].texts());
    words.is_some_and(|words| words.names.iter().any(|word| Transition::of(word).0 == Transition::Start))
}
