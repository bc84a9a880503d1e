//! The answer that a page opens with: can this model be trusted, for what, and where not.

use crate::{Answer, Fact, List, Tone};
use flowtwin_model::units::{counted, duration, percent};
use flowtwin_validate::{Aspect, Finding, Grade, Status, Validation};

use crate::sentence;
use flowtwin_calibrate::Calibration;
use flowtwin_validate::assessment::{Assessment, Comparison};
use flowtwin_validate::portrait::Sample;

/// With less of the waiting due to resources, staffing is not what holds cases up.
const STAFFING_MATTERS: f64 = 0.2;

pub(super) fn tone(grade: Grade) -> Tone {
    match grade {
        Grade::Good => Tone::Good,
        Grade::Unclear | Grade::Partial => Tone::Caution,
        Grade::Poor => Tone::Bad,
    }
}

fn finding(validation: &Validation, aspect: Aspect) -> Option<&Finding> {
    validation.second_pass.iter().find(|finding| finding.aspect == aspect)
}

fn status(validation: &Validation, aspect: Aspect) -> Option<Status> {
    finding(validation, aspect).map(|finding| finding.status)
}

pub(super) fn of_model(calibration: &Calibration, assessment: &Assessment) -> Answer {
    let (fitted, later) =
        (&assessment.fitted.validation, assessment.held_out.as_ref().map(|later| &later.validation));
    let has_starts = assessment.fitted.portraits().real.has_most_starts();
    let claim = |aspect| {
        let is_estimate = !has_starts && matches!(aspect, Aspect::Service | Aspect::Utilisation);
        let fails_later = later.is_some_and(|later| status(later, aspect) == Some(Status::Mismatch));
        let limit = if fails_later { ", in the log's period only" } else { "" };
        (!is_estimate).then(|| format!("{}{limit}.", purpose(aspect)))
    };
    let purposes = matching(fitted).filter_map(claim).collect();
    let mut answer = of_comparison(&assessment.fitted, purposes, fitted.notes_on_comparing());
    let grades = (fitted.verdict.grade, later.map(|later| later.verdict.grade));
    (answer.tone, answer.headline) = match grades {
        (Grade::Good, Some(Grade::Good)) => (Tone::Good, "This model behaves like the process, also on cases that it had not seen".into()),
        (Grade::Good, Some(Grade::Unclear) | None) => (Tone::Good, "This model behaves like the process in the log; the log is too short to prove it on unseen cases".into()),
        (Grade::Good, _) => (Tone::Caution, "This model behaves like the process in the log, but predicts later cases less well".into()),
        (Grade::Partial, _) => (Tone::Caution, "This model can be trusted in part".into()),
        (Grade::Unclear, _) => (Tone::Caution, "Nothing clearly differs, but the log is too small or varied to confirm this model".into()),
        (Grade::Poor, _) => (Tone::Bad, "This model does not behave like the process; do not base decisions on it".into()),
    };
    let matches = |aspect| status(fitted, aspect) == Some(Status::Match);
    let inside = 1.0 - calibration.waiting.outside;
    let can_staff = [Aspect::Service, Aspect::Utilisation].into_iter().all(matches)
        && [Aspect::Waiting, Aspect::FlowTime].into_iter().any(matches)
        && status(fitted, Aspect::Waiting) != Some(Status::Mismatch);
    if can_staff && calibration.warnings.is_empty() && grades.0 != Grade::Poor {
        let limit = if inside < STAFFING_MATTERS { "only " } else { "" };
        answer.lists[0].items.push(format!(
            "Questions about staffing, which can affect {limit}{} of the waiting.",
            percent(inside)
        ));
    }
    let drifted = later
        .iter()
        .flat_map(|later| later.verdict.mismatches.iter().take(3))
        .map(|line| format!("On later cases, {line}."));
    answer.lists[1].items.extend(drifted);
    if let Some(later) = &assessment.held_out {
        answer.text += &format!(
            " A second model, fitted without the {}, was tested on them: {}.",
            counted(later.validation.real_cases, "later case"),
            later.validation.verdict.grade.label()
        );
        answer.lists[1].items.extend(far_but_unproven(&later.validation));
        answer.facts.push(flow_time("Mean flow time of later cases", later, "predicted"));
    }
    let (share, remark) = match calibration.model.resources.is_empty() {
        true => ("unknown".into(), "the log names no resources"),
        false if calibration.waiting == Default::default() => (percent(0.0), "nothing waits"),
        false => (percent(inside), "the rest has outside causes"),
    };
    answer.facts.push(Fact::new("Waiting that staffing can affect", share, remark));
    answer
}

/// A model that varies wildly from run to run is not proven wrong, but it predicts nothing.
fn far_but_unproven(later: &Validation) -> Option<String> {
    let check = finding(later, Aspect::FlowTime)?.overall.as_ref()?;
    (check.status == Status::Unclear && (check.simulated - check.real).abs() > 2.0 * check.tolerance).then(
        || {
            format!(
                "On later cases, {}. That may be chance, but it is no basis for predictions.",
                check.describe()
            )
        },
    )
}

fn matching(validation: &Validation) -> impl Iterator<Item = Aspect> {
    let is_poor = validation.verdict.grade == Grade::Poor;
    let findings =
        validation.second_pass.iter().filter(move |finding| finding.status == Status::Match && !is_poor);
    findings.map(|finding| finding.aspect)
}

pub(super) fn of_logs(comparison: &Comparison) -> Answer {
    let purposes = matching(&comparison.validation).map(|aspect| sentence(purpose(aspect))).collect();
    of_comparison(comparison, purposes, comparison.validation.notes.iter())
}

fn of_comparison<'a>(
    comparison: &'a Comparison,
    purposes: Vec<String>,
    notes: impl Iterator<Item = &'a String>,
) -> Answer {
    let verdict = &comparison.validation.verdict;
    let doubts = verdict.mismatches.iter().chain(notes).map(|line| sentence(line));
    let headline = match verdict.grade {
        Grade::Good => "The simulation behaves like the process",
        Grade::Unclear => "Nothing clearly differs, but the logs are too small or varied to be sure",
        Grade::Partial => "The simulation behaves like the process in part",
        Grade::Poor => "The simulation does not behave like the process",
    };
    Answer {
        tone: tone(verdict.grade),
        headline: headline.into(),
        text: verdict.summary.clone(),
        lists: vec![
            List { title: "Rely on it for".into(), tone: Tone::Good, items: purposes },
            List { title: "Take care with".into(), tone: Tone::Caution, items: doubts.collect() },
        ],
        facts: vec![flow_time("Mean flow time", comparison, "simulated")],
    }
}

fn purpose(aspect: Aspect) -> &'static str {
    match aspect {
        Aspect::Arrivals => "How many cases arrive, and when",
        Aspect::Routing => "The paths that cases take",
        Aspect::Service => "How much work each activity takes",
        Aspect::Waiting => "Where cases wait, and how long",
        Aspect::Utilisation => "How busy people are",
        Aspect::FlowTime => "How long cases take",
    }
}

fn flow_time(label: &str, comparison: &Comparison, verb: &str) -> Fact {
    let logs = comparison.portraits();
    let real = Sample::of(logs.real.flow_times.iter().copied()).mean();
    let simulated = Sample::of(logs.simulated.iter().flat_map(|run| run.flow_times.iter().copied())).mean();
    Fact::new(
        label,
        duration(real),
        format!("in the log; {} {verb}", flowtwin_model::units::duration_like(simulated, real)),
    )
}
