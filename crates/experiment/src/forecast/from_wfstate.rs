//! The running cases as a workflow system exported them.

use std::collections::BTreeSet;

use flowtwin_interchange::{CaseState, WorkflowState};
use flowtwin_log::Micros;
use flowtwin_model::units::counted;
use flowtwin_model::{Model, Net, Task};
use flowtwin_simulate::{OpenCase, OpenItem, Position, Progress, Token};
use indexmap::IndexMap;

use super::Snapshot;
use crate::Error;

impl Snapshot {
    pub fn from_wfstate(model: &Model, file: &WorkflowState) -> Result<Self, Error> {
        let at = file.time.as_microsecond();
        let mut snapshot = Self { at, warnings: file.warnings.clone(), ..Self::default() };
        let (nodes, mut unknown) = (Nodes::of(model), BTreeSet::new());
        let (mut placed, mut undated) = (0, 0);
        for (root, instances) in families(file) {
            let arrival = instances.iter().filter_map(|instance| instance.arrived).min();
            undated += usize::from(arrival.is_none());
            let mut case = OpenCase {
                id: root.to_owned(),
                arrival: arrival.map_or(at, |time| time.as_microsecond()),
                ..OpenCase::default()
            };
            let strangers: Vec<&str> = instances
                .iter()
                .flat_map(|instance| add(&mut case, instance, instances.len() > 1, &nodes, at))
                .collect();
            let lost = case.tokens.is_empty() && case.items.is_empty();
            if lost {
                case.tokens.push(Token { position: Position::At(model.net.start.clone()), since: at });
            }
            placed += usize::from(!lost);
            snapshot.unfit += usize::from(lost || !strangers.is_empty());
            unknown.extend(strangers);
            snapshot.state.cases.push(case);
        }
        let unknown = unknown.into_iter().take(8).collect::<Vec<_>>().join(", ");
        if placed == 0 && !unknown.is_empty() {
            return Err(Error::State(format!(
                "the model has none of the state's tasks and conditions ({unknown}); discover it with --design, so \
             that it keeps the workflow system's names"
            )));
        }
        if snapshot.unfit > 0 {
            let lacking = if unknown.is_empty() { String::new() } else { format!(" (it lacks {unknown})") };
            snapshot.warnings.push(format!(
                "{} do not fit the model's net{lacking}; they keep the tokens that do, or else start anew",
                counted(snapshot.unfit, "open case")
            ));
        }
        if undated > 0 {
            snapshot.warnings.push(format!(
                "{} have no start time, so their age counts from now",
                counted(undated, "open case")
            ));
        }
        Ok(snapshot)
    }
}

/// Each case with the instances that run its subnets.
fn families(file: &WorkflowState) -> IndexMap<&str, Vec<&CaseState>> {
    let by_id: IndexMap<&str, &CaseState> = file.cases.iter().map(|case| (case.id.as_str(), case)).collect();
    let mut families = IndexMap::<&str, Vec<&CaseState>>::new();
    for instance in &file.cases {
        let ancestors =
            std::iter::successors(Some(instance), |child| by_id.get(child.parent.as_deref()?).copied());
        families.entry(&ancestors.take(100).last().unwrap_or(instance).id).or_default().push(instance);
    }
    families
}

/// Returns the names that the model lacks.
fn add<'a>(
    case: &mut OpenCase,
    instance: &'a CaseState,
    has_subcases: bool,
    nodes: &Nodes,
    at: Micros,
) -> Vec<&'a str> {
    let mut unknown = Vec::new();
    case.data.extend(instance.data.iter().map(|(name, value)| (nodes.attribute(name), value.clone())));
    for name in &instance.marked {
        match nodes.find(name) {
            Some((node, _)) => case.tokens.push(Token { position: Position::At(node.to_owned()), since: at }),
            None => unknown.push(name.as_str()),
        }
    }
    for executing in &instance.executing {
        let start = executing.since.map_or(at, |time| time.as_microsecond());
        case.arrival = case.arrival.min(start);
        match nodes.find(&executing.task) {
            // The tokens of its own instance stand for the call of a subnet.
            Some((_, Some(task))) if task.subnet.is_some() && has_subcases => {}
            Some((node, Some(task))) if task.activity(node).is_some() => {
                let progress = Progress::Executing { start, resource: executing.resource.clone() };
                case.items.push(OpenItem { task: node.to_owned(), enabled: start, progress });
            }
            Some((node, _)) => {
                case.tokens.push(Token { position: Position::At(node.to_owned()), since: start })
            }
            None => unknown.push(executing.task.as_str()),
        }
    }
    unknown
}

/// The model's nodes and attributes, found in any letter case; tasks also by their activities.
struct Nodes<'a> {
    by_name: IndexMap<String, (&'a str, Option<&'a Task>)>,
    attributes: Vec<&'a String>,
}

impl<'a> Nodes<'a> {
    fn of(model: &'a Model) -> Self {
        let nets = || std::iter::once(&model.net).chain(model.subnets.values());
        let tasks = || nets().flat_map(|net: &Net| &net.tasks);
        let conditions =
            nets().flat_map(|net| net.conditions.keys()).map(|name| (name.as_str(), (name.as_str(), None)));
        let by_key = tasks().map(|(name, task)| (name.as_str(), (name.as_str(), Some(task))));
        let by_activity =
            tasks().filter_map(|(name, task)| Some((task.activity(name)?, (name.as_str(), Some(task)))));
        let named: Vec<_> = by_key.chain(conditions).chain(by_activity).collect();
        let mut by_name = IndexMap::new();
        for spelling in [str::to_owned, str::to_lowercase] {
            for &(name, node) in &named {
                by_name.entry(spelling(name)).or_insert(node);
            }
        }
        Self {
            by_name,
            attributes: model
                .case_data
                .keys()
                .chain(tasks().flat_map(|(_, task)| task.sets.keys()))
                .collect(),
        }
    }

    fn find(&self, name: &str) -> Option<(&'a str, Option<&'a Task>)> {
        self.by_name.get(name).or_else(|| self.by_name.get(&name.to_lowercase())).copied()
    }

    fn attribute(&self, name: &str) -> String {
        let exact = self.attributes.iter().find(|known| **known == name);
        exact
            .or_else(|| self.attributes.iter().find(|known| known.eq_ignore_ascii_case(name)))
            .map_or(name, |known| known)
            .to_owned()
    }
}
