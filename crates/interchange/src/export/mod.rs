//! Writes a model for other tools.

mod bpmn;
mod diagram;
mod flatten;
mod grid;
mod lanes;
mod layout;
mod picture;
mod pnml;
mod prosimos;
mod route;

use flowtwin_model::{Join, Model, Net, Task};

use crate::remarks::{Remarks, quoted};
use diagram::Diagram;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExportFormat {
    Bpmn,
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
    let (mut lost, mut parameters) = (Remarks::default(), None);
    if format != ExportFormat::Prosimos {
        lost.say("arrivals, times, resources, calendars and case data are left out; this format holds the control flow");
    }
    let text = if format == ExportFormat::Bpmn {
        model.nets().for_each(|(_, net)| note_losses(net, format, &mut lost));
        let diagrams: Vec<_> = model.nets().map(|(name, net)| (name, Diagram::of(net, &mut lost))).collect();
        bpmn::write(&model.name, &diagrams)
    } else {
        let mut net = flatten::flatten(model, &mut lost);
        note_losses(&net, format, &mut lost);
        match format {
            ExportFormat::Pnml => pnml::write(&model.name, &net, &mut lost),
            ExportFormat::Dot => picture::dot(&Diagram::of(&net, &mut lost)),
            ExportFormat::Svg => picture::svg(&Diagram::of(&net, &mut lost).in_lanes(model)),
            _ => {
                prosimos::simplify(model, &mut net, &mut lost);
                let diagram = Diagram::of(&net, &mut lost);
                parameters = Some(prosimos::parameters(model, &diagram, &mut lost));
                bpmn::write(&model.name, &[(None, diagram)])
            }
        }
    };
    Export { text, parameters, lost: lost.lines() }
}

fn note_losses(net: &Net, format: ExportFormat, lost: &mut Remarks) {
    let is_plain = matches!(format, ExportFormat::Pnml | ExportFormat::Prosimos);
    let ruled =
        net.tasks.values().map(|task| &task.rules).chain(net.conditions.values().map(|place| &place.rules));
    if format != ExportFormat::Pnml && ruled.flatten().next().is_some() {
        lost.say("routing rules are left out; each choice keeps its overall probabilities");
    }
    for (name, task) in &net.tasks {
        let Task { cancels, completes, requires, instances, ends, join, .. } = task;
        let losses = [
            (!cancels.is_empty() || !completes.is_empty(), "the cancelling of other tasks is left out at"),
            (!requires.is_empty(), "milestones are left out at"),
            (
                instances.is_some() && format == ExportFormat::Bpmn,
                "multiple instances are only marked as such at",
            ),
            (instances.is_some() && format != ExportFormat::Bpmn, "multiple instances become one at"),
            (ends.is_some() && is_plain, "other threads are not ended by"),
            (matches!(join, Join::First(_) | Join::Every(_)), "the join does not count tokens at"),
        ];
        losses.into_iter().filter(|loss| loss.0).for_each(|(_, loss)| lost.add(loss, quoted(name)));
    }
}
