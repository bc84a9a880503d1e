//! The discrete-event engine, replications and their statistics.
//!
//! Internal to flowtwin: this interface may change in any release.
