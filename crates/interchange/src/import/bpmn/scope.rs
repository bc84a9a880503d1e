//! What is known while a file, and one process or subprocess in it, is read.

use std::collections::HashMap;

use flowtwin_model::{Net, Task};
use indexmap::{IndexMap, IndexSet};

use super::qbp::Parameters;
use crate::import::draft::{Draft, TaskKey};
use crate::xml::Element;

/// What the processes and subprocesses of one file share.
pub(super) struct Context<'a> {
    pub draft: &'a mut Draft,
    pub parameters: Parameters,
    pub processes: IndexMap<&'a str, &'a Element>,
    /// The name of the innermost lane of each node.
    pub lanes: HashMap<&'a str, String>,
    /// By the id of a process or subprocess.
    pub subnets: HashMap<&'a str, Subnet>,
    pub depth: usize,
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
