//! End-to-end tests: each runs the real binary in a scratch folder.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

mod claims;
mod compare;
mod designs;
mod diagnostics;
mod docs;
mod flags;
mod forecast;
mod harness;
mod library;
mod main_job;
mod merge;
mod models;
mod offices;
mod outputs;
mod pipelines;
mod readable;
mod reading;
mod replay;
mod round_trip;
mod scenarios;
mod serve;
mod usage;
mod workload;
