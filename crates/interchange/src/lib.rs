//! Converts models from and to YAWL, BPMN, PNML and other tools' formats.
//!
//! Internal to flowtwin: this interface may change in any release.
