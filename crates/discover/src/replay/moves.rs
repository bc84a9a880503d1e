//! The ways from one marking to the next event. Each is searched once and then remembered, which makes
//! replay linear in the length of the log.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::petri::{DEVIATION, Petri, Transition};

/// A search gives up after this many markings.
const MOST_MARKINGS: usize = 2000;
/// The search for the transitions that lead to a goal looks at about this many.
const MOST_HELPERS: usize = 64;
/// How many different markings are kept for one task, for later events to choose from.
const ALTERNATIVES: usize = 3;

/// The marked places in order, once for each token.
type Marking = SmallVec<[u32; 4]>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Fire(u32),
    Finish,
}

#[derive(Debug)]
pub struct Move {
    pub to: u32,
    /// The transitions fired. The last is the event's own, unless the move finishes the case.
    pub path: Vec<u32>,
    pub cost: u64,
}

pub struct Moves<'a> {
    pub petri: &'a Petri,
    pub found: Vec<Move>,
    markings: IndexSet<Marking, FxBuildHasher>,
    known: FxHashMap<(u32, Option<u32>, bool), Range<usize>>,
    distances: FxHashMap<Goal, Rc<[u64]>>,
}

impl<'a> Moves<'a> {
    /// The number of the initial marking.
    pub const START: u32 = 0;

    pub fn new(petri: &'a Petri) -> Self {
        let markings = [smallvec![petri.start]].into_iter().collect();
        Self { petri, found: Vec::new(), markings, known: Default::default(), distances: Default::default() }
    }

    /// The moves in [`Self::found`] that do the activity, or finish the case if there is none. Only
    /// when `deviating` may they pass through tasks that the log does not show.
    pub fn to(&mut self, from: u32, activity: Option<u32>, deviating: bool) -> Range<usize> {
        if let Some(known) = self.known.get(&(from, activity, deviating)) {
            return known.clone();
        }
        let (first, petri) = (self.found.len(), self.petri);
        match activity {
            Some(activity) => {
                petri.by_activity[activity as usize]
                    .iter()
                    .for_each(|&task| self.search(from, Goal::Fire(task), deviating));
            }
            None => self.search(from, Goal::Finish, deviating),
        }
        self.known.insert((from, activity, deviating), first..self.found.len());
        first..self.found.len()
    }

    /// How many activities can come next without deviating, with the end of the case as one more.
    pub fn options(&mut self, from: u32) -> usize {
        let petri = self.petri;
        let mut open = self.markings[from as usize].to_vec();
        let (mut seen, mut near) = (FxHashSet::default(), BTreeSet::from([None]));
        while let Some(place) = open.pop() {
            if seen.insert(place) {
                for &number in &petri.consumers[place as usize] {
                    match &petri.transitions[number as usize] {
                        Transition { activity: None, outputs, .. } => open.extend(outputs),
                        visible => _ = near.insert(visible.activity),
                    }
                }
            }
        }
        near.into_iter().filter(|&activity| !self.to(from, activity, false).is_empty()).count()
    }

    /// Best-first, guided by the distance of the token nearest to the goal.
    fn search(&mut self, from: u32, goal: Goal, deviating: bool) {
        let petri = self.petri;
        let distances = self.distances.entry(goal).or_insert_with(|| distances(petri, goal)).clone();
        let limit = if deviating { u64::MAX } else { DEVIATION };
        let nearest = self.markings[from as usize].iter().map(|&place| distances[place as usize]).min();
        if nearest.is_some_and(|nearest| nearest >= limit) {
            return;
        }
        let mut wanted = if deviating || goal == Goal::Finish { 1 } else { ALTERNATIVES };
        let mut visits = vec![Visit { marking: self.markings[from as usize].clone(), cost: 0, by: None }];
        let (mut frontier, mut seen) = (BinaryHeap::from([Reverse((0, 0))]), FxHashSet::default());
        while let Some(Reverse((_, at))) = frontier.pop().filter(|_| wanted > 0 && seen.len() < MOST_MARKINGS)
        {
            let Visit { marking, cost, .. } = visits[at].clone();
            if !seen.insert(marking.clone()) {
                continue;
            }
            if let Some((reached, last)) = arrive(petri, &marking, goal) {
                let to = self.markings.insert_full(reached).0 as u32;
                self.found.push(Move {
                    to,
                    path: path_to(&visits, at).into_iter().chain(last).collect(),
                    cost,
                });
                wanted -= 1;
                continue;
            }
            let useful = useful_transitions(petri, &marking, goal, deviating)
                .unwrap_or_else(|| steps_of_nearest_token(petri, &marking, &distances, deviating));
            for number in useful {
                let transition = &petri.transitions[number as usize];
                let (marking, cost) = (fire(transition, &marking), cost + unlogged_cost(transition));
                let rest = marking.iter().map(|&place| distances[place as usize]).min().unwrap_or(0);
                if cost.saturating_add(rest) < limit {
                    frontier.push(Reverse((cost + rest, visits.len())));
                    visits.push(Visit { marking, cost, by: Some((at, number)) });
                }
            }
        }
    }
}

#[derive(Clone)]
struct Visit {
    marking: Marking,
    cost: u64,
    by: Option<(usize, u32)>,
}

fn path_to(visits: &[Visit], at: usize) -> Vec<u32> {
    let steps = std::iter::successors(visits[at].by, |&(before, _)| visits[before].by);
    let mut path: Vec<u32> = steps.map(|(_, transition)| transition).collect();
    path.reverse();
    path
}

