//! Logs of a small process with known parameters, made without the engine.

use flowtwin_log::{DAY, MINUTE, Micros, WorkLog, WorkLogBuilder};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

/// One clerk checks each case, and one of two others then accepts or rejects it. Times are mean minutes.
#[derive(Clone, Copy)]
pub struct Office {
    pub cases: usize,
    pub gap: f64,
    /// The rate of arrivals is up to this share higher or lower from week to week.
    pub swing: f64,
    pub check: f64,
    pub accept: f64,
    pub accepted: f64,
    pub records_enabled: bool,
    pub records_starts: bool,
    pub records_resources: bool,
}

pub const OFFICE: Office = Office {
    cases: 3000,
    gap: 30.0,
    swing: 0.0,
    check: 12.0,
    accept: 20.0,
    accepted: 0.7,
    records_enabled: true,
    records_starts: true,
    records_resources: true,
};

impl Office {
    pub fn log(self, seed: u64) -> WorkLog {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut builder = WorkLogBuilder::default();
        let (mut arrival, mut free) = (0, [0; 3]);
        for case in 0..self.cases {
            let is_accepted = random.random_bool(self.accepted);
            let mut draw = |minutes: f64| (random.sample::<f64, _>(Exp1) * minutes * MINUTE as f64) as Micros;
            arrival += draw(self.gap / (1.0 + self.swing * (2.0 * (arrival / (7 * DAY)) as f64).sin()));
            let decision = if is_accepted { (1, "Accept", self.accept) } else { (2, "Reject", 10.0) };
            let mut enabled = arrival;
            for (clerk, activity, minutes) in [(0, "Check", self.check), decision] {
                let start = enabled.max(free[clerk]);
                free[clerk] = start + draw(minutes);
                builder.add(
                    &case.to_string(),
                    activity,
                    self.records_resources.then_some(["Clerk 1", "Clerk 2", "Clerk 3"][clerk]),
                    self.records_enabled.then_some(enabled),
                    self.records_starts.then_some(start),
                    free[clerk],
                );
                enabled = free[clerk];
            }
        }
        builder.finish()
    }
}
