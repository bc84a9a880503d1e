//! BPMN 2.0 with its diagram interchange.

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

/// `diagrams` are the main net's and then those of the subnets, by name.
pub(super) fn write(name: &str, diagrams: &[(Option<&str>, Diagram)]) -> String {
    let process_of = |subnet: &str| diagrams.iter().position(|(name, _)| *name == Some(subnet));
    let processes = diagrams.iter().enumerate().map(|(number, (subnet, diagram))| {
        let shapes = (0..diagram.shapes.len()).map(|shape| element(number, shape, diagram, &process_of));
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
            .children(shapes)
            .children(links)
    });
    Tag::new("definitions")
        .with("xmlns", "http://www.omg.org/spec/BPMN/20100524/MODEL")
        .with("xmlns:bpmndi", "http://www.omg.org/spec/BPMN/20100524/DI")
        .with("xmlns:dc", "http://www.omg.org/spec/DD/20100524/DC")
        .with("xmlns:di", "http://www.omg.org/spec/DD/20100524/DI")
        .with("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
        .with("id", "definitions")
        .with("targetNamespace", "urn:flowtwin")
        .with("exporter", "flowtwin")
        .children(processes)
        .children(diagrams.iter().enumerate().map(|(number, (_, diagram))| drawing(number, diagram)))
        .document()
}

fn element(
    process: usize,
    number: usize,
    diagram: &Diagram,
    process_of: &dyn Fn(&str) -> Option<usize>,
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
        Shape::Work { instances, .. } => (Tag::new("task"), repeated(instances)),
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
        Shape::Signal => (Tag::new("intermediateCatchEvent"), Some(Tag::new("signalEventDefinition"))),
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
    let plane = drawn("bpmndi:BPMNPlane", format!("process_{process}")).children(shapes).children(links);
    Tag::new("bpmndi:BPMNDiagram").with("id", format!("diagram_{process}")).child(plane)
}
