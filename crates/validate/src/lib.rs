//! Compares simulated logs with a real one: six distances, and a second pass that mines both alike.
//!
//! Internal to flowtwin: this interface may change in any release.

pub mod assessment;
mod blocks;
pub mod breakdown;
mod check;
mod distance;
mod histogram;
pub mod portrait;
mod profile;
mod recording;
mod second_pass;
pub mod simulated;
mod validation;
mod verdict;

pub use check::{Check, Status, Unit};
pub use distance::Distances;
pub use profile::Profile;
pub use recording::Recording;
pub use second_pass::{Aspect, Finding};
pub use validation::{Validation, on_equal_terms};
pub use verdict::{Grade, Verdict};
