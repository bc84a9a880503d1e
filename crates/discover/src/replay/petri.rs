//! A workflow net as places and transitions, in which every routing choice is a silent transition.

use smallvec::SmallVec;

pub type Places = SmallVec<[u32; 2]>;

/// The price of one step on which log and net disagree. It outweighs any run of unlikely choices.
pub const DEVIATION: u64 = 1 << 20;

/// Nodes are numbered as in the [`crate::nodes::Graph`], flows by their position in `next`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    /// In a condition, or before a task that does not mind where its tokens come from.
    At(u32),
    /// On a flow into a task that waits for several.
    Flow { from: u32, to: u32 },
    /// In a task whose subnet runs, or that may run further instances.
    Within(u32),
    /// After a task, before its XOR split has chosen.
    After(u32),
    /// After a task, before its OR split has taken or left this flow.
    Option { node: u32, flow: u32 },
}

impl Place {
    pub fn node(self) -> u32 {
        match self {
            Self::At(node) | Self::Within(node) | Self::After(node) => node,
            Self::Flow { to: node, .. } | Self::Option { node, .. } => node,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Choice {
    pub node: u32,
    pub flow: u32,
    /// False where an OR split leaves the flow out.
    pub taken: bool,
}

#[derive(Debug, Default)]
pub struct Transition {
    /// Once for each token needed.
    pub inputs: Places,
    /// As an OR join, it takes a token from those inputs that have one.
    pub any_input: bool,
    /// By place, whether a token there must move on first. Empty if none must.
    pub waits_for: Vec<bool>,
    pub outputs: Places,
    pub clears: Places,
    /// The task, unless this only routes.
    pub task: Option<u32>,
    /// Index into [`Petri::activities`].
    pub activity: Option<u32>,
    pub choice: Option<Choice>,
    /// Grows as the choice gets less likely.
    pub cost: u64,
}

#[derive(Debug, Default)]
pub struct Petri {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    pub start: u32,
    /// The log's activities, then those that only the net has.
    pub activities: Vec<String>,
    pub producers: Vec<Vec<u32>>,
    /// The transitions that take or clear each place's tokens.
    pub consumers: Vec<Vec<u32>>,
    pub by_activity: Vec<Vec<u32>>,
    /// Whether a task can abort others.
    pub cancels: bool,
}

impl Petri {
    /// Fills in the look-up tables and what OR joins wait for.
    pub fn index(&mut self) {
        self.producers = vec![Vec::new(); self.places.len()];
        self.consumers = self.producers.clone();
        self.by_activity = vec![Vec::new(); self.activities.len()];
        for (number, transition) in (0..).zip(&self.transitions) {
            transition.outputs.iter().for_each(|&place| self.producers[place as usize].push(number));
            let emptied = transition.inputs.iter().chain(&transition.clears);
            emptied.for_each(|&place| self.consumers[place as usize].push(number));
            transition.activity.iter().for_each(|&activity| self.by_activity[activity as usize].push(number));
            self.cancels |= !transition.clears.is_empty();
        }
        for number in 0..self.transitions.len() {
            if self.transitions[number].any_input {
                self.transitions[number].waits_for = self.upstream_of(number);
            }
        }
    }

    fn upstream_of(&self, join: usize) -> Vec<bool> {
        let inputs = &self.transitions[join].inputs;
        let (mut upstream, mut open) = (vec![false; self.places.len()], inputs.to_vec());
        while let Some(place) = open.pop() {
            if !std::mem::replace(&mut upstream[place as usize], true) {
                let producers =
                    self.producers[place as usize].iter().filter(|&&producer| producer as usize != join);
                open.extend(producers.flat_map(|&producer| &self.transitions[producer as usize].inputs));
            }
        }
        inputs.iter().for_each(|&place| upstream[place as usize] = false);
        upstream
    }
}
