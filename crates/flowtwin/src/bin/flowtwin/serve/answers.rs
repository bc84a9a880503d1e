//! Comparisons and forecasts, first from a few runs and at last as the command line makes them.

use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::anyhow;
use flowtwin::{
    CompareOptions, Duration, ForecastOptions, Limits, Model, Monitor, Report, RunCache, Scenario, State,
    WarmUp,
};
use flowtwin_workbench::{Changes, Job, ScenarioFile};
use serde_json::{Value, json};

use crate::command::quoted;

/// The replications of each step. The last has the default.
const NARROWING: [Option<u64>; 5] = [Some(3), Some(6), Some(10), Some(18), None];
/// The cache holds the runs of about so many.
const MOST_QUESTIONS: usize = 25;
/// The first runs are cut to this part of their length, but to no fewer than `FEWEST_CASES`.
const SHORTENING: u64 = 6;
const FEWEST_CASES: u64 = 2000;
/// From this share of a team's capacity on, waiting depends on the length of a run.
const NEAR_CAPACITY: f64 = 0.9;
const FIRST_FUTURES: u64 = 10;
/// A few dozen times what a run of the largest public logs takes.
const MOST_EVENTS: u64 = 100_000_000;
const MOST_OPEN_ITEMS: u64 = 500_000;

pub struct Answers {
    model: Model,
    /// What commands call the model.
    file: String,
    /// How `flowtwin forecast` finds the running cases, if there are any.
    state_flags: Option<String>,
    cache: RunCache,
    /// The latest questions first, each with the last step that it has finished.
    reached: Mutex<Vec<(Vec<Changes>, usize)>>,
    usual_runs: OnceLock<Result<RunLength, flowtwin::Error>>,
}

/// What `compare` chooses for the as-is model.
#[derive(Clone, Copy)]
struct RunLength {
    cases: u64,
    warm_up: Duration,
}

