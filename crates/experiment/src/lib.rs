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

/// The people of all teams.
fn total(headcount: &indexmap::IndexMap<String, u32>) -> u64 {
    headcount.values().copied().map(u64::from).sum()
}

/// A scenario's warning, as it reads beside other scenarios.
fn in_scenario(name: &str, warning: &flowtwin_model::Diagnostic) -> flowtwin_model::Diagnostic {
    let mut named = warning.clone();
    named.message = format!("In \"{name}\": {}", warning.message);
    named.subject.get_or_insert_with(|| flowtwin_model::Subject::Scenario(name.to_owned()));
    named
}
