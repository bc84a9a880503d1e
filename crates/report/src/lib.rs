//! Renders results as one self-contained HTML page.
//!
//! Internal to flowtwin: this interface may change in any release.
