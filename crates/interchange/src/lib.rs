//! Converts models from and to YAWL, BPMN, PNML and other tools' formats.
//!
//! Internal to flowtwin: this interface may change in any release.

mod distributions;
mod error;
mod export;
mod formula;
mod import;
mod literal;
mod nets;
mod organisation;
mod remarks;
mod state;
mod xml;

pub use error::Error;
pub use export::{Export, ExportFormat, export};
pub use import::{Design, Outline, is_design, is_prosimos};
pub use literal::bare;
pub use organisation::{Organisation, Person};
pub use state::{CaseState, Executing, WorkflowState, is_state};
