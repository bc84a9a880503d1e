//! The settings of one run.

use flowtwin_model::Duration;

use crate::{Micros, State};

pub const DEFAULT_SEED: u64 = 1;

/// Build it with `Run { seed, ..Run::cases(1000) }`.
///
/// What a case draws (data, route, outside waits, service demand) depends only on the seed, the
/// replication, the case's number and its path, so it is the same in every scenario.
#[derive(Debug, Clone, Copy)]
pub struct Run<'a> {
    pub inflow: Inflow<'a>,
    /// If absent, the first given arrival, the model's `start`, or else Monday 2024-01-01 00:00 local time.
    pub start: Option<Micros>,
    /// Cases that arrive this early come on top of the inflow and are left out of the KPIs. Given
    /// arrival times are only left out.
    pub warm_up: Duration,
    /// Of a given number of cases, so many at the start and at the end are left out of the KPIs.
    pub trim: [u64; 2],
    /// The run is cut off at this moment. Otherwise every case runs to its end.
    pub stop: Option<Micros>,
    /// Replaces the model's deadline for the service level.
    pub deadline: Option<Duration>,
    /// The cases that are running at `start`. They are numbered first.
    pub state: Option<&'a State>,
    pub seed: u64,
    pub replication: u64,
    pub limits: Limits,
}

/// Which new cases arrive.
#[derive(Debug, Clone, Copy)]
pub enum Inflow<'a> {
    Cases(u64),
    /// All that the model lets arrive within this time.
    During(Duration),
    /// One at each of these moments, which are in rising order.
    At(&'a [Micros]),
}

impl<'a> Run<'a> {
    pub fn new(inflow: Inflow<'a>) -> Self {
        Self {
            inflow,
            start: None,
            warm_up: Duration::ZERO,
            trim: [0; 2],
            stop: None,
            deadline: None,
            state: None,
            seed: DEFAULT_SEED,
            replication: 0,
            limits: Limits::default(),
        }
    }

    pub fn cases(cases: u64) -> Self {
        Self::new(Inflow::Cases(cases))
    }
}

/// Where a run gives up, so that a faulty model ends in a message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    pub events: u64,
    /// Tasks and conditions that one case may pass.
    pub case_steps: u64,
    pub open_items: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { events: 2_000_000_000, case_steps: 100_000, open_items: 2_000_000 }
    }
}
