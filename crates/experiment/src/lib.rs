//! Questions put to a model: how it runs (`simulation`), what if (`study`), what next (`forecast`),
//! files that ask both (`pipeline`), and what its effects of workload amount to (`workload`).
//!
//! Internal to flowtwin: this interface may change in any release.

mod error;
pub mod forecast;
pub mod pipeline;
mod plausible;
pub mod simulation;
pub mod study;
pub mod workload;

pub use error::Error;
pub use plausible::Plausible;
