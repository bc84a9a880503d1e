//! From a log to a model that behaves like it: discover, fit, then simulate and correct by cause.
//!
//! Internal to flowtwin: this interface may change in any release.

mod alternatives;
mod availability;
mod capacity;
mod choice;
mod design;
mod frequency;
mod joint;
mod observed;
mod outside;
mod teams;
#[cfg(test)]
mod tests;
mod trial;
mod window;

use flowtwin_discover::{ControlFlow, Options};
use flowtwin_fit::{Adjustment, Censoring, Ending, Parameters};
use flowtwin_log::{Attribute, Micros, WorkLog};
use flowtwin_model::units::{counted, percent};
use flowtwin_model::{Alternative, Diagnostic, Kind, Known, Model};
use serde::Serialize;

pub use design::Given;
use joint::JointWork;
use trial::{Observed, Trials};

/// With fewer cases than this, fitted values are mostly chance.
const THIN: usize = 30;
/// Age may only stand in for a kind of case. Where this share of waiting is for busy resources, rules on
/// age would let staffing change routes, so there are none.
const QUEUES_DECIDE_AGE: f64 = 0.15;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Discover(#[from] flowtwin_discover::Error),
    #[error("what is stated does not suit the log: {0}")]
    Known(String),
    #[error("the fitted model does not run: {0}")]
    Simulate(#[from] flowtwin_simulate::Error),
}

#[derive(Debug, Clone, Copy)]
pub struct Settings<'a> {
    pub given: Given<'a>,
    /// For each case, whether it went on after the log's end. Judged from the log if absent.
    pub unfinished: Option<&'a [bool]>,
    pub known: Option<&'a Known>,
    /// Whether to find the other models that the log allows. A model that is only tried needs none.
    pub with_alternatives: bool,
    pub seed: u64,
}

