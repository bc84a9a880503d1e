//! Whether pace depends on workload.

use flowtwin_calibrate::{Settings, calibrate};
use flowtwin_experiment::workload::{Impact, NoImpact};
use flowtwin_fit::workload::{self as stage, Analysis, Basis};
use flowtwin_log::WorkLog;
use flowtwin_report::results::{Origin, workload};

use crate::report::{Content, origin};
use crate::{DEFAULT_SEED, Diagnostic, Duration, Error, Log, Monitor, Report};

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
    no_simulation: bool,
    plain_regressions: bool,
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

    setters! { switches:
        /// Does not fit and run a model to say what the effects on resources do to flow time.
        no_simulation => no_simulation;
        /// Also puts the plain regressions in the text. The page, JSON and CSV always have them.
        plain_regressions => plain_regressions;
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
        let wanted = by == stage::Grouping::Resource && !self.no_simulation;
        let impact = (wanted && analysis.findings.iter().any(|finding| finding.has_effect()))
            .then(|| self.monitor.run(|| Ok(self.simulate(&analysis, &log.import.log))));
        Ok(Workload {
            impact: impact.transpose()?,
            analysis,
            plain_in_text: self.plain_regressions,
            diagnostics: log.diagnostics.clone(),
            origin: origin(&log.name, None),
        })
    }

    /// The verdicts stand even if no model can be fitted.
    fn simulate(&self, analysis: &Analysis, log: &WorkLog) -> Result<Impact, NoImpact> {
        if !analysis
            .findings
            .iter()
            .any(|finding| finding.has_effect() && finding.basis == Basis::ServiceTime)
        {
            return Err(NoImpact::NotModelled);
        }
        self.monitor.stage("Simulating with and without the effects", None);
        let fitted =
            calibrate(log, &Settings { seed: DEFAULT_SEED, with_alternatives: false, ..Settings::default() });
        Impact::simulate(
            &fitted.map_err(|error| NoImpact::Failed(error.to_string()))?.model,
            log,
            DEFAULT_SEED,
        )
    }
}

/// How each resource's pace changes with its workload.
#[derive(Debug, Clone)]
pub struct Workload {
    analysis: Analysis,
    impact: Option<Result<Impact, NoImpact>>,
    plain_in_text: bool,
    diagnostics: Vec<Diagnostic>,
    origin: Origin,
}

impl Workload {
    /// All figures, with a row for each resource, activity or role.
    pub fn to_csv(&self) -> Result<Vec<u8>, Error> {
        Ok(workload::csv(&self.analysis)?)
    }

    fn results(&self) -> workload::Results<'_> {
        workload::Results {
            analysis: &self.analysis,
            impact: self.impact.as_ref(),
            plain_in_text: self.plain_in_text,
        }
    }
}

impl Content for Workload {
    fn json(&self) -> serde_json::Value {
        workload::json(self.results())
    }

    fn content(&self) -> flowtwin_report::Document {
        workload::document(
            self.results(),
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
