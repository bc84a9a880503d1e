//! The simulation model: its types, checks, file format and scenarios.
//!
//! Internal to flowtwin: this interface may change in any release.

mod activity;
mod arrivals;
mod availability;
mod calendar;
mod capacity;
mod check;
mod context;
mod convolution;
mod data;
mod diagnostic;
mod differences;
mod distribution;
mod duration;
pub mod encoding;
mod error;
mod expression;
mod file;
mod formula;
mod known;
mod lookup;
mod model;
mod net;
mod overridden;
mod parser;
mod patterns;
mod resource;
mod sampler;
mod scenario;
mod suggest;
mod text;
pub mod time;
pub mod units;
mod week;

pub use activity::{Activity, Allocation, Batch, BatchMode, Discipline, Performer, Setup, SetupBefore, Wait};
pub use arrivals::{Arrivals, Level, WeeklyProfile, WhenClosed};
pub use availability::{Attention, DailyLimit, OtherWork, TimeOff};
pub use calendar::{Calendar, Shift, TimeOfDay, Weekday};
pub use capacity::{Alternative, Evidence, TeamCapacity};
pub use context::Context;
pub use data::{Choice, Value, ValueSource};
pub use diagnostic::{Diagnostic, Kind, Severity, Subject, serialize_diagnostics};
pub use differences::differences;
pub use distribution::{Distribution, Family, Quantity};
pub use duration::Duration;
pub use error::{Error, Problem};
pub use expression::Expression;
pub use formula::{Datum, Facts, Formula, Name};
pub use known::Known;
pub use model::{FORMAT_VERSION, Model};
pub use net::{Condition, Flow, Join, Net, RoutingRule, Split, Task};
pub use overridden::{TILTED_RULES, align_with_rules};
pub use patterns::{Ends, Instances, More, Trigger};
pub use resource::{Chunks, Curve, Period, Resource, ShiftEnd, Speed, WorkloadMeasure};
pub use sampler::Sampler;
pub use scenario::{Applied, Moment, Parameter, Scenario};
pub use suggest::{nearest, unknown};
pub use text::{parse_text, read_text};

/// Lets serde leave defaults out of the file, which keeps it short enough to read.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn one<T: From<u8>>() -> T {
    T::from(1)
}

fn is_one<T: From<u8> + PartialEq>(value: &T) -> bool {
    *value == one()
}
