#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod assessment;
mod distances;
mod office;
mod verdict;
