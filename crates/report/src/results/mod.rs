//! What each result says. A module with a `document` is a whole result; the others are its sections.

pub mod backtest;
mod breakdown;
mod busy_weeks;
mod capacity;
mod changes;
mod checks;
pub mod decision;
pub mod explanation;
pub mod forecast;
pub mod inspection;
mod likeness;
pub mod main_job;
mod map;
mod origin;
pub mod overview;
mod people;
mod risks;
mod scale;
pub mod simplification;
pub mod simulation;
pub mod study;
mod time;
mod trust;
pub mod workload;

use flowtwin_model::units;

use crate::Cell;
pub use origin::Origin;

const LOG: &str = "Log";
const SIMULATION: &str = "Simulation";

fn whole(count: usize) -> Cell {
    Cell::number(count as f64, |_| units::count(count as u64))
}
