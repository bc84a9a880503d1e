//! BPMN 2.0, with the simulation parameters of BIMP and Apromore (QBP) or of BPSim.

mod activity;
mod boundary;
mod bpsim;
mod elements;
mod event;
mod links;
mod pools;
mod process;
mod qbp;
mod requests;
mod rewrite;
mod scope;

use std::collections::{HashMap, HashSet};

use flowtwin_model::{Model, Net};
use indexmap::{IndexMap, IndexSet};

use super::draft::{Draft, TaskKey};
use crate::error::Fault;
use crate::formula::Formula;
use crate::nets;
use crate::xml::{Element, one_line};
use bpsim::Scenario;
use elements::{definition, id, is_throwing, label};
use pools::{Collaboration, size};
use qbp::Parameters;
use scope::{Context, Scope};

pub(super) fn read(file: &Element, draft: &mut Draft) -> Result<(), Fault> {
    let mut file = file.clone();
    rewrite::inline_definitions(&mut file);
    let collaboration = Collaboration::read(&file, draft)?;
    report_surroundings(&file, draft);
    let parameters = Parameters::read(&file, draft)?;
    let scenario = scenario(&file, &collaboration, draft)?;
    let has_errors = file.descendants().any(|each| is_throwing(each) && definition(each, "error").is_some());
    let mut root = file.clone();
    rewrite::attach_event_subprocesses(&mut root, &|start| {
        collaboration.receives.contains_key(id(start))
            || scenario.triggers(id(start))
            || definition(start, "timer").is_some()
            || (has_errors && definition(start, "error").is_some())
    });

    let mut processes = IndexMap::new();
    for process in root.all("process") {
        processes.insert(process.required("id")?, process);
    }
    let mut lanes = HashMap::new();
    for lane in root.descendants().filter(|element| element.is("lane") && element.attribute("name").is_some())
    {
        lanes.extend(lane.all("flowNodeRef").map(|node| (node.text(), label(lane))));
    }
    let (scenario, collaboration) = (&scenario, &collaboration);
    let subnets = HashMap::new();
    read_pools(Context { draft, parameters, scenario, collaboration, processes, lanes, subnets, depth: 0 })?;
    pools::release_from_unsent(draft);
    scenario.report_unused(draft);
    redraw_in_loops(draft);
    Ok(())
}

/// Reads BPSim's scenario, unless the file has other parameters, and takes the arrivals and case data from it.
fn scenario<'a>(
    file: &'a Element,
    collaboration: &Collaboration,
    draft: &mut Draft,
) -> Result<Scenario<'a>, Fault> {
    if draft.has_arrivals {
        let data = file.descendants().filter(|element| element.is("BPSimData"));
        data.for_each(|data| draft.leave_out("only the first set of parameters is read, not", data));
        return Ok(Scenario::default());
    }
    let scenario = Scenario::read(file, draft)?;
    let starts = file.find_all("process/startEvent").into_iter();
    scenario.arrivals(&Vec::from_iter(starts.filter(|start| collaboration.opens_case(id(start)))), draft);
    for owner in std::iter::once(None).chain(collaboration.pools.keys().map(|process| Some(process.as_str())))
    {
        let data = scenario.properties(owner, draft);
        draft.model.case_data.extend(data);
    }
    Ok(scenario)
}

