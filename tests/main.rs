//! End-to-end tests: each runs the real binary in a scratch folder.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

mod compare;
mod designs;
mod docs;
mod forecast;
mod harness;
mod main_job;
mod merge;
mod models;
mod offices;
mod outputs;
mod pipelines;
mod reading;
mod round_trip;
mod usage;
mod workload;
