//! Running one model.

use std::io::Write;

use flowtwin_experiment::forecast::moment_in;
use flowtwin_experiment::simulation::{Summary, write_log};
use flowtwin_report::results::simulation;
use flowtwin_simulate::{Run, Simulator};

use crate::options::engine_limits;
use crate::report::{Content, origin, to_value};
use crate::{
    DEFAULT_SEED, Diagnostic, Duration, Error, Limits, Log, LogFormat, Model, Moment, Monitor, ReadOptions,
    Report,
};

const USUAL_CASES: u64 = 1000;
const USUAL_REPLICATIONS: u64 = 10;

/// How a model is run.
///
/// ```
/// use flowtwin::{Model, SimulateOptions};
///
/// let model = Model::load("../../sample-logs/claims.toml")?;
/// let options = SimulateOptions::new().cases(200).seed(7);
/// let figures = options.run(&model)?.figures();
/// assert!(figures.flow_time.mean > figures.service_time.mean);
/// assert_eq!(options.log(&model)?.cases(), 200);
/// # Ok::<(), flowtwin::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct SimulateOptions {
    cases: Option<u64>,
    start: Option<Moment>,
    warm_up: Option<Duration>,
    replications: Option<u64>,
    deadline: Option<Duration>,
    seed: Option<u64>,
    limits: Option<Limits>,
    monitor: Monitor,
}

options!(SimulateOptions);

impl SimulateOptions {
    setters! {
        /// How many cases arrive; all run to their end. The default is 1,000, or what a design says.
        cases(u64) => cases;
        /// When cases begin to arrive. The default is the model's start.
        start(Moment) => start;
        /// Lets further cases arrive for this long first, and leaves them out of the figures.
        warm_up(Duration) => warm_up;
        /// Independent runs, which give the intervals. The default is 10, or 1 if a log is written.
        replications(u64) => replications;
        /// The flow time that counts as in time. The default is the model's deadline.
        deadline(Duration) => deadline;
        /// The seed of the random numbers.
        seed(u64) => seed;
        /// Where a run gives up.
        limits(Limits) => limits;
    }

    /// Runs the model, as `flowtwin simulate` does.
    pub fn run(&self, model: &Model) -> Result<Simulation, Error> {
        self.simulate(model, None)
    }

    /// Also writes the log of the first replication, while it runs.
    pub fn run_and_write(
        &self,
        model: &Model,
        format: LogFormat,
        mut log: impl Write + Send,
    ) -> Result<Simulation, Error> {
        self.simulate(model, Some((format, &mut log)))
    }

    /// The log of the first replication.
    pub fn log(&self, model: &Model) -> Result<Log, Error> {
        // This format keeps the types of case data.
        let (name, mut bytes) = ("simulated.parquet", Vec::new());
        self.clone().replications(1).run_and_write(model, LogFormat::from_path(name)?, &mut bytes)?;
        let zone = flowtwin_log::timezone_name(&model.time_zone()?);
        ReadOptions::new().set("timezone", &zone)?.read_bytes(name, &bytes)
    }

    fn simulate(
        &self,
        model: &Model,
        log: Option<(LogFormat, &mut (dyn Write + Send))>,
    ) -> Result<Simulation, Error> {
        let cases = self.cases.or(model.cases).unwrap_or(USUAL_CASES);
        let replications = self.replications.unwrap_or(if log.is_some() { 1 } else { USUAL_REPLICATIONS });
        if cases == 0 || replications == 0 {
            return Err(Error::options("a simulation needs at least one case and one replication"));
        }
        if log.is_some() && self.warm_up.is_some() {
            return Err(Error::options("a log holds every case, so it cannot have a warm-up"));
        }
        let trim = model.trim.map(|amount| if amount < 1.0 { amount * cases as f64 } else { amount } as u64);
        if trim[0].saturating_add(trim[1]) >= cases {
            let [first, last] = trim;
            return Err(Error::options(format!(
                "the design leaves the first {first} and the last {last} cases out of the figures, so {cases} are too few"
            )));
        }
        let summary = self.monitor.run(|| {
            let model = model.for_runs(&self.monitor);
            let run = Run {
                start: self.start.map(|start| moment_in(&model, start)).transpose()?,
                warm_up: self.warm_up.unwrap_or_default(),
                trim,
                deadline: self.deadline,
                seed: self.seed.unwrap_or(DEFAULT_SEED),
                limits: engine_limits(self.limits),
                ..Run::cases(cases)
            };
            let (simulator, mut runs) = (Simulator::new(&model)?, Vec::new());
            self.monitor.stage("Simulating", Some(replications));
            if let Some((format, writer)) = log {
                runs.push(write_log(&model, &simulator, &run, format.0, writer)?);
                self.monitor.step();
            }
            runs.extend(simulator.replicate(&run, runs.len() as u64..replications, || self.monitor.step())?);
            Ok(Summary::of(&model, &simulator, &run, &runs)?)
        });
        Ok(Simulation {
            summary: Summary {
                changes: model.changes.clone(),
                ..summary.map_err(|error| error.in_file(model.file.as_deref()))?
            },
            model: model.clone(),
        })
    }
}

/// The figures of a model's runs.
#[derive(Debug, Clone)]
pub struct Simulation {
    summary: Summary,
    model: Model,
}

impl Simulation {
    /// The main ones. [`Report::to_json`] has all, also by activity and by resource.
    pub fn figures(&self) -> Figures {
        let kpis = &self.summary.kpis;
        Figures {
            flow_time: Estimate::of(kpis.flow_time),
            waiting_time: Estimate::of(kpis.waiting_time),
            service_time: Estimate::of(kpis.service_time),
            utilisation: Estimate::of(kpis.utilisation),
        }
    }
}

impl Content for Simulation {
    fn json(&self) -> serde_json::Value {
        to_value(&self.summary)
    }

    fn content(&self) -> flowtwin_report::Document {
        simulation::document(
            &self.summary,
            self.model.notes(),
            &origin(self.model.name(), Some(self.summary.seed)),
        )
    }
}

impl Report for Simulation {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.summary.diagnostics
    }
}

/// The main figures of a simulation. Times are in seconds for each case.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// From arrival to end: the cycle time.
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
    /// Of the confidence interval, which is at 95% unless another was asked for; one replication gives none.
    pub half_width: Option<f64>,
}

impl Estimate {
    pub(crate) fn of(estimate: flowtwin_simulate::Estimate) -> Self {
        Self { mean: estimate.mean, half_width: estimate.half_width }
    }
}
