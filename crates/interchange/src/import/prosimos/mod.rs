//! The parameters that Simod writes, and Prosimos reads, in a JSON file beside a BPMN model.

mod data;
mod file;
mod staff;
mod times;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use flowtwin_model::{Calendar, Join, Split, WhenClosed, parse_text, read_text};
use serde_json::Value;

use super::draft::Draft;
use super::parameters::Parameters;
use crate::Error;
use crate::error::Fault;
use crate::nets::{reachable, unused_name};
use crate::remarks::quoted;
use crate::xml::Element;
use data::Attributes;
use file::File;

/// Told by a key that flowtwin's own files do not have, so that a damaged file is reported and not passed over.
pub fn is_prosimos(path: &Path) -> bool {
    let has_key = |text: String| {
        ["\"resource_profiles\"", "\"task_resource_distribution\""].iter().any(|key| text.contains(key))
    };
    path.is_file() && read_text(path).is_ok_and(has_key)
}

/// Reads the `given` parameters, or else those that have the design's name and folder. Returns their path.
pub(super) fn read(
    design: &Path,
    given: Option<&Path>,
    root: &Element,
    draft: &mut Draft,
) -> Result<Option<PathBuf>, Error> {
    let beside = design.with_extension("json");
    let path = match given {
        Some(path) => path,
        None if !root.is("definitions") || !is_prosimos(&beside) => return Ok(None),
        None if root.descendants().any(|each| each.is("processSimulationInfo") || each.is("BPSimData")) => {
            let name = beside.file_name().unwrap_or_default().display();
            draft.unsupported.say(format!(
                "the file's own parameters are used, and not those in {name}; give --parameters to use those"
            ));
            return Ok(None);
        }
        None => &beside,
    };
    read_file(path, root, draft).map(|()| Some(path.to_owned()))
}

/// Puts arrivals, calendars, resources and case data into the draft, and leaves the rest there for the BPMN reader.
fn read_file(path: &Path, root: &Element, draft: &mut Draft) -> Result<(), Error> {
    let refused = |cause: String| Fault::new(cause).in_file(path);
    if !root.is("definitions") {
        return Err(refused("the parameters of Prosimos go with a BPMN model only".to_owned()));
    }
    let text = read_text(path)
        .map_err(|error| refused(flowtwin_model::Error { file: None, ..error }.to_string()))?;
    let file: File = parse_text(&text).map_err(|error| refused(error.to_string()))?;
    draft.parameters = Some(translate(&file, root, draft).map_err(refused)?);
    let name = path.file_name().unwrap_or_default().display();
    draft.assumed.say(format!("the parameters are those of {name}, and work is given out as in Prosimos"));
    Ok(())
}

