//! What next: simulating onward from the cases that are running now.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flowtwin_experiment::forecast::{self as stage, Settings, Snapshot};
use flowtwin_interchange::{WorkflowState, is_state};
use flowtwin_report::results::decision::Experiments;
use flowtwin_report::results::forecast::cases_csv;
use jiff::tz::TimeZone;

use crate::options::engine_limits;
use crate::report::{Content, origin, to_value};
use crate::{
    DEFAULT_SEED, Deadline, Diagnostic, DiagnosticKind, Duration, Error, Estimate, Limits, Log, LogFormat,
    Model, Moment, Monitor, OutputFile, ReadOptions, Report, Scenario,
};

/// What shows the running cases: a [`Log`], which converts into it, or a workflow system's WFState file.
#[derive(Debug, Clone)]
pub struct State(Source);

#[derive(Debug, Clone)]
enum Source {
    Log(Log),
    Workflow(PathBuf, Arc<WorkflowState>),
}

impl State {
    /// Reads a log or a WFState file. Its content tells which. The options are for logs alone.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        let path = path.as_ref();
        if !is_state(path) {
            return options.keeping_open_cases().read(path).map(Self::from);
        }
        if options.pseudonymises() {
            return Err(Error::options(
                "--pseudonymise is for logs; the names in a WFState file must match the model's, so they stay as they are",
            ));
        }
        if !options.is_default() {
            return Err(Error::options("the options for reading logs do not apply to a WFState file"));
        }
        Ok(Self(Source::Workflow(path.into(), WorkflowState::read(path)?.into())))
    }

    /// Reads the content of a WFState file. `name` stands for it in errors.
    pub fn from_wfstate(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self(Source::Workflow(name.into(), WorkflowState::from_bytes(bytes, name.as_ref())?.into())))
    }

    fn log(&self) -> Option<&Log> {
        if let Source::Log(log) = &self.0 { Some(log) } else { None }
    }
}

impl From<Log> for State {
    fn from(log: Log) -> Self {
        Self(Source::Log(log))
    }
}

/// What forecasts and back-tests both have options for.
#[derive(Debug, Clone, Default)]
pub(crate) struct Futures {
    pub horizon: Option<Duration>,
    pub end_activities: Vec<String>,
    pub replications: Option<u64>,
    pub seed: Option<u64>,
    pub limits: Option<Limits>,
}

impl Futures {
    pub fn settings(&self) -> Settings {
        Settings {
            horizon: self.horizon.unwrap_or(Duration::from_hours(14.0 * 24.0)),
            deadline: None,
            replications: self.replications.unwrap_or(100),
            seed: self.seed.unwrap_or(DEFAULT_SEED),
            limits: engine_limits(self.limits),
            empty_start: false,
        }
    }
}

/// The builder methods for a field of [`Futures`].
macro_rules! future_setters {
    () => {
        /// Adds an activity with which a case is finished. Without any, the net and the log decide.
        #[must_use]
        pub fn end_activity(mut self, activity: impl Into<String>) -> Self {
            self.futures.end_activities.push(activity.into());
            self
        }

        setters! {
            /// How far to look ahead. The default is 14 days.
            horizon(Duration) => futures.horizon;
            /// How many futures to simulate. The default is 100.
            replications(u64) => futures.replications;
            /// The seed of the random numbers.
            seed(u64) => futures.seed;
            /// Where a run gives up.
            limits(Limits) => futures.limits;
        }
    };
}
pub(crate) use future_setters;

/// From when, how far and for which scenarios a forecast is made.
///
/// ```
/// use flowtwin::{Duration, ForecastOptions, Log, Model, Moment};
///
/// let model = Model::load("../../sample-logs/claims.toml")?;
/// let log = Log::read("../../sample-logs/claims.csv")?;
/// let options = ForecastOptions::new().at("2024-02-21T12:00".parse::<Moment>()?);
/// let forecast = options.horizon(Duration::from_hours(72.0)).run(&model, &log.into())?;
/// assert!(forecast.open_cases() > 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ForecastOptions {
    at: Option<Moment>,
    scenarios: Vec<Scenario>,
    deadline: Option<Deadline>,
    empty_start: bool,
    futures: Futures,
    monitor: Monitor,
}

options!(ForecastOptions);

impl ForecastOptions {
    /// Adds a scenario to forecast beside the as-is model.
    #[must_use]
    pub fn scenario(mut self, scenario: Scenario) -> Self {
        self.scenarios.push(scenario);
        self
    }

    setters! {
        /// The moment of a log to start from. The default is its end.
        at(Moment) => at;
        /// When cases are due. The default is the model's deadline.
        deadline(Deadline) => deadline;
    }

