//! Files that appear whole or not at all, as the command line writes them.

use flowtwin_command::Outputs;
use pyo3::prelude::*;

use crate::task::{Job, Task};

/// A failure or Ctrl-C leaves the earlier files as they were.
pub fn write(
    py: Python,
    fill: impl FnOnce(&mut Outputs, &Job) -> anyhow::Result<()> + Send + 'static,
) -> PyResult<()> {
    Task::usual(py)?.run(|job| {
        let mut outputs = Outputs::protecting([""; 0]);
        fill(&mut outputs, job)?;
        if job.cancellation.is_cancelled() { Ok(()) } else { outputs.commit() }
    })
}

pub fn write_text(py: Python, path: std::path::PathBuf, text: String) -> PyResult<()> {
    write(py, move |outputs, _| outputs.write_bytes(&path, text))
}