fn read_pools(mut context: Context) -> Result<(), Fault> {
    let collaboration = context.collaboration;
    let pools = collaboration
        .pools
        .iter()
        .filter_map(|(id, pool)| Some((*context.processes.get(id.as_str())?, pool)));
    let pools: Vec<_> = pools.collect();
    if let Some((main, pool)) =
        pools.first().filter(|(main, pool)| main.attribute("name").is_some() || pool.name != id(main))
    {
        context.draft.model.name = main.attribute("name").map_or_else(|| pool.name.clone(), one_line);
    }
    if let [(only, _)] = pools[..] {
        Scope::read(only, None, None, &mut context)?;
    } else {
        let (has_parameters, mut subnets) = (context.draft.has_arrivals, Vec::new());
        for &(process, pool) in &pools {
            // Each pool has its own people, also where it has no lanes.
            let role = Some(pool.name.as_str()).filter(|_| !has_parameters);
            subnets.push(context.subnet(process, &pool.name, role)?.name);
            context.draft.assumed.add(
                "a case runs through these pools, and lasts until the last has ended",
                crate::remarks::quoted(&pool.name),
            );
            context.draft.pools.extend((size(process) > 0).then(|| id(process).to_owned()));
        }
        context.draft.add_net(None, collaboration.net(subnets));
    }
    let reason = match context.draft.only_pool {
        Some(_) => "a log is fitted to the pool that has most of its activities, not to",
        None => "the largest pool is simulated with those that exchange messages with it, not",
    };
    for (&id, &process) in &context.processes {
        if !collaboration.pools.contains_key(id) && !context.subnets.contains_key(id) && size(process) > 0 {
            context.draft.leave_out(reason, process);
        }
    }
    Ok(())
}

fn report_surroundings(root: &Element, draft: &mut Draft) {
    let known = [
        "process",
        "collaboration",
        "BPMNDiagram",
        "processSimulationInfo",
        "documentation",
        "extensionElements",
        "message",
        "signal",
        "error",
        "escalation",
        "itemDefinition",
        "category",
        "import",
        "interface",
        "relationship",
        "resource",
        "dataStore",
        "globalTask",
        "globalUserTask",
        "globalManualTask",
    ];
    draft.expect_only(root, &known);
    for extension in root.descendants().flat_map(|element| element.find_all("extensionElements")) {
        // Signavio keeps colours and the positions of labels here.
        let matters = |each: &&Element| {
            !each.is_blank()
                && !each.is("processSimulationInfo")
                && !each.is("BPSimData")
                && !each.name.starts_with("signavio")
        };
        for element in extension.children.iter().filter(matters) {
            draft.unsupported.add("extensions of other tools are not read", format!("<{}>", element.name));
        }
    }
}

/// BPMN does not say where data comes from, so it is drawn on arrival. A loop that such data steers
/// would never end, so there it is drawn again on each round.
fn redraw_in_loops(draft: &mut Draft) {
    let mut inputs = Vec::new();
    let given = draft.model.attributes();
    let repeated = repeated_subnets(&draft.model);
    for (subnet, net) in draft.model.nets() {
        let is_repeated = subnet.is_some_and(|subnet| repeated.contains(subnet));
        for (name, task) in &net.tasks {
            let guards = task.next.iter().filter_map(|flow| Formula::parse(flow.when.as_ref()?.source()));
            let mut variables: IndexSet<_> = guards
                .flat_map(|guard| Vec::from_iter(guard.variables().into_iter().map(str::to_owned)))
                .collect();
            if !variables.is_empty() && (is_repeated || is_in_loop(net, name)) {
                variables.retain(|variable| !given.contains(variable.as_str()));
                for variable in variables {
                    inputs.push((None, variable.clone()));
                    inputs.push((Some(TaskKey::new(subnet, name)), variable));
                }
            }
        }
    }
    draft.inputs.extend(inputs);
}

fn is_in_loop(net: &Net, task: &str) -> bool {
    nets::reachable(net, task, |_| true).contains(task)
}

/// The subnets that a loop or they themselves call. What is decided in them may be what ends the loop.
fn repeated_subnets(model: &Model) -> HashSet<&str> {
    let mut open = Vec::new();
    for (own, net) in model.nets() {
        for (name, task) in &net.tasks {
            open.extend(
                task.subnet.as_deref().filter(|&subnet| own == Some(subnet) || is_in_loop(net, name)),
            );
        }
    }
    let mut repeated = HashSet::new();
    while let Some(subnet) = open.pop() {
        let net = model.subnets.get(subnet).filter(|_| repeated.insert(subnet));
        open.extend(net.iter().flat_map(|net| net.tasks.values()).filter_map(|task| task.subnet.as_deref()));
    }
    repeated
}
