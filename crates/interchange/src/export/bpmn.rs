//! BPMN 2.0 with its diagram interchange.

use flowtwin_model::Model;

use super::diagram::{Diagram, Shape};
use super::layout::Layout;
use super::route::Bounds;
use crate::xml::Tag;

pub(super) fn shape_id(process: usize, shape: usize) -> String {
    format!("node_{process}_{shape}")
}

pub(super) fn link_id(process: usize, link: usize) -> String {
    format!("flow_{process}_{link}")
}

fn lane_id(process: usize, lane: usize) -> String {
    format!("lane_{process}_{lane}")
}

const COLLABORATION: &str = "collaboration";
const POOL: &str = "participant";

pub(super) struct Process<'a> {
    /// Absent for the main net, which comes first and alone may have lanes.
    pub subnet: Option<&'a str>,
    pub diagram: Diagram,
}

/// For editors, the parameters are an extension of the process, which they keep on saving, and work that needs
/// nobody is a service task if the model has people. BIMP has its parameters at the end of the file.
pub(super) fn write(
    model: &Model,
    diagrams: &[Process],
    parameters: Option<Tag>,
    is_for_editors: bool,
) -> String {
    let name = model.name.as_str();
    let extension = parameters.clone().filter(|_| is_for_editors);
    let extension = extension.map(|parameters| Tag::new("extensionElements").child(parameters));
    let process_of = |subnet: &str| diagrams.iter().position(|process| process.subnet == Some(subnet));
    let is_automatic = |activity: &str| {
        let needs_nobody = |activity| model.performers(activity).next().is_none();
        is_for_editors
            && !model.resources.is_empty()
            && model.activities.get(activity).is_some_and(needs_nobody)
    };
    let pool = diagrams.first().filter(|main| !main.diagram.lanes.is_empty()).map(|_| {
        let pool = Tag::new("participant")
            .with("id", POOL)
            .with_some("name", Some(name).filter(|name| !name.is_empty()));
        Tag::new("collaboration").with("id", COLLABORATION).child(pool.with("processRef", "process_0"))
    });
    let processes = diagrams.iter().enumerate().map(|(number, Process { subnet, diagram })| {
        let shapes = (0..diagram.shapes.len())
            .map(|shape| element(number, shape, diagram, &process_of, &is_automatic));
        let lanes = diagram.lanes.iter().enumerate().map(|(id, lane)| {
            let members =
                lane.shapes.iter().map(|&shape| Tag::new("flowNodeRef").text(shape_id(number, shape)));
            Tag::new("lane").with("id", lane_id(number, id)).with("name", &lane.name).children(members)
        });
        let lanes = (!diagram.lanes.is_empty())
            .then(|| Tag::new("laneSet").with("id", format!("lanes_{number}")).children(lanes));
        let links = diagram.links.iter().enumerate().map(|(id, link)| {
            let guard = link.guard.as_ref().map(|guard| {
                Tag::new("conditionExpression").with("xsi:type", "tFormalExpression").text(guard.source())
            });
            Tag::new("sequenceFlow")
                .with("id", link_id(number, id))
                .with_some("name", link.label())
                .with("sourceRef", shape_id(number, link.from))
                .with("targetRef", shape_id(number, link.to))
                .children(guard)
        });
        let name = subnet.or(Some(name)).filter(|name| !name.is_empty());
        Tag::new("process")
            .with("id", format!("process_{number}"))
            .with_some("name", name)
            .with("isExecutable", false)
            .children(extension.clone().filter(|_| subnet.is_none()))
            .children(lanes)
            .children(shapes)
            .children(links)
    });
    Tag::new("definitions")
        .with("xmlns", "http://www.omg.org/spec/BPMN/20100524/MODEL")
        .with("xmlns:bpmndi", "http://www.omg.org/spec/BPMN/20100524/DI")
        .with("xmlns:dc", "http://www.omg.org/spec/DD/20100524/DC")
        .with("xmlns:di", "http://www.omg.org/spec/DD/20100524/DI")
        .with("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
        .with_some("xmlns:qbp", parameters.as_ref().map(|_| super::qbp::NAMESPACE))
        .with("id", "definitions")
        .with("targetNamespace", "urn:flowtwin")
        .with("exporter", "flowtwin")
        .children(pool)
        .children(processes)
        .children(diagrams.iter().enumerate().map(|(number, process)| drawing(number, &process.diagram)))
        .children(parameters.filter(|_| !is_for_editors))
        .document()
}

fn element(
    process: usize,
    number: usize,
    diagram: &Diagram,
    process_of: &dyn Fn(&str) -> Option<usize>,
    is_automatic: &dyn Fn(&str) -> bool,
) -> Tag {
    let shape = &diagram.shapes[number];
    let repeated = |instances: &Option<bool>| {
        instances
            .map(|sequential| Tag::new("multiInstanceLoopCharacteristics").with("isSequential", sequential))
    };
    let (tag, detail) = match shape {
        Shape::Start => (Tag::new("startEvent"), None),
        Shape::End => (Tag::new("endEvent"), None),
        Shape::Terminate => (Tag::new("endEvent"), Some(Tag::new("terminateEventDefinition"))),
        Shape::Work { activity, instances } => {
            (Tag::new(if is_automatic(activity) { "serviceTask" } else { "task" }), repeated(instances))
        }
        Shape::Call { subnet, instances } => (
            Tag::new("callActivity")
                .with_some("calledElement", process_of(subnet).map(|called| format!("process_{called}"))),
            repeated(instances),
        ),
        Shape::Timer(time) => {
            let mean = Tag::new("timeDuration")
                .with("xsi:type", "tFormalExpression")
                .text(format!("PT{:.0}S", time.mean()));
            (Tag::new("intermediateCatchEvent"), Some(Tag::new("timerEventDefinition").child(mean)))
        }
        Shape::Signal(_) => (Tag::new("intermediateCatchEvent"), Some(Tag::new("signalEventDefinition"))),
        Shape::Xor => (Tag::new("exclusiveGateway"), None),
        Shape::And => (Tag::new("parallelGateway"), None),
        Shape::Or => (Tag::new("inclusiveGateway"), None),
        Shape::Race => (Tag::new("eventBasedGateway"), None),
        Shape::Complex => (Tag::new("complexGateway"), None),
    };
    let incoming = diagram.links.iter().enumerate().filter(|(_, link)| link.to == number);
    let direction = if diagram.outgoing(number).count() > 1 { "Diverging" } else { "Converging" };
    tag.with("id", shape_id(process, number))
        .with_some("name", shape.label())
        .with_some("gatewayDirection", shape.is_gateway().then_some(direction))
        .children(incoming.map(|(link, _)| Tag::new("incoming").text(link_id(process, link))))
        .children(diagram.outgoing(number).map(|(link, _)| Tag::new("outgoing").text(link_id(process, link))))
        .children(detail)
}

fn drawing(process: usize, diagram: &Diagram) -> Tag {
    let layout = Layout::of(diagram);
    let bounds = |at: Bounds| {
        Tag::new("dc:Bounds")
            .with("x", at.left())
            .with("y", at.top())
            .with("width", at.width)
            .with("height", at.height)
    };
    let drawn = |tag, id: String| Tag::new(tag).with("id", format!("{id}_di")).with("bpmnElement", id);
    let shapes = diagram.shapes.iter().zip(&layout.shapes).enumerate().map(|(number, (shape, &at))| {
        drawn("bpmndi:BPMNShape", shape_id(process, number))
            .with_some("isMarkerVisible", (*shape == Shape::Xor).then_some(true))
            .child(bounds(at))
    });
    let links = layout.links.iter().zip(&layout.labels).enumerate().map(|(number, (path, label))| {
        drawn("bpmndi:BPMNEdge", link_id(process, number))
            .children(path.iter().map(|at| Tag::new("di:waypoint").with("x", at.x).with("y", at.y)))
            .children(label.map(|at| Tag::new("bpmndi:BPMNLabel").child(bounds(at))))
    });
    let lanes = layout.lanes.iter().enumerate().map(|(lane, &at)| (lane_id(process, lane), at));
    let bands = layout.pool.map(|at| (POOL.to_owned(), at)).into_iter().chain(lanes);
    let bands =
        bands.map(|(id, at)| drawn("bpmndi:BPMNShape", id).with("isHorizontal", true).child(bounds(at)));
    let whole = if layout.pool.is_some() { COLLABORATION.to_owned() } else { format!("process_{process}") };
    let plane = drawn("bpmndi:BPMNPlane", whole).children(bands).children(shapes).children(links);
    Tag::new("bpmndi:BPMNDiagram").with("id", format!("diagram_{process}")).child(plane)
}
