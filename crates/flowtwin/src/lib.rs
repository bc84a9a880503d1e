//! Turns an event log into a simulation model that behaves like the company.

#![allow(dead_code, unused_imports, reason = "the commands that use the frame are still to come")]

mod cli;
mod output;
mod terminal;

/// The binary's entry point; no part of the library's interface.
#[doc(hidden)]
pub use cli::main as command_line;
