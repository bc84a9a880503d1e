//! Whether pace depends on workload.

use flowtwin_fit::workload::{self as stage, Analysis};
use flowtwin_report::results::{Origin, workload};

use crate::report::{Content, origin};
use crate::{Diagnostic, Duration, Error, Log, Monitor, Report};

/// Whose work items are analysed together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grouping {
    /// Each resource's.
    #[default]
    Resource,
    /// Each activity's.
    Activity,
    /// Those of resources that do the same work.
    Role,
}

/// How workload is analysed.
#[derive(Debug, Clone, Default)]
pub struct WorkloadOptions {
    by: Option<Grouping>,
    horizon: Option<Duration>,
    monitor: Monitor,
}

options!(WorkloadOptions);

impl WorkloadOptions {
    setters! {
        /// Whose items are analysed together.
        by(Grouping) => by;
        /// How far back "how busy" looks. The default is a length that holds several items.
        horizon(Duration) => horizon;
    }

    /// Finds out who works faster or slower when there is more to do, as `flowtwin workload` does.
    pub fn run(&self, log: &Log) -> Result<Workload, Error> {
        if self.horizon.is_some_and(|horizon| horizon.seconds() <= 0.0) {
            return Err(Error::options("the horizon must be above 0"));
        }
        let by = match self.by.unwrap_or_default() {
            Grouping::Resource => stage::Grouping::Resource,
            Grouping::Activity => stage::Grouping::Activity,
            Grouping::Role => stage::Grouping::Role,
        };
        self.monitor.stage("Analysing", None);
        let options = stage::Options { by, horizon: self.horizon };
        let analysis = self.monitor.run(|| Ok(stage::analyse(&log.import.log, &options)))?;
        Ok(Workload { analysis, diagnostics: log.diagnostics.clone(), origin: origin(&log.name, None) })
    }
}

/// How each resource's pace changes with its workload.
#[derive(Debug, Clone)]
pub struct Workload {
    analysis: Analysis,
    diagnostics: Vec<Diagnostic>,
    origin: Origin,
}

impl Workload {
    /// All figures, with a row for each resource, activity or role.
    pub fn to_csv(&self) -> Result<Vec<u8>, Error> {
        Ok(workload::csv(&self.analysis)?)
    }
}

impl Content for Workload {
    fn json(&self) -> serde_json::Value {
        workload::json(&self.analysis)
    }

    fn content(&self) -> flowtwin_report::Document {
        workload::document(
            &self.analysis,
            &self.origin,
            self.diagnostics.iter().map(Diagnostic::to_string).collect(),
        )
    }
}

impl Report for Workload {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
