//! What a model can be relied on for. Agreement on the cases that it was fitted to can refute a model but
//! not confirm it, so each use must pass a test on cases or weeks that fitting did not match.

use flowtwin_model::units::{duration, duration_like};
use serde::Serialize;

use crate::verdict::{is_far_off, joined};
use crate::{Aspect, Check, Grade, LoadResponse, Status, Validation};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Evidence {
    Passed,
    Failed,
    /// It was tested, but chance could hide a large error.
    Inconclusive,
    NotTested,
}

impl Evidence {
    pub fn label(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Failed => "failed",
            Self::Inconclusive => "inconclusive",
            Self::NotTested => "not tested",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Confirmed,
    Limited,
    Refuted,
}

/// A question that someone may put to the model.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Use {
    pub purpose: &'static str,
    pub evidence: Evidence,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Trust {
    pub level: Level,
    /// The worst thing that matters.
    pub headline: String,
    pub uses: Vec<Use>,
}

pub const STAFFING: &str = "what more cases or fewer people would do";

impl Aspect {
    pub fn purpose(self) -> &'static str {
        match self {
            Self::Arrivals => "how many cases arrive, and when",
            Self::Routing => "the paths that cases take",
            Self::Service => "how much work each activity takes",
            Self::Waiting => "where cases wait, and how long",
            Self::Utilisation => "how busy people are",
            Self::FlowTime => "how long cases take",
        }
    }
}

impl Trust {
    /// `has_starts` says whether the log records most start times, without which service is an estimate.
    pub fn of(
        fitted: &Validation,
        later: Option<&Validation>,
        load: &LoadResponse,
        has_starts: bool,
    ) -> Self {
        let is_poor = fitted.verdict.grade == Grade::Poor;
        let evidence = |aspect: Aspect| {
            let is_estimate = !has_starts && matches!(aspect, Aspect::Service | Aspect::Utilisation);
            match (fitted.status(aspect), later.map(|later| later.status(aspect))) {
                _ if is_estimate => Evidence::NotTested,
                (Status::Mismatch, _) | (_, Some(Status::Mismatch)) => Evidence::Failed,
                (Status::NotMeasured, _) | (_, None | Some(Status::NotMeasured)) => Evidence::NotTested,
                (_, Some(Status::Match)) if !is_poor => Evidence::Passed,
                _ => Evidence::Inconclusive,
            }
        };
        let aspects: Vec<(Aspect, Evidence)> =
            fitted.second_pass.iter().map(|finding| (finding.aspect, evidence(finding.aspect))).collect();
        // The right response from the wrong level of flow time still gives wrong answers.
        let is_off = is_poor || fitted.flow_time().is_some_and(|check| check.status == Status::Mismatch);
        let staffing =
            if load.evidence == Evidence::Passed && is_off { Evidence::Inconclusive } else { load.evidence };
        let (level, headline) = headline(fitted, later, &aspects, staffing);
        let uses = aspects.into_iter().map(|(aspect, evidence)| Use { purpose: aspect.purpose(), evidence });
        Self { level, headline, uses: uses.chain([Use { purpose: STAFFING, evidence: staffing }]).collect() }
    }

    pub fn purposes(&self, evidence: Evidence) -> impl Iterator<Item = &'static str> {
        self.uses.iter().filter(move |one| one.evidence == evidence).map(|one| one.purpose)
    }
}

/// Flow time matters most, since nearly every answer is given in it; then staffing, then the rest.
fn headline(
    fitted: &Validation,
    later: Option<&Validation>,
    aspects: &[(Aspect, Evidence)],
    staffing: Evidence,
) -> (Level, String) {
    let against = |check: &Check| {
        format!("{} against {} in the log", duration_like(check.simulated, check.real), duration(check.real))
    };
    let named = |evidence: Evidence| {
        let labels = aspects.iter().filter(|one| one.1 == evidence).map(|one| one.0.label());
        joined(&Vec::from_iter(labels), "and")
    };
    if let Some(cause) = [Some(fitted), later].into_iter().flatten().find_map(|test| test.cut_short.as_ref())
    {
        return (Level::Refuted, format!("Do not base decisions on this model: in a trial, {cause}"));
    }
    if let Some(check) = fitted.flow_time().filter(|check| is_far_off(check)) {
        return (
            Level::Refuted,
            format!("Do not base decisions on this model: its cases take {}", against(check)),
        );
    }
    let predicted = later.and_then(Validation::flow_time);
    if let Some(check) = predicted.filter(|check| is_far_off(check)) {
        return (
            Level::Refuted,
            format!("This model fails to predict how long later cases take: {}", against(check)),
        );
    }
    let failed = named(Evidence::Failed);
    if let Some(failed) = failed.as_ref().filter(|_| fitted.verdict.grade == Grade::Poor) {
        return (Level::Refuted, format!("Do not base decisions on this model: it is wrong about {failed}"));
    }
    let limited = |text: String| (Level::Limited, text);
    if let Some(check) = predicted.filter(|check| check.excess() > 1.0) {
        let doubt = if check.status == Status::Mismatch { "" } else { ", which may be chance" };
        return limited(format!("This model misses how long later cases take: {}{doubt}", against(check)));
    }
    let lead = match predicted.filter(|check| check.noise.is_some()) {
        Some(check) => {
            let error = (100.0 * (check.simulated - check.real).abs() / check.real.max(1.0)).ceil().max(1.0);
            format!("This model predicts the mean flow time of later cases within {error}%")
        }
        None => "This model is untested on later cases, as the log is too short".to_owned(),
    };
    let joint = if predicted.is_some() { "but" } else { "and" };
    // The mean is right here, so what failed is the spread.
    let failed = failed.map(|failed| failed.replace("flow time", "the spread of flow times"));
    match (staffing, failed, named(Evidence::Inconclusive)) {
        (Evidence::Failed, ..) => limited(format!("{lead}, {joint} is wrong about {STAFFING}")),
        (_, Some(failed), _) => limited(format!("{lead}, {joint} differs from the log in {failed}")),
        _ if predicted.is_none() => limited(lead),
        (_, _, Some(unclear)) => limited(format!("{lead}, but they are too few or too varied to confirm its {unclear}")),
        (Evidence::Passed, ..) => {
            (Level::Confirmed, "This model behaves like the process, also on later cases and in its busiest weeks".into())
        }
        _ => (Level::Confirmed, "This model behaves like the process, also on later cases; its answers about staffing are unproven".into()),
    }
}
