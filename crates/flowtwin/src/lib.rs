//! Turns an event log into a simulation model that behaves like the company.
//!
//! The library covers the main path, with the defaults of the command line:
//!
//! ```no_run
//! # fn main() -> Result<(), flowtwin::Error> {
//! let model = flowtwin::Model::discover("claims.csv")?;
//! let busier = model.with_scenario("arrival_factor = 1.1")?;
//! println!("{:?}", busier.simulate(2000, 10, 1)?.flow_time);
//! # Ok(()) }
//! ```

mod api;
mod assessment;
mod cli;
mod forecast;
mod output;
mod overview;
mod report;
mod simulated;
mod study;
mod terminal;
mod workload;

pub use api::{Error, Estimate, Figures, Model};
/// The binary's entry point; no part of the library's interface.
#[doc(hidden)]
pub use cli::main as command_line;
