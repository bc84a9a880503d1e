//! What is known while a file, and one process or subprocess in it, is read.

use std::collections::HashMap;

use flowtwin_model::{Distribution, Duration, Net, Task};
use indexmap::{IndexMap, IndexSet};

use super::bpsim::Scenario;
use super::pools::Collaboration;
use super::qbp::Parameters;
use crate::import::draft::{Draft, TaskKey};
use crate::xml::Element;

/// What the processes and subprocesses of one file share.
pub(super) struct Context<'a> {
    pub draft: &'a mut Draft,
    pub parameters: Parameters,
    pub scenario: &'a Scenario<'a>,
    pub collaboration: &'a Collaboration,
    pub processes: IndexMap<&'a str, &'a Element>,
    /// The name of the innermost lane of each node.
    pub lanes: HashMap<&'a str, String>,
    /// By the id of a process or subprocess.
    pub subnets: HashMap<&'a str, Subnet>,
    pub depth: usize,
}

impl Context<'_> {
    /// How long an event is waited for or a flow takes, by the simulation parameters.
    pub fn wait(&self, id: &str) -> Option<Distribution<Duration>> {
        self.parameters.duration(id).or_else(|| self.scenario.wait(id))
    }

    pub fn probability(&self, id: &str) -> Option<f64> {
        self.parameters.probability(id).or_else(|| self.scenario.probability(id))
    }

    /// The message that a node gets from another part of the case.
    pub fn message_to(&self, node: &Element) -> Option<String> {
        self.collaboration.receives.get(node.attribute("id")?).cloned()
    }
}

#[derive(Clone, Default)]
pub(super) struct Subnet {
    pub name: String,
    /// The flags of the errors with which it can end.
    pub throws: IndexSet<String>,
}

pub(super) struct Scope<'a, 'c> {
    pub context: &'c mut Context<'a>,
    pub subnet: Option<&'c str>,
    pub lane: Option<&'c str>,
    pub net: Net,
    /// Each flow node by id, with its name in the net.
    pub nodes: IndexMap<&'a str, (&'a Element, String)>,
    /// The flags of the errors with which this scope can end.
    pub throws: IndexSet<String>,
    /// The errors with which each subprocess in it can end.
    pub thrown: HashMap<String, IndexSet<String>>,
    pub outgoing: HashMap<&'a str, Vec<&'a Element>>,
}

impl Scope<'_, '_> {
    pub fn key(&self, name: &str) -> TaskKey {
        TaskKey::new(self.subnet, name)
    }

    pub fn task_mut(&mut self, name: &str) -> &mut Task {
        self.net.tasks.entry(name.to_owned()).or_default()
    }
}