impl Answers {
    pub fn new(model: Model, file: &str, state_flags: Option<String>) -> Self {
        Self {
            model,
            file: quoted(file),
            state_flags,
            cache: RunCache::new(),
            reached: Mutex::default(),
            usual_runs: OnceLock::new(),
        }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn can_forecast(&self) -> bool {
        self.state_flags.is_some()
    }

    pub fn compare(&self, changes: &[Changes], job: &Job, monitor: &Monitor) -> anyhow::Result<()> {
        let (files, scenarios) = parsed(changes)?;
        let names = String::from_iter(files.iter().map(|file| format!(" {}", file.name)));
        let command = (!files.is_empty()).then(|| format!("flowtwin compare {}{names}", self.file));
        let options = scenarios.into_iter().fold(self.options().monitor(monitor), CompareOptions::scenario);
        let run = |options: CompareOptions, is_final| {
            answer(&options.run(&self.model)?, command.as_deref(), is_final)
        };

        // A question that was asked before, perhaps under other names, goes on from where it was.
        let question = Vec::from_iter(changes.iter().map(Changes::unnamed));
        let reached = || self.reached.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = reached().iter().find(|(asked, _)| *asked == question).map(|(_, step)| *step);
        if earlier.is_none() {
            self.answer_quickly(&options, job, |options| run(options, false))?;
        }
        for (step, replications) in NARROWING.into_iter().enumerate().skip(earlier.unwrap_or(0)) {
            job.publish(run(options.clone().replications(replications), replications.is_none())?);
            let mut reached = reached();
            reached.retain(|(asked, _)| *asked != question);
            reached.truncate(MOST_QUESTIONS - 1);
            reached.insert(0, (question.clone(), step));
        }
        Ok(())
    }

    /// Leaves out what takes long: the other plausible models, the search for a warm-up, and most of each run.
    fn answer_quickly(
        &self,
        options: &CompareOptions,
        job: &Job,
        run: impl Fn(CompareOptions) -> anyhow::Result<Value>,
    ) -> anyhow::Result<()> {
        let find = || {
            job.stage("Finding the length of a run");
            self.find_run_length()
        };
        let RunLength { cases, warm_up } = self.usual_runs.get_or_init(find).clone()?;
        let quick = options.clone().without_alternatives(true).warm_up(WarmUp::Given(warm_up));
        let fewer = (cases / SHORTENING).max(FEWEST_CASES).min(cases);
        let mut first = run(quick.clone().cases(fewer).replications(3))?;
        if fewer < cases && is_near_capacity(&first["figures"]) {
            first["is_too_short"] = true.into();
            job.publish(first);
            first = run(quick.cases(cases).replications(2))?;
        }
        job.publish(first);
        Ok(())
    }

    pub fn forecast(
        &self,
        changes: &[Changes],
        state: &State,
        horizon_days: u32,
        job: &Job,
        monitor: &Monitor,
    ) -> anyhow::Result<()> {
        let (files, scenarios) = parsed(changes)?;
        let names = String::from_iter(files.iter().map(|file| format!(" --scenario {}", file.name)));
        let flags = self.state_flags.as_deref().unwrap_or_default();
        let command = format!("flowtwin forecast {} {flags} --horizon {horizon_days}d{names}", self.file);
        let options = ForecastOptions::new().horizon(Duration::from_hours(f64::from(horizon_days) * 24.0));
        let options = scenarios.into_iter().fold(options, ForecastOptions::scenario);
        for futures in [Some(FIRST_FUTURES), None] {
            let options = options.clone().replications(futures).limits(limits()).monitor(monitor);
            job.publish(answer(&options.run(&self.model, state)?, Some(&command), futures.is_none())?);
        }
        Ok(())
    }

    fn options(&self) -> CompareOptions {
        CompareOptions::new().cache(&self.cache).limits(limits())
    }

    /// Every later question needs this, so none of them cancels it.
    fn find_run_length(&self) -> Result<RunLength, flowtwin::Error> {
        let as_is = self.options().without_alternatives(true).replications(2).run(&self.model)?;
        let settings = &figures(&as_is)["settings"];
        Ok(RunLength {
            cases: settings["length"]["cases"].as_u64().unwrap_or(FEWEST_CASES),
            warm_up: Duration::from_seconds(settings["warm_up"].as_f64().unwrap_or(0.0)),
        })
    }
}

fn is_near_capacity(figures: &Value) -> bool {
    figures["scenarios"].as_array().into_iter().flatten().any(|scenario| {
        let mut loads = scenario["load_by_team"].as_object().into_iter().flat_map(|teams| teams.values());
        scenario["steady_state"] == false || loads.any(|load| load["mean"].as_f64() >= Some(NEAR_CAPACITY))
    })
}

fn figures(result: &impl Report) -> Value {
    serde_json::from_str(&result.to_json()).unwrap_or_default()
}

pub fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.events, limits.open_items) = (MOST_EVENTS, MOST_OPEN_ITEMS);
    limits
}

fn parsed(changes: &[Changes]) -> anyhow::Result<(Vec<ScenarioFile>, Vec<Scenario>)> {
    let files = Changes::files(changes).map_err(|cause| anyhow!(cause))?;
    let scenarios = files.iter().map(|file| file.text.parse()).collect::<Result<_, _>>()?;
    Ok((files, scenarios))
}

/// Only a final answer comes with a page to keep, since no command gives the earlier ones.
fn answer(result: &impl Report, command: Option<&str>, is_final: bool) -> anyhow::Result<Value> {
    let mut figures = figures(result);
    // A forecast lists every open case, and the page reads none of that.
    for scenario in figures["scenarios"].as_array_mut().into_iter().flatten() {
        scenario.as_object_mut().map(|scenario| scenario.shift_remove("cases"));
    }
    let document = result.document();
    let report = command.filter(|_| is_final).map(|command| document.clone().made_by(command).to_html());
    Ok(json!({
        "is_final": is_final,
        "figures": figures,
        "html": document.to_html_fragment()?,
        "report": report.transpose()?,
        "command": command,
    }))
}
