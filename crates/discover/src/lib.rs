//! Discovers control flow and routing from a log, and replays logs on nets.
//!
//! Internal to flowtwin: this interface may change in any release.
