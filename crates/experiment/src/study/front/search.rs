//! Finds good staffing plans with few trials, by marginal analysis: each step takes what gains most for
//! its cost, or saves most for its loss. Going down and then up again finds the moves between teams.

use std::collections::{BTreeMap, BTreeSet};

use super::Error;
use super::plan::{Plan, Staff};

const MOST_TRIALS: usize = 200;
const MOST_SHOWN: usize = 5;
/// In percent of the present hours.
const HOURS: std::ops::RangeInclusive<u32> = 80..=120;
const HOURS_STEP: u32 = 10;
/// A step that gains a smaller share of the flow time ends the way up.
const LEAST_GAIN: f64 = 0.005;
/// A dearer plan is shown only if it gains this share of the flow time.
const LEAST_SHOWN_GAIN: f64 = 0.01;
/// The way down ends at so many times the best flow time seen.
const WORST_FLOW_TIME: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Score {
    pub cost: f64,
    pub flow_time: f64,
    pub service_level: f64,
    pub keeps_up: bool,
}

impl Score {
    /// Less is better. Flow time shows progress where the service level is stuck at none or all.
    fn loss(&self, by_service_level: bool) -> f64 {
        self.flow_time.max(f64::MIN_POSITIVE).ln()
            - if by_service_level { 2.0 * self.service_level } else { 0.0 }
    }

    /// Whether it does better by enough to pay for.
    pub fn gains_on(&self, other: &Self, by_service_level: bool) -> bool {
        other.loss(by_service_level) - self.loss(by_service_level) >= LEAST_SHOWN_GAIN
    }

    fn standing(&self, by_service_level: bool) -> (f64, f64) {
        (if by_service_level { -self.service_level } else { 0.0 }, self.flow_time)
    }

    /// Whether it costs no more and does no worse, and is not just the same.
    pub fn beats(&self, other: &Self, by_service_level: bool) -> bool {
        let (own, theirs) = (self.standing(by_service_level), other.standing(by_service_level));
        self.keeps_up && self.cost <= other.cost && own <= theirs && (self.cost < other.cost || own < theirs)
    }
}

#[derive(Clone, Copy)]
enum Step {
    Size(usize),
    Hours(usize),
}

pub(super) struct Found {
    /// With their costs.
    pub plans: Vec<(Plan, f64)>,
    pub tried: usize,
}

pub(super) struct Search<F> {
    present: Plan,
    has_hours: Vec<bool>,
    goal: Option<f64>,
    /// Gives nothing for a plan that cannot be carried out.
    try_out: F,
    tried: BTreeMap<Plan, Option<Score>>,
}

impl<F: FnMut(&Plan) -> Result<Option<Score>, Error>> Search<F> {
    pub fn new(present: Plan, has_hours: Vec<bool>, goal: Option<f64>, try_out: F) -> Self {
        Self { present, has_hours, goal, try_out, tried: BTreeMap::new() }
    }

    pub fn run(mut self) -> Result<Found, Error> {
        let sizes = Vec::from_iter((0..self.present.len()).map(Step::Size));
        let hours = (0..self.present.len()).filter(|&team| self.has_hours[team]).map(Step::Hours);
        let all = Vec::from_iter(sizes.iter().copied().chain(hours));
        for steps in [&sizes, &all] {
            let richest = self.walk(self.present.clone(), steps, true)?;
            let leanest = self.walk(self.present.clone(), steps, false)?;
            self.walk(leanest, steps, true)?;
            self.walk(richest, steps, false)?;
        }
        self.polish(&all)?;
        let plans =
            BTreeMap::from_iter([false, true].into_iter().flat_map(|any_hours| self.shortlist(any_hours)));
        Ok(Found { plans: plans.into_iter().collect(), tried: self.tried.len() })
    }

    /// Nothing once the trials are used up.
    fn score(&mut self, plan: &Plan) -> Result<Option<Score>, Error> {
        if !self.tried.contains_key(plan) && self.tried.len() < MOST_TRIALS {
            let score = (self.try_out)(plan)?.filter(|score| score.flow_time.is_finite());
            self.tried.insert(plan.clone(), score);
        }
        Ok(self.tried.get(plan).copied().flatten())
    }

    /// Large teams change by about a tenth.
    fn neighbour(&self, plan: &Plan, step: Step, up: bool) -> Option<Plan> {
        let moved = |value: u32, by: u32| if up { value.checked_add(by) } else { value.checked_sub(by) };
        let (Step::Size(team) | Step::Hours(team)) = step;
        let (mut next, Staff { size, hours }) = (plan.clone(), plan[team]);
        next[team] = match step {
            Step::Size(_) => Staff {
                size: moved(size, (self.present[team].size / 10).max(1)).filter(|&size| size > 0)?,
                hours,
            },
            Step::Hours(_) => {
                Staff { size, hours: moved(hours, HOURS_STEP).filter(|hours| HOURS.contains(hours))? }
            }
        };
        Some(next)
    }

