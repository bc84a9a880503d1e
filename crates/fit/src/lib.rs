//! Fits arrivals, service times, availability, waiting and workload effects to a log.
//!
//! Internal to flowtwin: this interface may change in any release.

mod activity;
mod arrivals;
mod capacity;
mod censoring;
mod distribution;
mod drift;
mod duty;
mod index;
mod local_time;
mod measure;
mod pace;
mod parameters;
mod queueing;
mod roles;
mod service;
mod shifts;
mod spans;
mod staff;
mod staffing;
mod summary;
mod teams;
#[cfg(test)]
mod tests;
mod waiting;
mod week;
pub mod workload;

pub use capacity::{Team, settle_estimated_starts};
pub use censoring::{Censoring, Ending};
pub use duty::Duty;
pub use measure::{ActivityMeasurement, Measurements, ResourceMeasurement, measure};
pub use parameters::{Adjustment, Parameters};
pub use roles::role_attributes;
pub use staff::{ExtraCapacity, pool_rare_resources};