    setters! { switches:
        /// Also shows a start without running cases, as a plain simulation has.
        empty_start => empty_start;
    }

    future_setters!();

    /// Makes the forecast, as `flowtwin forecast` does.
    pub fn run(&self, model: &Model, state: &State) -> Result<Forecast, Error> {
        let settings =
            Settings { deadline: self.deadline, empty_start: self.empty_start, ..self.futures.settings() };
        let scenarios = Vec::from_iter(self.scenarios.iter().map(|scenario| scenario.0.clone()));
        self.monitor.run(|| {
            let running = model.for_runs(&self.monitor);
            self.monitor.stage("Simulating futures", None);
            let snapshot = self.snapshot(&running, state)?;
            let mut result = stage::forecast(&running, &scenarios, &snapshot, &settings)?;
            result.diagnostics.extend(state.log().iter().flat_map(|log| log.diagnostics.clone()));
            result.diagnostics.extend(state.log().and_then(|log| real_names(model, log)));
            Ok(Forecast {
                result,
                zone: model.time_zone()?,
                model: model.clone(),
                state: state.clone(),
                snapshot,
                settings,
            })
        })
    }

    fn snapshot(&self, model: &flowtwin_model::Model, state: &State) -> Result<Snapshot, Error> {
        let (snapshot, file) = match &state.0 {
            Source::Log(log) => {
                let at = self.at.map(|at| stage::moment_in(model, at)).transpose()?;
                (Snapshot::from_log(model, &log.import, at, &self.futures.end_activities), &log.name)
            }
            Source::Workflow(..) if self.at.is_some() || !self.futures.end_activities.is_empty() => {
                return Err(Error::options(
                    "--at and --end-activity are for logs; a WFState file says itself what is open and when",
                ));
            }
            Source::Workflow(file, state) => (Snapshot::from_wfstate(model, state), file),
        };
        snapshot.map_err(|error| Error::from(error).in_file(&**file))
    }
}

/// A log's pseudonyms hide nothing if the model has the real names, and match none of its resources.
fn real_names(model: &Model, log: &Log) -> Option<Diagnostic> {
    let (known, logged) = (&model.stage.resources, log.resources());
    let are_strangers =
        !known.is_empty() && !logged.is_empty() && logged.iter().all(|name| !known.contains_key(name));
    (log.is_pseudonymised && are_strangers).then(|| {
        let message = "the model was not fitted with --pseudonymise, so the outputs hold its real names, and work in hand cannot go back to whoever began it";
        Diagnostic::warning(DiagnosticKind::OpenCases, message)
    })
}

/// When each open case ends and when the backlog clears, as-is and in each scenario.
#[derive(Debug)]
pub struct Forecast {
    pub(crate) result: stage::Forecast,
    pub(crate) zone: TimeZone,
    model: Model,
    state: State,
    snapshot: Snapshot,
    settings: Settings,
}

impl Forecast {
    /// How many cases were running at its start.
    pub fn open_cases(&self) -> usize {
        self.result.open_cases
    }

    /// The mean flow time, in seconds, of the cases that are open or arrive within the horizon. The model
    /// itself is the scenario `as-is`.
    pub fn flow_time(&self, scenario: &str) -> Option<Estimate> {
        let outlook = self.result.scenarios.iter().find(|outlook| outlook.name == scenario)?;
        Some(Estimate::of(outlook.flow_time))
    }

    /// Each open case's completion time and chance of being late, in each scenario.
    pub fn cases_csv(&self) -> Result<Vec<u8>, Error> {
        Ok(cases_csv(&self.result, &self.zone)?)
    }

    /// Writes one log of the real past, if a log held it, and a simulated future of the as-is model.
    pub fn write_log(&self, format: LogFormat, writer: impl Write + Send) -> Result<(), Error> {
        let past = self.state.log().map(|log| &log.import.log);
        let log = stage::joined_log(&self.model.stage, past, &self.snapshot, &self.settings)?;
        Ok(flowtwin_log::write_log(&log, format.0, writer)?)
    }
}

impl Content for Forecast {
    fn json(&self) -> serde_json::Value {
        to_value(&self.result)
    }

    fn content(&self) -> flowtwin_report::Document {
        let origin = origin(self.model.name(), Some(self.settings.seed));
        let asked = Experiments { study: None, forecast: Some((&self.result, &self.zone)) };
        asked.document(&Default::default(), self.model.notes(), &origin)
    }
}

impl Report for Forecast {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.result.diagnostics
    }

    fn files(&self) -> Result<Vec<OutputFile<'_>>, Error> {
        Ok(vec![
            OutputFile::json("forecast.json", self),
            OutputFile::new("open-cases.csv", self.cases_csv()?),
        ])
    }
}
