//! The discrete-event engine, replications and their statistics.
//!
//! Internal to flowtwin: this interface may change in any release.

mod budget;
mod cancellation;
mod compiled;
mod engine;
mod error;
mod estimate;
mod kpis;
mod marking;
mod outlook;
mod random;
mod run;
mod simulator;
mod sink;
mod soundness;
mod state;
mod time;

pub use budget::{Budget, Excess, LogSize};
pub use cancellation::cancellable;
pub use error::Error;
pub use estimate::Estimate;
pub use flowtwin_model::time::Micros;
pub use kpis::{ActivityKpis, Kpis, NEAR_SATURATION, ResourceKpis};
pub use run::{DEFAULT_SEED, Inflow, Limits, Run};
pub use simulator::Simulator;
pub use sink::{CaseEnd, Item, Outcome, Sink, Waits};
pub use soundness::Soundness;
pub use state::{Completed, OpenCase, OpenItem, Position, Progress, QueueWaits, State, Token};
