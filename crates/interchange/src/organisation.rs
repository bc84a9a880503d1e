//! Who has which role: ProM's OrgModel and YAWL's organisation export.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::error::{Error, Fault};
use crate::xml::{Document, Element};

const ROOTS: [&str; 2] = ["OrgModel", "orgdata"];
const KIND: &str = "a ProM OrgModel or a YAWL organisation export";

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Organisation {
    pub people: Vec<Person>,
    /// The name of each role, by the id under which designs refer to it.
    pub roles: IndexMap<String, String>,
    /// The roles that may do a task, by the task's name.
    pub tasks: IndexMap<String, Vec<String>>,
    /// What was guessed or left out.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Person {
    pub name: String,
    /// What else logs and designs may call the person: the system's id, the full name.
    pub aliases: Vec<String>,
    /// By name, with the roles that they imply.
    pub roles: Vec<String>,
    /// Capabilities, positions and groups, by which a YAWL task can narrow a role.
    pub qualities: Vec<String>,
}

impl Person {
    pub fn is_called(&self, name: &str) -> bool {
        let name = name.trim().to_lowercase();
        std::iter::once(&self.name).chain(&self.aliases).any(|known| known.to_lowercase() == name)
    }
}

impl Organisation {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Document::read(path, &ROOTS, KIND).and_then(Self::from_document).map_err(|fault| fault.in_file(path))
    }

    /// As [`read`](Self::read); `path` only names the file in errors.
    pub fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self, Error> {
        Document::from_bytes(bytes, &ROOTS, KIND)
            .and_then(Self::from_document)
            .map_err(|fault| fault.in_file(path))
    }

    pub fn person(&self, name: &str) -> Option<&Person> {
        let exact = self.people.iter().find(|person| person.name == name);
        exact.or_else(|| self.people.iter().find(|person| person.is_called(name)))
    }

    fn from_document(Document { root, guesses }: Document) -> Result<Self, Fault> {
        let mut organisation = Self { warnings: guesses, ..Self::default() };
        if root.is("OrgModel") {
            organisation.read_prom(&root)?;
        } else {
            organisation.read_yawl(&root)?;
        }
        if organisation.people.is_empty() {
            return Err(root.fault("the organisation has no people"));
        }
        Ok(organisation)
    }

    /// Roles, units and mined groups are all sets of people, so all become roles.
    fn read_prom(&mut self, root: &Element) -> Result<(), Fault> {
        for entity in root.all("OrgEntity") {
            let id =
                entity.text_at("EntityID").ok_or_else(|| entity.fault("the entity has no <EntityID>"))?;
            self.roles.insert(id.to_owned(), entity.text_at("EntityName").unwrap_or(id).to_owned());
        }
        let implied: Vec<_> = root
            .all("Implication")
            .filter_map(|implication| implication.text_at("Source").zip(implication.text_at("Target")))
            .collect();
        for resource in root.all("Resource") {
            let id = resource.text_at("ResourceID");
            let name = (resource.text_at("ResourceName").or(id))
                .ok_or_else(|| resource.fault("the resource has no <ResourceName>"))?;
            let roles = names(resource.all("HasEntity"), &implied, &self.roles)?;
            let aliases = id.into_iter().map(str::to_owned).collect();
            self.add(resource, Person { name: name.to_owned(), aliases, roles, qualities: Vec::new() })?;
        }
        for task in root.all("Task") {
            let name = (task.text_at("TaskName").or(task.text_at("TaskID")))
                .ok_or_else(|| task.fault("the task has no <TaskName>"))?;
            let roles = names(task.all("HasEntity"), &[], &self.roles)?;
            // A task stands once for each event type.
            let known = self.tasks.entry(name.to_owned()).or_default();
            *known = known.drain(..).chain(roles).collect::<IndexSet<_>>().into_iter().collect();
        }
        Ok(())
    }

    fn read_yawl(&mut self, root: &Element) -> Result<(), Fault> {
        let mut qualities = IndexMap::new();
        let mut implied = Vec::new();
        for (path, label, parent) in [
            ("roles/role", "name", "belongsToID"),
            ("capabilities/capability", "name", "belongsToID"),
            ("positions/position", "title", "orggroupid"),
            ("orggroups/orggroup", "groupName", "belongsToID"),
        ] {
            for entity in root.find_all(path) {
                let id = entity.required("id")?;
                let table = if entity.is("role") { &mut self.roles } else { &mut qualities };
                table.insert(id.to_owned(), entity.text_at(label).unwrap_or(id).to_owned());
                implied.extend(entity.text_at(parent).map(|parent| (id, parent)));
            }
        }
        for participant in root.find_all("participants/participant") {
            let id = participant.required("id")?;
            let full_name = participant.text_at("firstname").zip(participant.text_at("lastname"));
            let held =
                ["capabilities/capability", "positions/position"].map(|path| participant.find_all(path));
            let person = Person {
                name: participant.text_at("userid").unwrap_or(id).to_owned(),
                aliases: [Some(id.to_owned()), full_name.map(|(first, last)| format!("{first} {last}"))]
                    .into_iter()
                    .flatten()
                    .collect(),
                roles: names(participant.find_all("roles/role"), &implied, &self.roles)?,
                qualities: names(held.into_iter().flatten(), &implied, &qualities)?,
            };
            self.add(participant, person)?;
        }
        for resource in root.find_all("nonhumanresources/nonhumanresource") {
            self.warnings.push(format!("{} is left out: only people are read", resource.describe()));
        }
        Ok(())
    }

    fn add(&mut self, element: &Element, person: Person) -> Result<(), Fault> {
        if self.people.iter().any(|known| known.name == person.name) {
            return Err(element.fault(format!("two people are called \"{}\"", person.name)));
        }
        self.people.push(person);
        Ok(())
    }
}

/// The names of the entities that `references` point at, and of all that those imply.
fn names<'a>(
    references: impl IntoIterator<Item = &'a Element>,
    implied: &[(&'a str, &'a str)],
    entities: &IndexMap<String, String>,
) -> Result<Vec<String>, Fault> {
    let mut ids = IndexSet::new();
    for reference in references {
        if !entities.contains_key(reference.text()) {
            return Err(reference.fault(format!(
                "<{}> names \"{}\", which is not defined",
                reference.name,
                reference.text()
            )));
        }
        ids.insert(reference.text());
    }
    let mut next = 0;
    while let Some(&id) = ids.get_index(next) {
        ids.extend(implied.iter().filter(|(source, _)| *source == id).map(|&(_, target)| target));
        next += 1;
    }
    let names: IndexSet<_> = ids.into_iter().filter_map(|id| entities.get(id).cloned()).collect();
    Ok(names.into_iter().collect())
}
