//! Experiments on a model: scenarios side by side, sweeps, sensitivity and staffing.
//!
//! A [`Study`] lists variants of one model. Its [`Plan`] fixes how each is run, runs give
//! [`Observation`]s, and [`Findings`] are computed from plan and observations alone, so that shards
//! of the runs can be merged anywhere.

mod error;
mod findings;
mod kpi;
mod layout;
mod observation;
mod plan;
mod search;
mod shard;
mod staffing;
#[cfg(test)]
mod tests;
mod timeline;
mod variants;
mod warnings;

pub use error::Error;
pub use findings::{
    Alternative, Difference, Figure, Findings, Influence, Series, SweepPoint, SweepResult, Verdict,
};
pub use kpi::{Kpi, Unit};
pub use layout::{Published, Reference};
pub use plan::{Length, Method, Options, Settings, WarmUp};
pub use shard::{Part, Shard};
pub use staffing::{Addition, Staffing, StaffingGoal};
pub use variants::{Study, Sweep, Watcher};
