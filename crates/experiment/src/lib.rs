//! Questions put to a model: how it runs (`simulation`), what if (`study`), what next (`forecast`),
//! files that ask both (`pipeline`), what its effects of workload amount to (`workload`), what it says in
//! plain words (`explain`), and how much of it can go (`simplify`).
//!
//! Internal to flowtwin: this interface may change in any release.

mod error;
pub mod explain;
pub mod forecast;
pub mod pipeline;
mod plausible;
pub mod simplify;
pub mod simulation;
pub mod study;
mod traffic;
pub mod workload;

pub use error::Error;
pub use plausible::Plausible;
