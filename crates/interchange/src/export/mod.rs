//! Writes a model for other tools.

mod bpmn;
mod choices;
mod diagram;
mod endings;
mod flatten;
mod grid;
mod lanes;
mod layout;
mod losses;
mod picture;
mod pnml;
mod prosimos;
mod qbp;
mod route;
mod staff;
#[cfg(test)]
mod tests;
mod waits;
mod week;

use flowtwin_model::{Model, Net};

use crate::nets::nets_mut;
use crate::remarks::Remarks;
use bpmn::Process;
use diagram::Diagram;
use flatten::flatten;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExportFormat {
    /// With lanes and BIMP's parameters.
    Bpmn,
    /// The same in one process, with nothing that BIMP does not run.
    Bimp,
    /// BPMN, and its parameters in JSON.
    Prosimos,
    Pnml,
    Dot,
    Svg,
}

#[derive(Debug, Clone)]
pub struct Export {
    pub text: String,
    /// For Prosimos.
    pub parameters: Option<String>,
    /// What the model has and the export lacks.
    pub lost: Vec<String>,
}

pub fn export(model: &Model, format: ExportFormat) -> Export {
    let (mut model, mut lost, mut parameters) = (model.clone(), Remarks::default(), None);
    losses::of_control_flow(&model, format, &mut lost);
    let is_run = matches!(format, ExportFormat::Bpmn | ExportFormat::Bimp | ExportFormat::Prosimos);
    if is_run {
        losses::of_parameters(&model, format, &mut lost);
        waits::measure(&mut model);
        choices::measure(&mut model, format == ExportFormat::Bpmn, &mut lost);
        silence_skipped(&mut model);
    } else {
        lost.say("arrivals, times, resources, calendars and case data are left out; this format holds the control flow");
    }
    let text = match format {
        ExportFormat::Pnml => pnml::write(model, &mut lost),
        ExportFormat::Dot => picture::dot(&Diagram::of(&flatten(&model, false, &mut lost), &mut lost)),
        ExportFormat::Svg => {
            picture::svg(&Diagram::of(&flatten(&model, false, &mut lost), &mut lost).in_lanes(&model))
        }
        ExportFormat::Bpmn => {
            let nets = model.nets().map(|(name, net)| process(&model, name, net.clone(), false, &mut lost));
            let processes = Vec::from_iter(nets);
            let parameters = qbp::parameters(&model, &processes, false, &mut lost);
            bpmn::write(&model, &processes, Some(parameters), true)
        }
        ExportFormat::Bimp | ExportFormat::Prosimos => {
            let mut net = flatten(&model, false, &mut lost);
            waits::into_timers(&model, &mut net);
            if format == ExportFormat::Prosimos {
                prosimos::simplify(&mut net);
            }
            let processes = [process(&model, None, net, true, &mut lost)];
            let own =
                (format == ExportFormat::Bimp).then(|| qbp::parameters(&model, &processes, true, &mut lost));
            parameters =
                own.is_none().then(|| prosimos::parameters(&model, &processes[0].diagram, &mut lost));
            bpmn::write(&model, &processes, own, false)
        }
    };
    Export { text, parameters, lost: lost.lines() }
}

fn process<'a>(
    model: &Model,
    subnet: Option<&'a str>,
    mut net: Net,
    are_timers: bool,
    lost: &mut Remarks,
) -> Process<'a> {
    waits::begin_races_with_events(model, &mut net, are_timers, lost);
    let diagram = Diagram::of(&net, lost);
    Process { subnet, diagram: if subnet.is_none() { diagram.in_lanes(model) } else { diagram } }
}

fn silence_skipped(model: &mut Model) {
    let skipped = model.activities.iter().filter(|(_, activity)| activity.skipped);
    let skipped = Vec::from_iter(skipped.map(|(name, _)| name.clone()));
    for (name, task) in nets_mut(model).flat_map(|(_, net)| &mut net.tasks) {
        if task.activity(name).is_some_and(|activity| skipped.iter().any(|skipped| skipped == activity)) {
            (task.silent, task.activity) = (true, None);
        }
    }
}
