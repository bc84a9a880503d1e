//! The cases that are running when a simulation starts.

use flowtwin_model::Value;
use indexmap::IndexMap;

use crate::Micros;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct State {
    pub cases: Vec<OpenCase>,
    /// From [`crate::Simulator::queue_waits`]. Without them, all time spent waiting so far is put down
    /// to outside waits as far as those can explain it.
    pub queue_waits: QueueWaits,
}

/// Samples, by activity, of how long items wait for their batch and their resource.
pub type QueueWaits = IndexMap<String, Vec<Micros>>;

/// Nodes are looked up in the main net first. For a node of a subnet, one call of that subnet is set up.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct OpenCase {
    pub id: String,
    pub arrival: Micros,
    /// Attributes of the model's `case_data` that are missing here are drawn; unknown ones are not used.
    pub data: IndexMap<String, Value>,
    /// Oldest first.
    pub history: Vec<Completed>,
    pub tokens: Vec<Token>,
    pub items: Vec<OpenItem>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Completed {
    pub activity: String,
    pub resource: Option<String>,
}

/// A token from which no work has started yet. Its route and its waits are drawn given that: a case
/// that has been quiet for long is more likely on a slow branch.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Token {
    pub position: Position,
    pub since: Micros,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Position {
    /// In this condition, or before the join of this task.
    At(String),
    /// This task has completed and its split is still to be drawn.
    After(String),
    /// On the flow between two nodes.
    Between(String, String),
}

impl Default for Position {
    fn default() -> Self {
        Self::At(String::new())
    }
}

/// A task that has taken its tokens and has not completed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OpenItem {
    pub task: String,
    pub enabled: Micros,
    pub progress: Progress,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Progress {
    /// Not started; whether it still waits for the outside world is drawn, given how long it has waited.
    Waiting,
    /// Known to wait for a resource only.
    Queued,
    /// Its service time is drawn given the time worked so far. If the resource is unknown, or cannot
    /// take it, the rest of the work goes to the front of the queue.
    Executing { start: Micros, resource: Option<String> },
}
