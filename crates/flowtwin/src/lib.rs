#![doc = include_str!("manual.md")]
#![warn(missing_docs)]

#[macro_use]
mod options;

mod backtest;
mod compare;
mod design;
mod discover;
mod error;
mod explain;
mod export;
mod forecast;
mod fragment;
mod known;
mod log;
mod model;
mod monitor;
mod pipeline;
mod read;
mod report;
mod settings;
mod simplify;
mod simulate;
mod tables;
mod validate;
mod workload;

pub use backtest::{Backtest, BacktestOptions};
pub use compare::{CompareOptions, Comparison, Shard};
pub use design::{Design, Organisation};
pub use discover::{Assessment, DiscoverOptions, Discovery};
pub use error::{Error, ErrorKind};
pub use explain::{ExplainOptions, Explanation};
pub use export::{Export, ExportFormat};
pub use flowtwin_experiment::forecast::Deadline;
pub use flowtwin_experiment::study::{Part, RunCache, Share, WarmUp};
/// The polars frame that a [`Log`] comes from and goes to.
pub use flowtwin_log::DataFrame;
pub use flowtwin_model::{Diagnostic, Duration, Kind as DiagnosticKind, Moment, Severity, Subject};
pub use forecast::{Forecast, ForecastOptions, State};
pub use known::Known;
pub use log::{Events, Log, LogFormat};
pub use model::{Model, Scenario};
pub use monitor::{Cancellation, Monitor, Progress};
pub use options::{DEFAULT_SEED, Limits};
pub use pipeline::{Pipeline, PipelineResults};
pub use read::ReadOptions;
pub use report::{Document, OutputFile, Report};
pub use simplify::{Simplification, SimplifyOptions};
pub use simulate::{Estimate, Figures, SimulateOptions, Simulation};
pub use tables::Tables;
pub use validate::{ValidateOptions, Validation};
pub use workload::{Grouping, Workload, WorkloadOptions};
