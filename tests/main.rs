//! End-to-end tests: each runs the real binary in a scratch folder.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]
#![allow(dead_code, reason = "the tests that use the harness are still to come")]

mod harness;
mod usage;