fn translate(file: &File, root: &Element, draft: &mut Draft) -> Result<Parameters, String> {
    let elements: HashMap<_, _> =
        root.descendants().filter_map(|each| Some((each.attribute("id")?, each))).collect();
    let tasks = &file.task_resource_distribution;
    if !tasks.iter().any(|task| elements.contains_key(task.task_id.as_str())) {
        return Err("none of its tasks is in the BPMN model, so it belongs to another one; move it away, or name the right one with --parameters".to_owned());
    }
    let find = |id: &str, draft: &mut Draft| {
        let element = elements.get(id).copied();
        if element.is_none() {
            draft.unsupported.add("the parameters name elements that the BPMN model lacks", quoted(id));
        }
        element
    };
    let mut parameters = Parameters::default();
    let names = staff::resources(file, draft)?;
    arrivals(file, draft)?;
    for task in tasks {
        let Some(element) = find(&task.task_id, draft) else { continue };
        let place = element.attribute("name").map_or_else(|| quoted(&task.task_id), quoted);
        let activity =
            staff::activity(task, &names, draft).map_err(|cause| format!("the task {place}: {cause}"))?;
        let Some(mut activity) = activity else { continue };
        if let Some(batching) =
            file.batch_processing.iter().rfind(|batching| batching.task_id == task.task_id)
        {
            staff::batch(batching, &mut activity, &place, &mut draft.unsupported);
        }
        parameters.durations.insert(task.task_id.clone(), activity.service.clone());
        parameters.activities.insert(task.task_id.clone(), activity);
    }
    // Of two times for one event, Prosimos takes the first.
    for event in file.event_distribution.iter().rev() {
        let id = &event.event_id;
        let time =
            times::distribution(&event.time).map_err(|cause| format!("the event \"{id}\": {cause}"))?;
        parameters.durations.extend(find(id, draft).map(|_| (id.clone(), time)));
    }
    let attributes = Attributes::read(file, &mut parameters, draft)?;
    attributes.priorities(file, draft);
    for gateway in &file.gateway_branching_probabilities {
        let Some(element) = find(&gateway.gateway_id, draft) else { continue };
        for path in &gateway.probabilities {
            let Some((_, value)) = find(&path.path_id, draft).zip(path.value) else { continue };
            if !(0.0..=1.0).contains(&value.0) {
                return Err(format!(
                    "the flow \"{}\": a probability must be from 0 to 1, not {}",
                    path.path_id, value.0
                ));
            }
            parameters.probabilities.insert(path.path_id.clone(), value.0);
        }
        attributes.guards((gateway, element), file, &mut parameters, draft);
    }
    let others = file.batch_processing.iter().map(|each| &each.task_id);
    others.chain(file.event_attributes.iter().map(|each| &each.event_id)).for_each(|id| _ = find(id, draft));
    let is_empty = |value: &Value| value.is_null() || value.as_array().is_some_and(Vec::is_empty);
    for (key, _) in file.others.iter().filter(|(key, value)| *key != "process_model" && !is_empty(value)) {
        draft.unsupported.add("these parameters of Prosimos are not used", quoted(key));
    }
    Ok(parameters)
}

fn arrivals(file: &File, draft: &mut Draft) -> Result<(), String> {
    let gap = times::distribution(&file.arrival_time_distribution);
    draft.model.arrivals.gap = gap.map_err(|cause| format!("arrival_time_distribution: {cause}"))?;
    draft.has_arrivals = true;
    let calendar = times::calendar(file.arrival_time_calendar.as_deref().unwrap_or_default());
    let calendar: Calendar = calendar.map_err(|cause| format!("arrival_time_calendar: {cause}"))?;
    if calendar.shifts.is_empty() {
        draft.assumed.say("cases arrive at all hours");
        return Ok(());
    }
    let name = unused_name("arrivals", |name| draft.model.calendars.contains_key(name));
    draft.model.calendars.insert(name.clone(), calendar);
    (draft.model.arrivals.calendar, draft.model.arrivals.when_closed) = (Some(name), WhenClosed::Postpone);
    Ok(())
}

/// Prosimos works out a thread's times ahead, and lets no other thread pass a node before it. Here they do not wait.
pub(super) fn report_shared_paths(draft: &mut Draft) {
    let net = &draft.model.net;
    let passes_on = |node: &str| net.tasks.get(node).is_none_or(|task| task.join == Join::Xor);
    let takes_time =
        |node: &str| net.tasks.get(node).is_some_and(|task| !task.silent || task.delay.is_some());
    for task in net.tasks.values().filter(|task| task.split != Split::Xor) {
        let branches = task.next.iter().map(|flow| flow.to.as_str()).filter(|&first| passes_on(first));
        let mut reached = HashMap::<&str, usize>::new();
        for first in branches {
            let mut nodes = reachable(net, first, passes_on);
            nodes.insert(first);
            nodes.into_iter().for_each(|node| *reached.entry(node).or_default() += 1);
        }
        if reached.into_iter().any(|(node, branches)| branches > 1 && takes_time(node)) {
            draft.unsupported.say(
                "parallel threads run into the same path without a join; there Prosimos holds one back for the \
                 other, so its cases take longer",
            );
        }
    }
}
