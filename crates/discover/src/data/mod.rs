//! Case data: which attributes are worth modelling, where they get their values, and from what distribution.

mod column;
mod leaks;
mod source;

use flowtwin_log::{Attribute, WorkLog};
use flowtwin_model::ValueSource;
use indexmap::IndexMap;

use crate::guards;
use crate::nodes::Nets;
pub use column::{Column, Kind};

/// Each one costs a draw for every simulated case and a column in the simulated log.
const MOST_VARIABLES: usize = 40;
/// An activity that changes a value less often than this only carries it along.
const LEAST_CHANGES: f64 = 0.02;

#[derive(Debug)]
pub struct Variable<'a> {
    pub name: &'a str,
    pub column: Column<'a>,
    pub origin: Origin,
    /// Routing may depend on it: its value is known by the time the case has it.
    pub steers: bool,
}

#[derive(Debug)]
pub enum Origin {
    /// The column's row for each case.
    Arrival(Vec<usize>),
    /// Whether each activity sets it. The column has a row for each item.
    Tasks(Vec<bool>),
}

#[derive(Debug)]
pub struct Data<'a> {
    log: &'a WorkLog,
    pub variables: Vec<Variable<'a>>,
}

impl<'a> Data<'a> {
    pub fn of(log: &'a WorkLog, nets: &Nets, notes: &mut Vec<String>) -> Self {
        let tested: Vec<String> = nets.nodes().iter().flat_map(|node| guards::tested_by(node.next)).collect();
        let (mut variables, mut left_out) = (Vec::<Variable>::new(), Vec::new());
        let of_cases = log.case_attributes.iter().map(|attribute| (attribute, true));
        for (attribute, of_case) in
            of_cases.chain(log.item_attributes.iter().map(|attribute| (attribute, false)))
        {
            let guarded = tested.contains(&attribute.name);
            let new = variables.iter().all(|variable| variable.name != attribute.name);
            let wanted = new && (guarded || variables.len() < MOST_VARIABLES);
            match wanted.then(|| Variable::of(log, attribute, of_case, guarded)).flatten() {
                Some(variable) => variables.push(variable),
                None if new => left_out.push(attribute.name.as_str()),
                None => {}
            }
        }
        if !left_out.is_empty() {
            notes.push(format!(
                "These attributes are not modelled, being times, ids, free text, constant or beyond the first \
                 {MOST_VARIABLES}: {}.",
                left_out.join(", ")
            ));
        }
        let leaking: Vec<_> = variables.iter().filter(|v| !v.steers).map(|v| v.name).collect();
        if !leaking.is_empty() {
            let names = leaking.join(", ");
            notes.push(format!("Routing does not use {names}: the values seem to be known only afterwards."));
        }
        Self { log, variables }
    }

    pub fn has(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable.name == name)
    }

    /// What the log shows replaces what a design assumes, but not what it computes.
    pub fn write(&self, nets: &mut Nets, case_data: &mut IndexMap<String, ValueSource>) {
        for &Variable { name, ref column, ref origin, .. } in &self.variables {
            let mut designed: Vec<_> =
                nets.tasks_mut().filter_map(|(_, task)| task.sets.get_mut(name)).collect();
            let is_formula = |source: &ValueSource| matches!(source, ValueSource::Formula(_));
            if designed.iter().any(|source| is_formula(source)) || case_data.get(name).is_some_and(is_formula)
            {
                continue;
            }
            match origin {
                Origin::Arrival(rows) => {
                    let source = source::fit(column, rows);
                    designed.iter_mut().for_each(|designed| designed.clone_from(&source));
                    case_data.insert(name.to_owned(), source);
                }
                Origin::Tasks(setters) => self.write_sets(name, column, setters, nets),
            }
        }
    }

    fn write_sets(&self, variable: &str, column: &Column, setters: &[bool], nets: &mut Nets) {
        let mut rows = vec![Vec::new(); setters.len()];
        for (row, item) in self.log.items.iter().enumerate() {
            rows[item.activity as usize].push(row);
        }
        for ((activity, rows), &sets) in self.log.activities.iter().zip(rows).zip(setters) {
            for (_, task) in nets.tasks_mut().filter(|(name, task)| task.activity(name) == Some(activity)) {
                if sets
                    || (task.sets.contains_key(variable) && rows.iter().any(|&row| column.get(row).is_some()))
                {
                    task.sets.insert(variable.to_owned(), source::fit(column, &rows));
                }
            }
        }
    }
}

impl<'a> Variable<'a> {
    pub fn is_set_by_tasks(&self) -> bool {
        matches!(self.origin, Origin::Tasks(_))
    }

    /// One that a guard tests is kept whatever it looks like.
    fn of(log: &WorkLog, attribute: &'a Attribute, of_case: bool, guarded: bool) -> Option<Self> {
        let name = attribute.name.as_str();
        let column = Column::of(&attribute.values)?;
        let origin =
            if of_case { Origin::Arrival((0..log.cases.len()).collect()) } else { origin(log, &column) };
        let known_early = match &origin {
            Origin::Arrival(rows) => !leaks::tells_outcome(log, name, &column, rows),
            Origin::Tasks(_) => true,
        };
        (guarded || column.is_informative(name)).then_some(Self {
            name,
            column,
            origin,
            steers: guarded || known_early,
        })
    }
}

/// An item attribute that a case has from its first item on, and never changes, is the case's own.
fn origin(log: &WorkLog, column: &Column) -> Origin {
    let (mut runs, mut changes) = (vec![0.0; log.activities.len()], vec![0.0; log.activities.len()]);
    let mut changed_later = 0.0;
    for case in &log.cases {
        let mut current = None;
        for (row, item) in case.items.clone().zip(log.items_of(case)) {
            runs[item.activity as usize] += 1.0;
            if let Some(value) = column.get(row).filter(|&value| Some(value) != current) {
                changes[item.activity as usize] += 1.0;
                changed_later += f64::from(row > case.items.start);
                current = Some(value);
            }
        }
    }
    if changed_later <= LEAST_CHANGES * changes.iter().sum::<f64>() {
        return Origin::Arrival(log.cases.iter().map(|case| case.items.start).collect());
    }
    Origin::Tasks(changes.iter().zip(runs).map(|(&changes, runs)| changes > LEAST_CHANGES * runs).collect())
}
