//! A simulation beside the real log.

use flowtwin_model::time::timestamp;
use flowtwin_report::results::main_job;
use flowtwin_validate::assessment::Comparison;

use crate::report::{Content, distinct, origin, to_value};
use crate::{Diagnostic, Error, Log, Model, Moment, Monitor, Report, SimulateOptions};

/// How a simulation is compared with the real log.
#[derive(Debug, Clone, Default)]
pub struct ValidateOptions {
    seed: Option<u64>,
    monitor: Monitor,
}

options!(ValidateOptions);

impl ValidateOptions {
    setters! {
        /// The seed of the random numbers with which [`run_model`](Self::run_model) simulates.
        seed(u64) => seed;
    }

    /// Simulates as many cases as the log has, from when it begins, and compares the two.
    pub fn run_model(&self, real: &Log, model: &Model) -> Result<Validation, Error> {
        let log = &real.import.log;
        let options = SimulateOptions::new().cases(log.cases.len() as u64).seed(self.seed);
        let options = options.start(Moment::Exact(timestamp(log.period().start))).monitor(&self.monitor);
        let validation = self.run(real, &options.log(model)?)?;
        Ok(Validation { diagnostics: distinct([&model.caveats()[..], real.diagnostics()]), ..validation })
    }

    /// Compares two logs, as `flowtwin validate` does.
    pub fn run(&self, real: &Log, simulated: &Log) -> Result<Validation, Error> {
        self.monitor.stage("Comparing", None);
        let compare = || Ok(Comparison::of_logs(real.import.log.clone(), simulated.import.log.clone()));
        let messages = |log: &Log| log.diagnostics.iter().map(Diagnostic::to_string).collect();
        Ok(Validation {
            comparison: self.monitor.run(compare)?,
            diagnostics: distinct([real.diagnostics(), simulated.diagnostics()]),
            assumptions: vec![
                ("Reading the real log", messages(real)),
                ("Reading the simulated log", messages(simulated)),
            ],
            origin: origin(&real.name, None),
        })
    }
}

/// Distances between a real and a simulated log, their figures side by side, and a verdict.
pub struct Validation {
    comparison: Comparison,
    diagnostics: Vec<Diagnostic>,
    assumptions: Vec<(&'static str, Vec<String>)>,
    origin: flowtwin_report::results::Origin,
}

impl std::fmt::Debug for Validation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Validation")
            .field("verdict", &self.comparison.validation.verdict)
            .finish_non_exhaustive()
    }
}

impl Content for Validation {
    fn json(&self) -> serde_json::Value {
        to_value(&self.comparison.validation)
    }

    fn content(&self) -> flowtwin_report::Document {
        main_job::validation(&self.comparison, &self.origin, self.assumptions.clone())
    }
}

impl Report for Validation {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
