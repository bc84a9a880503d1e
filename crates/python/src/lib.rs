//! flowtwin as a Python package: the module `flowtwin._native`.
//!
//! It turns Python's values into the library's and back, and nothing else. Doc comments on what Python sees
//! are its docstrings, and `python/flowtwin/_native.pyi` gives the types.

mod arrow;
mod diagnostics;
mod discover;
mod files;
mod forecast;
mod keywords;
mod log;
mod model;
mod notebook;
mod pipeline;
mod progress;
mod readable;
mod report;
mod results;
mod scenario;
mod shards;
mod simulate;
mod study;
mod table;
mod task;
mod validate;
mod values;
mod workload;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line with these arguments, and gives its exit status.
#[pyfunction]
fn _execute(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| flowtwin_command::execute(arguments))
}

/// The compiled part of flowtwin. Import its names from `flowtwin`.
#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        _execute,
        discover::{Assessment, Discovery, assess, discover},
        forecast::{Backtest, Forecast, backtest},
        log::{Events, Log, read_events, read_log},
        model::{Model, load_model, schema},
        pipeline::{Pipeline, PipelineResults},
        readable::{Explanation, Simplification},
        report::Report,
        results::_restore,
        scenario::Scenario,
        shards::{Shard, merge},
        simulate::Simulation,
        study::{Comparison, Study},
        table::Table,
        validate::{Validation, validate},
        workload::{Workload, workload},
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
