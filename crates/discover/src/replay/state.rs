//! Where in the net running cases stand.

use flowtwin_log::{Micros, WorkItem};
use flowtwin_model::Model;

use super::align::{align, trace};
use super::moves::Moves;
use super::petri::{Petri, Place};
use super::translate::translate;
use super::walk::{Token, Walk};
use crate::Error;
use crate::mine::in_order;
use crate::nodes::{Graph, Nets, Node};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Position {
    /// In a condition, or on the way into a task.
    At(String),
    /// After a task whose split has not chosen yet.
    After(String),
    /// Waiting at a join for other threads.
    Joining { from: String, to: String },
    /// At a task whose item has not ended; `item` is its index among the case's.
    Working { task: String, item: usize },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Thread {
    pub position: Position,
    pub since: Micros,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CaseState {
    pub threads: Vec<Thread>,
    /// Whether the net explains the case so far. If not, this is the nearest state.
    pub fits: bool,
    /// Whether the net lets the case end here, without further work.
    pub may_end: bool,
    /// Whether the net lets it do more work.
    pub may_go_on: bool,
}

/// The state of each case at the time `at`, from its items so far. Items that end later are in hand.
pub fn case_states(
    model: &Model,
    activities: &[String],
    cases: &[Vec<WorkItem>],
    at: Micros,
) -> Result<Vec<CaseState>, Error> {
    let nets = Nets::of(model);
    let graph = Graph::of(&nets)?;
    let (petri, nodes) = (translate(&nets, &graph, activities)?, graph.nodes);
    let (mut moves, mut walk, mut rows) = (Moves::new(&petri), Walk::default(), Vec::new());
    let state = |items: &Vec<WorkItem>| {
        in_order(items, &mut rows);
        let alignment = align(&mut moves, &trace(&petri, items, &rows), false);
        walk.run(&moves, &alignment, items, &rows);
        let (mut tokens, mut threads, mut busy) = (walk.tokens.clone(), Vec::new(), Vec::new());
        for (event, &item) in rows.iter().enumerate().filter(|&(_, &row)| items[row].end > at) {
            let own = alignment.steps[event].and_then(|step| moves.found[step as usize].path.last());
            let Some(transition) = own.map(|&own| &petri.transitions[own as usize]) else { continue };
            // If later items have used its tokens already, the case has moved past this one.
            let made = |(_, token): &(u32, Token)| token.event == Some(event);
            let untouched =
                tokens.iter().filter(|token| made(token)).map(|(place, _)| place).eq(&transition.outputs);
            if let Some(task) = transition.task.filter(|_| untouched) {
                tokens.retain(|token| !made(token));
                busy.push((transition.inputs[0], walk.passed[event]));
                let position = Position::Working { task: nodes[task as usize].name.to_owned(), item };
                threads.push(Thread { position, since: walk.enabled[event].min(at) });
            }
        }
        let idle = threads.is_empty();
        busy.extend(&tokens);
        threads.extend(tokens.iter().filter_map(|&(place, token)| {
            Some(Thread { position: position(place, &busy, &petri, &nodes)?, since: token.time.min(at) })
        }));
        let marking = alignment.markings.last().copied().unwrap_or(Moves::START);
        let may_end = idle && !moves.to(marking, None, false).is_empty();
        let may_go_on = !idle
            || (0..petri.activities.len() as u32)
                .any(|next| !moves.to(marking, Some(next), false).is_empty());
        CaseState { threads, fits: walk.unexplained + walk.skipped == 0, may_end, may_go_on }
    };
    Ok(cases.iter().map(state).collect())
}

/// `tokens` are all of the case's, those in hand included.
fn position(place: u32, tokens: &[(u32, Token)], petri: &Petri, nodes: &[Node]) -> Option<Position> {
    let name = |node: u32| nodes[node as usize].name.to_owned();
    match petri.places[place as usize] {
        Place::At(node) => Some(Position::At(name(node))),
        Place::After(node) => Some(Position::After(name(node))),
        Place::Within(node) => {
            let net_of = |place: u32| nodes[petri.places[place as usize].node() as usize].net;
            let calls = nodes[node as usize].task.is_some_and(|task| task.subnet.is_some());
            // A token in the subnet stands for the call.
            let running = calls && tokens.iter().any(|&(other, _)| net_of(other) > net_of(place));
            (!running).then(|| Position::After(name(node)))
        }
        Place::Flow { from, to } => Some(Position::Joining { from: name(from), to: name(to) }),
        Place::Option { node, flow } => {
            let of_split = |&&(other, _): &&(u32, Token)| matches!(petri.places[other as usize], Place::Option { node: same, .. } if same == node);
            let flows = nodes[node as usize].next;
            if tokens.iter().filter(of_split).count() == flows.len() {
                return (flow == 0).then(|| Position::After(name(node)));
            }
            // The split has chosen, but the log does not show yet whether it took this flow.
            let flow = &flows[flow as usize];
            flow.probability.is_some_and(|share| share >= 0.5).then(|| Position::At(flow.to.clone()))
        }
    }
}
