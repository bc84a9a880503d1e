//! The engine against answers that are known without it.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod availability;
mod bounded;
mod calendars;
mod faults;
mod formulas;
mod patterns;
mod properties;
mod queues;
mod recording;
mod redesign;
mod routing;
mod state;
