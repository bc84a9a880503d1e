//! Tests a model against its log: six distances, a second pass that mines both alike, later cases held out,
//! busy weeks, and the verdict.
//!
//! Internal to flowtwin: this interface may change in any release.

pub mod assessment;
mod blocks;
pub mod breakdown;
mod check;
mod distance;
mod follow_up;
mod histogram;
mod load_response;
mod naive;
mod profile;
mod recording;
mod second_pass;
pub mod simulated;
pub mod statistics;
mod trust;
mod validation;
mod verdict;

pub use check::{Check, Status, Unit};
pub use distance::Distances;
pub use load_response::{LoadResponse, Week};
pub use naive::NaiveForecast;
pub use profile::Profile;
pub use recording::Recording;
pub use second_pass::{Aspect, Finding};
pub use trust::{Evidence, Level, Trust, Use};
pub use validation::{Validation, on_equal_terms};
pub use verdict::{Grade, Verdict};
