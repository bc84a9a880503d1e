//! Compares a simulated log with a real one.
//!
//! Internal to flowtwin: this interface may change in any release.
