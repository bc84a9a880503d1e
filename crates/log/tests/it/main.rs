//! Logs as people really have them, and the values that they must give.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod filters;
mod forms;
mod frames;
mod lifecycle;
mod reading;
mod refusals;
mod round_trip;
mod times;
mod xml;
