//! Simulated futures from one moment on.

use flowtwin_log::{DAY, HOUR, MINUTE, Micros, SECOND};
use flowtwin_model::{Duration, Model};
use flowtwin_simulate::{CaseEnd, Inflow, Run, Simulator, Sink, State};
use rayon::prelude::*;

use super::{Settings, micros, seconds};
use crate::Error;
use crate::error::require;

/// Curves have at most about this many points.
const POINTS: Micros = 120;
/// Cases keep arriving for up to this many horizons, to compete with those that are followed to their end.
const FOLLOW_UP: Micros = 6;
const LONGEST_HORIZON: Micros = 3660 * DAY;

#[derive(Debug, Clone)]
pub struct Future {
    pub at: Micros,
    pub until: Micros,
    /// The moments at which work in progress is counted.
    pub grid: Vec<Micros>,
    /// No case arrives after this.
    pub last_arrival: Micros,
    settings: Settings,
}

#[derive(Debug, Clone, Copy)]
pub struct Stay {
    pub arrival: Micros,
    pub end: Micros,
}

/// What one replication says of the cases that are open at the start or arrive within the horizon.
#[derive(Debug)]
pub struct Replication {
    /// When each open case ends.
    pub completions: Vec<Micros>,
    pub work_in_progress: Vec<f64>,
    /// The mean, in seconds; NaN without cases.
    pub flow_time: f64,
}

impl Future {
    pub fn new(at: Micros, settings: &Settings) -> Result<Self, Error> {
        let horizon = micros(settings.horizon);
        require((SECOND..=LONGEST_HORIZON).contains(&horizon), "the horizon must be from 1s to 3660d")?;
        require(settings.replications >= 2, "a forecast needs at least 2 replications")?;
        let steps = [SECOND, MINUTE, 10 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, DAY, 7 * DAY];
        let step = steps.into_iter().find(|step| horizon / step <= POINTS).unwrap_or(28 * DAY);
        let until = at.saturating_add(horizon);
        let grid = (at..until).step_by(step as usize).chain([until]).collect();
        let last_arrival = at.saturating_add(FOLLOW_UP * horizon.max(14 * DAY));
        Ok(Self { at, until, grid, last_arrival, settings: *settings })
    }

    pub fn run<'a>(&self, state: &'a State, replication: u64) -> Run<'a> {
        let Settings { seed, limits, .. } = self.settings;
        let inflow = Inflow::During(Duration::from_seconds(seconds(self.last_arrival - self.at)));
        Run { start: Some(self.at), state: Some(state), seed, replication, limits, ..Run::new(inflow) }
    }

    pub fn simulate(&self, model: &Model, state: &State) -> Result<Vec<Replication>, Error> {
        let simulator = Simulator::new(model)?;
        let replicate = |replication| {
            let stays = self.stays(&simulator, state, replication)?;
            let flow_time =
                stays.iter().map(|stay| seconds(stay.end - stay.arrival)).sum::<f64>() / stays.len() as f64;
            let completions = stays.iter().take(state.cases.len()).map(|stay| stay.end).collect();
            Ok(Replication { completions, work_in_progress: self.work_in_progress(&stays), flow_time })
        };
        // Collecting in order first makes the error the same at any thread count.
        let runs: Vec<Result<Replication, Error>> =
            (0..self.settings.replications).into_par_iter().map(replicate).collect();
        runs.into_iter().collect()
    }

    /// The open cases, and then those that arrive within the horizon, each followed to its end.
    pub fn stays(&self, simulator: &Simulator, state: &State, replication: u64) -> Result<Vec<Stay>, Error> {
        let mut sink = Stays { until: self.until, by_case: Vec::new(), settled: 0 };
        simulator.run(&self.run(state, replication), &mut sink)?;
        Ok(sink
            .by_case
            .into_iter()
            .map_while(|stay| stay.filter(|stay| stay.arrival <= self.until))
            .collect())
    }

    pub fn work_in_progress(&self, stays: &[Stay]) -> Vec<f64> {
        let mut changes = vec![0.0; self.grid.len() + 1];
        for stay in stays {
            changes[self.grid.partition_point(|&time| time < stay.arrival)] += 1.0;
            // A case that is open at the start counts there, even if it ends at once.
            changes[self.grid.partition_point(|&time| time < stay.end).max(1)] -= 1.0;
        }
        let levels = changes.into_iter().scan(0.0, |level, change| {
            *level += change;
            Some(*level)
        });
        levels.take(self.grid.len()).collect()
    }
}

struct Stays {
    until: Micros,
    by_case: Vec<Option<Stay>>,
    /// All cases with a lower number have ended.
    settled: usize,
}

impl Sink for Stays {
    fn case(&mut self, case: &CaseEnd) {
        let number = case.case as usize;
        self.by_case.resize(self.by_case.len().max(number + 1), None);
        self.by_case[number] = Some(Stay { arrival: case.arrival, end: case.end });
        self.settled += self.by_case[self.settled..].iter().take_while(|stay| stay.is_some()).count();
    }

    fn has_enough(&self) -> bool {
        self.by_case[..self.settled].last().copied().flatten().is_some_and(|stay| stay.arrival > self.until)
    }
}
