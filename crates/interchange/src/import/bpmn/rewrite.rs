//! Puts a file into fewer forms before it is read.

use std::collections::HashMap;

use super::elements::{definition, id, is_event_subprocess, is_node, label};
use crate::xml::Element;

/// An event may refer to a definition that stands at the top of the file.
pub(super) fn inline_definitions(root: &mut Element) {
    fn visit(element: &mut Element, shared: &HashMap<String, Element>) {
        for child in &mut element.children {
            let wanted = child.text().rsplit(':').next().filter(|_| child.is("eventDefinitionRef"));
            match wanted.and_then(|id| shared.get(id)) {
                Some(definition) => *child = definition.clone(),
                None => visit(child, shared),
            }
        }
    }

    let definitions = root.children.extract_if(.., |child| child.name.ends_with("EventDefinition"));
    let shared = definitions.map(|definition| (id(&definition).to_owned(), definition)).collect();
    visit(root, &shared);
}

/// An event subprocess is like a boundary event on the rest of its process. So that rest becomes a
/// subprocess, with such an event for each start event that `can_happen`.
pub(super) fn attach_event_subprocesses(scope: &mut Element, can_happen: &dyn Fn(&Element) -> bool) {
    scope.children.iter_mut().for_each(|child| attach_event_subprocesses(child, can_happen));
    let is_handler =
        |child: &mut Element| is_event_subprocess(child) && child.find("startEvent").is_some_and(can_happen);
    let handlers: Vec<_> = scope.children.extract_if(.., is_handler).collect();
    if handlers.is_empty() {
        return;
    }
    let (body, name) = (format!("{} main flow", id(scope)), format!("main flow of {}", label(scope)));
    let content = scope.children.extract_if(.., |child| is_node(child) || child.is("sequenceFlow")).collect();
    scope.children.push(Element::new("subProcess", scope.line, &[("id", &body), ("name", &name)], content));
    for mut handler in handlers {
        handler.set("triggeredByEvent", "false");
        let to = id(&handler).to_owned();
        let Some(start) = handler.children.iter_mut().find(|child| child.is("startEvent")) else { continue };
        // The boundary event keeps the id, by which messages and parameters find it.
        let mut event = start.clone();
        let from = id(&event).to_owned();
        let inner = format!("{from} start");
        *start =
            Element::new("startEvent", event.line, &[("id", &inner), ("name", &label(&event))], Vec::new());
        for flow in handler.children.iter_mut().filter(|flow| flow.attribute("sourceRef") == Some(&from)) {
            flow.set("sourceRef", &inner);
        }
        let interrupts = event.flag("isInterrupting") != Some(false) || definition(&event, "error").is_some();
        event.name = "boundaryEvent".to_owned();
        event.set("attachedToRef", &body);
        event.set("cancelActivity", &interrupts.to_string());
        let flow =
            Element::new("sequenceFlow", event.line, &[("sourceRef", &from), ("targetRef", &to)], Vec::new());
        scope.children.extend([handler, event, flow]);
    }
}
