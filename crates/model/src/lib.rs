//! The simulation model: its types, checks, file format and scenarios.
//!
//! Internal to flowtwin: this interface may change in any release.
