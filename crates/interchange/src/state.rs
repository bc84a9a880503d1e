//! WFState: a workflow system's running cases at one moment.

use std::collections::HashSet;
use std::path::Path;

use flowtwin_model::Value;
use indexmap::IndexMap;
use jiff::Timestamp;

use crate::error::{Error, Fault};
use crate::literal;
use crate::xml::{self, Document, Element};

const ROOTS: [&str; 1] = ["WorkFlowState"];
const KIND: &str = "a WFState file";

#[derive(Debug, Clone, PartialEq)]
pub struct WorkflowState {
    /// When the snapshot was taken.
    pub time: Timestamp,
    pub cases: Vec<CaseState>,
    /// What was guessed or left out.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct CaseState {
    pub id: String,
    /// The instance that this one runs a subnet for. It is among the state's cases.
    pub parent: Option<String>,
    pub arrived: Option<Timestamp>,
    pub data: IndexMap<String, Value>,
    /// The node of each token: a condition, or a task that is enabled but not started.
    pub marked: Vec<String>,
    pub executing: Vec<Executing>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Executing {
    pub task: String,
    pub since: Option<Timestamp>,
    pub resource: Option<String>,
}

/// Whether the file's content is a WFState.
pub fn is_state(path: &Path) -> bool {
    xml::root_name(path).is_some_and(|root| ROOTS.iter().any(|known| known.eq_ignore_ascii_case(&root)))
}

impl WorkflowState {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Document::read(path, &ROOTS, KIND).and_then(Self::from_document).map_err(|fault| fault.in_file(path))
    }

    /// As [`read`](Self::read); `path` only names the file in errors.
    pub fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self, Error> {
        Document::from_bytes(bytes, &ROOTS, KIND)
            .and_then(Self::from_document)
            .map_err(|fault| fault.in_file(path))
    }

    fn from_document(Document { root, guesses }: Document) -> Result<Self, Fault> {
        let time = timestamp(&root)?
            .ok_or_else(|| root.fault("the state has no <Timestamp> to say when it was taken"))?;
        let mut state = Self { time, cases: Vec::new(), warnings: guesses };
        let processes = root.all("Process").count();
        if processes > 1 {
            state
                .warnings
                .push(format!("the cases of all {processes} processes in the state are read as one"));
        }
        let instances = root.find_all("Process/ProcessInstance");
        let mut ids = HashSet::new();
        for instance in &instances {
            if !ids.insert(instance.required("id")?) {
                return Err(instance.fault(format!("{} stands twice", instance.describe())));
            }
        }
        for instance in instances {
            let case = read_case(instance, time)?;
            if let Some(parent) = case.parent.as_deref().filter(|parent| !ids.contains(parent)) {
                return Err(instance.fault(format!("the parent instance \"{parent}\" is not in the state")));
            }
            state.cases.push(case);
        }
        Ok(state)
    }
}

fn read_case(instance: &Element, now: Timestamp) -> Result<CaseState, Fault> {
    let past = |element: &Element| match timestamp(element)? {
        Some(time) if time > now => {
            Err(element.fault(format!("{time} is later than the state itself, which is of {now}")))
        }
        time => Ok(time),
    };
    let mut case = CaseState {
        id: instance.required("id")?.to_owned(),
        parent: instance.text_at("ParentProcessInstance").map(str::to_owned),
        arrived: past(instance)?,
        data: IndexMap::new(),
        marked: Vec::new(),
        executing: Vec::new(),
    };
    for attribute in instance.find_all("Data/Attribute").into_iter().filter(|each| !each.text().is_empty()) {
        case.data.insert(attribute.required("name")?.to_owned(), literal::value(attribute.text()));
    }
    for record in instance.all("WFModelElementRecord") {
        let node = record
            .text_at("WFModelElement")
            .ok_or_else(|| record.fault("the record names no <WFModelElement>"))?
            .to_owned();
        match record.text_at("Status").unwrap_or_default().to_ascii_lowercase().as_str() {
            "marked" | "enabled" => case.marked.push(node),
            "executing" => case.executing.push(Executing {
                task: node,
                since: past(record)?,
                resource: record.text_at("Originator").map(str::to_owned),
            }),
            status => {
                return Err(record
                    .fault(format!("the status \"{status}\" of {node} is neither marked nor executing")));
            }
        }
    }
    Ok(case)
}

fn timestamp(parent: &Element) -> Result<Option<Timestamp>, Fault> {
    let Some(element) = parent.find("Timestamp").filter(|each| !each.text().is_empty()) else {
        return Ok(None);
    };
    let text = element.text();
    text.parse().map(Some).map_err(|_| {
        element.fault(format!("\"{text}\" is not a time with an offset, such as 2024-03-01T09:30:00+01:00"))
    })
}
