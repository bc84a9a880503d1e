//! Discovers control flow and routing from a log, and replays logs on nets.
//!
//! Internal to flowtwin: this interface may change in any release.

mod data;
mod guards;
mod mine;
mod nodes;
pub mod recency;
mod replay;
mod routing;

use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::{Model, Net, ValueSource};
use indexmap::{IndexMap, IndexSet};

use data::Data;
use nodes::Nets;
pub use replay::{CaseState, Position, Thread, case_states};
pub use routing::probabilities;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the log has no cases to learn a process from")]
    NoCases,
    #[error("the net refers to \"{0}\", which is neither a task nor a condition")]
    UnknownNode(String),
}

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// For each case, whether it went on after the log's end. Empty if all are finished.
    pub unfinished: Vec<bool>,
    /// How many of the first cases are typical of their time, where the log lacks the slow ones among
    /// its last. All, if absent.
    pub representative: Option<usize>,
    /// Looks for no concurrency.
    pub sequential: bool,
    /// Fits no rules on how old a case is.
    pub ageless: bool,
    /// Fits no rules on the data that tasks set.
    pub ignores_task_data: bool,
}

impl Options {
    fn is_unfinished(&self, case: usize) -> bool {
        self.unfinished.get(case).is_some_and(|&unfinished| unfinished)
    }
}

#[derive(Debug, Clone)]
pub struct ControlFlow {
    /// With probabilities, routing rules and the data that tasks set.
    pub net: Net,
    /// Those of a design.
    pub subnets: IndexMap<String, Net>,
    pub case_data: IndexMap<String, ValueSource>,
    /// The share of steps on which log and net agree.
    pub fitness: f64,
    /// The share of cases that replay without any deviation.
    pub fitting_cases: f64,
    /// Of the steps that the net allows after each prefix, the share that the log shows.
    pub precision: f64,
    /// For each of the log's items, when the net enabled it; never after its start.
    pub enabled: Vec<Micros>,
    /// Activities that a given net has no task for.
    pub only_in_log: Vec<String>,
    /// Activities of a given net that the log never shows.
    pub only_in_net: Vec<String>,
    /// Whether any rule asks how old a case is.
    pub routes_by_age: bool,
    /// The attributes that tasks set and rules test.
    pub routes_by_task_data: Vec<String>,
    /// What was found or left out, in plain words.
    pub notes: Vec<String>,
}

/// Mines a sound workflow net and fits its routing.
pub fn discover(log: &WorkLog, options: &Options) -> Result<ControlFlow, Error> {
    let nets = Nets { main: mine::mine(log, options), subnets: IndexMap::new() };
    fit(log, nets, IndexMap::new(), options, routing::Origin::Mined)
}

/// Fits routing and data to a design, whose structure and guards stay as they are.
pub fn fit_design(log: &WorkLog, design: &Model, options: &Options) -> Result<ControlFlow, Error> {
    fit(log, Nets::of(design), design.case_data.clone(), options, routing::Origin::Given)
}

fn fit(
    log: &WorkLog,
    mut nets: Nets,
    mut case_data: IndexMap<String, ValueSource>,
    options: &Options,
    origin: routing::Origin,
) -> Result<ControlFlow, Error> {
    if log.items.is_empty() {
        return Err(Error::NoCases);
    }
    let replay = replay::replay(log, &nets, options)?;
    let (only_in_log, only_in_net) = unmatched_activities(log, &nets);
    let mut notes = Vec::new();
    let data = Data::of(log, &nets, &mut notes);
    data.write(&mut nets, &mut case_data);
    routing::fit(
        &mut nets,
        origin,
        &routing::Evidence { log, replay: &replay, data: &data, options, end: log.period().end },
        &mut notes,
    )?;
    let rules = nets.nodes().into_iter().flat_map(|node| node.rules);
    let tests: Vec<_> = rules.filter_map(|rule| rule.context.when.as_ref()).collect();
    let routes_by_age = tests.iter().any(|test| test.source().contains("age_hours()"));
    let tested = guards::attributes_in(tests.into_iter());
    let of_tasks = data.variables.iter().filter(|variable| variable.is_set_by_tasks());
    let routes_by_task_data = of_tasks.filter_map(|variable| tested.get(variable.name).cloned()).collect();
    if routes_by_age {
        notes.push("Routing depends on how old a case is, so a scenario that speeds cases up also changes their routes.".into());
    }
    Ok(ControlFlow {
        routes_by_age,
        routes_by_task_data,
        net: nets.main,
        subnets: nets.subnets,
        case_data,
        fitness: replay.fitness,
        fitting_cases: replay.fitting_cases as f64 / log.cases.len() as f64,
        precision: replay.precision,
        enabled: replay.enabled,
        only_in_log,
        only_in_net,
        notes,
    })
}

fn unmatched_activities(log: &WorkLog, nets: &Nets) -> (Vec<String>, Vec<String>) {
    let mut seen = vec![false; log.activities.len()];
    log.items.iter().for_each(|item| seen[item.activity as usize] = true);
    let logged: IndexSet<&str> =
        log.activities.iter().zip(seen).filter(|(_, seen)| *seen).map(|(name, _)| name.as_str()).collect();
    let designed: IndexSet<&str> = nets.nodes().iter().filter_map(nodes::Node::activity).collect();
    let only =
        |a: &IndexSet<&str>, b: &IndexSet<&str>| a.difference(b).map(|&name| name.to_owned()).collect();
    (only(&logged, &designed), only(&designed, &logged))
}
