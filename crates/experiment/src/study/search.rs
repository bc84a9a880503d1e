//! Finds the cheapest counts that pass a costly test, given that more of anything never hurts.

use std::collections::BTreeMap;

use super::Error;
use flowtwin_simulate::Estimate;

/// Where the proof that nothing cheaper passes is given up.
const MOST_CHECKS: usize = 150;
const MOST_CHOICES_LISTED: usize = 100_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Trial {
    pub met: bool,
    pub service_level: Estimate,
    pub flow_time: Estimate,
}

pub(super) struct Outcome {
    pub counts: Vec<u32>,
    pub trial: Trial,
    pub cheapest: bool,
    pub tried: usize,
}

pub(super) struct Search<'a, F> {
    costs: &'a [f64],
    /// A count beyond which nothing more is gained.
    plenty: u32,
    evaluate: F,
    tried: BTreeMap<Vec<u32>, Trial>,
}

impl<'a, F: FnMut(&[u32]) -> Result<Trial, Error>> Search<'a, F> {
    pub fn new(costs: &'a [f64], plenty: u32, evaluate: F) -> Self {
        Self { costs, plenty, evaluate, tried: BTreeMap::new() }
    }

    pub fn run(mut self) -> Result<Outcome, Error> {
        let (none, all) = (vec![0; self.costs.len()], vec![self.plenty; self.costs.len()]);
        let (counts, cheapest) = if self.trial(&none)?.met {
            (none, true)
        } else if !self.trial(&all)?.met {
            (all, false)
        } else {
            let least =
                (0..all.len()).map(|kind| self.least_of(kind, &all)).collect::<Result<Vec<_>, _>>()?;
            let passing = self.climb(least.clone())?;
            self.undercut(&least, passing)?
        };
        Ok(Outcome { trial: self.trial(&counts)?, counts, cheapest, tried: self.tried.len() })
    }

    fn trial(&mut self, counts: &[u32]) -> Result<Trial, Error> {
        if let Some(&trial) = self.tried.get(counts) {
            return Ok(trial);
        }
        let trial = (self.evaluate)(counts)?;
        self.tried.insert(counts.to_vec(), trial);
        Ok(trial)
    }

    fn cost(&self, counts: &[u32]) -> f64 {
        counts.iter().zip(self.costs).map(|(&count, cost)| f64::from(count) * cost).sum()
    }

    /// How few of one kind still pass while the others stay as in `passing`. Small answers are the likely ones.
    fn least_of(&mut self, kind: usize, passing: &[u32]) -> Result<u32, Error> {
        let (mut counts, mut low, mut high) = (passing.to_vec(), 0, passing[kind]);
        while low < high {
            counts[kind] = (2 * low).saturating_sub(1).max(low).min(low.midpoint(high));
            if self.trial(&counts)?.met { high = counts[kind] } else { low = counts[kind] + 1 }
        }
        Ok(high)
    }

    /// Adds whoever gains most for the money until the test passes.
    fn climb(&mut self, mut counts: Vec<u32>) -> Result<Vec<u32>, Error> {
        loop {
            let now = self.trial(&counts)?;
            if now.met {
                return Ok(counts);
            }
            let mut best: Option<(f64, Vec<u32>)> = None;
            for kind in (0..counts.len()).filter(|&kind| counts[kind] < self.plenty).collect::<Vec<_>>() {
                let mut more = counts.clone();
                more[kind] += 1;
                let then = self.trial(&more)?;
                // Flow time shows progress where the service level is still stuck at nothing.
                let quicker = 1.0 - then.flow_time.mean / now.flow_time.mean;
                let gain = (then.service_level.mean - now.service_level.mean + quicker) / self.costs[kind];
                if best.as_ref().is_none_or(|(most, _)| gain > *most) {
                    best = Some((gain, more));
                }
            }
            match best {
                Some((_, more)) => counts = more,
                None => return Ok(counts),
            }
        }
    }

    /// Tries what is cheaper than `best` until nothing is left; false if that took too long.
    fn undercut(&mut self, least: &[u32], mut best: Vec<u32>) -> Result<(Vec<u32>, bool), Error> {
        let limit = self.tried.len() + MOST_CHECKS;
        'cheaper: loop {
            for kind in 0..best.len() {
                best[kind] = self.least_of(kind, &best)?;
            }
            let Some(choices) = self.fullest_within(least, self.cost(&best) * (1.0 - 1e-9)) else {
                return Ok((best, false));
            };
            for choice in choices {
                if self.tried.len() >= limit {
                    return Ok((best, false));
                }
                if self.trial(&choice)?.met {
                    best = choice;
                    continue 'cheaper;
                }
            }
            return Ok((best, true));
        }
    }

    /// The choices from `least` up to which the budget can add nobody. If these fail, so do all others.
    fn fullest_within(&self, least: &[u32], budget: f64) -> Option<Vec<Vec<u32>>> {
        let (mut open, mut fullest) = (vec![(least.to_vec(), 0)], Vec::new());
        for _ in 0..MOST_CHOICES_LISTED {
            let Some((counts, first_kind)) = open.pop() else { return Some(fullest) };
            let left = budget - self.cost(&counts);
            let affordable: Vec<_> = (0..counts.len())
                .filter(|&kind| self.costs[kind] <= left && counts[kind] < self.plenty)
                .collect();
            for &kind in affordable.iter().filter(|&&kind| kind >= first_kind) {
                let mut more = counts.clone();
                more[kind] += 1;
                open.push((more, kind));
            }
            if affordable.is_empty() && left >= 0.0 {
                fullest.push(counts);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_what_trying_everything_finds() {
        let costs = [3.0, 5.0, 11.0];
        let score =
            |c: &[u32]| f64::from(c[0]).sqrt() * 2.0 + f64::from(c[1]) * 1.5 + f64::from(c[2].min(1)) * 4.0;
        for goal in 1..14 {
            let passes = |counts: &[u32]| score(counts) >= f64::from(goal);
            let evaluate = |counts: &[u32]| {
                let figure = |mean| Estimate { mean, half_width: None };
                Ok(Trial {
                    met: passes(counts),
                    service_level: figure(score(counts)),
                    flow_time: figure(1.0),
                })
            };
            let cost =
                |counts: &[u32]| counts.iter().zip(costs).map(|(&n, cost)| f64::from(n) * cost).sum::<f64>();
            let all = (0..1000).map(|code| [code % 10, code / 10 % 10, code / 100]);
            let least =
                all.filter(|counts| passes(counts)).map(|counts| cost(&counts)).fold(f64::MAX, f64::min);
            let outcome = Search::new(&costs, 9, evaluate).run().unwrap();
            assert!(outcome.cheapest && outcome.trial.met);
            assert_eq!(cost(&outcome.counts), least, "goal {goal}");
        }
    }
}
