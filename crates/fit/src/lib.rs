//! Fits arrivals, service times, availability, waiting and workload effects to a log.
//!
//! Internal to flowtwin: this interface may change in any release.

mod duty;
mod index;
mod local_time;
mod measure;
mod roles;
mod spans;
mod summary;
mod week;

pub use duty::Duty;
pub use measure::{ActivityMeasurement, Measurements, ResourceMeasurement, measure};