fn arrive(petri: &Petri, marking: &Marking, goal: Goal) -> Option<(Marking, Option<u32>)> {
    match goal {
        Goal::Finish => marking.is_empty().then(|| (Marking::new(), None)),
        Goal::Fire(number) => {
            let transition = &petri.transitions[number as usize];
            obstacle(transition, marking).is_none().then(|| (fire(transition, marking), Some(number)))
        }
    }
}

fn unlogged_cost(transition: &Transition) -> u64 {
    transition.cost + if transition.activity.is_some() { DEVIATION } else { 0 }
}

enum Obstacle<'a> {
    /// One of these places needs a token.
    Empty(&'a [u32]),
    /// This place's token must move on.
    Marked(u32),
}

fn obstacle<'a>(transition: &'a Transition, marking: &Marking) -> Option<Obstacle<'a>> {
    let inputs = &transition.inputs;
    let count = |places: &[u32], place: &u32| places.iter().filter(|other| *other == place).count();
    let empty = if transition.any_input {
        (!inputs.iter().any(|place| marking.contains(place))).then_some(inputs.as_slice())
    } else {
        inputs.iter().find(|place| count(marking, place) < count(inputs, place)).map(std::slice::from_ref)
    };
    let awaited = |place: &&u32| transition.waits_for.get(**place as usize) == Some(&true);
    empty.map(Obstacle::Empty).or_else(|| marking.iter().find(awaited).map(|&place| Obstacle::Marked(place)))
}

fn fire(transition: &Transition, marking: &Marking) -> Marking {
    let mut marking = marking.clone();
    for input in &transition.inputs {
        if let Some(position) = marking.iter().position(|place| place == input) {
            marking.remove(position);
        }
    }
    marking.retain(|place| !transition.clears.contains(place));
    marking.extend_from_slice(&transition.outputs);
    marking.sort_unstable();
    marking
}

/// A stubborn set: the enabled transitions that work on the first obstacle to the goal. Leaving the
/// others for later avoids trying every order of concurrent steps. `None` if too much of the net bears on it.
fn useful_transitions(petri: &Petri, marking: &Marking, goal: Goal, deviating: bool) -> Option<Vec<u32>> {
    let first = match (marking.as_slice(), goal) {
        (&[place], _) | (&[place, ..], Goal::Finish) => Some(Obstacle::Marked(place)),
        (_, Goal::Fire(number)) => obstacle(&petri.transitions[number as usize], marking),
        (_, Goal::Finish) => None,
    };
    let (mut useful, mut seen, mut open) = (Vec::new(), FxHashSet::default(), Vec::from_iter(first));
    while let Some(next) = open.pop() {
        if seen.len() > MOST_HELPERS {
            return None;
        }
        let helpers: Vec<u32> = match next {
            Obstacle::Empty(places) => {
                places.iter().flat_map(|&place| &petri.producers[place as usize]).copied().collect()
            }
            Obstacle::Marked(place) => petri.consumers[place as usize].clone(),
        };
        for number in helpers {
            let transition = &petri.transitions[number as usize];
            if (deviating || transition.activity.is_none()) && seen.insert(number) {
                match obstacle(transition, marking) {
                    Some(obstacle) => open.push(obstacle),
                    None => useful.push(number),
                }
            }
        }
    }
    Some(useful)
}

/// The steps of the token nearest to the goal, among those that can move. In a net of free choices, as a
/// mined one is, no token's choice depends on another's, so this misses nothing.
fn steps_of_nearest_token(petri: &Petri, marking: &Marking, distances: &[u64], deviating: bool) -> Vec<u32> {
    let mut places = marking.clone();
    places.sort_by_key(|&place| distances[place as usize]);
    let can_fire = |number: &u32| {
        let transition = &petri.transitions[*number as usize];
        (deviating || transition.activity.is_none()) && obstacle(transition, marking).is_none()
    };
    let steps =
        |&place: &u32| Vec::from_iter(petri.consumers[place as usize].iter().copied().filter(can_fire));
    places.iter().map(steps).find(|steps| !steps.is_empty()).unwrap_or_default()
}

/// The least cost at which a token in each place reaches the goal, if no join held it up.
fn distances(petri: &Petri, goal: Goal) -> Rc<[u64]> {
    let last = petri.transitions.iter().zip(0..).filter_map(|(transition, number)| match goal {
        Goal::Fire(wanted) => (number == wanted).then_some((transition, 0)),
        Goal::Finish => transition.outputs.is_empty().then(|| (transition, unlogged_cost(transition))),
    });
    let mut frontier: BinaryHeap<_> = last
        .flat_map(|(transition, cost)| transition.inputs.iter().map(move |&place| Reverse((cost, place))))
        .collect();
    let mut distances = vec![u64::MAX; petri.places.len()];
    while let Some(Reverse((distance, place))) = frontier.pop() {
        if distance < distances[place as usize] {
            distances[place as usize] = distance;
            for transition in
                petri.producers[place as usize].iter().map(|&number| &petri.transitions[number as usize])
            {
                frontier.extend(
                    transition
                        .inputs
                        .iter()
                        .map(|&input| Reverse((distance + unlogged_cost(transition), input))),
                );
            }
        }
    }
    distances.into()
}
