//! Experiments on a model: scenarios side by side, sweeps, sensitivity and staffing.
//!
//! A [`Study`] lists variants of one model. Its [`Settings`] fix how each is run, runs give
//! observations, and [`Findings`] are computed from settings and observations alone, so that shards
//! of the runs can be merged anywhere.

mod cache;
mod findings;
mod front;
mod kpi;
mod layout;
mod observation;
mod overload;
mod plan;
mod results;
mod runs;
mod search;
mod shard;
mod staffing;
#[cfg(test)]
mod tests;
mod timeline;
mod variants;
mod warnings;

use crate::Error;
pub use cache::RunCache;
pub use findings::{
    Alternative, Difference, Figure, Findings, Influence, Series, SweepPoint, SweepResult, Verdict,
};
pub use front::{CostUnit, Front, FrontPlan, TeamPlan};
pub use kpi::{Kpi, Unit};
pub use layout::{Published, Reference};
pub use overload::Overload;
pub use plan::{Length, Method, Options, Settings, WarmUp};
pub use results::{Heading, Results, ShardFile, TimeUnit};
pub use runs::{Runs, Share};
pub use shard::{Part, Shard};
pub use staffing::{Addition, OtherNeed, Staffing, StaffingGoal};
pub use variants::{Study, Sweep, Watcher};
