//! However oddly a log is shaped, it gives a model that loads, runs within its budget, and gets a verdict.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

use flowtwin_calibrate::{Settings, calibrate};
use flowtwin_log::{DAY, HOUR, MINUTE, Micros, SECOND, WorkLog, WorkLogBuilder};
use flowtwin_model::Model;
use flowtwin_simulate::{Excess, Inflow, Run, Simulator};
use flowtwin_validate::assessment::Assessment;
use flowtwin_validate::simulated::budget;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rayon::prelude::*;

const ITEMS: usize = 2500;
const FIRST_DAY: Micros = 15_000 * DAY;

#[derive(Debug, Clone, Copy)]
struct Shape {
    activities: u32,
    /// How many activities can follow each.
    branches: u32,
    people: u32,
    /// Each person is there for a part of the period only.
    turnover: bool,
    period: Micros,
    items_per_case: usize,
    wait: Micros,
    service: Micros,
    records_starts: bool,
    /// Times are rounded down to this.
    resolution: Micros,
    office_hours: bool,
    breaks_off: bool,
}

impl Shape {
    fn draw(random: &mut Random) -> Self {
        let period = *[2 * HOUR, 40 * DAY, 400 * DAY, 12 * 365 * DAY].choose(random).unwrap();
        Self {
            activities: *[1, 8, 60, 400].choose(random).unwrap(),
            branches: *[1, 3, 400].choose(random).unwrap(),
            people: *[0, 1, 12, 3000].choose(random).unwrap(),
            turnover: random.random(),
            period,
            items_per_case: *[1, 3, 12, 150].choose(random).unwrap(),
            wait: *[0, MINUTE, period / 200, period / 10].choose(random).unwrap(),
            service: *[0, 10 * MINUTE, period / 50].choose(random).unwrap(),
            records_starts: random.random(),
            resolution: *[SECOND, SECOND, MINUTE, DAY].choose(random).unwrap(),
            office_hours: random.random(),
            breaks_off: random.random(),
        }
    }

    fn log(self, random: &mut Random) -> WorkLog {
        let (mut builder, cases) = (WorkLogBuilder::default(), ITEMS / self.items_per_case);
        let recorded = |time: Micros| {
            let time = if self.office_hours { time / DAY * DAY + 9 * HOUR + time % DAY / 3 } else { time };
            FIRST_DAY + time / self.resolution * self.resolution
        };
        for case in 0..cases {
            let (mut now, mut activity) = (random.random_range(0..self.period), 0);
            for step in 0..random.random_range(1..2 * self.items_per_case) {
                let mut around =
                    |mean: Micros| (random.sample::<f64, _>(Exp1).powi(2) / 2.0 * mean as f64) as Micros;
                let start = now + if step > 0 { around(self.wait) } else { 0 };
                now = start + around(self.service);
                if self.breaks_off && now > self.period {
                    break;
                }
                activity = (7 * activity + 1 + random.random_range(0..self.branches)) % self.activities;
                let era =
                    if self.turnover { (start * i64::from(self.people) / self.period) as u32 } else { 0 };
                let team = if self.turnover { self.people / 10 } else { self.people };
                let person =
                    (self.people > 0).then(|| format!("P{}", era + random.random_range(0..team.max(1))));
                let start = self.records_starts.then(|| recorded(start));
                builder.add(
                    &case.to_string(),
                    &format!("A{activity}"),
                    person.as_deref(),
                    None,
                    start,
                    recorded(now),
                );
            }
        }
        builder.finish()
    }
}

fn holds_for(seed: u64) -> Result<(), String> {
    let mut random = Random::seed_from_u64(seed);
    let shape = Shape::draw(&mut random);
    let log = shape.log(&mut random);
    let failure = |cause: &dyn std::fmt::Display| format!("seed {seed}, {shape:?}: {cause}");
    let fit = |log: &WorkLog, unfinished: Option<&[bool]>| {
        calibrate(log, &Settings { unfinished, ..Settings::default() }).map(|calibration| calibration.model)
    };
    let model = fit(&log, None).map_err(|error| failure(&error))?;
    let loaded: Model = model.to_json().parse().map_err(|error| failure(&error))?;
    let simulator = Simulator::new(&loaded).map_err(|error| failure(&error))?;
    let mut arrivals = Vec::from_iter(log.cases.iter().map(|case| log.arrival(case)));
    arrivals.sort_unstable();
    let trial = simulator.run_within(&budget(&log), &Run::new(Inflow::At(&arrivals)), &mut ());
    match trial.map_err(|error| failure(&error))?.1 {
        // Cases may rightly outlast a log that breaks off.
        Some(Excess::Time) if shape.breaks_off => {}
        Some(excess) => return Err(failure(&excess)),
        None => {}
    }
    Assessment::of(&log, &loaded, seed, fit).map(drop).map_err(|error| failure(&error))
}

#[test]
fn oddly_shaped_logs_give_models_that_load_and_keep_to_their_budget() {
    let failures: Vec<String> = (0..24).into_par_iter().filter_map(|seed| holds_for(seed).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
