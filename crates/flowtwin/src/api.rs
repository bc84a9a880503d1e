//! The library's interface. It wraps the stages' types, which may change in any release.

use std::fmt;
use std::path::Path;

use flowtwin_log::ReadOptions;
use flowtwin_model::Scenario;
use flowtwin_simulate::{Kpis, Run, Simulator};

use flowtwin_calibrate::{Settings, calibrate};

/// Why a file was refused or a run failed. Its message names the place and the cause.
#[derive(Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

fn error(cause: impl fmt::Display) -> Error {
    Error(cause.to_string())
}

/// A process, the people who run it and the cases that arrive.
#[derive(Debug, Clone)]
pub struct Model(flowtwin_model::Model);

impl Model {
    /// Fits a model to a log in XES, MXML, CSV, Parquet or Excel.
    pub fn discover(log: impl AsRef<Path>) -> Result<Self, Error> {
        let import = flowtwin_log::read(log.as_ref(), &ReadOptions::default()).map_err(error)?;
        let calibration = calibrate(&import.log, &Settings::default()).map_err(error)?;
        Ok(Self(calibration.documented(&import.summary.warnings())))
    }

    /// Reads and checks a model file in JSON or TOML.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        flowtwin_model::Model::load(path.as_ref()).map(Self).map_err(error)
    }

    /// The text of its model file.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// What was skipped, guessed, estimated or calibrated, in plain words.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// The model as changed by the text of a scenario file.
    pub fn with_scenario(&self, scenario: &str) -> Result<Self, Error> {
        scenario.parse::<Scenario>().and_then(|scenario| scenario.apply(&self.0)).map(Self).map_err(error)
    }

    /// Lets so many cases arrive in each replication, from an empty start, and runs them to their end.
    pub fn simulate(&self, cases: u64, replications: u32, seed: u64) -> Result<Figures, Error> {
        if cases == 0 || replications == 0 {
            return Err(error("a simulation needs at least one case and one replication"));
        }
        let run = Run { seed, ..Run::cases(cases) };
        let runs = Simulator::new(&self.0)
            .and_then(|simulator| simulator.replicate(&run, 0..replications.into(), || {}));
        let kpis = Kpis::summarise(&runs.map_err(error)?, 0.95);
        let estimate =
            |of: flowtwin_simulate::Estimate| Estimate { mean: of.mean, half_width: of.half_width };
        Ok(Figures {
            flow_time: estimate(kpis.flow_time),
            waiting_time: estimate(kpis.waiting_time),
            service_time: estimate(kpis.service_time),
            utilisation: estimate(kpis.utilisation),
        })
    }
}

/// The main figures of a simulation. Times are in seconds for each case.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// From arrival to end.
    pub flow_time: Estimate,
    /// Summed over the case's work items.
    pub waiting_time: Estimate,
    /// Summed over the case's work items.
    pub service_time: Estimate,
    /// The share of time on duty that is worked; NaN without resources.
    pub utilisation: Estimate,
}

/// A mean over replications.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the replications' values.
    pub mean: f64,
    /// Of the 95% confidence interval; one replication gives none.
    pub half_width: Option<f64>,
}
