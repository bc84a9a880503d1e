//! YAWL 2.x to 5.x specifications.

mod data;
mod net;
mod resourcing;
mod timer_state;

use indexmap::IndexMap;

use super::draft::Draft;
use crate::Organisation;
use crate::error::Fault;
use crate::xml::{Element, one_line};

/// A specification's nets and task definitions, by id.
struct Specification<'a> {
    decompositions: IndexMap<&'a str, &'a Element>,
    /// The nets that can run, the root first.
    nets: IndexMap<&'a str, &'a Element>,
    organisation: Option<&'a Organisation>,
}

impl<'a> Specification<'a> {
    fn decomposition(&self, task: &Element) -> Result<Option<&'a Element>, Fault> {
        let Some(reference) = task.find("decomposesTo") else { return Ok(None) };
        let id = reference.required("id")?;
        let unknown = || reference.fault(format!("the decomposition \"{id}\" is not defined"));
        self.decompositions.get(id).copied().map(Some).ok_or_else(unknown)
    }

    /// Each net with its name among the model's subnets, which the root does not have.
    fn named_nets(&self) -> impl Iterator<Item = (Option<&'a str>, &'a Element)> + use<'a, '_> {
        self.nets.iter().enumerate().map(|(position, (&id, &net))| ((position > 0).then_some(id), net))
    }
}

fn is_net(decomposition: &Element) -> bool {
    decomposition.find("processControlElements").is_some()
}

fn is_automated(decomposition: &Element) -> bool {
    decomposition.text_at("externalInteraction") == Some("automated")
        || decomposition.find("yawlService").is_some()
}

fn tasks(net: &Element) -> Vec<&Element> {
    net.find_all("processControlElements/task")
}

pub(super) fn read(
    root: &Element,
    organisation: Option<&Organisation>,
    draft: &mut Draft,
) -> Result<(), Fault> {
    let source = root.find("specification").ok_or_else(|| root.fault("the file has no <specification>"))?;
    for other in root.all("specification").skip(1) {
        draft.leave_out("only the first specification is read, not", other);
    }
    let known = ["name", "documentation", "metaData", "schema", "decomposition"];
    draft.expect_only(source, &known);
    let title = source.text_at("metaData/title").or(source.text_at("name")).or(source.attribute("uri"));
    draft.model.name = title.map(one_line).unwrap_or_default();

    let mut specification =
        Specification { decompositions: IndexMap::new(), nets: IndexMap::new(), organisation };
    for decomposition in source.all("decomposition") {
        specification.decompositions.insert(decomposition.required("id")?, decomposition);
    }
    let main = source.all("decomposition").find(|each| each.flag("isRootNet") == Some(true)).ok_or_else(|| {
        source.fault("no net is marked isRootNet; save a specification of YAWL's beta versions with a newer editor")
    })?;
    specification.nets.insert(main.required("id")?, main);
    let mut next = 0;
    while let Some((_, &net)) = specification.nets.get_index(next) {
        for task in tasks(net) {
            if let Some(called) = specification.decomposition(task)?.filter(|called| is_net(called)) {
                specification.nets.insert(called.required("id")?, called);
            }
        }
        next += 1;
    }
    for (id, unused) in &specification.decompositions {
        if is_net(unused) && !specification.nets.contains_key(id) {
            draft.leave_out("no task calls these nets", unused);
        }
    }
    for (subnet, source) in specification.named_nets() {
        let net = net::read(source, subnet, &specification, draft)?;
        draft.add_net(subnet, net);
    }
    data::read(&specification, draft)?;
    // A root net that calls itself is a subnet as well.
    let main_id = main.required("id")?;
    if draft
        .model
        .nets()
        .flat_map(|(_, net)| net.tasks.values())
        .any(|task| task.subnet.as_deref() == Some(main_id))
    {
        draft.duplicate_main_net(main_id);
    }
    Ok(())
}
