//! The process map: which activity follows which, in the log and in the simulation, at several levels of detail.

mod detail;
mod fold;
mod layout;

use serde::{Serialize, Serializer};

/// In the level that is shown first.
const MOST_FIRST_PATHS: usize = 36;

/// What is to be drawn.
#[derive(Debug, Clone)]
pub struct Flow {
    pub steps: Vec<Step>,
    pub paths: Vec<Path>,
}

#[derive(Debug, Clone)]
pub struct Step {
    pub name: String,
    pub real: StepFigures,
    pub simulated: StepFigures,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct StepFigures {
    pub items: usize,
    pub mean_waiting_seconds: f64,
}

/// How often one step directly followed another.
#[derive(Debug, Clone, Copy)]
pub struct Path {
    /// Positions in the steps. `None` is the start of a case in `from` and its end in `to`.
    pub from: Option<usize>,
    pub to: Option<usize>,
    pub real: usize,
    pub simulated: usize,
}

/// The layout is slow, so it waits until a page needs it.
impl Serialize for Flow {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Map::of(self).serialize(serializer)
    }
}

/// A flow, laid out.
#[derive(Debug, Clone, Serialize)]
struct Map {
    /// From the main paths to nearly all.
    levels: Vec<layout::Level>,
    /// The one shown first.
    initial: usize,
}

impl Map {
    fn of(flow: &Flow) -> Self {
        let graph = detail::Graph::of(flow);
        let selections = graph.levels();
        let is_enough = |selection: &detail::Selection| selection.coverage >= 0.9;
        let levels = Vec::from_iter(selections.iter().map(|selection| layout::lay_out(&graph, selection)));
        let is_legible = |level: &usize| {
            selections[*level].paths.len() <= MOST_FIRST_PATHS && levels[*level].width <= fold::LEGIBLE_WIDTH
        };
        let legible = (0..levels.len()).rfind(is_legible).unwrap_or(0);
        Self {
            initial: selections.iter().position(is_enough).map_or(legible, |enough| enough.min(legible)),
            levels,
        }
    }
}
