//! What a trial of a fitted model may use, in proportion to the log. It is counted in events and items,
//! not in seconds and bytes, so that results are the same on any machine.

use std::fmt;

use crate::time::DAY;
use crate::{Error, Kpis, Limits, Micros};

/// An item takes two events, and a few more for the shifts of whoever does it.
const EVENTS_PER_ITEM: u64 = 30;
const EVENTS_PER_DAY_IN_HAND: u64 = 12;
const LEAST_EVENTS: u64 = 50_000;
/// Silent tasks and conditions are steps too, and the lengths of cases have long tails.
const STEPS_PER_ITEM: u64 = 200;
/// A few cases in the far tail of a delay say nothing against a model.
const LATE_CASES: f64 = 0.01;

/// The part of a log that a trial imitates.
#[derive(Debug, Clone, Copy)]
pub struct LogSize {
    pub items: u64,
    pub items_of_longest_case: u64,
    /// From start to end, summed over items.
    pub days_in_hand: u64,
    pub period: Micros,
}

#[derive(Debug, Clone, Copy)]
pub struct Budget {
    pub(crate) limits: Limits,
    /// How long a run may go on after its last given arrival, or else after its warm-up.
    pub(crate) time: Micros,
}

impl Budget {
    pub fn new(log: LogSize) -> Self {
        let limits = Limits {
            events: LEAST_EVENTS + EVENTS_PER_ITEM * log.items + EVENTS_PER_DAY_IN_HAND * log.days_in_hand,
            case_steps: STEPS_PER_ITEM * (log.items_of_longest_case + 50),
            open_items: 2 * log.items + 1000,
        };
        Self { limits, time: 3 * log.period + 30 * DAY }
    }
}

/// Why a trial was cut short.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Excess {
    Events,
    OpenItems,
    Time,
    Loop { node: String },
    Unstaffed { activity: String },
    ArrivalsEnd,
}

impl Excess {
    /// A fault in the model's structure stays an error.
    pub(crate) fn of(error: Error) -> Result<Self, Error> {
        match error {
            Error::TooManyEvents(_) => Ok(Self::Events),
            Error::TooManyOpenItems(_) => Ok(Self::OpenItems),
            Error::EndOfTime => Ok(Self::Time),
            Error::EndlessLoop { node, .. } => Ok(Self::Loop { node }),
            Error::Unstaffed { activity, .. } => Ok(Self::Unstaffed { activity }),
            Error::ArrivalsEnd { .. } => Ok(Self::ArrivalsEnd),
            error => Err(error),
        }
    }

    pub(crate) fn of_time(kpis: &Kpis) -> Option<Self> {
        (kpis.unfinished_cases > LATE_CASES * kpis.cases).then_some(Self::Time)
    }
}

impl fmt::Display for Excess {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Events => write!(out, "it took many times as many events as the log has"),
            Self::OpenItems => write!(out, "more items were open at once than the log has in all"),
            Self::Time => write!(out, "cases were still running after three times the log's period"),
            Self::Loop { node } => write!(out, "a case went round and round at \"{node}\""),
            Self::Unstaffed { activity } => write!(out, "everyone who does \"{activity}\" had left"),
            Self::ArrivalsEnd => write!(out, "cases stopped arriving"),
        }
    }
}
