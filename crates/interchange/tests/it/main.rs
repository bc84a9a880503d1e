//! Designs are read and then run, since what they do matters more than how the model words it.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod bpmn;
mod bpsim;
mod collaborations;
mod exchange;
mod export;
mod playing;
mod pnml;
mod yawl;