impl Default for Settings<'_> {
    fn default() -> Self {
        Self {
            given: Given::default(),
            unfinished: None,
            known: None,
            with_alternatives: true,
            seed: flowtwin_simulate::DEFAULT_SEED,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Calibration {
    /// Its notes say what was estimated and calibrated, and why.
    pub model: Model,
    pub fitness: f64,
    pub fitting_cases: f64,
    pub precision: f64,
    pub waiting: WaitingShares,
    pub only_in_log: Vec<String>,
    pub only_in_design: Vec<String>,
    /// What the model cannot answer, or only on an assumption.
    pub warnings: Vec<Diagnostic>,
}

/// Of all waiting when the model gets the log's arrivals. They add up to 1, unless nothing waits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct WaitingShares {
    pub outside: f64,
    pub batch: f64,
    pub off_duty: f64,
    pub busy: f64,
}

impl WaitingShares {
    pub fn words(&self) -> String {
        let causes = [
            (self.busy, "busy resources"),
            (self.off_duty, "resources off duty"),
            (self.batch, "batches"),
            (self.outside, "outside causes"),
        ];
        let parts: Vec<_> = causes
            .iter()
            .filter(|cause| cause.0 >= 0.0005)
            .map(|(share, cause)| format!("{} {cause}", percent(*share)))
            .collect();
        if parts.is_empty() { "none".to_owned() } else { parts.join(", ") }
    }
}

impl Calibration {
    /// The model with all that it rests on in its notes: `reading` is what was guessed about the files.
    pub fn documented(&self, reading: &[Diagnostic]) -> Model {
        let mut model = self.model.clone();
        let all = model.all_diagnostics().into_iter().chain(self.warnings.iter().chain(reading).cloned());
        all.for_each(|diagnostic| model.report(diagnostic));
        model
    }
}

pub fn calibrate(log: &WorkLog, settings: &Settings) -> Result<Calibration, Error> {
    let cut = settings
        .unfinished
        .map_or_else(|| Censoring::of(log), |unfinished| Censoring::known(log, unfinished.to_vec()));
    let joint = JointWork::find(log);
    let steps = &*joint.steps(log);
    let find_flow = |options: &Options| match settings.given.design {
        Some(design) => flowtwin_discover::fit_design(steps, &design.model, options),
        None => flowtwin_discover::discover(steps, options),
    };
    let representative = Some(cut.representative(log));
    let mut options = Options { unfinished: cut.unfinished.clone(), representative, ..Options::default() };
    let choices = match settings.given.design {
        Some(_) => Vec::new(),
        None => choice::simplify(steps, &cut, &mut options, settings.seed)?,
    };
    let flow = find_flow(&options)?;
    let routes_by_age = flow.routes_by_age;
    let mut calibration = calibrate_on(flow, log, &joint, &cut, settings)?;
    if routes_by_age && calibration.waiting.busy > QUEUES_DECIDE_AGE {
        calibration =
            calibrate_on(find_flow(&Options { ageless: true, ..options })?, log, &joint, &cut, settings)?;
    }
    calibration.model.notes.extend(choices);
    Ok(calibration)
}

/// `flow` was found in the log's steps, and joint work is one step.
fn calibrate_on(
    flow: ControlFlow,
    log: &WorkLog,
    joint: &JointWork,
    cut: &Censoring,
    settings: &Settings,
) -> Result<Calibration, Error> {
    let mut work = enabled_by_net(log, &joint.for_items(&flow.enabled));
    let mut notes = flow.notes.clone();
    notes.extend(flowtwin_fit::pool_rare_resources(&mut work));
    flowtwin_fit::settle_estimated_starts(&mut work);
    let drawn: Vec<&Attribute> =
        log.case_attributes.iter().filter(|data| flow.case_data.contains_key(&data.name)).collect();
    let parameters = Parameters::fit(&work, cut, &drawn, settings.known.unwrap_or(&Known::default()))
        .map_err(Error::Known)?;

    let assemble = |adjustments: &[Adjustment]| {
        let mut model = parameters.model(flow.net.clone(), adjustments);
        model.timezone = Some(flowtwin_log::timezone_name(&log.timezone)).filter(|zone| zone != "UTC");
        frequency::tilt(&mut model.net, &log.activities, adjustments);
        model.case_data.splice(0..0, flow.case_data.clone());
        model.subnets = flow.subnets.clone();
        let notes = settings.given.complete(&mut model);
        model.notes.extend(notes);
        joint.require_partners(log, &mut model);
        model
    };
    let tried = window::of(&work, cut, settings.with_alternatives);
    let (teams, mut trials) =
        (parameters.teams(), Trials::new(&tried, cut, &parameters, settings.seed, &assemble));
    let observed =
        Observed { is_whole_log: tried.items.len() == work.items.len(), ..Observed::of(&tried, cut, teams) };
    let mut adjustments = vec![Adjustment::default(); work.activities.len()];
    let mut warnings = limits_of(log, cut);
    trials.variant = availability::full_time(teams);
    let (repairs, at_full_time) =
        capacity::repair(&parameters, &trials, &observed, &mut adjustments, &mut warnings)?;
    notes.extend(repairs);
    let settled = availability::settle(teams, &trials, &observed, &adjustments, &at_full_time)?;
    trials.variant = availability::variant(teams, |team| settled[team].chosen);
    let mut trial = trials.past(&adjustments, trial::ITEMS)?;
    let has_rules = flow.net.tasks.values().any(|task| !task.rules.is_empty());
    if has_rules && settings.given.design.is_none() && cut.ending != Ending::BrokenOff {
        notes.extend(frequency::restore(&trials, &observed, &mut adjustments, &mut trial)?);
    }
    notes.extend(outside::rescale(&parameters, &trials, &observed, &mut adjustments, &mut trial)?);

    warnings.extend(trial.excess.iter().map(|excess| {
        Diagnostic::warning(Kind::QueueMismatch, format!("With the log's own arrivals, a trial of the model was cut short: {excess}. Do not rely on its times."))
    }));

    let finished = |variant: &Alternative| {
        let mut model = trials.model(variant, &adjustments);
        parameters.follow_recent_service(&mut model);
        model
    };
    let mut model = finished(&trials.variant);
    model.notes.splice(0..0, [origin(log, cut)]);
    model.notes.extend(notes);
    if settings.with_alternatives {
        let [least, most] = alternatives::bounds(teams, &settled, &trials, &observed, &adjustments, &trial)?;
        let future = |variant: &Alternative| trials.future_of(&finished(variant), 2 * trial::QUICK_ITEMS);
        let futures = [future(&trials.variant)?, future(&least.variant)?, future(&most.variant)?];
        warnings.extend(teams::describe(&mut model, (teams, &settled), &observed, &futures));
        model.alternatives = vec![least.alternative, most.alternative];
    }
    Ok(Calibration {
        model,
        fitness: flow.fitness,
        fitting_cases: flow.fitting_cases,
        precision: flow.precision,
        waiting: trial.shares(),
        only_in_log: flow.only_in_log,
        only_in_design: flow.only_in_net,
        warnings,
    })
}

/// The log's items, enabled when the net enables them, as they will be in a simulation.
fn enabled_by_net(log: &WorkLog, enabled: &[Micros]) -> WorkLog {
    let mut items = log.items.clone();
    for (item, &enabled) in items.iter_mut().zip(enabled) {
        item.enabled = enabled.min(item.start);
    }
    WorkLog {
        items,
        cases: log.cases.clone(),
        open_items: log.open_items.clone(),
        activities: log.activities.clone(),
        resources: log.resources.clone(),
        case_attributes: Vec::new(),
        item_attributes: flowtwin_fit::role_attributes(log).cloned().collect(),
        timezone: log.timezone.clone(),
        other_work: log.other_work.clone(),
        systems: log.systems.clone(),
    }
}

fn origin(log: &WorkLog, cut: &Censoring) -> String {
    let ending = match cut.ending {
        Ending::RunOut => String::new(),
        Ending::FinishedOnly => {
            " Its last cases had little time to finish, so they do not set the levels after it.".into()
        }
        Ending::BrokenOff => format!(
            " {} had not finished at its end; where they stop is no evidence of ending.",
            counted(cut.unfinished.iter().filter(|&&unfinished| unfinished).count(), "case")
        ),
    };
    format!(
        "Fitted to a log of {} and {}.{ending}",
        counted(log.cases.len(), "case"),
        counted(log.items.len(), "work item")
    )
}

fn limits_of(log: &WorkLog, cut: &Censoring) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if log.items.iter().all(|item| item.resource.is_none()) {
        warnings.push(Diagnostic::warning(
            Kind::NoResources,
            "The log names no resources, so all waiting counts as outside waiting: the model cannot answer questions \
             about staffing, utilisation, workload or the effect of more cases.",
        ));
    }
    if log.items.iter().filter(|item| item.start_estimated).count() * 2 > log.items.len() {
        warnings.push(Diagnostic::warning(
            Kind::EstimatedStarts,
            "Most start times are estimated, so the split between service, other work and waiting is a guess, and so is \
             utilisation. Flow times and capacity rest on the completions.",
        ));
    }
    let finished = cut.unfinished.iter().filter(|&&unfinished| !unfinished).count();
    if finished < THIN {
        warnings.push(Diagnostic::warning(
            Kind::FewCases,
            format!(
                "The log has only {}, too few for a dependable model.",
                counted(finished, "finished case")
            ),
        ));
    }
    warnings
}
