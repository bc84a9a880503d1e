//! A model under construction, with what its file leaves open.

use flowtwin_model::{Activity, Arrivals, Distribution, Duration, Model, Net, Resource, Task};
use indexmap::{IndexMap, IndexSet};

use super::parameters::Parameters;
use crate::formula::Formula;
use crate::nets::unused_name;
use crate::remarks::Remarks;
use crate::xml::Element;

/// Where a task is: in a subnet, or else in the main net.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct TaskKey {
    pub subnet: Option<String>,
    pub name: String,
}

impl TaskKey {
    pub fn new(subnet: Option<&str>, name: &str) -> Self {
        Self { subnet: subnet.map(str::to_owned), name: name.to_owned() }
    }
}

/// What a log may call each task, the most telling name first.
pub(super) type Aliases = IndexMap<TaskKey, Vec<String>>;

pub(super) struct Draft {
    pub model: Model,
    pub cases: Option<u64>,
    /// The cases at the start and at the end that the figures leave out; see [`super::Design::trim`].
    pub trim: [f64; 2],
    /// Those from a file of their own, until the BPMN reader takes them.
    pub parameters: Option<Parameters>,
    pub unsupported: Remarks,
    pub assumed: Remarks,
    pub aliases: Aliases,
    /// Every condition that was translated.
    pub formulas: Vec<Formula>,
    pub has_arrivals: bool,
    /// Activities without a service time.
    pub untimed: IndexSet<String>,
    /// Activities that need nobody.
    pub automatic: IndexSet<String>,
    /// Those of them that are work all the same, and only have no limit on who does it.
    pub unlimited: IndexSet<String>,
    /// The id of the one pool to read, if the others are to be left out.
    pub only_pool: Option<String>,
    /// The ids of the pools that a case runs through, if there are several.
    pub pools: Vec<String>,
    /// Tasks that wait for an unknown time.
    pub open_waits: Vec<TaskKey>,
    /// Variables that get a value of which the file says nothing, at a task or on arrival.
    pub inputs: Vec<(Option<TaskKey>, String)>,
}

impl Draft {
    pub fn new() -> Self {
        Self {
            model: Model::new(Arrivals::every(Distribution::fixed(Duration::ZERO)), Net::default()),
            cases: None,
            trim: [0.0; 2],
            parameters: None,
            unsupported: Remarks::default(),
            assumed: Remarks::default(),
            aliases: Aliases::new(),
            formulas: Vec::new(),
            has_arrivals: false,
            untimed: IndexSet::new(),
            automatic: IndexSet::new(),
            unlimited: IndexSet::new(),
            only_pool: None,
            pools: Vec::new(),
            open_waits: Vec::new(),
            inputs: Vec::new(),
        }
    }

    /// An activity of which nothing is known yet.
    pub fn blank_activity() -> Activity {
        Activity::new(Distribution::fixed(Duration::ZERO))
    }

    /// Adds a pool under a name like `wanted`, and returns that name. Its members, such as "Clerk 2", must
    /// not be called as another pool or its members are.
    pub fn add_resource(&mut self, wanted: &str, resource: Resource) -> String {
        let is_member = |name: &str, (pool, count): (&str, u32)| {
            let number = name.strip_prefix(pool).and_then(|rest| rest.strip_prefix(' ')?.parse().ok());
            count > 1 && number.is_some_and(|number| (1..=count).contains(&number))
        };
        let name = unused_name(wanted, |name| {
            self.model.resources.iter().any(|(other, pool)| {
                other == name
                    || is_member(name, (other, pool.count))
                    || is_member(other, (name, resource.count))
            })
        });
        self.model.resources.insert(name.clone(), resource);
        name
    }

    pub fn add_net(&mut self, subnet: Option<&str>, net: Net) {
        match subnet {
            Some(name) => self.model.subnets.extend([(name.to_owned(), net)]),
            None => self.model.net = net,
        }
    }

    /// Makes the main net callable as a subnet, with all that is still open about its tasks.
    pub fn duplicate_main_net(&mut self, name: &str) {
        self.add_net(Some(name), self.model.net.clone());
        let copy = |key: &TaskKey| key.subnet.is_none().then(|| TaskKey::new(Some(name), &key.name));
        let waits: Vec<_> = self.open_waits.iter().filter_map(copy).collect();
        let inputs: Vec<_> = self
            .inputs
            .iter()
            .filter_map(|(key, variable)| Some((Some(copy(key.as_ref()?)?), variable.clone())))
            .collect();
        let aliases: Vec<_> =
            self.aliases.iter().filter_map(|(key, names)| Some((copy(key)?, names.clone()))).collect();
        self.open_waits.extend(waits);
        self.inputs.extend(inputs);
        self.aliases.extend(aliases);
    }

    pub fn net_mut(&mut self, subnet: Option<&str>) -> Option<&mut Net> {
        match subnet {
            Some(name) => self.model.subnets.get_mut(name),
            None => Some(&mut self.model.net),
        }
    }

    pub fn task_mut(&mut self, key: &TaskKey) -> Option<&mut Task> {
        self.net_mut(key.subnet.as_deref())?.tasks.get_mut(&key.name)
    }

    /// The variables that conditions read.
    pub fn variables(&self) -> IndexSet<String> {
        self.formulas.iter().flat_map(Formula::variables).map(str::to_owned).collect()
    }

    pub fn leave_out(&mut self, reason: &str, element: &Element) {
        self.unsupported.add(reason, element.describe());
    }

    /// Names each child that the importer neither reads nor knows to be mere documentation.
    pub fn expect_only(&mut self, parent: &Element, known: &[&str]) {
        for child in parent.children.iter().filter(|child| !child.is_blank()) {
            if !known.iter().any(|name| child.is(name)) {
                self.leave_out("these elements are not read", child);
            }
        }
    }
}
