//! BPMN 2.0, with the simulation parameters of BIMP and Apromore (QBP).

mod activity;
mod boundary;
mod elements;
mod event;
mod process;
mod qbp;
mod scope;

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

use super::draft::{Draft, TaskKey};
use crate::error::Fault;
use crate::formula::Formula;
use crate::nets;
use crate::xml::{Element, one_line};
use elements::{called, is_activity, label};
use qbp::Parameters;
use scope::{Context, Scope};

pub(super) fn read<'a>(root: &'a Element, draft: &'a mut Draft) -> Result<(), Fault> {
    let mut processes = IndexMap::new();
    for process in root.all("process") {
        processes.insert(process.required("id")?, process);
    }
    let main = main_process(root).ok_or_else(|| root.fault("the file has no BPMN 2.0 <process>"))?;
    let participants = root.find_all("collaboration/participant");
    let pool = participants.iter().find(|pool| pool.attribute("processRef") == main.attribute("id"));
    let pool_name = pool.and_then(|pool| pool.attribute("name")).map(one_line);
    draft.model.name = main.attribute("name").map(one_line).or(pool_name).unwrap_or_default();
    report_surroundings(root, draft);

    let mut lanes = HashMap::new();
    for lane in root.descendants().filter(|element| element.is("lane") && element.attribute("name").is_some())
    {
        lanes.extend(lane.all("flowNodeRef").map(|node| (node.text(), label(lane))));
    }
    let parameters = Parameters::read(root, draft)?;
    let mut context = Context { draft, parameters, processes, lanes, subnets: HashMap::new(), depth: 0 };
    Scope::read(main, None, None, &mut context)?;
    for (id, &process) in &context.processes {
        if !std::ptr::eq(process, main) && !context.subnets.contains_key(id) && size(process) > 0 {
            context.draft.leave_out("only the largest pool is simulated, not", process);
        }
    }
    redraw_in_loops(context.draft);
    Ok(())
}

fn size(process: &Element) -> usize {
    process.descendants().filter(|element| is_activity(element)).count()
}

/// The largest of the processes that no other one calls.
fn main_process(root: &Element) -> Option<&Element> {
    let callers = |process: &Element| {
        let others = root.all("process").filter(|other| !std::ptr::eq(*other, process));
        others
            .flat_map(Element::descendants)
            .any(|each| called(each).is_some_and(|id| process.attribute("id") == Some(id)))
    };
    root.all("process")
        .min_by_key(|process| (size(process) == 0, callers(process), std::cmp::Reverse(size(process))))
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
    ];
    draft.expect_only(root, &known);
    for flow in root.find_all("collaboration/messageFlow") {
        draft.leave_out("messages between pools are not simulated", flow);
    }
    for extension in root.descendants().flat_map(|element| element.find_all("extensionElements")) {
        // Signavio keeps colours and the positions of labels here.
        let matters = |each: &&Element| {
            !each.is_blank() && !each.is("processSimulationInfo") && !each.name.starts_with("signavio")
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
    for (subnet, net) in draft.model.nets() {
        for (name, task) in &net.tasks {
            let guards = task.next.iter().filter_map(|flow| Formula::parse(flow.when.as_ref()?.source()));
            let mut variables: IndexSet<_> = guards
                .flat_map(|guard| Vec::from_iter(guard.variables().into_iter().map(str::to_owned)))
                .collect();
            if !variables.is_empty() && nets::reachable(net, name, |_| true).contains(name.as_str()) {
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