    /// Gives the plan at which the way ends. A step seldom gains more later than it did earlier, so only
    /// the most promising one is tried anew each time.
    fn walk(&mut self, mut plan: Plan, steps: &[Step], up: bool) -> Result<Plan, Error> {
        let by_service_level = self.goal.is_some();
        let mut worths = vec![f64::INFINITY; steps.len()];
        while let Some(now) = self.score(&plan)? {
            let mut fresh: Vec<Option<Option<Plan>>> = vec![None; steps.len()];
            let next = loop {
                let Some(best) = (0..steps.len()).max_by(|&a, &b| worths[a].total_cmp(&worths[b])) else {
                    break None;
                };
                // Before the way ends, every step gets another look.
                let stale = match &fresh[best] {
                    Some(Some(next)) => break Some(next.clone()),
                    Some(None) => fresh.iter().position(Option::is_none),
                    None => Some(best),
                };
                let Some(stale) = stale else { break None };
                let next = self.neighbour(&plan, steps[stale], up);
                let then = next.as_ref().map(|next| self.score(next)).transpose()?.flatten();
                let gain = |then: &Score| now.loss(by_service_level) - then.loss(by_service_level);
                let then = then.filter(|then| match up {
                    true => gain(then) >= LEAST_GAIN || (!now.keeps_up && gain(then) > 0.0),
                    false => then.keeps_up && then.flow_time <= WORST_FLOW_TIME * self.best_flow_time(),
                });
                worths[stale] = then
                    .map_or(f64::NEG_INFINITY, |then| gain(&then) / (then.cost - now.cost).abs().max(1e-9));
                fresh[stale] = Some(then.and(next));
            };
            match next {
                Some(next) => plan = next,
                None => break,
            }
        }
        Ok(plan)
    }

    fn best_flow_time(&self) -> f64 {
        self.tried.values().flatten().map(|score| score.flow_time).fold(f64::INFINITY, f64::min)
    }

    /// Spends the trials that are left on the neighbours of the front, from where the decision lies outward.
    fn polish(&mut self, steps: &[Step]) -> Result<(), Error> {
        let mut polished = BTreeSet::new();
        while self.tried.len() < MOST_TRIALS {
            let front = [self.front(false), self.front(true)].concat();
            let meeting =
                front.iter().find(|(_, score)| self.goal.is_some_and(|goal| score.service_level >= goal));
            let Some(centre) = meeting.map(|plan| plan.1).or(self.score(&self.present.clone())?) else {
                break;
            };
            let distance = |score: &Score| (score.cost - centre.cost).abs();
            let open = front.into_iter().filter(|(plan, _)| !polished.contains(plan));
            let Some((plan, _)) = open.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1))) else {
                break;
            };
            let around = |plan: &Plan, up| {
                Vec::from_iter(steps.iter().filter_map(|&step| self.neighbour(plan, step, up)))
            };
            let (more, less) = (around(&plan, true), around(&plan, false));
            let sizes = Vec::from_iter((0..plan.len()).map(Step::Size));
            let fewer = sizes.iter().filter_map(|&step| self.neighbour(&plan, step, false));
            let moves = fewer.flat_map(|fewer| {
                Vec::from_iter(sizes.iter().filter_map(|&step| self.neighbour(&fewer, step, true)))
            });
            for next in Vec::from_iter(less.into_iter().chain(more).chain(moves)) {
                self.score(&next)?;
            }
            polished.insert(plan);
        }
        Ok(())
    }

    /// From the cheapest on. Not everyone can change hours, so the plans that keep them have a front of their own.
    fn front(&self, any_hours: bool) -> Vec<(Plan, Score)> {
        let allowed =
            || self.tried.iter().filter(|(plan, _)| any_hours || plan.iter().all(|team| team.hours == 100));
        let scored =
            || allowed().filter_map(|(plan, score)| Some((plan, score.filter(|score| score.keeps_up)?)));
        let unbeaten =
            scored().filter(|(_, own)| !scored().any(|(_, other)| other.beats(own, self.goal.is_some())));
        let mut front = Vec::from_iter(unbeaten.map(|(plan, score)| (plan.clone(), score)));
        front.sort_by(|a, b| a.1.cost.total_cmp(&b.1.cost));
        front.dedup_by(|next, kept| next.1.cost == kept.1.cost);
        front
    }

    /// Plans that are spread along the front, and those that answer the usual questions.
    fn shortlist(&self, any_hours: bool) -> Vec<(Plan, f64)> {
        let front = self.front(any_hours);
        let loss = |position: usize| front[position].1.loss(self.goal.is_some());
        let Some(last) = front.len().checked_sub(1) else { return Vec::new() };
        let (mut chosen, spacing) =
            (BTreeSet::from([0]), ((loss(0) - loss(last)) / MOST_SHOWN as f64).max(LEAST_SHOWN_GAIN));
        let mut kept = 0;
        for position in 1..front.len() {
            // The front flattens toward its end, where smaller gains are still worth seeing.
            if loss(kept) - loss(position)
                >= spacing.min(((loss(kept) - loss(last)) / 2.0).max(LEAST_SHOWN_GAIN))
            {
                chosen.insert(position);
                kept = position;
            }
        }
        if let Some(Some(present)) = self.tried.get(&self.present) {
            chosen.extend(front.iter().rposition(|(_, score)| score.cost <= present.cost));
            chosen.extend(front.iter().position(|(_, score)| score.flow_time <= 1.03 * present.flow_time));
        }
        if let Some(first) =
            self.goal.and_then(|goal| front.iter().position(|plan| plan.1.service_level >= goal))
        {
            chosen.extend(first.saturating_sub(1)..=(first + 2).min(last));
        }
        chosen.into_iter().map(|position| (front[position].0.clone(), front[position].1.cost)).collect()
    }
}
