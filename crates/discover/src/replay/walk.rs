//! Walks one case along its alignment with timed tokens.

use flowtwin_log::{Micros, WorkItem};

use super::align::{Alignment, is_cancelled};
use super::moves::Moves;
use super::petri::{Choice, Transition};

/// When a token was made, and by which event; `None` is the case's arrival.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token {
    pub time: Micros,
    pub event: Option<usize>,
}

/// Events are numbered in the order of the alignment. Its buffers are reused from case to case.
#[derive(Debug, Default)]
pub struct Walk {
    pub enabled: Vec<Micros>,
    /// When each event let the case move on: its end, or that of a predecessor that outlasted it.
    pub passed: Vec<Token>,
    pub choices: Vec<(Choice, Token)>,
    /// The tokens that are left, with their places.
    pub tokens: Vec<(u32, Token)>,
    /// Events that the net could not do.
    pub unexplained: usize,
    /// Tasks that the net needed and the log does not show.
    pub skipped: usize,
}

impl Walk {
    /// `rows` lists the case's `items` in the order of the alignment.
    pub fn run(&mut self, moves: &Moves, alignment: &Alignment, items: &[WorkItem], rows: &[usize]) {
        let arrival = Token { time: arrival(items), event: None };
        self.reset(moves.petri.start, arrival);
        let mut latest = arrival.time;
        for (event, (step, item)) in
            alignment.steps.iter().zip(rows.iter().map(|&row| &items[row])).enumerate()
        {
            let path = step.and_then(|step| moves.found[step as usize].path.split_last());
            let transition = path.map(|(&own, before)| {
                self.fire_unlogged(moves, before);
                &moves.petri.transitions[own as usize]
            });
            let ready = transition.and_then(|own| self.take_inputs(own)).map_or(latest, |token| token.time);
            let passed = Token { time: item.end.max(ready), event: Some(event) };
            match transition {
                Some(transition) => self.put_outputs(transition, passed),
                None => self.unexplained += usize::from(!is_cancelled(moves.petri, item)),
            }
            self.enabled.push(ready.min(item.start));
            self.passed.push(passed);
            latest = latest.max(item.end);
        }
        if let Some(finish) = alignment.finish {
            self.fire_unlogged(moves, &moves.found[finish as usize].path);
        }
    }

    fn reset(&mut self, start: u32, arrival: Token) {
        self.enabled.clear();
        self.passed.clear();
        self.choices.clear();
        self.tokens.clear();
        self.tokens.push((start, arrival));
        (self.unexplained, self.skipped) = (0, 0);
    }

    fn fire_unlogged(&mut self, moves: &Moves, path: &[u32]) {
        for transition in path.iter().map(|&number| &moves.petri.transitions[number as usize]) {
            self.skipped += usize::from(transition.activity.is_some());
            if let Some(token) = self.take_inputs(transition) {
                self.choices.extend(transition.choice.map(|choice| (choice, token)));
                self.put_outputs(transition, token);
            }
        }
    }

    /// Returns the latest of the tokens taken.
    fn take_inputs(&mut self, transition: &Transition) -> Option<Token> {
        let take = |input: &u32| {
            Some(self.tokens.remove(self.tokens.iter().position(|(place, _)| place == input)?).1)
        };
        transition.inputs.iter().filter_map(take).max()
    }

    fn put_outputs(&mut self, transition: &Transition, token: Token) {
        self.tokens.retain(|(place, _)| !transition.clears.contains(place));
        self.tokens.extend(transition.outputs.iter().map(|&place| (place, token)));
    }
}

/// The first recorded enabled time, or else the first start.
fn arrival(items: &[WorkItem]) -> Micros {
    items
        .iter()
        .map(|item| if item.enabled_estimated { item.start } else { item.enabled })
        .min()
        .unwrap_or_default()
}
