//! Fast-forward: simulates from the cases that are running now.

mod backtest;
mod from_log;
mod from_wfstate;
mod future;
mod joined;
mod outlook;
mod score;

use flowtwin_log::{Micros, WorkLog};
use flowtwin_model::time::{self, seconds, timestamp};
use flowtwin_model::{Applied, Diagnostic, Duration, Kind, Model, Moment, Scenario};
use flowtwin_simulate::{Limits, Simulator, State};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

pub use backtest::{Backtest, Errors, backtest, cut_points};
use future::Future;
pub use outlook::{Backlog, Band, CaseOutlook, Outlook, PlausibleOutlook, Trend};
use score::{Actual, Score};

use crate::Error;
use crate::error::require;

/// The share of outcomes that a band or an interval holds.
const COVERAGE: f64 = 0.8;
const ENOUGH_REPLICATIONS: u64 = 20;
const AS_IS: &str = "as-is";

/// The running cases at one moment.
#[derive(Debug, Default)]
pub struct Snapshot {
    pub at: Micros,
    state: State,
    /// Cases that did not fit the net and got the nearest state.
    unfit: usize,
    /// What really happened afterwards, if the log goes on.
    actual: Option<Actual>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub horizon: Duration,
    pub deadline: Option<Deadline>,
    pub replications: u64,
    pub seed: u64,
    pub limits: Limits,
    /// Also simulates a start without running cases.
    pub empty_start: bool,
}

/// A time allowed from each case's arrival, or one date for all. It parses from `10d` or `2024-12-20`.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Deadline {
    /// So long after its arrival.
    After(Duration),
    /// At this moment.
    On(Moment),
}

impl std::str::FromStr for Deadline {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let deadline = text.parse().map(Self::On).or_else(|_| text.parse().map(Self::After));
        deadline.map_err(|_| {
            format!("\"{text}\" is neither a duration such as 10d nor a time such as 2024-12-20")
        })
    }
}

impl TryFrom<String> for Deadline {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[derive(Debug, Serialize)]
pub struct Forecast {
    pub at: Timestamp,
    pub until: Timestamp,
    pub open_cases: usize,
    /// Open cases that did not fit the net and got the nearest state.
    pub unfit_cases: usize,
    pub replications: u64,
    pub seed: u64,
    /// The share of outcomes between each `low` and `high`.
    pub coverage: f64,
    /// The as-is model first.
    pub scenarios: Vec<Outlook>,
    /// The as-is forecast against what the log shows afterwards.
    pub score: Option<Score>,
    /// Those of the model, and then those of the open cases.
    #[serde(flatten, serialize_with = "flowtwin_model::serialize_diagnostics")]
    pub diagnostics: Vec<Diagnostic>,
}

pub fn forecast(
    model: &Model,
    scenarios: &[Scenario],
    snapshot: &Snapshot,
    settings: &Settings,
) -> Result<Forecast, Error> {
    let future = Future::new(snapshot.at, settings)?;
    let state = snapshot.state_for(&Simulator::new(model)?)?;
    let due = due_times(model, &state, settings)?;
    let as_is = future.simulate(model, &state)?;
    let others = model.plausible_models();
    let in_others = |scenario: Option<&Scenario>| -> Result<Vec<_>, Error> {
        let runs = |other: &Model| match scenario {
            Some(scenario) => future.simulate(&scenario.apply_to_running(other)?, &state),
            None => future.simulate(other, &state),
        };
        others.iter().map(runs).collect()
    };
    let mut outlooks = vec![
        Outlook::new((AS_IS, model), &as_is, None, &state, &due, &future).beside(&as_is, &in_others(None)?),
    ];
    let mut of_scenarios = Vec::new();
    for scenario in scenarios {
        require(
            outlooks.iter().all(|outlook| outlook.name != scenario.name),
            &format!("two scenarios are named \"{}\"; give each its own name", scenario.name),
        )?;
        let Applied { model: changed, mut changes, warnings } = scenario.apply_and_describe(model)?;
        changes
            .extend(scenario.redesigns().then(|| "The open cases finish by the present design.".to_owned()));
        of_scenarios.extend(warnings.iter().map(|warning| crate::in_scenario(&scenario.name, warning)));
        let runs = future.simulate(&scenario.apply_to_running(model)?, &state)?;
        let outlook = Outlook::new((&scenario.name, &changed), &runs, Some(&as_is), &state, &due, &future);
        outlooks.push(Outlook { changes, ..outlook }.beside(&runs, &in_others(Some(scenario))?));
    }
    if settings.empty_start {
        let empty = State::default();
        outlooks.push(Outlook::new(
            ("empty start", model),
            &future.simulate(model, &empty)?,
            Some(&as_is),
            &empty,
            &[],
            &future,
        ));
    }
    let of_state = snapshot.warnings.iter().map(|message| Diagnostic::warning(Kind::OpenCases, message));
    let few = (settings.replications < ENOUGH_REPLICATIONS).then(|| {
        let message =
            format!("{} futures are too few to place the bands; use 50 or more", settings.replications);
        Diagnostic::warning(Kind::Precision, message)
    });
    Ok(Forecast {
        at: timestamp(future.at),
        until: timestamp(future.until),
        open_cases: state.cases.len(),
        unfit_cases: snapshot.unfit,
        replications: settings.replications,
        seed: settings.seed,
        coverage: COVERAGE,
        score: snapshot.actual.as_ref().map(|actual| Score::new(actual, &outlooks[0], &future)),
        scenarios: outlooks,
        diagnostics: model.caveats().into_iter().chain(of_scenarios).chain(of_state).chain(few).collect(),
    })
}

/// The past, if a log holds it, followed by the first simulated future of the as-is model.
pub fn joined_log(
    model: &Model,
    past: Option<&WorkLog>,
    snapshot: &Snapshot,
    settings: &Settings,
) -> Result<WorkLog, Error> {
    let simulator = Simulator::new(model)?;
    let (future, state) = (Future::new(snapshot.at, settings)?, snapshot.state_for(&simulator)?);
    joined::join(past, model.time_zone().map_err(Error::Settings)?, &simulator, &state, &future)
}

impl Snapshot {
    /// The waiting so far happened in the as-is process, so every scenario reads it by that one's queues.
    fn state_for(&self, as_is: &Simulator) -> Result<State, Error> {
        Ok(State { cases: self.state.cases.clone(), queue_waits: as_is.queue_waits(self.at)? })
    }
}

/// One for each open case, or none without a deadline.
fn due_times(model: &Model, state: &State, settings: &Settings) -> Result<Vec<Micros>, Error> {
    Ok(match settings.deadline.or(model.deadline.map(Deadline::After)) {
        None => Vec::new(),
        Some(Deadline::After(allowed)) => {
            state.cases.iter().map(|case| case.arrival.saturating_add(micros(allowed))).collect()
        }
        Some(Deadline::On(moment)) => vec![moment_in(model, moment)?; state.cases.len()],
    })
}

pub fn moment_in(model: &Model, moment: Moment) -> Result<Micros, Error> {
    Ok(model.time_zone().and_then(|zone| moment.within(&zone)).map_err(Error::Settings)?.as_microsecond())
}

fn micros(duration: Duration) -> Micros {
    time::micros(duration.seconds())
}
