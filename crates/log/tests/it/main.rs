//! Logs as people really have them, and the values that they must give.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod claims;
mod damage;
mod encodings;
mod exports;
mod filters;
mod forms;
mod frames;
mod json;
mod lifecycle;
mod parts;
mod reading;
mod refusals;
mod round_trip;
mod shapes;
mod times;
mod xes_extras;
mod xml;
